"""Path loss in free space, and from a macro cell to the ground (3GPP TR 38.901, Tables 7.4.1-1 and 7.4.2-1).

In the equations d is the ground distance and D the slant distance in metres, f the frequency in GHz, hb the mast's
height, hu the user's, c the speed of light and lg the logarithm to base 10. Arguments broadcast against each other.
"""

from typing import NamedTuple

import numpy as np
from numpy import log10 as lg

from radio.network import Floats

LIGHT_M_S = 3e8
USER_HEIGHT_M = 1.5
MAST_HEIGHTS_M = (10.0, 150.0)
"""The heights that the rural model was fitted for."""
FITTED_TO_M = 5000.0
"""Further out, both models are extrapolated."""
BUILDING_HEIGHT_M, STREET_WIDTH_M = 5.0, 20.0


class PathLoss(NamedTuple):
    """The loss with a line of sight (LOS) and without (NLOS), and the probability of the first."""

    los_db: Floats
    nlos_db: Floats
    los_probability: Floats


def free_space_db(distance_m: Floats, frequency_mhz: Floats | float) -> Floats:
    """Friis's loss between isotropic antennas: 20 lg(4π × distance ÷ wavelength)."""
    return np.asarray(20 * lg(4 * np.pi * distance_m * frequency_mhz * 1e6 / LIGHT_M_S))


def rural_macro(ground_m: Floats, height_m: Floats, frequency_mhz: Floats) -> PathLoss:
    """The RMa model, with buildings h high and streets W wide.

    P(x) = 20 lg(40π x f/3) + min(0.03 h^1.72, 10) lg x − min(0.044 h^1.72, 14.77) + 0.002 x lg h
    LOS  = P(D) up to the breakpoint d = b = 2π hb hu f·1e9/c, then P(b) + 40 lg(D/b)
    NLOS = max(LOS, 161.04 − 7.1 lg W + 7.5 lg h − (24.37 − 3.7 (h/hb)²) lg hb + (43.42 − 3.1 lg hb)(lg D − 3)
                    + 20 lg f − 3.2 (lg 11.75 hu)² + 4.97)
    p    = min(1, exp(−(d − 10)/1000))
    """
    h, slant_m = BUILDING_HEIGHT_M, np.hypot(ground_m, height_m - USER_HEIGHT_M)
    breakpoint_m = 2 * np.pi * height_m * USER_HEIGHT_M * frequency_mhz * 1e6 / LIGHT_M_S
    near_m = np.where(ground_m <= breakpoint_m, slant_m, breakpoint_m)
    los_db = (
        free_space_db(near_m, frequency_mhz)
        + min(0.03 * h**1.72, 10) * lg(near_m)
        - min(0.044 * h**1.72, 14.77)
        + 0.002 * lg(h) * near_m
        + 40 * lg(slant_m / near_m)
    )
    nlos_db = (
        161.04
        - 7.1 * lg(STREET_WIDTH_M)
        + 7.5 * lg(h)
        - (24.37 - 3.7 * (h / height_m) ** 2) * lg(height_m)
        + (43.42 - 3.1 * lg(height_m)) * (lg(slant_m) - 3)
        + 20 * lg(frequency_mhz / 1000)
        - (3.2 * lg(11.75 * USER_HEIGHT_M) ** 2 - 4.97)
    )
    return PathLoss(los_db, np.maximum(los_db, nlos_db), np.minimum(1, np.exp(-(ground_m - 10) / 1000)))


def urban_macro(ground_m: Floats, height_m: Floats, frequency_mhz: Floats) -> PathLoss:
    """The urban macro (UMa) model of 3GPP TR 38.901.

    LOS  = 28 + 22 lg D + 20 lg f up to the breakpoint d = b = 4 (hb − 1)(hu − 1) f·1e9/c,
           then 28 + 40 lg D + 20 lg f − 9 lg(b² + (hb − hu)²)
    NLOS = max(LOS, 13.54 + 39.08 lg D + 20 lg f)
    p    = 1 up to 18 m, then 18/d + (1 − 18/d) exp(−d/63)
    """
    above_m = height_m - USER_HEIGHT_M
    distance, frequency_db = lg(np.hypot(ground_m, above_m)), 20 * lg(frequency_mhz / 1000)
    breakpoint_m = 4 * (height_m - 1) * (USER_HEIGHT_M - 1) * frequency_mhz * 1e6 / LIGHT_M_S
    beyond_db = 40 * distance - 9 * lg(breakpoint_m**2 + above_m**2)
    los_db = 28 + frequency_db + np.where(ground_m <= breakpoint_m, 22 * distance, beyond_db)
    near = 18 / np.maximum(ground_m, 18)
    nlos_db = np.maximum(los_db, 13.54 + 39.08 * distance + frequency_db)
    return PathLoss(los_db, nlos_db, near + (1 - near) * np.exp(-ground_m / 63))


MACRO_MODELS = {"rural": rural_macro, "urban": urban_macro}


def mean_loss_db(environment: str, ground_m: Floats, height_m: Floats, frequency_mhz: Floats) -> Floats:
    """p × LOS + (1 − p) × NLOS, with d at least 10 m and hb kept within `MAST_HEIGHTS_M`.

    `height_m` is the antenna's height above the user's ground.
    """
    model = MACRO_MODELS[environment]
    los_db, nlos_db, p_los = model(np.maximum(ground_m, 10), np.clip(height_m, *MAST_HEIGHTS_M), frequency_mhz)
    return p_los * los_db + (1 - p_los) * nlos_db
