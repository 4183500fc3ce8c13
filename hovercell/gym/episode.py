"""One day of the simulation, stepped by a choice for each UAV."""

import math
from collections.abc import Sequence
from typing import Any

from energy.site import SiteSlot, pad_limit_kwh, with_fuel
from hovercell.gym.routes import Routes
from hovercell.gym.shield import REST, Shield
from scenarios.scenario import Scenario
from sim.plan import Plan
from sim.random_streams import RandomStreams
from sim.simulation import Simulation


class Episode:
    """The planned day without a `seed`, and with one a day as flown, as for `Simulation`."""

    def __init__(self, scenario: Scenario, routes: Routes, seed: int | None) -> None:
        self.scenario, self.routes, self.seed = scenario, routes, seed
        self.simulation = Simulation(scenario, seed=seed, arcs=routes.problem._arcs)
        self._streams = streams = None if seed is None else RandomStreams(scenario, seed)
        self.shield = Shield(routes, streams.flight_factor if streams else routes.planned_factor_at)
        self._coming = zip(*map(scenario.power.over_time, range(len(scenario.sites))), strict=True)
        self._logs = list(self.simulation.logs.uavs.values())
        self._choices: list[Sequence[int]] = []
        self.sites: Sequence[SiteSlot] = ()
        """Each site's true conditions in the present slot; after the last, in that one."""
        self.supply_wh: dict[str, float] = {}
        """What each site's pads can put into batteries in it."""
        self._begin_slot()

    def step(self, choices: Sequence[int]) -> tuple[float, int]:
        """Run a slot. Returns what it earned, and how many UAVs did not do as they chose."""
        slot, simulation, uavs = self.state.slot, self.simulation, self.state.uavs
        steps, overruled = self.shield.steps(choices)
        simulation.step({uavs[uav].id: step for uav, step in steps.items()})
        for uav, step in steps.items() if self._streams else ():
            if self._logs[uav].steps[-1].destination != step.destination:
                self.shield.release(uav)
                if choices[uav] != REST:
                    overruled.add(uav)
        self._choices.append(choices)
        self._begin_slot()
        return simulation.logs.money(slice(slot, slot + 1)).total - simulation.logs.refill_cost, len(overruled)

    def plan(self) -> Plan:
        """What the finished episode's choices lead to on the planned day."""
        if self.seed is None:
            return Plan({name: log.steps for name, log in self.simulation.logs.uavs.items()})
        return _replayed(self.scenario, self.routes, None, self._choices).plan()

    def __reduce__(self) -> tuple[Any, ...]:
        # SimPy's processes are generators, which can be neither copied nor pickled.
        return _replayed, (self.scenario, self.routes, self.seed, self._choices)

    def _begin_slot(self) -> None:
        self.state = state = self.simulation.state
        if self.simulation.finished:
            return
        names, self.sites = self.scenario.sites, list(map(with_fuel, next(self._coming), state.site_fuel_kwh))
        if self._streams:
            sun = float(self._streams.solar_factors[state.slot])
            self.sites = [
                site._replace(
                    solar_kwh=site.solar_kwh * sun,
                    import_kwh=0.0 if name in state.off_grid else site.import_kwh,
                    cell_down=site.cell_down or name in state.damaged,
                )
                for name, site in zip(names, self.sites, strict=True)
            ]
        wh_per_kwh = 1000 * self.routes.problem.charge_efficiency
        self.supply_wh = {
            name: math.inf if site.import_kwh == math.inf else pad_limit_kwh(site, level_kwh) * wh_per_kwh
            for name, site, level_kwh in zip(names, self.sites, state.site_battery_kwh, strict=True)
        }
        self.shield.begin(state, self.supply_wh)


def _replayed(scenario: Scenario, routes: Routes, seed: int | None, choices: Sequence[Sequence[int]]) -> Episode:
    """A new episode, after those choices for each of its first slots."""
    episode = Episode(scenario, routes, seed)
    for each in choices:
        episode.step(each)
    return episode
