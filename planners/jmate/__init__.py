"""J-MATE: the optimiser, which plans missions and dispatch together and proves a bound.

planner, incumbent  the planner itself, and the best plan and bound so far
model               the problem as arrays, and the programme's blocks of rows and columns
bound               the Lagrangian bounds, by column generation and PDHG
search              the price-directed heuristic that finds plans
exact               what solvers do: exact charging, branch and bound, and the paper's formulation
parallel            what the worker processes do, and in which order
params, jit, warm   the tuning constants, and how the inner loops are compiled
"""
