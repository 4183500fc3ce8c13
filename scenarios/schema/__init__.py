"""What a scenario file may say: its keys, their limits, and the messages for what breaks them."""
