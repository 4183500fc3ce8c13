"""Make room for an edit: choose sites and flights that exist, push other sorties aside, and fill the gaps."""

from numpy import uint64 as at

from planners.jmate.jit import inlined
from planners.jmate.local.chains import DUST_WH, Chains, change, edit, is_start, pick, pick_from, stay_end
from planners.jmate.local.flight_index import FlightIndex, Record, longest_flight
from planners.jmate.model.instance import ALOFT, ANYWHERE, NONE

_MOST_CHANGED = 12
_LONGEST_PUSH = 3
_SHIFT_PERCENT, _GROW_PERCENT = 70, 70
"""How often a sortie in the way is shifted and not shortened, and how often gaps are filled."""


@inlined
def repair(chains: Chains, index: FlightIndex) -> bool:
    """Returns whether every changed sortie now has a flight, and its area to itself."""
    sorties, counts, keeps_landing = chains.sorties, chains.counts[0], pick(chains, 2)
    for nth in range(2 * counts.changed):
        number = chains.changed[at(nth // 2)]
        sortie = sorties[at(number)]
        before = sortie.previous if nth % 2 else number
        if sortie.is_flown and before != NONE and not _join(chains, index, before, keeps_landing):
            return False
    nth = 0
    while nth < counts.changed:
        sortie, nth = sorties[at(chains.changed[at(nth)])], nth + 1
        if sortie.is_flown and not is_start(sortie) and not (_fit(chains, index, sortie) and _push(chains, sortie)):
            return False
    for nth in range(counts.changed):
        sortie = sorties[at(chains.changed[at(nth)])]
        if sortie.is_flown and _changed_over(chains, sortie.area, sortie.first, sortie.cover_slots, nth):
            return False
    for nth in range(5 * counts.edited * (pick(chains, 100) < _GROW_PERCENT)):
        # The first edited sortie is the proposal's own, which growing could only undo.
        number = _beside(chains, nth // 5, nth % 5) if nth else NONE
        if number != NONE and counts.changed < _MOST_CHANGED:
            _grow(chains, index, number)
    return True


@inlined
def _join(chains: Chains, index: FlightIndex, number: int, keeps_landing: int) -> bool:
    """Choose the site of a sortie's stay, if the sortie and the next do not agree on one that both can reach."""
    sortie, sites = chains.sorties[at(number)], index.sites
    if is_start(sortie):
        if sortie.next == NONE and sortie.destination >= sites:
            edit(chains, number).destination = 0
            return chains.start_site[at(number)] != ALOFT
        return True
    if sortie.next == NONE:
        return True
    following = chains.sorties[at(sortie.next)]
    first, second = (sortie.destination, following.origin) if keeps_landing else (following.origin, sortie.destination)
    count, turn = index.area_sites[at(following.area), 0], 0
    for nth in range(count + 2):
        turn = pick(chains, count) if nth == 2 else (turn + 1) * (turn + 1 < count)
        site = first if nth == 0 else second if nth == 1 else index.area_sites[at(following.area), at(1 + turn)]
        if site >= sites or not index.in_range[at(following.area), at(site)]:
            continue
        if index.number[at(sortie.area), at(site)] != NONE:
            if site != sortie.destination:
                change(chains, number).destination = site
            if site != following.origin:
                change(chains, sortie.next).origin = site
            return True
    return False


@inlined
def _fit(chains: Chains, index: FlightIndex, sortie: Record) -> bool:
    """Give a sortie a flight, shortened to what a battery allows. At the horizon's ends it may be aloft."""
    sites, before = index.sites, chains.sorties[at(sortie.previous)]
    if is_start(before):
        start = chains.start_site[at(sortie.previous)]
        if start == ALOFT or (start == ANYWHERE and sortie.first == 0):
            sortie.origin = sites + 1 + chains.start_group[at(sortie.previous)]
        elif start != ANYWHERE:
            sortie.origin = start
        elif sortie.origin >= sites or not index.in_range[at(sortie.area), at(sortie.origin)]:
            sortie.origin = pick_from(chains, index.area_sites, sortie.area)
        edit(chains, sortie.previous).destination = sortie.origin
    if sortie.next == NONE:
        if sortie.first + sortie.cover_slots >= chains.slots:
            sortie.destination, sortie.cover_slots = sites, chains.slots - sortie.first
        elif sortie.destination >= sites or index.number[at(sortie.area), at(sortie.destination)] == NONE:
            sortie.destination = pick_from(chains, index.area_sites, sortie.area)
    number, cover_slots = longest_flight(index, sortie, sortie.cover_slots)
    if number == NONE:
        return False
    if sortie.destination == sites or (sortie.origin < sites and pick(chains, 2)):
        sortie.first += sortie.cover_slots - cover_slots
    flight = index.flights[at(number)]
    sortie.flight, sortie.cover_slots, sortie.energy_wh = number, cover_slots, flight.energy_wh
    sortie.take_off = sortie.first - flight.lead_slots
    sortie.landing = sortie.take_off + flight.slots
    return flight.first_start <= sortie.take_off <= flight.last_start


@inlined
def _least_stay(chains: Chains, landed_wh: float, needed_wh: float) -> int:
    """The slots that it takes to charge from one level to another."""
    return int(max(needed_wh - landed_wh - DUST_WH, 0.0) / chains.slot_charge_wh + 1 - 1e-12)


@inlined
def _most_landed_wh(chains: Chains, sortie: Record) -> float:
    return sortie.level_wh if is_start(sortie) else chains.usable_wh - sortie.energy_wh


@inlined
def _push(chains: Chains, sortie: Record) -> bool:
    """Shift or shorten each unchanged sortie that is in this one's way: over its area, or with its UAV."""
    sorties, end = chains.sorties, sortie.first + sortie.cover_slots
    for slot in range(sortie.first - 2, end):
        nth = slot - sortie.first
        number = sortie.previous if nth == -2 else sortie.next if nth == -1 else chains.owner[at(sortie.area), at(slot)]
        if number == NONE or sorties[at(number)].is_changed:
            continue
        other = sorties[at(number)]
        is_later = nth == -1 if nth < 0 else other.first + other.first + other.cover_slots > sortie.first + end
        earlier, later = (sortie, other) if is_later else (other, sortie)
        by = earlier.first + earlier.cover_slots - later.first
        if nth < 0:
            by = (
                earlier.landing
                + _least_stay(chains, _most_landed_wh(chains, earlier), later.energy_wh)
                - later.take_off
            )
        if by <= 0:
            continue
        shifts = by >= other.cover_slots or pick(chains, 100) < _SHIFT_PERCENT
        if is_start(other) or chains.counts[0].changed >= _MOST_CHANGED or (shifts and by > _LONGEST_PUSH):
            return False
        change(chains, number)
        other.first += by if is_later else -by * shifts
        other.cover_slots -= by * (not shifts)
    return True


@inlined
def _changed_over(chains: Chains, area: int, first: int, slots: int, count: int) -> bool:
    """Whether one of the first `count` changed sorties covers an area in any of these slots."""
    for nth in range(count):
        other = chains.sorties[at(chains.changed[at(nth)])]
        if (
            other.area == area
            and other.is_flown
            and max(other.first, first) < min(other.first + other.cover_slots, first + slots)
        ):
            return True
    return False


@inlined
def _beside(chains: Chains, nth: int, which: int) -> int:
    """An edited sortie, its UAV's last or next, or one that covered its former area just before or after it."""
    number, old = chains.edited[at(nth)], chains.saved[at(nth)]
    sortie = chains.sorties[at(number)]
    if which < 3:
        beside = number if which == 0 else sortie.previous if which == 1 else sortie.next
        return beside if sortie.is_flown and sortie.is_changed else NONE
    slot = old.first - 1 if which == 3 else old.first + old.cover_slots
    has_left = old.is_flown and sortie.is_changed and old.cover_slots > 0
    return chains.owner[at(old.area), at(slot)] if has_left and 0 <= slot < chains.slots else NONE


@inlined
def _grow(chains: Chains, index: FlightIndex, number: int) -> None:
    """Lengthen a sortie for as long as its battery, its area and its UAV's stays leave room."""
    sorties = chains.sorties
    sortie = sorties[at(number)]
    while sortie.is_flown and sortie.cover_slots:
        longer, cover_slots = longest_flight(index, sortie, sortie.cover_slots + 1)
        if cover_slots <= sortie.cover_slots:
            return
        before, energy_wh = sorties[at(sortie.previous)], index.flights[at(longer)].energy_wh
        needed_wh = chains.ends_full * chains.usable_wh if sortie.next == NONE else sorties[at(sortie.next)].energy_wh
        room_before = sortie.take_off - before.landing - _least_stay(chains, _most_landed_wh(chains, before), energy_wh)
        room_after = (
            stay_end(chains, sortie) - sortie.landing - _least_stay(chains, chains.usable_wh - energy_wh, needed_wh)
        )
        if min(room_before, room_after) < 0 or room_before + room_after == 0:
            return
        side, earlier = pick(chains, 2), NONE
        for front in side, 1 - side:
            slot = sortie.first - 1 if front else sortie.first + sortie.cover_slots
            if (room_before if front else room_after) > 0 and _is_free(chains, sortie.area, slot):
                earlier = front
        if earlier == NONE:
            return
        change(chains, number)
        sortie.flight, sortie.cover_slots, sortie.energy_wh = longer, cover_slots, energy_wh
        sortie.first, sortie.take_off = sortie.first - earlier, sortie.take_off - earlier
        sortie.landing += 1 - earlier


@inlined
def _is_free(chains: Chains, area: int, slot: int) -> bool:
    if not 0 <= slot < chains.slots:
        return False
    number = chains.owner[at(area), at(slot)]
    is_given_up = number == NONE or chains.sorties[at(number)].is_changed
    return is_given_up and not _changed_over(chains, area, slot, 1, chains.counts[0].changed)
