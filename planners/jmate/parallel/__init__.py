"""What the worker processes do, and how they talk to the planner."""
