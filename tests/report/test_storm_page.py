"""The sweeps on the storm page take too long to run with the manual's examples, so their points are only loaded."""

import re
import shlex
from itertools import pairwise

import pytest

import hovercell
from hovercell.cli import flags
from tests.support import ROOT

PAGE = (ROOT / "docs" / "storm.md").read_text(encoding="utf-8").replace("\\\n", " ")


@pytest.mark.parametrize("folder", ["crews", "buy", "swap"])
def test_each_sweep_changes_the_valley_between_its_first_and_last_point(folder):
    (command,) = re.findall(rf"^hovercell sweep valley .*--out {folder} .*", PAGE, re.M)
    given = list(pairwise(shlex.split(command)))
    sets = [value for flag, value in given if flag == "--set"]
    varied = [value.split("=") for flag, value in given if flag == "--vary"]
    first, last = (
        hovercell.load_scenario("valley", flags.overrides([*sets, *(f"{k}={v.split(',')[end]}" for k, v in varied)]))
        for end in (0, -1)
    )
    assert first.inline_document() != last.inline_document()
