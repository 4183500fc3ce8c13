"""Check what crews and equipment refer to, and read the table of driving times."""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from scenarios.errors import MOST_PROBLEMS_SHOWN, InputError, show, suggest
from scenarios.readers.context import Context
from scenarios.scenario import Scenario
from scenarios.schema.crews import Minutes, TimesFile
from scenarios.schema.ids import id_key
from scenarios.schema.spec import Spec

_LIKELY_KM_H = (4.0, 200.0)
_FEWEST_KM = 1.0
"""A shorter drive says little about speed."""


def crew_problems(spec: Spec) -> Iterator[str]:
    """A line for each repeated id, each name that stands for nothing, and each unit where it cannot stand."""
    for table in ("crews", "equipment"):
        for name, count in Counter(id_key(each.id) for each in getattr(spec, table)).items():
            if count > 1:
                yield f"{table} has the id {show(name)} {count} times. Give each an id of its own."
    unknown = ((key, name, what, ids) for key, name, what, ids in _references(spec) if name not in ids)
    for n, (key, name, what, ids) in enumerate(unknown):
        yield f"{key} names {show(name)}, which is no {what}. {suggest(name, ids) if n < MOST_PROBLEMS_SHOWN else ''}"
    for crew in spec.crews:
        if crew.start and len(crew.start.carrying) > crew.carries:
            yield (
                f"crews.{crew.id}.start.carrying has {len(crew.start.carrying)} units, but carries is {crew.carries}. "
                "Raise that, or take some off."
            )
    taken = {("generator", site.id) for site in spec.sites if site.generator and site.generator.kw}
    for each in spec.equipment:
        key, tank_kwh = f"equipment.{each.id}.deployed", each.generator.tank_kwh if each.generator else None
        for unit in each.deployed:
            if (spot := ("generator" if each.generator else f"unit of {each.id}", unit.place)) in taken:
                yield f"{key} names {show(unit.place)}, which has a {spot[0]} already. Remove one."
            taken.add(spot)
            if unit.fuel_kwh is not None and tank_kwh is not None and unit.fuel_kwh > tank_kwh:
                yield f"{key}.{unit.place}.fuel_kwh is {show(unit.fuel_kwh)}, above tank_kwh ({tank_kwh:g}). Lower it."


def _references(spec: Spec) -> Iterator[tuple[str, str, str, Iterable[str]]]:
    """Each name with its key, what it must be, and the ids of those."""
    sites, areas, equipment = (
        dict.fromkeys(each.id for each in table) for table in (spec.sites, spec.areas, spec.equipment)
    )
    places = sites | areas
    for crew in spec.crews:
        yield f"crews.{crew.id}.depot", crew.depot, "site", sites
        if start := crew.start:
            yield f"crews.{crew.id}.start.place", start.place, "site or area", places
            for name in filter(None, [start.equipment, *start.carrying]):
                yield f"crews.{crew.id}.start", name, "equipment", equipment
    for each in spec.equipment:
        yield from ((f"equipment.{each.id}.stock", site, "site", sites) for site in each.stock)
        stands_at = ("area", areas) if each.cell else ("site", sites)
        yield from ((f"equipment.{each.id}.deployed", unit.place, *stands_at) for unit in each.deployed)
    for name in (spec.costs and spec.costs.per_unit_day) or ():
        yield "costs.per_unit_day", name, "equipment", equipment
    if spec.roads and isinstance(times := spec.roads.times, dict):
        for name in dict.fromkeys(name for origin, row in times.items() for name in (origin, *row)):
            yield "roads.times", name, "site or area", places


def resolve_drive_minutes(spec: Spec, context: Context) -> Minutes:
    """`roads.times`, as it is typed or as its file has it."""
    times = spec.roads.times if spec.roads else None
    if not isinstance(times, TimesFile):
        return times or {}
    # pandas and Arrow are slow to import, and most scenarios name no file.
    from scenarios.readers.drive_times import read_drive_times

    try:
        return read_drive_times(times, [place.id for place in (*spec.sites, *spec.areas)], context)
    except InputError as error:
        raise InputError(f"roads.times: {error}") from None


def unlikely_drives(scenario: Scenario) -> Iterator[str]:
    """A warning if the file of times seems to be in another unit."""
    roads = scenario.spec.roads
    if not (roads and isinstance(roads.times, TimesFile)) or roads.times.unit:
        return
    xy_m = dict(zip(scenario.sites + scenario.areas, [*scenario.site_xy_m, *scenario.area_xy_m], strict=True))
    pairs = [(xy_m[a] - xy_m[b], minutes) for a, row in scenario.drive_minutes.items() for b, minutes in row.items()]
    km, minutes = np.hypot(*np.array([step for step, _ in pairs]).T) / 1000, np.array([each for _, each in pairs])
    if (telling := (km >= _FEWEST_KM) & (minutes > 0)).any():
        km_h = float(np.median(60 * km[telling] / minutes[telling]))
        if not _LIKELY_KM_H[0] <= km_h <= _LIKELY_KM_H[1]:
            unit = "seconds" if km_h < _LIKELY_KM_H[0] else "hours"
            yield (
                f"roads.times, as it was read, has crews drive at about {km_h:,.1f} km/h. If its figures are {unit}, "
                f'add unit = "{unit}" beside its file.'
            )
