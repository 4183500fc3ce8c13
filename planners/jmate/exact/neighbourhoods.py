"""Choose a window at random, for large neighbourhood search: its slots, sites, UAVs and candidate flights."""

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.exact.windows import Window
from planners.jmate.model import capacities
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.missions import TakeOffs
from planners.jmate.model.objective import quantities_of
from planners.jmate.model.schedule import Schedule
from planners.jmate.model.user_rows import by_quantity, excess, is_met, term_values
from planners.jmate.params import SEARCH, WINDOWS
from radio.network import Bools, Floats


def draw_window(instance: Instance, schedule: Schedule, duals: Duals, random: np.random.Generator) -> Window:
    """Where the schedule passes a user's row, the window lies around something that would help."""
    wanted = _wanted(instance, schedule)
    by_slot = sum(np.abs(each).reshape(instance.slots, -1).sum(axis=1) for each in wanted.values()) + 1e-9
    longest = int(instance.flights.slots.max(initial=1))
    width = max(int(random.uniform(*WINDOWS.flights_wide) * longest), WINDOWS.least_slots)
    first = random.choice(instance.slots, p=by_slot / np.sum(by_slot)) - width // 2
    first = max(min(first, instance.slots - width), 0)
    slots = (first <= np.arange(instance.slots)) & (np.arange(instance.slots) < first + width)

    cover = wanted["covered"] + wanted["served"]
    by_site = (wanted["cell_on"] + wanted["bought_kwh"] + wanted["generated_kwh"] != 0)[slots].max(axis=0)
    service = instance.service
    serves = service.cell[(wanted["served"][slots] != 0).max(axis=0)[service.area]]
    by_site[serves[serves < instance.sites]] = True
    decides = instance.power.switchable[slots].max(axis=0)
    sites = _best(random.random(instance.sites) + by_site + decides, WINDOWS.sites)

    flight, site = schedule.flight[:, slots], schedule.site[:, slots]
    goes_there = (cover[slots] != 0).max(axis=0)[instance.flights.area]
    helps = np.isin(site, instance.flights.origin[goes_there]).any(axis=1)
    harms = np.append((cover[slots] < 0).max(axis=0)[instance.flights.area], False)[flight].any(axis=1)
    is_busy = (flight != NONE).any(axis=1)
    uavs = _best(random.random(instance.uavs) + np.mean([helps, harms, is_busy], axis=0), WINDOWS.uavs)
    sites[site[uavs][site[uavs] != NONE]] = True
    window = Window(slots, sites, uavs)
    return window._replace(candidates=_candidates(instance, schedule, duals, window, cover, random))


def _wanted(instance: Instance, schedule: Schedule) -> dict[str, Floats]:
    """For each quantity, 1 where more of it would help one of the rows that are passed, and −1 where less would."""
    rows, weight = instance.user_rows, np.zeros(len(instance.user_rows.row))
    if len(rows.rhs):
        quantities = quantities_of(instance, schedule)
        now = term_values(rows, quantities, schedule.own)
        is_passed = ~is_met(excess(rows, quantities, schedule.own))
        weight = -np.sign(rows.value) * is_passed[rows.row] * np.where(rows.value > 0, now > 0, now != 1)
    return {name: np.sign(total) for name, total in by_quantity(instance, weight).items()}


def _best(merit: Floats, count: int) -> Bools:
    return np.argsort(np.argsort(-merit)) < count


def _candidates(
    instance: Instance, schedule: Schedule, duals: Duals, window: Window, wanted: Floats, random: np.random.Generator
) -> TakeOffs:
    """For each UAV, the best listed flights between its own bases that fit beside those which are to stay."""
    flights, (first, last) = instance.flights, np.flatnonzero(window.slots)[[0, -1]]
    inside = np.flatnonzero((duals.start >= first) & (duals.start + flights.slots[duals.flight] <= last + 1))
    flight, start = duals.flight[inside], duals.start[inside]
    may_go = window.uavs[:, None] & window.slots
    used = capacities.usage(instance, np.where(may_go, NONE, schedule.flight), np.full(may_go.shape, NONE))
    freed = capacities.usage(instance, np.where(may_go, schedule.flight, NONE), np.full(may_go.shape, NONE))
    nth, slot, resource = capacities.flight_uses(instance, flight, start)
    fits = np.bincount(nth, (used >= capacities.limits(instance))[slot, resource], len(flight)) == 0
    worth = np.zeros(used.shape)
    worth[:, instance.resources.areas] = (
        WINDOWS.wanted_merit * wanted + WINDOWS.flown_merit * freed[:, instance.resources.areas]
    )
    merit = duals.reduced_cost[inside] / duals.scale + np.bincount(nth, worth[slot, resource], len(flight))
    merit += WINDOWS.flown_merit * duals.share[inside] * flights.cover_slots[flight]
    chosen = [window.candidates]
    for uav in np.flatnonzero(window.uavs):
        own = schedule.flight[uav, first : last + 1]
        bases = [
            *schedule.site[uav, first : last + 1],
            *flights.origin[own[own != NONE]],
            *flights.destination[own[own != NONE]],
        ]
        may_fly = fits & np.isin(flights.origin[flight], bases) & np.isin(flights.destination[flight], bases)
        drawn = np.flatnonzero(may_fly & (schedule.flight[uav, start] != flight))
        drawn = drawn[_best(merit[drawn] + SEARCH.merit_noise * random.gumbel(size=len(drawn)), WINDOWS.candidates)]
        chosen.append(TakeOffs(np.full(len(drawn), uav), flight[drawn], start[drawn]))
    return TakeOffs._make(map(np.concatenate, zip(*chosen, strict=True)))
