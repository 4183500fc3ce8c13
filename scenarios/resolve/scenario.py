"""From raw tables to a Scenario, gathering every problem on the way."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from scenarios.arrays import read_only
from scenarios.disturbances import Disturbances
from scenarios.errors import InputError, show, warn
from scenarios.geo import to_metres
from scenarios.horizon import Horizon, build_horizon
from scenarios.overrides import put
from scenarios.reach import flight_problems
from scenarios.resolve.crews import crew_problems, resolve_drive_minutes, unlikely_drives
from scenarios.resolve.mistakes import likely_mistakes
from scenarios.resolve.outages import cuts, failures, known_cuts, outage_problems, resolve_alarms
from scenarios.resolve.series import Context, Floats, resolve_series, weather_wind_m_s
from scenarios.resolve.solar import resolve_solar
from scenarios.scenario import Scenario
from scenarios.schema.consistency import entries, inconsistencies
from scenarios.schema.messages import describe
from scenarios.schema.operations import SPAN_KEYS, WIND_SHEAR, Wind
from scenarios.schema.series import Solar
from scenarios.schema.spec import Location, Place, Spec, Time
from scenarios.series_keys import SERIES, WIND, Key, stated_series

MOST_RECORDS = 30_000_000
"""Slots × (UAVs + sites + areas + links): the rows that a run has to hold."""


def resolve(document: dict[str, Any], source: str, folder: Path) -> Scenario:
    """Check `document`. Messages start with `source`, and relative paths at `folder`."""
    problems = inconsistencies(document)
    try:
        spec = Spec.model_validate(document)
    except ValidationError as error:
        problems = describe(error, document) + problems + _misfits(document, source)
        raise InputError.listing(source, problems) from None
    try:
        horizon = build_horizon(spec.time)
        _check_size(spec, horizon)
    except InputError as error:
        raise InputError.listing(source, [*problems, str(error)]) from None
    problems += [*outage_problems(document, horizon, source), *crew_problems(spec)]
    wind, uav = spec.wind or Wind(), spec.uav
    limit_m_s = uav.max_wind_m_s and uav.max_wind_m_s * (wind.height_m / max(uav.altitude_m, 1e-9)) ** WIND_SHEAR
    states_height = "height_m" in wind.model_fields_set
    context = Context(horizon, spec.location, spec.prices.currency, folder, wind.height_m, limit_m_s, states_height)

    def attempt(read: Callable[..., Floats], *arguments: Any) -> Floats:
        try:
            return read(*arguments, context)
        except InputError as error:
            problems.append(str(error))
            return np.zeros(horizon.slots)

    try:
        alarms = resolve_alarms(spec, context)
    except InputError as error:
        problems.append(str(error))
    try:
        drive_minutes = resolve_drive_minutes(spec, context)
    except InputError as error:
        problems.append(str(error))
    sun = read_only(attempt(resolve_solar, spec.solar, "solar"))
    site_sun = [
        attempt(_site_solar, spec.solar, site.solar, f"sites.{site.id}.solar") if site.solar else sun
        for site in spec.sites
    ]
    series: dict[Key, Floats] = {}
    forecast_notes: list[str] = []
    for key, kind, stated in stated_series(spec):
        series[key] = read_only(attempt(resolve_series, stated, ".".join(key), kind))
        if key[0] != "disturbances" and len(context.notes) > len(forecast_notes):
            forecast_notes = list(context.notes)
    if WIND not in series and not problems:
        if (wind_m_s := weather_wind_m_s(spec.solar, context)) is not None:
            series[WIND] = read_only(wind_m_s)
        else:
            limits = {f"equipment.{each.id}.cell": each.cell.max_wind_m_s for each in spec.equipment if each.cell}
            problems += [
                f"{table}.max_wind_m_s is {show(limit)}, but the scenario has no wind. Give "
                "wind.speed_m_s, or a solar.weather file with a column of wind speed, or remove the limit."
                for table, limit in ({"uav": spec.uav.max_wind_m_s} | limits).items()
                if limit is not None
            ]
    if problems:
        raise InputError.listing(source, problems)
    disturbances = None
    if spec.disturbances:
        notes = tuple(note for note in dict.fromkeys(context.notes) if note not in forecast_notes)
        real_sun: Any = series.get(("disturbances", "solar_factor"), spec.disturbances.solar_factor)
        unforeseen = {
            cause: cuts(((span.site, span) for span in getattr(spec.disturbances, key)), horizon, source)
            for cause, key in SPAN_KEYS.items()
        }
        disturbances = Disturbances(
            real_sun,
            spec.disturbances.flight_energy_factor,
            spec.disturbances.uav_failures_per_day,
            unforeseen["power"],
            notes,
            failures(spec, horizon, source),
            unforeseen["damage"],
            unforeseen["backhaul"],
        )
    scenario = Scenario(
        spec=spec,
        horizon=horizon,
        buy_per_kwh=series["prices", "buy"],
        sell_per_kwh=series["prices", "sell"],
        throughput_price=series["prices", "throughput"],
        kw_per_kwp=sun,
        site_kw_per_kwp=read_only(np.column_stack(site_sun)),
        weight=read_only(np.column_stack([series["areas", area.id, "weight"] for area in spec.areas])),
        site_xy_m=read_only([_position_m(site, spec.location) for site in spec.sites]),
        area_xy_m=read_only([_position_m(area, spec.location) for area in spec.areas]),
        notes=tuple(dict.fromkeys(context.notes)),
        document=document,
        folder=folder,
        disturbances=disturbances,
        series=series,
        alarms=alarms,
        drive_minutes=drive_minutes,
        assumptions=tuple(dict.fromkeys([*spec.notes, *context.assumptions])),
        **known_cuts(spec, alarms, horizon, source),
    )
    if problems := list(flight_problems(scenario)):
        raise InputError.listing(source, problems)
    for text in (*likely_mistakes(scenario), *unlikely_drives(scenario)):
        warn(f"{source}: {text}")
    return scenario


def _check_size(spec: Spec, horizon: Horizon) -> None:
    things = (
        spec.fleet_size + len(spec.sites) + sum(1 + max(len(area.links), len(area.reach or ())) for area in spec.areas)
    )
    things += len(spec.crews) + len(spec.equipment) * (len(spec.sites) + len(spec.areas)) // 8
    if horizon.slots * things > MOST_RECORDS:
        raise InputError(
            f"{horizon.slots:,} slots × {things:,} UAVs, sites, areas and links is past the limit of "
            f"{MOST_RECORDS:,}. Lower time.slots or fleet.size."
        )


def _misfits(document: dict[str, Any], source: str) -> list[str]:
    """What does not fit the horizon, found although the schema has other faults."""
    try:
        horizon = build_horizon(Time.model_validate(document.get("time")))
    except ValidationError:
        return []
    except InputError as error:
        return [str(error)]
    return _wrong_lengths(document, horizon) + outage_problems(document, horizon, source)


def _wrong_lengths(document: dict[str, Any], horizon: Horizon) -> list[str]:
    holders = [(name, document.get(name), keys) for name, keys in SERIES.items()]
    for name in ("sites", "areas", "crews"):
        holders += [(f"{name}.{place.get('id')}", place, SERIES[name]) for place in entries(document, name)]
    suns = [(f"sites.{site.get('id')}.solar", site.get("solar")) for site in entries(document, "sites")]
    holders += [(name, table, {"kw_per_kwp": "solar"}) for name, table in (("solar", document.get("solar")), *suns)]
    return [
        f"{name}.{key} has {len(table[key])} values, but the horizon has {horizon.slots} slots. Give one a slot."
        for name, table, keys in holders
        for key in keys
        if isinstance(table, dict) and isinstance(table.get(key), list) and len(table[key]) != horizon.slots
    ]


def _site_solar(shared: Solar, own: Solar, key: str, context: Context) -> Floats:
    merged = shared.stated()
    for name, value in own.stated().items():
        put(merged, name, value)
    try:
        solar = Solar.model_validate(merged)
    except ValidationError as error:
        raise InputError(f"{key}, laid over [solar], {error.errors()[0]['ctx']['error']}") from None
    return resolve_solar(solar, key, context)


def _position_m(place: Place, origin: Location) -> tuple[float, float]:
    if place.latitude is None or place.longitude is None:
        return place.x_m or 0.0, place.y_m or 0.0
    x_m, y_m = to_metres((origin.latitude, origin.longitude), place.latitude, place.longitude)
    return float(x_m), float(y_m)
