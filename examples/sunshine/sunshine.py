"""A planner for hovercell that flies only what it can recharge in the sun."""

from dataclasses import dataclass
from math import ceil

from hovercell import Limits, Plan, Problem, Sortie, plan_from_sorties


@dataclass
class Sunshine:
    """Gives each area a UAV of its own for the bright hours, if that pays."""

    brightness: float = 0.4  # An option: the share of the peak sun from which a slot counts as bright.

    def plan(self, problem: Problem, limits: Limits) -> Plan:
        """Try each UAV on the areas in turn. The score rejects whatever pilots, pads or power do not allow."""
        kept: list[Sortie] = []
        best = problem.score(plan_from_sorties(problem, kept)).objective
        areas = list(problem.areas)
        for uav in problem.start.uavs:
            # A UAV works from the site where it starts or first lands, unless the scenario leaves that open.
            way_home = problem.way_home(uav.id)
            base = way_home[-1].destination if way_home else uav.place
            if not (area := next((area for area in areas if site_for(problem, area, base)), None)):
                continue
            areas.remove(area)
            full = uav.battery_wh == problem.battery_wh and not way_home
            ready_slot = 0 if full else len(way_home) + ceil(problem.battery_wh / problem.slot_charge_wh)
            # Each UAV leaves a slot after the one before, so that they take turns at the panels.
            turn = len({sortie.uav for sortie in kept})
            trial = kept + self.sorties(problem, uav.id, site_for(problem, area, base), area, ready_slot, turn)
            score = problem.score(plan_from_sorties(problem, trial))
            if score.feasible and score.objective > best:
                kept, best = trial, score.objective
                limits.progress(best, None)
        return plan_from_sorties(problem, kept)

    def sorties(self, problem: Problem, uav: str, site: str, area: str, ready_slot: int, turn: int) -> list[Sortie]:
        """One UAV's longest sorties, one after another, where they end in the sun and flying is allowed."""
        sun_kwh = problem.solar_kwh.sum(axis=1)
        bright = sun_kwh >= self.brightness * sun_kwh.max()
        length = problem.longest_cover(site, area)
        aloft = length + 2 * problem.flight_slots(site, area)
        cycle = aloft + ceil(problem.battery_wh / problem.slot_charge_wh)
        return [
            Sortie(uav, site, area, slot, length)
            for slot in range(ready_slot + turn % cycle, problem.slots - cycle + 1, cycle)
            if bright[slot + cycle - 1] and problem.max_airborne[slot : slot + aloft].all()
        ]


def site_for(problem: Problem, area: str, base: str | None) -> str:
    """The nearest site with pads from which the area can be covered, which must be `base` if given; else ''."""
    for site in problem.sites_in_range(area):
        if base in (None, site) and problem.pads[problem.sites.index(site)] != 0 and problem.longest_cover(site, area):
            return site
    return ""
