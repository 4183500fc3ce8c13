"""The finished runs of a sweep's folder, by the digest of what each depends on."""

import json
import os
import sqlite3
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from hovercell.storage.locking import locked
from hovercell.sweeps.tasks import Outcome, Row
from scenarios.errors import InputError

STORE = ".sweep.sqlite"
_LOCK = ".sweep.lock"

# A failure may have been the machine's, so it is forgotten and tried again.
_OPEN = """
CREATE TABLE IF NOT EXISTS plans (key TEXT PRIMARY KEY, failed INTEGER NOT NULL, plan BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS runs (
    key TEXT NOT NULL, seed INTEGER NOT NULL, failed INTEGER NOT NULL, summary TEXT NOT NULL, PRIMARY KEY (key, seed)
);
CREATE TABLE IF NOT EXISTS outputs (planner TEXT, path BLOB, content TEXT NOT NULL, PRIMARY KEY (planner, path));
CREATE TABLE IF NOT EXISTS engine (id INTEGER PRIMARY KEY, digest TEXT NOT NULL);
BEGIN;
DELETE FROM runs WHERE failed;
DELETE FROM plans WHERE failed;
COMMIT;
"""


class Store:
    """The SQLite database of plans and runs, from which a sweep resumes."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def is_from_other(self, engine: str) -> bool:
        """Whether it holds plans, and was last used by other code. The first release did not record its own."""
        used = self._database.execute("SELECT 1 FROM plans LIMIT 1").fetchone()
        return bool(used) and self._database.execute("SELECT digest FROM engine").fetchone() != (engine,)

    def record(self, engine: str) -> None:
        """Note the digest of the code that is using it."""
        with self._database:
            self._database.execute("INSERT OR REPLACE INTO engine VALUES (0, ?)", (engine,))

    def has_plan(self, key: str) -> bool:
        """Whether a job's plan is stored."""
        return self._database.execute("SELECT 1 FROM plans WHERE key = ?", (key,)).fetchone() is not None

    def plan(self, key: str) -> bytes:
        """A job's plan, packed."""
        return self._database.execute("SELECT plan FROM plans WHERE key = ?", (key,)).fetchone()[0]

    def missing(self, key: str, seeds: range) -> list[int]:
        """The seeds for which a job has no run yet."""
        query = "SELECT seed FROM runs WHERE key = ? AND seed BETWEEN ? AND ?"
        done = {seed for (seed,) in self._database.execute(query, (key, seeds[0], seeds[-1]))}
        return [seed for seed in seeds if seed not in done]

    def rows(self, key: str, seeds: range) -> Iterator[Row]:
        """A job's rows of results, by seed."""
        query = "SELECT summary FROM runs WHERE key = ? AND seed BETWEEN ? AND ? ORDER BY seed"
        return (json.loads(text) for (text,) in self._database.execute(query, (key, seeds[0], seeds[-1])))

    def outputs(self) -> dict[tuple[str, str], str]:
        """By planner and path, the files that planners write, each with the digest under which its runs are kept."""
        rows = self._database.execute("SELECT * FROM outputs")
        return {(planner, os.fsdecode(path)): content for planner, path, content in rows}

    def add(self, key: str, outcome: Outcome, outputs: Mapping[tuple[str, str], str]) -> None:
        """Store a task's outcome in one transaction."""
        files = [(planner, os.fsencode(path), content) for (planner, path), content in outputs.items()]
        rows = [(key, row["seed"], row["status"] == "failed", json.dumps(row)) for row in outcome.rows]
        with self._database:
            if outcome.plan is not None:
                self._database.execute("INSERT INTO plans VALUES (?, ?, ?)", (key, rows[0][2], outcome.plan))
            self._database.executemany("INSERT INTO runs VALUES (?, ?, ?, ?)", rows)
            self._database.executemany("INSERT OR IGNORE INTO outputs VALUES (?, ?, ?)", files)


@contextmanager
def open_store(folder: Path) -> Iterator[Store]:
    """Open a folder's store, locked against other commands until the block or the process ends."""
    lock = FileLock(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except Timeout:
        raise InputError(f"{folder}: another sweep is writing there. Wait for it, or choose another --out.") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}. Choose another --out.") from None
    try:
        with locked(folder), closing(sqlite3.connect(folder.absolute() / STORE)) as database:
            database.executescript(_OPEN)
            yield Store(database)
    except sqlite3.OperationalError as error:
        raise InputError(f"{folder / STORE}: {error}. Put that right, and run the same command again.") from None
    except sqlite3.DatabaseError as error:
        raise InputError(f"{folder / STORE}: is damaged ({error}). Delete it to start afresh.") from None
    finally:
        lock.release()
