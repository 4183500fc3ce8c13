"""Who goes without service, for how long and when."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.horizon import Horizon
from scenarios.scenario import Scenario

Spell = tuple[int, int]
"""Consecutive slots: the first, and the one after the last."""


class LeftOut(NamedTuple):
    """An inhabited area that goes without service at some time."""

    area: str
    people: float
    hours: float
    outages: list[Spell]

    @property
    def person_hours(self) -> float:
        """People × hours, unweighted."""
        return self.people * self.hours

    @property
    def longest(self) -> Spell:
        """The first of its longest outages."""
        return max(self.outages, key=lambda spell: spell[1] - spell[0])


def spells(flags: NDArray[np.bool_]) -> list[Spell]:
    """Each stretch of slots in which a flag is set."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def left_out(scenario: Scenario, served: NDArray[np.bool_]) -> list[LeftOut]:
    """From `served[area, slot]`, with the most person-hours first."""
    found = [
        LeftOut(area, people, float((~row).sum() * scenario.horizon.slot_hours), spells(~row))
        for area, people, row in zip(scenario.areas, scenario.people.tolist(), served, strict=True)
        if people > 0 and not row.all()
    ]
    return sorted(found, key=lambda each: -each.person_hours)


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
    if spell == (0, horizon.slots):
        return "throughout"
    form, (start, end) = time_form(horizon), map(horizon.time, spell)
    until = f"{end:{form.split()[-1] if end.date() == start.date() else form}}"
    return f"{start:{form}} to {'the end' if spell[1] == horizon.slots else until}"
