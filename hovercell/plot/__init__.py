"""The report's figures. Each draws on the axes that it is given, or on a new figure's, and returns them."""

# First, since it imports matplotlib in a way that no setting can break.
from hovercell.plot import environment  # noqa: F401
from hovercell.plot.day import planned_and_flown, throughput, timeline
from hovercell.plot.outages import causes, masts
from hovercell.plot.people import person_hours, service
from hovercell.plot.power import site_battery, site_energy
from hovercell.plot.ranking import earnings
from hovercell.plot.sweeps import sweep_curves, sweep_heat_map
from hovercell.plot.town import flight_map

__all__ = [
    "causes",
    "earnings",
    "flight_map",
    "masts",
    "person_hours",
    "planned_and_flown",
    "service",
    "site_battery",
    "site_energy",
    "sweep_curves",
    "sweep_heat_map",
    "throughput",
    "timeline",
]
