"""A picture of a scenario's prices and sun, in which a wrong unit or a shifted clock shows at a glance."""

from collections.abc import Mapping
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hovercell.plot import canvas, grids
from hovercell.plot.environment import default_settings
from hovercell.plot.style import BLUE, GREEN, ORANGE, PALE, PURPLE, SKY, VERMILION, short
from hovercell.storage.atomic import whole_file
from scenarios.errors import InputError
from scenarios.horizon import Horizon
from scenarios.resolve.series import Floats
from scenarios.scenario import Scenario

FORMATS = (".png", ".svg", ".pdf")
_MOST_NAMED = 6


def save_inputs(scenario: Scenario, path: Path) -> None:
    """Write the figure of `draw_inputs`, in the format that the path names."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"--plot {path}: is no kind of picture. End the name in .png, .svg or .pdf.")
    with default_settings(), whole_file(path) as draft:
        draw_inputs(scenario).savefig(draft, format=path.suffix[1:].lower())


def draw_inputs(scenario: Scenario) -> Figure:
    """A figure with a panel for prices, one for solar output, and one for any other series that varies."""
    spec, horizon = scenario.spec, scenario.horizon
    money = short(spec.prices.currency or "money", 10)
    sites = zip(spec.sites, scenario.site_kw_per_kwp.T, strict=True)
    own_sun = {f"site {site.id}": values for site, values in sites if site.solar}
    shared_sun = {"solar": scenario.kw_per_kwp} if len(own_sun) < len(spec.sites) else {}
    weights = {f"area {id}": each for id, each in zip(scenario.areas, scenario.weight.T, strict=True) if any(each != 1)}
    varying = {} if isinstance(spec.prices.throughput, int | float) else {"throughput": scenario.throughput_price}
    panels = [
        (f"Price ({money}/kWh)", {"buy": scenario.buy_per_kwh, "sell": scenario.sell_per_kwh}, BLUE),
        ("Output (kW/kWp)", shared_sun | own_sun, ORANGE),
        ("Weight", weights, BLUE),
        (f"{money} per Mbps\nand 10 minutes", varying, BLUE),
    ]
    panels = [panel for panel in panels if panel[1]]
    figure = Figure((9, 0.8 + 2.3 * len(panels)), dpi=120, layout="constrained")
    first, last = (f"{day.day} {day:%B %Y}" for day in (horizon.time(0), horizon.time(horizon.slots - 1)))
    figure.suptitle(f"{short(scenario.name, 40)}, {first if first == last else f'{first} to {last}'}")
    for ax, (label, series, colour) in zip(figure.subplots(len(panels)), panels, strict=True):
        _panel(canvas.axes(ax), horizon, series, colour)
        ax.set_ylabel(label)
    for ax in figure.axes[:-1]:
        ax.set_xlabel("")
    return figure


def _panel(ax: Axes, horizon: Horizon, series: Mapping[str, Floats], first_colour: str) -> None:
    times, colours = canvas.step_times(horizon), cycle((first_colour, GREEN, VERMILION, PURPLE, SKY, "#332288"))
    for index, (name, values) in enumerate(series.items()):
        means = grids.step_means(values)
        named = index < _MOST_NAMED
        label = short(name) if named else f"{len(series) - index:,} more" if index == _MOST_NAMED else None
        look: dict[str, Any] = (
            {"color": next(colours), "zorder": 3} if named else {"color": "#B6BCC6", "linewidth": 0.6}
        )
        ax.step(times, np.append(means, means[-1]), where="post", label=label, **look)
    ax.update_datalim([(times[0], 0)])
    ax.autoscale_view()
    ax.grid(color=PALE)
    canvas.time_axis(ax, horizon)
    canvas.legend_above(ax)
