"""The paper's formulation (Chiaraviglio et al. 2020, section 4): a binary for each UAV, arc and slot.

It is the independent check on J-MATE's default formulation, so the two share nothing but the solver. Energies are in
Wh, so that a solver's tolerance is far below the simulator's.
"""
