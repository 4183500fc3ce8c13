"""Models that a MILP solver solves exactly."""
