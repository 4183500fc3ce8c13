"""The built-in planners, and how planners are found.

nc, mc_nes, bbsr     the baselines
rota                 sorties that are each followed by a full recharge, from which the last two are built
pairs, shared_fleet  the two kinds of rota
appraisal            what a rota adds to the objective
jmate/               the optimiser, with its proven bound
discovery, options   find a planner by name, and check its options
workers/             worker processes and the count of cores, for J-MATE and for sweeps
"""
