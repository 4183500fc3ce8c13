"""Bad keys, and the jobs and the table of times as people save them."""

import pandas as pd
import pytest

from hovercell import HovercellWarning, InputError, Job, Plan, load_result, run, sweep, validate
from tests.crews.cases import SMALL, case

HEADER = "crew,slot,job,place,equipment\n"


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"crews.van.depot": None}, "crews.van.depot is missing"),
        ({"crews.van.depot": "depo"}, "no site. Did you mean"),
        ({"crews.van.on_duty": [1, 0]}, "crews.van.on_duty has 2 values"),
        ({"crews": [{"id": "van", "depot": "m1"}] * 2}, "2 times"),
        ({"crews.van.start": {"place": "m1", "job": "set-up", "equipment": "generator"}}, "does not carry"),
        ({"equipment.generator.satellite": True}, "generator and satellite at once"),
        ({"equipment.generator.generator": None}, "does not say what it is"),
        ({"equipment.generator.stock.a1": 1}, "stock names"),
        ({"equipment.generator.stock.depot": -1}, "at least 0"),
        ({"equipment.generator.deployed": [{"place": "m2"}]}, "a generator already"),
        ({"costs.per_unit_day.dish": 5}, "no equipment"),
        ({"roads.times": {"depot": {"m9": 5}}}, "no site or area"),
        ({"roads.times": "times.csv"}, "file ="),
        ({"areas.a1.road_outages": [{"start": "2025-07-15T11:00", "end": "2025-07-15T10:00"}]}, "before its start"),
    ],
)
def test_bad_keys_are_named(overrides, words):
    with pytest.raises(InputError, match=words):
        case("portable", overrides)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("van,0,drive,m9,", "line 2: place is"),
        ("bus,0,drive,m1,", "no crew"),
        ("van,0,fly,m1,", "no job"),
        ("van,0,load,depot,", "needs its equipment"),
        ("van,0.5,drive,m1,", "whole number"),
    ],
)
def test_a_bad_job_is_refused_with_its_line(row, words, tmp_path):
    (path := tmp_path / "jobs.csv").write_text(HEADER + row)
    with pytest.raises(InputError, match=words):
        validate(case("portable"), Plan({}), jobs=path)


def test_jobs_are_read_however_they_were_saved(tmp_path):
    text = "Monday\n\nJob;Crew;Slot;Place;Equipment\nLOAD;Van;0;Depot;Generator\n\nSet up;VAN;0;M1;generator\n"
    (path := tmp_path / "jobs.csv").write_text(text, encoding="utf-16")
    expected = [Job("van", 0, "load", "depot", "generator"), Job("van", 0, "set-up", "m1", "generator")]
    for source in (path, pd.DataFrame(expected)):
        assert validate(case("portable"), Plan({}), jobs=source).plan.jobs == expected


def with_times(tmp_path, text, **keys):
    (path := tmp_path / "times.csv").write_text(text, encoding="utf-8")
    return case("portable", {"roads.times": {"file": str(path), **keys}})


@pytest.mark.parametrize(
    "text",
    [
        "from,to,minutes\ndepot,m1,25\nm2,depot,65\n",
        "Drive times\n\nOrigin;Destination;Distance (km);Duration (s)\nDEPOT;M1;4,5;1500\nm2;depot;9,1;3900\n",
        "source_id,target_id,travel time\ndepot,m1,0:25:00\nm2,depot,1 hour 5 mins\ndepot,m3,\n",
        "a,b,minutes\ndepot,m1,25\nm2,depot,65\n",
        ",depot,m1,m2\ndepot,0,25,65\nm1,25,0,-\nm2,65,,0\n",
        "m2,place,m1\n65,depot,25\n",
        "From / to (min)\tm1\tm2\ndepot\t25\t65\n",
    ],
)
def test_a_table_of_times_holds_both_ways_with_the_straight_line_for_the_rest(text, tmp_path):
    slots = with_times(tmp_path, text).crews.drive_slots
    assert slots[0, :4].tolist() == slots[:4, 0].tolist() == [0, 3, 7, 2]


def test_a_doubtful_table_of_times_is_named(tmp_path):
    for text, words in {
        "x,y,5": "no time between two known",
        "depot,m1,soon": "line 2",
        "m1,m2,5\nm1,m2,6": "Keep one",
    }.items():
        with pytest.raises(InputError, match=words):
            with_times(tmp_path, f"from,to,minutes\n{text}\n")
    with pytest.warns(HovercellWarning, match="scenario lacks"):
        with_times(tmp_path, "from,to,minutes\ndepot,m1,5\ndepot,x,5\n")
    with pytest.warns(HovercellWarning, match='unit = "seconds"'):
        with_times(tmp_path, "from,to,duration\ndepot,m1,1500\n")
    assert with_times(tmp_path, "from,to,duration\ndepot,m1,1500\n", unit="seconds").crews.drive_slots[0, 1] == 3


def test_a_run_folder_needs_no_table_of_times(tmp_path):
    run(with_times(tmp_path, "from,to,minutes\ndepot,m1,25\n"), "nc", out=tmp_path / "day")
    (tmp_path / "times.csv").unlink()
    assert load_result(tmp_path / "day").scenario.crews.drive_slots[0, 1] == 3


def test_a_stock_can_be_swept():
    table = sweep(SMALL / "move.toml", {"equipment.generator.stock.depot": [0, 1, 2]}, ["triage"], jobs=1)
    assert table.objective.is_monotonic_increasing and table.objective.is_unique
