"""What publishers' formats fix by convention and leave out of the file: zone, label, units and column names."""

import re
from dataclasses import replace
from datetime import UTC, tzinfo
from zoneinfo import ZoneInfo

from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed
from scenarios.readers.timeseries.layout.metadata import NUMBER, Metadata
from scenarios.readers.timeseries.times.zones import Zone, fixed, standard_time

_EPW_COLUMNS = {
    **dict(enumerate(("Year", "Month", "Day", "Hour", "Minute"))),
    6: "Dry bulb (C)",
    13: "GHI (W/m2)",
    14: "DNI (W/m2)",
    15: "DHI (W/m2)",
    21: "Wind speed (m/s)",
}
# A market's zone, what its exports have above the table, and columns that only they have.
_MARKET_CLOCKS = (
    ("OMIE", "Europe/Madrid", r"\bomie\b|\bomel\b|^marginalp[di]bc", None),
    ("Nord Pool", "Europe/Oslo", r"\belspot prices\b", None),
    ("GME", "Europe/Rome", None, {"data", "ora", "pun"}),
    ("NYISO", "America/New_York", None, {"ptid", "lbmpmwhr"}),
    ("ERCOT", "America/Chicago", None, {"deliverydate", "settlementpointprice"}),
    ("AESO", "America/Edmonton", None, {"datehe", "30ravg"}),
)


def _numbers(cells: tuple[str, ...]) -> list[float] | None:
    if all(re.fullmatch(NUMBER, cell) for cell in cells):
        return [float(cell.replace(",", ".")) for cell in cells]
    return None


def apply_conventions(table: Table, metadata: Metadata, local: tzinfo) -> Table:
    """Add to `metadata` what a known format leaves unsaid, and name the columns of an EPW file."""
    names = {squeezed(column) for column in table.columns}
    offset_h = metadata.number("irradiance time offset")
    epw = next((row for row in table.preamble if row[0].upper() == "LOCATION" and len(row) >= 10), None)
    if epw and len(table.columns) > max(_EPW_COLUMNS) and (site := _numbers(epw[-4:-1])):
        _typical_station(metadata, site[0], site[1], site[2], "EPW")
        table = replace(table, columns=tuple(_EPW_COLUMNS.get(n, f"column {n + 1}") for n in range(len(table.columns))))
        if offset_h is not None:
            metadata.zone = Zone(UTC, "PVGIS writes UTC, whatever the header says")
    elif {"datemmddyyyy", "timehhmm"} <= names:
        metadata.label, metadata.typical = "end", True
        if site := next(filter(None, (_numbers(row[3:6]) for row in table.preamble if len(row) >= 7)), None):
            _typical_station(metadata, site[1], site[2], site[0], "TMY3")
    elif metadata.mentions("PVGIS") or any(
        each <= names for each in ({"hsun", "t2m"}, {"gh", "gbn"}, {"solarelevation", "int"})
    ):
        metadata.zone = Zone(UTC, "as PVGIS writes it")
        # The stamps of its typical years are whole hours, and a frame has lost the offset that goes with them.
        metadata.label = None if table.indexed_by_time and "gbn" in names else "instant"
        metadata.typical |= "gbn" in names
        metadata.legends |= {"P": "(W)"}
    elif metadata.mentions("PVWatts"):
        metadata.zone, metadata.typical = Zone(standard_time(local), "PVWatts keeps standard time all year"), True
    elif "minute" in names and (
        metadata.mentions("^location id:|NSRDB") or (table.indexed_by_time and "Minute" in table.columns)
    ):
        metadata.label, metadata.wind_height_m = "instant", 2
    elif {"validtime", "ssrd"} <= names:
        metadata.zone, metadata.label = Zone(UTC, "as ERA5 has it"), "end"
        metadata.legends |= {"ssrd": "(J/m2)"}
    elif any(name.startswith("shortwaveradiation") for name in names):
        # Open-Meteo gives the mean of the hour before, so the last day of a download stops at 23:00.
        means = any(name.startswith("shortwaveradiation") and "instant" not in name for name in names)
        metadata.label, metadata.lacks_last_step = "end" if means else "instant", means
    elif table.indexed_by_time and {"GHI", "DryBulb"} <= set(table.columns) and _is_whole(table, "DryBulb"):
        # pvlib's frame of a TMY2 file, which counts in tenths.
        metadata.typical = True
        metadata.legends |= {"DryBulb": "(0.1 °C)", "Wspd": "(0.1 m/s)"}
    elif {"wspd", "wpgt"} <= names:
        # Meteostat
        metadata.legends |= {"wspd": "(km/h)"}
    for market, zone, title, columns in _MARKET_CLOCKS:
        if not metadata.zone and (metadata.mentions(title) if title else columns and columns <= names):
            metadata.zone = Zone(ZoneInfo(zone), f"{market}'s clock", assumed=True)
    if offset_h is not None and abs(offset_h) <= 1:
        metadata.label, metadata.shift_s = "instant", round(offset_h * 3600)
    return table


def _is_whole(table: Table, column: str) -> bool:
    return not any("." in cell for cell in table.sample[column])


def _typical_station(metadata: Metadata, latitude: float, longitude: float, offset_h: float, kind: str) -> None:
    metadata.place, metadata.label, metadata.typical = (latitude, longitude), "end", True
    if abs(offset_h) <= 14:
        metadata.zone = Zone(fixed(offset_h * 3600), f"standard time, from the {kind} header")
