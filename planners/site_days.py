"""A site's day under the backup rule, worked out without a simulation."""

from typing import NamedTuple

import numpy as np

from energy.site import backup_rule, earnings, next_level_kwh, refill_kwh, settle, with_fuel
from radio.network import Bools, Floats
from sim.problem import Problem


class SiteDay(NamedTuple):
    """A site over the horizon, under the backup rule."""

    charged_kwh: Floats
    earned: float
    """By the meter, less fuel, restarts and refilling the battery."""
    cell_on: Bools
    rows: Floats
    """[slot]: the kWh sold less those bought, those generated, whether the cell is on, and battery and fuel after."""


def site_day(problem: Problem, site: int, charged_kwh: Floats, like: SiteDay | None = None) -> SiteDay:
    """Run a site with its pads drawing `charged_kwh` in each slot. Only what differs from the day `like` is run."""
    power, buy, sell = problem.power, problem.buy_per_kwh, problem.sell_per_kwh
    if power.dispatchable[site]:
        rows = _run(problem, site, charged_kwh, like)
        spare_kwh, generated_kwh, cell_on = rows[:, 0], rows[:, 1], rows[:, 2] > 0
        earned = earnings(spare_kwh, buy, sell).sum() - power.fuel_per_kwh[site] * generated_kwh.sum()
        earned -= problem.closed * problem.refill_per_kwh * refill_kwh(power, site, rows[-1, 3])
    else:
        rows, cell_on = np.empty(0), ~power.cell_down[:, site]
        earned = earnings(power.solar_kwh[:, site] - charged_kwh, buy, sell, power.export_kwh[:, site]).sum()
    if problem.restart_cost:
        was_on = np.append(problem.sites[site] not in problem.start.dark, cell_on[:-1])
        earned -= problem.restart_cost * (cell_on & ~was_on).sum()
    return SiteDay(charged_kwh, float(earned), cell_on, rows)


def _run(problem: Problem, site: int, charged_kwh: Floats, like: SiteDay | None) -> Floats:
    rows, first, last = np.empty((problem.slots, 5)), 0, problem.slots
    if like:
        if not len(changed := np.flatnonzero(charged_kwh != like.charged_kwh)):
            return like.rows
        rows, first, last = like.rows.copy(), int(changed[0]), int(changed[-1])
    start = problem.start.site_battery_kwh[site], problem.start.site_fuel_kwh[site]
    level_kwh, fuel_kwh = rows[first - 1, 3:].tolist() if first else start
    made = []
    for slot, now in enumerate(problem.power.over_time(site, first), first):
        now, drawn_kwh = with_fuel(now, fuel_kwh), charged_kwh.item(slot)
        setting = backup_rule(now, level_kwh, drawn_kwh)
        meter = settle(now, setting, drawn_kwh, sells=True)
        level_kwh, fuel_kwh = next_level_kwh(now, level_kwh, setting.battery_kwh), fuel_kwh - setting.generator_kwh
        made.append((meter.sold_kwh - meter.bought_kwh, setting.generator_kwh, setting.cell_on, level_kwh, fuel_kwh))
        if slot >= last and rows[slot, 3:].tolist() == [level_kwh, fuel_kwh]:
            break
    rows[first : first + len(made)] = made
    return rows


def days_left_alone(problem: Problem) -> list[SiteDay]:
    """Each site's day if no UAV charges."""
    return [site_day(problem, site, np.zeros(problem.slots)) for site in range(len(problem.sites))]
