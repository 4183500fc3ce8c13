import os
import signal
import subprocess
import sys

import pytest

import hovercell
from hovercell.runs.planner_specs import resolve_planners
from hovercell.sweeps import fingerprints
from tests.sweeps.bench import PLAIN, assert_same, is_gone, wait_for


def last_call_begun(bench):
    """A run is stored before the one after the next is sent out, so by now fleets 1 and 2 are stored."""
    return wait_for(lambda: [call for call in bench.calls() if call.size == 4])[0]


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGKILL, -9)], ids=["ctrl-c", "kill"])
def test_a_stopped_sweep_leaves_no_process_and_then_does_only_what_is_missing(bench, unbroken, stop, code):
    hold = bench.tell("hold", 4)
    process = bench.start("1..4:4", "--jobs", 1)
    held = last_call_begun(bench)
    os.killpg(process.pid, stop)
    _, told = process.communicate()
    assert process.returncode == code and "Traceback" not in told
    assert not (bench.out / "results.parquet").exists()
    wait_for(lambda: is_gone(held.pid))
    hold.unlink()
    assert_same(bench.sweep([1, 2, 3, 4]), unbroken)
    assert bench.sizes()[4:] in ([4], [3, 4])


def test_a_plan_that_was_cut_short_is_not_kept(bench):
    flag = bench.tell("interrupt", 2)
    with pytest.raises(KeyboardInterrupt):
        bench.sweep([1, 2])
    flag.unlink()
    assert not bench.sweep([1, 2])["interrupted"].any()
    assert bench.sizes() == [1, 2, 2]


def test_a_second_sweep_into_a_busy_folder_is_refused_and_the_first_ends_whole(bench, unbroken):
    hold = bench.tell("hold", 4)
    first = bench.start("1..4:4", "--jobs", 1)
    last_call_begun(bench)
    with pytest.raises(hovercell.InputError, match="another sweep is writing there"):
        bench.sweep([5])
    hold.unlink()
    first.communicate()
    assert first.returncode == 0
    assert_same(bench.results(), unbroken)


def test_a_changed_input_file_option_limit_or_plug_in_is_run_again_and_nothing_else_is(bench):
    scenario, prices = bench.folder / "town.toml", bench.folder / "prices.csv"
    scenario.write_text(PLAIN.read_text().replace("sell = 0.07", 'sell = { file = "prices.csv", unit = "per_kwh" }'))

    def sell_at(price):
        prices.write_text("time,price\n" + "".join(f"2018-12-21 {hour}:00,{price}\n" for hour in range(9, 14)))
        os.utime(prices, (0, 0))

    def sweep(**more):
        before = len(bench.calls())
        return bench.sweep([1], scenario, **more)["objective"].item(), len(bench.calls()) - before

    sell_at(0.07)
    first, _ = sweep()
    (bench.out / "notes.txt").write_text("mine")
    scenario.write_text("# A comment changes nothing.\n" + scenario.read_text())
    assert sweep() == (first, 0)
    assert sweep(time_limit_s=30) == (first, 1)
    assert sweep(options={"cover_slots": 1})[0] != first
    sell_at(0.08)
    dearer, _ = sweep()
    assert dearer > first
    bench.plugin.write_text(bench.plugin.read_text().replace('area="a1"', 'area="a3"'))
    assert sweep()[0] != dearer
    assert len(bench.results()) == 1 and (bench.out / "notes.txt").read_text() == "mine"


def test_a_file_that_an_option_names_and_the_planner_reads_is_an_input(bench):
    bench.plugin.write_text(
        "from pathlib import Path\nfrom hovercell import Plan\n"
        "class Traced:\n"
        "    def __init__(self, log: Path): self.log = log\n"
        "    def plan(self, problem, limits): return Plan({}, sells=self.log.read_text() == 'sell')\n"
    )
    for text in ("sell", "keep"):
        bench.log.write_text(text)
        assert bench.sweep([1])["sells"].item() == (text == "sell")


def test_another_version_of_hovercell_has_other_keys(monkeypatch):
    (planner_spec,) = resolve_planners(["nc"], None)

    def key():
        return fingerprints.of_job(fingerprints.of_engine(), "", planner_spec, "", [], hovercell.Limits())

    before = key()
    assert key() == before
    monkeypatch.setattr(hovercell, "__version__", "99")
    assert key() != before


def test_a_module_that_a_plug_in_imports_through_another_is_part_of_it(tmp_path):
    (tmp_path / "mine.py").write_text("class Mine:\n    def plan(self, problem, limits):\n        import near\n")
    (tmp_path / "near.py").write_text("import far")
    digests = []
    for text in ("SLOTS = 1", "SLOTS = 1", "SLOTS = 2"):
        (tmp_path / "far.py").write_text(text)
        digests.append(fingerprints.of_planner(*resolve_planners([f"{tmp_path / 'mine.py'}:Mine"], None)))
    assert digests[0] == digests[1] != digests[2]


def test_a_class_in_a_script_resumes_in_a_new_process_until_what_it_imports_changes(tmp_path):
    (tmp_path / "script.py").write_text(
        "import hovercell, policy\n"
        "class Mine:\n"
        "    def plan(self, problem, limits):\n"
        "        print('planning')\n"
        "        return hovercell.Plan({}, sells=policy.SELLS)\n"
        f"print(hovercell.sweep({str(PLAIN)!r}, planners=[Mine], out='out', jobs=1)['sells'].item())\n"
    )
    seen = []
    for sells in (True, True, False):
        (tmp_path / "policy.py").write_text(f"SELLS = {sells}")
        done = subprocess.run([sys.executable, "script.py"], cwd=tmp_path, capture_output=True, text=True)
        seen.append((done.stdout.strip(), done.stderr.strip()))
    assert seen == [("True", "planning"), ("True", ""), ("False", "planning")]


def test_a_damaged_store_is_named_with_the_way_out(bench):
    bench.out.mkdir()
    (bench.out / ".sweep.sqlite").write_text("not a database" * 100)
    with pytest.raises(hovercell.InputError, match=r"is damaged.*Delete it"):
        bench.sweep([1])
