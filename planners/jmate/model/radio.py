"""Throughput and service: their value under a given coverage, and as blocks of a linear programme."""

from itertools import pairwise

import numpy as np

from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program
from radio.network import Bools, Floats, Ints, sum_links


def serving_cells(instance: Instance, on: Bools) -> Floats:
    """[slot, area]: how many of the cells that are `on` give the area service."""
    radio = instance.radio
    return sum_links((on[:, radio.site] & radio.serves).astype(float), radio.area, instance.areas)


def radio_value(instance: Instance, covered: Bools, dark: Bools) -> float:
    """Throughput revenue with the best grants, less the cost of unserved people."""
    radio = instance.radio
    unserved = serving_cells(instance, ~dark & ~instance.power.down) == 0
    total = np.where(covered, radio.cover_value, -radio.unserved_cost * unserved).sum()
    if len(radio.area):
        cells, released = np.unique(radio.cell_start)[:-1], covered[:, radio.area]
        per_mhz = radio.value_per_mhz * ~released * ~dark[:, radio.site]
        released_mhz = np.add.reduceat(released * radio.bandwidth_mhz, cells, axis=1)
        total += (per_mhz * radio.bandwidth_mhz).sum()
        total += (released_mhz * np.maximum.reduceat(per_mhz, cells, axis=1)).sum()
    return float(total)


def cover_gain(instance: Instance) -> Floats:
    """[slot, area]: what covering adds in the area itself, while every cell that can be on is on."""
    radio = instance.radio
    baseline = sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.area, instance.areas)
    return radio.cover_value - baseline + radio.unserved_cost * (serving_cells(instance, ~instance.power.down) == 0)


def most_cover_gain(instance: Instance, on: Bools) -> Floats:
    """[slot, area]: the most that covering can add, whatever else is covered, if these cells at least are `on`."""
    radio = instance.radio
    regranted = np.zeros(radio.value_per_mhz.shape)
    for start, end in pairwise(radio.cell_start):
        per_mhz = radio.value_per_mhz[:, start:end]
        regranted[:, start:end] = (per_mhz.max(axis=1, initial=0.0, keepdims=True) - per_mhz) * radio.bandwidth_mhz[
            start:end
        ]
    may_lack_service = serving_cells(instance, on) == 0
    return radio.cover_value + sum_links(regranted, radio.area, instance.areas) + radio.unserved_cost * may_lack_service


def baseline_value(instance: Instance) -> float:
    """`radio_value` with nothing covered and no cell switched off."""
    return radio_value(instance, np.zeros(instance.radio.cover_value.shape, bool), np.zeros_like(instance.power.down))


def add_radio(program: Program, instance: Instance, whole: bool = False) -> list[Ints]:
    """Add the `covered` columns, and what they and the sites' `dark` columns earn. Returns the cells' choices.

    Each block of choices is [slot, column]. A choice's first column says whether the cell makes it, and the others
    may not exceed the first: the caller must see to that.
    """
    program.constant += baseline_value(instance)
    may_fly = np.minimum(instance.max_airborne, 1)[:, None] * np.isin(range(instance.areas), instance.flights.area)
    program.add_columns("covered", cover_gain(instance), may_fly, integer=whole)
    _add_service(program, instance)
    return _add_grants(program, instance)


def _add_service(program: Program, instance: Instance) -> None:
    """Where an area depends on switchable cells:  unserved >= 1 − covered − Σ (1 − dark)."""
    radio, power = instance.radio, instance.power
    switchable = serving_cells(instance, power.switchable)
    at_risk = (switchable > 0) & (switchable == serving_cells(instance, ~power.down)) & (radio.unserved_cost > 0)
    service = program.add_rows("service", switchable - 1, at_risk, at_most=True)
    program.enter(program.add_columns("unserved", -radio.unserved_cost, 1.0, at_risk), service, -1.0)
    program.enter(program.columns["covered"], service, -1.0)
    program.enter(program.columns["dark"][:, radio.site[radio.serves]], service[:, radio.area[radio.serves]], 1.0)


def _add_grants(program: Program, instance: Instance) -> list[Ints]:
    """The convex hull of each cell's grants in each slot, as a disjunction.

    In choice j, the cell's j best links are covered, the next gets all that is released, and each worse one is covered
    or not. In one more choice the cell is dark, and loses the baseline of each link that is not covered.
    """
    radio, power = instance.radio, instance.power
    earns = sum_links(radio.value_per_mhz * radio.bandwidth_mhz, radio.site, instance.sites) > 0
    link = program.add_rows("link", 0.0, earns[:, radio.site])
    program.enter(program.columns["covered"][:, radio.area], link, -1.0)
    cell = program.add_rows("cell", 1.0, earns)
    darkness = program.add_rows("darkness", 0.0, earns & power.switchable)
    program.enter(program.columns["dark"], darkness, -1.0)
    choices, slots = [], np.arange(instance.slots)[:, None]
    for site in np.flatnonzero(earns.any(axis=0)):
        start, end = radio.cell_start[site : site + 2]
        ranked = start + np.argsort(-radio.value_per_mhz[:, start:end], axis=1, kind="stable")
        rows, mhz, per_mhz = link[slots, ranked], radio.bandwidth_mhz[ranked], radio.value_per_mhz[slots, ranked]
        for j in range(min(end - start, instance.uavs) + 1):
            released_mhz = np.hstack([mhz[:, :j].sum(axis=1, keepdims=True), mhz[:, j + 1 :]])
            granted = released_mhz * per_mhz[:, j, None] if j < end - start else 0 * released_mhz
            choices.append(choice := program.add_columns(f"choice {j} of cell {site}", granted, 1.0, earns[:, [site]]))
            program.enter(choice[:, 0], cell[:, site], 1.0)
            program.enter(choice[:, :1], rows[:, :j], 1.0)
            program.enter(choice[:, 1:], rows[:, j + 1 :], 1.0)
        baselines = np.hstack([-(mhz * per_mhz).sum(axis=1, keepdims=True), mhz * per_mhz])
        choices.append(off := program.add_columns(f"cell {site} dark", baselines, 1.0, darkness[:, [site]] != NONE))
        program.enter(off[:, :1], np.column_stack([cell[:, site], darkness[:, site]]), 1.0)
        program.enter(off[:, 1:], rows, 1.0)
    return [choice[choice[:, 0] != NONE] for choice in choices]
