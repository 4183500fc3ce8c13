"""The cheapest charging for a few stays in a row, between fixed battery levels.

It is greedy lot sizing: each take-off in turn buys what it lacks in the cheapest slot that the battery can reach.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64 as at

from planners.jmate.jit import inlined
from planners.jmate.local.accounts import Accounts, book_charge, charge_cost
from planners.jmate.local.chains import DUST_WH, MOST_EDITS, Chains, edit, pick, stay_end
from planners.jmate.local.flight_index import Record, Records, records
from planners.jmate.model.instance import NONE, Instance

_NEAR_WH, _STALE_WH = 1e-3, 1e300


class Scratch(NamedTuple):
    """Room to work."""

    offers: Records
    """For each slot of the stays: the charge so far, and how much more is on offer at what price."""
    stays: Records
    """Each one's sortie, its first offer, and the level at its end."""


def scratch_of(instance: Instance) -> Scratch:
    """Enough for any edit."""
    offers = records(min(instance.uavs, MOST_EDITS) * instance.slots, "sortie site slot", "wh more_wh per_wh")
    return Scratch(offers, records(MOST_EDITS + 1, "sortie first_offer", "level_wh"))


@inlined
def begins_run(chains: Chains, sortie: Record) -> bool:
    """Whether its stay is to be recharged, and the one before is not."""
    follows = sortie.previous != NONE and chains.sorties[at(sortie.previous)].is_recharged
    return sortie.is_recharged and sortie.is_flown and not follows


@inlined
def may_recharge(chains: Chains, accounts: Accounts, sortie: Record) -> bool:
    """Whether a run of stays is long enough for its sorties. It takes in more stays until the old levels are met."""
    level_wh = sortie.level_wh
    while True:
        slots, level_wh = stay_end(chains, sortie) - sortie.landing, level_wh - sortie.energy_wh
        if slots < 0 or chains.counts[0].edited >= MOST_EDITS - 1:
            return False
        if slots and accounts.sites[at(sortie.destination), 0].limit:
            level_wh = min(level_wh + slots * chains.slot_charge_wh, chains.usable_wh)
        if sortie.next == NONE:
            return level_wh > chains.usable_wh - DUST_WH or not chains.ends_full
        number, sortie = sortie.next, chains.sorties[at(sortie.next)]
        if level_wh < sortie.energy_wh - DUST_WH:
            return False
        if not sortie.is_recharged:
            if level_wh > sortie.level_wh - DUST_WH:
                return True
            edit(chains, number).is_recharged = True


@inlined
def recharge_run(chains: Chains, accounts: Accounts, scratch: Scratch, number: int) -> float:
    """Book the charges of the run that begins with this sortie's stay. Returns the gain, or minus infinity."""
    counts, offers, stays, full_wh = chains.counts[0], scratch.offers, scratch.stays, chains.usable_wh
    gain, level_wh, last = 0.0, chains.sorties[at(number)].level_wh, 0
    while True:
        sortie, stay = chains.sorties[at(number)], stays[at(last)]
        sortie.level_wh, sortie.lack_wh = level_wh, 0.0
        stay.sortie, stay.first_offer, stay.level_wh = number, counts.offers, level_wh - sortie.energy_wh
        slots = (stay_end(chains, sortie) - sortie.landing) * (stay.level_wh < full_wh - DUST_WH)
        turn = pick(chains, slots)
        for _ in range(slots):
            offer, turn = offers[at(counts.offers)], (turn + 1) * (turn + 1 < slots)
            offer.sortie, offer.site, offer.slot, offer.wh = number, sortie.destination, sortie.landing + turn, 0.0
            counts.offers += 1
        stays[at(last + 1)].first_offer = counts.offers
        for nth in range(at(stays[0].first_offer), at(counts.offers)):
            offers[nth].more_wh = _STALE_WH
        is_end = sortie.next == NONE
        following = chains.sorties[at(number if is_end else sortie.next)]
        wanted_wh = full_wh if is_end else following.energy_wh if following.is_recharged else following.level_wh
        may_lack = is_end and not chains.ends_full
        gain += _buy(chains, accounts, scratch, last, wanted_wh, chains.refill_per_wh if may_lack else np.inf)
        if may_lack:
            sortie.lack_wh = full_wh - stay.level_wh
        elif stay.level_wh < wanted_wh - DUST_WH:
            return -np.inf
        if is_end or not following.is_recharged:
            break
        number, level_wh, last = sortie.next, stay.level_wh, last + 1
    for nth in range(last):
        chains.sorties[at(stays[at(nth + 1)].sortie)].level_wh = stays[at(nth)].level_wh
    return gain - chains.refill_per_wh * sortie.lack_wh


@inlined
def _buy(
    chains: Chains, accounts: Accounts, scratch: Scratch, last: int, wanted_wh: float, most_per_wh: float
) -> float:
    """Raise the level at the end of the `last` stay towards what is wanted, at up to this price. Returns the gain."""
    offers, stays, gain = scratch.offers, scratch.stays, 0.0
    while True:
        room_wh, best_per_wh, best, best_stay = wanted_wh - stays[at(last)].level_wh, most_per_wh, NONE, 0
        for stay in range(last, -1, -1):
            room_wh = min(room_wh, chains.usable_wh - stays[at(stay)].level_wh)
            if room_wh < DUST_WH:
                break
            for nth in range(stays[at(stay)].first_offer, stays[at(stay + 1)].first_offer):
                offer = offers[at(nth)]
                if offer.more_wh > room_wh:
                    _quote(
                        offer,
                        accounts.sites[at(offer.site), at(offer.slot)],
                        min(room_wh, chains.slot_charge_wh - offer.wh),
                    )
                if offer.per_wh < best_per_wh:
                    best_per_wh, best, best_stay = offer.per_wh, nth, stay
        if best == NONE:
            return gain
        offer = offers[at(best)]
        gain += book_charge(
            accounts.sites[at(offer.site), at(offer.slot)], chains.counts[0], offer.wh, offer.wh + offer.more_wh
        )
        for stay in range(best_stay, last + 1):
            stays[at(stay)].level_wh += offer.more_wh
        offer.wh, offer.more_wh = offer.wh + offer.more_wh, _STALE_WH


@inlined
def _quote(offer: Record, site: Record, most_wh: float) -> None:
    """Offer all that is wanted, or only as much as leads up to the next step in price, whichever costs less a Wh."""
    drawn_wh, most_wh = site.drawn_wh, min(most_wh, site.most_wh - site.drawn_wh)
    if most_wh < DUST_WH or not site.limit:
        offer.more_wh, offer.per_wh = 0.0, np.inf
        return
    pad = 0.0 if offer.wh else site.price + site.penalty * (site.used >= site.limit)
    per_wh, step_wh = site.bought_per_wh + site.own_per_wh, np.inf
    if drawn_wh < site.curtailed_wh - _NEAR_WH:
        per_wh, step_wh = site.curtailed_per_wh, site.curtailed_wh - drawn_wh
    elif drawn_wh < site.sun_wh - _NEAR_WH:
        per_wh, step_wh = site.sun_per_wh, site.sun_wh - drawn_wh
    elif site.own_per_wh and offer.wh < site.sun_wh - _NEAR_WH:
        per_wh, step_wh = site.bought_per_wh, site.sun_wh - offer.wh
    offer.more_wh = min(step_wh, most_wh)
    offer.per_wh = per_wh + pad / offer.more_wh if pad else per_wh
    if step_wh < most_wh and (pad or site.bought_per_wh < per_wh):
        others_wh = drawn_wh - offer.wh
        cost = charge_cost(site, others_wh, offer.wh + most_wh) - charge_cost(site, others_wh, offer.wh) + pad
        if cost < offer.per_wh * most_wh:
            offer.more_wh, offer.per_wh = most_wh, cost / most_wh
