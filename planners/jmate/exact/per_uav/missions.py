"""The UAVs' blocks: each one's path through the multi-period graph, its battery, and the limits that they share."""

from collections import defaultdict
from typing import NamedTuple

import mip

from energy.battery import TOLERANCE_WH
from planners.jmate.exact.per_uav.block import Block
from planners.jmate.exact.per_uav.tolerance import Tolerance
from sim.plan import Step
from sim.problem import Problem
from sim.state import UavState

_DUST_WH = 1e-6


class Arc(NamedTuple):
    """An action that begins in `slot` and lasts `slots`."""

    slot: int
    action: str
    origin: str
    destination: str
    slots: int
    energy_wh: float


class Mission:
    """One UAV's variables and rows.

    | Variable | Is |
    |---|---|
    | `takes[arc]`, x | binary: the UAV takes the arc |
    | `charge_wh[slot, site]`, c | what its battery gains on a pad |
    | `level_wh[slot]`, b | its battery after the slot |
    """

    def __init__(self, problem: Problem, block: Block, start: UavState, tolerance: Tolerance) -> None:
        self.problem, self.block, self.start = problem, block, start
        self.takes = {arc: block.binary("takes") for arc in self._arcs()}
        self.during: defaultdict[int, list[Arc]] = defaultdict(list)
        """The arcs that occupy each slot."""
        for arc in self.takes:
            for slot in range(arc.slot, arc.slot + arc.slots):
                self.during[slot].append(arc)
        self.charge_wh = {
            (arc.slot, arc.origin): block.variable("charge_wh", ub=problem.battery_wh)
            for arc in self.takes
            if arc.action == "REC"
        }
        self.way_home = problem.way_home(start.id)
        self.opening_wh = 0.0
        """What it takes in each slot of a flight that is under way at the start."""
        if start.slots_left:
            ends = str(start.origin), str(start.place)
            self.opening_wh = problem.energy_wh("MOV", *ends) / problem.flight_slots(*ends)
        self.define_flow_constraints()
        self.level_wh = self.define_battery_constraints(tolerance)
        self.define_endurance_cuts()

    def _arcs(self) -> list[Arc]:
        """The arcs that end within the horizon, less those that the boundary bars.

        Where pads are never short, STAY is left out, since REC can charge nothing.
        """
        problem, start, areas = self.problem, self.start, set(self.problem.areas)
        pads = dict(zip(problem.sites, problem.pads, strict=True))
        arcs = []
        for origin, to, key in problem.graph.edges(keys=True):
            action, limit = str(key), pads.get(origin)
            if action == "STAY" and (limit is None or limit >= len(problem.uavs)):
                continue
            if action == "REC" and limit == 0:
                continue
            slots = problem.flight_slots(origin, to) if action == "MOV" else 1
            first = start.slots_left
            if origin != start.place and (start.place is not None or (problem.closed and origin in areas)):
                first += 1
            last = problem.slots - slots - (problem.closed and to in areas)
            energy_wh = problem.energy_wh(action, origin, to)
            arcs += [Arc(slot, action, origin, to, slots, energy_wh) for slot in range(first, last + 1)]
        return arcs

    def define_flow_constraints(self) -> None:
        """The arcs form one path from the start to the horizon's end (Eq. 1 to 3).

        Σ x leaving at the start = 1
        Σ x leaving (place, t) = Σ x arriving at (place, t)   at each later boundary t but the last
        """
        leaving, arriving = defaultdict(list), defaultdict(list)
        for arc, taken in self.takes.items():
            leaving[arc.origin, arc.slot].append(taken)
            arriving[arc.destination, arc.slot + arc.slots].append(taken)
        first, places = self.start.slots_left, list(self.problem.graph)
        if first < self.problem.slots:
            self.block.constraint("start", mip.xsum(taken for place in places for taken in leaving[place, first]) == 1)
        for slot in range(first + 1, self.problem.slots):
            for node in ((place, slot) for place in places):
                if leaving[node] or arriving[node]:
                    self.block.constraint("flow_conservation", mip.xsum(leaving[node]) == mip.xsum(arriving[node]))

    def define_battery_constraints(self, tolerance: Tolerance) -> list[mip.Var]:
        """The battery along the path (Eq. 7 to 9). A flight's energy is spread evenly over its slots.

        b[t] = b[t-1] + Σ c[t] - Σ x · energy / slots,   c[t, site] ≤ the pad's Wh · x[REC]
        b[t] ≥ the reserve, but for a UAV that starts under it, in the slots that it spends on the ground
        b[t] ≤ full, with equality at the end of a closed horizon
        """
        problem, block, start = self.problem, self.block, self.start
        full_wh, reserve_wh, slack = problem.battery_wh, problem.reserve_wh, tolerance.slack()
        floor_wh = min(reserve_wh, start.battery_wh)
        before, levels = mip.LinExpr(const=start.battery_wh), []
        for slot in range(problem.slots):
            arcs = self.during[slot]
            must_be_full = problem.boundary == "closed" and slot == problem.slots - 1
            level = block.variable("level_wh", lb=full_wh if must_be_full else floor_wh - TOLERANCE_WH, ub=full_wh)
            charges = []
            for arc in arcs:
                if arc.action == "REC":
                    charges.append(self.charge_wh[slot, arc.origin])
                    block.constraint("charge_rate", charges[-1] <= problem.slot_charge_wh * self.takes[arc])
            block.constraint("battery_balance", level == before + mip.xsum(charges) - self.used_wh(slot))
            aloft = mip.xsum(self.takes[arc] for arc in arcs if arc.action in ("MOV", "COV"))
            block.constraint("reserve", level + slack >= floor_wh + (reserve_wh - floor_wh) * aloft)
            levels.append(level)
            before = mip.xsum([level])
        return levels

    def define_endurance_cuts(self) -> None:
        """Whoever covers an area flew in no longer ago than a battery lasts.

            x[COV, t] ≤ Σ x of the flights that arrive there in the n slots up to t

        where n is what a full battery covers besides the cheapest flight in and the cheapest way to go on from t.
        These keep every plan, and without them even two UAVs can take many minutes.
        """
        problem, start = self.problem, self.start
        arrivals = defaultdict(list)
        for arc, taken in self.takes.items():
            if arc.action == "MOV":
                arrivals[arc.destination, arc.slot + arc.slots].append(taken)
        usable_wh = problem.battery_wh - problem.reserve_wh + TOLERANCE_WH
        for arc, taken in self.takes.items():
            if arc.action != "COV":
                continue
            area, cover_wh = arc.origin, arc.energy_wh
            may_start_here = start.place == area or (start.place is None and not problem.closed)
            since_start_wh = (arc.slot + 1 - start.slots_left) * cover_wh
            if may_start_here and since_start_wh <= start.battery_wh - problem.reserve_wh + TOLERANCE_WH:
                continue
            sites = problem.sites_in_range(area)
            out_wh = min((problem.energy_wh("MOV", site, area) for site in sites), default=0.0)
            after_wh = min((problem.energy_wh("MOV", area, site) for site in sites), default=0.0)
            if not problem.closed:
                after_wh = min(after_wh, (problem.slots - 1 - arc.slot) * cover_wh)
            longest = min(int((usable_wh - out_wh - after_wh) // cover_wh), arc.slot)
            recent = (each for slot in range(arc.slot - longest + 1, arc.slot + 1) for each in arrivals[area, slot])
            self.block.constraint("endurance_cut", taken <= mip.xsum(recent))

    def used_wh(self, slot: int) -> mip.LinExpr:
        """What the UAV takes from its battery in a slot."""
        arcs = self.during[slot]
        opening_wh = self.opening_wh if slot < self.start.slots_left else 0.0
        return mip.xsum(arc.energy_wh / arc.slots * self.takes[arc] for arc in arcs if arc.energy_wh) + opening_wh

    def is_way_home(self, arc: Arc) -> bool:
        """Whether the arc is the flight that takes a UAV home from where it starts aloft, at its first chance."""
        steps = self.way_home[self.start.slots_left :]
        return bool(steps) and tuple(steps[0][:4]) == arc[:4]

    def cost(self) -> mip.LinExpr:
        """Take-offs and wear, and under the refill boundary what the battery lacks at the end."""
        problem, sites = self.problem, set(self.problem.sites)
        takeoffs = mip.xsum(taken for arc, taken in self.takes.items() if arc.action == "MOV" and arc.origin in sites)
        used_wh = mip.xsum(self.used_wh(slot) for slot in range(problem.slots))
        refill_per_wh = problem.refill_per_kwh / 1000 / problem.charge_efficiency * (problem.boundary == "refill")
        lack_wh = problem.battery_wh - self.level_wh[-1]
        return mip.xsum(
            [problem.sortie_cost * takeoffs, problem.wear_per_kwh / 1000 * used_wh, refill_per_wh * lack_wh]
        )

    def steps(self) -> list[Step]:
        """The mission in the solver's solution."""
        steps = list(self.way_home[: self.start.slots_left])
        for slot in range(len(steps), self.problem.slots):
            _, action, origin, to, _, _ = max(self.during[slot], key=lambda arc: self.takes[arc].x)
            charge_wh = self.charge_wh[slot, origin].x if action == "REC" else 0.0
            if action == "REC" and charge_wh < _DUST_WH:
                action, charge_wh = "STAY", 0.0
            steps.append(Step(slot, action, origin, to, charge_wh))
        return steps


class Fleet:
    """Every UAV's mission, and the rows that tie them together."""

    def __init__(self, problem: Problem, model: mip.Model, tolerance: Tolerance) -> None:
        self.problem, self.block = problem, Block(model, "fleet")
        self.missions = [
            Mission(problem, Block(model, f"uav{number}"), start, tolerance)
            for number, start in enumerate(problem.start.uavs)
        ]
        self._doing: defaultdict[tuple[int, str, str], list[mip.Var]] = defaultdict(list)
        for mission in self.missions:
            for arc, taken in mission.takes.items():
                self._doing[arc.slot, arc.action, arc.origin].append(taken)
        self.define_pad_constraints()
        self.define_airborne_constraints()

    def count(self, slot: int, action: str, place: str) -> mip.LinExpr:
        """How many UAVs begin an action at a place in a slot."""
        return mip.xsum(self._doing[slot, action, place])

    def charge_wh(self, slot: int, site: str) -> list[mip.Var]:
        """What each battery that could be on one of a site's pads gains there."""
        return [mission.charge_wh[slot, site] for mission in self.missions if (slot, site) in mission.charge_wh]

    def define_pad_constraints(self) -> None:
        """Σ x[REC] ≤ pads, at each site and slot."""
        for site, pads in zip(self.problem.sites, self.problem.pads, strict=True):
            for slot in range(self.problem.slots):
                if pads is not None and pads < len(self._doing[slot, "REC", site]):
                    self.block.constraint("pad_capacity", self.count(slot, "REC", site) <= pads)

    def define_airborne_constraints(self) -> None:
        """Σ x[MOV or COV] ≤ max_airborne in each slot, leaving out the UAVs that have flown only their way home."""
        for slot, most in enumerate(self.problem.max_airborne.tolist()):
            if most < len(self.missions) and (
                aloft := [
                    mission.takes[arc]
                    for mission in self.missions
                    for arc in mission.during[slot]
                    if arc.action in ("MOV", "COV") and not mission.is_way_home(arc)
                ]
            ):
                self.block.constraint("airborne_limit", mip.xsum(aloft) <= most)
