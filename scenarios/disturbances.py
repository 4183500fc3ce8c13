"""A scenario's disturbances, checked and laid onto its slots."""

from dataclasses import dataclass
from typing import NamedTuple

from radio.network import Floats
from scenarios.schema.disturbances import Draw


class Cut(NamedTuple):
    """A run of slots, up to but without `end_slot`, in which a site has no grid, no cell or no line."""

    site: str
    first_slot: int
    end_slot: int


@dataclass(frozen=True, eq=False)
class Disturbances:
    """How the day as flown differs from the forecast."""

    solar_factor: Floats | Draw
    """A value for each slot, or a draw for each day."""
    flight_energy_factor: float | Draw = 1.0
    uav_failures_per_day: float = 0.0
    cuts: tuple[Cut, ...] = ()
    """Those of the grid."""
    notes: tuple[str, ...] = ()
    """Those of the scenario's notes that concern its disturbances."""
    failures: tuple[tuple[int, str], ...] = ()
    """The slot and the UAV of each named failure, in order of time."""
    cell_cuts: tuple[Cut, ...] = ()
    backhaul_cuts: tuple[Cut, ...] = ()

    @property
    def cuts_by_cause(self) -> dict[str, tuple[Cut, ...]]:
        """All the unforeseen outages."""
        return {"power": self.cuts, "damage": self.cell_cuts, "backhaul": self.backhaul_cuts}
