"""A bound that takes no search: every cell on, every area at its best, and all charging at the lowest price."""

import numpy as np

from planners.jmate.model.backhaul import cells_at_work
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.program import Program, bounding_sum, reduced_costs
from planners.jmate.model.service import in_reach, most_cover_service
from planners.jmate.model.sites import add_sites, meter_of
from planners.jmate.model.throughput import baseline, most_cover_value
from radio.network import Floats


def a_priori_bound(instance: Instance) -> float:
    """Only each area's least cost for a covered slot counts, so the flights from its nearest site are enough.

    The fleet buys its charges from the sites at one price. Any price gives a bound, and two are tried.
    """
    power, program = instance.power, Program(instance.usable_wh)
    add_sites(program, instance)
    # The sites' duals are each meter's marginal price with idle pads, and the median of that for a battery.
    per_wh = meter_of(instance).marginal_per_wh(power.load_wh)
    y = np.zeros(len(program.rhs) + 1)
    y[program.rows["power"]], y[program.rows["storage"]] = per_wh, np.median(per_wh, axis=0)
    y = y[:NONE] * instance.usable_wh
    gains = np.maximum(reduced_costs(program.objective, program.matrix(), y), 0) * program.upper
    masts = cells_at_work(instance, np.zeros((instance.slots, instance.areas), bool), np.zeros_like(power.down))
    unserved = np.maximum(1 - in_reach(instance.service, masts, instance.areas), 0)
    cover_gain = most_cover_value(instance) + most_cover_service(instance, unserved)

    charge_per_wh = per_wh[:, np.flatnonzero(instance.pads)] / instance.charge_efficiency
    most_wh = instance.pads[instance.pads > 0] * instance.slot_charge_wh
    lowest = max(float(charge_per_wh.min()), 0.0) if most_wh.any() else 0.0
    paid_to_charge = (np.maximum(-charge_per_wh, 0) @ most_wh).sum()
    fleet = paid_to_charge + min(_fleet(instance, cover_gain, price) for price in (0, lowest))
    terms = (
        program.constant,
        y * program.rhs,
        gains,
        baseline(instance),
        -instance.service.unserved_cost * unserved,
        fleet,
    )
    return bounding_sum(*terms)


def _fleet(instance: Instance, cover_gain: Floats, price_per_wh: float) -> float:
    """The most that the UAVs can add, if each Wh that they charge costs at least this."""
    flights, level_wh = instance.flights, instance.starts.level_wh[instance.starts.group]
    covers, slot_cost = flights.cover_slots > 0, np.full(instance.areas, np.inf)
    cost = (flights.cost + price_per_wh * flights.energy_wh)[covers]
    np.minimum.at(slot_cost, flights.area[covers], cost / flights.cover_slots[covers])
    gain = -np.sort(-np.maximum(cover_gain - slot_cost, 0), axis=1)
    covering = gain[np.arange(instance.areas) < instance.max_airborne[:, None]].sum()
    # What is flown need not all be charged: batteries may end emptier, at the refill price.
    most_lack_wh = (not instance.ends_full) * (instance.usable_wh - np.minimum(level_wh, 0))
    uncharged = max(price_per_wh - instance.refill_per_wh, 0.0) * most_lack_wh - price_per_wh * (
        instance.usable_wh - level_wh
    )
    return float(covering + uncharged.sum())
