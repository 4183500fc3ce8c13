"""Write a scenario from lists of masts and places, or from drive tests (the paper's sections 6.1 and 6.2).

run, settings           choose the kind of survey
from_lists              with no drive test, by `sectors`, `coverage` and `estimates`
from_logs               from logs, by `drive`, `outliers`, `sites`, `areas` and `links`
position_checks, zones  notice swapped coordinates, and a wrong time zone
town, write, summary    the result, its scenario file, and what is said of it
"""
