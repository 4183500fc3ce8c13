"""Simulated annealing on a plan's sorties, in which UAVs have no names and so may exchange the rest of their days."""
