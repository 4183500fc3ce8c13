"""Plans, the planner protocol, and the simulator that judges every plan alike.

problem, score          what a planner is given and must be; the verdict on a trial plan
plan, plan_files        what it hands back, in memory and as files
sorties, calendars      build a plan from sorties, booking pads, power and pilots
simulation, state       execute a plan, stop at any slot, and go on
processes/              the SimPy processes, and their clock
roster, itinerary       a plan's rows by UAV, cell and site; a mission as its sorties
violations, events      breaches of the rules; what did not go as planned
logs, metrics           what the processes record, and the summary's figures
tables, sortie_table    the logs and the sorties as typed tables
sortie_reader           a plan from a table of sorties
random_streams          the random draws of a day as flown
remainder, replanning   the rest of a day as a scenario, and closed-loop control
hindsight               the perfect-information relaxation of a day as flown
"""
