"""The prover's stages: it lowers the bound, and gives the searchers ever better prices and guides."""

import numpy as np

from planners.jmate.bound.duals import Duals, duals_of, with_flights
from planners.jmate.bound.lagrangian import LagrangianBound
from planners.jmate.bound.pilots import PilotBound, Roster
from planners.jmate.model.instance import Instance
from planners.jmate.model.moves import breakpoints_of
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStart
from planners.jmate.params import BOUND, PILOTS, SEARCH
from planners.jmate.search.diving import dive
from radio.network import Floats


class Prover:
    """Stages of ever more breakpoints, and then more rounds for as long as they pay."""

    def __init__(self, shared: Shared, warm_start: WarmStart | None) -> None:
        self._shared, self._warm_start, instance = shared, warm_start, shared.instance
        self.relaxation = LagrangianBound(instance, self._affordable(BOUND.stages[0].pieces))
        if warm_start:
            self.relaxation.master.start_from(warm_start.master, warm_start.shift(instance) or 0)
            self.relaxation.master.primal_weight *= BOUND.warm_weight
        self.coarse = self.relaxation
        """The relaxation as it was with few enough breakpoints for quick steps."""
        self._rosters: list[Roster] = []
        self._change = np.inf

    @property
    def is_settled(self) -> bool:
        """Whether more work on the bound would do little for the gap."""
        return self._change < BOUND.settled_share * (self._shared.bound - self._shared.best) < np.inf

    def advance(self, stage: int) -> None:
        """Go through one stage."""
        shared, relaxation = self._shared, self.relaxation
        pieces, rounds, steps = BOUND.stages[min(stage, len(BOUND.stages) - 1)]
        if self._warm_start and stage < len(BOUND.warm_rounds):
            rounds = BOUND.warm_rounds[stage]
        breakpoints, before = self._affordable(pieces), relaxation.bound
        if len(breakpoints) > len(relaxation.master.breakpoints):
            if pieces > BOUND.diving_pieces and self.coarse is relaxation:
                self.coarse = relaxation.copy()
            relaxation.refine(breakpoints)
        elif self.is_settled:
            rounds = 0
        for _ in range(rounds):
            shared.listen()
            relaxation.improve(steps)
            shared.prove(relaxation.bound)
        if rounds:
            self._change = max(before - relaxation.bound, abs(relaxation.bound - relaxation.primal_objective) / 3)
        if stage == BOUND.guiding_stage:
            self._bound_by_pilots()
        if stage <= BOUND.guiding_stage or stage % 2:
            shared.publish(self._guided(duals_of(relaxation.master), stage))

    def _affordable(self, pieces: int) -> Floats:
        instance = self._shared.instance
        while pieces > 1 and _columns(instance, len(breakpoints_of(instance, pieces))) > BOUND.most_columns:
            pieces //= 2
        return breakpoints_of(instance, pieces)

    def _bound_by_pilots(self) -> None:
        """Where pilots are short, bound by whole rosters, and keep the best few as guides."""
        shared, master = self._shared, self.relaxation.master
        price_of_pilots = master.dual("airborne") @ shared.instance.max_airborne
        if price_of_pilots < PILOTS.least_share * abs(shared.bound) or not (pilots := PilotBound(master)).states:
            return
        for _ in range(PILOTS.rounds):
            shared.listen()
            pilots.relaxation.improve(BOUND.stages[-1].steps)
        for roster in pilots.rosters(PILOTS.rosters):
            shared.prove(roster.bound)
            self._rosters = sorted([*self._rosters, roster], key=lambda each: each.bound)[:4]
            shared.listen()

    def _guided(self, duals: Duals, stage: int) -> Duals:
        """The duals with the shares that the search should lean towards: the last plan's, a roster's or a dive's."""
        turn, instance = (stage - BOUND.guiding_stage) // 2, self._shared.instance
        if turn < 0 or not instance.uavs:
            return (
                with_flights(duals, *self._warm_start.flights(instance), SEARCH.roster_share, 0.3)
                if self._warm_start
                else duals
            )
        if self._rosters and turn % 3 < 2:
            flown = self._rosters[turn % len(self._rosters)].flown
            return duals._replace(share=np.where(flown[duals.flight, duals.start], SEARCH.roster_share, 0.0))
        return dive(self.coarse, duals, min(SEARCH.dive_rounds + 4 * turn, 100), self._shared.listen)


def _columns(instance: Instance, breakpoints: int) -> float:
    """Roughly what a step of the bound costs: the charges between breakpoints, and a share of pricing the flights."""
    charges = breakpoints * (3 + breakpoints * instance.slot_charge_wh / instance.usable_wh) / 2
    return instance.slots * (instance.sites * charges + breakpoints * len(instance.flights.area) / 200)
