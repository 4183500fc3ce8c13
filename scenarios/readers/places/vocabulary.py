"""The names and units under which registers, gazetteers and people give the figures of masts and places."""

import re
from dataclasses import replace

import numpy as np

from scenarios.readers.places.columns import MAST
from scenarios.readers.places.quantities import Conversion, Quantity
from scenarios.schema.fields import LARGEST

# Beside an `id`, a column called `site` or `mast` is likelier to hold a name for people.
MAST_ID = ("node", "enb", "enodeb", *(name for name in MAST if name.endswith(("id", "hex"))), "id", *MAST, "name")
MAST_LABEL = (
    *(*MAST_ID, "site code", "site ref", "site no", "site number", "station id", "station name", "station", "opref"),
    *("num estacao", "nom", "nombre", "nome", "standort", "location", "location name", "call sign", "ref", "label"),
    "address",
)
"""What may name a mast that need not be matched with a log."""
PLACE_NAME = (
    *("name", "place name", "area name", "place", "town", "village", "settlement", "locality", "community", "city"),
    *(f"{kind} name" for kind in ("town", "village", "settlement", "locality", "community", "city", "feature", "geo")),
    *("geographical name", "name en", "ascii name", "nom", "nombre", "nome", "naam", "nazwa", "ort", "ortsname"),
    *("commune", "comune", "gemeinde", "municipality", "municipio", "localidad", "label", "title", "area", "location"),
)
PLACE_ID = ("id", "area id")
MAST_SHEET = ("masts", "sites", "towers", "cells", "sectors", "antennas", "stations", "transmitters")
PLACE_SHEET = ("places", "areas", "towns", "villages", "settlements", "communities", "localities", "gazetteers")
OPERATOR = (
    *("operator", "operator name", "network operator", "mno", "short company", "carrier", "provider", "licensee"),
    *("licensee name", "licence holder", "company", "company name", "operateur", "operador", "operadora", "operatore"),
    *("betreiber", "netzbetreiber", "exploitant", "network", "plmn", "mcc mnc", "mnc", "net", "owner"),
)
COUNTRY_CODE, NETWORK_CODE = ("mcc", "mobile country code"), ("mnc", "net", "mobile network code")

DOUBTFUL_MASTS = {
    "be out of service": (
        r"(planned|proposed|future|pending|under construction|construction|not built|decommissioned|dismantled|removed"
        r"|demolished|retired|cancell?ed|expired|revoked|terminated|withdrawn|inactive|disused|abandoned|closed"
        r"|off ?air|offline|out of service|not in service|geplant|stillgelegt|projet|hors service|inativ[oa])( \w+)?"
    ),
    "be no 4G or 5G cell": r"(gsm|umts|w?cdma|[23] ?g|gsm r|tetra|fm|dab|dvb t2?|tv|broadcast\w*|wi ?fi)( ?\d+)?",
    "be no macro cell": r"(indoor|in building|tunnel|repeater|(femto|pico|micro) ?(cell)?|small cell)",
}
DOUBTFUL_PLACES = {
    "count the people of other rows again": (
        r"country|nation|state|province|region|county|district|parish|municipality|island|archipelago|suburb"
        r"|neighbou?rhood|quarter|borough|admin\w*( \w+)?|adm ?\d|(sub)?total"
    ),
    "be uninhabited": r"abandoned|historical|destroyed|uninhabited|planned|proposed",
}
"""What a row may be, by the words in a column of categories."""

ROLE = ("device type", "tx rx", "station function", "function", "mode")
"""Some registers list each receiver as a row of its own."""

DIPOLE_GAIN_DB = 2.15
"""ERP is stated against a half-wave dipole, and EIRP against an isotropic antenna."""

_LENGTHS: dict[str, Conversion] = {
    **{"m": 1, "ft": 0.3048, "km": 1000, "mi": 1609.344},
    **dict.fromkeys(("metre", "metres", "meter", "meters", "metros", "metri", "mtr", "mtrs", "mts"), 1),
    **dict.fromkeys(("feet", "foot", "pieds"), 0.3048),
    **dict.fromkeys(("kilometres", "kilometers"), 1000),
    **{"mile": 1609.344, "miles": 1609.344, "yd": 0.9144, "yards": 0.9144, "cm": 0.01},
}
_FREQUENCIES: dict[str, Conversion] = {"MHz": 1, "GHz": 1e3, "kHz": 1e-3, "Hz": 1e-6}
_ANGLES: dict[str, Conversion] = {"degrees": 1, "rad": 180 / np.pi, "deg": 1, "degree": 1, "radians": 180 / np.pi}
_POWERS: dict[str, Conversion] = {
    "dBm": 1,
    "W": lambda w: 10 * np.log10(w) + 30,
    "dBW": lambda dbw: dbw + 30,
    "kW": lambda kw: 10 * np.log10(kw) + 60,
    "mW": lambda mw: 10 * np.log10(mw),
    "dBk": lambda dbk: dbk + 60,
}
_POWERS |= {"watt": _POWERS["W"], "watts": _POWERS["W"]}
_POWERS |= {
    unit: to_dbm for name, to_dbm in _POWERS.items() for kind in ("EIRP", "ERP") for unit in (name + kind, kind + name)
}

# fmt: off
_DOWNLINK_MHZ_BY_BAND = {
    1: 2140, 2: 1960, 3: 1842, 4: 2132, 5: 881, 7: 2655, 8: 942, 12: 737, 13: 751, 14: 763, 17: 740, 18: 867, 19: 882,
    20: 806, 25: 1962, 26: 876, 28: 780, 29: 722, 30: 2355, 31: 465, 32: 1474, 38: 2595, 39: 1900, 40: 2350, 41: 2593,
    42: 3500, 43: 3700, 48: 3625, 66: 2155, 71: 634, 72: 463, 77: 3750, 78: 3550, 79: 4700,
    257: 28000, 258: 25875, 260: 38500, 261: 27925,
}
"""The middle of the downlink of 3GPP's commoner bands."""
# fmt: on
_COMPASS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_LIST_MARK = r"\s*[/;|+&]\s*|,\s+"


def frequencies(cell: str) -> list[str]:
    """The frequencies or bands in a cell such as `800/1800` or `B20, B3`."""
    is_number = re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+)?\D*|\d[\d.'’\s]*,\d+\D*", cell)
    return list(filter(None, re.split(_LIST_MARK if is_number else f"{_LIST_MARK}|,", cell)))


def azimuths(cell: str) -> list[str]:
    """The azimuths in a cell such as `0/120/240` or `120,240`. `120,5` is one."""
    is_number = re.fullmatch(r"\d+,(\d\d?|[04-9]\d\d|\d{4,})\D*", cell)
    return list(filter(None, re.split(_LIST_MARK if is_number else f"{_LIST_MARK}|,", cell)))


def _frequency(text: str) -> str:
    """`LTE 800` is 800 MHz, `791-801` is its middle, and `B20` or `n78` is a band."""
    text = re.sub(r"(?i)^(?:[2-5]G\b|LTE|GSM|UMTS|DCS|PCS|AWS|NR|[LUGN](?=\d{3}0\b|\d[05]0\b))[-_ ]?(?=.)", "", text)
    if (band := re.fullmatch(r"(?i)(?:band|b|n) ?(\d+)(?: ?\(.*\))?", text)) and int(band[1]) in _DOWNLINK_MHZ_BY_BAND:
        return f"{_DOWNLINK_MHZ_BY_BAND[int(band[1])]} MHz"
    if span := re.fullmatch(r"(\d+(?:\.\d+)?) ?[-–] ?(\d+(?:\.\d+)?)(\D*)", text):
        return f"{(float(span[1]) + float(span[2])) / 2:.4f}{span[3]}"
    return text


def _azimuth(text: str) -> str:
    if re.fullmatch(r"omni.*|nd|non.?dir.*|all|-1(\.0)?", text.casefold()):
        return ""
    point = re.sub(r"ORTH|OUTH|AST|EST|[- ]", "", text.upper())
    return str(22.5 * _COMPASS.index(point)) if point in _COMPASS else text


_ANTENNA, _STRUCTURE = "(?:ant|antenn?a|antenne|antennen|aerial)", "(?:structure?|stuct|mast|tower|support|pole|site)"
_HEIGHT = "(?:height|ht|hgt|hauteur|hohe|hoehe|altura|altezza|hoogte|wysokosc)"
_POWER = "(?:power|pwr|puissance|potencia|potenza|(?:sende)?leistung|vermogen)"
_TILT = "(?:down)?tilt"
_BEAMWIDTH = "(?:(?:halfpower|3db)?beamwidth|hpbw|ouverture|apertura|o?e?ffnungswinkel|angulo(?:de)?meiapotencia)"
_SIDEWAYS, _UPWARDS = "(?:h|hor|horiz|horizontale?|az|azimuth)", "(?:v|ver|vert|verticale?|el|elevation)"

HEIGHT = Quantity(
    "height_m",
    (
        f"{_ANTENNA}{_HEIGHT}|{_HEIGHT}(?:of|de)?{_ANTENNA}|rad(?:iation)?cent(?:er|re)",
        f"{_HEIGHT}|agl",
        f"(?:overall)?{_STRUCTURE}{_HEIGHT}|{_HEIGHT}(?:of)?{_STRUCTURE}|overallheight",
    ),
    (0, 1000),
    _LENGTHS,
    stem=rf"{_HEIGHT}\b",
    usual=(0, 70),
    zero_is_missing=True,
)
GROUND = Quantity(
    "ground_m",
    (
        "ground(?:level|height|elev|elevation|altitude)?(?:a?m?sl)?|site(?:elev|elevation|altitude)(?:a?m?sl)?",
        "(?:elevation|elev|ele|altitude|alt|dem)(?:a?m?sl)?",
    ),
    (-500, 9000),
    _LENGTHS | {"m amsl": 1, "m asl": 1, "ft amsl": 0.3048, "ft asl": 0.3048},
    respell=lambda text: "" if re.fullmatch(r"-(9999|32768)(\.0*)?", text) else text,
)
FREQUENCY = Quantity(
    "frequency_mhz",
    ("freq|frequency|frequence|frequenz|frecuencia|frequenza|frequencia|frequentie|frequencies|carrier(?=[mg]hz)"
     "|f(?=$|tx|dl|(?:in)?[kmg]hz)",),
    (30, 100_000),
    _FREQUENCIES,
    bare_units=tuple(_FREQUENCIES),
    stem=r"\bfreq(?!\w* ?band)",
    respell=_frequency,
    zero_is_missing=True,
)  # fmt: skip
BAND = replace(
    FREQUENCY,
    names=("(?:freq|frequency|lte|nr)?(?:bands?|bande|banda|pasmo)",),
    stem=None,
    respell=lambda text: _frequency(f"B{text}" if re.fullmatch(r"[1-9]\d?", text) else text),
)
BANDWIDTH = Quantity(
    "bandwidth_mhz",
    ("bandwidth|bw|bandbreite|(?<=channel)width",),
    (0, 400),
    _FREQUENCIES,
    bare_units=("MHz", "kHz", "Hz"),
    stem=r"\bband ?w",
)
EIRP = Quantity(
    "eirp_dbm",
    (f"(?:eirp|pire)(?:{_POWER})?|radiated{_POWER}",),
    (-30, 100),
    _POWERS,
    stem=r"^(?!.*power).*\beirp\b",
    likely=(30, 85),
    zero_is_missing=True,
)
ERP = replace(EIRP, names=(f"erp(?:{_POWER})?|effectiveradiated{_POWER}",), stem=r"^(?!.*power).*\berp\b")
POWER = replace(
    EIRP,
    names=(f"(?:output|rf)?{_POWER}(?:output|ei?rp|transmiss?or|emetteur)?",),
    stem=rf"(?<!meia )(?<!half ){_POWER}\b",
)
GAIN = Quantity(
    "gain_dbi",
    (f"{_ANTENNA}?(?:gain|gewinn|ganho|ganancia|guadagno){_ANTENNA}?",),
    (-10, 60),
    {"dBi": 1, "dBd": lambda dbd: dbd + DIPOLE_GAIN_DB, "dB": 1},
)
FEEDER_LOSS = Quantity("feeder_loss_db", ("(?:line|feeder|cable)loss",), (0, 40), {"dB": 1})
AZIMUTH = Quantity(
    "azimuth_deg",
    (f"{_ANTENNA}?(?:azimuths?|azimute?|azymut|azim|azi|az|bearing|direction|orientation|hauptstrahlrichtung)",),
    (-180, 360),
    _ANGLES,
    stem=r"\bazim",
    respell=_azimuth,
)
BEAMWIDTH = Quantity(
    "beamwidth_deg",
    (f"{_ANTENNA}?{_SIDEWAYS}?{_BEAMWIDTH}{_SIDEWAYS}?{_ANTENNA}?|hbw",),
    (1, 360),
    _ANGLES,
    stem=r"^(?!.*\b(v|vert\w*|el|elev\w*)\b).*\bbeam ?w",
    respell=lambda text: "360" if text.casefold().startswith("omni") else text,
    zero_is_missing=True,
)
VERTICAL_BEAMWIDTH = replace(
    BEAMWIDTH,
    key="vertical_beamwidth_deg",
    names=(f"{_ANTENNA}?(?:{_UPWARDS}{_BEAMWIDTH}|{_BEAMWIDTH}{_UPWARDS})|vbw",),
    stem=None,
)
TILT = Quantity("tilt_deg", (f"{_ANTENNA}?{_TILT}(?:angle)?",), (-90, 90), _ANGLES)
MECHANICAL_TILT = replace(TILT, names=(f"(?:m|mech|mechanical){_TILT}|{_TILT}(?:m|mech|mechanical)",))
ELECTRICAL_TILT = replace(TILT, names=(f"(?:e|el|elec|electrical){_TILT}|{_TILT}(?:e|el|elec|electrical)",))
ELEVATION_ANGLE = replace(TILT, names=(f"{_ANTENNA}?elev(?:ation)?(?:angle|(?=deg))|angulo(?:de)?elevac(?:ao|ion)",))

PANELS = Quantity(
    "pv_kwp",
    ("pv|panels?|solar(?=k?wp)|(?=kwp)",),
    (0, LARGEST),
    {"kWp": 1, "Wp": 1e-3, "kW": 1, "W": 1e-3},
)
TERRITORY = Quantity(
    "territory_km2", ("territory",), (0.001, LARGEST), {"km2": 1, "ha": 0.01, "m2": 1e-6, "sq km": 1}, stem=r"\bterri"
)
PADS = Quantity("pads", ("pads",), (0, 100_000), is_count=True)

PEOPLE = Quantity(
    "population",
    ("people|population|pop|inhabitants|residents|persons|einwohner(?:zahl)?|poblacion|habitante?s|popolazione"
     "|abitanti|populacao|inwoners|ludnosc",),
    (0, LARGEST),
    {"people": 1, "thousands": 1e3, "k": 1e3, "millions": 1e6, "persons": 1, "hundreds": 100, "ten thousands": 1e4}
    | dict.fromkeys(("thousand", "thous", "ths", "tsd", "tausend", "milliers", "miles", "mil", "migliaia", "tys"), 1e3)
    | dict.fromkeys(("million", "mn", "mio", "mln", "millionen", "millones"), 1e6),
    stem=r"\bpop(ul|\b)|\b(people|inhabitants|residents)\b",
    is_count=True,
)  # fmt: skip
RADIUS = Quantity(
    "radius_m",
    ("radius|rayon|raggio|raio",),
    (10, 50_000),
    {"m": 1, "km": 1000} | _LENGTHS,
    bare_units=("m", "km"),
    stem=r"\bradius",
    usual=(50, 50_000),
)
WEIGHT = Quantity("weight", ("weight",), (0, LARGEST), stem=r"^weigh")
