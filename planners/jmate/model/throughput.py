"""Throughput with the best grants: its value under a given coverage, and as blocks of a linear programme."""

from itertools import pairwise

import numpy as np

from planners.jmate.model.backhaul import Cells
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program
from radio.network import Bools, Floats, sum_links


def throughput_value(instance: Instance, covered: Bools, offline: Bools) -> float:
    """What the UAVs and the masts that are not `offline` earn."""
    radio = instance.radio
    total = (covered * radio.cover_value).sum()
    if len(radio.area):
        cells, released = np.unique(radio.cell_start)[:-1], covered[:, radio.area]
        per_mhz = radio.value_per_mhz * ~released * ~offline[:, radio.site]
        released_mhz = np.add.reduceat(released * radio.bandwidth_mhz, cells, axis=1)
        total += (per_mhz * radio.bandwidth_mhz).sum()
        total += (released_mhz * np.maximum.reduceat(per_mhz, cells, axis=1)).sum()
    return float(total)


def baseline(instance: Instance) -> Floats:
    """[slot, area]: what its links earn with nothing covered and no cell switched off."""
    radio = instance.radio
    return sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.area, instance.areas)


def most_cover_value(instance: Instance) -> Floats:
    """[slot, area]: the most that covering can add, whatever else is covered or switched off."""
    radio = instance.radio
    regranted = np.zeros(radio.value_per_mhz.shape)
    for links in map(slice, *zip(*pairwise(radio.cell_start), strict=True)):
        per_mhz = radio.value_per_mhz[:, links]
        regranted[:, links] = (per_mhz.max(axis=1, initial=0.0, keepdims=True) - per_mhz) * radio.bandwidth_mhz[links]
    return radio.cover_value + sum_links(regranted, radio.area, instance.areas)


def add_throughput(program: Program, instance: Instance, cells: Cells) -> None:
    """Add what covering earns in the area itself, and the convex hull of each cell's grants, as a disjunction.

    In choice j, the cell's j best links are covered, the next gets all that is released, and each worse one is covered
    or not. In one more choice the cell is offline, and loses the baseline of each link that is not covered.

        cell:      Σ choices = 1
        link:      Σ choices in which a link is covered = its area's coverage
        darkness:  the last choice = offline
    """
    radio, (offline, working) = instance.radio, np.split(cells.column, [instance.sites], axis=1)
    program.constant += float(baseline(instance).sum())
    program.earn(working, radio.cover_value - baseline(instance))
    earns = sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.site, instance.sites) > 0
    program.index_by("slot")
    link = program.add_rows("link", 0.0, earns[:, radio.site])
    program.enter(working[:, radio.area], link, -1.0)
    program.index_by("slot", "site")
    cell = program.add_rows("cell", 1.0, earns)
    darkness = program.add_rows("darkness", 0.0, earns & (offline != NONE))
    program.enter(offline, darkness, -1.0)
    program.index_by("slot")
    slots = np.arange(instance.slots)[:, None]
    for site in np.flatnonzero(earns.any(axis=0)):
        start, end = radio.cell_start[site : site + 2]
        ranked = start + np.argsort(-radio.value_per_mhz[:, start:end], axis=1, kind="stable")
        rows, mhz, per_mhz = link[slots, ranked], radio.bandwidth_mhz[ranked], radio.value_per_mhz[slots, ranked]
        for j in range(min(end - start, instance.uavs) + 1):
            released_mhz = np.hstack([mhz[:, :j].sum(axis=1, keepdims=True), mhz[:, j + 1 :]])
            granted = released_mhz * per_mhz[:, j, None] if j < end - start else 0 * released_mhz
            choice = program.add_choices(f"choice {j} of cell {site}", granted, earns[:, [site]], cell[:, site])
            program.enter(choice[:, :1], rows[:, :j], 1.0)
            program.enter(choice[:, 1:], rows[:, j + 1 :], 1.0)
        baselines = np.hstack([-(mhz * per_mhz).sum(axis=1, keepdims=True), mhz * per_mhz])
        off = program.add_choices(f"cell {site} offline", baselines, darkness[:, [site]] != NONE, cell[:, site])
        program.enter(off[:, 0], darkness[:, site], 1.0)
        program.enter(off[:, 1:], rows, 1.0)
