"""Diffraction over terrain by Bullington's construction, as in Recommendation ITU-R P.1812."""

import numpy as np

from radio.network import Floats

PROFILE_STEP_M = 100.0
CLUTTER_M = 10.0
"""The height of the trees and buildings that stand on the ground between the two ends."""
EFFECTIVE_EARTH_RADIUS_KM = 8500.0


def bullington_edge(
    length_m: Floats, along_m: Floats, ground_m: Floats, start_m: Floats, end_m: Floats, clutter_m: float = CLUTTER_M
) -> Floats:
    """For each path, ν√λ of the one knife edge that stands for its terrain. This does not depend on the frequency.

    `along_m` and `ground_m` are [path, point]: the inner points of each profile, padded with NaN. `start_m` and
    `end_m` are the heights of the two antennas, above the same datum as the ground. With x and the length L in km:

    1. Each point is raised by the clutter, and by the Earth's bulge 500 x (L − x) ÷ 8500.
    2. A point z metres above the straight ray has ν = z × sqrt(0.002 L ÷ (λ x (L − x))).
    3. If no point is above the ray, the largest ν counts. Otherwise the edge is where the steepest rays from the two
       ends cross. With slopes s and t against the straight ray, that is at x = L t ÷ (s + t), so ν²λ = 0.002 L s t.
    """
    length_km = length_m[:, None] / 1000
    before_km = along_m / 1000
    after_km = length_km - before_km
    ray_m = start_m[:, None] + (end_m - start_m)[:, None] * before_km / length_km
    above_m = ground_m + clutter_m + 500 * before_km * after_km / EFFECTIVE_EARTH_RADIUS_KM - ray_m

    def highest(values: Floats) -> Floats:
        return np.asarray(np.fmax.reduce(values, axis=1, initial=-np.inf))

    from_start, from_end = highest(above_m / before_km), highest(above_m / after_km)
    clear = highest(above_m / np.sqrt(before_km * after_km))
    return np.where(from_start > 0, np.sqrt(from_start * from_end), clear) * np.sqrt(0.002 * length_km[:, 0])


def diffraction_loss_db(edge: Floats, length_m: Floats, frequency_mhz: Floats) -> Floats:
    """The loss beyond free space, J + (1 − exp(−J/6))(10 + 0.02 L), from `bullington_edge`.

    J = 6.9 + 20 lg(sqrt((ν − 0.1)² + 1) + ν − 0.1) is the knife edge's own loss, and 0 up to ν = −0.78.
    """
    nu = edge / np.sqrt(299.8 / frequency_mhz)
    knife_edge_db = np.where(nu > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0.0)
    return knife_edge_db + (1 - np.exp(-knife_edge_db / 6)) * (10 + 0.02 * length_m / 1000)
