"""A town whose links are known, and logs of a drive through it."""

import csv
import warnings
from math import atan2, hypot, pi
from pathlib import Path

from pyproj import Geod
from typer.testing import CliRunner

from hovercell.cli.app import app
from scenarios.survey.run import survey
from scenarios.survey.settings import Settings
from scenarios.survey.summary import summary

CENTRE = (51.9, -8.47)
HEADER = ("Timestamp", "Longitude", "Latitude", "Node", "CQI")
STAMP = "2024.05.17_10.11.12"

MASTS = {"101": (-900, 700), "202": (1400, -600)}
AREAS = {"west": (-1000, 0), "middle": (0, 0), "east": (1000, 0)}
CQI = {("west", "101"): (3, 4, 5), ("middle", "101"): (9, 10), ("middle", "202"): (7, 7, 7), ("east", "202"): (12, 15)}


def degrees(x_m, y_m, centre=CENTRE):
    """Latitude and longitude, by a geodesic and not by the projection under test."""
    longitude, latitude, _ = Geod(ellps="WGS84").fwd(centre[1], centre[0], atan2(x_m, y_m) * 180 / pi, hypot(x_m, y_m))
    return round(latitude, 7), round(longitude, 7)


def row(x_m, y_m, mast, cqi, centre=CENTRE):
    latitude, longitude = degrees(x_m, y_m, centre)
    return [STAMP, longitude, latitude, mast, cqi]


def drive(centre=CENTRE):
    """30 rows with a mean CQI of 7.9: each link's CQIs three times over, at distinct positions in its area."""
    return [
        row(AREAS[area][0] + 30 * i - 100, AREAS[area][1] + (40 if mast == "101" else -40), mast, cqi, centre)
        for (area, mast), values in CQI.items()
        for i, cqi in enumerate(values * 3)
    ]


def write(path, rows, header=HEADER, separator=",", encoding="utf-8"):
    with Path(path).open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows([header, *rows])
    return Path(path)


def write_places(path, places, centre=CENTRE):
    return write(path, [(name, *degrees(*xy, centre)) for name, xy in places.items()], ("id", "latitude", "longitude"))


def surveyed(*logs, timezone="Europe/Dublin", **settings):
    """The town, and the text of the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        town = survey(logs, Settings(timezone, **settings))
    return town, "\n".join(str(warning.message) for warning in caught)


def figures(*logs, **settings):
    return summary(surveyed(*logs, **settings)[0])


def totals(*logs, **settings):
    found = figures(*logs, **settings)
    return found["rows_used"], round(found["mean_cqi"], 4), found["masts"]


TOTALS = (30, 7.9, 2)


def write_list(path, places):
    """Each place is (x_m, y_m), or that and a dict of other columns. A name may come again after a `#`."""
    rows = [
        {
            "name": name.partition("#")[0],
            **dict(zip(("lat", "lon"), degrees(*place[:2]), strict=True)),
            **dict(*place[2:]),
        }
        for name, place in places.items()
    ]
    header = list(dict.fromkeys(key for each in rows for key in each))
    return write(path, [[each.get(key, "") for key in header] for each in rows], header)


def from_lists(masts, places, **settings):
    """The town, and the text of the warnings."""
    return surveyed(sites=write_list("masts.csv", masts), areas=write_list("places.csv", places), **settings)


def efficiencies(town):
    return {(town.areas[link.area].id, town.sites[link.site].id): link.spectral_efficiency for link in town.links}


FLAGS = ("--timezone", "Europe/Dublin", "--out", "town.toml")


def command(*arguments):
    return CliRunner().invoke(app, ["survey", *FLAGS, *map(str, arguments)], catch_exceptions=False)
