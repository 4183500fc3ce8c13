"""Lay a scenario's outages, known and unforeseen, and its named failures onto its slots."""

import math
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from typing import Any

from pydantic import TypeAdapter, ValidationError

from scenarios.disturbances import Cut
from scenarios.errors import MOST_PROBLEMS_SHOWN, InputError, show, warn
from scenarios.horizon import Horizon, outside_horizon, seconds_into, span_seconds, warn_of_several_days
from scenarios.inline import as_stated
from scenarios.readers.context import Context
from scenarios.schema.consistency import entries, section
from scenarios.schema.ids import find_id, id_lookup, which_uav
from scenarios.schema.operations import MOST_ALARMS, MOST_OUTAGES, SPAN_KEYS, Alarm, Span
from scenarios.schema.series import AlarmFile
from scenarios.schema.spec import Spec
from scenarios.schema.times import MomentOrTime

_WEEK_S = 7 * 86_400


def outage_problems(document: dict[str, Any], horizon: Horizon, source: str) -> list[str]:
    """Faults in the times of spans and failures. Read from the raw tables, to be reported beside the schema's own.

    A typed span that misses the horizon draws a warning, since a horizon may be a part of a storm. It is taken for a
    wrong date if all do, or if it starts over a week after the horizon. A table of alarms may cover any time.
    """
    problems: list[str] = []
    missing: dict[str, bool] = {}
    touched, horizon_s = False, horizon.slots * horizon.slot_s
    for key, span in _spans(document):
        try:
            start_s, end_s = span_seconds(horizon, span, key)
        except InputError as error:
            problems.append(str(error))
            continue
        if start_s < horizon_s and end_s > 0:
            touched = True
        elif not key.startswith("outages"):
            missing[outside_horizon(span.start, horizon, f"{key}.start")] = start_s > horizon_s + _WEEK_S
    problems += [
        f"{text} Start the outage within it, or remove it." for text, far in missing.items() if far or not touched
    ]
    if missing and not problems:
        others = f", nor do{'es' * (len(missing) == 2)} {len(missing) - 1:,} more" * (len(missing) > 1)
        warn(f"{source}: {next(iter(missing))} That outage changes nothing{others}.")
    as_moment: TypeAdapter[datetime | time] = TypeAdapter(MomentOrTime)
    for failure in entries(section(document, "disturbances"), "failures")[:MOST_OUTAGES]:
        key = f"disturbances.failures.{failure.get('uav', '*')}.at"
        try:
            at = as_moment.validate_python(failure.get("at"))
            seconds_into(horizon, at, key, "Move the failure into it, or remove it.")
        except ValidationError:
            continue
        except InputError as error:
            problems.append(str(error))
    return problems


def _spans(document: dict[str, Any]) -> Iterator[tuple[str, Span]]:
    """Each span that has a well-formed start, with its key."""
    tables = [(f"outages[{n}]", alarm) for n, alarm in enumerate(entries(document, "outages")[:MOST_ALARMS])]
    for name in SPAN_KEYS.values():
        unforeseen = entries(section(document, "disturbances"), name)[:MOST_OUTAGES]
        tables += [(f"disturbances.{name}.{span.get('site', '*')}", span) for span in unforeseen]
        for site in entries(document, "sites"):
            known = enumerate(entries(site, name)[:MOST_OUTAGES])
            tables += [(f"sites.{site.get('id')}.{name}[{n}]", span) for n, span in known]
    for kind in ("sites", "areas"):
        for place in entries(document, kind):
            closures = enumerate(entries(place, "road_outages")[:MOST_OUTAGES])
            tables += [(f"{kind}.{place.get('id')}.road_outages[{n}]", span) for n, span in closures]
    for key, table in tables:
        for names in (Span.model_fields, ["start"]):
            try:
                yield key, Span.model_validate({name: table[name] for name in names if name in table})
                break
            except ValidationError:
                continue


def resolve_alarms(spec: Spec, context: Context) -> tuple[Alarm, ...]:
    """The rows of the top-level `outages`, as they are listed or as its file has them."""
    if not isinstance(spec.outages, AlarmFile):
        return spec.outages or ()
    # pandas and Arrow are slow to import, and most scenarios name no file.
    from scenarios.readers.alarms import read_alarms

    try:
        rows = read_alarms(spec.outages, [site.id for site in spec.sites], context)
        return tuple(
            Alarm(site=site, cause=cause, start=as_stated(start), end=end and as_stated(end))
            for site, cause, start, end in rows
        )
    except InputError as error:
        raise InputError(f"outages: {error}") from None
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"outages: a row's {fault['loc'][0]} is {fault['input']}, {fault['ctx']['error']}") from None


def known_cuts(spec: Spec, alarms: Iterable[Alarm], horizon: Horizon, source: str) -> dict[str, tuple[Cut, ...]]:
    """Under `road_outages` and each of `SPAN_KEYS`' keys, the places' own spans and the alarms of that cause."""
    spans = {key: [(site.id, span) for site in spec.sites for span in getattr(site, key)] for key in SPAN_KEYS.values()}
    spans["road_outages"] = [(place.id, span) for place in (*spec.sites, *spec.areas) for span in place.road_outages]
    for alarm in alarms:
        spans[SPAN_KEYS.get(alarm.cause, "road_outages")].append((alarm.site, alarm))
    return {key: cuts(each, horizon, source) for key, each in spans.items()}


def cuts(outages: Iterable[tuple[str, Span]], horizon: Horizon, source: str) -> tuple[Cut, ...]:
    """The slots that checked spans touch, given with their sites. Those of one site that meet become one."""
    spans = []
    for site, outage in outages:
        start_s, end_s = span_seconds(horizon, outage)
        warn_of_several_days(outage.start, horizon, f"{source}: the outage of {site}")
        first_slot = max(0, int(start_s // horizon.slot_s))
        if first_slot < (end_slot := math.ceil(min(end_s / horizon.slot_s, horizon.slots))):
            spans.append(Cut(site, first_slot, end_slot))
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
