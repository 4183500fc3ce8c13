"""Series and weather from users' files: find the time, the value and its unit, and lay them onto slots.

values, weather   the two entry points: one series, or irradiance with temperature and wind
source            open a table and time its rows, by `layout/`, `times/` and `tariffs/`
files             find the files that a scenario names, and join their tables
window            the rows that cover a horizon, or one of `window_errors`
quantities/       units and currencies
checks/           plausibility checks
vocabulary        what headers call things
"""
