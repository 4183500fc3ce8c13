"""J-MATE: the optimiser, which plans missions and dispatch together and proves a bound.

planner, incumbent  the planner itself, and the best plan and bound so far
extension, export   a user's rows, and the exact programme as a file
model               the problem as arrays, and each rule as a block of rows and columns
bound               the Lagrangian bounds, by column generation and PDHG
search, local       the price-directed heuristic, and simulated annealing
exact               what solvers do: windows, branch and bound, and the paper's formulation
parallel            what the worker processes do, and in which order
params, jit, warm   the tuning constants, and how the inner loops are compiled
"""
