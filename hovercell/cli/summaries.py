"""The tables that `run` and `compare` print."""

from collections.abc import Callable, Sequence
from typing import Any

from hovercell.cli import printable
from hovercell.cli.tables import print_columns, print_wrapped
from hovercell.left_out import (
    CAUSE_COLUMNS,
    CAUSE_WORDS,
    amount_text,
    change_text,
    duration_text,
    hours_text,
    left_out,
    shares_of,
    spell_minutes,
    spell_text,
)
from hovercell.relevance import Summary, has_operations, leads_with_people, nc_person_hours, says_something
from hovercell.results import Result
from hovercell.runs import FEASIBLE
from hovercell.savings import proven_share, share_text, what_uavs_add
from sim.events import REPLAN_EVENTS

MOST_AREAS_SHOWN = 12
MOST_REPLANS_SHOWN = 25
MOST_NOTES_SHOWN = 12

_SERVICE_ROWS: tuple[tuple[str, str, Callable[[Any], str]], ...] = (
    ("unserved_person_hours", "Person-hours without service", amount_text),
    ("longest_outage_minutes", "Longest outage", duration_text),
    ("served_fraction", "Person-hours served", "{:.1%}".format),
    ("dark_hours", "Cells dark (site-hours)", "{:,.1f}".format),
)
_ROWS = (
    ("status", "Status{day}", "{}"),
    ("objective", "Objective{money}", "{:z,.4f}"),
    ("planned_objective", "Planned objective{money}", "{:z,.4f}"),
    ("bound", "Proven bound{day}{money}", "{:z,.4f}"),
    ("gap", "Gap{day}", "{:.2%}"),
    ("hindsight_bound", "Hindsight bound{money}", "{:z,.4f}"),
    ("replans", "Replans", "{:,}"),
    ("replans_kept", "Replans kept", "{:,}"),
    ("aborted_sorties", "Aborted sorties", "{:,}"),
    ("cancelled_sorties", "Cancelled sorties", "{:,}"),
    ("lost_area_slots", "Area-slots lost", "{:,}"),
    ("fixed_cost", "Fixed cost{money}", "{:z,.4f}"),
    ("net", "Net{money}", "{:z,.4f}"),
    ("throughput_revenue", "Throughput revenue{money}", "{:z,.4f}"),
    ("energy_balance", "Energy balance{money}", "{:z,.4f}"),
    ("unserved_cost", "Cost of lost service{money}", "{:z,.4f}"),
    ("fuel_cost", "Fuel cost{money}", "{:z,.4f}"),
    ("flight_cost", "Flight cost{money}", "{:z,.4f}"),
    ("restart_cost", "Restart cost{money}", "{:z,.4f}"),
    ("crew_cost", "Crew cost{money}", "{:z,.4f}"),
    ("refill_cost", "Refill cost{money}", "{:z,.4f}"),
    ("restarts", "Restarts of cells", "{:,}"),
    ("sorties", "Sorties", "{:,}"),
    ("covered_fraction", "Area-slots covered", "{:.1%}"),
    ("total_rate_mbps", "Total rate (Mbps)", "{:z,.0f}"),
    ("fairness", "Fairness", "{:.3f}"),
    ("solar_kwh", "Solar (kWh)", "{:z,.1f}"),
    ("generated_kwh", "Generated (kWh)", "{:z,.1f}"),
    ("load_kwh", "Cells' load (kWh)", "{:z,.1f}"),
    ("charged_kwh", "Charged (kWh)", "{:z,.1f}"),
    ("bought_kwh", "Bought (kWh)", "{:z,.1f}"),
    ("sold_kwh", "Sold (kWh)", "{:z,.1f}"),
    ("curtailed_kwh", "Curtailed (kWh)", "{:z,.1f}"),
    ("peak_import_kw", "Peak import (kW)", "{:z,.1f}"),
    ("battery_drawdown_kwh", "Battery drawdown (kWh)", "{:z,.1f}"),
    ("min_battery_wh", "Lowest battery (Wh)", "{:z,.0f}"),
    ("plan_seconds", "Planning time (s)", "{:.2f}"),
)
_DEVIATIONS = ("aborted_sorties", "cancelled_sorties", "lost_area_slots")

Rows = list[list[str]]


def print_results(results: Sequence[Result]) -> None:
    """Print the main figures of some runs of one scenario. Where service has a price, people come first."""
    scenario, summaries = results[0].scenario, [result.summary for result in results]
    if leads_with_people(summaries):
        tables = [[[scenario.name, *(result.planner for result in results)], *_people(summaries)], _causes(results)]
        if feasible := [result for result in results if result.feasible]:
            tables.append(_left_out(max(feasible, key=lambda result: result.summary["objective"])))
        print_columns(*filter(None, tables), _figures("Money and energy", summaries, True))
    else:
        operations = has_operations(scenario)
        service = [row for row in _SERVICE_ROWS if says_something(row[0], summaries, operations)]
        print_columns([*_figures(scenario.name, summaries, operations), *(_row(*row, summaries) for row in service)])
    for result in results:
        _print_replans(result)
    if uavs_add := what_uavs_add(summaries):
        print_wrapped(f"What the UAVs add. {uavs_add}\n")
    _print_notes(summaries[0].get("notes") or [])


def _print_notes(notes: Sequence[str]) -> None:
    if notes:
        print("Estimated or assumed:")
    for note in notes[:MOST_NOTES_SHOWN]:
        print_wrapped(f"- {note}")
    if len(notes) > MOST_NOTES_SHOWN:
        print(f"- and {len(notes) - MOST_NOTES_SHOWN:,} more, which summary.json lists.")


def _print_replans(result: Result) -> None:
    if not (result.summary.get("replan") and result.feasible):
        return
    events = result.events[result.events.event.isin(REPLAN_EVENTS)]
    if len(events):
        print(printable(f"Replans of {result.planner}:"))
    for slot, message in zip(events.slot[:MOST_REPLANS_SHOWN], events.message, strict=False):
        print(printable(f"  {result.scenario.horizon.clock(int(slot))}  {message}"))
    if len(events) > MOST_REPLANS_SHOWN:
        print(f"  and {len(events) - MOST_REPLANS_SHOWN:,} more, which its events.parquet lists.")


def _row(key: str, label: str, text: Callable[[Any], str], summaries: Sequence[Summary]) -> list[str]:
    return [label, *("-" if summary.get(key) is None else text(summary[key]) for summary in summaries)]


def _people(summaries: Sequence[Summary]) -> Rows:
    first, *rest = (_row(*row, summaries) for row in _SERVICE_ROWS)
    nc = nc_person_hours(summaries)
    label = f"Against doing nothing ({amount_text(nc)})"
    change = _row(
        "unserved_person_hours", label, lambda own: change_text(own, nc) or ("-" if own > nc else "same"), summaries
    )
    faults = [] if all(each["status"] in FEASIBLE for each in summaries) else [_row("status", "Status", str, summaries)]
    shares = [proven_share(each, summaries) if each["status"] in FEASIBLE else None for each in summaries]
    proven = [
        "Of the greatest saving, at least",
        *(share_text(share) if share and share > 0 else "-" for share in shares),
    ]
    return [first, change, *[proven] * (set(proven[1:]) != {"-"}), *rest, *faults]


def _causes(results: Sequence[Result]) -> Rows:
    def person_hours(result: Result, column: str) -> str:
        if result.status == "failed":
            return "-"
        return amount_text(result.areas[column].sum() * result.scenario.horizon.slot_hours)

    rows = [
        [CAUSE_WORDS[cause], *(person_hours(each, column) for each in results)]
        for cause, column in CAUSE_COLUMNS.items()
    ]
    rows = [row for row in rows if set(row[1:]) - {"-", "0"}]
    return [["Person-hours by cause", *(result.planner for result in results)], *rows] if rows else []


def _left_out(result: Result) -> Rows:
    scenario, horizon = result.scenario, result.scenario.horizon
    areas = left_out(scenario, shares_of(scenario, result.areas))
    rows = [
        [
            each.area,
            amount_text(each.people),
            amount_text(each.person_hours),
            hours_text(each),
            duration_text(spell_minutes(horizon, each.longest)),
            spell_text(horizon, each.longest),
        ]
        for each in areas[:MOST_AREAS_SHOWN]
    ]
    if rest := areas[MOST_AREAS_SHOWN:]:
        people, person_hours = sum(each.people for each in rest), sum(each.person_hours for each in rest)
        rows.append([f"and {len(rest):,} more", amount_text(people), amount_text(person_hours), "", "", ""])
    return (
        [
            [f"Left out by {result.planner}", "People", "Person-hours", "Without service", "Longest outage", "When"],
            *rows,
        ]
        if rows
        else []
    )


def _figures(title: str, summaries: Sequence[Summary], operations: bool) -> Rows:
    currency = summaries[0]["currency"]
    # Under the paper's rules, only a day that went otherwise has batteries to refill.
    deviations = _DEVIATIONS if operations else (*_DEVIATIONS, "refill_cost")
    differ = any(
        summary.get("planned_objective", summary["objective"]) != summary["objective"]
        or any(map(summary.get, deviations))
        for summary in summaries
    )
    words = {"money": f" ({currency})" if currency else "", "day": ", planned day" if differ else ""}

    def shown(key: str) -> bool:
        if key in ("planned_objective", *deviations):
            return differ and any(summary.get(key) is not None for summary in summaries)
        return says_something(key, summaries, operations)

    rows = [_row(key, label.format(**words), form.format, summaries) for key, label, form in _ROWS if shown(key)]
    return [[title, *(summary["planner"] for summary in summaries)], *rows]
