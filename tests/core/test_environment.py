"""Nothing in a user's environment, locale or matplotlib settings breaks or changes what hovercell writes."""

import json
import os
import subprocess
import sys

import matplotlib
import numpy as np
import pandas as pd

import hovercell
from tests.core.towns import PLAIN

MATPLOTLIBRC = """
text.usetex: True
font.family: No Such Sans
backend: module://no_such_backend
savefig.bbox: tight
savefig.dpi: 10
timezone: Mars/Phobos
no.such.key: 1
"""
COMMANDS = """
import json, sys
from hovercell.cli import main

for sys.argv[1:] in json.loads(sys.argv[1]):
    try:
        main()
    except SystemExit as stop:
        assert not stop.code, sys.argv
"""
DRAWING = [["report", "day"], ["inputs", "day", "--plot", "day/inputs.png"]]


def drawn(folder):
    return [(folder / "day" / name).read_bytes() for name in ("report.html", "inputs.png")]


def test_commands_draw_the_same_in_a_hostile_environment(cli, tmp_path):
    hovercell.run(hovercell.load_scenario(PLAIN, {"name": "Māori 東京"}), "bbsr", out="day")
    assert [cli(*command).code for command in DRAWING] == [0, 0]
    expected = drawn(tmp_path)
    (tmp_path / "matplotlibrc").write_text(MATPLOTLIBRC, encoding="utf-8")
    hostile = {
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "MPLCONFIGDIR": matplotlib.get_cachedir(),
        "HOME": os.devnull,
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONIOENCODING": "ascii",
        "PYTHONWARNINGS": "error",
        "TZ": "Pacific/Kiritimati",
        "COLUMNS": "0",
        "PANDAS_FUTURE_INFER_STRING": "0",
    }
    commands = json.dumps([*DRAWING, ["run", "day", "--planner", "nc"], ["--help"]])
    done = subprocess.run([sys.executable, "-c", COMMANDS, commands], env=os.environ | hostile, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b"matplotlib" not in done.stderr and b"M\\u0101ori" in done.stdout
    assert drawn(tmp_path) == expected


def test_a_matplotlibrc_that_cannot_be_read_is_passed_over_and_a_good_backend_is_kept(tmp_path):
    (tmp_path / "matplotlibrc").write_text(MATPLOTLIBRC, encoding="utf-16")
    script = "import hovercell.plot, matplotlib, os; print(matplotlib.get_backend(), os.environ['MPLBACKEND'])"
    env = os.environ | {"MPLBACKEND": "svg"}
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.stdout == "svg svg\n", done.stderr


def test_a_programs_own_settings_neither_change_a_report_nor_are_changed(tmp_path):
    hovercell.run(PLAIN, "bbsr", out=tmp_path)
    expected = hovercell.report(tmp_path).read_bytes()
    own = {"text.usetex": True, "timezone": "Mars/Phobos", "axes.unicode_minus": False, "svg.image_inline": False}
    options = ("mode.string_storage", "python", "display.max_rows", 1, "display.float_format", "{:.0f}".format)
    with matplotlib.rc_context(own), pd.option_context(*options), np.errstate(all="raise"):
        with np.printoptions(precision=1, threshold=2, legacy="1.13"):
            assert hovercell.report(tmp_path).read_bytes() == expected
        assert {key: matplotlib.rcParams[key] for key in own} == own
