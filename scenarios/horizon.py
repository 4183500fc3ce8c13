"""The slots of a scenario, in real time and on the local clock."""

import math
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from scenarios.errors import InputError, show, warn
from scenarios.schema.operations import Span
from scenarios.schema.spec import Time


@dataclass(frozen=True)
class Horizon:
    """Equal slots, from a start."""

    start_s: int
    """Seconds since 1970 in UTC."""
    slot_s: int
    slots: int
    timezone: str

    @property
    def slot_hours(self) -> float:
        """A slot's length."""
        return self.slot_s / 3600

    @property
    def edges_s(self) -> NDArray[np.int64]:
        """The `slots + 1` boundaries, in seconds since 1970 in UTC."""
        return self.start_s + self.slot_s * np.arange(self.slots + 1, dtype=np.int64)

    @property
    def days(self) -> float:
        """Length on the local clock, on which a day of 23 or 25 hours is one day."""
        start, end = (self.time(slot).replace(tzinfo=None) for slot in (0, self.slots))
        whole_days = (end - start) / timedelta(days=1)
        return whole_days if whole_days >= 1 else self.slots * self.slot_hours / 24

    def time(self, slot: int) -> datetime:
        """When a slot starts, on the local clock."""
        return self.moment(slot * self.slot_s)

    def moment(self, since_start_s: float) -> datetime:
        """The time on the local clock, so many seconds after the start."""
        moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(seconds=self.start_s + since_start_s)
        return moment.astimezone(ZoneInfo(self.timezone))

    def label(self, slot: int) -> str:
        """A slot as messages name it, such as `slot 41 (06:50)`."""
        if not 0 <= slot < self.slots:
            return f"slot {slot}"
        return f"slot {slot} ({self.clock(slot)})"

    def clock(self, slot: int) -> str:
        """When a slot starts, as text: with the date if the horizon is over a day, and any seconds."""
        moment = self.time(slot)
        return f"{moment:{'%Y-%m-%d ' * (self.days > 1)}%H:%M{':%S' * bool(moment.second)}}"


def on_local_clock(moment: datetime, timezone: str, key: str) -> datetime:
    """Give a time its zone, refusing one that a change of clocks skips or repeats."""
    zone = ZoneInfo(timezone)
    if moment.tzinfo:
        return moment.astimezone(zone)
    first, second = moment.replace(tzinfo=zone), moment.replace(tzinfo=zone, fold=1)
    # Midnight means the start of that day, even where the clocks change then.
    if first.timestamp() == second.timestamp() or moment.time() == time():
        return first
    typed = f"{key} is {moment:%Y-%m-%dT%H:%M}"
    if first.timestamp() > second.timestamp():
        raise InputError(f"{typed}, which the clocks skip in {timezone}. Choose a time before or after.")
    choices = " or ".join(f'"{each.isoformat(timespec="minutes")}"' for each in (first, second))
    raise InputError(f"{typed}, which comes twice in {timezone}. Write {choices}.")


def seconds_into(horizon: Horizon, when: datetime | time, key: str, way_out: str = "Give a time within it.") -> int:
    """How long after the horizon's start a moment within it comes. A time of day means the first such moment."""
    readings = _readings(when, horizon)
    if not readings or not _inside(moment := on_local_clock(readings[0], horizon.timezone, key), horizon):
        raise InputError(f"{outside_horizon(when, horizon, key)} {way_out}")
    return int(moment.timestamp()) - horizon.start_s


def span_seconds(horizon: Horizon, span: Span, key: str = "") -> tuple[float, float]:
    """When a span starts and ends, in seconds from the horizon's start. It may lie outside, and ends at inf if never.

    A time of day means the first such moment: for the end, after the start, and for the start, in the horizon. If
    the horizon has none, it is that of its first day.
    """

    def since_start(moment: datetime, name: str) -> float:
        return on_local_clock(moment, horizon.timezone, f"{key}.{name}").timestamp() - horizon.start_s

    readings = _readings(span.start, horizon)
    if isinstance(span.start, time) and not readings:
        readings = [datetime.combine(horizon.time(0).date(), span.start)]
    start_s = since_start(readings[0], "start")
    if span.end is None:
        return start_s, round(start_s + 60 * (span.minutes or math.inf), 6)
    start, end = horizon.moment(start_s).replace(tzinfo=None), span.end
    if isinstance(end, time):
        end = datetime.combine(start.date() + timedelta(days=end <= start.time()), end)
    if (end_s := since_start(end, "end")) <= start_s:
        relation = "before" if end_s < start_s else "the same as"
        raise InputError(
            f'{key}.end is "{end:%Y-%m-%dT%H:%M}", which is {relation} its start, "{start:%Y-%m-%dT%H:%M}". '
            "Give a later end, or none for an outage that is still open."
        )
    return start_s, end_s


def outside_horizon(when: datetime | time, horizon: Horizon, key: str) -> str:
    """The sentence that says so."""
    return (
        f'{key} is "{when.isoformat(timespec="seconds" if when.second else "minutes")}", outside the horizon, '
        f"which runs from {horizon.time(0):%Y-%m-%d %H:%M} to {horizon.time(horizon.slots):%Y-%m-%d %H:%M}."
    )


def warn_of_several_days(when: datetime | time, horizon: Horizon, subject: str) -> None:
    """Say which day is taken, if a time of day comes more than once in the horizon."""
    if len(readings := _readings(when, horizon)) > 1:
        warn(
            f"{subject} at {when:%H:%M} is read as happening once, on the first day that has that time. "
            f'To say which day, write the date too, as in "{readings[0]:%Y-%m-%dT%H:%M}".'
        )


def _readings(when: datetime | time, horizon: Horizon) -> list[datetime]:
    """The first moments that `when` may mean. Three days show whether a time of day comes more than once."""
    if isinstance(when, datetime):
        return [when]
    first = horizon.time(0)
    days = (datetime.combine(first.date() + timedelta(days=day), when) for day in range(3))
    return [day for day in days if any(_inside(day.replace(tzinfo=first.tzinfo, fold=f), horizon) for f in (0, 1))]


def _inside(moment: datetime, horizon: Horizon) -> bool:
    return 0 <= moment.timestamp() - horizon.start_s < horizon.slots * horizon.slot_s


def build_horizon(spec: Time) -> Horizon:
    """The horizon that a `[time]` table states; without `slots`, one local day."""
    slot_s = round(spec.slot_minutes * 60)
    if abs(slot_s - spec.slot_minutes * 60) > 1e-6:
        raise InputError(f"time.slot_minutes is {show(spec.slot_minutes)}. Make it a whole number of seconds.")
    start = on_local_clock(spec.start, spec.timezone, "time.start")
    day_s = (start + timedelta(days=1)).timestamp() - start.timestamp()
    slots = spec.slots or max(1, math.ceil(day_s / slot_s))
    if slots * slot_s > 50 * 366 * 86_400:
        raise InputError(f"time.slots is {slots}, which is past the limit of 50 years. Lower it.")
    return Horizon(int(start.timestamp()), slot_s, slots, spec.timezone)
