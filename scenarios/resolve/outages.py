"""Lay a scenario's outages, known and unforeseen, onto its slots."""

import math
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scenarios.disturbances import Cut
from scenarios.errors import MOST_PROBLEMS_SHOWN, InputError, show, suggest, warn
from scenarios.horizon import Horizon, on_local_clock
from scenarios.schema.consistency import entries
from scenarios.schema.disturbances import Outage
from scenarios.schema.operations import MOST_OUTAGES, Period
from scenarios.schema.times import MomentOrTime


def outage_problems(document: dict[str, Any], horizon: Horizon | None) -> list[str]:
    """Read from the raw tables, so that these faults are reported beside the schema's own."""
    table = document.get("disturbances")
    unforeseen = entries(table, "outages")[:MOST_OUTAGES] if isinstance(table, dict) else []
    sites = dict.fromkeys(str(site.get("id")) for site in entries(document, "sites"))
    problems: list[str] = []
    starts = []
    for outage in unforeseen:
        site = str(outage.get("site", "*"))
        if "site" in outage and sites and site not in sites:
            hint = suggest(site, sites) if len(problems) < MOST_PROBLEMS_SHOWN else ""
            problems.append(f"disturbances.outages names {show(site)}, which is no site. {hint}")
        starts.append((f"disturbances.outages.{site}.start", outage.get("start")))
    for place in entries(document, "sites"):
        for name in ("outages", "cell_outages"):
            known = enumerate(entries(place, name)[:MOST_OUTAGES])
            starts += [(f"sites.{place.get('id')}.{name}[{n}].start", outage.get("start")) for n, outage in known]
    if not starts or not horizon:
        return problems
    as_start: TypeAdapter[datetime | time] = TypeAdapter(MomentOrTime)
    for key, start in starts:
        try:
            _start_s(as_start.validate_python(start), key, horizon)
        except ValidationError:
            continue
        except InputError as error:
            problems.append(str(error))
    return problems


def cuts(outages: Iterable[tuple[str, Outage | Period]], horizon: Horizon, source: str) -> tuple[Cut, ...]:
    """The slots that checked outages touch, given with their sites. Outages of one site that meet become one."""
    spans = []
    for site, outage in outages:
        start_s = _start_s(outage.start, site, horizon) - horizon.start_s
        if len(readings := _readings(outage.start, horizon)) > 1:
            warn(
                f"{source}: the outage of {site} at {outage.start:%H:%M} is read as one outage, on the first "
                f'day that has that time. To say which day, write the date too, as in "{readings[0]:%Y-%m-%dT%H:%M}".'
            )
        end_slot = math.ceil(round(start_s + 60 * outage.minutes, 6) / horizon.slot_s)
        spans.append(Cut(site, start_s // horizon.slot_s, min(end_slot, horizon.slots)))
    merged: list[Cut] = []
    for cut in sorted(spans):
        if merged and merged[-1].site == cut.site and cut.first_slot <= merged[-1].end_slot:
            merged[-1] = merged[-1]._replace(end_slot=max(cut.end_slot, merged[-1].end_slot))
        else:
            merged.append(cut)
    return tuple(merged)


def _start_s(start: datetime | time, key: str, horizon: Horizon) -> int:
    readings = _readings(start, horizon)
    if not readings or not _inside(moment := on_local_clock(readings[0], horizon.timezone, key), horizon):
        raise InputError(
            f'{key} is "{start.isoformat(timespec="seconds" if start.second else "minutes")}", outside the horizon, '
            f"which runs from {horizon.time(0):%Y-%m-%d %H:%M} to {horizon.time(horizon.slots):%Y-%m-%d %H:%M}. "
            "Start the outage within it, or remove it."
        )
    return int(moment.timestamp())


def _readings(start: datetime | time, horizon: Horizon) -> list[datetime]:
    """The first moments that a start may mean. Three days show whether a time of day comes more than once."""
    if isinstance(start, datetime):
        return [start]
    first = horizon.time(0)
    days = (datetime.combine(first.date() + timedelta(days=day), start) for day in range(3))
    return [day for day in days if any(_inside(day.replace(tzinfo=first.tzinfo, fold=f), horizon) for f in (0, 1))]


def _inside(moment: datetime, horizon: Horizon) -> bool:
    return 0 <= moment.timestamp() - horizon.start_s < horizon.slots * horizon.slot_s
