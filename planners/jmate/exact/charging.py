"""The best charging for given flights, by one linear programme."""

from collections import defaultdict

import mip
import numpy as np

from planners.jmate.exact.solvers import new_model
from planners.jmate.model.instance import Instance
from planners.jmate.model.schedule import NONE, Schedule, loads_wh
from planners.jmate.parallel.messages import Solver
from radio.network import Bools

_DUST_WH = 1e-7


def recharge(instance: Instance, schedule: Schedule, solver: Solver) -> Schedule | None:
    """The same flights with the cheapest charging, or None if the solver finds none.

    Those on a pad keep it, and a meter that sells above the buy price keeps its direction, so it is never worse.
    """
    model, may_charge = new_model(solver), _pad_holders(instance, schedule)
    unit_wh, slot_share = instance.usable_wh, instance.slot_charge_wh / instance.usable_wh
    charges: dict[tuple[int, int], mip.Var] = {}
    at_meter = defaultdict(list)
    for uav, flown in enumerate(schedule.flight):
        starts = np.flatnonzero(flown != NONE).tolist()
        level, since = 1.0, 0
        for start in [*starts, instance.slots] if starts else []:
            stay = (since + np.flatnonzero(may_charge[uav, since:start])).tolist() if since else []
            for slot in stay:
                charges[uav, slot] = model.add_var(ub=slot_share)
                at_meter[slot, int(schedule.site[uav, slot])].append(charges[uav, slot])
            ends = start == instance.slots
            used = 0.0 if ends else instance.flights.energy_wh[flown[start]] / unit_wh
            landed = model.add_var(lb=float(ends and instance.closed), ub=1 - used)
            model.add_constr(mip.xsum(charges[uav, slot] for slot in stay) + level - landed == used)
            level, since = landed, start + 1
    if not charges:
        return schedule
    model.objective = mip.maximize(-_cost(instance, model, at_meter, loads_wh(instance, schedule) > instance.solar_wh))
    if model.optimize() != mip.OptimizationStatus.OPTIMAL:
        return None
    charge_wh = np.zeros(schedule.charge_wh.shape)
    charge_wh[tuple(np.array(list(charges)).T)] = [charge.x * unit_wh for charge in charges.values()]
    return schedule._replace(charge_wh=np.where(charge_wh > _DUST_WH, charge_wh.round(9), 0.0))


def _cost(
    instance: Instance, model: mip.Model, at_meter: dict[tuple[int, int], list[mip.Var]], buying: Bools
) -> mip.LinExpr:
    """In units of the dearest price, since solvers' tolerances are absolute."""
    dearest = max(np.abs(instance.buy_per_wh).max(), instance.sell_per_wh.max()) or 1.0
    terms = []
    for (slot, site), charges in at_meter.items():
        sell, buy = float(instance.sell_per_wh[slot] / dearest), float(instance.buy_per_wh[slot] / dearest)
        sun, load = float(instance.solar_wh[slot, site] / instance.usable_wh), mip.xsum(charges)
        if sell < buy and sun > 0:
            bought = model.add_var()
            model.add_constr(load - bought <= sun)
            terms += [sell * load, (buy - sell) * bought]
        else:
            terms.append((buy if buying[slot, site] or sun <= 0 else sell) * load)
    return mip.xsum(terms)


def _pad_holders(instance: Instance, schedule: Schedule) -> Bools:
    """[UAV, slot]: who charges now, and as many others as there are pads left, taking turns."""
    holds = schedule.charge_wh > 0
    has_flown = np.maximum.accumulate(schedule.flight != NONE, axis=1)
    waiting = (schedule.site != NONE) & has_flown & ~holds
    for slot in range(instance.slots):
        free = instance.pads - np.bincount(schedule.site[holds[:, slot], slot], minlength=instance.sites)
        for uav in np.roll(np.flatnonzero(waiting[:, slot]), slot):
            site = schedule.site[uav, slot]
            holds[uav, slot] = free[site] > 0
            free[site] -= 1
    return holds
