"""Random plans and disturbances for scenarios with every key, and an audit that does without the simulator's own."""

import random
from collections import Counter

import numpy as np
from hypothesis import strategies as st
from pytest import approx

from hovercell import Dispatch, Plan, Problem, Step
from scenarios.load import load
from sim.simulation import simulate
from tests.restoration.oracle import assert_service_is_best, by_slot

DISTURBANCES = st.fixed_dictionaries(
    {
        "flight_energy_factor": st.sampled_from([{"mean": 1.3, "sd": 0.5}, 1.2, 0.8, 4]),
        "solar_factor": st.sampled_from([0.3, {"mean": 1, "sd": 0.5}, 2]),
        "uav_failures_per_day": st.sampled_from([10, 0, 60]),
    }
)


def disturbed(scenario, disturbances):
    """The scenario with these disturbances, and unforeseen outages at its first site."""
    outage = {"site": "s0", "start": scenario.horizon.time(scenario.horizon.slots // 3), "minutes": 60}
    outages = {"outages": [outage]}
    if scenario.uses_restoration_keys:
        outages["cell_outages"] = [
            outage | {"start": scenario.horizon.time(scenario.horizon.slots // 2), "minutes": 20}
        ]
        outages["backhaul_outages"] = [{"site": "s0", "start": scenario.horizon.time(3 * scenario.horizon.slots // 4)}]
    return load(scenario, {"disturbances": disturbances | outages})


def random_plan(scenario, seed):
    """A feasible plan with ferries, changes of site and partial charges, and in half the cases a stated dispatch."""
    problem, draws = Problem(scenario), random.Random(seed)
    missions = {}
    for uav in problem.start.uavs:
        for _ in range(6):
            taken = Counter(
                (step.slot, step.origin) for steps in missions.values() for step in steps if step.action == "COV"
            )
            trial = missions | {uav.id: _wander(problem, uav, draws, taken)}
            if problem.score(Plan(trial)).feasible:
                missions = trial
                break
    plan = Plan(missions, sells=draws.random() < 0.8)
    if draws.random() < 0.5:
        return plan
    # The backup rule's dispatch with the generators turned up is one that no rule of thumb would choose.
    logs, power = simulate(scenario, plan), problem.power
    more_kwh = np.minimum(power.generator_kwh - logs.generated_kwh, logs.bought_kwh)
    more_kwh = np.minimum(more_kwh, logs.fuel_kwh()[-1] / problem.slots)
    columns = logs.battery_kwh, logs.generated_kwh + more_kwh, logs.cell_on
    rows = [
        Dispatch(slot, site, *(column[slot, index].item() for column in columns))
        for slot in range(problem.slots)
        for index, site in enumerate(problem.sites)
    ]
    return Plan(missions, sells=plan.sells, dispatch=rows)


def _wander(problem, uav, draws, taken):
    steps, level_wh = [], uav.battery_wh
    here = uav.place or draws.choice(problem.bases if problem.closed else problem.bases + problem.areas)

    def take(action, origin, to, slots=1, charge_wh=0.0):
        nonlocal level_wh, here
        whole = problem.flight_slots(origin, to) if action == "MOV" else 1
        level_wh += charge_wh - problem.energy_wh(action, origin, to) * slots / whole
        steps.extend([Step(len(steps) + n, action, origin, to, charge_wh) for n in range(slots)])
        here = to

    def fits(origin, to, after):
        end = len(steps) + problem.flight_slots(origin, to)
        return end + after <= problem.slots and problem.max_airborne[len(steps) : end + after].all()

    if uav.origin:
        take("MOV", uav.origin, uav.place, uav.slots_left)
    while (slot := len(steps)) < problem.slots:
        near = [place for place in problem.graph[here] if place != here]
        if here in problem.areas:
            back_wh = max((problem.energy_wh("MOV", here, site) for site in near), default=0)
            spare_wh = level_wh - problem.reserve_wh - problem.energy_wh("COV", here, here) - back_wh
            in_time = not problem.closed or all(fits(here, site, 2) for site in near)
            owed = any(step.action == "MOV" for step in steps[max(0, slot - problem.min_cover_slots) :])
            if not near or (spare_wh > 0 and in_time and not taken[slot, here] and (owed or draws.random() < 0.8)):
                take("COV", here, here)
            else:
                take("MOV", here, site := draws.choice(near), problem.flight_slots(here, site))
        elif near and level_wh > 0.7 * problem.battery_wh and draws.random() < 0.5:
            area = draws.choice(near)
            take("MOV", here, area, n) if fits(here, area, 2 + (n := problem.flight_slots(here, area))) else take(
                "STAY", here, here
            )
        else:
            site = problem.sites.index(here)
            power = problem.power
            spare_kwh = power.solar_kwh[slot, site] + power.import_kwh[slot, site] - power.load_kwh[slot, site]
            room_wh = min(
                problem.slot_charge_wh,
                problem.battery_wh - level_wh,
                900 * max(spare_kwh, 0) + draws.choice([0, 0, 30]),
            )
            take("REC", here, here, 1, room_wh) if room_wh > 1e-6 and problem.pads[site] != 0 else take(
                "STAY", here, here
            )
    return steps


def assert_books_balance(result):
    """Work out the balance, limits, service and objective afresh, from the tables and the scenario's keys."""
    scenario, summary, uavs = result.scenario, result.summary, result.uavs
    spec, hours, slots = scenario.spec, scenario.horizon.slot_hours, scenario.horizon.slots
    assert result.violations == []
    refill_kwh = fuel = 0.0
    for site in spec.sites:
        rows, battery = result.sites[result.sites.site == site.id], site.battery
        supply = rows.solar_kwh + rows.bought_kwh + rows.generated_kwh + rows.discharged_kwh
        np.testing.assert_allclose(
            supply, rows.load_kwh + rows.charged_kwh + rows.stored_kwh + rows.sold_kwh + rows.curtailed_kwh, atol=1e-9
        )
        gained_wh = uavs[uavs.origin == site.id].groupby("slot").charge_wh.sum().reindex(range(slots), fill_value=0)
        np.testing.assert_allclose(rows.charged_kwh, gained_wh / 1000 / spec.uav.charge_efficiency, atol=1e-9)
        assert not (rows.bought_kwh * (rows.sold_kwh + rows.curtailed_kwh)).any()
        assert (rows.curtailed_kwh <= rows.solar_kwh + 1e-6).all()
        for name, flow in ("import_kw", rows.bought_kwh), ("export_kw", rows.sold_kwh):
            assert (flow <= scenario.series.get(("sites", site.id, name), np.inf) * hours + 1e-6).all()
        for cut in (*scenario.outages, *(scenario.disturbances.cuts if scenario.disturbances else ())):
            during = rows[cut.first_slot : cut.end_slot]
            assert cut.site != site.id or (during.bought_kwh + during.sold_kwh <= 1e-6).all()
        assert (rows.generated_kwh <= (site.generator.kw if site.generator else 0) * hours + 1e-6).all()
        fuel += rows.generated_kwh.sum() * site.generator.cost_per_kwh if site.generator else 0
        if site.generator and (tank_kwh := site.generator.start_kwh or site.generator.tank_kwh) is not None:
            np.testing.assert_allclose(rows.fuel_kwh, tank_kwh - rows.generated_kwh.cumsum(), atol=1e-6)
        else:
            assert rows.fuel_kwh.isna().all()
        if battery:
            one_way = battery.efficiency**0.5
            start_kwh = battery.kwh if battery.start_kwh is None else battery.start_kwh
            levels_kwh = start_kwh + (rows.stored_kwh * one_way - rows.discharged_kwh / one_way).cumsum()
            np.testing.assert_allclose(rows.battery_level_kwh, levels_kwh, atol=1e-9)
            assert levels_kwh.between(-1e-6, battery.kwh + 1e-6).all()
            refill_kwh += (battery.kwh - levels_kwh.iloc[-1]) / one_way

    lost = assert_service_is_best(result)
    on = np.vstack([[not site.starts_dark for site in spec.sites], by_slot(result.sites, "cell_on", slots)])
    assert summary["restarts"] == (restarts := (on[1:] & ~on[:-1]).sum())

    last_wh = uavs[uavs.slot == slots - 1].battery_wh
    refill_kwh += (spec.uav.battery_wh - last_wh).sum() / 1000 / spec.uav.charge_efficiency
    refill = 0 if spec.fleet.boundary == "open" else refill_kwh * scenario.refill_per_kwh
    flight = spec.prices.sortie * summary["sorties"] + spec.prices.wear * uavs.used_wh.sum() / 1000
    earned = result.areas.throughput_revenue.sum() + result.sites.energy_balance.sum()
    assert result.objective == approx(earned - lost - fuel - flight - spec.prices.restart * restarts - refill, abs=1e-5)
    assert (uavs.battery_wh >= -1e-6).all()
