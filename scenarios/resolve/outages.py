"""Lay a scenario's outages, known and unforeseen, and its named failures onto its slots."""

import math
from collections.abc import Iterable
from datetime import datetime, time
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scenarios.disturbances import Cut
from scenarios.errors import MOST_PROBLEMS_SHOWN, InputError, show, suggest
from scenarios.horizon import Horizon, seconds_into, warn_of_several_days
from scenarios.schema.consistency import entries
from scenarios.schema.disturbances import Outage
from scenarios.schema.ids import find_id, id_lookup, which_uav
from scenarios.schema.operations import MOST_OUTAGES, Period
from scenarios.schema.spec import Spec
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
    for failure in entries(table, "failures")[:MOST_OUTAGES] if isinstance(table, dict) else []:
        starts.append((f"disturbances.failures.{failure.get('uav', '*')}.at", failure.get("at")))
    for place in entries(document, "sites"):
        for name in ("outages", "cell_outages"):
            known = enumerate(entries(place, name)[:MOST_OUTAGES])
            starts += [(f"sites.{place.get('id')}.{name}[{n}].start", outage.get("start")) for n, outage in known]
    if not starts or not horizon:
        return problems
    as_start: TypeAdapter[datetime | time] = TypeAdapter(MomentOrTime)
    for key, start in starts:
        way_out = "Start the outage within it" if key.endswith("start") else "Move the failure into it"
        try:
            seconds_into(horizon, as_start.validate_python(start), key, f"{way_out}, or remove it.")
        except ValidationError:
            continue
        except InputError as error:
            problems.append(str(error))
    return problems


def cuts(outages: Iterable[tuple[str, Outage | Period]], horizon: Horizon, source: str) -> tuple[Cut, ...]:
    """The slots that checked outages touch, given with their sites. Outages of one site that meet become one."""
    spans = []
    for site, outage in outages:
        start_s = seconds_into(horizon, outage.start, site)
        warn_of_several_days(outage.start, horizon, f"{source}: the outage of {site}")
        end_slot = math.ceil(round(start_s + 60 * outage.minutes, 6) / horizon.slot_s)
        spans.append(Cut(site, start_s // horizon.slot_s, min(end_slot, horizon.slots)))
    merged: list[Cut] = []
    for cut in sorted(spans):
        if merged and merged[-1].site == cut.site and cut.first_slot <= merged[-1].end_slot:
            merged[-1] = merged[-1]._replace(end_slot=max(cut.end_slot, merged[-1].end_slot))
        else:
            merged.append(cut)
    return tuple(merged)


def failures(spec: Spec, horizon: Horizon, source: str) -> tuple[tuple[int, str], ...]:
    """The slot and the UAV of each named failure, in order of time."""
    if not spec.disturbances or not spec.disturbances.failures:
        return ()
    uavs, found = spec.uav_ids, []
    lookup, problems = id_lookup(uavs), list[str]()
    for failure in spec.disturbances.failures:
        if uav := find_id(failure.uav, lookup):
            warn_of_several_days(failure.at, horizon, f"{source}: the failure of {uav}")
            found.append((seconds_into(horizon, failure.at, uav) // horizon.slot_s, uav))
        else:
            hint = which_uav(failure.uav, uavs) if len(problems) < MOST_PROBLEMS_SHOWN else ""
            problems.append(f"disturbances.failures names {show(failure.uav)}, which is no UAV. {hint}")
    if problems:
        raise InputError.listing(source, problems)
    return tuple(sorted(found))
