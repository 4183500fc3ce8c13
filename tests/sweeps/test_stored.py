"""A sweep stored by a release opens in every later one."""

import shutil
import sqlite3
import warnings
from contextlib import closing
from functools import partial

import pandas as pd
import pytest
from pytest import approx

from hovercell import HovercellWarning, InputError, load_scenario, report, sweep
from tests.support import CASES

FORMAT_1 = CASES / "sweep-format-1"
TABLES = ["sweep.json", "results.parquet", "statistics.parquet"]


def test_format_1_is_reported(tmp_path):
    page = report(shutil.copytree(FORMAT_1, tmp_path / "sweep")).read_text(encoding="utf-8")
    assert "BBSR" in page and "0.61" in page


def test_an_unfinished_sweep_is_not_reported_but_says_how_to_finish_it(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "sweep", ignore=lambda *_: TABLES)
    with pytest.raises(InputError, match=r"has not finished\. Run its command again"):
        report(folder)


def stored_runs(folder):
    with closing(sqlite3.connect(folder / ".sweep.sqlite")) as store:
        return {*store.execute("SELECT * FROM runs"), *store.execute("SELECT * FROM plans")}


@pytest.mark.parametrize("finished", [True, False])
def test_running_format_1_again_says_so_once_and_loses_nothing(tmp_path, finished):
    folder = shutil.copytree(FORMAT_1, tmp_path / "sweep", ignore=lambda _, names: [] if finished else TABLES)
    before = stored_runs(folder)
    windy = {"costs.per_uav_day": 1, "disturbances.flight_energy_factor": {"mean": 1.1, "sd": 0.1}}
    scenario = load_scenario(CASES / "small" / "plain.toml", windy)
    again = partial(sweep, scenario, {"fleet.size": [0, 2]}, ["nc", "bbsr"], runs=2, jobs=1, out=folder)
    with pytest.warns(HovercellWarning, match="another version of hovercell.* made again") as warned:
        again()
    assert stored_runs(folder) > before
    copies = list(folder.glob("earlier-*"))
    assert len(copies) == finished
    for copy in copies:
        assert all((copy / name).read_bytes() == (FORMAT_1 / name).read_bytes() for name in TABLES)
        assert str(copy) in str(warned[0].message)
        with warnings.catch_warnings(action="error", category=HovercellWarning):
            again()
    for name, figure in ("results", "net"), ("statistics", "net_mean"):
        stored, now = (pd.read_parquet(each / f"{name}.parquet") for each in (FORMAT_1, folder))
        assert set(now.dtypes.items()) >= set(stored.dtypes.items())
        assert list(now[figure]) == approx(list(stored[figure]))
