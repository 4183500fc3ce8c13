"""From a user's scenario file to checked arrays, with one value for each slot.

Each part imports only from those below it, and import-linter holds that.

    survey/         write a scenario from drive tests, or from lists of masts and places
    load            find a scenario, read it and apply its overrides
    resolve/        check it, and lay every series and the sun onto its slots
    reach           check where the fleet can fly
    graph           the actions that exist, with their duration and energy
    scenario        the checked Scenario, which the simulator and planners read
    cells           its links, service and backhaul, as the arrays of `radio`
    sources         keep a run folder's series true under overrides
    inline          a scenario as tables that need no other file
    series_keys     which keys hold a series
    readers/        users' files: tables, time series, tariffs, drive logs, places and terrain
    overrides       dotted keys, such as `sites.*.pv_kwp=5`
    disturbances    how a flown day differs from the forecast
    horizon         the slots, in real time and on the local clock
    schema/         what a scenario file may say
    arguments       the types and paths that callers pass
    arrays          read-only views
    geo, wording    metres from degrees; counts and lists in messages
    errors          InputError and warnings

`bundled/` holds the scenarios that go by name, and `templates/` those that `hovercell new` writes.
"""
