"""An integer SimPy clock that divides each slot into phases."""

from collections.abc import Generator
from enum import IntEnum
from typing import Any

import simpy

Process = Generator[simpy.Event, Any, None]


class Phase(IntEnum):
    """The parts of a slot, in order."""

    WEATHER = 0
    """A new day's sun becomes known."""
    DISTURB = 1
    """UAVs fail, and sites lose their grid, cell or line."""
    ACT = 2
    """UAVs fly, cover, charge or wait, and crews drive or work. A simulation pauses just before this."""
    EQUIP = 3
    """Units are loaded, set up, packed up and refuelled."""
    QUEUE = 4
    """UAVs that had to ask for a pad or for power get their answer."""
    POWER = 5
    """Sites run their batteries, generators and cells."""
    TRADE = 6
    """Grid connections buy and sell."""
    CONNECT = 7
    """Cells find their way to the rest of the network."""
    SERVE = 8
    """Macro cells grant bandwidth and carry traffic."""
    AUDIT = 9
    """Invariants are checked, and the slot is closed."""


_PHASES = len(Phase)


class Clock:
    """SimPy orders events at one instant by when they were scheduled, so each phase has an instant of its own."""

    def __init__(self, first_slot: int = 0) -> None:
        self.env = simpy.Environment(initial_time=first_slot * _PHASES - 1)
        self._due: dict[Phase, simpy.Event] = {}
        self._running: list[simpy.Process] = []

    def phase(self, phase: Phase) -> simpy.Event:
        """The next coming of a phase. All who wait for it share one event."""
        event = self._due.get(phase)
        if event is None or event.callbacks is None:
            event = self._due[phase] = self.env.timeout((phase - self.env.now - 1) % _PHASES + 1)
        return event

    def at(self, slot: int, phase: Phase) -> simpy.Event:
        """A phase of a given slot, which may be the present one."""
        return self.env.timeout(slot * _PHASES + phase - self.env.now)

    def start(self, process: Process) -> simpy.Process:
        """Add a process. Returns the handle by which another interrupts it."""
        self._running.append(self.env.process(process))
        return self._running[-1]

    def run_to(self, slot: int, phase: Phase) -> None:
        """Run everything before a phase of a slot."""
        self.env.run(until=slot * _PHASES + phase)

    def run_out(self) -> None:
        """Run until every process has ended."""
        self.env.run()
        # SimPy itself says nothing of a process that waits for ever.
        if any(process.is_alive for process in self._running):
            raise RuntimeError("a process of the simulation never finished")
