"""What a file says above and below its table, and what its format is known to leave unsaid."""

import re
from dataclasses import dataclass, field, replace
from datetime import UTC, tzinfo

from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed
from scenarios.readers.timeseries.zones import Zone, fixed, standard_time, zone_in

_NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"
_EPW_COLUMNS = {
    **dict(enumerate(("Year", "Month", "Day", "Hour", "Minute"))),
    6: "Dry bulb (C)",
    13: "GHI (W/m2)",
    14: "DNI (W/m2)",
    15: "DHI (W/m2)",
    21: "Wind speed (m/s)",
}


@dataclass
class Remarks:
    lines: list[str]
    place: tuple[float, float] | None = None
    kwp: float | None = None
    zone: Zone | None = None
    label: str | None = None
    """`start`, `end`, or `instant` for samples that each stand for the time around them."""
    shift_s: float = 0.0
    """From a row's stamp to the instant that it was sampled."""
    typical: bool = False
    ends_a_step_short: bool = False
    legends: dict[str, str] = field(default_factory=dict)

    def number(self, key: str) -> float | None:
        """The number that follows a key, as in `Slope: 35 deg.` or `"lat": "51.5"`."""
        pattern = re.compile(rf"(?<![\w-])(?:{key})(?: ?[(\[][^)\]]*[)\]])*[\s:=\"]*{_NUMBER}", re.IGNORECASE)
        found = next(filter(None, map(pattern.search, self.lines)), None)
        return float(found[1].replace(",", ".")) if found else None

    def says(self, pattern: str) -> bool:
        return any(re.search(pattern, line, re.IGNORECASE) for line in self.lines)

    def about(self, table: Table, column: str) -> str:
        """A column's name, with what a second header row or a legend adds to it."""
        if column not in self.legends:
            name = re.escape(column)
            pattern = re.compile(rf"^[#\s]*(?:\d+\. )?{name}(?:[:.]| {{2}}| units:)(.*)|\b{name} in (\S+)", re.I)
            found = next(filter(None, map(pattern.search, self.lines)), None)
            self.legends[column] = (found[1] or found[2] or "") if found else ""
        return " ".join(filter(None, (column, table.captions.get(column), self.legends[column].strip())))


def read_remarks(table: Table, local: tzinfo) -> tuple[Table, Remarks]:
    """The remarks, and the table with the names that its format gives to columns that have none."""
    remarks = Remarks(_lines(table))
    latitude, longitude = remarks.number("lat|latitude"), remarks.number("lon|long|lng|longitude")
    pair = re.search(rf"\blat\w*[, /]+lo?ng?\w*[\s:=]*{_NUMBER}[,;/ ]+{_NUMBER}", "\n".join(remarks.lines), re.I)
    if pair:
        remarks.place = (float(pair[1].replace(",", ".")), float(pair[2].replace(",", ".")))
    elif latitude is not None and longitude is not None:
        south, west = remarks.says(r"\blat\w* \(deg S\)"), remarks.says(r"\blon\w* \(deg W\)")
        remarks.place = (-latitude if south else latitude, -longitude if west else longitude)
    remarks.kwp = _array_kwp(remarks.lines)
    remarks.zone = _stated_zone(remarks, local)
    remarks.label = _stated_label(remarks)
    remarks.typical = remarks.says(r"\btmy|typical (?:meteorological )?year|pvsyst|meteonorm")
    return _apply_conventions(table, remarks, local), remarks


def _lines(table: Table) -> list[str]:
    """The remarks as text. A row of keys over a row of values becomes a line for each pair."""
    rows = [*table.preamble, *table.footer]
    pairs = [
        f"{key}: {value}"
        for keys, values in zip(table.preamble, table.preamble[1:], strict=False)
        if len(keys) > 2 and len(values) > 2 and any(squeezed(key) in ("latitude", "lat") for key in keys)
        for key, value in zip(keys, values, strict=False)
    ]
    return [line[:2000] for line in (*pairs, *(" ".join(row) for row in rows))]


def _array_kwp(lines: list[str]) -> float | None:
    """The array's size, which is in kW unless its own line says otherwise."""
    key = r"system size|nominal power of the pv system|(?:installed|peak) power|capacity|anlagenleistung|kwp"
    pattern = re.compile(rf"(?<![\w-])(?:{key})(?: ?[(\[][^)\]]*[)\]])*[\s:=\"]*{_NUMBER}(?: ?\w+)?", re.IGNORECASE)
    for line in lines:
        if (found := pattern.search(line)) and not re.search(r"(?i)batter|inverter|storage|wh\b", line):
            unit = re.search(r"(?<![a-z])([kmg]?)w(?:p|dc|c)?\b", found[0].lower())
            if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", found[1]) and unit and not unit[1]:
                return None
            return float(found[1].replace(",", ".")) * {"": 1e-3, "k": 1, "m": 1e3, "g": 1e6}[unit[1] if unit else "k"]
    return None


def _stated_label(remarks: Remarks) -> str | None:
    step = r"(?:time ?)?(?:interval|period|step|hour)s?"
    of_step = rf" of (?:the |each )?(?:\w+ )?{step}\b"
    patterns = {
        "instant": rf"\b(?:cent(?:er|re)|middle){of_step}",
        "start": rf"\b(?:start|beginning){of_step}|\b{step}[- ](?:beginning|starting)\b",
        "end": rf"\bend{of_step}|\b{step}[- ]ending\b(?!\W*\d)",
    }
    said = [label for label, pattern in patterns.items() if remarks.says(pattern)]
    return said[0] if len(said) == 1 else None


def _stated_zone(remarks: Remarks, local: tzinfo) -> Zone | None:
    why = "stated above the table"
    for key, unit_s in (("utc_offset_seconds", 1), (r"(?<!local )time ?zone|tz|utc offset", 3600)):
        if (offset := remarks.number(rf"(?:{key})(?![\s:=]*[-+]?\d+:\d)")) is not None and abs(
            offset * unit_s
        ) <= 50_400:
            return Zone(fixed(offset * unit_s), why)
    if remarks.place and abs(remarks.place[1]) <= 180 and remarks.says(r"NASA.POWER"):
        # There LST is local solar time, to the nearest hour, and it is what a download has unless it says UTC.
        solar = not remarks.says(r"\bin UTC\b")
        return Zone(fixed(round(remarks.place[1] / 15) * 3600 * solar), "local solar time" if solar else why)
    statement = r"(?:time ?zone|zeitzone|time reference|\b(?:times?|timestamps?|hours?|dates?)\b.*?\b(?:in|are)\b)(.*)"
    for line in remarks.lines:
        if (found := re.search(statement, line[:300], re.IGNORECASE)) and (zone := zone_in(found[1], local, why)):
            return zone
    return None


def _numbers(cells: tuple[str, ...]) -> list[float] | None:
    if all(re.fullmatch(_NUMBER, cell) for cell in cells):
        return [float(cell.replace(",", ".")) for cell in cells]
    return None


def _apply_conventions(table: Table, remarks: Remarks, local: tzinfo) -> Table:
    """Formats for weather and solar output fix their clock by a convention, and not in the file."""
    names = {squeezed(column) for column in table.columns}
    offset_h = remarks.number("irradiance time offset")
    epw = next((row for row in table.preamble if row[0].upper() == "LOCATION" and len(row) >= 10), None)
    if epw and len(table.columns) > max(_EPW_COLUMNS) and (site := _numbers(epw[-4:-1])):
        _typical_station(remarks, site[0], site[1], site[2], "EPW")
        table = replace(table, columns=tuple(_EPW_COLUMNS.get(n, f"column {n + 1}") for n in range(len(table.columns))))
        if offset_h is not None:
            remarks.zone = Zone(UTC, "PVGIS writes UTC, whatever the header says")
    elif {"datemmddyyyy", "timehhmm"} <= names:
        remarks.label, remarks.typical = "end", True
        if site := next(filter(None, (_numbers(row[3:6]) for row in table.preamble if len(row) >= 7)), None):
            _typical_station(remarks, site[1], site[2], site[0], "TMY3")
    elif remarks.says("PVGIS") or {"hsun", "t2m"} <= names or {"gh", "gbn"} <= names:
        remarks.zone, remarks.label = Zone(UTC, "as PVGIS writes it"), "instant"
        remarks.typical |= "gbn" in names
        remarks.legends |= {"P": "(W)"}
    elif remarks.says("PVWatts"):
        remarks.zone, remarks.typical = Zone(standard_time(local), "PVWatts keeps standard time all year"), True
    elif "minute" in names and (
        remarks.says("^location id:|NSRDB") or (table.indexed_by_time and "Minute" in table.columns)
    ):
        remarks.label = "instant"
    elif {"validtime", "ssrd"} <= names:
        remarks.zone, remarks.label = Zone(UTC, "as ERA5 has it"), "end"
        remarks.legends |= {"ssrd": "(J/m2)"}
    elif any(name.startswith("shortwaveradiation") for name in names):
        # Open-Meteo gives the mean of the hour before, so the last day of a download stops at 23:00.
        means = any(name.startswith("shortwaveradiation") and "instant" not in name for name in names)
        remarks.label, remarks.ends_a_step_short = "end" if means else "instant", means
    if offset_h is not None and abs(offset_h) <= 1:
        remarks.label, remarks.shift_s = "instant", round(offset_h * 3600)
    return table


def _typical_station(remarks: Remarks, latitude: float, longitude: float, offset_h: float, kind: str) -> None:
    remarks.place, remarks.label, remarks.typical = (latitude, longitude), "end", True
    if abs(offset_h) <= 14:
        remarks.zone = Zone(fixed(offset_h * 3600), f"standard time, from the {kind} header")
