"""The median loss over terrain by Recommendation ITU-R P.1812: delta-Bullington diffraction, and troposcatter."""

from typing import NamedTuple

import numpy as np

from radio.network import Floats
from radio.path_loss import free_space_db

PROFILE_STEP_M = 100.0
CLUTTER_M = 10.0
"""The height of the trees and buildings that stand on the ground between the two ends."""
EFFECTIVE_EARTH_RADIUS_KM = 8500.0
REFRACTIVITY = 325.0
"""N₀ at sea level, in a temperate climate."""


class PathGeometry(NamedTuple):
    """All that the loss needs to know of each path's terrain, at any frequency."""

    edge: Floats
    """The `bullington_edge` of the ground with its clutter."""
    smooth_edge: Floats
    """That of a smooth Earth, fitted to the ground."""
    start_m: Floats
    end_m: Floats
    """The heights of the two antennas above that smooth Earth."""
    scatter_mrad: Floats
    """The angle between the horizons of the two antennas, or 0 where each sees the other."""


def path_geometry(
    length_m: Floats,
    along_m: Floats,
    ground_m: Floats,
    clutter_m: Floats | float,
    ends_ground_m: tuple[Floats, Floats],
    antennas_m: tuple[Floats | float, Floats | float],
) -> PathGeometry:
    """Reduce evenly spaced profiles, laid out as for `bullington_edge`. `antennas_m` count from `ends_ground_m`.

    The smooth Earth is the least-squares line through the ground. Where the ground blocks the straight ray, the line
    is lowered by the highest obstruction, shared between the ends in proportion to the slopes that they see.
    At each end it is no higher than the ground.
    """
    first_m, last_m = ends_ground_m
    start_m, end_m = first_m + antennas_m[0], last_m + antennas_m[1]
    share = along_m / length_m[:, None]
    step = 1 / (np.isfinite(share).sum(axis=1) + 1)
    mean_m = step * (np.nansum(ground_m + 0 * share, axis=1) + (first_m + last_m) / 2)
    moment_m = step * (np.nansum(ground_m * share, axis=1) + last_m / 2 + step * (first_m - last_m) / 6)
    above_m = ground_m - start_m[:, None] - (end_m - start_m)[:, None] * share
    obstruction_m = np.maximum(_highest(above_m), 0)
    from_start, from_end = (np.maximum(_highest(above_m / part), 1e-9) for part in (share, 1 - share))
    lowered_m = obstruction_m * from_start / (from_start + from_end)
    over_smooth_m = (
        start_m - np.minimum(4 * mean_m - 6 * moment_m - lowered_m, first_m),
        end_m - np.minimum(6 * moment_m - 2 * mean_m - (obstruction_m - lowered_m), last_m),
    )
    above_m += 500 * share * (1 - share) * (length_m[:, None] / 1000) ** 2 / EFFECTIVE_EARTH_RADIUS_KM
    return PathGeometry(
        bullington_edge(length_m, along_m, ground_m + clutter_m, start_m, end_m),
        bullington_edge(length_m, along_m, 0.0, *over_smooth_m),
        *over_smooth_m,
        np.maximum(_highest(above_m / share) + _highest(above_m / (1 - share)), 0) * 1000 / length_m,
    )


def terrain_loss_db(path: PathGeometry, length_m: Floats, slant_m: Floats, frequency_mhz: Floats) -> Floats:
    """Free space plus diffraction, blended with troposcatter, which takes over near the horizon and beyond.

    scatter = 190.1 + 25 lg f − 2.5 (lg(f/2))² + 20 lg L + 0.573 θ − 0.15 N₀, with f in GHz and L in km
    loss    = −5 lg(10^(−0.2 diffracted) + 10^(−0.2 scatter))
    """
    diffracted_db = free_space_db(slant_m, frequency_mhz) + diffraction_loss_db(path, length_m, frequency_mhz)
    ghz = frequency_mhz / 1000
    scatter_db = 190.1 + 25 * np.log10(ghz) - 2.5 * np.log10(ghz / 2) ** 2 + 20 * np.log10(slant_m / 1000)
    scatter_db += 0.573 * path.scatter_mrad - 0.15 * REFRACTIVITY
    return np.asarray(-5 * np.log10(10 ** (-0.2 * diffracted_db) + 10 ** (-0.2 * scatter_db)))


def diffraction_loss_db(path: PathGeometry, length_m: Floats, frequency_mhz: Floats) -> Floats:
    """The loss beyond free space: Bullington's, plus whatever his construction misses of a smooth Earth's loss."""
    missed_db = spherical_earth_loss_db(length_m, path.start_m, path.end_m, frequency_mhz)
    missed_db -= bullington_loss_db(path.smooth_edge, length_m, frequency_mhz)
    return bullington_loss_db(path.edge, length_m, frequency_mhz) + np.maximum(missed_db, 0)


def _highest(values: Floats) -> Floats:
    return np.asarray(np.fmax.reduce(values, axis=1, initial=-np.inf))


def bullington_edge(
    length_m: Floats, along_m: Floats, ground_m: Floats | float, start_m: Floats, end_m: Floats
) -> Floats:
    """For each path, ν√λ of the one knife edge that stands for its terrain. This does not depend on the frequency.

    `along_m` and `ground_m` are [path, point]: the inner points of each profile, padded with NaN. `start_m` and
    `end_m` are the heights of the two antennas, above the same datum as the ground. With x and the length L in km:

    1. Each point is raised by the Earth's bulge 500 x (L − x) ÷ 8500.
    2. A point z metres above the straight ray has ν = z × sqrt(0.002 L ÷ (λ x (L − x))).
    3. If no point is above the ray, the largest ν counts. Otherwise the edge is where the steepest rays from the two
       ends cross. With slopes s and t against the straight ray, that is at x = L t ÷ (s + t), so ν²λ = 0.002 L s t.
    """
    length_km = length_m[:, None] / 1000
    before_km = along_m / 1000
    after_km = length_km - before_km
    ray_m = start_m[:, None] + (end_m - start_m)[:, None] * before_km / length_km
    above_m = ground_m + 500 * before_km * after_km / EFFECTIVE_EARTH_RADIUS_KM - ray_m
    from_start, from_end = _highest(above_m / before_km), _highest(above_m / after_km)
    clear = _highest(above_m / np.sqrt(before_km * after_km))
    return np.where(from_start > 0, np.sqrt(from_start * from_end), clear) * np.sqrt(0.002 * length_km[:, 0])


def bullington_loss_db(edge: Floats, length_m: Floats, frequency_mhz: Floats) -> Floats:
    """The loss beyond free space, J + (1 − exp(−J/6))(10 + 0.02 L), from `bullington_edge`.

    J = 6.9 + 20 lg(sqrt((ν − 0.1)² + 1) + ν − 0.1) is the knife edge's own loss, and 0 up to ν = −0.78.
    """
    nu = edge / np.sqrt(299.8 / frequency_mhz)
    knife_edge_db = np.where(nu > -0.78, 6.9 + 20 / np.log(10) * np.arcsinh(nu - 0.1), 0.0)
    return knife_edge_db + (1 - np.exp(-knife_edge_db / 6)) * (10 + 0.02 * length_m / 1000)


def spherical_earth_loss_db(length_m: Floats, start_m: Floats, end_m: Floats, frequency_mhz: Floats) -> Floats:
    """The diffraction loss between two antennas at these heights over a smooth Earth (P.1812, section 4.3.2).

    Past the horizon it is the first term of the residue series. Short of it, it is that term for an Earth so small
    that the ray just grazes it, scaled down to 0 as the ray's clearance grows to 0.552 of the first Fresnel zone.
    """
    km, ghz, radius_km = length_m / 1000, frequency_mhz / 1000, EFFECTIVE_EARTH_RADIUS_KM
    grazing_radius_km = 500 * (km / (np.sqrt(start_m) + np.sqrt(end_m))) ** 2
    # The point of reflection, where the clearance is least, is the root of a cubic.
    c, m = (start_m - end_m) / (start_m + end_m), 250 * km**2 / (radius_km * (start_m + end_m))
    b = 2 * np.sqrt((m + 1) / (3 * m)) * np.sin(np.arcsin(1.5 * c * np.sqrt(3 * m / (m + 1) ** 3)) / 3)
    before_km, after_km = km * (1 + b) / 2, km * (1 - b) / 2
    clearance_m = (start_m * after_km + end_m * before_km) / km - 500 * before_km * after_km / radius_km
    needed_m = 17.456 * np.sqrt(before_km * after_km * 0.2998 / ghz / km)
    first_term_db = _first_term_db(km, start_m, end_m, ghz, np.minimum(grazing_radius_km, radius_km))
    return np.asarray(np.clip(1 - clearance_m / needed_m, 0, 1) * np.maximum(first_term_db, 0))


def _first_term_db(km: Floats, start_m: Floats, end_m: Floats, ghz: Floats, radius_km: Floats) -> Floats:
    """−F(X) − G(Y₁) − G(Y₂), of P.1812's section 4.3.3. From 500 MHz up, the ground's admittance hardly counts."""
    x = 21.88 * np.cbrt(ghz / radius_km**2) * km
    gain_db = np.where(x >= 1.6, 11 + 10 * np.log10(x) - 17.6 * x, -20 * np.log10(x) - 5.6488 * x**1.425)
    for height_m in (start_m, end_m):
        y = 0.9575 * np.cbrt(ghz**2 / radius_km) * height_m
        high = np.maximum(y, 2) - 1.1
        gain_db += np.where(y > 2, 17.6 * np.sqrt(high) - 5 * np.log10(high) - 8, 20 * np.log10(y + 0.1 * y**3))
    return np.asarray(-gain_db)
