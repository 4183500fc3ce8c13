"""What happened on a day that did not go as planned."""

from typing import Literal, NamedTuple

Kind = Literal[
    "sun",
    "outage",
    "restored",
    "cell_outage",
    "cell_restored",
    "backhaul_outage",
    "backhaul_restored",
    "failure",
    "cancelled",
    "aborted",
    "diverted",
    "rejoined",
    "reserve",
    "refill",
    "replan",
    "postponed",
]
REPLAN_EVENTS = ("replan", "postponed")


class OutageEvents(NamedTuple):
    """The events with which an unforeseen outage begins and ends, and what the site loses."""

    begins: Kind
    ends: Kind
    of: str


OUTAGES = {
    "power": OutageEvents("outage", "restored", "the grid"),
    "damage": OutageEvents("cell_outage", "cell_restored", "its cell"),
    "backhaul": OutageEvents("backhaul_outage", "backhaul_restored", "its backhaul"),
}
"""By cause."""


class Event(NamedTuple):
    """A row of the events table."""

    slot: int
    event: Kind
    uav: str | None
    place: str | None
    message: str
