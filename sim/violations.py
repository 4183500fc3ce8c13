"""Breaches of the rules, each listed once."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Literal

from scenarios.horizon import Horizon

Rule = Literal[
    "fleet",
    "schedule",
    "continuity",
    "link",
    "battery",
    "charge",
    "coverage",
    "pads",
    "boundary",
    "bandwidth",
    "airborne",
    "power",
    "short-cover",
    "crew",
    "road",
    "equipment",
    "energy-balance",
]


@dataclass(frozen=True)
class Violation:
    """A breach of a rule. The message has the amounts."""

    rule: Rule
    uav: str | None
    place: str | None
    slot: int | None
    message: str


def amount(value: float) -> str:
    """A figure for a message, as short as it can be without hiding a small breach."""
    return f"{value:.3f}".rstrip("0").rstrip(".") if abs(value) < 1e12 else f"{value:g}"


class Ledger:
    """Collects violations. A fault that carries on from one slot into the next is one violation."""

    def __init__(self, horizon: Horizon) -> None:
        self._horizon = horizon
        self._found: list[Violation] = []
        self._last_slots: list[int | None] = []
        self._open: dict[Hashable, int] = {}

    def report(
        self,
        rule: Rule,
        text: str,
        slot: int | None,
        uav: str | None = None,
        place: str | None = None,
        fault: Hashable = None,
        crew: str | None = None,
    ) -> None:
        """Record a breach. `fault` tells the same fault from another; by default, the same text is the same fault."""
        key = (rule, uav or crew, text if fault is None else fault)
        known = self._open.get(key)
        if known is not None and slot is not None and self._last_slots[known] in (slot - 1, slot):
            self._last_slots[known] = slot
            return
        where = [] if slot is None else [self._horizon.label(slot)]
        where += [name] if (name := uav or crew or place) else []
        self._open[key] = len(self._found)
        self._found.append(Violation(rule, uav, place, slot, f"{', '.join(where)}: {text}" if where else text))
        self._last_slots.append(slot)

    def violations(self) -> tuple[Violation, ...]:
        """All so far, in order of time."""
        listed = [
            found if last == found.slot else replace(found, message=f"{found.message} This lasts to slot {last}.")
            for found, last in zip(self._found, self._last_slots, strict=True)
        ]
        return tuple(sorted(listed, key=lambda found: -1 if found.slot is None else found.slot))
