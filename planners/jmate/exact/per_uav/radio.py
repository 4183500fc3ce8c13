"""The radio's blocks: coverage, released bandwidth, grants, throughput and service."""

from collections.abc import Sequence
from typing import TypeAlias

import mip

from planners.jmate.exact.per_uav.block import Block
from sim.problem import Problem

Indicator: TypeAlias = mip.Var | int
"""A binary variable, or the 0 or 1 that it is known to be."""


class Radio:
    """One slot's variables and rows, given how many UAVs cover each area and which cells are on.

    | Variable | Is |
    |---|---|
    | `covered[area]`, y | a UAV covers the area |
    | `released[link]`, r | the link's area is covered and its cell is on, so the cell has its bandwidth back |
    | `carries[link]`, on - r | the link's area is uncovered and its cell is on |
    """

    def __init__(
        self, problem: Problem, model: mip.Model, slot: int, covering: Sequence[mip.LinExpr], on: Sequence[Indicator]
    ) -> None:
        self.problem, self.network, self.slot = problem, problem.network, slot
        self.block = Block(model, f"radio{slot}")
        self.covered = self.define_coverage_constraints(covering)
        ends = list(zip(self.network.area.tolist(), self.network.site.tolist(), strict=True))
        self.released = [self.define_release_constraints(self.covered[area], on[site]) for area, site in ends]
        self.carries = [on[site] - released for (_, site), released in zip(ends, self.released, strict=True)]
        self.earnings = self.define_throughput_constraints() - self.define_service_constraints()
        """What throughput earns, less the cost of people without service."""

    def define_coverage_constraints(self, covering: Sequence[mip.LinExpr]) -> list[mip.Var]:
        """y = Σ x[COV] ≤ 1 for each area."""
        covered = [self.block.variable("covered", ub=1) for _ in covering]
        for uavs, cover in zip(covering, covered, strict=True):
            self.block.constraint("coverage", uavs == cover)
        return covered

    def define_release_constraints(self, covered: mip.Var, on: Indicator) -> mip.LinExpr:
        """r = y · on, by McCormick's inequalities where the dispatch decides whether the cell is on."""
        if isinstance(on, int):
            return mip.xsum([covered] * on)
        released = self.block.variable("released", ub=1)
        self.block.constraint("mccormick", released <= covered)
        self.block.constraint("mccormick", released <= on)
        self.block.constraint("mccormick", released >= covered + on - 1)
        return mip.xsum([released])

    def define_throughput_constraints(self) -> mip.LinExpr:
        """Grants g and rates (Eq. 10 to 13). Returns what the rates earn.

        Σ g ≤ Σ baseline · r over a cell's links,   g ≤ the baselines of the cell's other links · carries
        rate = the UAV's rate · y + overhead · Σ efficiency · (baseline · carries + g)
        """
        block, network = self.block, self.network
        per_mbps = self.problem.worth_per_mbps[self.slot]
        per_cover = (per_mbps * network.cover_rate_mbps).tolist()
        terms = [each * cover for each, cover in zip(per_cover, self.covered, strict=True)]
        baselines = network.bandwidth_mhz.tolist()
        per_mhz = (per_mbps[network.area] * network.overhead * network.spectral_efficiency).tolist()
        for links in (links.tolist() for links in network.cell_links if len(links)):
            total_mhz = sum(baselines[link] for link in links)
            grants = {link: block.variable("granted_mhz", ub=total_mhz) for link in links}
            released_mhz = mip.xsum(baselines[link] * self.released[link] for link in links)
            block.constraint("bandwidth_budget", mip.xsum(grants.values()) <= released_mhz)
            for link, grant in grants.items():
                block.constraint("grant_limit", grant <= (total_mhz - baselines[link]) * self.carries[link])
                terms.append(per_mhz[link] * (baselines[link] * self.carries[link] + grant))
        return mip.xsum(terms)

    def define_service_constraints(self) -> mip.LinExpr:
        """Whether each area is served, s. Returns the cost of those that are not.

        s ≤ 1,   s ≤ y, if the UAV's rate is enough, + Σ carries over the links whose own rate is enough
        """
        network, costs = self.network, []
        for area, cost in enumerate(self.problem.unserved_cost[self.slot].tolist()):
            if cost:
                served = self.block.variable("served", ub=1)
                links = ((network.area == area) & network.link_serves).nonzero()[0]
                by_uav = [self.covered[area]] if network.uav_serves[area] else []
                by_cells = [self.carries[link] for link in links]
                self.block.constraint("service", served <= mip.xsum(by_uav + by_cells))
                costs.append(cost * (1 - served))
        return mip.xsum(costs)
