"""Execute a plan, on the planned day or on a day that differs from it."""

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from energy.site import refill_kwh
from scenarios.disturbances import Disturbances
from scenarios.errors import InputError
from scenarios.graph import Arcs, shared_arcs
from scenarios.resolve.scenario import MOST_RECORDS
from scenarios.scenario import Scenario
from sim.events import Event
from sim.logs import Logs
from sim.plan import Plan, Step
from sim.processes.audit import audit, check_energy_balance
from sim.processes.backhaul import connect
from sim.processes.cautious_uav import CautiousUav
from sim.processes.cell import Cell
from sim.processes.clock import Phase
from sim.processes.crew import Crew, jobs_by_crew
from sim.processes.disturbances import disturb
from sim.processes.equipment import Inventory
from sim.processes.pads import PadQueue
from sim.processes.site import GridConnection, Site
from sim.processes.uav import Uav
from sim.processes.world import World
from sim.random_streams import RandomStreams
from sim.roster import dispatch_by_site, fleet_of, grants_by_cell, missions_by_slot
from sim.state import State, initial_state


class Simulation:
    """One day, from the scenario's initial state. It can stop at any slot, and take a new plan there.

    Without a `seed` it is the planned day: UAVs and sites do as the plan says, and every breach of a rule is listed.
    With one it is a day as flown, under the scenario's disturbances: they follow a feasible plan as far as is safe.
    `arcs` saves building the graph again. `like`, a day as flown of the same plan that is never run, saves reading the
    plan again.
    """

    def __init__(
        self,
        scenario: Scenario,
        plan: Plan | None = None,
        *,
        seed: int | None = None,
        arcs: Arcs | None = None,
        like: "Simulation | None" = None,
    ) -> None:
        plan, start = plan or Plan({}), initial_state(scenario)
        if len(plan.missions) * scenario.horizon.slots > MOST_RECORDS:
            raise InputError(
                f"the plan has {len(plan.missions):,} UAVs, which over {scenario.horizon.slots:,} slots is past the "
                f"limit of {MOST_RECORDS:,} steps. Check its uav column."
            )
        streams = None if seed is None else RandomStreams(scenario, seed)
        self._world = world = World(scenario, arcs or shared_arcs(scenario), streams)
        self.logs: Logs = world.logs
        """Filled in up to `slot`. Its violations and refill cost are complete once the day is `finished`."""
        self.slot = 0
        """The next slot to be run."""
        self._sites = [
            Site(world, index, *kwh)
            for index, kwh in enumerate(zip(start.site_battery_kwh, start.site_fuel_kwh, strict=True))
        ]
        self._cells = [Cell(world, index) for index in range(len(self._sites))]
        self._first_stock = start.stock
        self._muster(start)
        pads = PadQueue(world, self._sites)
        self._uavs: dict[str, Uav] = {
            uav.id: CautiousUav(world, uav, streams, pads) if streams else Uav(world, uav)
            for uav in fleet_of(world, plan, start)
        }
        if like:
            for uav, same in zip(self._cautious_uavs(), like._cautious_uavs(), strict=True):
                uav.adopt(same.itinerary and same.itinerary.copy())
            self._take_site_plans(like)
        else:
            self.follow(plan)
        self._start(pads, streams)

    def _muster(self, state: State) -> None:
        """Put the crews and the equipment where this state has them."""
        world, crews = self._world, self._world.scenario.crews
        self._inventory = inventory = Inventory(world, crews, self._sites, state) if crews else None
        self._crews = [Crew(world, inventory, *each) for each in enumerate(state.crews)] if inventory else []

    def _start(self, pads: PadQueue, streams: RandomStreams | None) -> None:
        """Set the processes going, with the disturbances of `streams`, and pause as `slot` begins."""
        world, begin = self._world, self._world.clock.start
        flights = {name: begin(uav.fly()) for name, uav in self._uavs.items()}
        processes = [GridConnection(world, site).trade() for site in self._sites]
        processes += disturb(world, streams, flights) if streams else []
        real = world.scenario.disturbances
        processes += [connect(world)] if world.scenario.backhaul.can_fail or (real and real.backhaul_cuts) else []
        processes += [pads.share()] if world.flown else []
        processes += [*(site.power() for site in self._sites), *(cell.serve() for cell in self._cells), audit(world)]
        processes += [*(crew.work() for crew in self._crews), self._inventory.keep()] if self._inventory else []
        for process in processes:
            begin(process)
        world.clock.run_to(self.slot, Phase.ACT)

    def fork(self, *, outages_last: bool = True) -> "Simulation":
        """A copy of a day as flown, which goes on as can be expected now.

        Nothing more goes wrong: sun and later flights are those of the planned day. An outage under way never ends,
        or without `outages_last` ends with this slot.
        """
        twin, world = copy(self), self._world.fork(self.slot, len(self._world.slots) if outages_last else self.slot + 1)
        expected = Disturbances(np.ones(len(world.slots)), world.arcs.flight_factor)
        streams = RandomStreams(replace(world.scenario, disturbances=expected), 0)
        twin._world, twin.logs = world, world.logs
        twin._sites = [Site(world, site.index, site.level_kwh, site.fuel_kwh) for site in self._sites]
        twin._cells = [Cell(world, cell.index) for cell in self._cells]
        if self._inventory:
            twin._muster(self.state)
        twin._take_site_plans(self)
        pads = PadQueue(world, twin._sites)
        twin._uavs = {uav.name: uav.fork(world, streams, pads) for uav in self._cautious_uavs()}
        twin._start(pads, None)
        return twin

    def resume(self, earlier: "Simulation") -> None:
        """Go back to the plan that was in force in a fork of an earlier slot. UAVs rejoin it as they can."""
        for uav, then in zip(self._cautious_uavs(), earlier._cautious_uavs(), strict=True):
            uav.resume(then.itinerary, self.slot)
        self._take_site_plans(earlier)

    def _take_site_plans(self, other: "Simulation") -> None:
        for site, cell in zip(self._sites, self._cells, strict=True):
            site.stated, cell.stated = other._sites[site.index].stated, other._cells[cell.index].stated
        for crew, same in zip(self._crews, other._crews, strict=True):
            crew.assign(same.jobs, self.slot)
        self.logs.sells = other.logs.sells

    def _cautious_uavs(self) -> list[CautiousUav]:
        if not self._world.flown:
            raise ValueError("this is the planned day, and not a day as flown")
        return cast(list[CautiousUav], list(self._uavs.values()))

    @property
    def places(self) -> dict[str, str]:
        """Where each UAV is on a day as flown, or is flying to. Unlike `state`, it has the plan's choice in slot 0."""
        return {uav.name: uav.here for uav in self._cautious_uavs()}

    @property
    def stranded(self) -> list[str]:
        """The UAVs that are aloft on a day as flown, and lack the battery or the time for their way home."""
        return [uav.name for uav in self._cautious_uavs() if not uav.can_get_home()]

    @property
    def finished(self) -> bool:
        """Whether the last slot has been run."""
        return self.slot == len(self._world.slots)

    @property
    def state(self) -> State:
        """As `slot` begins, after the failures and outages that strike in it."""
        world, uavs = self._world, self._uavs.values()
        return State(
            self.slot,
            tuple(uav.state() for uav in uavs),
            tuple(site.level_kwh for site in self._sites),
            frozenset(uav.name for uav in uavs if uav.failed),
            world.out_of("power", self.slot),
            tuple(site.fuel_kwh for site in self._sites),
            frozenset(site.name for site in self._sites if not world.cell_on[site.index]),
            world.out_of("damage", self.slot),
            world.out_of("backhaul", self.slot),
            tuple(crew.state() for crew in self._crews),
            self._inventory.stock if self._inventory else self._first_stock,
            self._inventory.units if self._inventory else (),
        )

    @property
    def events(self) -> tuple[Event, ...]:
        """What has not gone as planned so far. None tells of a later slot, or how long an outage will last."""
        return tuple(self.logs.events)

    def follow(self, plan: Plan) -> None:
        """Take a plan for the slots that are left, in place of the last. Its rows for earlier slots are ignored.

        On a day as flown it must be feasible from `state`.
        """
        world = self._world
        missions = missions_by_slot(world, plan, self._uavs, self.slot)
        for name, uav in self._uavs.items():
            uav.assign(missions.get(name), self.slot)
        for cell, grants in zip(self._cells, grants_by_cell(world, plan), strict=True):
            cell.stated = grants
        for site, settings in zip(self._sites, dispatch_by_site(world, plan, self.slot), strict=True):
            site.stated = settings
        jobs = jobs_by_crew(world, plan)
        for crew in self._crews:
            crew.assign(jobs[crew.name], self.slot)
        self.logs.sells = plan.sells

    def step(self, steps: Mapping[str, Step]) -> None:
        """Run one slot, in which these UAVs take these steps.

        That ends their missions: in a later slot, one that is given no step goes home or stays parked.
        """
        if self.finished:
            raise ValueError("the day is over, so it has no further step")
        for name, step in steps.items():
            if step.slot != self.slot or name not in self._uavs:
                raise ValueError(f"{name} is given a step in slot {step.slot}, but is no UAV in slot {self.slot}")
        for name, step in steps.items():
            self._uavs[name].order(step)
        self.run_to(self.slot + 1)

    def run_to(self, slot: int) -> None:
        """Run every slot before this one."""
        world = self._world
        if not self.slot <= slot <= len(world.slots):
            raise ValueError(f"cannot run to slot {slot}, which is not from {self.slot} to {len(world.slots)}")
        if slot == self.slot:
            return
        self.slot = slot
        if not self.finished:
            world.clock.run_to(slot, Phase.ACT)
            return
        world.clock.run_out()
        check_energy_balance(world)
        self._pay_for_refills()
        self.logs.violations = world.ledger.violations()

    def finish(self) -> Logs:
        """Run the rest of the day."""
        self.run_to(len(self._world.slots))
        return self.logs

    def _pay_for_refills(self) -> None:
        """Without this, a day that ends on empty batteries would look the cheaper for it."""
        world, scenario = self._world, self._world.scenario
        boundary, price = scenario.spec.fleet.boundary, scenario.refill_per_kwh
        if boundary == "open":
            return
        for site in self._sites:
            self.logs.refill_cost += price * refill_kwh(world.power, site.index, site.level_kwh)
        # On the planned day the closed boundary forbids what the others charge for.
        for uav in self._uavs.values() if boundary == "refill" or world.flown else ():
            if missing_wh := uav.battery.missing_wh():
                self.logs.refill_cost += price * missing_wh / 1000 / scenario.spec.uav.charge_efficiency
                if boundary == "closed":
                    text = f"ends {missing_wh:.4g} Wh short of full, which is paid for at {price:g} a kWh."
                    uav.note(world.slots[-1], "refill", uav.place, text)


def simulate(scenario: Scenario, plan: Plan, arcs: Arcs | None = None) -> Logs:
    """Run the planned day, and list every rule that the plan breaks."""
    return Simulation(scenario, plan, arcs=arcs).finish()


def may_differ(scenario: Scenario) -> bool:
    """Whether the day as flown can be another than the day as planned."""
    return scenario.disturbances is not None or scenario.spec.uav.planning_margin > 0


def as_executed(plan: Plan, planned: Logs) -> Plan:
    """A feasible plan with the steps of its planned day, so with a mission for every UAV."""
    return replace(plan, missions={uav: log.steps for uav, log in planned.uavs.items()})


def flown_days(plan: Plan, planned: Logs, seeds: Iterable[int]) -> Iterator[Simulation]:
    """Each seed's day as flown, ready to run. `planned` is the plan's planned day, which must break no rule."""
    new_day, like = partial(Simulation, planned.scenario, as_executed(plan, planned), arcs=planned.arcs), None
    for count, seed in enumerate(seeds):
        if count == 1:
            like = new_day(seed=seed)
        day = new_day(seed=seed, like=like)
        day.logs.planned = planned
        yield day


def fly(plan: Plan, planned: Logs, seeds: Iterable[int]) -> Iterator[Logs]:
    """Each of `flown_days`, run to its end."""
    return (day.finish() for day in flown_days(plan, planned, seeds))
