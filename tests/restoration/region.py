"""A region small enough to work out by hand."""

from hovercell import load_scenario

FROM_THE_START = [{"start": "2025-01-01T00:00"}]


def region(overrides=None):
    """A depot and two masts in a row, for 12 slots from 10:00.

    Each mast has 1 MHz, which at 0.001 Mbps a person serves 1,000 people of its own town, or 500 of the other's.
    `town` has 600 people by `east`, and `village` 300 by `west`. No mast reaches the 50 of `farm`.
    """
    mast = {"y_m": 0, "bandwidth_mhz": 1, "pv_kwp": 0, "pads": 0, "load_kw": 1.2}
    document = {
        "time": {"start": "2025-06-21T10:00", "timezone": "Europe/Rome", "slots": 12},
        "location": {"latitude": 42, "longitude": 12},
        "fleet": {"size": 1, "boundary": "refill"},
        "uav": {"cruise_m_s": 15, "altitude_m": 120, "bases": ["depot"]},
        "radio": {"overhead": 0.5, "mbps_per_person": 0.001, "uav_bandwidth_mhz": 1, "uav_spectral_efficiency": 2},
        "prices": {"buy": 0, "sell": 0, "throughput": 0, "unserved": 1},
        "solar": {"kw_per_kwp": 0},
        "sites": [
            {"id": "west", "x_m": -3000, **mast},
            {"id": "depot", "x_m": 0, "y_m": 0, "bandwidth_mhz": 0},
            {"id": "east", "x_m": 3000, **mast},
        ],
        "areas": [
            {"id": "village", "x_m": -2500, "y_m": 0, "people": 300, "reach": {"west": 2, "east": 1}},
            {"id": "town", "x_m": 2500, "y_m": 0, "people": 600, "reach": {"west": 1, "east": 2}},
            {"id": "farm", "x_m": 2500, "y_m": 1000, "people": 50},
        ],
    }
    return load_scenario(document, overrides)


def in_slot(table, column, slot):
    return table[table.slot == slot][column].tolist()
