"""Loading a scenario whose prices are a year of 5-minute rows, and ten years; and refusing what is too large.

Times are CPU seconds, as medians.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import hovercell
from scenarios.readers.tables.read import MOST_BYTES
from scenarios.readers.tables.workbook import MOST_UNPACKED_BYTES

YEAR_S, MOST_RATIO, REFUSAL_S = 2.0, 12.0, 1.0
REPEATS = 3
SCENARIO = "rotorua-frozen"


def write_prices(path: Path, years: int) -> Path:
    """On the local clock with no offsets, day first and with decimal commas: the form that leaves most to work out."""
    times = pd.date_range(f"{2019 - years}-01-01", "2019-01-01", freq="5min", tz="Pacific/Auckland", inclusive="left")
    prices = np.random.default_rng(0).normal(120, 40, len(times)).round(2)
    wall = times.tz_localize(None)
    table = pd.DataFrame({"Time": wall, "Node": "ROT0331", "Demand (MW)": prices + 900, "Price ($/MWh)": prices})
    if path.suffix == ".xlsx":
        table.to_excel(path, index=False)
    elif path.suffix == ".parquet":
        table.to_parquet(path)
    else:
        table.to_csv(path, sep=";", decimal=",", float_format="%.2f", date_format="%d.%m.%Y %H:%M", index=False)
    return path


def cpu_s() -> float:
    """This process's and its children's, which other work on the machine disturbs less than it does the clock."""
    return sum(os.times()[:4])


def median_s(work: Callable[[Path], object], path: Path) -> float:
    times_s = []
    for _ in range(REPEATS):
        start = cpu_s()
        work(path)
        times_s.append(cpu_s() - start)
    return statistics.median(times_s)


def load(path: Path) -> None:
    hovercell.load_scenario(SCENARIO, {"prices.buy": {"file": path}})


def whole_process(path: Path) -> None:
    command = [sys.executable, "-m", "hovercell", "inputs", SCENARIO, "--set", f"prices.buy={{ file = '{path}' }}"]
    subprocess.run(command, check=True, capture_output=True)


def refuse(path: Path) -> None:
    try:
        load(path)
    except hovercell.InputError as error:
        if "limit" in str(error):
            return
    sys.exit(f"{path.name} was not refused for its size.")


def report(name: str, figure: float, target: float) -> None:
    print(f"{name}, target {target:g}: {figure:.3g}, {'met' if figure <= target else 'missed'}")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        year, decade = write_prices(folder / "year.csv", 1), write_prices(folder / "decade.csv", 10)
        year_s = median_s(load, year)
        report("a year of 5-minute prices, CSV (s)", year_s, YEAR_S)
        report("the same as a whole `inputs` process (s)", median_s(whole_process, year), YEAR_S)
        for kind in ("parquet", "xlsx"):
            report(f"the same as {kind} (s)", median_s(load, write_prices(folder / f"year.{kind}", 1)), YEAR_S)
        report("ten years over one, CSV", median_s(load, decade) / year_s, MOST_RATIO)

        with (folder / "large.csv").open("wb") as file:
            file.truncate(MOST_BYTES + 1)
        with zipfile.ZipFile(folder / "large.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("xl/worksheets/sheet1.xml", b" " * (MOST_UNPACKED_BYTES + 1))
        report("refusing a file past the limit (s)", median_s(refuse, folder / "large.csv"), REFUSAL_S)
        report("refusing a workbook that unpacks past it (s)", median_s(refuse, folder / "large.xlsx"), REFUSAL_S)


if __name__ == "__main__":
    main()
