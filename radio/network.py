"""Links between macro cells and areas, and the throughput that they carry (Eq. 10 and 13)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True)
class Network:
    """One entry a link, in the order of their areas. `area` and `site` are indices."""

    areas: int
    sites: int
    area: Ints
    site: Ints
    bandwidth_mhz: Floats
    spectral_efficiency: Floats
    overhead: float
    uav_rate_mbps: float
    """What a UAV gives at the radio's own spectral efficiency."""
    cover_rate_mbps: Floats
    """[area]: what a UAV gives each area."""
    min_mbps: float = 0.0
    """The least rate that counts as service."""

    @cached_property
    def uav_serves(self) -> Bools:
        """[area]: whether a UAV's rate counts as service."""
        return self._serves(self.cover_rate_mbps)

    @cached_property
    def link_serves(self) -> Bools:
        """[link]: whether its baseline rate counts as service, while its cell is on."""
        return self._serves(self.overhead * self.bandwidth_mhz * self.spectral_efficiency)

    def _serves(self, rate_mbps: Floats) -> Bools:
        serves = (rate_mbps > 0) & (rate_mbps >= self.min_mbps * (1 - 1e-12))
        serves.flags.writeable = False
        return serves

    @cached_property
    def cell_links(self) -> tuple[Ints, ...]:
        """The links of each site's cell."""
        order = np.argsort(self.site, kind="stable")
        return tuple(np.split(order, np.searchsorted(self.site[order], np.arange(1, self.sites))))

    def part(self, sites: Iterable[int], area: int) -> tuple["Network", Ints]:
        """The network of these cells alone, and its areas (`area` among them) as indices into this one."""
        chosen = np.array(sorted(sites), dtype=np.int64)
        links = np.sort(np.concatenate([np.empty(0, np.int64), *(self.cell_links[s] for s in chosen)]))
        areas = np.union1d(self.area[links], [area])
        part = replace(
            self,
            areas=len(areas),
            sites=len(chosen),
            area=np.searchsorted(areas, self.area[links]),
            site=np.searchsorted(chosen, self.site[links]),
            bandwidth_mhz=self.bandwidth_mhz[links],
            spectral_efficiency=self.spectral_efficiency[links],
            cover_rate_mbps=self.cover_rate_mbps[areas],
        )
        return part, areas


def sum_links(values: Floats, owner: Ints, owners: int) -> Floats:
    """Add up [slot, link] values by the area or site that each link belongs to."""
    slots = len(values)
    cells = (np.arange(slots)[:, None] * owners + owner).ravel()
    return np.bincount(cells, values.ravel(), slots * owners).reshape(slots, owners).astype(np.float64)


def released_mhz(network: Network, covered: Bools, cell_on: Bools | None = None) -> Floats:
    """[slot, site]: the baseline bandwidth that covered areas hand back to each cell that is on (by default, all)."""
    released = sum_links(covered[:, network.area] * network.bandwidth_mhz, network.site, network.sites)
    return released if cell_on is None else released * cell_on


def rates_mbps(network: Network, covered: Bools, granted_mhz: Floats, cell_on: Bools | None = None) -> Floats:
    """[slot, area]: the UAV's rate where covered, else overhead × Σ (baseline + granted) × efficiency."""
    carried = (network.bandwidth_mhz + granted_mhz) * network.spectral_efficiency * network.overhead
    if cell_on is not None:
        carried = carried * cell_on[:, network.site]
    return np.where(covered, network.cover_rate_mbps, sum_links(carried, network.area, network.areas))


def served(network: Network, covered: Bools, cell_on: Bools) -> Bools:
    """[slot, area]: whether the UAV serves it where covered, and else any one link whose cell is on."""
    serving = (cell_on[:, network.site] & network.link_serves).astype(np.float64)
    return np.where(covered, network.uav_serves, sum_links(serving, network.area, network.areas) > 0)
