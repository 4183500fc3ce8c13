"""Read users' files as they save them.

text            decode a file
tables/         delimited text, workbooks and Parquet, on which the next four stand
timeseries/     prices, loads, wind, weather and tariffs
alarms          outages from an alarm export, with `alarm_causes` and `alarm_spans`
places/         lists of masts and of places
drive_logs/     drive tests
terrain         ground heights from a GeoTIFF
context, cache  what a reader is told of the scenario, and files that were read already
"""
