"""`hovercell inputs`."""

import csv
import sys
from pathlib import Path
from typing import Annotated

import typer

from hovercell.cli import flags
from hovercell.cli.display import tell

Plot = Annotated[Path | None, typer.Option("--plot", metavar="FILE", help="Also draw them, as .png, .svg or .pdf.")]


def command(scenario: flags.ScenarioArgument, sets: flags.Sets = None, plot: Plot = None) -> None:
    """Print the series as they were understood, a CSV row for each slot, and say how each file was read."""
    loaded = flags.scenario_from(scenario, sets)
    spec, horizon = loaded.spec, loaded.horizon
    columns = {"buy": loaded.buy_per_kwh, "sell": loaded.sell_per_kwh, "kw_per_kwp": loaded.kw_per_kwp}
    for site, values in zip(spec.sites, loaded.site_kw_per_kwp.T, strict=True):
        if site.solar:
            columns[f"sites.{site.id}.kw_per_kwp"] = values
    for area, values in zip(spec.areas, loaded.weight.T, strict=True):
        if (values != 1).any():
            columns[f"areas.{area.id}.weight"] = values
    if not isinstance(spec.prices.throughput, int | float):
        columns["throughput"] = loaded.throughput_price
    for note in loaded.notes:
        tell(note)
    if plot:
        from hovercell.plot.inputs import save_inputs

        save_inputs(loaded, plot)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["slot", "time", *columns])
    for slot, row in enumerate(zip(*columns.values(), strict=True)):
        writer.writerow([slot, horizon.time(slot).isoformat(), *(f"{value + 0.0:.10g}" for value in row)])
