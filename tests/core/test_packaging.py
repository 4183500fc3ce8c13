"""hovercell and a plug-in, as their users install them."""

import json
import os
import shutil
import site
import subprocess
import sys

import pytest

from tests.support import ROOT, hovercell


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs a built wheel's `hovercell`, with the example plug-in beside it and this checkout out of sight."""
    root = tmp_path_factory.mktemp("installed")
    example = shutil.copytree(ROOT / "examples" / "sunshine", root / "example")
    for project in (ROOT, example):
        build = [sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", root / "wheels"]
        subprocess.run(build, cwd=project, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--no-compile", "--target"]
    subprocess.run([*install, root / "site", *(root / "wheels").iterdir()], check=True, capture_output=True)
    # -S leaves out the .pth files by which an editable install is found.
    command = [sys.executable, "-S", root / "site" / "bin" / "hovercell"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(root / "site"), *site.getsitepackages()])}
    return lambda *arguments, cwd: subprocess.run(
        [*command, *arguments], cwd=cwd, env=environment, capture_output=True, text=True, timeout=600
    )


def test_a_wheel_compares_rotorua_in_any_folder_and_finds_an_installed_plug_in(installed, tmp_path):
    for name in ("sim.py", "planners.py"):
        (tmp_path / name).write_text("raise SystemExit('a file of the user was imported')")
    flags = ("--time-limit", "1", "--option", "sunshine.brightness=0.5", "--json")
    done = installed("compare", "rotorua", *flags, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    runs = {summary["planner"]: summary for summary in json.loads(done.stdout)}
    assert list(runs) == ["nc", "mc-nes", "bbsr", "jmate", "sunshine"]
    assert runs["sunshine"]["options"] == {"brightness": 0.5} and runs["sunshine"]["covered_fraction"] > 0.1
    assert all((tmp_path / "results" / "rotorua" / name / "summary.json").is_file() for name in runs)


def test_a_wheel_holds_the_template(installed, tmp_path):
    assert installed("new", "town.toml", cwd=tmp_path).returncode == 0
    assert (tmp_path / "town.toml").read_bytes() == (ROOT / "scenarios" / "templates" / "town.toml").read_bytes()


def test_a_users_file_that_hides_one_of_our_packages_is_named(tmp_path):
    (tmp_path / "sim.py").touch()
    message = f"{tmp_path / 'sim.py'} hides hovercell's own package 'sim'. Rename it.\n"
    imported = subprocess.run([sys.executable, "-c", "import hovercell"], cwd=tmp_path, capture_output=True, text=True)
    assert imported.stderr.endswith(f"ImportError: {message}")
    command = hovercell("planners", cwd=tmp_path)
    assert (command.returncode, command.stderr) == (2, message)
