"""What a scenario says and means. Each part imports only from those below it.

survey      a scenario made from drive tests, or from lists of masts and places
load        find a scenario, apply overrides and resolve it
resolve     from raw tables to a Scenario: series, sun and outages laid onto slots, and the checks
graph       the actions of a UAV, with their length and energy; `reach` checks where it can fly
scenario    the checked Scenario; `inline` and `sources` write it out for a run folder
readers     users' files: tables, time series, places and drive logs
schema      the keys of the scenario file, and their defaults
errors      InputError and warnings
"""
