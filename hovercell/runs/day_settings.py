"""What a run does once it has its plan: plan again during the day, and prove a hindsight bound."""

import math
import re
from dataclasses import dataclass
from numbers import Real

from scenarios.errors import InputError, show
from sim.replanning import Triggers


@dataclass(frozen=True)
class DaySettings:
    """`--replan`, `--replan-time-limit` and `--hindsight`."""

    triggers: Triggers | None = None
    replan_time_limit_s: float = 2.0
    hindsight: bool = False

    @classmethod
    def checked(cls, replan: str | float | None, time_limit_s: float, hindsight: bool) -> "DaySettings":
        """From what a user gave."""
        if not isinstance(time_limit_s, Real) or not 0 <= time_limit_s < math.inf:
            raise InputError(
                f"the time limit of a replan is {show(time_limit_s)}. Give a number of seconds, 0 or more."
            )
        if replan is None:
            return cls(hindsight=bool(hindsight))
        return cls(_triggers(replan), float(time_limit_s), bool(hindsight))


def _triggers(replan: str | float) -> Triggers:
    text = str(replan).strip().lower()
    if text in ("events", "event"):
        return Triggers()
    if (typed := re.fullmatch(r"(\d{0,9}\.?\d{1,20}) ?(?:min(?:ute)?s?|m)?", text, re.ASCII)) and float(typed[1]):
        return Triggers(float(typed[1]))
    raise InputError(f'--replan is {show(replan)}. Give "events", or a number of minutes above 0, such as 60.')
