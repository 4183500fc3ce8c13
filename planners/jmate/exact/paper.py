"""The paper's own formulation: a binary for each UAV, arc and slot. It shares only the solver with the default one."""

import time
from collections import defaultdict
from collections.abc import Callable

import mip

from energy.battery import TOLERANCE_WH
from planners.jmate.exact.solvers import new_model, proven_bound
from planners.jmate.parallel.messages import Found, PaperJob, Proved
from sim.plan import Plan, Step
from sim.problem import Problem

_DUST_WH = 1e-4
_UNIT = 1e-3
"""Of money, since solvers' tolerances are absolute."""


def solve(job: PaperJob, post: Callable[[object], None]) -> None:
    model = new_model(job.solver)
    model.threads, model.seed = job.threads, job.seed
    formulation = Formulation(job.problem, model)
    model.max_mip_gap, model.max_mip_gap_abs = 0.9 * job.gap / (1 + job.gap), 2e-7 / _UNIT
    # Short of the deadline, since a solver that is cut off takes its plan and bound with it.
    status = model.optimize(max_seconds=max(0.9 * (job.deadline - time.time()) - 0.2, 0.05))
    if model.num_solutions:
        post(Found(formulation.plan(), model.objective_value * _UNIT))
    if (bound := proven_bound(model, status)) < mip.INF:
        post(Proved(bound * _UNIT))


class Formulation:
    def __init__(self, problem: Problem, model: mip.Model) -> None:
        self.problem, self.model = problem, model
        self.arcs = [(str(action), origin, to) for origin, to, action in problem.graph.edges(keys=True)]
        self.takes: dict[tuple[str, int], dict[tuple[str, str, str], mip.Var]] = {}
        self.charge_kwh: dict[tuple[str, int], dict[str, mip.Var]] = {}
        for uav in problem.uavs:
            self._add_mission(uav)
            self._add_cuts(uav)
        earned = mip.xsum(part for slot in range(problem.slots) for part in (self._meters(slot), self._radio(slot)))
        # As a variable, the constant counts alike in both solvers. As an integer, it makes every model a MIP.
        one = model.add_var(lb=1, ub=1, var_type=mip.INTEGER)
        model.objective = mip.maximize((earned - earned.const + earned.const * one) * (1 / _UNIT))

    def _add_mission(self, uav: str) -> None:
        """One path through the graph (Eq. 1 to 3), and the battery along it (Eq. 7 to 9)."""
        problem, model = self.problem, self.model
        full_kwh, reserve_kwh = problem.battery_wh / 1000, problem.reserve_wh / 1000
        level = mip.LinExpr(const=full_kwh)
        arrived: dict[str, list[mip.Var]] = {}
        for slot in range(problem.slots):
            ends_closed = problem.closed and slot == problem.slots - 1
            takes = self.takes[uav, slot] = {arc: model.add_var(var_type=mip.BINARY) for arc in self.arcs}
            leaving, arriving = defaultdict(list), defaultdict(list)
            for (_, origin, to), taken in takes.items():
                leaving[origin].append(taken)
                arriving[to].append(taken)
            model.add_constr(mip.xsum(takes.values()) == 1)
            for place, before in arrived.items():
                model.add_constr(mip.xsum(leaving[place]) == mip.xsum(before))
            for barred in [leaving] * (problem.closed and slot == 0) + [arriving] * ends_closed:
                model.add_constr(mip.xsum(taken for area in problem.areas for taken in barred[area]) == 0)
            charges = self.charge_kwh[uav, slot] = {site: model.add_var() for site in problem.sites}
            for site, charge in charges.items():
                model.add_constr(charge <= problem.slot_charge_wh / 1000 * takes["REC", site, site])
            used = mip.xsum(problem.energy_wh(*arc) / 1000 * taken for arc, taken in takes.items())
            after = model.add_var(lb=full_kwh if ends_closed else reserve_kwh, ub=full_kwh)
            model.add_constr(after == level + mip.xsum(charges.values()) - used)
            level, arrived = mip.xsum([after]), arriving

    def _add_cuts(self, uav: str) -> None:
        """Two additions that keep the optimum, without which even two UAVs can take many minutes."""
        problem, model = self.problem, self.model
        usable_wh = problem.battery_wh - problem.reserve_wh + TOLERANCE_WH
        for site, pads in zip(problem.sites, problem.pads, strict=True):
            # Where pads are never short, to stay is to charge nothing.
            if pads is None or pads >= len(problem.uavs):
                model.add_constr(mip.xsum(self.takes[uav, t]["STAY", site, site] for t in range(problem.slots)) == 0)
        for area in problem.areas:
            # Whoever covers flew in no longer ago than a battery lasts.
            sites, cover_wh = problem.sites_in_range(area), problem.energy_wh("COV", area, area)
            out_wh = min((problem.energy_wh("MOV", site, area) for site in sites), default=0.0)
            back_wh = min((problem.energy_wh("MOV", area, site) for site in sites), default=0.0)
            for slot in range(0 if problem.closed else int(usable_wh / cover_wh), problem.slots):
                longest = int((usable_wh - out_wh - back_wh * (problem.closed or slot < problem.slots - 1)) / cover_wh)
                recent = range(max(slot - longest, 0), slot)
                arrivals = mip.xsum(self.takes[uav, t]["MOV", site, area] for t in recent for site in sites)
                model.add_constr(self.takes[uav, slot]["COV", area, area] <= arrivals)

    def _fleet(self, slot: int, action: str, place: str) -> mip.LinExpr:
        return mip.xsum(self.takes[uav, slot][action, place, place] for uav in self.problem.uavs)

    def _meters(self, slot: int) -> mip.LinExpr:
        """Each site's balance (Eq. 6) and pads. Returns what the meters earn."""
        problem, model, terms = self.problem, self.model, []
        buy, sell = float(problem.buy_per_kwh[slot]), max(float(problem.sell_per_kwh[slot]), 0.0)
        most_kwh = len(problem.uavs) * problem.slot_charge_wh / 1000
        for site, pads, solar_kwh in zip(problem.sites, problem.pads, problem.solar_kwh[slot].tolist(), strict=True):
            bought, spare = model.add_var(ub=most_kwh), model.add_var(ub=solar_kwh)
            charged = mip.xsum(self.charge_kwh[uav, slot][site] for uav in problem.uavs)
            model.add_constr(charged + spare - bought == solar_kwh)
            if sell > buy:
                buys = model.add_var(var_type=mip.BINARY)
                model.add_constr(bought <= most_kwh * buys)
                model.add_constr(spare + solar_kwh * buys <= solar_kwh)
            if pads is not None and pads < len(problem.uavs):
                model.add_constr(self._fleet(slot, "REC", site) <= pads)
            terms.append(sell * spare - buy * bought)
        return mip.xsum(terms)

    def _radio(self, slot: int) -> mip.LinExpr:
        """Coverage, grants and throughput (Eq. 10 to 13). Returns what the throughput earns."""
        problem, model, network = self.problem, self.model, self.problem.network
        worth = problem.worth_per_mbps[slot].tolist()
        covered = [model.add_var(ub=1) for _ in problem.areas]
        for area, cover in zip(problem.areas, covered, strict=True):
            model.add_constr(self._fleet(slot, "COV", area) == cover)
        terms = [each * network.uav_rate_mbps * cover for each, cover in zip(worth, covered, strict=True)]
        for links in filter(len, network.cell_links):
            areas, baselines = network.area[links].tolist(), network.bandwidth_mhz[links].tolist()
            grants = [model.add_var() for _ in links]
            released = mip.xsum(mhz * covered[a] for a, mhz in zip(areas, baselines, strict=True))
            model.add_constr(mip.xsum(grants) <= released)
            efficiencies = network.spectral_efficiency[links].tolist()
            for a, mhz, efficiency, grant in zip(areas, baselines, efficiencies, grants, strict=True):
                model.add_constr(grant <= (sum(baselines) - mhz) * (1 - covered[a]))
                terms.append(worth[a] * network.overhead * efficiency * (mhz * (1 - covered[a]) + grant))
        return mip.xsum(terms)

    def plan(self) -> Plan:
        missions = defaultdict(list)
        for (uav, slot), takes in self.takes.items():
            action, origin, to = max(takes, key=lambda arc: takes[arc].x)
            charge_wh = self.charge_kwh[uav, slot][origin].x * 1000 if action == "REC" else 0.0
            if action == "REC" and charge_wh < _DUST_WH:
                action, charge_wh = "STAY", 0.0
            missions[uav].append(Step(slot, action, origin, to, charge_wh))
        return Plan(dict(missions))
