"""Primal heuristics: the search for plans."""
