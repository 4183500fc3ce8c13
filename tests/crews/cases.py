"""The small cases with crews. In each, one van starts at `depot`, and slots last 10 minutes from 10:00."""

from hovercell import Job, Plan, load_scenario, validate
from tests.support import CASES

SMALL = CASES / "restoration"


def case(name, overrides=None):
    return load_scenario(SMALL / f"{name}.toml", overrides)


def given_plan(name, overrides=None):
    flights = SMALL / f"{name}-plan.csv"
    files = {key: SMALL / f"{name}-{key}.csv" for key in ("dispatch", "jobs")}
    return validate(case(name, overrides), flights if flights.exists() else Plan({}), **files)


def jobs(text):
    """From `0 load depot generator; 1 drive m1`, in which a job may name another crew before its slot."""
    rows = [row.split() for row in text.split(";")]
    rows = [row if row[0].isalpha() else ["van", *row] for row in rows]
    return Plan({}, jobs=[Job(crew, int(slot), *rest) for crew, slot, *rest in rows])
