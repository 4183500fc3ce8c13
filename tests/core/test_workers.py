"""Worker processes: their channel, their deaths and their pool."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from planners.workers import Exited, Inbox, Worker, WorkerPool
from planners.workers.cpus import quotas

ROOT = str(Path(__file__).parents[2])
CODE = """
import ctypes, os, subprocess
from planners.workers import Worker

def echo(channel):
    channel.send(("polled", channel.receive(0)))
    while True:
        channel.send(eval(channel.receive()))

def solve(channel):
    nested = Worker("jobs:echo")
    nested.receive()
    channel.send([os.getpid(), nested.pid, subprocess.Popen(["sleep", "600"]).pid])
    import signal; signal.signal(signal.SIGTERM, lambda *_: None)
    channel.send("solving")
    while True:
        ctypes.PyDLL(None).system(b"trap '' TERM; sleep 600")
"""


@pytest.fixture(autouse=True)
def jobs(tmp_path, monkeypatch):
    (tmp_path / "jobs.py").write_text(CODE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)


def ask(worker, expression):
    worker.send(expression)
    return worker.receive(60)


def started(worker):
    assert worker.receive(60) == ("polled", None)
    return worker


def ended(pids):
    def running(pid):
        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    deadline = time.monotonic() + 20
    while any(map(running, pids)) and time.monotonic() < deadline:
        time.sleep(0.02)
    return not any(map(running, pids))


def test_noise_at_start_up_and_a_users_modules_disturb_nothing(tmp_path, monkeypatch, capfd):
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text("import sys; print('hello', flush=True); sys.stdin.read()")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    for name in ("planners", "psutil", "pickle"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit(9)")
    worker = started(Worker("jobs:echo"))
    assert ask(worker, "print('solver') or __import__('psutil').__version__") == psutil.__version__
    assert ask(worker, f"'{'x' * 300_000}'") == "x" * 300_000
    assert "jobs:echo" in psutil.Process(worker.pid).cmdline()
    worker.kill()
    assert tuple(capfd.readouterr()) == ("", "hello\nsolver\n")


def test_one_inbox_tells_how_each_worker_ended():
    inbox = Inbox()
    expected = {}
    for last, how in {
        "1 / 0": Exited(1, "ZeroDivisionError: division by zero"),
        "os._exit(7)": Exited(7),
        "os.kill(os.getpid(), 9)": Exited(-9),
    }.items():
        worker = Worker("jobs:echo", inbox, quiet=True)
        assert inbox.receive(60) == (worker, ("polled", None))
        expected[worker] = last, how
    for worker, (last, _) in expected.items():
        worker.send(last)
    assert dict(inbox.receive(60) for _ in expected) == {worker: how for worker, (_, how) in expected.items()}
    assert inbox.receive(0) is None


def test_kill_ends_a_workers_children_and_send_does_not_wait_for_a_busy_worker():
    worker = Worker("jobs:solve")
    pids = worker.receive(60)
    assert worker.receive(60) == "solving"
    worker.send(bytes(5_000_000))
    worker.kill()
    assert worker.receive(60) == Exited(-9)
    assert ended(pids)


def test_a_worker_inside_a_solver_ends_with_a_killed_parent_that_has_forked():
    script = (
        "import os, time; from planners.workers import Worker; worker = Worker('jobs:solve')\n"
        "pids = worker.receive(); worker.receive(); forked = os.fork()\n"
        "if forked: print(forked, *pids, flush=True)\n"
        "time.sleep(600)"
    )
    env = os.environ | {"PYTHONPATH": ROOT}
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=env) as parent:
        forked, *pids = map(int, parent.stdout.readline().split())
        assert os.getpgid(pids[0]) != os.getpgid(parent.pid)
        parent.kill()
    try:
        assert ended(pids)
    finally:
        os.kill(forked, signal.SIGKILL)


def test_a_pool_lends_a_worker_again_unless_it_died_or_belongs_to_another_process():
    pool = WorkerPool("jobs:echo")
    first = started(pool.take())
    pool.give_back(first)
    if (forked := os.fork()) == 0:
        try:
            own = started(pool.take())
            pool.close()
            os._exit(int(own is first))
        finally:
            os._exit(2)
    assert os.waitpid(forked, 0)[1] == 0
    assert pool.take() is first and ask(first, "2 + 2") == 4
    pool.give_back(first)
    first.kill()
    second = pool.take()
    assert second is not first
    pool.close()
    assert not psutil.pid_exists(second.pid)


def test_an_idle_worker_leaves():
    pool = WorkerPool("jobs:echo", idle_s=0.05)
    pool.give_back(worker := pool.take())
    assert ended([worker.pid])


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/", {"cpu.max": "150000 100000"}, [2]),
        ("0::/", {"cpu.max": "max 100000"}, []),
        ("0::/a/b", {"a/cpu.max": "50000 100000", "a/b/cpu.max": "max 100000"}, [1]),
        ("3:cpu,cpuacct:/docker/x", {"cpu,cpuacct/cpu.cfs_quota_us": "3", "cpu,cpuacct/cpu.cfs_period_us": "1"}, [3]),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, []),
    ],
)
def test_a_containers_quota_is_read(tmp_path, membership, files, expected):
    for name, text in (files | {"membership": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert list(quotas(tmp_path / "membership", tmp_path)) == expected
