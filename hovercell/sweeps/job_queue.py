"""A sweep's checked scenarios and the jobs that they make, kept in a temporary file so that memory stays flat."""

import sqlite3
from collections.abc import Iterator
from typing import NamedTuple

from hovercell.sweeps.carry_over import Dates
from hovercell.sweeps.tasks import CheckedScenario, Row


class Job(NamedTuple):
    """One planner at one point. Jobs that must give the same result share a key."""

    key: str
    point: int
    planner: int


class JobQueue:
    """The scenarios by point, and the jobs in the grid's order."""

    def __init__(self) -> None:
        # SQLite's nameless database is on disk, and is gone even after a kill.
        self._database = sqlite3.connect("")
        self._database.executescript(
            "CREATE TABLE scenarios (point INTEGER PRIMARY KEY, digest TEXT, scenario BLOB);"
            "CREATE TABLE jobs (key TEXT, point INTEGER, planner INTEGER);"
        )
        self.empty_row: Row = {}
        """Every column of a row, with the first point's name and currency."""
        self.currencies: set[str | None] = set()
        self.disturbed = self.seeded = False
        self.dates = Dates()

    def add_scenario(self, point: int, checked: CheckedScenario) -> None:
        """Keep a point's checked scenario."""
        self._database.execute("INSERT INTO scenarios VALUES (?, ?, ?)", (point, checked.digest, checked.scenario))
        self.empty_row = self.empty_row | checked.empty_row if point == 0 else checked.empty_row | self.empty_row
        self.currencies.add(checked.empty_row["currency"])
        self.disturbed |= checked.disturbed
        self.seeded |= checked.seeded
        if checked.fresh_start:
            self.dates.add(checked.fresh_start)

    def digest(self, point: int) -> str:
        """The digest of a point's scenario."""
        return self._database.execute("SELECT digest FROM scenarios WHERE point = ?", (point,)).fetchone()[0]

    def scenario(self, point: int) -> bytes:
        """A point's scenario, pickled and compressed."""
        return self._database.execute("SELECT scenario FROM scenarios WHERE point = ?", (point,)).fetchone()[0]

    def repeated_scenarios(self) -> int:
        """How many scenarios equal an earlier one."""
        return self._database.execute("SELECT count(*) - count(DISTINCT digest) FROM scenarios").fetchone()[0]

    def add_job(self, job: Job) -> None:
        """Append a job."""
        self._database.execute("INSERT INTO jobs VALUES (?, ?, ?)", job)

    def jobs(self) -> Iterator[Job]:
        """Every job, in order."""
        return map(Job._make, self._database.execute("SELECT * FROM jobs ORDER BY rowid"))

    def distinct_jobs(self) -> Iterator[Job]:
        """The first job with each key, in order."""
        query = "SELECT * FROM jobs WHERE rowid IN (SELECT min(rowid) FROM jobs GROUP BY key) ORDER BY rowid"
        return map(Job._make, self._database.execute(query))

    def close(self) -> None:
        """Delete the temporary file."""
        self._database.close()
