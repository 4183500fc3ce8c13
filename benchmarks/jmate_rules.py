"""J-MATE with a user's rows, and on a region. All parts take 15 minutes; name some to run only those.

`fiona` needs Hurricane Fiona's files, in the folder that HOVERCELL_STORM_FILES names.
"""

import csv
import os
import tempfile
from pathlib import Path

from islands import island_toml
from jmate import CASES, DAY, MIDDAY, ROOT, Summary, main, reach, report, run
from region import islands

import hovercell


def extend() -> None:
    for name, scenario, sets, gap in (
        ("fair", DAY, MIDDAY | {"prices.throughput": 0.001}, 0.03),
        ("thrifty", DAY, {"prices.throughput": 0.01}, 0.03),
        ("nobody_left_out", "valley", {}, 0.08),
    ):
        found = run(scenario, sets, 30, gap, "--option", f"extend={ROOT / 'examples' / 'rules.py'}:{name}")
        report(name, found, f"{gap:.0%} in 30 s", found["gap"] <= gap)


def small() -> None:
    for row in csv.DictReader((CASES / "restoration" / "optima.csv").read_text().splitlines()):
        found, optimum = run(CASES / "restoration" / row["scenario"], {}, 20, 0), float(row["optimum"])
        met = found["objective"] >= 1.01 * optimum and found["bound"] >= optimum - 1e-5
        report(row["scenario"], found, f"within 1% of {optimum} in 20 s", met)
    bases = '["bridge","top-farm","fire-station"]'
    sets = {"prices.restart": 50, "uav.min_cover_minutes": 15, "uav.bases": bases}
    reach("valley with restarts, a shortest cover and bases", "valley", sets, 0.06, 30)


def storm(name: str, scenario: object, seconds: float, share: float, most_gb: float) -> Summary:
    found = run(scenario, {}, seconds, 0.01)
    met = found["saving_share"] >= share and found["gb"] <= most_gb
    report(
        f"{name}, saving share {found['saving_share']:.1%}", found, f"{share:.0%} in {seconds} s and {most_gb} GB", met
    )
    return found


def fiona() -> None:
    if not (folder := os.environ.get("HOVERCELL_STORM_FILES")):
        return print("fiona: skipped, since HOVERCELL_STORM_FILES is not set")
    storm("fiona", Path(folder, "fiona.toml"), 10, 0.97, 2)
    storm("fiona", Path(folder, "fiona.toml"), 60, 0.85, 2)
    storm("fiona's week", Path(folder, "fiona-week.toml"), 120, 0.8, 6)
    return None


def seeds() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1, 5):
            (path := Path(folder, "island.toml")).write_text(island_toml(seed))
            storm(f"island {seed}", path, 30, 0.85, 2)


def ten() -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "ten.toml")).write_text((scenario := islands()).to_toml())
        triage, found = hovercell.run(scenario, "triage", time_limit_s=300).objective, run(path, {}, 300, 0.1)
    name = f"ten islands, saving share {found['saving_share']:.1%}"
    report(
        name,
        found,
        f"better than Triage's {triage:.0f} in 300 s and 6 GB",
        found["objective"] > triage and found["gb"] <= 6,
    )


if __name__ == "__main__":
    main(extend, small, fiona, seeds, ten)
