"""Energy, as pure functions that know nothing of scenarios.

flight      a multirotor's power and energy, by momentum theory
battery     how long a UAV's battery can cover, and takes to charge
solar       from sunlight to AC power, by pvlib
site        the site model: panels, cell, pads, battery, generator and meter
pad_budget  the power that a site under the backup rule can promise to its pads
"""
