"""What happened on a day that did not go as planned."""

from typing import Literal, NamedTuple

Kind = Literal[
    "sun",
    "outage",
    "restored",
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


class Event(NamedTuple):
    """A row of the events table."""

    slot: int
    event: Kind
    uav: str | None
    place: str | None
    message: str
