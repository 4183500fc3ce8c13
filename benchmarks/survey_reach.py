"""`survey`'s `reach` against an exact SINR on random sets of live masts: a mean error of at most 6% of the people.

    python benchmarks/survey_reach.py [MASTS PLACES OPERATOR ZONE]

It surveys a made-up island and a made-up town, and any lists that are given. Between 15% and 75% of the masts are live.
The simulator counts the people served by `reach`. The exact count works out every SINR again from the live masts
alone, and serves the most people that the cells can carry. It does so by place, where a mast serves all of a place
at its mean efficiency, as `reach` has it; and by point, where each part of a place has its own efficiency.
"""

import sys
import tempfile
import tomllib
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from islands import CENTRE, layout
from scipy.optimize import linprog
from scipy.sparse import coo_array, vstack

import hovercell
from scenarios.geo import Floats, positions_m, to_degrees
from scenarios.survey.coverage import Coverage
from scenarios.survey.estimates import DISC, LEAST_EFFICIENCY
from scenarios.survey.run import survey
from scenarios.survey.settings import Settings
from scenarios.survey.town import Town
from scenarios.survey.write import scenario_toml

TARGET, DRAWS = 0.06, 30
OFFSETS_DB = (0, -10)
MHZ_PER_PERSON = 0.001 / 0.64
"""At 1 bit/s/Hz."""


def located(xy_m: Floats, **columns: object) -> pd.DataFrame:
    return pd.DataFrame(dict(zip(("latitude", "longitude"), to_degrees(CENTRE, *xy_m.T), strict=True)) | columns)


def island_lists() -> tuple[pd.DataFrame, pd.DataFrame]:
    places, masts_m, height_m = layout(np.random.default_rng(0))
    return located(masts_m, height_m=height_m), located(places.xy_m, people=places.people, radius_m=places.radius_m)


def town_lists() -> tuple[pd.DataFrame, pd.DataFrame]:
    """About 120,000 people in 49 districts, on 8 km square. Its 25 masts have three sectors, and half a second band."""
    random = np.random.default_rng(0)
    masts_m = (np.indices((5, 5)).reshape(2, -1).T + random.uniform(0.15, 0.85, (25, 2))) * 1600 - 4000
    azimuths = [f"{first}/{first + 120}/{first + 240}" for first in random.integers(0, 120, 25)]
    bands = random.choice(["806", "806/1842"], 25)
    masts = located(masts_m, height_m=random.uniform(20, 35, 25), azimuth=azimuths, tilt=4, frequency_mhz=bands)
    places_m = (np.indices((7, 7)).reshape(2, -1).T - 3) * 8000 / 7
    people = (6500 * np.exp(-np.hypot(*places_m.T) / 3000) * random.lognormal(0, 0.3, 49)).round()
    return masts, located(places_m, people=people, radius_m=570)


def simulated(town: Town, live: np.ndarray) -> Floats:
    """The people served under each set of live masts, which has a slot to itself."""
    tables = tomllib.loads(scenario_toml(town, "town"))
    tables["time"] |= {"slots": len(live), "slot_minutes": 1}
    dark = {site.id: np.flatnonzero(~live[:, i]) for i, site in enumerate(town.sites)}
    for site in tables["sites"]:
        site["cell_outages"] = [{"start": f"00:{slot:02}", "minutes": 1} for slot in dark.get(site["id"], ())]
    areas = hovercell.run(hovercell.load_scenario(tables), "nc").areas
    return areas.groupby("slot").people_served.sum().to_numpy()


def exact(town: Town, live: np.ndarray) -> tuple[float, float]:
    """The people served by place and by point. Masts that the scenario leaves out are dark."""
    whole = town.estimate.coverage
    index = np.hypot(*(positions_m(town.sites, town.origin)[:, None] - whole.sites_m).T).argmin(axis=0)
    sectors = town.estimate.sectors.complete(town.settings.offset_db)
    coverage = Coverage(town.origin, whole.sites_m, sectors[sectors.site.isin(index[live])], whole.environment)
    efficiency = np.zeros((len(town.areas), len(DISC), len(whole.sites_m)))
    for i, (area, centre_m) in enumerate(zip(town.areas, positions_m(town.areas, town.origin), strict=True)):
        if reception := coverage.receive(centre_m, area.radius_m * DISC, area.ground_m):
            sites, found = reception.efficiency()
            efficiency[i][:, sites] = found.T
    efficiency, people = efficiency[..., index], np.array([area.headcount for area in town.areas])
    mean, cell_mhz = efficiency.mean(axis=1), np.array([site.bandwidth_mhz for site in town.sites])
    return (
        most_served(mean * (mean >= LEAST_EFFICIENCY), people, cell_mhz),
        most_served(efficiency.reshape(-1, len(index)), np.repeat(people / len(DISC), len(DISC)), cell_mhz),
    )


def most_served(efficiency: Floats, people: Floats, cell_mhz: Floats) -> float:
    """`efficiency` is [group of people, cell]."""
    group, cell = np.nonzero(efficiency)
    entry = np.arange(len(group))
    rows = [
        coo_array((np.ones(len(group)), (group, entry)), shape=(len(people), len(entry))),
        coo_array((MHZ_PER_PERSON / efficiency[group, cell], (cell, entry)), shape=(len(cell_mhz), len(entry))),
    ]
    return -linprog(-np.ones(len(entry)), vstack(rows), np.r_[people, cell_mhz]).fun if len(entry) else 0.0


def errors(town: Town, draws: int = DRAWS) -> Floats:
    """[draw, by place or by point]: the people served by `reach` less the exact count, as a share of all."""
    random = np.random.default_rng(0)
    counts = np.linspace(0.15, 0.75, draws) * len(town.sites)
    live = np.array([random.permutation(len(town.sites)) < count for count in counts])
    people = sum(area.headcount for area in town.areas)
    return (simulated(town, live)[:, None] - [exact(town, each) for each in live]) / people


def written(lists: tuple[pd.DataFrame, pd.DataFrame], folder: Path, name: str) -> dict[str, Path]:
    paths = {"sites": folder / f"{name}-masts.csv", "areas": folder / f"{name}-places.csv"}
    for table, path in zip(lists, paths.values(), strict=True):
        table.round(6).to_csv(path, index=False)
    return paths


def main() -> None:
    warnings.simplefilter("ignore", hovercell.HovercellWarning)
    with tempfile.TemporaryDirectory() as folder:
        regions = {
            "island": {"timezone": "UTC", **written(island_lists(), Path(folder), "island")},
            "town": {"timezone": "UTC", "environment": "urban", **written(town_lists(), Path(folder), "town")},
        }
        if len(sys.argv) == 5:
            masts, places, operator, zone = sys.argv[1:]
            regions[Path(masts).name] = {
                "timezone": zone,
                "sites": Path(masts),
                "areas": Path(places),
                "operator": operator,
            }
        for name, settings in regions.items():
            for offset_db in OFFSETS_DB:
                found = errors(survey([], Settings(offset_db=offset_db, **settings)))
                mean, bias, worst = np.abs(found).mean(axis=0), found.mean(axis=0), np.abs(found).max(axis=0)
                print(
                    f"{name} at {offset_db} dB, target {TARGET:.0%}: {mean[0]:.1%} by place (bias {bias[0]:+.1%}, "
                    f"worst {worst[0]:.1%}), {'met' if mean[0] <= TARGET else 'missed'}; {mean[1]:.1%} by point "
                    f"(bias {bias[1]:+.1%})",
                    flush=True,
                )


if __name__ == "__main__":
    main()
