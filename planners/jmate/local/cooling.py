"""The cooling schedule."""

import time
from collections.abc import Callable

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.local.accounts import accounts_of, estimate_areas, meter_prices, price_areas
from planners.jmate.local.convert import chains_of, schedule_of
from planners.jmate.local.flight_index import flight_index_of
from planners.jmate.local.metropolis import run
from planners.jmate.local.softening import Meters, Pads, SoftRows
from planners.jmate.local.stays import scratch_of
from planners.jmate.model.capacities import is_scarce
from planners.jmate.model.instance import Instance
from planners.jmate.model.schedule import Schedule
from planners.jmate.params import LOCAL


class Cooling:
    """Simulated annealing for one instance."""

    def __init__(
        self, instance: Instance, random: np.random.Generator, pause: Callable[[], None] = lambda: None
    ) -> None:
        """`pause` is called before each round, and may raise to end the search."""
        self._instance, self._random, self._pause = instance, random, pause
        self._index, self._scratch = flight_index_of(instance), scratch_of(instance)
        self.proposal_s = 0.0
        """How long a proposal has lately taken."""

    def cool(
        self,
        schedule: Schedule,
        duals: Duals,
        heat: float,
        proposals: float,
        deadline: float = np.inf,
    ) -> Schedule | None:
        """The missions after so many proposals, or as many as there is time for, from a temperature of `heat`.

        None if a pad stays overused. The deadline is by `time.time`.
        """
        instance, chains = self._instance, chains_of(self._instance, schedule, int(self._random.integers(2**63)))
        accounts, energy_per_wh = (
            accounts_of(instance, schedule),
            duals.energy_per_wh[:, : instance.bases] / instance.charge_efficiency,
        )
        accounts.pilots["energy_per_wh"] = energy_per_wh.mean(axis=1)
        meters = Meters(accounts.sites, meter_prices(instance), energy_per_wh.T)
        pads, columns = None, instance.resources.pads
        if is_scarce(instance)[columns].any():
            pads = Pads(accounts.sites, -duals.capacity[:, columns].T, duals.scale)
        chains.counts["overused"] = np.maximum(accounts.sites["used"] - accounts.sites["limit"], 0).sum()
        rounds = int(np.clip(proposals / len(chains.sorties) / LOCAL.round_proposals, *LOCAL.rounds))
        soft_rounds, rows = LOCAL.soft_share * rounds, SoftRows(accounts.rows, duals.user, duals.scale)
        falls = np.interp(
            np.arange(rounds + LOCAL.settling_rounds), (0, soft_rounds, rounds), np.log((1, *LOCAL.cooling))
        )
        for done, temperature in enumerate(heat * duals.scale * np.exp(falls)):
            if done >= rounds and rows.are_met and not chains.counts["overused"]:
                break
            self._pause()
            began, progress, count = time.time(), min(done / soft_rounds, 1), proposals / rounds
            rows.update(progress, max(done - soft_rounds, 0))
            if done % LOCAL.estimate_rounds == 0 and not instance.service.is_by_links:
                price_areas(accounts, instance, schedule.dark)
            if done % LOCAL.estimate_rounds == 0 or len(accounts.rows):
                estimate_areas(accounts)
            meters.update(progress)
            if pads:
                pads.update(max(progress, 1 - rounds / LOCAL.softest_rounds), max(done - soft_rounds, 0))
            if done >= rounds:
                count = LOCAL.round_proposals * len(chains.sorties)
            elif self.proposal_s:
                count = min(count, max(deadline - began, 0) / (rounds - done) / self.proposal_s)
            slack = LOCAL.slack * self._index.longest * duals.scale if done < rounds else np.inf
            run(chains, self._index, accounts, self._scratch, int(count) + 1, temperature, slack)
            self.proposal_s += 0.3 * ((time.time() - began) / (count + 1000) - self.proposal_s)
        return None if chains.counts["overused"] else schedule_of(instance, chains)
