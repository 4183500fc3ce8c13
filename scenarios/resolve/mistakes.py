"""Warnings about settings that are valid, but probably mistakes."""

from collections.abc import Iterator

import numpy as np

from scenarios.errors import show
from scenarios.scenario import Scenario
from scenarios.schema.disturbances import Draw

_MOST_REAL_KW_PER_KWP = 1.5
_MOST_REAL_LOAD_KW = 100.0


def likely_mistakes(scenario: Scenario) -> Iterator[str]:
    """A warning's text for each setting that is valid but probably not meant, such as a price in the wrong unit."""
    yield from _wrong_units(scenario)
    yield from _missing_prices(scenario)
    spec = scenario.spec
    typed_wind = spec.wind and spec.wind.speed_m_s is not None and spec.sources is None
    if typed_wind and spec.uav.max_wind_m_s is None and spec.uav.max_airspeed_m_s is None:
        yield "wind.speed_m_s changes nothing without uav.max_wind_m_s, the wind that grounds the fleet. Add that."
    if scenario.fleet_size and scenario.grounded.all():
        assert scenario.wind_aloft_m_s is not None
        yield (
            f"the wind at {spec.uav.altitude_m:g} m is never under {scenario.wind_aloft_m_s.min():.1f} m/s, above "
            f"uav.max_wind_m_s ({show(spec.uav.max_wind_m_s)}), so nothing can fly. If it is in km/h, divide it by 3.6."
        )


def _wrong_units(scenario: Scenario) -> Iterator[str]:
    if real := scenario.disturbances:
        for key, factor in (("flight_energy_factor", real.flight_energy_factor), ("solar_factor", real.solar_factor)):
            if (most := max(factor.mean, factor.sd) if isinstance(factor, Draw) else float(np.max(factor))) >= 5:
                yield (
                    f"disturbances.{key} has {show(most)}, which is read as a multiple, not as a percentage. "
                    f"For {show(most)}%, write {most / 100:g}."
                )
    if (peak := float(scenario.site_kw_per_kwp.max())) > _MOST_REAL_KW_PER_KWP:
        yield (
            f"solar.kw_per_kwp reaches {show(peak)}, but panels give about 1 kW per kWp at most. It is "
            "multiplied by each site's pv_kwp. If it is in watts, or for a whole array, divide it."
        )
    if (margin := scenario.spec.uav.planning_margin) > 1:
        yield (
            f"uav.planning_margin is {show(margin)}, so planners assume {show(1 + margin)} times the "
            "nominal flight energy. For 20% more, write 0.2."
        )
    load_kw, site = max((float(scenario.series["sites", site, "load_kw"].max()), site) for site in scenario.sites)
    if load_kw > _MOST_REAL_LOAD_KW:
        yield f"sites.{site}.load_kw reaches {show(load_kw)}, but a mast draws a few kW. If it is in watts, divide it."


def _missing_prices(scenario: Scenario) -> Iterator[str]:
    power, boundary = scenario.power, scenario.spec.fleet.boundary
    may_go_dark = np.array(~power.must_run.all(axis=0))
    for cut in scenario.disturbances.cuts if scenario.disturbances else ():
        site = scenario.sites.index(cut.site)
        may_go_dark[site] |= power.load_kwh[cut.first_slot : cut.end_slot, site].any()
    may_go_dark |= scenario.backhaul.cut.any(axis=0)
    if real := scenario.disturbances:
        may_go_dark |= scenario.during([*real.cell_cuts, *real.backhaul_cuts]).any(axis=0)
    if may_go_dark.any() and not scenario.series["prices", "unserved"].any():
        yield (
            f"the cell at {scenario.sites[int(may_go_dark.argmax())]} may go dark, but prices.unserved is 0, so "
            "planners do not mind who has no service. Set it to the cost of a person-hour without any."
        )
    refills = boundary == "refill" or (boundary == "closed" and power.battery_kwh.any())
    if refills and scenario.refill_per_kwh < (sell := float(scenario.sell_per_kwh.max())):
        stated = "" if scenario.spec.prices.refill is not None else " (the highest buy price)"
        yield (
            f"prices.refill is {show(scenario.refill_per_kwh)}{stated}, under a sell price of {show(sell)}, so a plan "
            f"gains by ending with empty batteries. Set it to {show(sell)} or more."
        )
