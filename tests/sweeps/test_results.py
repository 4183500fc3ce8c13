import json
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import pytest

import hovercell
from hovercell.sweeps.statistics import over_seeds
from planners.workers import cores
from tests.support import MINIMAL
from tests.sweeps.bench import PLAIN, wait_for


def test_each_row_is_what_compare_gives_at_that_point():
    base = hovercell.load_scenario(PLAIN, {"costs.per_uav_day": 3.0})
    vary = {"prices.throughput": [0.1, 0.1001], "bbsr.grant_rule": "equal,highest-efficiency"}
    table = hovercell.sweep(base, vary, ["bbsr", "MC-NES"], seed=7, jobs=1)
    assert list(table.columns[:4]) == [*vary, "planner", "seed"]
    assert len(table) == 8
    assert table["objective"].nunique() == 6
    for row in table.to_dict("records"):
        scenario = hovercell.load_scenario(base, {"prices.throughput": row["prices.throughput"]})
        options = {"bbsr.grant_rule": row["bbsr.grant_rule"]}
        summary = hovercell.compare(scenario, ["bbsr", "mc-nes"], options=options, seed=7)[row["planner"]].summary
        for key in summary.keys() - {"plan_seconds", "notes", "options", "versions", "violations"}:
            assert summary[key] == (None if pd.isna(row[key]) else row[key]), key
        assert row["net"] == pytest.approx(row["objective"] - 2 * 3.0 * 110 / 1440)


def test_a_range_of_days_has_each_days_own_sun_and_length():
    table = hovercell.sweep(MINIMAL, {"time.start": "2025-03-29..2025-03-31"}, ["nc"], jobs=1)
    assert table["time.start"].dt.day.tolist() == [29, 30, 31]
    assert table["solar_kwh"].is_monotonic_increasing and table["solar_kwh"].is_unique
    slots = table["total_rate_mbps"] / (0.64 * 0.6 * 1.2)
    assert slots.tolist() == pytest.approx([144, 138, 144])


def test_each_day_has_its_own_prices_from_each_of_two_files(tmp_path):
    hours = pd.date_range("2025-06-01", periods=48, freq="h", name="time")
    files = [{"file": str(tmp_path / name), "unit": "per_kwh"} for name in ("low.csv", "high.csv")]
    for cents, file in enumerate(files, 1):
        pd.Series(cents * hours.day**2 / 100, hours, name="price").to_csv(file["file"])
    table = hovercell.sweep(MINIMAL, {"time.start": "2025-06-01..2025-06-02", "prices.sell": files}, ["nc"], jobs=1)
    assert (table["energy_balance"] / table["sold_kwh"]).tolist() == pytest.approx([0.01, 0.02, 0.04, 0.08])


def test_failed_runs_become_rows_while_the_rest_go_on_and_only_they_are_tried_again(bench):
    flags = [bench.tell("raise", 1), bench.tell("crash", 2), bench.tell("teleport", 3)]
    process = bench.start("1..4:4", "--jobs", 1, "--json")
    printed, told = process.communicate()
    assert process.returncode == 1
    rows = json.loads(printed)
    assert [row["status"] for row in rows] == ["failed", "failed", "infeasible", "feasible"]
    assert "RuntimeError: no luck (plugins.py" in rows[0]["error"]
    assert "died twice" in rows[1]["error"]
    assert rows[2]["violations"] > 0
    assert "Traced at fleet.size=1 failed" in told and "remaining" in told and "Traceback" not in told
    for flag in flags:
        flag.unlink()
    earlier = len(bench.calls())
    assert bench.sweep([1, 2, 3, 4])["status"].tolist() == ["feasible", "feasible", "infeasible", "feasible"]
    assert bench.sizes()[earlier:] == [1, 2]


def test_a_bad_last_point_stops_the_sweep_before_any_run(bench):
    with pytest.raises(hovercell.InputError, match=r"(?s)At fleet.size=-1:.*Nothing was run"):
        bench.sweep([1, 2, -1])
    assert not bench.calls() and not bench.out.exists()


@pytest.mark.parametrize("bad", [{"runs": 0}, {"runs": 1.5}, {"runs": 10**6}, {"jobs": 0}, {"seed": -1}, {"gap": 5}])
def test_a_bad_count_or_limit_is_refused(bench, bad):
    with pytest.raises(hovercell.InputError, match=next(iter(bad))):
        bench.sweep([1, 2], **bad)


def test_a_users_own_table_is_not_replaced(bench):
    bench.out.mkdir()
    (theirs := bench.out / "results.parquet").write_text("mine")
    with pytest.raises(hovercell.InputError, match="is not from a hovercell sweep"):
        bench.sweep([1])
    assert theirs.read_text() == "mine"


def test_two_jobs_run_at_once_and_share_the_cores(bench):
    holds = [bench.tell("hold", 1), bench.tell("hold", 2)]

    def release_when_both_have_begun():
        wait_for(lambda: len(bench.calls()) == 2)
        for hold in holds:
            hold.unlink()

    with ThreadPoolExecutor() as threads:
        released = threads.submit(release_when_both_have_begun)
        bench.sweep([1, 2], jobs=2)
        released.result()
    assert [call.threads for call in bench.calls()] == [max(1, cores() // 2)] * 2


def test_many_days_fly_one_plan_under_each_seed_and_more_days_need_no_new_plan(bench):
    document = tomllib.loads(PLAIN.read_text()) | {
        "disturbances": {"flight_energy_factor": {"mean": 1.1, "sd": 0.2}},
        "costs": {"per_uav_day": 1.0},
    }
    options = {"cover_slots": 3}
    bench.sweep([1, 2], document, options, runs=4, seed=5)
    table = bench.sweep([1, 2], document, options, runs=30, seed=5)
    assert bench.sizes() == [1, 2]
    days = table[table["fleet.size"] == 2]
    assert days["seed"].tolist() == list(range(5, 35))
    alone = hovercell.run(document, bench.planner, options=options | {"log": str(bench.folder / "other")}, seed=20)
    assert days.set_index("seed").loc[20, "objective"] == alone.objective
    spread = pd.read_parquet(bench.out / "statistics.parquet").set_index("fleet.size").loc[2]
    assert 0 < spread["abort_probability"] == (days["aborted_sorties"] > 0).mean() < 1
    assert spread["objective_mean"] == pytest.approx(days["objective"].mean())
    assert spread["net_mean"] == pytest.approx(days["net"].mean())
    assert (spread["runs"], spread["planned_objective"]) == (30, alone.summary["planned_objective"])
    index = json.loads((bench.out / "sweep.json").read_text())
    assert [index[key] for key in ("varied", "planners", "runs", "disturbed")] == [["fleet.size"], ["Traced"], 30, True]

    bench.sweep([1, 2], document, options, seed=5)
    assert not (bench.out / "statistics.parquet").exists()


def test_many_days_without_disturbances_draw_a_warning(bench):
    with pytest.warns(hovercell.HovercellWarning, match="every seed gives the same day"):
        assert bench.sweep([1], runs=2)["objective"].nunique() == 1


def test_the_interval_is_students_and_the_percentile_is_interpolated():
    figures = over_seeds([(objective, objective < 3, 6.0, None) for objective in (1, 2, 3, 4, 5)])
    assert figures == pytest.approx(
        {
            "runs": 5,
            "objective_mean": 3,
            "objective_ci_low": 1.036757,
            "objective_ci_high": 4.963243,
            "objective_p05": 1.2,
            "abort_probability": 0.4,
            "planned_objective": 6,
            "net_mean": None,
        }
    )


def test_one_day_has_no_interval_and_no_day_has_no_mean():
    assert over_seeds([(1.0, 0, 1.0, None)])["objective_ci_low"] is None
    assert over_seeds([])["objective_mean"] is None
