"""The files of a sweep's folder, format 1."""

import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hovercell.runs import FEASIBLE
from hovercell.runs.baseline import NC_KEY
from hovercell.runs.execute import add_bought_saving, versions
from hovercell.storage import run_folder
from hovercell.storage.atomic import check_writable, whole_folder
from hovercell.sweeps import option_files
from hovercell.sweeps.grid import SCENARIO, Grid
from hovercell.sweeps.job_queue import JobQueue
from hovercell.sweeps.statistics import FIGURES, NEEDS, SERVICE_FIGURES, over_seeds, service_over_seeds
from hovercell.sweeps.store import STORE, Store
from hovercell.sweeps.tasks import Row
from scenarios.errors import InputError

if TYPE_CHECKING:
    import pyarrow as pa

INDEX = "sweep.json"
RESULTS = "results.parquet"
STATISTICS = "statistics.parquet"

_FILES = (INDEX, RESULTS, STATISTICS)
_ROWS_A_BATCH = 512


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a sweep would replace somebody else's file."""
    check_writable(folder)
    try:
        ours = bool(run_folder.read_json(folder / INDEX))
    except InputError:
        ours = (folder / STORE).is_file()
    for name in _FILES:
        if (folder / name).exists() and not (ours and (folder / name).is_file()):
            raise InputError(f"{folder / name}: is not from a hovercell sweep. Move it, or choose another --out.")


def check_keys(grid: Grid, queue: JobQueue) -> None:
    """Refuse a varied key that has the name of one of the columns of the results."""
    for axis in grid.axes:
        if axis.key != SCENARIO and axis.key in (*queue.empty_row, "runs", *FIGURES, *SERVICE_FIGURES):
            way_out = (
                f"Write it as {grid.planner_specs[axis.option[0]].name}.{axis.key}" if axis.option else "Leave it out"
            )
            raise InputError(f"--vary {axis.key}: the results have a column of that name already. {way_out}.")


def write(folder: Path, grid: Grid, queue: JobQueue, store: Store, seeds: range, statistics: bool) -> dict[str, Any]:
    """Replace the folder's tables, all at once. Rows are in the grid's order, whatever order they finished in."""
    from hovercell.sweeps import columns

    typed = {axis.key: columns.varied(axis.values) for axis in grid.axes}
    varied = [(key, kind) for key, (kind, _) in typed.items()]
    figures = [name for name in FIGURES if name != "net_mean" or "net" in queue.empty_row]
    statuses: Counter[str] = Counter()
    with whole_folder(folder, lambda path: path.name in _FILES or run_folder.is_our_report(path)) as draft:
        with ExitStack() as stack:
            fields = columns.fields(["planner", "seed", *(name for name in queue.empty_row if name not in typed)])
            results = stack.enter_context(_table(draft / RESULTS, varied + fields))
            if statistics:
                fields = columns.fields(["planner", "runs", *figures, *SERVICE_FIGURES])
                spread = stack.enter_context(_table(draft / STATISTICS, varied + fields))
            for point, planner, rows in _plans(grid, queue, store, seeds):
                positions = zip(typed.items(), grid.positions(point), strict=True)
                where = {key: values[i] for (key, (_, values)), i in positions} | {"planner": planner}
                flown, unserved = [], []
                for row in rows:
                    results.add(row | where)
                    statuses[row["status"]] += 1
                    if statistics and row["status"] in FEASIBLE:
                        flown.append([row.get(name) for name in NEEDS])
                        if row.get(NC_KEY) is not None:
                            unserved.append(row["unserved_person_hours"])
                if statistics:
                    spread.add(over_seeds(flown) | service_over_seeds(unserved) | where)
        index = {
            "format": run_folder.FORMAT,
            "versions": versions(),
            "scenario": _title(typed[SCENARIO][1]) if SCENARIO in typed else queue.empty_row["scenario"],
            "currency": queue.empty_row["currency"] if len(queue.currencies) == 1 else None,
            "varied": list(typed),
            "planners": [planner_spec.name for planner_spec in grid.planner_specs],
            "runs": len(seeds),
            "disturbed": queue.disturbed,
            "statuses": dict(statuses),
            "warnings": queue.dates.warnings(),
        }
        (draft / INDEX).write_text(run_folder.to_json(index), encoding="utf-8")
    return index


def _title(scenarios: list[str]) -> str:
    return ", ".join(scenarios) if len(scenarios) <= 3 else f"{len(scenarios):,} scenarios"


def keep_copy(folder: Path) -> Path | None:
    """Copy a finished sweep's files into a subfolder that is named by their content. Returns it, if there are any."""
    if not (folder / RESULTS).is_file():
        return None
    copy = folder / f"earlier-{option_files.content(str(folder / RESULTS))[:8]}"
    if not copy.exists():
        with whole_folder(copy, lambda path: False) as draft:
            for name in filter(lambda name: (folder / name).is_file(), _FILES):
                shutil.copyfile(folder / name, draft / name)
    return copy


def read_rows(path: Path) -> Iterator[Row]:
    """A table's rows, a few at a time."""
    import pyarrow.parquet as pq

    with path.open("rb") as file:
        table = pq.ParquetFile(file)
        for group in range(table.num_row_groups):
            yield from table.read_row_group(group, use_threads=False).to_pylist()


def _plans(grid: Grid, queue: JobQueue, store: Store, seeds: range) -> Iterator[tuple[int, str, Iterator[Row]]]:
    for point, jobs in groupby(queue.jobs(), lambda job: job.point):
        keys = {grid.planner_specs[job.planner].name: job.key for job in jobs}
        for planner, key in keys.items():
            rows = store.rows(key, seeds)
            yield point, planner, _with_saving(rows, store.rows(keys["mc-nes"], seeds)) if "mc-nes" in keys else rows


def _with_saving(rows: Iterator[Row], mc_nes: Iterator[Row]) -> Iterator[Row]:
    for row, reference in zip(rows, mc_nes, strict=True):
        add_bought_saving(row, reference)
        yield row


class _Batches:
    def __init__(self, writer: Any) -> None:
        self._writer = writer
        self._rows: list[Row] = []

    def add(self, row: Row) -> None:
        if len(self._rows) == _ROWS_A_BATCH:
            self.flush()
        self._rows.append(row)

    def flush(self) -> None:
        import pyarrow as pa

        self._writer.write_table(pa.Table.from_pylist(self._rows, self._writer.schema))
        self._rows = []


@contextmanager
def _table(path: Path, fields: "list[pa.Field]") -> Iterator[_Batches]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    with path.open("wb") as file, pq.ParquetWriter(file, pa.schema(fields)) as writer:
        batches = _Batches(writer)
        yield batches
        batches.flush()
