"""Rank plans by objective, and draw the ranking."""

from matplotlib.axes import Axes

from hovercell.plot import canvas
from hovercell.plot.style import GREY, INK, planner_colour, planner_title, short, with_unit
from hovercell.relevance import is_cost
from hovercell.results import Comparison, Result
from hovercell.savings import planned_objective, tightest_bound
from scenarios.arguments import type_checked
from sim.metrics import EQUAL_WITHIN
from sim.simulation import may_differ


def is_flown(result: Result) -> bool:
    """Whether a result has a day as flown beside the day as planned. An infeasible plan is never flown."""
    return result.feasible and (may_differ(result.scenario) or bool(result.summary.get("replan")))


def departs_from_plan(result: Result) -> bool:
    """Whether the day as flown is another than the day as planned."""
    summary = result.summary
    if not result.feasible:
        return False
    return abs(planned_objective(summary) - summary["objective"]) > EQUAL_WITHIN or len(result.events) > 0


def best_first(result: Comparison | Result) -> list[Result]:
    """The runs by falling objective, and then those that are not feasible."""
    results = [result] if isinstance(result, Result) else result.values()
    return sorted(results, key=lambda each: (not each.feasible, -each.summary["objective"] if each.feasible else 0))


@type_checked
def earnings(result: Comparison | Result, *, ax: Axes | None = None) -> Axes:
    """A bar for each feasible plan's objective, with the proven bound and, on a disturbed day, what was planned.

    Where every objective is a cost, such as that of lost service, the bars are those costs.
    """
    results = best_first(result)
    ax = canvas.axes(ax, 1.3 + 0.4 * len(results))
    feasible = [each.summary for each in results if each.feasible]
    sign = -1 if feasible and all(map(is_cost, feasible)) else 1
    objectives = [sign * summary["objective"] for summary in feasible]
    ax.barh(range(len(feasible)), objectives, 0.62, color=[planner_colour(each["planner"]) for each in feasible])
    for row, each in enumerate(results):
        text = f"{objectives[row]:z,.2f}".replace("-", "−") if each.feasible else each.status
        colour = INK if each.feasible else GREY
        ax.text(1.02, row, text, transform=ax.get_yaxis_transform(), va="center", color=colour)
    disturbed = any(map(is_flown, results))
    if disturbed:
        planned = [sign * planned_objective(summary) for summary in feasible]
        ax.plot(planned, range(len(feasible)), "o", color="white", markeredgecolor=INK, label="as planned")
    if proof := tightest_bound(feasible):
        label = "bound on the planned day" if disturbed else "proven bound"
        ax.axvline(sign * proof["bound"], color=INK, linestyle="--", linewidth=1, label=label)
    if hindsight := [each["hindsight_bound"] for each in feasible if each.get("hindsight_bound") is not None]:
        ax.axvline(sign * min(hindsight), color=INK, linestyle=":", linewidth=1.4, label="hindsight bound")
    ax.axvline(0, color=GREY, linewidth=0.8)
    canvas.label_bars(ax, [short(planner_title(each.planner), 19) for each in results])
    if max(map(abs, objectives), default=0) >= canvas.GROUPED_FROM:
        canvas.thousands(ax.xaxis, bins=max(2, int(canvas.size_in(ax)[0] / 1.6)))
    label = ("Objective" if sign > 0 else "Cost") + " as flown" * disturbed
    ax.set_xlabel(with_unit(label, short(results[0].summary["currency"] or "")))
    canvas.legend_above(ax)
    return ax
