"""Real flights, sites and service, on a town small enough to work out by hand."""

import pytest
from pytest import approx

from hovercell import Dispatch, Plan, load_result, run, sweep, validate
from tests.core.towns import mission, plan, tables, town
from tests.disturbances.days import column, fly, outage

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

REFILL = {"fleet.boundary": "refill"}
SLOW = REFILL | {"uav.cruise_m_s": 0.8}
"""500 m take 625 s, and the climb 67 s more: two slots."""
OFF_GRID = REFILL | {
    "solar.kw_per_kwp": 0,
    "prices.unserved": 1,
    "sites.mast.load_kw": 1.2,
    "sites.mast.import_kw": 0,
    "sites.mast.export_kw": 0,
    "sites.mast.battery": {"kwh": 1, "kw": 3, "efficiency": 1},
}
"""The cell takes 0.2 kWh a slot, so the battery carries it for five."""


def broken(scenario, stated):
    return [(found.rule, found.slot) for found in validate(scenario, stated).violations]


def dispatch(*settings):
    """The mast's first settings. After them it is dark and idle."""
    settings += ((0, 0, False),) * (12 - len(settings))
    return [Dispatch(slot, "mast", *setting) for slot, setting in enumerate(settings)]


def test_a_flight_takes_hover_power_for_its_true_duration_spread_over_its_slots():
    result = validate(town(SLOW), plan("mast>near mast>near @near near>mast near>mast"))
    hover_wh, climb_wh = 460.424 * (500 / 0.8 + 200 / 3) / 3600, 6.54
    out_wh, back_wh = (hover_wh + climb_wh) / 2, (hover_wh - climb_wh) / 2
    assert result.feasible and result.summary["sorties"] == 1
    assert column(result.uavs, "used_wh", uav="u1")[:5] == approx([out_wh, out_wh, 110.0707, back_wh, back_wh], 1e-5)


@pytest.mark.parametrize(
    ("overrides", "missions", "expected"),
    [
        (SLOW, ["mast>near @near near>mast near>mast"], [("continuity", 1)]),
        (SLOW, ["mast " * 8 + "mast>near mast>near @near near>mast"], [("boundary", 11)]),
        (REFILL | {"fleet.max_airborne": 1.9}, ["mast>near near>mast", "mast mast>east east>mast"], [("airborne", 1)]),
        (REFILL | {"uav.max_wind_m_s": 12, "wind.speed_m_s": 8}, ["mast>near near>mast"], [("airborne", 0)]),
        (REFILL | {"uav.max_wind_m_s": 12, "wind.speed_m_s": 7.8}, ["mast>near near>mast"], []),
        (REFILL | {"sites.hill.import_kw": 0.6}, ["hill>far far>hill hill+100"], []),
        (
            REFILL | {"sites.hill.import_kw": 0.6, "uav.charge_efficiency": 0.9},
            ["hill>far far>hill hill+100"],
            [("power", 2)],
        ),
    ],
)
def test_a_plan_breaks_just_the_rules_of_flight_and_power_that_it_should(overrides, missions, expected):
    assert broken(town(overrides), plan(*missions)) == expected


@pytest.mark.parametrize(
    ("overrides", "first", "words"),
    [
        ({}, (-0.2, 0, True), None),
        ({}, (0, 0, True), "would have to buy 200 Wh"),
        ({}, (-0.3, 0, True), "curtails 100 Wh, but its panels gave only 0 Wh"),
        ({}, (0, 0.2, True), "has no generator"),
        ({"sites.mast.battery.kw": 0.6}, (-0.2, 0, True), "battery.kw allows 100 Wh"),
        ({"sites.mast.battery.start_kwh": 0.1}, (-0.2, 0, True), "takes its battery to -100 Wh"),
        ({"sites.mast.import_kw": [2] + [0] * 11}, (0, 0, False), "sun and grid can carry its load"),
        ({"sites.mast.cell_outages": [{"start": "06:00", "minutes": 1}]}, (0, 0, True), "the cell is down"),
    ],
)
def test_a_dispatch_is_held_to_the_sites_limits(overrides, first, words):
    violations = validate(town(OFF_GRID | overrides), Plan({}, dispatch=dispatch(first))).violations
    assert [(found.rule, words in found.message) for found in violations] == [("power", True)] * bool(words)


def test_a_mast_goes_dark_when_its_battery_is_empty_and_its_people_are_counted():
    summary = run(town(OFF_GRID | {"areas.near.people": 100, "areas.near.weight": 2}), "nc").summary
    hours = 7 / 6
    assert summary["dark_hours"] == approx(hours) and summary["longest_outage_minutes"] == 70
    assert summary["unserved_person_hours"] == approx(102 * hours)
    assert summary["unserved_cost"] == approx(202 * hours)
    assert summary["served_fraction"] == approx(5 / 12)
    assert (summary["load_kwh"], summary["refill_cost"]) == approx((1, 0.2))


def test_the_generator_follows_the_battery():
    result = run(town(OFF_GRID | {"sites.mast.generator": {"kw": 2, "cost_per_kwh": 0.5}}), "nc")
    assert column(result.sites, "generated_kwh", site="mast") == approx([0] * 5 + [0.2] * 7)
    assert (result.summary["fuel_cost"], result.summary["dark_hours"]) == approx((0.7, 0))


def test_a_tethered_cell_is_down_while_wind_grounds_the_fleet():
    gale = {"uav.max_wind_m_s": 12, "wind.speed_m_s": [20] * 3 + [0] * 9, "sites.mast.tethered": True}
    assert column(run(town(gale), "nc").sites, "cell_on", site="mast") == [False] * 3 + [True] * 9


def test_sorties_wear_and_the_refill_are_paid_for():
    prices = {"prices.sortie": 2, "prices.wear": 10, "prices.refill": 0.5, "uav.charge_efficiency": 0.8}
    summary = validate(town(REFILL | prices), plan("mast>near @near near>mast")).summary
    assert (summary["flight_cost"], summary["refill_cost"]) == approx((2 + 2.618137, 0.2618137 / 0.8 * 0.5), abs=1e-6)


def test_a_uav_that_starts_aloft_flies_home_through_a_curfew_for_no_fee():
    start = [{"id": "kea", "place": "near", "origin": "mast", "slots_left": 1, "battery_wh": 400}]
    result = run(town(SLOW | {"fleet.start": start, "fleet.max_airborne": 0, "prices.sortie": 2}), "nc")
    assert result.feasible and result.summary["flight_cost"] == 0
    assert list(result.uavs.destination[:4]) == ["near", "mast", "mast", "mast"]
    covering = Plan({"kea": mission("mast>near @near near>mast near>mast")})
    assert broken(result.scenario, covering) == [("airborne", 1)]


def test_in_an_unforeseen_outage_a_site_cuts_its_pads_before_its_cell_and_says_so(tmp_path):
    small = {"sites.mast.import_kw": 9, "sites.mast.battery.kwh": 0.4, "uav.battery_wh": 450}
    scenario = town(OFF_GRID | small | {"disturbances.outages": [outage("mast", "06:30", 10)], "uav.reserve_wh": 180})
    result = fly(scenario, plan("mast>near @near near>mast mast+261.8 mast>near @near near>mast"))
    assert result.feasible and result.summary["dark_hours"] == 0
    assert column(result.uavs, "charge_wh", uav="u1")[3] == approx(200)
    (cancelled,) = result.events[result.events.event == "cancelled"].message
    assert cancelled.endswith("388 Wh is too little, since a grid outage at mast cut its charging short.")
    result.save(tmp_path)
    assert (tmp_path / "dispatch.csv").read_text() != (tmp_path / "planned_dispatch.csv").read_text()
    assert validate(tmp_path, tmp_path).objective == approx(load_result(tmp_path).summary["planned_objective"])


def test_a_run_with_nothing_to_dispatch_writes_no_dispatch(tmp_path):
    run(town(), "bbsr", out=tmp_path)
    assert (tmp_path / "sorties.csv").is_file() and not list(tmp_path.glob("*dispatch*"))


def test_a_sweep_prices_site_batteries_and_generators():
    town_with_costs = tables() | {"costs": {"per_battery_kwh_day": 1.2, "per_generator_kw_day": 6}}
    town_with_costs["sites"][0] |= {"battery": {"kwh": 1}, "generator": {"kw": 2, "cost_per_kwh": 1}}
    table = sweep(town_with_costs, {"sites.mast.battery.kwh": [5, 10]}, ["nc"], jobs=1)
    assert list(table.fixed_cost) == approx([(6 + 12) / 12, (12 + 12) / 12])
    assert list(table.net) == approx(list(table.objective - table.fixed_cost))
