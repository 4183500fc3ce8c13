"""Files, through `inputs`, run folders and sweeps."""

import io

import pandas as pd
import pytest
from matplotlib.image import imread

import hovercell
from hovercell.plot.inputs import draw_inputs, save_inputs
from tests import support
from tests.data_files.exports import hourly


@pytest.fixture
def town(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "prices.csv").write_text("\n".join(hourly("time,price (EUR/MWh)")))
    text = support.MINIMAL.read_text().replace("buy = 0.15", 'buy = { file = "data/prices.csv" }')
    (tmp_path / "town.toml").write_text(text)
    return tmp_path / "town.toml"


def test_inputs_says_how_a_file_was_read_and_draws_the_day(town):
    done = support.hovercell("inputs", town, "--plot", town.with_suffix(".png"))
    assert done.stderr == (
        'prices.buy: data/prices.csv: column "price (EUR/MWh)"; unit EUR per MWh; time from "time"; '
        "zone Europe/Rome (the scenario's); step 1 h, stamps start each step; "
        "span 2025-06-21 00:00 to 2025-06-22 00:00.\n"
    )
    assert pd.read_csv(io.StringIO(done.stdout))["buy"].mean() == pytest.approx(0.0115)
    assert imread(town.with_suffix(".png")).std() > 0

    town.with_suffix(".csv").write_text(done.stdout)
    again = hovercell.load_scenario(town, {"prices.buy": {"file": "town.csv", "column": "buy"}})
    assert again.buy_per_kwh.mean() == pytest.approx(0.0115)


def test_the_picture_has_every_series(town):
    overrides = {"sites.mast.solar.tilt_deg": 60, "areas.village.weight": {"daily": [1, 3]}}
    scenario = hovercell.load_scenario(town, overrides)
    lines = {line.get_label(): line.get_ydata()[:-1] for ax in draw_inputs(scenario).axes for line in ax.lines}
    assert list(lines) == ["buy", "sell", "site mast", "area village"]
    assert lines["buy"] == pytest.approx(scenario.buy_per_kwh)
    assert lines["site mast"] == pytest.approx(scenario.site_kw_per_kwp[:, 0])


def test_a_picture_never_replaces_a_table(town):
    with pytest.raises(hovercell.InputError, match=r"End the name in \.png"):
        save_inputs(hovercell.load_scenario(town), town.parent / "data" / "prices.csv")


def test_a_run_folder_reopens_when_the_files_are_gone(town, tmp_path):
    weather = tmp_path / "weather.csv"
    weather.write_text("\n".join(hourly("time,GHI", row="{day} {hour}:00,300")))
    scenario = hovercell.load_scenario(town, {"sites.mast.solar.weather": {"file": "weather.csv"}})
    result = hovercell.run(scenario, "bbsr", out=tmp_path / "run")
    weather.unlink()
    (tmp_path / "data" / "prices.csv").unlink()
    assert hovercell.validate(tmp_path / "run", tmp_path / "run").objective == pytest.approx(result.objective)


def test_a_sweep_plans_again_once_a_file_has_changed(town, tmp_path):
    def objectives():
        results = hovercell.sweep(town, {"sites.*.pv_kwp": [0]}, planners=["mc-nes"], out=tmp_path / "sweep", jobs=1)
        return results["objective"].item()

    before = objectives()
    (tmp_path / "data" / "prices.csv").write_text("\n".join(hourly("time,price (EUR/kWh)")))
    assert objectives() < before - 1
