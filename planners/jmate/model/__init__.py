"""The model: the problem as arrays, and its linear relaxation."""
