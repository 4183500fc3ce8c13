import json
import math
from dataclasses import replace

import pandas as pd
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

from hovercell import InputError
from hovercell.cli.app import app
from hovercell.paper import design, figures, folder, measurements, table5

TINY = replace(
    design.QUICK,
    prices=[1e-5, 0.0012, 0.01],
    jmate_prices=[1e-5, 0.0012, 0.01],
    option_prices=[1e-5],
    fleet_sizes=[4],
    chargers_w=[6000],
    pads=[0],
    midday_s=0.2,
    day_s=0.5,
    sizing_s=0.2,
    table_5_s=0.2,
)


def test_the_command_draws_every_figure_and_prints_and_stores_each_verdict(tmp_path, monkeypatch):
    monkeypatch.setattr(design, "QUICK", TINY)
    monkeypatch.setattr(table5, "TABLE_5_PRICES", [0.01])
    done = CliRunner().invoke(app, ["paper", "--quick", "--jobs", "1", "--out", str(tmp_path)], catch_exceptions=False)
    assert done.exit_code == 0
    claims, findings = json.loads((tmp_path / "claims.json").read_text())["claims"], tmp_path / "findings.md"
    assert len(claims) == 8
    for claim in claims:
        word = "holds" if claim["holds"] else "does not hold"
        assert f"Rule: {claim['rule']}\n   It {word}. {claim['figures']}" in done.stdout
        assert f"**{word}** | {claim['figures']}" in findings.read_text()
    assert "against 2,628 Mbps" in claims[2]["figures"]
    assert "starts at 0.7389" in claims[4]["figures"]
    for name in figures.FIGURES:
        assert imread(tmp_path / name)[..., :3].std() > 0.05
    table = pd.read_csv(tmp_path / "table5.csv").set_index("planner")
    assert table.loc["bbsr", "objective"] == pytest.approx(53.590304)
    assert table.loc["jmate", "paper_seconds"] == 60192.36
    assert (table["memory_mb"] > 10).all()


@pytest.mark.parametrize("chosen", [design.FULL, design.QUICK], ids=lambda chosen: chosen.name)
def test_a_design_spans_the_papers_prices_and_all_30_options(chosen):
    assert (chosen.prices[0], chosen.prices[-1]) == (1e-5, 1e-2)
    assert {1e-5, 0.0012, 0.01} <= {*chosen.jmate_prices} <= {*chosen.prices}
    assert math.prod(map(len, design.BBSR_OPTIONS.values())) == 30


def test_a_users_own_file_is_not_replaced(tmp_path):
    (tmp_path / "fig7.png").write_text("mine")
    with pytest.raises(InputError, match=r"fig7\.png: is not from"):
        folder.check_folder(tmp_path, design.QUICK)


def test_no_claim_is_judged_where_a_planner_failed(tmp_path, monkeypatch):
    (plugin := tmp_path / "broken.py").write_text("class Broken:\n    def plan(self, problem, limits): 1 / 0")
    monkeypatch.setattr(design.Design, "studies", lambda _: [design.Study("day", {}, [f"{plugin}:Broken"])])
    with pytest.raises(measurements.PlannerFault, match=r"Broken gave no plan.*ZeroDivisionError"):
        measurements.measure(tmp_path, TINY, 1, lambda *_: None)
