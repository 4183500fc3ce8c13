"""A terminal of any width shows every number whole."""

import re
import sys

import pytest
from rich.cells import cell_len

from hovercell.cli.tables import column_lines, record_lines
from tests.core.towns import PLAIN

KEYS = ["fleet.size", "sites.*.pv_kwp", "prices.throughput", "uav.planning_margin", "bbsr.grant_rule", "name"]
SWEEP = [
    [*KEYS, "planner", "status", "objective", "covered fraction"],
    *(
        [str(size), "12.5", price, f"0.{size}", rule, "東京 east", "bbsr", "feasible", f"-1,2{size}.4862", "24.5%"]
        for size in (10, 40)
        for price, rule in (("1e-05", "highest-efficiency"), ("0.00177827941004", "equal"))
    ),
]


def words(text):
    return set(re.split(r"[\s=]+|[,:](?=\s|$)", text))


@pytest.mark.parametrize("lay_out", [record_lines, column_lines])
def test_at_any_width_each_number_is_whole_and_only_a_lone_word_overflows(lay_out):
    numbers = {cell for row in SWEEP for cell in row if re.search(r"\d", cell)}
    for width in range(1, 170):
        lines = list(lay_out(SWEEP, width))
        assert numbers <= words("\n".join(lines))
        assert all(cell_len(line) <= width or " " not in line for line in lines)


def test_constant_columns_move_out_before_a_table_turns():
    assert len(list(record_lines(SWEEP, 200))) == 2 + 4
    narrower = list(record_lines(SWEEP, 99))
    assert narrower[0] == "In every row: sites.*.pv_kwp=12.5, name=東京 east, planner=bbsr, status=feasible, covered"
    assert narrower[-1].split() == ["40", "0.00177827941004", "0.40", "equal", "-1,240.4862"]
    assert ["fleet.size", "10", "10"] in [line.split() for line in record_lines(SWEEP, 59)]


def test_compare_shows_a_narrow_terminal_what_it_shows_a_pipe(cli, monkeypatch):
    def figures():
        out = cli("compare", PLAIN, "--planner", "nc", "--planner", "mc-nes", "--planner", "bbsr").out
        return sorted(re.findall(r"-?\d+\.\d{4}", out)), max(map(len, out.splitlines()))

    piped, widest = figures()
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "34")
    shown, narrowed = figures()
    assert shown == piped != [] and narrowed < 34 < widest
