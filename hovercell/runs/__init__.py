"""Carry out a run: find the planner, let it plan, and simulate its plan."""
