"""The built-in planners, and how planners are found.

nc, mc_nes, bbsr     the baselines
triage               the dispatcher's rule of thumb: it ranks `sortie_rates` on `prospects`, and books the `fleet`
stations             where Triage's UAVs start
rota                 sorties with their recharges, booked against pads, power and pilots
pairs, shared_fleet  the two kinds of rota of MC-NES and BBSR
appraisal            what a rota adds to the objective, from `site_days`, `regions` and `cover_values`
jmate/               the optimiser, with its proven bound
discovery, options   find a planner by name, and check its options
workers/             worker processes and the count of cores, for J-MATE and for sweeps
"""
