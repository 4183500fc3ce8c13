"""One HTML file that shows a run, a comparison or a sweep."""

from pathlib import Path

from hovercell.plot.environment import default_settings
from hovercell.reports.days import days_page
from hovercell.reports.drawing import STYLE
from hovercell.reports.reading import SWEEP, read_results, read_sweep
from hovercell.reports.rendering import render
from hovercell.reports.sweeps import sweep_page
from hovercell.results import PathLike
from hovercell.storage import run_folder
from hovercell.storage.atomic import whole_file
from hovercell.sweeps.store import STORE
from scenarios.arguments import type_checked, user_path
from scenarios.errors import InputError

__all__ = ["report"]


@type_checked
def report(folder: PathLike) -> Path:
    """Write `report.html` into a folder that `run`, `compare` or `sweep` wrote, and return its path."""
    folder = user_path(folder)
    path = folder / run_folder.REPORT
    is_sweep = _latest_index(folder) == SWEEP
    if path.exists() and not run_folder.is_our_report(path):
        raise InputError(f"{path}: is not a report that hovercell wrote. Move it, and try again.")
    with default_settings(STYLE):
        if is_sweep:
            page = render("sweep.html", sweep_page(read_sweep(folder)))
        else:
            page = render("days.html", days_page(read_results(folder)))
    with whole_file(path) as draft:
        draft.write_text(page, encoding="utf-8", errors="backslashreplace")
    return path


def _latest_index(folder: Path) -> str:
    """The file that says what a folder holds. Of several, the one written last."""
    way_out = "Give a folder that run, compare or sweep wrote."
    if not folder.is_dir():
        raise InputError(f"{folder}: {'is a file' if folder.exists() else 'does not exist'}. {way_out}")
    present = [name for name in (SWEEP, run_folder.COMPARISON, run_folder.SUMMARY) if (folder / name).is_file()]
    if not present and (folder / STORE).is_file():
        raise InputError(f"{folder}: holds a sweep that has not finished. Run its command again to finish it.")
    if not present:
        raise InputError(f"{folder}: has no {run_folder.SUMMARY}, {run_folder.COMPARISON} or {SWEEP}. {way_out}")
    return max(present, key=lambda name: (folder / name).stat().st_mtime)
