"""The reports of sweeps, read in Chromium and held against the folder's own tables."""

import pandas as pd
import pytest

import hovercell
from tests.report.cast import ODD_ERROR, Bounded, Fussy, town
from tests.report.chromium import LAPTOP_PX, PHONE_PX, assert_legible, figure_texts, says

COSTS = {"per_uav_day": 1.5, "per_kwp_day": 0.1}
DATES = ["2025-06-21T10:00", "2025-06-22T10:00"]


def swept(factory, scenario, vary, planners, **settings):
    folder = factory.mktemp("sweep")
    hovercell.sweep(scenario, vary, planners, out=folder, jobs=1, **settings)
    return hovercell.report(folder).parent


@pytest.fixture(scope="module")
def one_key(tmp_path_factory):
    return swept(tmp_path_factory, town(costs=COSTS), {"fleet.size": [2, 4, 6]}, ["nc", Fussy])


@pytest.fixture(scope="module")
def three_keys(tmp_path_factory):
    scenario = town(solar={"weather": "clear-sky"})
    vary = {"time.start": DATES, "prices.throughput": [0.1, 0.1001], "fleet.size": [2, 3, 4]}
    return swept(tmp_path_factory, scenario, vary, ["bbsr"])


@pytest.fixture(scope="module")
def many_days(tmp_path_factory):
    scenario = town(disturbances={"flight_energy_factor": {"mean": 1.15, "sd": 0.1}})
    return swept(tmp_path_factory, scenario, {"uav.planning_margin": [0.0, 0.25]}, [Bounded], runs=6)


def assert_lists(page, section, table):
    """Each figure in a section's table is that of the same row and column here."""
    rows = page.locator(f"{section} tbody tr").evaluate_all(
        "rows => rows.map(row => [...row.querySelectorAll('[data-key]')].map(td => [td.dataset.key, td.textContent]))"
    )
    for cells, expected in zip(rows, table.to_dict("records"), strict=True):
        assert cells and all(says(text, expected[key]) for key, text in cells), (cells, expected)


def test_one_key_gives_curves_and_the_best_net(visit, one_key):
    page, table = visit(one_key), pd.read_parquet(one_key / "results.parquet").dropna(subset="net")
    best = table["net"].max()
    assert page.inner_text("h1") == f"Fussy earns most at fleet.size = 4: a net of {best:.2f} EUR."
    assert {"fleet.size (UAVs)", "Net (EUR)", "NC", "Fussy", "best"} <= set(figure_texts(page, ".curves"))
    assert_lists(page, "#points", table.sort_values("net", ascending=False))


def test_a_failed_run_is_listed_with_its_error(visit, one_key):
    page = visit(one_key)
    assert "1 plan of 6 failed" in page.inner_text(".lead")
    assert page.inner_text(".fault li span").startswith(f"fleet.size = 6: RuntimeError: {ODD_ERROR}")


def test_more_keys_give_heat_maps_and_dates_are_averaged(visit, three_keys):
    page, table = visit(three_keys), pd.read_parquet(three_keys / "results.parquet")
    means = table.groupby(["prices.throughput", "fleet.size"])["objective"].mean()
    assert page.inner_text("h1") == (
        "BBSR earns most at prices.throughput = 0.1001, fleet.size = 4: "
        f"an objective of {means.max():.2f} EUR, averaged over 2 dates."
    )
    titles = ["By fleet.size and prices.throughput", "By fleet.size", "By prices.throughput", "By time.start"]
    assert page.locator(".curves h2").all_inner_texts() == titles
    cells = {f"{mean:.2f}" for mean in means}
    assert cells | {"0.1", "0.1001"} <= set(figure_texts(page, ".curves >> nth=0 >>"))
    assert "no [costs]" in page.inner_text(".caveats")


def test_many_days_give_the_interval_the_5th_percentile_and_the_chance_of_an_abort(visit, many_days):
    page, runs = visit(many_days), pd.read_parquet(many_days / "results.parquet")
    table = pd.read_parquet(many_days / "statistics.parquet")
    table = table.merge(runs.groupby("uav.planning_margin")[["bound", "gap"]].first(), on="uav.planning_margin")
    table = table.sort_values("objective_mean", ascending=False)
    assert_lists(page, "#points", table)
    best = table.iloc[0]
    assert page.inner_text("h1").endswith(f"a mean objective of {best['objective_mean']:.2f} EUR.")
    assert page.inner_text(".caveats li >> nth=0").endswith(
        f"interval is {best['objective_ci_low']:.2f} to {best['objective_ci_high']:.2f} EUR, the 5th percentile is "
        f"{best['objective_p05']:.2f} EUR, and the chance of an abort is {best['abort_probability']:.1%}."
    )
    assert {"interval of the mean", "5th percentile", "Chance of an abort"} <= set(figure_texts(page, ".curves"))
    headings = page.locator("#points thead th").all_inner_texts()
    assert {"Bound on the planned day (EUR)", "Gap on the planned day"} <= set(headings)
    assert "within 2.00% of Bounded's bound on the planned day" in page.inner_text(".lead")


@pytest.mark.parametrize("width_px", [PHONE_PX, LAPTOP_PX])
@pytest.mark.parametrize("folder", ["one_key", "three_keys", "many_days"])
def test_pages_are_legible(visit, request, folder, width_px):
    page = visit(request.getfixturevalue(folder), width_px)
    assert_legible(page)
    assert page.locator("#leaders .scrolls").evaluate("box => box.scrollWidth <= box.clientWidth")
