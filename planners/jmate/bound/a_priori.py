"""A bound that takes no search: every area at its best, and all energy at the lowest price of the horizon."""

import numpy as np

from planners.jmate.model.instance import Instance


def rough_bound(instance: Instance) -> float:
    """Only each area's least energy for a covered slot counts, so the flights from its nearest site are enough."""
    flights, links = instance.flights, instance.links
    unloaded = instance.meter_earnings(np.zeros(instance.solar_wh.shape))
    parked = instance.baseline_worth + float(unloaded.sum())
    if not instance.uavs or not len(flights.area):
        return parked
    sell, buy = instance.sell_per_wh[:, None], instance.buy_per_wh[:, None]
    lowest = np.where(instance.solar_wh > 0, np.minimum(sell, buy), buy)
    paid_to_charge = instance.uavs * instance.slot_charge_wh * float(np.maximum(-lowest.min(axis=1), 0).sum())
    price_per_wh = max(float(lowest.min()), 0.0)
    given_wh = 0.0 if instance.closed else instance.uavs * instance.usable_wh
    gain = instance.cover_worth.copy()
    for start, end in zip(links.cell_start, links.cell_start[1:], strict=False):
        best_per_mhz = links.worth_per_mhz[:, start:end].max(axis=1, initial=0.0, keepdims=True)
        gain[:, links.area[start:end]] += best_per_mhz * links.bandwidth_mhz[start:end]
    covers = flights.cover_slots > 0
    slot_wh = np.full(instance.areas, np.inf)
    np.minimum.at(slot_wh, flights.area[covers], flights.energy_wh[covers] / flights.cover_slots[covers])
    reached = np.isfinite(slot_wh)
    gain = np.maximum(gain[:, reached] - price_per_wh * slot_wh[reached], 0)
    best_areas = -np.sort(-gain, axis=1)[:, : instance.uavs]
    return parked + paid_to_charge + price_per_wh * given_wh + float(best_areas.sum())
