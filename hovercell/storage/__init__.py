"""Write and read what hovercell keeps on disk.

run_folder  the files of a run and of a comparison
geojson     a plan for a GIS
atomic      write files and folders whole or not at all
locking     one command at a time to a folder
"""
