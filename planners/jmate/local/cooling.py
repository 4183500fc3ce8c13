"""The cooling schedule. While it is hot, meters, pads and pilots are soft, with multipliers that follow their use.

A hard limit, or a step in price that is large beside the temperature, would freeze the sorties in place too early.
"""

from collections.abc import Callable

import numpy as np

from planners.jmate.bound.duals import Duals
from planners.jmate.local.chains import chains_of, schedule_of
from planners.jmate.local.ledger import estimate_areas, ledger_of, meter_prices
from planners.jmate.local.metropolis import run
from planners.jmate.local.routes import Records, Routes
from planners.jmate.local.stays import scratch_of
from planners.jmate.model.instance import Instance
from planners.jmate.model.schedule import Schedule
from planners.jmate.params import LOCAL
from radio.network import Floats

_HARD = 1e9


def cool(
    instance: Instance,
    routes: Routes,
    duals: Duals,
    schedule: Schedule,
    proposals: int,
    heat: float,
    seed: int,
    pause: Callable[[], None] = lambda: None,
) -> Schedule | None:
    """The missions after so many proposals, from this temperature down. None if a pad or a pilot stays overused."""
    chains, ledger, scratch = chains_of(instance, schedule, seed), ledger_of(instance, schedule), scratch_of(instance)
    sites, pilots, scale = ledger.sites, ledger.pilots, duals.scale
    chains.counts["overused"] = sum(np.maximum(each["used"] - each["limit"], 0).sum() for each in (sites, pilots))
    pilots["energy_per_wh"] = duals.energy_per_wh.mean(axis=1) / instance.charge_efficiency
    meters = _Meters(sites, meter_prices(instance), duals.energy_per_wh.T / instance.charge_efficiency)
    limits = [_Limit(sites, duals.pad.T, scale)] * bool((instance.pads % max(instance.uavs, 1)).any())
    limits += [_Limit(pilots, duals.airborne, scale)] * ledger.has_few_pilots
    rounds = int(np.clip(proposals / len(chains.sorties) / LOCAL.round_proposals, *LOCAL.rounds))
    for done in range(rounds + LOCAL.settling_rounds):
        if done >= rounds and not chains.counts["overused"]:
            break
        pause()
        if done % 16 == 0:
            estimate_areas(ledger)
        progress = done / rounds / LOCAL.soft_share
        meters.update(LOCAL.first_firmness ** max(1 - progress, 0))
        for limit in limits:
            limit.update(max(progress, 1 - rounds / LOCAL.softest_rounds), max(done - LOCAL.soft_share * rounds, 0))
        temperature = heat * scale * LOCAL.cooling ** min(progress, 1) * LOCAL.quench ** np.clip((progress - 1) / (1 / LOCAL.soft_share - 1), 0, 1)
        run(chains, routes, ledger, scratch, proposals // rounds + 1, temperature, LOCAL.slack * scale if done < rounds else np.inf)
    return None if chains.counts["overused"] else schedule_of(instance, chains)


class _Meters:
    """Each convex meter's prices, drawn towards its multiplier."""

    def __init__(self, sites: Records, true_per_wh: Floats, multiplier: Floats) -> None:
        self._sites, self._true, self._multiplier = sites, true_per_wh, multiplier
        self._is_soft = (np.diff(true_per_wh) >= 0).all(axis=2) & (sites["sun_wh"] > 0)
        self._least = np.where(sites["curtailed_wh"] > 0, true_per_wh[..., 0], true_per_wh[..., 1])

    def update(self, firmness: float) -> None:
        """At a firmness of 1 they are the true prices. A UAV always pays in full for passing the sun by itself."""
        sites, multiplier = self._sites, np.clip(self._multiplier, self._least, self._true[..., 2])[..., None]
        prices = self._true + (self._is_soft * (1 - firmness))[..., None] * (multiplier - self._true)
        sites["curtailed_per_wh"], sites["sun_per_wh"], sites["bought_per_wh"] = curtailed, sun, bought = np.moveaxis(prices, 2, 0)
        sites["own_per_wh"] = self._true[..., 2] - bought
        below, above = (
            np.where(drawn_wh > sites["sun_wh"], bought, np.where(drawn_wh > sites["curtailed_wh"], sun, curtailed))
            for drawn_wh in (sites["drawn_wh"] - 1, sites["drawn_wh"] + 1)
        )
        multiplier = multiplier[..., 0]
        self._multiplier = multiplier + LOCAL.energy_rate * (np.clip(multiplier, below, above) - multiplier)


class _Limit:
    """Pads or pilots. One costs its multiplier less a margin while some are free, and plus that margin when none is."""

    def __init__(self, shared: Records, multiplier: Floats, scale: float) -> None:
        self._shared, self._multiplier, self._scale = shared, multiplier, scale

    def update(self, progress: float, hard_rounds: float) -> None:
        """The margin grows with the `progress` up to 1, and then faster with each round."""
        shared, (first, last) = self._shared, LOCAL.margin
        margin = self._scale * first * (last / first) ** min(progress, 1)
        step = LOCAL.limit_rate * margin * np.sign(shared["used"] - shared["limit"])
        self._multiplier = multiplier = np.maximum(self._multiplier + step, 0)
        margin *= LOCAL.hardening**hard_rounds
        shared["price"] = price = np.maximum(multiplier - margin, 0)
        shared["penalty"] = np.where(shared["limit"] > 0, multiplier + margin - price, _HARD * self._scale)
