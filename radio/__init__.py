"""Radio, as pure functions that know nothing of scenarios.

network        links between cells and areas, and their throughput
backhaul       which cells reach the rest of the network
service        which cell can serve which area, and who is served
assignment     the linear programme that shares people out among cells
grants         how a cell shares out released bandwidth
cqi            from a phone's channel quality reports to spectral efficiency
path_loss      from a mast to the ground, by 3GPP TR 38.901
antenna        a sector antenna's pattern
diffraction    loss over terrain, by Bullington's construction
link_budget    from received power to spectral efficiency
air_to_ground  the channel from a UAV to the ground
"""
