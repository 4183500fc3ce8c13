"""Notice listed places that are not where the drive was: swapped coordinates, or a lost minus sign."""

from collections.abc import Sequence

import numpy as np

from scenarios.errors import show
from scenarios.geo import Floats, to_metres
from scenarios.readers.places.read import PlaceRecord

NEAR_M = 10e3
"""A place this near to its samples is taken as it is."""
FAR_M = 100e3
"""No LTE cell reaches further."""


def position_problems(places: Sequence[PlaceRecord], origin: tuple[float, float], expected_m: Floats) -> list[str]:
    """A problem for each place that is far from where the logs expect it, with the correction that would explain it."""
    latitude, longitude = np.array([(place.latitude, place.longitude) for place in places]).reshape(-1, 2).T

    def off_m(north: Floats, east: Floats) -> Floats:
        distance_m = np.hypot(*(np.column_stack(to_metres(origin, north, east)) - expected_m).T)
        return np.where(np.abs(north) <= 90, distance_m, np.inf)

    corrections = {
        "Latitude and longitude look swapped. Swap them back.": off_m(longitude, latitude),
        "The longitude seems to have the wrong sign: west is negative.": off_m(latitude, -longitude),
        "The latitude seems to have the wrong sign: south is negative.": off_m(-latitude, longitude),
        "Both seem to have the wrong sign: south and west are negative.": off_m(-latitude, -longitude),
    }
    problems = []
    for i, distance_m in enumerate(off_m(latitude, longitude)):
        correction = min(corrections, key=lambda each: corrections[each][i])
        explained = distance_m > NEAR_M and corrections[correction][i] < min(distance_m / 5, FAR_M)
        if explained or distance_m > FAR_M:
            place = places[i]
            problems.append(
                f"{place.where}: {show(place.id)} at latitude {show(place.latitude)}, longitude "
                f"{show(place.longitude)} is {distance_m / 1000:,.0f} km from where the logs put it. "
                + (correction if explained else "Correct its position, or take it out.")
            )
    return problems
