"""The Metropolis loop: propose an edit, work out what it gains, and keep it or undo it."""

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import compiled, inlined
from planners.jmate.local.accounts import Accounts, book_charge, book_cover
from planners.jmate.local.chains import Chains, edit, is_start, pick
from planners.jmate.local.flight_index import FlightIndex, Record
from planners.jmate.local.proposals import propose
from planners.jmate.local.repair import repair
from planners.jmate.local.stays import Scratch, begins_run, may_recharge, recharge_run
from planners.jmate.model.instance import NONE

_DROP_BARRIER = 3.0
_NEARBY = 64
"""Proposals go through the sorties in order, give or take so many, which keeps what they touch in the cache."""


@compiled
def run(
    chains: Chains,
    index: FlightIndex,
    accounts: Accounts,
    scratch: Scratch,
    proposals: int,
    temperature: float,
    slack: float,
) -> None:
    """So many proposals. One whose estimate falls short by more than the `slack` is not worked out.

    An infinite slack is for settling what is still overused.
    """
    counts, count = chains.counts[0], len(chains.sorties)
    pace = count / proposals
    for nth in range(proposals):
        number = int(nth * pace) + pick(chains, min(_NEARBY, count))
        counts.edited = counts.changed = counts.offers = 0
        is_kept = propose(chains, index, number - count * (number >= count), slack == np.inf) and repair(chains, index)
        if is_kept:
            least = temperature * np.log((pick(chains, 2**30) + 1) / 2**30)
            # A sortie is far easier to drop than to find again, so without this the plan would lose more and more.
            least += temperature * _DROP_BARRIER * (not chains.sorties[at(chains.edited[0])].is_flown)
            # The estimate knows nothing of penalties, and would never let a sortie give up an overused pad.
            may_pay = _estimate(chains, index, accounts) >= least - slack or (counts.overused > 0 and nth % 4 == 0)
            is_kept = may_pay and _mark_stays(chains, accounts) and _gains(chains, index, accounts, scratch, least)
        if is_kept:
            _keep(chains, scratch)
        for edited in range(at(counts.edited * (not is_kept))):
            chains.sorties[at(chains.edited[edited])] = chains.saved[edited]


@inlined
def _flies(sortie: Record) -> bool:
    return sortie.is_flown and not is_start(sortie)


@inlined
def _estimate(chains: Chains, index: FlightIndex, accounts: Accounts) -> float:
    """The gain, if areas were independent and energy had its typical price."""
    gain = 0.0
    for nth in range(at(chains.counts[0].edited)):
        for sign, sortie in (1, chains.sorties[at(chains.edited[nth])]), (-1, chains.saved[nth]):
            if _flies(sortie):
                area, first = at(sortie.area), at(sortie.first)
                covering = (
                    accounts.areas[area, first + at(sortie.cover_slots)].estimate - accounts.areas[area, first].estimate
                )
                energy = sortie.energy_wh * accounts.pilots[at(sortie.take_off)].energy_per_wh
                gain += sign * (covering - energy - index.flights[at(sortie.flight)].cost)
    return gain


@inlined
def _mark_stays(chains: Chains, accounts: Accounts) -> bool:
    """Mark the stays before and after each changed sortie for recharging. Returns whether they are long enough."""
    for nth in range(at(chains.counts[0].changed)):
        sortie = chains.sorties[at(chains.changed[nth])]
        sortie.is_recharged = True
        if _flies(sortie):
            edit(chains, sortie.previous).is_recharged = True
    for nth in range(at(chains.counts[0].edited)):
        sortie = chains.sorties[at(chains.edited[nth])]
        if begins_run(chains, sortie) and not may_recharge(chains, accounts, sortie):
            return False
    return True


@inlined
def _gains(chains: Chains, index: FlightIndex, accounts: Accounts, scratch: Scratch, least: float) -> bool:
    """Book the edit, and return whether it gains this much. If not, the accounts are put back."""
    counts, gain = chains.counts[0], 0.0
    for sign in 1, -1:
        for nth in range(at(counts.offers)):
            offer = scratch.offers[nth]
            if offer.wh:
                book_charge(accounts.sites[at(offer.site), at(offer.slot)], counts, offer.wh, 0.0)
        for nth in range(2 * counts.edited):
            takes, edited = nth >= counts.edited, at(nth - counts.edited * (nth >= counts.edited))
            new, old = chains.sorties[at(chains.edited[edited])], chains.saved[edited]
            if new.is_changed:
                one, other = (new, old) if takes == (sign > 0) else (old, new)
                gain += _book_flight(index, accounts, one, other, 2 * takes - 1)
            if takes and new.is_recharged and old.is_flown:
                gain += _book_stay(chains, accounts, old, sign < 0)
        turn = pick(chains, counts.edited)
        for _ in range(counts.edited * (sign > 0)):
            turn = (turn + 1) * (turn + 1 < counts.edited)
            number = chains.edited[at(turn)]
            if gain > -np.inf and begins_run(chains, chains.sorties[at(number)]):
                gain += recharge_run(chains, accounts, scratch, number)
        if sign > 0 and gain >= least:
            return True
    return False


@inlined
def _book_flight(index: FlightIndex, accounts: Accounts, sortie: Record, other: Record, sign: int) -> float:
    """Book a flight or take it out, but for the slots that the `other` version of it covers too. Returns the gain."""
    if not _flies(sortie):
        return 0.0
    flight = index.flights[at(sortie.flight)]
    gain, shared_slots = -sign * flight.cost, other.cover_slots * (other.is_flown and other.area == sortie.area)
    for slot in range(sortie.first, sortie.first + sortie.cover_slots):
        if not 0 <= slot - other.first < shared_slots:
            gain += book_cover(accounts, sortie.area, slot, sign)
    for slot in range(sortie.take_off + flight.exempt_slots, sortie.landing * accounts.has_few_pilots):
        pilots = accounts.pilots[at(slot)]
        pilots.used += sign
        gain = -np.inf if sign > 0 and pilots.used > pilots.limit else gain
    return gain


@inlined
def _book_stay(chains: Chains, accounts: Accounts, sortie: Record, takes: bool) -> float:
    """Book a stay's listed charges, or take them out. Returns the gain of taking them out."""
    gain, number = chains.refill_per_wh * sortie.lack_wh, sortie.charge
    while number != NONE:
        charge = chains.charges[at(number)]
        site = accounts.sites[at(charge.site), at(charge.slot)]
        gain += book_charge(site, chains.counts[0], charge.wh * (not takes), charge.wh * takes)
        number = charge.next
    return gain


@inlined
def _keep(chains: Chains, scratch: Scratch) -> None:
    """Bring the owners of areas and the lists of charges up to date."""
    counts, charges = chains.counts[0], chains.charges
    for nth in range(at(counts.edited)):
        sortie, old = chains.sorties[at(chains.edited[nth])], chains.saved[nth]
        for slot in range(old.first, old.first + old.cover_slots * (old.is_flown and sortie.is_changed)):
            chains.owner[at(old.area), at(slot)] = NONE
        while sortie.is_recharged and sortie.charge != NONE:
            charge = charges[at(sortie.charge)]
            sortie.charge, charge.next, counts.free_charge = charge.next, counts.free_charge, sortie.charge
        sortie.is_edited = sortie.is_changed = sortie.is_recharged = False
    for nth in range(at(counts.changed)):
        sortie = chains.sorties[at(chains.changed[nth])]
        for slot in range(sortie.first, sortie.first + sortie.cover_slots * sortie.is_flown):
            chains.owner[at(sortie.area), at(slot)] = chains.changed[nth]
    for nth in range(at(counts.offers)):
        offer = scratch.offers[nth]
        if offer.wh:
            sortie, charge = chains.sorties[at(offer.sortie)], charges[at(counts.free_charge)]
            sortie.charge, charge.next, counts.free_charge = counts.free_charge, sortie.charge, charge.next
            charge.site, charge.slot, charge.wh = offer.site, offer.slot, offer.wh
