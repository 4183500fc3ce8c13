"""The process of a crew. It does its jobs as told, on a disturbed day too, and every breach is listed."""

from collections import deque
from collections.abc import Iterable
from functools import partial

import numpy as np

from scenarios.errors import show
from scenarios.schema.crews import JOBS, JOBS_WITH_EQUIPMENT
from scenarios.wording import counted
from sim.logs import CrewSlot
from sim.plan import Job, Plan
from sim.processes.clock import Phase, Process
from sim.processes.equipment import Inventory, Request
from sim.processes.world import World
from sim.state import CrewState
from sim.violations import Rule


def jobs_by_crew(world: World, plan: Plan) -> dict[str, list[Job]]:
    """Each crew's jobs, in order of time and then as listed. One that makes no sense is reported."""
    crews, slots = world.scenario.crews, len(world.slots)
    jobs: dict[str, list[Job]] = {name: [] for name in (crews.ids if crews else ())}
    for job in sorted(plan.jobs or (), key=lambda job: job.slot):
        rule: Rule = "crew"
        if crews is None or job.crew not in jobs:
            text = "has a job, but is no crew of the scenario."
        elif job.job not in JOBS:
            text = f"has the job {show(job.job)}, which is none of {', '.join(JOBS)}."
        elif job.slot not in world.slots:
            text = f"has a job outside the horizon, whose slots are 0 to {slots - 1}."
        elif job.place not in crews.place_index:
            rule, text = "road", f"is sent to {show(job.place)}, which is no site or area."
        elif job.job in JOBS_WITH_EQUIPMENT and job.equipment not in crews.equipment_index:
            rule, text = "equipment", f"is to {job.job} {show(job.equipment or '')}, which is no equipment."
        else:
            jobs[job.crew].append(job)
            continue
        world.ledger.report(rule, text, job.slot, place=job.place, crew=job.crew)
    return jobs


class Crew:
    """A job that is under way at the start is finished, whatever the roads and the shifts now are."""

    def __init__(self, world: World, inventory: Inventory, index: int, start: CrewState) -> None:
        self.world, self.inventory, self.crews, self.index = world, inventory, inventory.crews, index
        self.name, self.place, self.job, self.equipment = start.id, start.place, start.job, start.equipment
        self.drive_slots, self.worked_slots, self.carrying = start.drive_slots, start.worked_slots, list(start.carrying)
        self.jobs: deque[Job] = deque()
        """Those that it has yet to start."""
        self.left_alone = False
        """Whether the plan gives it no job. It then finds its own way home, if its shift ends."""
        self._inherited = True
        self._depot = self.crews.places[self.crews.depot[index]]

    def state(self) -> CrewState:
        """As the current slot begins."""
        under_way = (self.job, self.equipment, self.drive_slots, self.worked_slots) if self.job else ()
        return CrewState(self.name, self.place, tuple(self.carrying), *under_way)

    def assign(self, jobs: Iterable[Job], slot: int) -> None:
        """Take those of these jobs that start in this slot or later, in place of the last."""
        self.jobs = deque(job for job in jobs if job.slot >= slot)
        self.left_alone = not self.jobs

    def work(self) -> Process:
        """Start each job when it is due, drive, work, and wait."""
        world, on_duty = self.world, self.crews.on_duty[:, self.index].tolist()
        last_off_duty = max((slot for slot, on in enumerate(on_duty) if not on), default=-1)
        for slot in world.slots_to_run:
            yield world.clock.phase(Phase.ACT)
            self._progress(slot)
            while self.jobs and self.jobs[0].slot == slot:
                self._start(self.jobs.popleft())
            if self.left_alone and not self.job and self.place != self._depot and slot <= last_off_duty:
                self._go_home(slot)
            activity = "drive" if self.drive_slots else self.job or ("wait" if on_duty[slot] else "off-duty")
            if activity == "off-duty" and self.place != self._depot and not self.left_alone:
                self._report("crew", slot, f"is at {self.place} while off duty, and not at its depot, {self._depot}.")
            equipment = self.equipment if self.job else None
            world.logs.crews[self.index].append(CrewSlot(activity, self.place, equipment, len(self.carrying)))
            if self.drive_slots:
                self.drive_slots -= 1
            elif self.job:
                self.worked_slots += 1
        yield world.clock.phase(Phase.ACT)
        self._progress(len(world.slots))

    def _go_home(self, slot: int) -> None:
        index = self.crews.place_index
        if self.crews.departures(index[self.place], index[self._depot])[slot]:
            self._start(Job(self.name, slot, "drive", self._depot), checked=False)

    def _work_slots(self) -> int:
        return self.crews.work_slots(self.index, str(self.job), self.crews.equipment_index.get(self.equipment or ""))

    def _start(self, job: Job, checked: bool = True) -> None:
        crews, slot = self.crews, job.slot
        if self.job:
            left = counted(self.drive_slots + self._work_slots() - self.worked_slots, "slot")
            self._report("crew", slot, f"starts a job, but its {self.job} job at {self.place} has {left} to go.")
            # Taken as done, so that one mistake does not make every later job late.
            self.drive_slots = 0
            self._progress(slot, at_once=True)
        origin, place = crews.place_index[self.place], crews.place_index[job.place]
        self.job, self.place, self._inherited = job.job, job.place, False
        self.equipment = job.equipment if job.job in JOBS_WITH_EQUIPMENT else None
        self.drive_slots, self.worked_slots = int(crews.slots_from(origin)[place]), 0
        self.world.logs.jobs.append(job)
        if checked:
            self._check(slot, origin, place)
        self._progress(slot)

    def _check(self, slot: int, origin: int, place: int) -> None:
        crews, horizon = self.crews, self.world.scenario.horizon
        arrival, most = slot + self.drive_slots, int(crews.carries[self.index])
        end = arrival + self._work_slots()
        job = f"its {self.job} job at {self.place} takes {self.drive_slots} + {counted(end - arrival, 'slot')}"
        job += " to drive and work"
        if end > horizon.slots:
            self._report("crew", slot, f"{job}, which is {end - horizon.slots} past the horizon.")
        if len(off := np.flatnonzero(~crews.on_duty[slot:end, self.index])):
            self._report("crew", slot, f"{job}, but it is off duty in {horizon.label(slot + int(off[0]))}.")
        for where, until in {origin: arrival, place: end}.items():
            if len(closed := np.flatnonzero(crews.road_closed[slot:until, where])):
                when = horizon.label(slot + int(closed[0]))
                self._report("road", slot, f"{job}, but the road at {crews.places[where]} is closed in {when}.")
        if self.job in ("load", "pack-up") and len(self.carrying) >= most:
            units = counted(len(self.carrying) + 1, "unit")
            self._report("equipment", slot, f"would carry {units} with this {self.equipment}, but carries is {most}.")
        if self.job in ("unload", "set-up") and self.equipment not in self.carrying:
            self._report("equipment", slot, f"is to {self.job} 1 {self.equipment} at {self.place}, but carries 0.")

    def _progress(self, slot: int, at_once: bool = False) -> None:
        """Do what falls due as this slot begins: a pack-up acts as its work starts, and any other job as it ends."""
        if not self.job or self.drive_slots:
            return
        done = at_once or self.worked_slots >= self._work_slots()
        if self.job != "drive" and (self.worked_slots == 0 if self.job == "pack-up" else done):
            crews, equipment = self.crews, self.equipment or ""
            if self.job in ("load", "pack-up"):
                self.carrying.append(equipment)
            elif equipment in self.carrying:
                self.carrying.remove(equipment)
            refuse = partial(self._refused, slot, self.job, equipment, self.place, self._inherited)
            where = crews.place_index[self.place], crews.equipment_index.get(equipment, -1)
            self.inventory.requests.append(Request(self.job, *where, refuse))
        if done:
            self.job = None

    def _refused(self, slot: int, job: str, equipment: str, place: str, inherited: bool, reason: str) -> None:
        """No plan can change a job that was under way at the start, so that one just comes to nothing."""
        takes = job in ("load", "pack-up")
        if not inherited or (takes and equipment not in self.carrying):
            self.world.ledger.report("equipment", reason, slot, place=place, crew=self.name)
        elif takes:
            self.carrying.remove(equipment)

    def _report(self, rule: Rule, slot: int, text: str) -> None:
        self.world.ledger.report(rule, text, slot, place=self.place, crew=self.name)
