"""Notice listed places that are not where they should be: swapped coordinates, or a lost minus sign."""

from collections.abc import Callable, Sequence
from datetime import date

import numpy as np
from scipy.spatial import KDTree

from radio.network import Bools
from scenarios.errors import InputError, show
from scenarios.geo import Floats, arc_m, centre, in_space_m, to_metres
from scenarios.readers.places.read import PlaceList, PlaceRecord, refuse
from scenarios.survey.coverage import REACH_M
from scenarios.survey.outliers import MOST_FROM_CENTRE_M
from scenarios.survey.zones import from_city_m, looks_swapped, warn_of_distant_zone

NEAR_M = 10e3
"""A place this near to its samples is taken as it is."""
FAR_M = 100e3
"""No LTE cell reaches further."""

_UNEXPLAINED = "Correct its position, or take it out."
_TOO_WIDE = f"The limit is {MOST_FROM_CENTRE_M / 1000:g} km. Correct its position, or survey one region at a time."
_CORRECTIONS: dict[str, Callable[[Floats, Floats], tuple[Floats, Floats]]] = {
    "Latitude and longitude look swapped. Swap them back.": lambda north, east: (east, north),
    "The longitude seems to have the wrong sign: west is negative.": lambda north, east: (north, -east),
    "The latitude seems to have the wrong sign: south is negative.": lambda north, east: (-north, east),
    "Both seem to have the wrong sign: south and west are negative.": lambda north, east: (-north, -east),
}


def position_problems(places: Sequence[PlaceRecord], origin: tuple[float, float], expected_m: Floats) -> list[str]:
    """A problem for each place that is far from where the logs expect it, with the correction that would explain it."""
    latitude, longitude = _degrees(places)

    def off_m(north: Floats, east: Floats) -> Floats:
        distance_m = np.hypot(*(np.column_stack(to_metres(origin, north, east)) - expected_m).T)
        return np.where(np.abs(north) <= 90, distance_m, np.inf)

    corrections = {advice: off_m(*fix(latitude, longitude)) for advice, fix in _CORRECTIONS.items()}
    problems = []
    for i, distance_m in enumerate(off_m(latitude, longitude)):
        correction = min(corrections, key=lambda each: corrections[each][i])
        explained = distance_m > NEAR_M and corrections[correction][i] < min(distance_m / 5, FAR_M)
        if explained or distance_m > FAR_M:
            advice = correction if explained else _UNEXPLAINED
            problems.append(_problem(places[i], distance_m, "where the logs put it", advice))
    return problems


def check_lists(masts: PlaceList, places: PlaceList, timezone: str, day: date) -> tuple[tuple[float, float], Bools]:
    """Check a list of masts and a list of places against each other, and against the time zone.

    Returns the middle of the places, and which masts are within `REACH_M` of one.
    """
    mast_to_place_m, mast_advice = _distances(masts, places)
    place_to_mast_m, place_advice = _distances(places, masts)
    in_reach = mast_to_place_m <= REACH_M
    if not in_reach.any():
        # Either list may be the wrong one, and the time zone tells which.
        from_city = [from_city_m(timezone, *centre(*_degrees(each.records))) for each in (masts, places)]
        wrong, other, distance_m, advice = (
            (places, masts, place_to_mast_m, place_advice)
            if from_city[1] > from_city[0]
            else (masts, places, mast_to_place_m, mast_advice)
        )
        row = int(np.argmin(np.where(advice == "", distance_m, -1)))
        way_out = advice[row] or "Check that both lists are of one region, and --operator."
        problem = _problem(wrong.records[row], distance_m[row], f"the nearest row of {other.table.path}", way_out)
        raise InputError(f"{masts.table.path}: no mast is within {REACH_M / 1000:g} km of any place.\n{problem}")

    served = places.select(np.flatnonzero(place_to_mast_m <= max(REACH_M, place_to_mast_m.min())))
    middle_m = in_space_m(*centre(*_degrees(served.records)))
    from_middle_m = arc_m(np.linalg.norm(in_space_m(*_degrees(places.records)) - middle_m, axis=1))
    refuse(
        [
            _problem(place, place_to_mast_m[row], "the nearest mast", place_advice[row])
            if place_advice[row]
            else _problem(place, from_middle_m[row], "the middle of the places", _TOO_WIDE)
            for row, place in enumerate(places.records)
            if place_advice[row] or from_middle_m[row] > MOST_FROM_CENTRE_M
        ]
    )
    # A national list has far masts, of which some mirror the town by chance. Those have others around them.
    suspects = np.flatnonzero(mast_advice != "")
    masts_m = in_space_m(*_degrees(masts.records))
    if len(suspects):
        suspects = suspects[KDTree(masts_m[mast_advice == ""]).query(masts_m[suspects])[0] > FAR_M]
    refuse([_problem(masts.records[r], mast_to_place_m[r], "the nearest place", mast_advice[r]) for r in suspects])
    origin = centre(*_degrees(places.records))
    if looks_swapped(timezone, *origin):
        raise InputError(
            f"{masts.table.path} and {places.table.path}: latitude and longitude look swapped in both: latitude "
            f"{origin[0]:g}, longitude {origin[1]:g} is far from {timezone}, and the reverse is near. "
            "Swap them back, or correct --timezone."
        )
    warn_of_distant_zone(timezone, day, *origin)
    return origin, in_reach


def _distances(these: PlaceList, those: PlaceList) -> tuple[Floats, np.ndarray]:
    """For each of `these`: how far the nearest of `those` is, and if it is far, any correction that brings it near."""
    tree = KDTree(np.unique(in_space_m(*_degrees(those.records)), axis=0), balanced_tree=False)
    latitude, longitude = _degrees(these.records)
    distance_m = tree.query(in_space_m(latitude, longitude))[0]
    advice, best_m = np.full(len(distance_m), "", dtype=object), np.where(distance_m > FAR_M, REACH_M, 0)
    for words, fix in _CORRECTIONS.items():
        north, east = fix(latitude, longitude)
        fixed_m = tree.query(in_space_m(north, east), distance_upper_bound=REACH_M)[0]
        nearer = (fixed_m < np.minimum(best_m, distance_m / 5)) & (np.abs(north) <= 90)
        advice[nearer], best_m[nearer] = words, fixed_m[nearer]
    return arc_m(distance_m), advice


def _degrees(places: Sequence[PlaceRecord]) -> Floats:
    return np.array([(place.latitude, place.longitude) for place in places]).reshape(-1, 2).T


def _problem(place: PlaceRecord, distance_m: float, other: str, advice: str) -> str:
    return (
        f"{place.where}: {show(place.id) if place.id else 'the row'} at latitude {show(place.latitude)}, longitude "
        f"{show(place.longitude)} is {distance_m / 1000:,.0f} km from {other}. {advice}"
    )
