"""Bad input gets exit 2, a message that names it, and nothing written."""

from pathlib import Path

import pytest

from tests.core.towns import PLAIN

HEADER = "uav,slot,action,origin,destination,charge_wh\n"


def assert_refused(done, message):
    assert (done.code, done.out) == (2, "")
    assert message in done.err
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("uav.batery_wh=5", "uav.batery_wh is not a known key. Did you mean battery_wh?"),
        ("pv_kwp=5", "pv_kwp is not a known key. Did you mean sites.*.pv_kwp?"),
        ("sites.pv_kwp=5", "write sites.*.pv_kwp for all"),
        ("sites.s9.pv_kwp=5", 'sites has no "s9". Choose from s1, s2.'),
        ("fleet.size=2.5", "fleet.size is 2.5, but must be a whole number."),
        ("fleet.size=true", "fleet.size is true, but must be a whole number."),
        ("uav.mass_kg=12kg", 'uav.mass_kg is "12kg", but must be a number, with no quotes, unit or comma.'),
        ("fleet.boundary=opne", 'fleet.boundary is "opne", but must be "closed", "refill" or "open".'),
        ("uav.mass_kg=nan", "uav.mass_kg is nan, but must be a finite number."),
        ("prices.buy={daily=[1,inf]}", "prices.buy.daily[1] is inf, but must be a finite number."),
        ("uav.mass_kg=0", "uav.mass_kg is 0, but must be above 0."),
        ("uav.reserve_wh=1200", "uav.reserve_wh is 1200, above battery_wh (650). Lower it, or raise battery_wh."),
        ("uav.propulsion_efficiency=45", "is 45, but must be at most 1 (a fraction, not a percentage)."),
        ("areas.a1.links.s1.site=s11", 'areas.a1 links to "s11", which is no site. Did you mean s1?'),
        ("areas.a2.links.s2.site=s1", 'areas.a2 links to "s1" 2 times.'),
        ("sites.s1.bandwidth_mhz=1", "sites.s1.bandwidth_mhz is 1, but its links take 3.3 MHz."),
        ("areas.a2.id=a1", 'the id "a1" is used 2 times.'),
        ("areas.a2.id=s1", 'the id "s1" is used 2 times.'),
        ("prices.buy=[1,2,3]", "prices.buy has 3 values, but the horizon has 11 slots."),
        ("areas.a1.weight=-1", "areas.a1.weight is -1"),
        (
            "time.timezone=Auckland",
            'time.timezone is "Auckland", which is no time zone. Did you mean Pacific/Auckland?',
        ),
        ("time.timezone=UTC+12", "which is no time zone. Use an IANA name"),
        ("time.start=2018-09-30T02:30", "which the clocks skip in Pacific/Auckland"),
        ("time.start=2018-04-01T02:30", 'comes twice in Pacific/Auckland. Write "2018-04-01T02:30+13:00" or'),
        ("sites.s1.latitude=-38", "sites.s1 has latitude = -38. Give either x_m and y_m, or latitude and longitude."),
        ("solar.tilt_deg=40", "solar has both kw_per_kwp and tilt_deg"),
        ("format=2", "format is 2, but this hovercell reads format 1."),
        ("prices.buy=[1,", "is no TOML table or list"),
        ("fleet.size", "is not of the form KEY=VALUE"),
        ("time.slots=1000000000", "time.slots is 1000000000, but must be at most 600000."),
        ("fleet.size=1000000000", "fleet.size is 1000000000, but must be at most 100000."),
    ],
)
def test_a_bad_value_is_named(cli, override, message):
    assert_refused(cli("run", PLAIN, "--planner", "nc", "--set", override), message)


def test_sizes_that_are_absurd_only_together_are_refused_with_the_limit(cli):
    done = cli("compare", "rotorua", "--set", "time.slots=600000", "--set", "fleet.size=100000")
    assert_refused(done, "past the limit of 30,000,000")


def test_all_of_a_files_problems_are_reported_at_once(cli):
    text = PLAIN.read_text().replace("mass_kg", "mas_kg").replace("Pacific/Auckland", "Mars")
    Path("town.toml").write_text(text.replace("reserve_wh = 100", "reserve_wh = 900").replace('"a4"', '"a3"'))
    lines = cli("inputs", "town.toml").err.splitlines()
    assert [line.split()[:2] for line in lines] == [
        ["town.toml:", key] for key in ("time.timezone", "uav.mas_kg", "uav.reserve_wh", "the")
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "town.toml: time is missing. Add it, with start and timezone."),
        (b"prices.buy = 0,15", 'line 1, column 15): "prices.buy = 0,15". Write decimals with a point'),
        (b"prices.buy = [1; 2]", "commas between a list's values"),
        (b"time.timezone = Europe/Rome", "Put text in quotes"),
        ("name = “town”".encode(), "Use straight quotes"),
        (rb'prices.buy.file = "C:\Users\a.csv"', "Write a Windows path with /"),
        (b"[sites]\n[sites]", "each site starts with [[sites]]"),
        (b"a = " + b"[" * 5000, "nested too deeply"),
        (b"a." * 5000 + b"a = 1", "over 100 parts"),
        (bytes(range(256)), "is not a text file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_scenario_is_named_with_the_way_out(cli, content, message):
    Path("town.toml").write_bytes(content)
    assert_refused(cli("compare", "town.toml"), message)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "plan.csv: is empty"),
        ("time,price\n1,2\n", "plan.csv: is no plan: it has no column uav, slot"),
        (HEADER + "u1,0,fly,s1,a1,0\n", 'plan.csv, line 2: action is "fly". Choose from STAY, REC, MOV, COV.'),
        (HEADER + "u1,0.5,STAY,s1,s1,0\n", 'line 2: slot is "0.5", but must be a whole number.'),
        (HEADER + "u1,0,REC,s1,s1,nan\n", 'line 2: charge_wh is "nan", but must be a finite number.'),
        (HEADER + "u1,0,STAY,s1,s1,0\nu1,1,REC,s1,s1,\n", 'line 3: charge_wh is ""'),
        (HEADER + "u1,0,STAY,s1,s1,0\nu1,1,REC,s1,s1,12,5\n", "line 3: has more cells than the header"),
        (HEADER + "u1,0,STAY,s1,s1,0\nu1,1,STAY,,s1,0\n", "line 3: origin is empty"),
    ],
)
def test_a_plan_that_is_no_plan_is_named(cli, text, message):
    Path("plan.csv").write_text(text)
    assert_refused(cli("validate", PLAIN, "plan.csv"), message)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["compare", "rotorau"], "no such scenario file or bundled scenario. Did you mean rotorua?"),
        (["compare", PLAIN, "--planner", "bbrs"], 'There is no planner "bbrs". Did you mean bbsr?'),
        (["compare", PLAIN, "--planner", "gone.py:Mine"], "gone.py: No such file"),
        (["compare", PLAIN, "--option", "grant_rule=equal"], "must name its planner where several run"),
        (["compare", PLAIN, "--option", "bbsr.grant_rul=equal"], "Did you mean grant_rule?"),
        (["compare", PLAIN, "--option", "bbsr.grant_rule=best"], 'option bbsr.grant_rule is "best". It should be'),
        (["compare", PLAIN, "--time-limit", "nan"], "the time limit is nan"),
        (["compare", PLAIN, "--gap", "5"], "the gap is 5"),
        (["compare", PLAIN, "--out", PLAIN], "is a file, where a folder is needed"),
        (["run", PLAIN, "--planner", "nc", "--planner", "bbsr"], "use hovercell compare"),
        (["run", PLAIN, "--planner", "nc", "--option", "bbsr.grant_rule=equal"], "which is not being run"),
        (["validate", PLAIN, "gone.csv"], "gone.csv: no such file"),
        (["validate", PLAIN, "."], "has no summary.json"),
    ],
)
def test_a_bad_argument_is_refused_before_any_planner_starts(cli, arguments, message):
    done = cli(*arguments)
    assert_refused(done, message)
    assert "planning" not in done.err


@pytest.mark.parametrize(
    ("override", "warning"),
    [("areas.a1.y_m=9000", "reach a1: no site is within uav.range_m"), ("uav.battery_wh=200", "is too small to fly")],
)
def test_an_area_that_no_uav_can_reach_is_only_a_warning(cli, override, warning):
    done = cli("run", PLAIN, "--planner", "mc-nes", "--set", override)
    assert done.code == 0
    assert done.err.count("warning: ") == 1 and warning in done.err


def test_geojson_replaces_an_earlier_map_but_no_other_file(cli):
    Path("town.toml").write_bytes(PLAIN.read_bytes())
    for name in ("town.toml", "."):
        assert_refused(cli("run", "town.toml", "--planner", "nc", "--geojson", name), "exists, and is no GeoJSON file")
    assert Path("town.toml").read_bytes() == PLAIN.read_bytes()
    for planner in ("nc", "mc-nes"):
        assert cli("run", "town.toml", "--planner", planner, "--geojson", "map.json").code == 0
    assert '"flight"' in Path("map.json").read_text(encoding="utf-8")
