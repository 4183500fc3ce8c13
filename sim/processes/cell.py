"""The process of a macro cell."""

from collections.abc import Mapping, Sequence

from sim.logs import fast_view
from sim.plan import Grant
from sim.processes.clock import Phase, Process
from sim.processes.world import World
from sim.violations import amount

TOLERANCE_MHZ = 0.001
"""Room for rounding in a grants file. The grants are still cut down to what was released."""


class Cell:
    """A site's macro cell. While it is off or not connected it carries, releases and grants nothing."""

    def __init__(self, world: World, index: int) -> None:
        network = world.scenario.network
        self.world = world
        self.index = index
        self.name = world.scenario.sites[index]
        self.stated: Mapping[int, Sequence[Grant]] | None = None
        """The plan's grants by slot, or None for the optimal ones."""
        self.links = {
            int(network.area[link]): (
                link,
                float(network.bandwidth_mhz[link]),
                float(network.spectral_efficiency[link]),
            )
            for link in network.cell_links[index].tolist()
        }

    def serve(self) -> Process:
        """Take back the bandwidth of covered areas, grant it to the others, and carry their traffic."""
        world, logs = self.world, self.world.logs
        overhead = world.scenario.network.overhead
        released, granted, rate_mbps = map(fast_view, (logs.released_mhz, logs.granted_mhz, logs.rate_mbps))
        for slot in world.slots_to_run:
            yield world.clock.phase(Phase.SERVE)
            if not (self.links or self.stated):
                continue
            links, covering = self.links if world.connected[self.index] else {}, world.carried
            released_mhz = sum(mhz for area, (_, mhz, _) in links.items() if area in covering)
            if self.stated is None:
                grants = self.best_grants(slot, released_mhz)
            else:
                grants = self.allowed_grants(self.stated.get(slot, ()), released_mhz)
            released[slot, self.index] = released_mhz
            for area, (link, baseline_mhz, efficiency) in links.items():
                if area not in covering:
                    granted_mhz = granted[slot, link] = grants.get(area, 0.0)
                    rate_mbps[slot, area] += overhead * (baseline_mhz + granted_mhz) * efficiency

    def best_grants(self, slot: int, released_mhz: float) -> dict[int, float]:
        """All to the uncovered area with the highest spectral efficiency × weight."""
        if not released_mhz or not (takers := [area for area in self.links if area not in self.world.carried]):
            return {}
        weight = self.world.scenario.weight[slot]
        return {max(takers, key=lambda area: self.links[area][2] * weight[area]): released_mhz}

    def allowed_grants(self, stated: Sequence[Grant], released_mhz: float) -> dict[int, float]:
        """The stated grants, cut down in proportion to what was released."""
        grants: dict[int, float] = {}
        for slot, _, name, mhz in stated:
            area = self.world.area_index.get(name, -1)
            if area not in self.links:
                self.report(slot, f"grants {amount(mhz)} MHz to {name}, to which it has no link.", name)
            elif mhz < -TOLERANCE_MHZ:
                self.report(slot, f"grants {amount(mhz)} MHz to {name}, but a grant cannot be negative.", name)
            elif area not in self.world.carried:
                grants[area] = grants.get(area, 0.0) + max(0.0, mhz)
            elif mhz > TOLERANCE_MHZ:
                self.report(slot, f"grants {amount(mhz)} MHz to {name}, which a UAV is covering.", name)
        total_mhz = sum(grants.values())
        # On a day as flown a missed sortie releases less than the plan counted on, which is no fault of the plan.
        if total_mhz > released_mhz + TOLERANCE_MHZ and not self.world.flown:
            state = "not connected" if self.world.cell_on[self.index] else "off"
            has = f"got back {amount(released_mhz)} MHz" if self.world.connected[self.index] else f"its cell is {state}"
            self.report(stated[0].slot, f"grants {amount(total_mhz)} MHz, but {has}.")
        if total_mhz > released_mhz + 1e-12:
            return {area: mhz * released_mhz / total_mhz for area, mhz in grants.items()}
        return grants

    def report(self, slot: int, text: str, area: str | None = None) -> None:
        """Record a violation."""
        self.world.ledger.report("bandwidth", text, slot, place=self.name, fault=(self.name, area))
