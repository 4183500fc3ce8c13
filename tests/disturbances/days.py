"""Small towns, plans of every shape, and the checks that every flown day must pass."""

import random
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

import hovercell
from hovercell import Grant, Limits, Plan, Problem, Step
from hovercell.runs.execute import Planned, execute, execute_seeds
from scenarios.load import load

TABLES = ("uavs", "sites", "areas", "cells")
TOLERANCE_WH = 0.001


def town(overrides=None, **disturbances):
    """Three sites in a row. `mid` is in range of all, `west` of s1 alone, `east` of s3 alone and `far` of none.

    In nominal Wh: s1 to `mid` takes 82.412, and a slot over it 76.737 of hover and 33.333 for the cell. From there,
    s2 is the nearest at 69.642, s1 takes 69.332 and s3 is the cheapest at 62.795. Each site's panels give 100 a slot.
    """

    def area(name, x_m, y_m, *sites):
        links = [{"site": site, "bandwidth_mhz": 1.0, "spectral_efficiency": 1.0 + y_m / 1000} for site in sites]
        return {"id": name, "x_m": x_m, "y_m": y_m, "links": links}

    document = {
        "time": {"start": "2025-06-21T10:00", "timezone": "Europe/Rome", "slots": 24},
        "location": {"latitude": 42, "longitude": 12},
        "fleet": {"size": 1},
        "prices": {"buy": 0.2, "sell": 0.05, "throughput": 0.01},
        "solar": {"kw_per_kwp": 0.3},
        "sites": [{"id": f"s{n + 1}", "x_m": x_m, "y_m": 0, "pv_kwp": 2} for n, x_m in enumerate((0, 900, 2000))],
        "areas": [
            area("mid", 500, 0, "s1", "s2"),
            area("west", -1000, 100, "s1"),
            area("east", 3000, 200, "s2", "s3"),
            area("far", 9000, 300, "s1", "s3"),
        ],
    }
    return load(document | ({"disturbances": disturbances} if disturbances else {}), overrides)


def fly(scenario, plan, seed=0):
    return execute(scenario, Planned("plan", {}, Limits(), plan), seed)


def fly_days(scenario, plan, days):
    return execute_seeds(scenario, Planned("plan", {}, Limits(), plan), range(days))


def fly_sorties(scenario, *sorties, **keywords):
    """Fly a plan that is feasible as planned, and check the day against every rule."""
    result = fly(scenario, plan_of(scenario, *sorties, **keywords))
    assert_sound(result)
    return result


def plan_of(scenario, *sorties, **keywords):
    return hovercell.plan_from_sorties(Problem(scenario), [hovercell.Sortie(*s) for s in sorties], **keywords)


def story(result):
    """Each event's slot, kind, UAV and place."""
    events = result.events.astype(object).where(result.events.notna(), None)
    return list(events[["slot", "event", "uav", "place"]].itertuples(index=False, name=None))


def actions(result, uav="u1"):
    """A letter a slot: . parked, r on a pad, m flying and C covering."""
    return "".join(result.uavs[result.uavs.uav == uav].action.map({"STAY": ".", "REC": "r", "MOV": "m", "COV": "C"}))


def column(table, name, **where):
    ((key, value),) = where.items()
    return table[table[key] == value][name].tolist()


def outage(site, start, minutes):
    return {"site": site, "start": start, "minutes": minutes}


def wandering_plan(scenario, seed):
    """A feasible plan with ferries, changes of site, partial, empty and late charges, and any grants."""
    problem, chance = Problem(scenario), random.Random(seed)
    taken, missions = Counter(), {}
    for uav in problem.uavs:
        for _ in range(30):
            if steps := _wander(problem, chance, taken):
                missions[uav] = steps
                taken.update((step.slot, step.origin) for step in steps if step.action in ("REC", "COV"))
                break
    plan = Plan(missions, sells=chance.random() < 0.8)
    return plan if chance.random() < 0.4 else replace(plan, grants=_grants(scenario, taken, chance))


def _wander(problem, chance, taken):
    pads = dict(zip(problem.sites, problem.pads, strict=True))
    here = chance.choice(problem.sites if problem.closed else problem.sites + problem.areas)
    level_wh, steps = problem.battery_wh, []
    for slot in range(problem.slots):
        winding_down = problem.closed and slot >= max(2, problem.slots - 7)
        away = [place for place in problem.graph[here] if place != here]
        charge_wh = 0.0
        if here in problem.areas:
            spare_wh = level_wh - problem.reserve_wh - problem.energy_wh("COV", here, here)
            covers = not taken[slot, here] and spare_wh > 70 and not winding_down and chance.random() < 0.85
            if not covers and not away:
                return None
            action, to = ("COV", here) if covers else ("MOV", chance.choice(away))
        elif not winding_down and level_wh > 400 and chance.random() < 0.5:
            action, to = "MOV", chance.choice(away)
        elif (pads[here] is None or taken[slot, here] < pads[here]) and (winding_down or chance.random() < 0.7):
            action, to = "REC", here
            share = 1 if winding_down else chance.choice([0, 1, 1, chance.random()])
            charge_wh = share * max(0.0, min(problem.slot_charge_wh, problem.battery_wh - level_wh))
        else:
            action, to = "STAY", here
        level_wh += charge_wh - problem.energy_wh(action, here, to)
        if level_wh < problem.reserve_wh:
            return None
        steps.append(Step(slot, action, here, to, charge_wh))
        here = to
    return None if problem.closed and level_wh < problem.battery_wh - 1e-6 else steps


def _grants(scenario, taken, chance):
    grants = []
    for slot in range(scenario.horizon.slots):
        for site in scenario.sites:
            linked = [area.id for area in scenario.spec.areas if any(link.site == site for link in area.links)]
            takers = [area for area in linked if not taken[slot, area]]
            released_mhz = len(linked) - len(takers)
            grants += [Grant(slot, site, area, chance.choice([1, 0.5]) * released_mhz / len(takers)) for area in takers]
    return grants


def assert_same_tables(one, other):
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name), check_exact=True)


def assert_sound(result):
    """Every rule but `boundary`, worked out afresh from the tables."""
    scenario, uavs, sites, areas = result.scenario, result.uavs, result.sites, result.areas
    aircraft = scenario.spec.uav
    assert result.violations == []

    assert uavs.battery_wh.between(aircraft.reserve_wh - TOLERANCE_WH, aircraft.battery_wh + TOLERANCE_WH).all()
    before = uavs.groupby("uav")[["battery_wh", "destination"]].shift()
    np.testing.assert_allclose(
        uavs.battery_wh, before.battery_wh.fillna(aircraft.battery_wh) + uavs.charge_wh - uavs.used_wh, atol=1e-9
    )
    assert (before.destination == uavs.origin)[uavs.slot > 0].all()
    assert uavs.charge_wh.between(0, aircraft.charge_w * scenario.horizon.slot_hours + TOLERANCE_WH).all()

    on_pads = uavs[uavs.action == "REC"].groupby(["origin", "slot"]).charge_wh.agg(["size", "sum"])
    on_pads = on_pads.reindex(pd.MultiIndex.from_frame(sites[["site", "slot"]]), fill_value=0)
    pads = sites.site.map({site.id: np.inf if site.pads is None else site.pads for site in scenario.spec.sites})
    assert (on_pads["size"].to_numpy() <= pads).all()
    np.testing.assert_allclose(sites.charged_kwh, on_pads["sum"] / 1000, atol=1e-9)
    np.testing.assert_allclose(
        sites.solar_kwh + sites.bought_kwh, sites.charged_kwh + sites.sold_kwh + sites.curtailed_kwh, atol=1e-9
    )

    covering = uavs[uavs.action == "COV"]
    assert not covering.duplicated(["slot", "origin"]).any()
    assert len(covering) == areas.covered.sum()
    assert (areas.granted_mhz[areas.covered] == 0).all()
    assert (result.cells.granted_mhz <= result.cells.released_mhz + 1e-9).all()
    links_mhz = {area.id: sum(link.bandwidth_mhz for link in area.links) for area in scenario.spec.areas}
    np.testing.assert_allclose(result.cells.released_mhz.sum(), sum(map(links_mhz.get, covering.origin)))

    problem = Problem(scenario)
    stranded = [area for area in problem.areas if not problem.sites_in_range(area)]
    for _, failure in result.events[result.events.event == "failure"].iterrows():
        later = uavs[(uavs.uav == failure.uav) & (uavs.slot > failure.slot) & ~uavs.origin.isin(stranded)]
        assert (later.action == "STAY").all()

    earned = areas.throughput_revenue.sum() + sites.energy_balance.sum() - result.summary["refill_cost"]
    np.testing.assert_allclose(result.objective, earned, atol=1e-9)
