"""`hovercell inputs`."""

import csv
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hovercell.cli import flags
from hovercell.cli.display import tell

if TYPE_CHECKING:
    from radio.network import Floats
    from scenarios.scenario import Scenario

Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Also draw them, as .png, .svg or .pdf.")]


def command(scenario: flags.ScenarioArgument, sets: flags.Sets = None, plot: Plot = None) -> None:
    """Print the series as they were understood, a CSV row for each slot, and say how each file was read."""
    loaded = flags.scenario_from(scenario, sets)
    horizon, columns = loaded.horizon, _columns(loaded)
    for note in loaded.notes:
        tell(note)
    for note in loaded.assumptions:
        tell(f"Note: {note}")
    if loaded.speed_m_s != loaded.spec.uav.cruise_m_s:
        tell(f"uav.max_airspeed_m_s leaves {loaded.speed_m_s:.3g} m/s in a wind of {loaded.headwind_m_s:.3g} m/s.")
    if plot:
        from hovercell.plot.inputs import save_inputs

        save_inputs(loaded, plot)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["slot", "time", *columns])
    for slot, row in enumerate(zip(*columns.values(), strict=True)):
        writer.writerow([slot, horizon.time(slot).isoformat(), *(f"{value + 0.0:.10g}" for value in row)])


def _columns(scenario: "Scenario") -> dict[str, "Floats"]:
    """Prices and sun, and then every series that says more than its default. Limits are as they hold in each slot."""
    spec, series, power = scenario.spec, scenario.series, scenario.power
    columns = {"buy": scenario.buy_per_kwh, "sell": scenario.sell_per_kwh, "kw_per_kwp": scenario.kw_per_kwp}
    for site, values in zip(spec.sites, scenario.site_kw_per_kwp.T, strict=True):
        if site.solar:
            columns[f"sites.{site.id}.kw_per_kwp"] = values
    for area, values in zip(spec.areas, scenario.weight.T, strict=True):
        if (values != 1).any():
            columns[f"areas.{area.id}.weight"] = values
    if not isinstance(spec.prices.throughput, int | float):
        columns["throughput"] = scenario.throughput_price
    if series["prices", "unserved"].any():
        columns["unserved"] = series["prices", "unserved"]
    if series["radio", "mbps_per_person"].any():
        columns["mbps_per_person"] = series["radio", "mbps_per_person"]
    if (spec.uav.max_wind_m_s is not None or spec.uav.max_airspeed_m_s) and scenario.wind_aloft_m_s is not None:
        columns |= {"wind_m_s": series["wind", "speed_m_s"], "wind_aloft_m_s": scenario.wind_aloft_m_s}
    if scenario.max_airborne.min() < math.inf:
        columns["max_airborne"] = scenario.max_airborne.clip(max=scenario.fleet_size)
    hours = scenario.horizon.slot_hours
    of_sites: tuple[tuple[str, Floats, float], ...] = (
        ("load_kw", power.load_kwh / hours, 0),
        ("import_kw", power.import_kwh / hours, math.inf),
        ("export_kw", power.export_kwh / hours, math.inf),
        ("cell_down", power.cell_down.astype(float), 0),
        ("backhaul_cut", scenario.backhaul.cut.astype(float), 0),
    )
    for index, site_id in enumerate(scenario.sites):
        for name, by_site, default in of_sites:
            if (by_site[:, index] != default).any():
                columns[f"sites.{site_id}.{name}"] = by_site[:, index]
    return columns
