"""A grid of runs, on this machine's cores or on a Dask cluster.

api, coordinator                     `sweep`, and its course
values, grid, scenario_names         from `--vary` to the points
carry_over                           the warning on dates that are not independent
job_queue, tasks, calls, pools       the work, and the processes that do it
fingerprints, sources, option_files  digests of all that a result depends on
store, folder, columns, statistics   the finished runs, and the tables made of them
"""
