"""Power and energy of a multirotor, by momentum theory (Chiaraviglio et al. 2020, Eq. 16-22)."""

import math

GRAVITY_M_S2 = 9.81
AIR_DENSITY_KG_M3 = 1.225


def level_power_w(mass_kg: float, rotor_area_m2: float, speed_m_s: float, efficiency: float = 1.0) -> float:
    """W² / (√2·ρ·A) / sqrt(v² + sqrt(v⁴ + (W/(ρ·A))²)) / efficiency, with W the weight in newtons."""
    weight_n = mass_kg * GRAVITY_M_S2
    loading = weight_n / (AIR_DENSITY_KG_M3 * rotor_area_m2)
    induced = math.sqrt(speed_m_s**2 + math.hypot(speed_m_s**2, loading))
    return weight_n * loading / math.sqrt(2) / induced / efficiency


def climb_energy_wh(mass_kg: float, altitude_m: float) -> float:
    """Weight × height: spent on the way out, and saved on the way back."""
    return mass_kg * GRAVITY_M_S2 * altitude_m / 3600


def efficiency_from_endurance(minutes: float, mass_kg: float, battery_wh: float, rotor_area_m2: float) -> float:
    """The propulsion efficiency at which a hover empties the whole battery in `minutes`."""
    return level_power_w(mass_kg, rotor_area_m2, 0.0) * minutes / 60 / battery_wh


def flight_duration_s(distance_m: float, altitude_m: float, cruise_m_s: float, climb_m_s: float) -> float:
    """distance ÷ cruise + altitude ÷ climb, in either direction."""
    return distance_m / cruise_m_s + altitude_m / climb_m_s
