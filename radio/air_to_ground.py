"""The channel from a UAV to the ground (Al-Hourani, Kandeepan and Lardner, "Optimal LAP Altitude for Maximum
Coverage", IEEE Wireless Communications Letters, 2014)."""

from typing import NamedTuple

import numpy as np

from radio.link_budget import efficiency_from_sinr, milliwatts, noise_mw
from radio.network import Floats
from radio.path_loss import PathLoss, free_space_db

RINGS = 500
"""A disc is averaged over this many rings of equal area."""


class Environment(NamedTuple):
    """The S-curve's `a` and `b`, and the loss beyond free space (η) with and without a line of sight."""

    a: float
    b: float
    los_excess_db: float
    nlos_excess_db: float


ENVIRONMENTS = {
    "suburban": Environment(4.88, 0.43, 0.1, 21.0),
    "urban": Environment(9.61, 0.16, 1.0, 20.0),
    "dense-urban": Environment(12.08, 0.11, 1.6, 23.0),
    "high-rise": Environment(27.23, 0.08, 2.3, 34.0),
}


def air_to_ground(environment: str, ground_m: Floats, altitude_m: Floats | float, frequency_mhz: float) -> PathLoss:
    """Loss = free space + η, with a line of sight with probability 1 ÷ (1 + a exp(−b (θ − a))).

    θ is the UAV's elevation in degrees, seen from a user at height 0.
    """
    a, b, los_excess_db, nlos_excess_db = ENVIRONMENTS[environment]
    elevation_deg = np.degrees(np.arctan2(altitude_m, ground_m))
    free_db = free_space_db(np.hypot(ground_m, altitude_m), frequency_mhz)
    return PathLoss(free_db + los_excess_db, free_db + nlos_excess_db, 1 / (1 + a * np.exp(-b * (elevation_deg - a))))


def uav_efficiency(
    environment: str,
    radius_m: Floats,
    altitude_m: float,
    *,
    frequency_mhz: float,
    power_dbm: float,
    bandwidth_mhz: float,
    interference_dbm: float | None = None,
) -> Floats:
    """Bit/s/Hz under a UAV at the centre of each disc: the mean over the disc, and over line of sight and its absence.

    SINR = (power − loss) ÷ (noise + interference), and `efficiency_from_sinr` gives the efficiency.
    """
    radii_m, which = np.unique(radius_m, return_inverse=True)
    ground_m = radii_m[:, None] * np.sqrt((np.arange(RINGS) + 0.5) / RINGS)
    los_db, nlos_db, p_los = air_to_ground(environment, ground_m, altitude_m, frequency_mhz)
    floor_mw = noise_mw(bandwidth_mhz) + (0 if interference_dbm is None else milliwatts(interference_dbm))
    with np.errstate(divide="ignore"):  # A cell with no bandwidth has no noise.
        los, nlos = (efficiency_from_sinr(milliwatts(power_dbm - loss_db) / floor_mw) for loss_db in (los_db, nlos_db))
    return np.asarray((p_los * los + (1 - p_los) * nlos).mean(axis=1)[which])
