"""The simulator as a judge of plans."""

from dataclasses import replace

import pytest
from pytest import approx

from energy.site import settle
from hovercell import Grant, Plan, Step, load_scenario, run, validate
from tests.core.towns import MIDDAY_PLAN, SORTIE, mission, plan, town
from tests.support import MIDDAY


def edited(change):
    return Plan({"u1": change(mission(SORTIE))})


def granting(*grants):
    return plan(SORTIE, grants=[Grant(*grant) for grant in grants])


BREACHES = {
    "too many UAVs": ({}, plan("mast", "mast", "mast"), ("fleet", "u3", None, None), "3 UAVs, but fleet.size is 2"),
    "missing slot": ({}, edited(lambda s: s[:6] + s[7:]), ("schedule", "u1", "mast", 6), "has no step"),
    "doubled slot": ({}, edited(lambda s: [*s, s[6]]), ("schedule", "u1", "mast", 6), "2 or more steps"),
    "slot past the end": (
        {},
        edited(lambda s: [*s, Step(12, "STAY", "mast", "mast")]),
        ("schedule", "u1", "mast", 12),
        "slots are 0 to 11",
    ),
    "jump": ({}, plan("mast hill"), ("continuity", "u1", "hill", 1), "at hill, but is at mast"),
    "site to site": ({}, plan("mast>hill"), ("link", "u1", "mast", 0), "a site at one end and an area at the other"),
    "out of range": (
        {"fleet.boundary": "open", "time.slots": 1},
        Plan({"u1": mission("mast>far", slots=1)}),
        ("link", "u1", "mast", 0),
        "2500.0 m apart, and its range is 1600 m",
    ),
    "unknown place": ({}, plan("mast moon mast"), ("link", "u1", "moon", 1), "moon is no site or area"),
    "under the reserve": (
        {},
        plan(f"mast>near {'@near ' * 8} near>mast mast+1000 mast+32.3086"),
        ("battery", "u1", "near", 8),
        "slot 8 (07:20), u1: battery falls to 37.023 Wh covering near, 62.977 Wh under its 100 Wh reserve.",
    ),
    "overfull": ({}, plan("mast+5"), ("battery", "u1", "mast", 0), "1005 Wh, 5 Wh over its 1000 Wh"),
    "fast charge": ({"uav.charge_w": 600}, plan(SORTIE), ("charge", "u1", "mast", 3), "261.814 Wh at mast, but a pad"),
    "negative charge": ({}, plan("mast+-5"), ("charge", "u1", "mast", 0), "takes -5 Wh"),
    "charge in the air": (
        {},
        edited(lambda s: [s[0], s[1]._replace(charge_wh=7), *s[2:]]),
        ("charge", "u1", "near", 1),
        "takes 7 Wh during COV",
    ),
    "covered twice": ({}, plan(SORTIE, SORTIE), ("coverage", "u2", "near", 1), "2 UAVs (u1, u2) cover near"),
    "too few pads": (
        {"sites.mast.pads": 1},
        plan("mast+0", "mast+0"),
        ("pads", None, "mast", 0),
        "2 UAVs (u1, u2) charge, but pads is 1",
    ),
    "starts in the air": ({}, plan("near>mast mast+69.3315"), ("boundary", "u1", "near", 0), "starts over near"),
    "ends in the air": ({}, plan(f"{'mast ' * 11} mast>near"), ("boundary", "u1", "near", 11), "ends over near"),
    "ends short": ({}, plan("mast>near near>mast"), ("boundary", "u1", "mast", 11), "151.743 Wh short of 1000 Wh"),
    "grants too much": (
        {},
        granting((1, "mast", "east", 0.75), (1, "mast", "far", 0.5)),
        ("bandwidth", None, "mast", 1),
        "grants 1.25 MHz, but got back 1 MHz",
    ),
    "grants to the covered": ({}, granting((1, "mast", "near", 1)), ("bandwidth", None, "mast", 1), "1 MHz to near"),
    "grants with no link": ({}, granting((1, "hill", "east", 1)), ("bandwidth", None, "hill", 1), "has no link"),
    "grants less than 0": ({}, granting((1, "mast", "east", -1)), ("bandwidth", None, "mast", 1), "-1 MHz to east"),
}


def test_the_best_known_midday_plan_earns_8_995027(frozen):
    result = validate(load_scenario(frozen, MIDDAY | {"prices.throughput": 0.001}), MIDDAY_PLAN)
    assert result.violations == []
    assert result.objective == approx(8.995027, abs=1e-6)


@pytest.mark.parametrize(("overrides", "faulty", "where", "amounts"), BREACHES.values(), ids=BREACHES)
def test_a_breach_is_listed_once_with_its_uav_place_slot_and_amounts(overrides, faulty, where, amounts):
    result = validate(town(overrides), faulty)
    assert result.status == "infeasible"
    assert [(found.rule, found.uav, found.place, found.slot) for found in result.violations] == [where]
    assert amounts in result.violations[0].message


def test_faults_of_several_uavs_are_all_listed_in_order_of_time():
    result = validate(town(), plan("mast mast mast hill hill+5", "hill mast mast>near near>mast"))
    assert [(found.slot, found.uav, found.rule) for found in result.violations] == [
        (1, "u2", "continuity"),
        (3, "u1", "continuity"),
        (4, "u1", "battery"),
        (11, "u2", "boundary"),
    ]


def test_a_fault_that_lasts_is_one_violation_and_one_that_returns_is_two():
    charging = "mast+0 mast+0 mast+0 mast mast+0"
    first, second = validate(town({"sites.mast.pads": 1}), plan(charging, charging)).violations
    assert first.message.endswith("This lasts to slot 2.")
    assert (first.slot, second.slot) == (0, 4)


def test_a_relief_may_fly_in_while_the_area_is_covered():
    assert validate(town(), plan(SORTIE, f"mast {SORTIE}")).feasible


@pytest.mark.parametrize(("charge_wh", "feasible"), [(0.0009, True), (0.0011, False)])
def test_energies_are_compared_to_within_a_thousandth_of_a_watt_hour(charge_wh, feasible):
    assert validate(town(), plan(f"mast+{charge_wh}")).feasible is feasible


def test_a_uav_with_no_steps_stays_parked_at_the_first_site():
    uavs = validate(town(), Plan({"u1": mission("hill")})).uavs.query("uav != 'u1'")
    assert (len(uavs), set(uavs.action), set(uavs.origin)) == (12, {"STAY"}, {"mast"})


def test_the_order_of_a_missions_steps_does_not_matter():
    forwards = plan(SORTIE)
    backwards = replace(forwards, missions={"u1": forwards.missions["u1"][::-1]})
    assert validate(town(), backwards).summary == validate(town(), forwards).summary


@pytest.mark.parametrize(
    ("fault", "books"),
    [
        (lambda booked: booked._replace(bought_kwh=0), "0 bought, 261.814 charged"),
        (lambda booked: booked._replace(bought_kwh=booked.bought_kwh + 1, sold_kwh=1), "1061.814 bought"),
    ],
    ids=["forgets to buy", "buys and sells at once"],
)
def test_a_faulty_grid_process_trips_the_energy_balance(monkeypatch, fault, books):
    def faulty(site, setting, charged_kwh, sells):
        booked = settle(site, setting, charged_kwh, sells)
        return fault(booked) if charged_kwh else booked

    monkeypatch.setattr("sim.processes.site.settle", faulty)
    (found,) = validate(town(), plan(SORTIE)).violations
    assert (found.rule, found.place, found.slot) == ("energy-balance", "mast", 3)
    assert "panels made 200 Wh and UAVs drew 261.814 Wh" in found.message and books in found.message
    assert run(town(), "mc-nes").status == "infeasible"
