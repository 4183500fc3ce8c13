"""From sunlight to AC power, by pvlib's PVWatts chain. Times are seconds since 1970 in UTC.

pvlib takes a second to import, so each function imports it when called.
"""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

ALBEDO = 0.2
POWER_PER_KELVIN = -0.0037
INVERTER_EFFICIENCY = 0.96
DC_TO_AC_RATIO = 1.2
DEFAULT_TILT_DEG = 20.0
DEFAULT_LOSSES = 0.1408
DEFAULT_AIR_C = 16.0
DEFAULT_WIND_M_S = 2.0
ERBS_UP_TO_CLEARNESS = 0.8


@dataclass(frozen=True)
class Sun:
    """Where the sun stands, seen from one place at a number of times."""

    time_s: Floats
    latitude: float
    longitude: float
    zenith_deg: Floats
    apparent_zenith_deg: Floats
    azimuth_deg: Floats
    day_of_year: NDArray[np.int64]


@dataclass(frozen=True)
class Sky:
    """The weather at each of a Sun's times. Irradiance is global horizontal, direct normal and diffuse horizontal."""

    ghi_w_m2: Floats
    dni_w_m2: Floats | None = None
    dhi_w_m2: Floats | None = None
    air_c: Floats | float = DEFAULT_AIR_C
    wind_m_s: Floats | float = DEFAULT_WIND_M_S


def _index(time_s: Floats) -> Any:
    import pandas as pd

    return pd.DatetimeIndex(np.round(time_s).astype("datetime64[s]"), tz="UTC").as_unit("us")


@lru_cache(maxsize=64)
def _altitude_m(latitude: float, longitude: float) -> float:
    from pvlib.location import lookup_altitude

    return float(lookup_altitude(latitude, longitude))


def locate_sun(time_s: Floats, latitude: float, longitude: float) -> Sun:
    """The sun's position, by NREL's solar position algorithm (Reda and Andreas, 2004)."""
    from pvlib.solarposition import get_solarposition

    times = _index(time_s)
    position = get_solarposition(times, latitude, longitude, _altitude_m(latitude, longitude))
    zenith, apparent, azimuth = (position[name].to_numpy() for name in ("zenith", "apparent_zenith", "azimuth"))
    return Sun(time_s, latitude, longitude, zenith, apparent, azimuth, times.day_of_year.to_numpy())


def approximate_cos_zenith(time_s: Floats, latitude: float, longitude: float) -> Floats:
    """The cosine of the zenith angle z, to about 0.3°, for an array of times of any shape. Faster than `locate_sun`.

        cos z = sin(latitude)·sin δ + cos(latitude)·cos δ·cos ω

    The declination δ, and the equation of time in the hour angle ω, are Spencer's (1971) Fourier series.
    """
    from pvlib.solarposition import declination_spencer71, equation_of_time_spencer71

    # Spencer's year is 365 days long and starts with 1950, which is 20 tropical years before times do.
    day = 1 + (time_s / 86_400 + 7305) % 365.2422 * (365 / 365.2422)
    declination, north = declination_spencer71(day), np.radians(latitude)
    hour_angle = np.radians(time_s % 86_400 / 240 - 180 + longitude + equation_of_time_spencer71(day) / 4)
    return np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)


def clear_sky(sun: Sun) -> Sky:
    """Irradiance with no cloud, by Ineichen and Perez (2002), with pvlib's tables of Linke turbidity and altitude.

    GHI = c₁·I₀·cos z·exp(−c₂·AM·(f₁ + f₂·(TL − 1)))

    I₀ is the extraterrestrial irradiance, AM the air mass and TL the turbidity. The rest depend on altitude.
    """
    from pvlib import atmosphere, clearsky, irradiance

    altitude_m = _altitude_m(sun.latitude, sun.longitude)
    with warnings.catch_warnings():
        # pvlib 0.16 uses a name that pandas 3.1 deprecates, which is nothing that a user can mend.
        warnings.filterwarnings("ignore", ".*dayofyear")
        turbidity = clearsky.lookup_linke_turbidity(_index(sun.time_s), sun.latitude, sun.longitude).to_numpy()
    airmass = atmosphere.get_absolute_airmass(
        atmosphere.get_relative_airmass(sun.apparent_zenith_deg), atmosphere.alt2pres(altitude_m)
    )
    with np.errstate(divide="ignore", invalid="ignore"):
        light = clearsky.ineichen(
            sun.apparent_zenith_deg, airmass, turbidity, altitude_m, irradiance.get_extra_radiation(sun.day_of_year)
        )
    return Sky(*(np.nan_to_num(light[name]) for name in ("ghi", "dni", "dhi")))


def dimmed(sun: Sun, clear: Sky, clearness: Floats) -> Sky:
    """A sky with the share k of the clear sky's GHI, which is the clear sky itself at k = 1.

        GHI = k·GHI_clear
        DNI = (1 − w)·DNI_Erbs(GHI) + w·k·DNI_clear, and DHI likewise
        w = max(0, (k − 0.8) / 0.2)

    Erbs's correlation is for average skies, and takes much of a clear low sun's beam for diffuse light.
    """
    ghi_w_m2 = clear.ghi_w_m2 * clearness
    weight = np.maximum(clearness - ERBS_UP_TO_CLEARNESS, 0) / (1 - ERBS_UP_TO_CLEARNESS)
    with np.errstate(divide="ignore", invalid="ignore"):
        splits = zip(beam_and_diffuse(sun, Sky(ghi_w_m2)), beam_and_diffuse(sun, clear), strict=True)
    return Sky(ghi_w_m2, *((1 - weight) * erbs + weight * clearness * own for erbs, own in splits))


def beam_and_diffuse(sun: Sun, sky: Sky) -> tuple[Floats, Floats]:
    """DNI and DHI. Where the sky has only one of them, the other follows from the closure equation:

        GHI = DNI·cos z + DHI

    Where it has neither, DHI ÷ GHI is Erbs, Klein and Duffie's (1982) function of the clearness index GHI ÷ (I₀·cos z).
    """
    from pvlib.irradiance import erbs

    cosine = np.maximum(np.cos(np.radians(sun.zenith_deg)), 0)
    if sky.dni_w_m2 is not None:
        rest = np.maximum(sky.ghi_w_m2 - sky.dni_w_m2 * cosine, 0)
        return sky.dni_w_m2, rest if sky.dhi_w_m2 is None else sky.dhi_w_m2
    if sky.dhi_w_m2 is not None:
        # Dividing by the cosine blows up near the horizon; Erbs has the same floor on it.
        beam = np.maximum(sky.ghi_w_m2 - sky.dhi_w_m2, 0) / np.maximum(cosine, 0.065)
        return np.where(sun.zenith_deg < 87, np.minimum(beam, 1100), 0), sky.dhi_w_m2
    split = erbs(sky.ghi_w_m2, sun.zenith_deg, sun.day_of_year)
    return split["dni"], split["dhi"]


def output_kw_per_kwp(
    sun: Sun, sky: Sky, tilt_deg: float | None = None, azimuth_deg: float | None = None, losses: float | None = None
) -> Floats:
    """AC power of a fixed open-rack array, which faces the equator unless told otherwise.

        E = DNI·cos θ + E_sky + E_ground             on the panels' plane, with E_sky by Perez et al. (1990)
        T = T_air + E·exp(a + b·wind) + ΔT·E / 1000    of the cells, by the Sandia model (King et al., 2004)
        P_dc = E′ / 1000·(1 + γ·(T − 25))·(1 − losses)  by PVWatts version 5 (Dobos, 2014)
        P_ac = min(η(P_dc)·P_dc, 1 / 1.2)              by PVWatts's inverter curve

    θ is the angle of incidence, γ is POWER_PER_KELVIN, and E′ is E less the beam that the glass reflects (De Soto et
    al., 2006). `azimuth_deg` runs clockwise from north.
    """
    from pvlib import atmosphere, iam, inverter, irradiance, pvsystem, temperature

    tilt_deg = DEFAULT_TILT_DEG if tilt_deg is None else tilt_deg
    azimuth_deg = (180.0 if sun.latitude >= 0 else 0.0) if azimuth_deg is None else azimuth_deg
    geometry = (tilt_deg, azimuth_deg, sun.apparent_zenith_deg, sun.azimuth_deg)
    with np.errstate(divide="ignore", invalid="ignore"):
        dni_w_m2, dhi_w_m2 = beam_and_diffuse(sun, sky)
        plane = irradiance.get_total_irradiance(
            *geometry,
            dni=dni_w_m2,
            ghi=sky.ghi_w_m2,
            dhi=dhi_w_m2,
            dni_extra=irradiance.get_extra_radiation(sun.day_of_year),
            airmass=atmosphere.get_relative_airmass(sun.apparent_zenith_deg),
            albedo=ALBEDO,
            model="perez",
        )
        transmitted = iam.physical(irradiance.aoi(*geometry))
    # Perez gives NaN where there is no diffuse light, which must not take the beam with it.
    beam_w_m2 = np.nan_to_num(plane["poa_direct"])
    diffuse_w_m2 = np.nan_to_num(plane["poa_sky_diffuse"]) + plane["poa_ground_diffuse"]
    rack = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"]
    cell_c = temperature.sapm_cell(beam_w_m2 + diffuse_w_m2, sky.air_c, sky.wind_m_s, **rack)
    dc_kw = pvsystem.pvwatts_dc(beam_w_m2 * transmitted + diffuse_w_m2, cell_c, 1.0, POWER_PER_KELVIN)
    dc_kw *= 1 - (DEFAULT_LOSSES if losses is None else losses)
    return np.asarray(inverter.pvwatts(dc_kw, 1 / DC_TO_AC_RATIO / INVERTER_EFFICIENCY, INVERTER_EFFICIENCY))
