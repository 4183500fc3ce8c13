"""Colours and text handling that all figures share.

The colours are Okabe and Ito's and Paul Tol's, which were chosen for readers with colour blindness.
"""

import zlib

ORANGE, SKY, GREEN, YELLOW = "#E69F00", "#56B4E9", "#009E73", "#F0E442"
BLUE, VERMILION, PURPLE = "#0072B2", "#D55E00", "#CC79A7"
WINE = "#882255"
INK, GREY, PALE = "#1F2933", "#6B7280", "#E5E7EB"

ACTION_COLOURS = {"STAY": PALE, "REC": ORANGE, "MOV": SKY, "COV": BLUE}
ACTION_WORDS = {"STAY": "parked", "REC": "charging", "MOV": "flying", "COV": "covering"}
SERVICE_COLOURS = {"mast": PALE, "UAV": BLUE, "no service": VERMILION}
SERVICE_COLOURS |= {"most without": "#E8975A", "some without": "#F6D3B5"}
CAUSE_COLOURS = {"power": VERMILION, "backhaul": PURPLE, "damage": "#332288", "full_cell": "#F0C24B"}
CAUSE_COLOURS |= {"out_of_reach": "#98A1AE", "": VERMILION}

_BUILT_IN = {
    "nc": ("NC", GREY, "s"),
    "mc-nes": ("MC-NES", ORANGE, "^"),
    "bbsr": ("BBSR", BLUE, "o"),
    "triage": ("Triage", PURPLE, "P"),
    "jmate": ("J-MATE", GREEN, "D"),
    "jmate-without-uavs": ("J-MATE without UAVs", "#8FD1BD", "d"),
}
_OTHER_COLOURS = (VERMILION, PURPLE, SKY, "#332288", WINE, "#999933")
_OTHER_MARKERS = "vPX<>"


def _look(planner: str) -> tuple[str, str, str]:
    built_in = {spelling: look for name, look in _BUILT_IN.items() for spelling in (name, look[0])}
    rest, colour = divmod(zlib.crc32(planner.encode(errors="replace")), len(_OTHER_COLOURS))
    return built_in.get(planner) or (planner, _OTHER_COLOURS[colour], _OTHER_MARKERS[rest % len(_OTHER_MARKERS)])


def planner_title(name: str) -> str:
    """A built-in planner's name as the paper prints it; any other as typed."""
    return _look(name)[0]


def planner_colour(name: str) -> str:
    """The colour of a planner. It depends on the name alone, so it is the same in every figure and report."""
    return _look(name)[1]


def planner_marker(name: str) -> str:
    """The marker of a planner, which also depends on the name alone."""
    return _look(name)[2]


def literal(text: object) -> str:
    """Text that matplotlib shows as typed, without reading `$x_1$` as mathematics."""
    escaped = str(text).replace("$", r"\$")
    # A legend drops a label that starts with an underscore.
    return "\N{ZERO WIDTH SPACE}" + escaped if escaped.startswith("_") else escaped


def short(text: object, width: int = 24) -> str:
    """`literal`, cut in the middle where a long name would squeeze its figure."""
    line = str(text).replace("\n", " ")
    half = (width - 1) // 2
    return literal(line if len(line) <= width else f"{line[:half]}…{line[-half:]}")


def with_unit(label: str, unit: str | None) -> str:
    """A label with its unit in brackets, if it has one."""
    return f"{label} ({unit})" if unit else label
