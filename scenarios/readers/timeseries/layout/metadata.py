"""What a file says above and below its table, and what its format is known to leave unsaid."""

import re
from dataclasses import dataclass, field
from datetime import tzinfo

from scenarios.readers.tables import Table
from scenarios.readers.tables.table import squeezed
from scenarios.readers.timeseries.times.zones import Zone, fixed, zone_in

NUMBER = r"([-+]?\d+(?:[.,]\d+)?)"


@dataclass
class Metadata:
    """The lines around a table, and what they or its format say of its place, clock and units."""

    lines: list[str]
    place: tuple[float, float] | None = None
    kwp: float | None = None
    wind_height_m: float | None = None
    zone: Zone | None = None
    label: str | None = None
    """`start`, `end`, or `instant` for samples that each stand for the time around them."""
    shift_s: float = 0.0
    """From a row's stamp to the instant that it was sampled."""
    typical: bool = False
    lacks_last_step: bool = False
    legends: dict[str, str] = field(default_factory=dict)

    def number(self, key: str) -> float | None:
        """The number that follows a key, as in `Slope: 35 deg.` or `"lat": "51.5"`."""
        pattern = re.compile(rf"(?<![\w-])(?:{key})(?: ?[(\[][^)\]]*[)\]])*[\s:=\"]*{NUMBER}", re.IGNORECASE)
        found = next(filter(None, map(pattern.search, self.lines)), None)
        return float(found[1].replace(",", ".")) if found else None

    def mentions(self, pattern: str) -> bool:
        """Whether any line matches a pattern, in any letter case."""
        return any(re.search(pattern, line, re.IGNORECASE) for line in self.lines)

    def about(self, table: Table, column: str) -> str:
        """A column's name, with what a second header row or a legend adds to it."""
        if column not in self.legends:
            name = re.escape(column)
            pattern = re.compile(rf"^[#\s]*(?:\d+\. )?{name}(?:[:.]| {{2}}| units:)(.*)|\b{name} in (\S+)", re.I)
            found = next(filter(None, map(pattern.search, self.lines)), None)
            self.legends[column] = (found[1] or found[2] or "") if found else ""
        return " ".join(filter(None, (column, table.captions.get(column), self.legends[column].strip())))


def read_metadata(table: Table, local: tzinfo) -> Metadata:
    """Read the place, zone, label and array size from the lines around a table."""
    metadata = Metadata(_lines(table))
    latitude, longitude = metadata.number("lat|latitude"), metadata.number("lon|long|lng|longitude")
    pair = re.search(rf"\blat\w*[, /]+lo?ng?\w*[\s:=]*{NUMBER}[,;/ ]+{NUMBER}", "\n".join(metadata.lines), re.I)
    if pair:
        metadata.place = (float(pair[1].replace(",", ".")), float(pair[2].replace(",", ".")))
    elif latitude is not None and longitude is not None:
        south, west = metadata.mentions(r"\blat\w* \(deg S\)"), metadata.mentions(r"\blon\w* \(deg W\)")
        metadata.place = (-latitude if south else latitude, -longitude if west else longitude)
    metadata.kwp = _array_kwp(metadata.lines)
    metadata.zone = _stated_zone(metadata, local)
    metadata.label = _stated_label(metadata)
    metadata.typical = metadata.mentions(r"\btmy|typical (?:meteorological )?year|pvsyst|meteonorm")
    return metadata


def _lines(table: Table) -> list[str]:
    """The header metadata as text. A row of keys over a row of values becomes a line for each pair."""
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
    pattern = re.compile(rf"(?<![\w-])(?:{key})(?: ?[(\[][^)\]]*[)\]])*[\s:=\"]*{NUMBER}(?: ?\w+)?", re.IGNORECASE)
    for line in lines:
        if (found := pattern.search(line)) and not re.search(r"(?i)batter|inverter|storage|wh\b", line):
            unit = re.search(r"(?<![a-z])([kmg]?)w(?:p|dc|c)?\b", found[0].lower())
            if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", found[1]) and unit and not unit[1]:
                return None
            return float(found[1].replace(",", ".")) * {"": 1e-3, "k": 1, "m": 1e3, "g": 1e6}[unit[1] if unit else "k"]
    return None


def _stated_label(metadata: Metadata) -> str | None:
    step = r"(?:time ?)?(?:interval|period|step|hour)s?"
    of_step = rf" of (?:the |each )?(?:\w+ )?{step}\b"
    patterns = {
        "instant": rf"\b(?:cent(?:er|re)|middle){of_step}",
        "start": rf"\b(?:start|beginning){of_step}|\b{step}[- ](?:beginning|starting)\b",
        "end": rf"\bend{of_step}|\b{step}[- ]ending\b(?!\W*\d)",
    }
    said = [label for label, pattern in patterns.items() if metadata.mentions(pattern)]
    return said[0] if len(said) == 1 else None


def _stated_zone(metadata: Metadata, local: tzinfo) -> Zone | None:
    why = "stated above the table"
    for key, unit_s in (("utc_offset_seconds", 1), (r"(?<!local )time ?zone|tz|utc offset", 3600)):
        if (offset := metadata.number(rf"(?:{key})(?![\s:=]*[-+]?\d+:\d)")) is not None and abs(
            offset * unit_s
        ) <= 50_400:
            return Zone(fixed(offset * unit_s), why)
    if metadata.place and abs(metadata.place[1]) <= 180 and metadata.mentions(r"NASA.POWER"):
        # There LST is local solar time, to the nearest hour, and it is what a download has unless it says UTC.
        solar = not metadata.mentions(r"\bin UTC\b")
        return Zone(fixed(round(metadata.place[1] / 15) * 3600 * solar), "local solar time" if solar else why)
    statement = r"(?:time ?zone|zeitzone|time reference|\b(?:times?|timestamps?|hours?|dates?)\b.*?\b(?:in|are)\b)(.*)"
    for line in metadata.lines:
        if (found := re.search(statement, line[:300], re.IGNORECASE)) and (zone := zone_in(found[1], local, why)):
            return zone
    return None
