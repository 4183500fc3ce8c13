"""The neighbourhood: small random edits, which `repair` then makes room for."""

from numpy import uint64 as at

from planners.jmate.jit import inlined
from planners.jmate.local.chains import Chains, change, edit, is_start, pick, pick_from, stay_end
from planners.jmate.local.flight_index import FlightIndex, Record
from planners.jmate.model.instance import NONE

# Out of 1,000 proposals, those below each number are of that kind. The rest only set a sortie's charging anew.
_RETIME, _MOVE_AREA, _MOVE_STAY, _EXCHANGE, _DROP = 290, 520, 620, 940, 944
_AREAS_TRIED = 4
_RETIMINGS = (0, 1), (-1, 1), (0, -1), (1, -1), (1, 0), (-1, 0), (1, 0), (-1, 0), (2, 0), (-2, 0)
"""Changes to the first covered slot, and to their number."""


@inlined
def propose(chains: Chains, index: FlightIndex, number: int, is_settling: bool) -> bool:
    """Edit this sortie and perhaps a few others. Returns False if that came to nothing.

    While it `is_settling`, more sorties are dropped, which is sometimes the only way to free a pad.
    """
    sortie, kind = chains.sorties[at(number)], pick(chains, 1000)
    if is_settling and kind % 8 == 0:
        kind = _DROP - 1
    if not sortie.is_flown:
        return _insert(chains, index, number)
    if _MOVE_STAY <= kind < _EXCHANGE:
        return _exchange(chains, index, number)
    if _MOVE_AREA <= kind < _MOVE_STAY:
        return _move_stay(chains, index, number)
    if is_start(sortie) and kind < _DROP:
        return False
    change(chains, number)
    if kind < _RETIME:
        later, longer = _RETIMINGS[pick(chains, len(_RETIMINGS))]
        sortie.first, sortie.cover_slots = sortie.first + later, sortie.cover_slots + longer
    elif kind < _MOVE_AREA:
        return _move_area(chains, sortie, _area_near(chains, index, sortie))
    elif kind < _DROP:
        sortie.is_flown = False
        _link(chains, sortie.previous, sortie.next)
    return True


@inlined
def _link(chains: Chains, number: int, following: int) -> None:
    edit(chains, number).next = following
    change(chains, number if following == NONE else following)
    if following != NONE:
        chains.sorties[at(following)].previous = number


@inlined
def _area_near(chains: Chains, index: FlightIndex, sortie: Record) -> int:
    """One in range of a sortie's origin or destination."""
    site = sortie.destination if is_start(sortie) or pick(chains, 2) else sortie.origin
    return pick_from(chains, index.site_areas, site if site < index.sites else pick(chains, index.sites))


@inlined
def _move_area(chains: Chains, sortie: Record, area: int) -> bool:
    """Cover another area. Whoever covers it takes this one's, and so may the next few sorties over both."""
    own, owner = sortie.area, chains.owner
    if area == own or not sortie.cover_slots:
        return False
    sortie.area, first, end = area, sortie.first, sortie.first + sortie.cover_slots
    slot, onwards = first + pick(chains, sortie.cover_slots), pick(chains, 2)
    if owner[at(area), at(slot)] == NONE:
        while onwards and owner[at(area), at(first)] != NONE:
            first += 1
        while onwards and owner[at(area), at(end - 1)] != NONE:
            end -= 1
        sortie.first, sortie.cover_slots = first, end - first
        return True
    for _ in range(1 + pick(chains, 3)):
        for nth in range(2):
            old, new = own if nth else area, area if nth else own
            number = owner[at(old), at(slot)] if 0 <= slot < chains.slots else NONE
            if number != NONE and not chains.sorties[at(number)].is_changed:
                other = change(chains, number)
                other.area, first, end = new, min(first, other.first), max(end, other.first + other.cover_slots)
        slot = end + 1 if onwards else first - 2
    return True


@inlined
def _move_stay(chains: Chains, index: FlightIndex, number: int) -> bool:
    """Land at another site, and take off from there."""
    sortie = chains.sorties[at(number)]
    neighbour = sortie.next if is_start(sortie) else number
    if neighbour == NONE:
        return False
    site = pick_from(chains, index.area_sites, chains.sorties[at(neighbour)].area)
    if site == sortie.destination:
        return False
    if not is_start(sortie):
        change(chains, number).destination = site
    if sortie.next != NONE:
        change(chains, sortie.next).origin = site
    return True


@inlined
def _exchange(chains: Chains, index: FlightIndex, number: int) -> bool:
    """Two UAVs that are parked at about the same time exchange the rest of their days, or only their next sorties."""
    sorties = chains.sorties
    one, lands_then = sorties[at(number)], pick(chains, 2)
    slot = one.landing + pick(chains, stay_end(chains, one) - one.landing + 2) + pick(chains, 3) - 4 * lands_then
    partner = chains.owner[at(_area_near(chains, index, one)), at(slot)] if 0 <= slot < chains.slots else NONE
    if partner != NONE and not lands_then:
        partner = sorties[at(partner)].previous
    if partner in (NONE, number):
        return False
    other = sorties[at(partner)]
    if one.next == partner or other.next == number:
        return False
    if stay_end(chains, other) < one.landing - 1 or stay_end(chains, one) < other.landing - 1:
        return False
    for _ in range(1 + (pick(chains, 4) == 0)):
        mine, theirs = sorties[at(number)].next, sorties[at(partner)].next
        _link(chains, number, theirs)
        _link(chains, partner, mine)
        if NONE in (mine, theirs):
            break
        number, partner = mine, theirs
    return True


@inlined
def _insert(chains: Chains, index: FlightIndex, number: int) -> bool:
    """Fly a spare sortie during a random stay, for as long as that and a random area leave room."""
    host = pick(chains, len(chains.sorties))
    before = chains.sorties[at(host)]
    end = stay_end(chains, before)
    if not before.is_flown or end - before.landing < 3:
        return False
    first = last = before.landing + 1 + pick(chains, end - before.landing - 2)
    for _ in range(_AREAS_TRIED):
        area = pick_from(chains, index.site_areas, before.destination)
        if chains.owner[at(area), at(first)] == NONE:
            break
    else:
        return False
    while last < min(end - 1, first + index.longest) and chains.owner[at(area), at(last)] == NONE:
        last += 1
    while first > max(before.landing + 1, last - index.longest) and chains.owner[at(area), at(first - 1)] == NONE:
        first -= 1
    sortie = change(chains, number)
    sortie.is_flown, sortie.area, sortie.first, sortie.cover_slots = True, area, first, last - first
    sortie.origin = sortie.destination = before.destination
    sortie.charge, sortie.lack_wh = NONE, 0.0
    _link(chains, number, before.next)
    _link(chains, host, number)
    return True
