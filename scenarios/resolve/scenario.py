"""From raw tables to a Scenario, gathering every problem on the way."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from scenarios.disturbances import Disturbances
from scenarios.errors import InputError, show, warn
from scenarios.geo import to_metres
from scenarios.horizon import Horizon, build_horizon
from scenarios.overrides import put
from scenarios.resolve.outages import cuts, outage_problems
from scenarios.resolve.series import Context, Floats, Kind, resolve_series
from scenarios.resolve.solar import resolve_solar
from scenarios.scenario import Scenario, read_only
from scenarios.schema.consistency import entries, inconsistencies
from scenarios.schema.disturbances import DisturbanceSpec, Draw
from scenarios.schema.messages import describe
from scenarios.schema.series import Solar
from scenarios.schema.spec import Location, Place, Spec, Time

MOST_RECORDS = 30_000_000
"""Slots × (UAVs + sites + areas + links): the rows that a run has to hold."""
_MOST_REAL_KW_PER_KWP = 1.5


def resolve(document: dict[str, Any], source: str, folder: Path) -> Scenario:
    """Check `document`. Messages start with `source`, and relative paths at `folder`."""
    problems = inconsistencies(document)
    try:
        spec = Spec.model_validate(document)
    except ValidationError as error:
        problems = describe(error, document) + problems + _misfits(document)
        raise InputError.listing(source, problems) from None
    try:
        horizon = build_horizon(spec.time)
        _check_size(spec, horizon)
    except InputError as error:
        raise InputError.listing(source, [*problems, str(error), *outage_problems(document, None)]) from None
    problems += outage_problems(document, horizon)
    context = Context(horizon, spec.location, spec.prices.currency, folder)

    def attempt(read: Callable[..., Floats], *arguments: Any) -> Floats:
        try:
            return read(*arguments, context)
        except InputError as error:
            problems.append(str(error))
            return np.zeros(horizon.slots)

    def series(stated: Any, key: str, kind: Kind) -> Floats:
        return read_only(attempt(resolve_series, stated, key, kind))

    sun = read_only(attempt(resolve_solar, spec.solar, "solar"))
    site_sun = [
        attempt(_site_solar, spec.solar, site.solar, f"sites.{site.id}.solar") if site.solar else sun
        for site in spec.sites
    ]
    scenario = Scenario(
        spec=spec,
        horizon=horizon,
        buy_per_kwh=series(spec.prices.buy, "prices.buy", "price"),
        sell_per_kwh=series(spec.prices.sell, "prices.sell", "price"),
        throughput_price=series(spec.prices.throughput, "prices.throughput", "throughput"),
        kw_per_kwp=sun,
        site_kw_per_kwp=read_only(np.column_stack(site_sun)),
        weight=read_only(np.column_stack([series(a.weight, f"areas.{a.id}.weight", "weight") for a in spec.areas])),
        site_xy_m=read_only([_position_m(site, spec.location) for site in spec.sites]),
        area_xy_m=read_only([_position_m(area, spec.location) for area in spec.areas]),
        notes=tuple(dict.fromkeys(context.notes)),
        document=document,
        folder=folder,
    )
    if spec.disturbances:
        known_notes = len(context.notes)
        stated_sun = spec.disturbances.solar_factor
        # Like a weight, a factor has no unit and is never negative.
        real_sun = (
            stated_sun if isinstance(stated_sun, Draw) else series(stated_sun, "disturbances.solar_factor", "weight")
        )
        notes = tuple(note for note in dict.fromkeys(context.notes[known_notes:]) if note not in scenario.notes)
        if not problems:
            disturbances = _disturbances(spec.disturbances, real_sun, notes, horizon, source)
            scenario = replace(scenario, disturbances=disturbances, notes=scenario.notes + notes)
    if problems:
        raise InputError.listing(source, problems)
    if (peak := float(scenario.site_kw_per_kwp.max())) > _MOST_REAL_KW_PER_KWP:
        warn(
            f"{source}: solar.kw_per_kwp reaches {show(peak)}, but panels give about 1 kW per kWp at most. It is "
            "multiplied by each site's pv_kwp. If it is in watts, or for a whole array, divide it."
        )
    if (margin := spec.uav.planning_margin) > 1:
        warn(
            f"{source}: uav.planning_margin is {show(margin)}, so planners assume {show(1 + margin)} times the "
            "nominal flight energy. For 20% more, write 0.2."
        )
    return scenario


def _disturbances(
    spec: DisturbanceSpec, sun: Floats | Draw, notes: tuple[str, ...], horizon: Horizon, source: str
) -> Disturbances:
    for key, factor in (("flight_energy_factor", spec.flight_energy_factor), ("solar_factor", sun)):
        if (most := max(factor.mean, factor.sd) if isinstance(factor, Draw) else float(np.max(factor))) >= 5:
            warn(
                f"{source}: disturbances.{key} has {show(most)}, which is read as a multiple, not as a percentage. "
                f"For {show(most)}%, write {most / 100:g}."
            )
    outages = cuts(spec.outages, horizon, source)
    return Disturbances(sun, spec.flight_energy_factor, spec.uav_failures_per_day, outages, notes)


def _check_size(spec: Spec, horizon: Horizon) -> None:
    uavs = 2 * len(spec.areas) if spec.fleet.size is None else spec.fleet.size
    things = uavs + len(spec.sites) + sum(1 + len(area.links) for area in spec.areas)
    if horizon.slots * things > MOST_RECORDS:
        raise InputError(
            f"{horizon.slots:,} slots × {things:,} UAVs, sites, areas and links is past the limit of "
            f"{MOST_RECORDS:,}. Lower time.slots or fleet.size, or sweep over days."
        )


def _misfits(document: dict[str, Any]) -> list[str]:
    """What does not fit the horizon, found although the schema has other faults."""
    try:
        horizon = build_horizon(Time.model_validate(document.get("time")))
    except ValidationError:
        return outage_problems(document, None)
    except InputError as error:
        return [str(error), *outage_problems(document, None)]
    return _wrong_lengths(document, horizon) + outage_problems(document, horizon)


def _wrong_lengths(document: dict[str, Any], horizon: Horizon) -> list[str]:
    holders = [(name, document.get(name)) for name in ("prices", "solar", "disturbances")]
    holders += [(f"areas.{area.get('id')}", area) for area in entries(document, "areas")]
    holders += [(f"sites.{site.get('id')}.solar", site.get("solar")) for site in entries(document, "sites")]
    return [
        f"{name}.{key} has {len(table[key])} values, but the horizon has {horizon.slots} slots. Give one a slot."
        for name, table in holders
        for key in ("buy", "sell", "throughput", "kw_per_kwp", "weight", "solar_factor")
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
