"""A sweep over dates, where a mast's battery would carry one day over into the next."""

import re
import warnings

import pytest

import hovercell
from tests.support import CASES

OFF_GRID = CASES / "off-grid-year.toml"
PANELS = {"sites.mast.pv_kwp": [0, 16]}
WEEK = {"time.start": "2025-06-01..2025-06-04"}


def best_kwp(table):
    return table.groupby("sites.mast.pv_kwp")["net"].sum().idxmax()


def test_the_warning_names_one_long_horizon_which_gives_the_right_answer(tmp_path):
    with pytest.warns(hovercell.HovercellWarning, match='battery or tank at "mast" .* one long horizon') as caught:
        daily = hovercell.sweep(OFF_GRID, WEEK | PANELS, ["nc"], jobs=1, out=tmp_path)
    start, slots = re.search(r"--set time.start=(\S+) --set time.slots=(\d+)", str(caught[0].message)).groups()
    assert (start, slots) == ("2025-06-01T00:00", "192")
    assert "one long horizon" in hovercell.report(tmp_path).read_text(encoding="utf-8")
    whole = hovercell.load_scenario(OFF_GRID, {"time.start": start, "time.slots": int(slots)})
    with warnings.catch_warnings(action="error", category=hovercell.HovercellWarning):
        assert (best_kwp(daily), best_kwp(hovercell.sweep(whole, PANELS, ["nc"], jobs=1))) == (0, 16)


def test_a_battery_that_the_grid_refills_at_a_price_draws_no_warning():
    on_grid = hovercell.load_scenario(OFF_GRID, {"sites.mast.import_kw": None, "prices.buy": 0.2})
    with warnings.catch_warnings(action="error", category=hovercell.HovercellWarning):
        hovercell.sweep(on_grid, WEEK, ["nc"], jobs=1)
    with pytest.warns(hovercell.HovercellWarning, match="one long horizon"):
        hovercell.sweep(on_grid, WEEK | {"fleet.boundary": ["open"]}, ["nc"], jobs=1)
    tank = {"sites.mast.generator": [{"kw": 2, "cost_per_kwh": 1, "tank_kwh": 30}]}
    with pytest.warns(hovercell.HovercellWarning, match="one long horizon"):
        hovercell.sweep(on_grid, WEEK | tank, ["nc"], jobs=1)
