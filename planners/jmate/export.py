"""The exact programme as a file for another solver, and that solver's answer as a plan."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import highspy
import numpy as np

from planners.jmate.exact.programs import matrix_of
from planners.jmate.extension import Extension, extension_of
from planners.jmate.model.instance import ALOFT, NONE, Instance
from planners.jmate.model.missions import Missions, exact_missions
from planners.jmate.model.program import Program, spans
from planners.jmate.model.size import most_flights
from planners.jmate.model.translate import instance_of, plan_of, site_order
from radio.network import Ints
from scenarios.errors import InputError, show
from scenarios.readers.text import read_text
from sim.plan import Plan
from sim.problem import Problem

MOST_FLIGHT_BINARIES = 1_000_000
FORMATS = ".mps", ".lp"
_MOST_SOLUTION_BYTES = 500_000_000
_LONGEST_ID = 40
_DECISIONS = "flies", "starts at", "charges", "on a pad", "dark", "stored", "discharged", "generated"
"""The blocks from which a plan is read."""
_NAME_AND_VALUE = re.compile(
    r"""(?<![\w(,])([a-z]\w*\([\w,]*\)|constant)(?:["'][^>\n]*?value=["']|["']?[\s,;:=*]+)([-+]?(?:[\d.]+(?:[eE][-+]?\d+)?|nan|inf))"""
)


def write_model(problem: Problem, path: Path, extend: Callable[[Any], Any] | None) -> tuple[int, int]:
    """Write the programme in the format that the path ends in. Returns its numbers of rows and columns."""
    extension = extension_of(problem, extend, "highs") if extend else None
    missions = _missions(problem, extension)
    program, names, matrix = (
        missions.program,
        _Names(problem, missions.instance, extension),
        matrix_of(missions.program),
    )
    # In kWh, a solver's own tolerance is about what the simulator overlooks.
    program.upper[(overlooked := program.columns["overlooked"])[overlooked != NONE]] = 0.0
    # Readers differ on the sign of an objective's constant, so it is a column.
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_, lp.sense_ = len(program.rhs), program.width + 1, highspy.ObjSense.kMaximize
    lp.col_cost_ = np.append(program.objective, program.constant)
    lp.col_lower_, lp.col_upper_ = np.append(np.zeros(program.width), 1.0), np.append(program.upper, 1.0)
    lp.row_lower_, lp.row_upper_ = np.where(program.at_most, -np.inf, program.rhs), program.rhs
    lp.integrality_ = [highspy.HighsVarType(int(is_integer)) for is_integer in (*program.integer, False)]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    lp.col_names_, lp.row_names_ = [*names.of(program, program.columns), "constant"], names.of(program, program.rows)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    if highspy.HighsStatus.kError in (solver.passModel(lp), solver.writeModel(str(path))):
        raise OSError("HiGHS could not write the programme")
    return lp.num_row_, lp.num_col_


def read_solution(problem: Problem, path: Path) -> Plan:
    """The plan in a solver's answer: any text with variables' names, each followed by its value. The rest are 0."""
    missions = _missions(problem, None)
    program, values = missions.program, {}
    # Some solvers list duals under the same names, after the values.
    for name, value in reversed(_NAME_AND_VALUE.findall(read_text(path, _MOST_SOLUTION_BYTES))):
        values[name] = value
    columns = {name: j for j, name in enumerate(_Names(problem, missions.instance, None).of(program, program.columns))}
    x, decisions = np.zeros(program.width), {_word(block) for block in _DECISIONS}
    if not any(name in columns or name == "constant" for name in values):
        raise InputError(
            f"{path}: holds no value for any variable of this scenario's model. Give the solution that a solver wrote "
            "for the file from hovercell model, with a name and then a value on each line."
        )
    for name, value in values.items():
        if name.partition("(")[0] not in decisions:
            continue
        if name not in columns:
            raise InputError(
                f"{path}: this scenario's model has no {name}. Give the scenario and --set of hovercell model."
            )
        x[j := columns[name]] = number = _number(value)
        if not np.isfinite(number) or (program.integer[j] and abs(number - round(number)) > 1e-3):
            kind = "whole" if program.integer[j] else "finite"
            raise InputError(
                f"{path}: {name} is {show(value)}, which is no {kind} number. Give a solution with whole flights."
            )
    uav, flight, slot = (each[x[missions.flies] > 0.5] for each in missions.listed)
    nth, aloft = spans(slot, missions.instance.flights.slots[flight])
    if (twice := np.flatnonzero(np.bincount(uav[nth] * problem.slots + aloft) > 1)).size:
        who, when = divmod(int(twice[0]), problem.slots)
        raise InputError(
            f"{path}: {problem.uavs[who]} makes two flights at once in slot {when}. Give a feasible solution."
        )
    return plan_of(problem, missions.instance, missions.schedule(x))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan


def _missions(problem: Problem, extension: Extension | None) -> Missions:
    if problem.crews is not None:
        raise InputError(
            "The exact programme has no rows for crews or their equipment. Leave those out of the scenario."
        )
    if (size := len(problem.uavs) * most_flights(problem)) <= 20 * MOST_FLIGHT_BINARIES:
        instance = instance_of(problem)
        size = instance.uavs * int(instance.may_take_off().sum())
    if size > MOST_FLIGHT_BINARIES:
        raise InputError(
            f"The exact programme would have about {size:,} binaries, one for each UAV, flight and take-off slot, past "
            f"its limit of {MOST_FLIGHT_BINARIES:,}. Lower time.slots, fleet.size or uav.range_m."
        )
    return exact_missions(replace(instance, user_rows=extension.rows) if extension else instance, unit_wh=1000.0)


class _Names:
    """Names such as `covered(t3,harbour)`, in the letters that every solver takes."""

    def __init__(self, problem: Problem, instance: Instance, extension: Extension | None) -> None:
        sites, areas = _words([problem.sites[site] for site in site_order(problem)]), _words(problem.areas)
        flights, ends = instance.flights, [*sites[: instance.bases], "aloft"]
        fields = flights.origin, flights.area, flights.cover_slots, flights.destination, flights.group
        self._labels = {
            "slot": [f"t{slot}" for slot in range(instance.slots + 1)],
            "site": sites,
            "area": areas,
            "uav": _words(problem.uavs),
            "cell": [*(f"mast,{site}" for site in sites), *(f"uav,{area}" for area in areas)],
            "resource": [*(f"area,{area}" for area in areas), "pilots", *(f"pads,{site}" for site in sites)],
            "flight": [
                f"{ends[origin] if origin != ALOFT else f'aloft{group}'},{areas[area]},{slots},{ends[destination]}"
                for origin, area, slots, destination, group in zip(*(each.tolist() for each in fields), strict=True)
            ],
            "row": _words(extension.names if extension else ()),
            "variable": _words(extension.variables if extension else ()),
        }

    def of(self, program: Program, blocks: dict[str, Ints]) -> list[str]:
        """The names of all rows, or of all columns."""
        names = [""] * sum(int((block != NONE).sum()) for block in blocks.values())
        for name, block in blocks.items():
            place, index = np.nonzero(block != NONE), program.indices[name]
            parts = [
                [self._labels[kind][n] for n in (place[axis] if listed is None else listed[place[0]]).tolist()]
                for axis, (kind, listed) in enumerate(index)
            ]
            parts += [[*map(str, axis.tolist())] for axis in place[len(index) :]]
            for number, labels in zip(block[place].tolist(), zip(*parts, strict=True), strict=True):
                names[number] = f"{_word(name)}({','.join(labels)})"
        return names


def _word(text: str) -> str:
    plain = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.sub(r"[^A-Za-z0-9]+", "_", plain)[:_LONGEST_ID]


def _words(ids: Sequence[str]) -> list[str]:
    """One for each id. Those that would be the same as an earlier one end in two underscores and their number."""
    words: dict[str, None] = {}
    for number, word in enumerate(map(_word, ids)):
        words[f"{word}__{number}" if word in words else word] = None
    return [*words]
