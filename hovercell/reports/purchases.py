"""What each single change to a sweep's first point gives, so that purchases can be set side by side."""

from typing import Any

import numpy as np
import pandas as pd

from hovercell.plot.style import with_unit
from hovercell.reports.drawing import MOST_ROWS
from hovercell.reports.metrics import number
from hovercell.reports.points import Points
from hovercell.runs.option_text import extension


def single_changes(choices: Points) -> dict[str, Any] | None:
    """The variables of that table in sweep.html, with the greatest gain first. None if there is nothing to compare."""
    keys, best = choices.scenario_keys, best_at_each_point(choices)
    if not keys or best.empty:
        return None
    first = choices.table.iloc[0]
    differs = pd.DataFrame({key: ~best.index.isin(choices.matching(first, [key]).index) for key in keys}, best.index)
    starts, changed = best[differs.sum(axis=1) == 0], best[differs.sum(axis=1) == 1].head(MOST_ROWS)
    if starts.empty or changed.empty:
        return None
    start, metric = starts.iloc[0], choices.metric
    gain = changed[metric] - start[metric]
    columns = {
        "Change": [
            f"{key} = {choices.text(changed.loc[index], key)}"
            for index, key in differs.loc[changed.index].idxmax(axis=1).items()
        ],
        "Person-hours saved": _texts(start["unserved_person_hours"] - changed["unserved_person_hours"]),
    }
    if "net" in metric:
        columns[with_unit("Added fixed cost", choices.currency)] = _texts(changed["fixed_cost"] - start["fixed_cost"])
    columns[with_unit("Gain", choices.currency)] = _texts(gain)
    least, most = changed[metric] - start["ceiling"], changed["ceiling"] - start[metric]
    if bounded := bool(least.notna().all() and most.notna().all()):
        columns["Proven range"] = [f"{low} to {high}" for low, high in zip(_texts(least), _texts(most), strict=True)]
    return {
        "start": ", ".join(f"{key} = {choices.text(start, key)}" for key in keys),
        "planner": start["planner"],
        "person_hours": start["unserved_person_hours"],
        "bounded": bounded,
        "headings": list(columns),
        "rows": list(zip(*columns.values(), strict=True)),
    }


def best_at_each_point(choices: Points) -> pd.DataFrame:
    """Each scenario's best result, the best first, with the `ceiling` that its bounds put on the ranked figure.

    A bound holds for the planned day, so a day that was flown otherwise has no ceiling.
    """
    ranked, keys = choices.ranked, choices.scenario_keys
    ceiling = pd.Series(np.nan, ranked.index)
    if "objective" in ranked and np.allclose(ranked["objective"], ranked["planned_objective"]):
        # The fixed cost is taken to be that of the plan which was found.
        ceiling = ranked["bound"] + ranked[choices.metric] - ranked["objective"]
        # A bound under a user's own rows is no ceiling on plans that were made without them.
        rows = pd.Series([extension(row) for row in ranked.to_dict("records")], ranked.index)
        ceiling = ceiling.where(rows.isna() | (rows.nunique(dropna=False) == 1))
    if not keys:
        return ranked.assign(ceiling=ceiling.min()).head(1)
    lowest = ceiling.groupby([ranked[key] for key in keys], dropna=False).transform("min")
    return ranked.assign(ceiling=lowest).drop_duplicates(keys)


def _texts(values: pd.Series) -> list[str]:
    form = ",.0f" if values.abs().max() >= 100 else ",.2f"
    return [number(value, form) for value in values]
