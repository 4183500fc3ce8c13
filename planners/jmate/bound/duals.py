"""What the relaxation tells the search: its prices, and the flights that lose least at them."""

from typing import NamedTuple

import numpy as np

from planners.jmate.bound.master import Master
from planners.jmate.model.cuts import CUTS
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.program import values_of
from planners.jmate.model.relaxation import FLEET_COUNT_WEIGHT
from planners.jmate.params import SEARCH
from radio.network import Floats, Ints


class Duals(NamedTuple):
    """The first four are by slot, and then by resource or site. Four more are by flight and take-off, in a list."""

    capacity: Floats
    """What a UAV is paid for using a resource, which for a pad or a pilot is negative."""
    energy_per_wh: Floats
    stored_per_wh: Floats
    pads_wh: Floats
    """What the relaxation's pads draw."""
    based: Floats
    """[base]: how many of the relaxation's UAVs start there, or first land there."""
    flight: Ints
    start: Ints
    reduced_cost: Floats
    share: Floats
    """From 0 to 1: how much of it the relaxation flies."""
    scale: float
    """The mean price of a slot that the relaxation covers."""
    tank_per_wh: Floats
    """[site]"""
    user: Floats
    """[row]: the duals of a user's rows."""
    own: Floats
    """The relaxation's values of a user's own variables."""
    is_guided: bool = False
    """Whether the shares are those of a dive or a roster, and so nearly whole."""


def candidates_per_slot(instance: Instance) -> float:
    """How many flights a sweep of the search chooses from."""
    return SEARCH.drawn_flights * instance.areas * np.sqrt(instance.flights.cover_slots.max(initial=1))


def duals_of(master: Master) -> Duals:
    """The master's present solution. The price of a UAV's time is taken out, since each UAV has that to itself."""
    instance, flights = master.instance, master.instance.flights
    (areas, pilots, _), paid = instance.resources, -master.dual("capacity")
    paid[:, areas] += (FLEET_COUNT_WEIGHT * master.dual("fleet count") - paid[:, pilots])[:, None]
    paid[:, pilots] -= master.dual("flying") if "flying" in master.program.rows else 0.0
    covered = values_of(master.x_fixed, master.program.columns["covered"])
    scale = float((np.abs(paid[:, areas]) * (covered + 1e-3)).sum() / (covered + 1e-3).sum())

    reduced = master.flight_reduced_costs(master.y)
    reduced[flights.origin == ALOFT] = -np.inf
    kept = int(SEARCH.listed_flights * candidates_per_slot(instance)) + 50
    if kept < len(reduced):
        reduced[reduced < np.partition(reduced, -kept, axis=0)[-kept]] = -np.inf
    start, flight = np.nonzero(np.isfinite(reduced.T))

    move, slot = master.move_and_slot()
    charges = master.moves.charge[move] > 0
    pads_wh = np.zeros((instance.slots, instance.sites))
    drawn_wh = master.x_moves * master.moves.charge[move] * instance.usable_wh / instance.charge_efficiency
    np.add.at(pads_wh, (slot[charges], master.moves.origin[move[charges]]), drawn_wh[charges])
    energy, stored = (master.dual(name) / instance.usable_wh for name in ("power", "storage"))
    for name in CUTS:
        energy[:, : instance.bases] += _price_of_cuts(master, name)
    enters = (master.moves.origin[move] == ALOFT) & (master.moves.destination[move] != ALOFT)
    based = np.bincount(master.moves.destination[move[enters]], master.x_moves[enters], instance.bases).astype(float)
    listed = based, flight, start, reduced[flight, start], np.zeros(len(flight))
    tank, rows = master.dual("tank") / instance.usable_wh, instance.user_rows
    user, own = np.empty(0), np.empty(0)
    if len(rows.rhs):
        user, own = master.dual("user"), rows.lower + master.x_fixed[master.program.columns["own"]]
    return with_shares(Duals(paid, energy, stored, pads_wh, *listed, scale, tank, user, own), master)


def _price_of_cuts(master: Master, name: str) -> Floats:
    """[slot, base]: what a cut adds to each Wh of a whole charge, where the site can supply one.

    Where it cannot, a UAV sees for itself that its own charge passes the site's supply.
    """
    instance, rows = master.instance, master.program.rows[name]
    threshold = values_of(np.append(np.zeros(len(master.y) - len(master.thresholds)), master.thresholds), rows)
    above = np.maximum(1 - threshold * instance.usable_wh / instance.slot_charge_wh, 0)
    is_shared = values_of(master.program.rhs, rows) > 0
    return is_shared * above * master.dual(name) * instance.charge_efficiency / instance.usable_wh


def with_shares(duals: Duals, master: Master) -> Duals:
    """The same prices, with the shares of the flights that this master flies."""
    (move, slot), instance = master.move_and_slot(), master.instance
    shares = np.zeros((len(instance.flights.area) + 1, instance.slots + 1), np.float32)
    shares[master.moves.flight[move], slot] = flown_shares(master)
    return duals._replace(share=shares[duals.flight, duals.start].astype(float))


def with_flights(duals: Duals, flight: Ints, start: Ints, share: float, kept: float = 1.0) -> Duals:
    """The same prices, with these flights listed too. Present shares are `kept` in part, and these gain a `share`."""
    width = len(duals.capacity)
    keys, first = np.unique(
        np.concatenate([duals.flight * width + duals.start, flight * width + start]), return_index=True
    )
    reduced_cost, shares = (
        np.append(each, np.zeros(len(flight)))[first] for each in (duals.reduced_cost, kept * duals.share)
    )
    shares[np.searchsorted(keys, flight * width + start)] += share
    return duals._replace(flight=keys // width, start=keys % width, reduced_cost=reduced_cost, share=shares)


def flown_shares(master: Master) -> Floats:
    """For each move column: half is how much of its flight is flown, and half of all that cover the same slots."""
    flights, width = master.instance.flights, master.instance.slots + 1
    move, slot = master.move_and_slot()
    flight, share = master.moves.flight[move], np.zeros(len(move))
    flies = flight != NONE
    flight, slot = flight[flies], slot[flies]
    covers = (flights.area[flight] * width + flights.cover_slots[flight]) * width + flights.lead_slots[flight]
    for key in flight * width + slot, covers + slot:
        group = np.unique(key, return_inverse=True)[1]
        share[flies] += np.minimum(np.bincount(group, master.x_moves[flies]), 1)[group] / 2
    return share
