"""`validate` on DataFrames, and on tables of sorties."""

import pandas as pd
import pytest
from pytest import approx

from hovercell import HovercellWarning, InputError, load_scenario, run, validate
from tests.support import CASES, MIDDAY

pytestmark = pytest.mark.filterwarnings("ignore:.*lists sorties, and no charging")

OPERATIONS = sorted(path.name.removesuffix("-plan.csv") for path in (CASES / "operations").glob("*-plan.csv"))
HEADER = "uav,from_site,area,takeoff,cover_minutes"


@pytest.fixture(scope="module")
def town():
    return load_scenario("rotorua-frozen", MIDDAY | {"time.start": "2018-12-03T10:00"})


def flights(result):
    return result.uavs.query("action in ('MOV', 'COV')")[["uav", "slot", "action", "origin", "destination"]]


def rows(frame):
    return sorted(frame.itertuples(index=False))


def test_a_results_own_tables_validate_at_its_objective(town):
    result = run(town, "mc-nes")
    for steps in (result.uavs, result.uavs.set_index(["uav", "slot"]), result.uavs.sample(frac=1, random_state=0)):
        assert validate(town, steps, sells=False).objective == approx(result.objective)
    with pytest.warns(HovercellWarning, match="recharges straight after landing"):
        assert rows(flights(validate(town, result.sorties))) == rows(flights(result))


def test_grants_and_dispatch_may_be_frames():
    case = CASES / "operations" / "blackout"
    steps, dispatch = (f"{case}-{name}.csv" for name in ("plan", "dispatch"))
    from_files = validate(f"{case}.toml", steps, dispatch=dispatch)
    assert validate(f"{case}.toml", pd.read_csv(steps), dispatch=pd.read_csv(dispatch)).summary == from_files.summary
    with pytest.raises(InputError, match="the pandas DataFrame: is no grants file"):
        validate(f"{case}.toml", steps, grants=pd.read_csv(steps))


@pytest.mark.filterwarnings("error:.*Only those two are read")
@pytest.mark.parametrize("name", OPERATIONS)
def test_a_stored_sorties_file_gives_the_same_flights(name, tmp_path):
    case = CASES / "operations" / name
    given = validate(f"{case}.toml", f"{case}-plan.csv", dispatch=f"{case}-dispatch.csv")
    given.save(tmp_path)
    assert rows(flights(validate(f"{case}.toml", tmp_path / "sorties.csv"))) == rows(flights(given))


@pytest.mark.parametrize(
    "takeoff", ["10:20", "10:27", "2018-12-03 10:20", "03/12/2018 10:20", "12/3/18 10:20 AM", "2018-12-02T21:20Z"]
)
def test_a_typed_sortie_is_flown_however_its_time_is_spelt(town, takeoff, tmp_path, cli):
    (tmp_path / "typed.csv").write_text(f"{HEADER}\nAlpha,S1,a1,{takeoff},30\n")
    result = validate(town, tmp_path / "typed.csv")
    assert result.feasible
    assert result.uavs.query("action == 'COV'")[["uav", "slot"]].values.tolist() == [["Alpha", n] for n in (3, 4, 5)]
    done = cli("validate", "rotorua-frozen", "typed.csv", "--set", "time.start=2018-12-03T10:00")
    assert (done.code, done.out[:9]) == (0, "Feasible.")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("u1,s1,a111,10:20,30", 'line 2: area is "a111", which is no area. Did you mean a11?'),
        ("u1,s99,a1,10:20,30", 'line 2: from_site is "s99", which is no site'),
        ("u1,s1,a1,,30", "line 2: takeoff is empty, but u1 does not start over a1"),
        ("u1,s1,a1,soon,30", 'line 2: takeoff is "soon", which is no clear date and time'),
        ("u1,s1,a1,2018-12-04 10:20,30", "line 2: takeoff is .* outside the horizon"),
        ("u1,s1,a1,10:20,25", 'line 2: cover_minutes is "25", but must be a whole number of the 10-minute slots'),
    ],
)
def test_a_bad_sortie_is_refused_with_its_line(town, row, message, tmp_path):
    (tmp_path / "typed.csv").write_text(f"{HEADER}\n{row}\n")
    with pytest.raises(InputError, match=message):
        validate(town, tmp_path / "typed.csv")


def test_an_edit_that_is_not_read_draws_a_warning(town, tmp_path):
    (tmp_path / "typed.csv").write_text(f"{HEADER},off_station\nu1,s1,a1,10:20,30,11:30\n")
    with pytest.warns(HovercellWarning, match='off_station is "11:30", but takeoff and cover_minutes make it 11:00'):
        validate(town, tmp_path / "typed.csv")


def test_sorties_that_overlap_are_a_violation(town, tmp_path):
    (tmp_path / "typed.csv").write_text(f"{HEADER}\nu1,s1,a1,10:20,30\nU1,s1,a1,10:40,10\n")
    assert "schedule" in {violation.rule for violation in validate(town, tmp_path / "typed.csv").violations}
