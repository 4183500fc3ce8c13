"""Choose the kind of survey that the user's files allow."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from scenarios.errors import HovercellWarning, InputError
from scenarios.survey.from_lists import survey_lists
from scenarios.survey.from_logs import survey_logs
from scenarios.survey.settings import Settings
from scenarios.survey.town import Town


def survey(logs: Sequence[Path], settings: Settings) -> Town:
    """Work out a town's sites, areas and links, from drive logs or else from its two lists."""
    caught: list[warnings.WarningMessage] = []
    try:
        with warnings.catch_warnings(record=True, action="always", category=HovercellWarning) as caught:
            town = survey_logs(logs, settings) if logs else _survey_lists(settings)
    finally:
        # A column that is read twice warns twice.
        distinct = {str(each.message): each for each in caught}
        for each in distinct.values():
            warnings.warn(each.message, stacklevel=2)
    return replace(town, warnings=[text for text, each in distinct.items() if each.category is HovercellWarning])


def _survey_lists(settings: Settings) -> Town:
    if not (settings.sites and isinstance(settings.areas, Path)):
        raise InputError(
            "With no drive log, survey needs two files: a list of masts (--sites) and a list of places (--areas). "
            "Give both, or a log."
        )
    if settings.columns:
        raise InputError(
            f"--{next(iter(settings.columns))}-column is for drive logs. Rename the column in the list instead."
        )
    return survey_lists(settings.sites, settings.areas, settings)
