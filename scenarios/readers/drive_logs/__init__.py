"""Read drive-test logs: a position, a mast and a CQI in each row."""
