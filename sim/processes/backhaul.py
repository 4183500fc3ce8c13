"""The process that finds which cells reach the network, in a scenario where one that is on may not."""

import numpy as np

from sim.processes.clock import Phase, Process
from sim.processes.world import World


def connect(world: World) -> Process:
    """Once the cells' power is settled, find the connected masts, and the UAVs that have one to hang on."""
    backhaul, line_cut = world.scenario.backhaul, world.logs.line_cut
    for slot in world.slots_to_run:
        yield world.clock.phase(Phase.CONNECT)
        line_cut[slot] |= slot < np.array(world.back_slot["backhaul"])
        connected = backhaul.connected(np.array(world.cell_on), line_cut[slot], world.logs.satellites(slot))
        covered = np.zeros(len(world.area_index), dtype=bool)
        covered[list(world.covering)] = True
        world.connected = connected.tolist()
        world.carried = set(np.flatnonzero(backhaul.uav_connected(covered[None], connected[None])).tolist())
