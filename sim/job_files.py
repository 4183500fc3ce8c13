"""The crews' jobs as a file."""

import re
from collections.abc import Sequence
from pathlib import Path

from scenarios.errors import InputError, show, suggest
from scenarios.scenario import Scenario
from scenarios.schema.crews import JOBS, JOBS_WITH_EQUIPMENT
from sim.plan import Job
from sim.plan_files import DataFrame, Sheet, spreadsheet_text, write_csv

_JOB_BY_LETTERS = {job.replace("-", ""): job for job in JOBS}


def write_jobs(jobs: Sequence[Job], path: Path) -> None:
    """Write a jobs file."""
    safe = spreadsheet_text
    rows = ((safe(crew), slot, safe(job), safe(place), safe(unit or "")) for crew, slot, job, place, unit in jobs)
    write_csv(path, Job._fields, rows)


def read_jobs(source: Path | DataFrame, scenario: Scenario) -> list[Job]:
    """The rows of a jobs file, in its order. A name that the scenario lacks is an error."""
    sheet, spec = Sheet(source, Job._fields[:-1], "jobs file", scenario), scenario.spec
    crews, equipment = [crew.id for crew in spec.crews], [each.id for each in spec.equipment]

    def require(name: str, words: list[str], known: Sequence[str], what: str, rows: Sequence[int]) -> None:
        allowed = set(known)
        if (row := next((row for row in rows if words[row] not in allowed), None)) is not None:
            typed = sheet.typed(name, row) if sheet.column(name) else ""
            fault = f"is {show(typed)}, which is no {what}" if typed else f"is empty, but this job needs its {what}"
            hint = suggest(typed, known) if known else "The scenario has none."
            raise InputError(f"{sheet.table.place(row)}: {name} {fault}. {hint}")

    rows, names, places = range(len(sheet.table)), sheet.ids("crew", crews), sheet.places("place")
    jobs = sheet.words("job", lambda word: _JOB_BY_LETTERS.get(re.sub(r"[\W_]", "", word.casefold()), word))
    units = sheet.ids("equipment", equipment, may_be_blank=True)
    require("crew", names, crews, "crew", rows)
    require("job", jobs, JOBS, "job", rows)
    require("place", places, scenario.sites + scenario.areas, "site or area", rows)
    require("equipment", units, equipment, "equipment", [row for row in rows if jobs[row] in JOBS_WITH_EQUIPMENT])
    needed = [unit if job in JOBS_WITH_EQUIPMENT else None for job, unit in zip(jobs, units, strict=True)]
    return list(map(Job, names, sheet.slots(), jobs, places, needed))
