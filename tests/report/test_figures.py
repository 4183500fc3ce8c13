"""The public figures draw the tables' numbers, on the axes that they are given."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import hovercell
from hovercell import InputError, plot
from hovercell.plot import canvas, grids
from tests.report.cast import town

SWEPT = pd.DataFrame(
    [(size, kwp, planner, size * kwp * k) for size in (4, 2) for kwp in (1, 3) for planner, k in (("nc", 1), ("x", 2))],
    columns=["fleet.size", "sites.*.pv_kwp", "planner", "objective"],
)


@pytest.fixture(scope="module")
def day():
    return hovercell.compare(town(disturbances={"flight_energy_factor": 1.4}), ["nc", "bbsr"])


@pytest.fixture
def ax():
    return Figure().subplots()


def drawings(day):
    of_a_run = ("flight_map", "planned_and_flown", "site_energy", "throughput", "timeline")
    of_a_run += ("person_hours", "service", "site_battery", "causes", "masts")
    return {name: partial(getattr(plot, name), day["bbsr"]) for name in of_a_run} | {
        "earnings": partial(plot.earnings, day),
        "sweep_curves": partial(plot.sweep_curves, SWEPT, "fleet.size"),
        "sweep_heat_map": partial(plot.sweep_heat_map, SWEPT, "fleet.size", "sites.*.pv_kwp", "nc"),
    }


@pytest.mark.parametrize("name", plot.__all__)
def test_each_figure_takes_axes_or_makes_its_own(name, day, ax):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    plt.close("all")
    draw = drawings(day)[name]
    assert draw(ax=ax) is ax and ax.has_data() and plt.get_fignums() == []
    assert "(" in ax.get_xlabel()
    assert draw().figure is plt.gcf()
    plt.close("all")


def test_the_timeline_gives_each_action_the_colour_in_its_legend(day, ax):
    uavs, legend = day["bbsr"].uavs, plot.timeline(day["bbsr"], ax=ax).get_legend()
    meaning = {to_hex(patch.get_facecolor()): patch.get_label() for patch in legend.get_patches()}
    (image,) = ax.images
    drawn = [meaning[to_hex(colour)] for colour in image.to_rgba(image.get_array()).reshape(-1, 4)]
    words = {"STAY": "parked", "REC": "charging", "MOV": "flying", "COV": "covering"}
    assert drawn == uavs["action"].map(words).tolist()
    assert [label.get_text() for label in ax.get_yticklabels()] == uavs["uav"].unique().tolist()


def test_throughput_is_each_areas_rate(day, ax):
    (image,) = plot.throughput(day["bbsr"], ax=ax).images
    assert image.get_array().ravel().tolist() == day["bbsr"].areas["rate_mbps"].tolist()


@pytest.mark.parametrize("flow", ["solar", "bought", "charging", "sold"])
def test_the_area_of_each_flow_is_its_energy(flow, day, ax):
    (shape,) = (patch for patch in plot.site_energy(day["bbsr"], "mast", ax=ax).patches if patch.get_label() == flow)
    days, kw = shape.get_xy().T
    kwh = day["bbsr"].sites[f"{flow.replace('charging', 'charged')}_kwh"].sum()
    assert abs(np.trapezoid(kw, 24 * days)) == pytest.approx(kwh, rel=1e-6)


def test_planned_less_flown_is_the_area_slots_lost(day, ax):
    steps = {patch.get_label(): patch.get_data().values for patch in plot.planned_and_flown(day["bbsr"], ax=ax).patches}
    assert (steps["planned"] - steps["flown"]).sum() == day["bbsr"].summary["lost_area_slots"] > 0


def test_a_planner_keeps_its_colour_in_any_company(day, ax):
    bars = plot.earnings(day, ax=ax).patches
    assert [bar.get_width() for bar in bars] == [day["bbsr"].objective, day["nc"].objective]
    curves = plot.sweep_curves(SWEPT, "fleet.size", ax=Figure().subplots()).lines
    assert to_hex(curves[0].get_color()) == to_hex(bars[1].get_facecolor()) != to_hex(bars[0].get_facecolor())


def test_curves_average_over_other_keys_and_leave_out_what_cannot_be_flown(ax):
    table = SWEPT.assign(status=["infeasible"] + 7 * ["feasible"])
    nc, other, best = plot.sweep_curves(table, "fleet.size", ax=ax).lines
    np.testing.assert_array_equal(nc.get_xydata(), [[2, 4], [4, np.nan]])
    assert other.get_xydata().tolist() == [[2, 8], [4, 16]]
    assert best.get_xydata().tolist() == [[4, 16]]


def test_heat_maps_share_one_scale_between_planners(ax):
    (image,) = plot.sweep_heat_map(SWEPT, "fleet.size", "sites.*.pv_kwp", "nc", ax=ax).images
    assert image.get_array().tolist() == [[2, 4], [6, 12]]
    assert image.get_clim() == (2, 24)


@pytest.mark.parametrize("days", [3, 5, 14, 40, 61])
def test_the_time_axis_steps_evenly_past_a_months_end_and_a_change_of_clocks(days):
    overrides = {"time.start": "2025-10-25T10:00", "time.slot_minutes": 60, "time.slots": 24 * days}
    ax = Figure((4, 3)).subplots()
    canvas.time_axis(ax, hovercell.load_scenario(town(uav={"battery_wh": 5000}), overrides).horizon)
    steps = np.diff(ax.get_xticks())
    assert 1 <= len(steps) <= 6 and np.ptp(steps) < 0.05
    assert not any(":" in label.get_text() for label in ax.get_xticklabels())


def test_a_long_horizon_is_merged_without_losing_its_last_slots():
    assert grids.step_means(np.arange(2401.0))[[0, -2, -1]].tolist() == [1, 2398, 2400]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda run: plot.site_energy(run, "mats"), 'no site "mats".*mast'),
        (lambda run: plot.timeline(run, ["u9"]), 'no UAV "u9"'),
        (lambda run: plot.flight_map(run, 24), "no slot 24. Choose from 0 to 23"),
        (lambda _: plot.sweep_curves(SWEPT, "fleet.sise"), 'no column "fleet.sise".*fleet.size'),
        (lambda _: plot.sweep_heat_map(SWEPT, "fleet.size", "sites.*.pv_kwp", "bbsr"), 'no planner "bbsr"'),
    ],
)
def test_a_wrong_name_is_a_clear_error(draw, message, day):
    with pytest.raises(InputError, match=message):
        draw(day["bbsr"])


def test_results_display_as_tables_in_a_notebook(day):
    for shown in (day, day["bbsr"]):
        assert "<table" in shown._repr_html_() and f"{day['bbsr'].objective:.3f}"[:-1] in shown._repr_html_()
