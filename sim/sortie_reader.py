"""A plan from a table of sorties, as `sorties.csv` has them or as a person types them."""

import math
from contextlib import suppress
from datetime import UTC, datetime, time, timedelta
from typing import TYPE_CHECKING
from zoneinfo import ZoneInfo

import numpy as np

from scenarios.errors import InputError, show, suggest, warn
from scenarios.horizon import Horizon, on_local_clock, seconds_into
from scenarios.scenario import Scenario
from sim.plan import Plan
from sim.plan_files import Sheet
from sim.problem import Problem
from sim.sorties import Sortie, SortieModel, plan_from_sorties

if TYPE_CHECKING:
    from scenarios.readers.tables import Table

SORTIE_COLUMNS = ("uav", "from_site", "area", "takeoff", "cover_minutes")
_EPOCH = datetime(1970, 1, 1)
_WRITTEN_TO_MINUTES = 0.051
"""`sorties.csv` rounds `cover_minutes` to one decimal."""


def holds_sorties(table: "Table") -> bool:
    """Whether a table is meant as sorties, and not as a row for each UAV and slot."""
    return not table.find("action") and any(map(table.find, SORTIE_COLUMNS[1:]))


def read_sorties(table: "Table", scenario: Scenario) -> Plan:
    """The plan that flies these sorties, and recharges as `plan_from_sorties` does."""
    sheet, problem = Sheet(table, SORTIE_COLUMNS, "table of sorties", scenario), Problem(scenario)
    horizon, known = scenario.horizon, {*scenario.sites, *scenario.areas}
    spellings: dict[str, str] = {}
    uavs = [spellings.setdefault(uav.casefold(), uav) for uav in sheet.uavs(problem.uavs)]
    origins, destinations = (sheet.places(name, may_be_blank=True) for name in ("from_site", "to_site"))
    takeoffs_s, covers = _seconds(sheet, "takeoff", horizon), _cover_slots(sheet, problem.slot_minutes)
    sorties = []
    for row, (uav, area, takeoff_s) in enumerate(zip(uavs, sheet.places("area"), takeoffs_s, strict=True)):
        place, aloft = table.place(row), math.isnan(takeoff_s)
        if area not in scenario.areas:
            raise InputError(f"{place}: area is {show(area)}, which is no area. {suggest(area, scenario.areas)}")
        in_range = problem.sites_in_range(area)
        origin = origins[row] or (destinations[row] or next(iter(in_range), "") if aloft else "")
        for name, site in (("from_site", origin), ("to_site", destinations[row] or origin)):
            if site not in in_range:
                fault = f"from which {area} cannot be flown to" if site in known else "which is no site"
                raise InputError(f"{place}: {name} is {show(site)}, {fault}. {suggest(site, in_range)}")
        start = next((each for each in problem.start.uavs if each.id == uav and each.place), None)
        if aloft and start and start.origin == area:
            continue  # It starts on its flight home, which it flies in any case.
        if aloft and (start.place != area if start else problem.closed):
            raise InputError(f"{place}: takeoff is empty, but {uav} does not start over {area}. Fill it in.")
        slot = -1 if aloft else int(takeoff_s // horizon.slot_s)
        sorties.append((row, Sortie(uav, origin, area, slot, covers[row], destinations[row] or None)))
    _warn_of_other_times(sheet, SortieModel(problem), horizon, sorties)
    if sorties:
        warn(
            f"{table.path}: lists sorties, and no charging, so each UAV recharges straight after landing. "
            "For a plan's own charging, give its run folder or its plan.csv."
        )
    missions = plan_from_sorties(problem, [sortie for _, sortie in sorties]).missions
    return Plan({uav: missions[uav] for uav in spellings.values()})


def _cover_slots(sheet: Sheet, slot_minutes: float) -> list[int]:
    minutes = sheet.numbers("cover_minutes")
    slots = np.round(minutes / slot_minutes)
    whole = (slots >= 0) & (abs(slots * slot_minutes - minutes) < _WRITTEN_TO_MINUTES)
    sheet.require("cover_minutes", whole, f"a whole number of the {slot_minutes:g}-minute slots")
    return slots.astype(np.int64).tolist()


def _warn_of_other_times(sheet: Sheet, model: SortieModel, horizon: Horizon, sorties: list[tuple[int, Sortie]]) -> None:
    """The other times follow from `takeoff` and `cover_minutes`, so an edit to one of them alone would be lost."""
    stated = {name: _seconds(sheet, name, horizon, strict=False) for name in ("on_station", "off_station", "landing")}
    for row, sortie in sorties:
        covers, free_slot, _ = model.timetable(sortie)
        first = model.flight_out(sortie.uav, sortie.site, sortie.area, sortie.takeoff_slot)[0]
        for (name, seconds), slot in zip(stated.items(), (first, covers.stop, free_slot), strict=True):
            if not math.isnan(seconds[row]) and math.ceil(seconds[row] / horizon.slot_s) != slot:
                warn(
                    f"{sheet.table.place(row)}: {name} is {show(sheet.typed(name, row))}, but takeoff and "
                    f"cover_minutes make it {'at most ' * (name == 'landing')}{horizon.clock(slot)}. "
                    "Only those two are read: change them to move a sortie."
                )
                return


def _seconds(sheet: Sheet, name: str, horizon: Horizon, strict: bool = True) -> list[float]:
    """A column of times, in seconds from the horizon's start, with NaN where it is empty.

    A time that is unclear or outside the horizon is refused if `strict`, and otherwise NaN.
    Where day and month could be swapped, the horizon settles it.
    """
    from scenarios.readers.timeseries.times.stamps import parse_stamps

    table, seconds = sheet.table, [math.nan] * len(sheet.table)
    if not (column := sheet.column(name)):
        return seconds
    stamps, _ = parse_stamps(table.cells(column), ZoneInfo(horizon.timezone), counts=True)
    dated = ~np.isnan(stamps.month)
    stamps.year[dated & np.isnan(stamps.year)] = horizon.time(0).year
    days = np.column_stack([stamps.days("dmy"), stamps.days("mdy")])

    def readings(row: int) -> set[datetime | time]:
        second, offset_s = stamps.second[row], stamps.offset_s[row]
        if math.isnan(second) or stamps.unknown_zone:
            return set()
        if not dated[row]:
            plain = horizon.days <= 1 and math.isnan(offset_s)
            return {(_EPOCH + timedelta(seconds=second)).time()} if plain else set()
        wall = {_EPOCH + timedelta(days=day, seconds=second) for day in days[row].tolist() if not math.isnan(day)}
        return {at if math.isnan(offset_s) else (at - timedelta(seconds=offset_s)).replace(tzinfo=UTC) for at in wall}

    def within(when: datetime | time) -> bool:
        with suppress(InputError):
            moment = on_local_clock(when, horizon.timezone, name) if isinstance(when, datetime) else None
            return not moment or 0 <= moment.timestamp() - horizon.start_s < horizon.slots * horizon.slot_s
        return False

    for row, typed in enumerate(table.text(column)):
        if typed in ("", "-"):
            continue
        found = sorted(readings(row), key=str)
        found = list(filter(within, found)) or found[:1]
        try:
            if len(found) != 1:
                raise InputError(
                    f"{name} is {show(typed)}, which is no clear date and time. "
                    f"Write it as in {horizon.time(0):%Y-%m-%d %H:%M}."
                )
            seconds[row] = seconds_into(horizon, found[0], name)
        except InputError as error:
            if strict:
                raise InputError(f"{table.place(row)}: {error}") from None
    return seconds
