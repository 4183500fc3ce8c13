"""Plausibility checks, for a file that can be read as the scenario says but probably should not be."""
