"""From received power to spectral efficiency."""

import numpy as np

from radio.cqi import CQI_TABLES
from radio.network import Floats

THERMAL_NOISE_DBM_PER_HZ = -174.0
NOISE_FIGURE_DB = 9.0
INTERFERER_LOAD = 0.5
"""The share of the time for which another mast transmits."""
LOWEST_SINR_DB = -10.0
SHANNON_SHARE = 0.6 / 0.64
"""The usual 0.6 of Shannon's capacity is net of overheads, so the default `radio.overhead` is divided out."""
HIGHEST_EFFICIENCY = CQI_TABLES["64qam"][-1]


def milliwatts(dbm: Floats | float) -> Floats:
    """Convert dBm to mW: 10^(dBm ÷ 10)."""
    return np.asarray(np.exp(np.log(10) / 10 * dbm))


def noise_mw(bandwidth_mhz: Floats | float) -> Floats:
    """A phone's noise: −174 + 10 lg(bandwidth in Hz) + 9 dBm."""
    return milliwatts(THERMAL_NOISE_DBM_PER_HZ + NOISE_FIGURE_DB) * bandwidth_mhz * 1e6


def efficiency_from_sinr(sinr: Floats) -> Floats:
    """Bit/s/Hz by the attenuated Shannon bound: 0 under −10 dB, else min(0.6/0.64 × log2(1 + SINR), 5.5547).

    `sinr` is a ratio of powers, and not in dB.
    """
    usable = sinr >= 10 ** (LOWEST_SINR_DB / 10)
    return np.where(usable, np.minimum(SHANNON_SHARE * np.log2(1 + sinr), HIGHEST_EFFICIENCY), 0.0)


def disc_points(count: int) -> Floats:
    """[point, east or north]: Vogel's spiral, whose points each stand for an equal part of a disc of radius 1."""
    index = np.arange(count) + 0.5
    angle = np.pi * (3 - np.sqrt(5)) * index
    return np.sqrt(index / count)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
