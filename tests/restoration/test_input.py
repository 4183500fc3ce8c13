"""Spans, tables of outages, notes, and what is refused."""

import json
import re
from pathlib import Path

import pytest

from hovercell import InputError, Problem, load_result, load_scenario, run
from tests.restoration.region import region
from tests.support import CASES, MINIMAL

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

GENERATOR = {"kw": 2, "cost_per_kwh": 1, "tank_kwh": 5}
ALARMS = (
    "Site,Cause,Start,End\neast,Mains failure,2025-06-21 09:00,{end}\nwest,Road,2025-06-21 10:00,2025-06-21 11:05\n"
)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"sites.east.backhaul": "west", "sites.west.backhaul": "east"}, "backhaul makes a loop, west → east → west"),
        ({"sites.east.backhaul": "east"}, "sites.east.backhaul makes a loop, east → east"),
        ({"sites.east.backhaul": "town"}, 'sites.east.backhaul names "town", which is no site'),
        ({"areas.town.reach": {"eastt": 1}}, 'areas.town.reach names "eastt", which is no site. Did you mean east?'),
        ({"areas.town.reach.east": -1}, "areas.town.reach.east is -1, but must be at least 0"),
        ({"areas.town.reach": ["east"]}, "areas.town.reach is ['east'], but must be a table"),
        ({"uav.bases": ["Depot"]}, 'uav.bases names "Depot", which is no site. Did you mean depot?'),
        ({"uav.bases": []}, "uav.bases has 0 entries. Give at least 1"),
        ({"fleet.start": [{"id": "a", "place": "east"}]}, 'fleet.start.a.place is "east", which is not in uav.bases'),
        ({"uav.cruise_m_s": None, "uav.takeoff_s": 50}, "uav.takeoff_s is 50, but needs uav.cruise_m_s"),
        ({"uav.max_airspeed_m_s": 10, "wind.speed_m_s": 8}, "wind of 11.4 m/s at altitude, which leaves it no speed"),
        ({"radio.mbps_per_person": -1}, "radio.mbps_per_person is -1 in slot 0"),
        ({"sites.east.generator": GENERATOR | {"start_kwh": 6}}, "has start_kwh = 6, above tank_kwh = 5"),
        ({"sites.east.outages": [{"start": "10:30", "end": "2025-06-21T10:00"}]}, "which is before its start"),
        ({"sites.east.outages": [{"start": "10:30", "end": "11:00", "minutes": 5}]}, "has both minutes and end"),
        ({"sites.east.outages": [{"start": "2024-06-21", "minutes": 5}]}, "outside the horizon"),
        ({"disturbances.cell_outages": [{"site": "x", "start": "10:30"}]}, 'cell_outages names "x", which is no site'),
        ({"outages": [{"site": "east", "cause": "gremlins", "start": "10:30"}]}, 'cause is "gremlins", but must be'),
        ({"outages": "alarms.csv"}, 'outages is "alarms.csv", but must be { file = "..." }'),
        ({"notes": "A guess."}, 'notes is "A guess.", but must be a list'),
    ],
)
def test_bad_input_is_named(overrides, message):
    with pytest.raises(InputError, match=re.escape(message)):
        region(overrides)


@pytest.mark.parametrize(
    ("span", "slots"),
    [
        ({"start": "10:25", "end": "10:41"}, (2, 5)),
        ({"start": "10:25", "end": "09:00"}, (2, 12)),
        ({"start": "10:25"}, (2, 12)),
        ({"start": "09:50", "minutes": 30}, (0, 2)),
        ({"start": "2025-06-20T10:00", "minutes": 1460}, (0, 2)),
        ({"start": "2025-06-21T08:00Z", "end": "2025-06-21T08:10Z"}, (0, 1)),
    ],
)
def test_a_span_holds_in_every_slot_that_it_touches(span, slots):
    assert region({"sites.east.backhaul_outages": [span]}).backhaul_outages == (("east", *slots),)


def test_a_horizon_may_be_a_part_of_a_storm():
    spans = [{"start": "2025-06-20", "minutes": 60}, {"start": "11:00", "minutes": 10}, {"start": "2025-06-22"}]
    with pytest.warns(match=r"outages\[0\].start .* outside the horizon.* changes nothing, nor does 1 more"):
        assert region({"sites.east.outages": spans}).outages == (("east", 6, 7),)


def test_an_outage_outlasts_the_horizon_that_it_was_stored_with(cli):
    cli("run", CASES / "faults" / "roll.toml", "--planner", "nc", "--out", "day")
    done = cli("replan", "day", "--at", "18:00", "--set", "time.slots=24", "--json")
    assert json.loads(done.out)["unserved_person_hours"] == 24_000


def test_the_rest_of_a_day_flies_at_the_whole_days_speed():
    whole = region({"uav.max_airspeed_m_s": 14, "wind": {"speed_m_s": [10] + [0] * 11, "height_m": 120}})
    assert run(whole, "nc").scenario_at("11:00").speed_m_s == whole.speed_m_s == 4


def test_an_alarm_export_adds_to_the_sites_spans_is_stored_whole_and_gives_way_to_a_newer_one(cli):
    export = Path("alarms.csv")
    export.write_text(ALARMS.format(end=""))
    own = {"sites.east.cell_outages": [{"start": "10:00", "minutes": 10}], "sites.west.outages": [{"start": "11:50"}]}
    scenario = region({"outages.file": "alarms.csv"} | own)
    assert (scenario.outages, scenario.cell_outages) == ((("east", 0, 12), ("west", 11, 12)), (("east", 0, 1),))
    run(scenario, "nc", out="day")
    export.unlink()
    assert cli("replan", "day", "--at", "11:00", "--set", "time.slots=30", "--out", "later").code == 0
    assert load_result("later").scenario.outages == (("east", 0, 30), ("west", 5, 30))
    export.write_text(ALARMS.format(end="2025-06-21 11:30"))
    assert cli("replan", "later", "--at", "11:10", "--set", "outages.file=alarms.csv", "--out", "mended").code == 0
    assert load_result("mended").scenario.outages == (("east", 0, 2), ("west", 4, 29))


def test_notes_reach_the_rest_of_the_day_and_inputs(cli):
    result = run(region({"notes": ["Loads are guessed."]}), "nc", out="day")
    assert result.scenario_at("11:00").assumptions == ("Loads are guessed.",)
    done = cli("inputs", "day", "--set", 'sites.east.backhaul_outages=[{ start = "10:00" }]')
    assert "Loads are guessed." in done.err
    assert {"mbps_per_person", "sites.east.backhaul_cut"} <= set(done.out.splitlines()[0].split(","))


@pytest.mark.parametrize(
    "key",
    [
        {"prices.restart": 1},
        {"areas.*.reach": {}},
        {"sites.*.generator": GENERATOR},
        {"sites.*.outages": [{"start": "10:00"}]},
        {"disturbances.cell_outages": [{"site": "mast", "start": "10:00", "minutes": 5}]},
    ],
)
def test_a_scenario_knows_whether_it_uses_a_key_for_restoring_a_region(key):
    plain = load_scenario(MINIMAL, {"sites": [{"id": "mast", "x_m": 0, "y_m": 0}], "areas.*.links": []})
    assert load_scenario(plain, key).uses_restoration_keys and not plain.uses_restoration_keys


def test_a_problem_takes_a_name_and_has_its_times_and_people():
    problem = Problem("valley")
    assert len(problem.times) == problem.slots and problem.times[0].isoformat() == "2025-07-15T00:00:00+12:00"
    assert problem.people.tolist() == [area.people for area in load_scenario("valley").spec.areas]
