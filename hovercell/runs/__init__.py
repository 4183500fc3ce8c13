"""Carry out a run: find the planner, let it plan, and simulate its plan."""

FEASIBLE = ("optimal", "feasible")
"""The statuses of a run whose plan breaks no rule."""
