"""Rules by which a macro cell grants released bandwidth to its uncovered areas (Eq. 11 and 12)."""

from typing import Literal

import numpy as np

from radio.network import Bools, Floats, Network, released_mhz, sum_links

GrantRule = Literal["equal", "lowest-bandwidth", "highest-bandwidth", "lowest-efficiency", "highest-efficiency"]
CellOrder = Literal["falling", "rising"]

# Sums such as 0.3 + 0.9 and 0.6 + 0.6 must tie, so that the first listed wins.
_TIE_DECIMALS = 9


def grants_mhz(
    network: Network, covered: Bools, rule: GrantRule, order: CellOrder = "falling", cell_on: Bools | None = None
) -> Floats:
    """[slot, link]: what each link is granted, given [slot, area] coverage and the [slot, site] cells that are on."""
    released = released_mhz(network, covered, cell_on)
    uncovered = ~covered[:, network.area]
    if rule == "equal":
        takers = sum_links(uncovered.astype(np.float64), network.site, network.sites)
        return uncovered * (released / np.maximum(takers, 1))[:, network.site]
    sign = 1.0 if rule.startswith("highest") else -1.0
    if couples_cells(rule):
        return _by_bandwidth(network, released, uncovered, sign, order)
    return _to_best(network, released, np.where(uncovered, sign * network.spectral_efficiency, -np.inf))


def couples_cells(rule: GrantRule) -> bool:
    """Whether one cell's grants can change another's."""
    return rule.endswith("bandwidth")


def _to_best(network: Network, released: Floats, merit: Floats) -> Floats:
    granted = np.zeros(merit.shape)
    slots = np.arange(len(merit))
    for site, links in enumerate(network.cell_links):
        if len(links):
            best = links[merit[:, links].argmax(axis=1)]
            granted[slots, best] = np.where(merit[slots, best] > -np.inf, released[:, site], 0.0)
    return granted


def _by_bandwidth(network: Network, released: Floats, uncovered: Bools, sign: float, order: CellOrder) -> Floats:
    granted = np.zeros(uncovered.shape)
    if not granted.size:
        return granted
    # Rows of equal length, padded by repeating links, let each slot take its cells in its own order.
    width = max(map(len, network.cell_links))
    padded = np.array([np.resize(links, width) for links in network.cell_links])
    held = np.tile(np.bincount(network.area, network.bandwidth_mhz, network.areas), (len(granted), 1))
    key = released.round(_TIE_DECIMALS) * (-1 if order == "falling" else 1)
    for cells in np.argsort(key, axis=1, kind="stable").T:
        slots = np.flatnonzero(released[np.arange(len(cells)), cells] > 0)
        links, rows = padded[cells[slots]], slots[:, None]
        merit = sign * held[rows, network.area[links]].round(_TIE_DECIMALS)
        best = links[np.arange(len(slots)), np.where(uncovered[rows, links], merit, -np.inf).argmax(axis=1)]
        amount = released[slots, cells[slots]] * uncovered[slots, best]
        granted[slots, best] = amount
        held[slots, network.area[best]] += amount
    return granted
