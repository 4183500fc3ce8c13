"""Ctrl-C, a kill, a full disk and a closed pipe."""

import resource
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from hovercell import load_result, run
from tests.core.towns import PLAIN
from tests.support import COMMAND

SLOW_PLANNER = """
import subprocess, sys

class Slow:
    def plan(self, problem, limits):
        with subprocess.Popen(["sleep", "600"]) as solver:
            try:
                print("solving", solver.pid, flush=True)
                solver.wait()
            finally:
                solver.kill()
                # After Ctrl-C, Popen's own exit does not wait, and a zombie still has its pid.
                solver.wait()
"""

# Saves a result over each copy of an earlier one, and is killed at the first, second, third… thing done to a file.
KILLED_WRITER = """
import itertools, os, shutil, signal, sys
import hovercell, pyarrow.parquet

result = hovercell.run(sys.argv[1], "nc")
result.save("later")
for fatal in itertools.count():
    shutil.copytree("earlier", f"killed/{fatal}")
    if os.fork() == 0:
        steps = itertools.count()

        def step(event, arguments):
            writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
            if (writes or event in ("os.rename", "os.remove", "os.link", "os.mkdir")) and next(steps) == fatal:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(step)
        result.save(f"killed/{fatal}")
        os._exit(0)
    if not os.WIFSIGNALED(os.wait()[1]):
        break
"""


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def earlier(tmp_path):
    run(PLAIN, "bbsr", out=tmp_path / "earlier")
    (tmp_path / "earlier" / "notes.txt").write_text("mine")
    return tmp_path / "earlier"


@pytest.mark.parametrize(("sent", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_stops_a_planner_and_its_solver_and_finished_runs_stand(tmp_path, sent, code):
    (tmp_path / "slow.py").write_text(SLOW_PLANNER)
    with subprocess.Popen(
        [*COMMAND, "compare", PLAIN, "--planner", "nc", "--planner", "slow.py:Slow", "--out", "out"],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        # A test run that is started in the background inherits an order to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        solver = next(int(line.split()[1]) for line in process.stderr if line.startswith("solving"))
        process.send_signal(sent)
        assert (process.wait(timeout=60), process.stderr.read()) == (code, "Stopped.\n")
    assert not psutil.pid_exists(solver)
    assert list(load_result(tmp_path / "out")) == ["nc"]


def test_a_planner_that_answers_ctrl_c_with_a_plan_has_it_saved_and_ends_the_comparison(cli, tmp_path):
    (tmp_path / "early.py").write_text(
        "import hovercell\nclass Early:\n    def plan(self, *_): return hovercell.Plan({}, interrupted=True)"
    )
    done = cli("compare", PLAIN, "--planner", "early.py:Early", "--planner", "nc", "--out", "out")
    assert "Stopped early" in done.err
    assert {name: result.summary["interrupted"] for name, result in load_result("out").items()} == {"Early": True}


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux exchanges two folders in one step")
def test_a_kill_at_any_step_of_writing_leaves_one_result_whole(tmp_path, earlier):
    subprocess.run([sys.executable, "-c", KILLED_WRITER, PLAIN], cwd=tmp_path, check=True, timeout=300)
    shutil.copy(earlier / "notes.txt", tmp_path / "later")
    whole = [contents(earlier), contents(tmp_path / "later")]
    left = [whole.index(contents(folder)) for folder in (tmp_path / "killed").glob("[0-9]*")]
    assert left.count(0) > 10 and left.count(1) > 1


def test_a_full_disk_leaves_the_earlier_result_whole(tmp_path, earlier):
    before = contents(earlier)
    done = subprocess.run(
        [sys.executable, "-B", *COMMAND[1:], "run", "rotorua-frozen", "--planner", "nc", "--out", earlier],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert done.returncode == 2
    assert f"{earlier}: cannot be written: File too large." in done.stderr
    assert contents(earlier) == before
    assert list(tmp_path.iterdir()) == [earlier]


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen([*COMMAND, "inputs", PLAIN], stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)
