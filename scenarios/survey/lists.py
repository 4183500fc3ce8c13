"""Read the lists of masts and places that a survey is given."""

from datetime import date
from pathlib import Path

from scenarios.readers.places import vocabulary
from scenarios.readers.places.columns import columns_named
from scenarios.readers.places.operators import of_operator
from scenarios.readers.places.read import PlaceList, read_places
from scenarios.readers.places.selection import check_applied, warn_of_doubtful_rows
from scenarios.survey.settings import Settings


def read_lists(settings: Settings, *, with_logs: bool) -> tuple[PlaceList | None, PlaceList | None]:
    """The chosen rows of the masts and of the places. Beside logs, ids count for more than names."""
    masts = places = None
    if settings.sites:
        labels = vocabulary.MAST_ID if with_logs else vocabulary.MAST_LABEL
        masts = read_places(settings.sites, labels, vocabulary.MAST_SHEET, settings.where)
    if isinstance(settings.areas, Path):
        ids, names = vocabulary.PLACE_ID, vocabulary.PLACE_NAME
        labels = (*ids, *names) if with_logs else (*names, *ids)
        places = read_places(settings.areas, labels, vocabulary.PLACE_SHEET, settings.where)
    lists = [each for each in (masts, places) if each]
    applied = {condition for each in lists for condition in each.conditions}
    check_applied(settings.where, applied, [each.table for each in lists])
    return masts and of_operator(masts, settings.operator, required=not with_logs), places


def warn_of_doubts(masts: PlaceList | None, places: PlaceList | None, day: date) -> None:
    """Warn of columns that may change what a row means, unless --where has chosen by them."""
    for rows, labels, kinds in (
        (masts, vocabulary.MAST_LABEL, vocabulary.DOUBTFUL_MASTS),
        (places, vocabulary.PLACE_NAME, vocabulary.DOUBTFUL_PLACES),
    ):
        if rows:
            ids = {record.id for record in rows.records}
            settled = [each.column for each in rows.conditions]
            settled += [c for c in columns_named(rows.table.columns, labels) if set(rows.table.sample[c]) <= ids]
            warn_of_doubtful_rows(rows.table, kinds, settled, day.year)
