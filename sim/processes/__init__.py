"""The SimPy processes of a simulation, and the clock and world that they share."""
