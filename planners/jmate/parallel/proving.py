"""The prover's stages: it lowers the bound, and gives the searchers ever better prices and guides."""

from functools import cached_property

import numpy as np

from planners.jmate.bound.duals import Duals, duals_of, with_flights
from planners.jmate.bound.infeasibility import without_objective
from planners.jmate.bound.lagrangian import LagrangianBound, falling_weights
from planners.jmate.bound.pilots import PilotBound, Roster
from planners.jmate.bound.service_cuts import with_service_cuts
from planners.jmate.model.instance import ALOFT, Instance
from planners.jmate.model.moves import breakpoints_around, breakpoints_of
from planners.jmate.parallel.shared import Shared
from planners.jmate.parallel.warm_start import WarmStart
from planners.jmate.params import BOUND, PILOTS, SEARCH
from planners.jmate.search.diving import dive
from radio.network import Floats


class Prover:
    """Stages of ever more breakpoints, and then more rounds for as long as they pay."""

    def __init__(self, shared: Shared, warm_start: WarmStart | None) -> None:
        self._shared, self._warm_start, instance = shared, warm_start, shared.instance
        old, breakpoints = warm_start.master if warm_start else None, self._affordable(BOUND.stages[0].pieces)
        if old and (old.breakpoints > 0).sum() > (breakpoints > 0).sum():
            breakpoints = self._affordable(BOUND.stages[BOUND.guiding_stage].pieces)
        self.relaxation, self._is_warm = LagrangianBound(instance, breakpoints), old is not None
        if old:
            self.relaxation.master.start_from(old, old.instance.slots - instance.slots)
        else:
            self.relaxation.master.start_cold()
        self.coarse = self.relaxation
        """The relaxation as it was with few enough breakpoints for quick steps."""
        self._pilots: PilotBound | None = None
        self._rosters: list[Roster] = []
        self._guides_by_rosters = True
        self._change = self._weight = np.inf

    @property
    def is_settled(self) -> bool:
        """Whether more work on the bound would do little for the gap."""
        return self._change < BOUND.settled_share * (self._shared.bound - self._shared.best) < np.inf

    def lower_bound(self, stage: int) -> None:
        """Go through one stage."""
        if stage == BOUND.guiding_stage + 1 and self._pilots:
            self._widen_rosters(self._pilots)
        # Rosters may have left the relaxation too far behind for more breakpoints to matter.
        elif not self._rosters or self.relaxation.bound - self._shared.bound < 2 * self._change:
            self._tighten(stage)
        if stage == BOUND.guiding_stage:
            self._bound_by_pilots()

    def seek_infeasibility(self) -> None:
        """Work on a proof that no plan meets the user's rows."""
        _, rounds, steps, weight, _ = BOUND.stages[BOUND.guiding_stage]
        for each in falling_weights(rounds, weight):
            self._shared.listen()
            self._without_objective.improve(steps, each)
        if self._without_objective.prove() < -1e-6 * self._without_objective.master.scale:
            self._shared.prove(-np.inf)

    @cached_property
    def _without_objective(self) -> LagrangianBound:
        return without_objective(self.coarse.master)

    def _tighten(self, stage: int) -> None:
        relaxation, is_early = self.relaxation, stage < BOUND.guiding_stage
        pieces, rounds, steps, weight, has_jump = BOUND.stages[min(stage, len(BOUND.stages) - 1)]
        if self._is_warm and stage < len(BOUND.warm_stages):
            pieces, rounds, steps, weight, has_jump = BOUND.warm_stages[stage]
        breakpoints = self._affordable(pieces, has_jump)
        is_finer = len(breakpoints) > len(relaxation.master.breakpoints)
        with_cuts = with_service_cuts(relaxation.master) if 0 < stage <= BOUND.cut_rounds else None
        if is_finer or with_cuts:
            if stage > BOUND.guiding_stage and self.coarse is relaxation:
                self.coarse = relaxation.copy()
            relaxation.refine(breakpoints if is_finer else relaxation.master.breakpoints, with_cuts)
        elif self.is_settled and weight == self._weight:
            return
        self._weight = weight
        for _ in range(1 + BOUND.most_repeats * (is_early and stage > 0)):
            self._lower(rounds, steps, weight)
            if self._change < BOUND.unsettled_share * abs(relaxation.bound):
                break

    def _lower(self, rounds: int, steps: int, first_weight: float) -> None:
        shared, relaxation, before = self._shared, self.relaxation, self.relaxation.bound
        for done, weight in enumerate(falling_weights(rounds, first_weight), 1):
            shared.listen()
            relaxation.improve(steps, weight)
            if done == rounds or (done == rounds - 3 and before < np.inf):
                shared.prove(relaxation.prove())
        self._change = before - relaxation.bound

    def _affordable(self, pieces: int, has_jump: bool = False) -> Floats:
        instance = self._shared.instance
        while pieces > 1 and _columns(instance, len(breakpoints_of(instance, pieces))) > BOUND.most_columns:
            pieces //= 2
        even = breakpoints_of(instance, pieces)
        # Two more come for each charge that a battery takes, which is too many with a very slow charger.
        if has_jump and instance.usable_wh < 2 * pieces * instance.slot_charge_wh and self._usual_sortie_wh:
            around = breakpoints_around(instance, self._usual_sortie_wh)
            around = around[np.abs(around[:, None] - even).min(axis=1) > 1e-4]
            if _columns(instance, len(even) + len(around)) <= BOUND.most_columns:
                return np.union1d(even, around)
        return even

    @cached_property
    def _usual_sortie_wh(self) -> float:
        """The least energy of any sortie of the length that the relaxation flies most."""
        master, flights = self.relaxation.master, self._shared.instance.flights
        is_whole = (flights.origin != ALOFT) & (flights.destination != ALOFT)
        covers = np.append(flights.cover_slots * is_whole, 0)[master.moves.flight[master.move_and_slot()[0]]]
        usual = np.bincount(covers, master.x_moves * covers).argmax()
        return float(flights.energy_wh[is_whole & (flights.cover_slots == usual)].min()) if usual else 0.0

    def _bound_by_pilots(self) -> None:
        """Where pilots are short, bound by whole rosters, and keep the best few as guides."""
        shared, master = self._shared, self.relaxation.master
        price_of_pilots = master.dual("capacity")[:, shared.instance.resources.pilots] @ shared.instance.max_airborne
        if price_of_pilots < PILOTS.least_share * abs(shared.bound) or not (pilots := PilotBound(master)).states:
            return
        for weight in falling_weights(PILOTS.rounds, PILOTS.weight):
            shared.listen()
            pilots.relaxation.improve(BOUND.stages[-1].steps, weight)
        for roster in pilots.rosters(PILOTS.rosters):
            shared.prove(roster.bound)
            self._rosters = sorted([*self._rosters, roster], key=lambda each: each.bound + each.misfit / 2)[
                : PILOTS.guides
            ]
            shared.listen()
        self._pilots = pilots
        # Rosters that prove no more than the relaxation track too little to be better guides than a dive.
        if min(roster.bound for roster in self._rosters) > self.relaxation.bound:
            self._guides_by_rosters = False

    def _widen_rosters(self, pilots: PilotBound) -> None:
        """One more, with more areas, at the best prices that were found."""
        self._pilots = None
        if pilots.widen(PILOTS.last_size):
            self._shared.listen()
            self._rosters.insert(1, roster := pilots.evaluate(self._rosters[0].duals))
            self._shared.prove(roster.bound)

    def guiding_duals(self, stage: int) -> Duals:
        """The duals with the shares that the search should lean towards: the last plan's, a roster's or a dive's."""
        duals, turn, instance = (
            duals_of(self.relaxation.master),
            (stage - BOUND.guiding_stage) // 2,
            self._shared.instance,
        )
        if turn < 0 and self._warm_start:
            return with_flights(duals, *self._warm_start.flights(instance), SEARCH.roster_share, SEARCH.warm_share)
        duals = duals._replace(is_guided=turn >= 0)
        if turn < 0 or not instance.uavs:
            return duals
        if self._rosters and self._guides_by_rosters and turn % (PILOTS.guides + 1) < PILOTS.guides:
            roster = self._rosters[turn % len(self._rosters)]
            duals = duals._replace(stored_per_wh=roster.stored_per_wh)
            flight, start = np.nonzero(roster.flown)
            return with_flights(duals, flight, start, SEARCH.roster_share, 0.0)
        return dive(
            self.coarse,
            duals,
            min(SEARCH.dive_rounds + SEARCH.more_dive_rounds * turn, SEARCH.most_dive_rounds),
            self._shared.listen,
        )


def _columns(instance: Instance, breakpoints: int) -> float:
    """Roughly what a step of the bound costs: the charges between breakpoints, and a share of pricing the flights."""
    charges = breakpoints * (3 + breakpoints * instance.slot_charge_wh / instance.usable_wh) / 2
    return instance.slots * (instance.bases * charges + breakpoints * len(instance.flights.area) / 200)
