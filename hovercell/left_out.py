"""Who goes without service, for how long and when."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from radio.service import CAUSES
from scenarios.horizon import Horizon
from scenarios.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

Spell = tuple[int, int]
"""Consecutive slots: the first, and the one after the last."""


CAUSE_COLUMNS = {cause: f"unserved_{cause}" for cause in CAUSES}
"""In the table of areas, the people who have no service for each cause."""
CAUSE_WORDS = {cause: cause.replace("_", " ") for cause in CAUSES} | {"": "no service"}
"""The last stands for them all, in a run from before the simulator logged causes."""


class LeftOut(NamedTuple):
    """An inhabited area, some of whose people go without service at some time."""

    area: str
    people: float
    hours: float
    """Without service, as a mean over its people."""
    outages: list[Spell]
    """When under half of it is served."""
    partly: bool
    """Whether it is ever served in part."""

    @property
    def person_hours(self) -> float:
        """People × hours, unweighted."""
        return self.people * self.hours

    @property
    def longest(self) -> Spell:
        """The first of its longest outages; an empty spell if it has none."""
        return max(self.outages, key=lambda spell: spell[1] - spell[0], default=(0, 0))


def share_without(scenario: Scenario, served: NDArray, people_served: NDArray | None) -> NDArray[np.float64]:
    """[area, slot]: the share that has no service, from those two columns. Older runs lack the second."""
    people = scenario.people[:, None]
    share = 1.0 if people_served is None else 1 - people_served / np.where(people > 0, people, np.inf)
    return np.where(served, 0.0, np.clip(share, 0, 1))


def shares_of(scenario: Scenario, areas: "pd.DataFrame") -> NDArray[np.float64]:
    """`share_without`, from a result's table of areas."""
    served, people_served = (
        areas[name].to_numpy().reshape(-1, scenario.horizon.slots) if name in areas else None
        for name in ("served", "people_served")
    )
    return share_without(scenario, np.asarray(served), people_served)


def in_outage(share: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Where under half of an area is served, given the share that is not."""
    return share > 0.5 + 1e-9


def spells(flags: NDArray[np.bool_]) -> list[Spell]:
    """Each stretch of slots in which a flag is set."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def left_out(scenario: Scenario, shares: NDArray[np.float64]) -> list[LeftOut]:
    """From `share_without`, with the most person-hours first."""
    hours, partly = shares.sum(axis=1) * scenario.horizon.slot_hours, (shares > 0) & (shares < 1)
    found = [
        LeftOut(area, people, float(hours[a]), spells(in_outage(shares[a])), bool(partly[a].any()))
        for a, (area, people) in enumerate(zip(scenario.areas, scenario.people.tolist(), strict=True))
        if people > 0 and hours[a] > 0
    ]
    return sorted(found, key=lambda each: -each.person_hours)


def hours_text(each: LeftOut) -> str:
    """An area's time without service. A mean over its people is given to the minute."""
    return duration_text(max(1, round(60 * each.hours)) if each.partly else 60 * each.hours)


def amount_text(amount: float) -> str:
    """People or person-hours: whole where they are many, and else to three digits."""
    return f"{amount:,.0f}" if amount >= 100 else f"{amount:.3g}"


def change_text(person_hours: float, nc_person_hours: float) -> str | None:
    """How a plan's person-hours compare with NC's, as in "40% fewer". None if they are equal, or NC has none."""
    if not nc_person_hours or abs(share := person_hours / nc_person_hours - 1) < 1e-9:
        return None
    # Rounding must not turn a few people into nobody.
    decimals = next((n for n in range(6) if round(100 * abs(share), n) not in (0, 100)), 0)
    return f"{100 * abs(share):.{decimals}f}% {'fewer' if share < 0 else 'more'}"


def duration_text(minutes: float) -> str:
    """A duration in words, as in "45 min", "3 h" or "3 h 45 min"."""
    hours, rest = divmod(round(minutes, 2), 60)
    return " ".join([f"{hours:,.0f} h"] * bool(hours) + [f"{rest:.4g} min"] * bool(rest or not hours))


def spell_minutes(horizon: Horizon, spell: Spell) -> float:
    """How long a spell lasts."""
    return (spell[1] - spell[0]) * horizon.slot_s / 60


def time_form(horizon: Horizon) -> str:
    """The shortest strftime format that tells the horizon's days apart."""
    days = (horizon.time(horizon.slots).date() - horizon.time(0).date()).days
    day = "%a " if days < 7 else "%d %b " if days < 365 else "%Y-%m-%d "
    return day + ("%H:%M:%S" if horizon.slot_s % 60 else "%H:%M")


def spell_text(horizon: Horizon, spell: Spell) -> str:
    """When a spell begins and ends, as in "Tue 06:00 to 09:30", on the local clock."""
    if spell[0] == spell[1]:
        return "always at least half served"
    if spell == (0, horizon.slots):
        return "throughout"
    form, (start, end) = time_form(horizon), map(horizon.time, spell)
    until = f"{end:{form.split()[-1] if end.date() == start.date() else form}}"
    return f"{start:{form}} to {'the end' if spell[1] == horizon.slots else until}"
