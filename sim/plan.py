"""What a planner hands to the simulator."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from operator import index
from typing import NamedTuple


class Step(NamedTuple):
    """What one UAV does in one slot: a row of a plan file."""

    slot: int
    action: str
    origin: str
    destination: str
    charge_wh: float = 0.0


fast_step = partial(tuple.__new__, Step)
"""A Step from a tuple of all its fields. It skips the named tuple's constructor, which is written in Python."""


class Grant(NamedTuple):
    """Released bandwidth that a site's cell gives to an area for one slot."""

    slot: int
    site: str
    area: str
    granted_mhz: float


class Dispatch(NamedTuple):
    """What a site does with its battery, generator and cell in one slot: a row of a dispatch file."""

    slot: int
    site: str
    battery_kwh: float
    """Energy into the battery, at the site's side; negative for energy out of it."""
    generator_kwh: float
    cell_on: bool


class Job(NamedTuple):
    """A crew sets off in `slot` from where it is, drives to `place` and works there: a row of a jobs file."""

    crew: str
    slot: int
    job: str
    """`drive`, `load`, `unload`, `set-up`, `pack-up` or `refuel`."""
    place: str
    equipment: str | None = None


@dataclass(frozen=True, repr=False)
class Plan:
    """Every UAV's mission, and what the sites, cells and crews are to do."""

    missions: Mapping[str, Sequence[Step]]
    """A step for each slot, by UAV. One that is left out goes home if it is aloft, and stays parked."""
    sells: bool = True
    """Whether surplus solar energy is sold."""
    grants: Sequence[Grant] | None = None
    """None asks for the optimal grants."""
    bound: float | None = None
    """A proven upper limit on the objective of every feasible plan."""
    interrupted: bool = False
    """Set by a planner that caught Ctrl-C and returned its best plan so far."""
    dispatch: Sequence[Dispatch] | None = None
    """For each site, all slots or none. A site with none follows the backup rule."""
    jobs: Sequence[Job] | None = None
    """Those of one crew and slot are done as listed."""

    def __repr__(self) -> str:
        return f"<Plan for {len(self.missions)} UAVs>"


def tidy(plan: object) -> Plan:
    """A planner's answer in exactly the declared types. Raises TypeError or ValueError if it is no plan."""
    if not isinstance(plan, Plan):
        raise TypeError(f"plan() returned {type(plan).__name__}, not a hovercell.Plan")
    if not isinstance(plan.missions, Mapping):
        raise TypeError("Plan.missions must map each UAV's id to its steps")
    missions = {
        str(uav): [fast_step((index(t), str(act).upper(), str(a), str(b), _finite(wh))) for t, act, a, b, wh in steps]
        for uav, steps in plan.missions.items()
    }
    grants = plan.grants
    if grants is not None:
        grants = [Grant(index(t), str(site), str(area), _finite(mhz)) for t, site, area, mhz in grants]
    dispatch = plan.dispatch
    if dispatch is not None:
        dispatch = [
            Dispatch(index(t), str(s), _finite(kwh), _finite(made), _flag(on)) for t, s, kwh, made, on in dispatch
        ]
    jobs = plan.jobs
    if jobs is not None:
        jobs = [Job(str(c), index(t), str(job).lower(), str(at), str(e) if e else None) for c, t, job, at, e in jobs]
    bound = None if plan.bound in (None, math.inf) else _finite(plan.bound)
    return replace(
        plan, missions=missions, grants=grants, bound=bound, sells=bool(plan.sells), dispatch=dispatch, jobs=jobs
    )


def _flag(value: object) -> bool:
    if value not in (True, False):
        raise ValueError(f"the plan holds {value!r} where True or False belongs")
    return bool(value)


def _finite(value: float | None) -> float:
    if value is None or not math.isfinite(value):
        raise ValueError(f"the plan holds {value} where a finite number belongs")
    return float(value)
