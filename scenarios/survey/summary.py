"""What a survey used, dropped and estimated, for people and for scripts."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from radio.path_loss import FITTED_TO_M
from scenarios.errors import show
from scenarios.geo import Floats, positions_m
from scenarios.readers.drive_logs.read import RowStatus
from scenarios.schema.spec import AREA_RADIUS_M
from scenarios.survey.coverage import REACH_M
from scenarios.survey.drive import Drive
from scenarios.survey.estimates import ERROR_DB, Estimate, people_per_link
from scenarios.survey.sites import SAME_MAST_M
from scenarios.survey.town import Town
from scenarios.wording import counted, listed

EXAMPLE_OUTAGE = '[{ start = "06:00", minutes = 720 }]'

_REASONS = {
    RowStatus.OTHER_OPERATOR: ("other_operator", "from another operator"),
    RowStatus.NO_POSITION: ("no_position", "with no position"),
    RowStatus.NO_MAST: ("no_mast", "with no mast"),
    RowStatus.OLDER_NETWORK: ("older_network", "on 3G or 2G"),
    RowStatus.NO_CQI: ("no_cqi", "with no CQI"),
    RowStatus.CQI_OUT_OF_RANGE: ("cqi_out_of_range", "with a CQI outside 1 to 15"),
    RowStatus.GPS_OUTLIER: ("stray_position", "with a GPS outlier"),
}
"""Why a row is dropped: the key in `--json`, and the words."""
_CQI_TABLES = {
    "64qam": "CQI is read from the 64-QAM table. For a 256-QAM network, as 5G often is, add --cqi-table 256qam.",
    "256qam": "CQI is read from the 256-QAM table.",
}


def summary_lines(town: Town) -> Iterator[str]:
    """The summary in sentences, each on one line, so that they are safe as comments."""
    if town.drive:
        yield from _drive_lines(town.drive, town.settings.cqi_table)
    yield (
        f"{counted(len(town.sites), 'site')}, {counted(len(town.areas), 'area')} and "
        f"{counted(len(town.links), 'link')}, on {town.day}."
    )
    if estimated := sum(site.estimated for site in town.sites):
        yield f"Mast positions are ESTIMATES for {estimated:,} of the sites. Give the real ones with --sites."
    if town.equipment and not town.estimate:
        yield from town.equipment.provenance(town.sites)
    if town.estimate:
        yield from _model_lines(town, town.estimate)
        yield from _service_lines(town, town.estimate)
    if town.estimate and town.links and not town.drive:
        yield from _outage_lines(town)


def notes(town: Town) -> Iterator[str]:
    """What the reader of any result should know was estimated or assumed, with the survey's warnings."""
    assert town.estimate
    lines = [line for line in _model_lines(town, town.estimate) if not line.startswith(("Read ", "The list has "))]
    yield f"{lines[0]} Expect an error of about {ERROR_DB:g} dB."
    yield from lines[1:]
    for text in town.warnings:
        for path in (town.settings.sites, town.settings.areas, town.settings.terrain):
            text = text.replace(str(path), path.name) if isinstance(path, Path) else text
        yield text


def _drive_lines(drive: Drive, cqi_table: str) -> Iterator[str]:
    statuses = drive.statuses
    yield (
        f"Used {statuses[RowStatus.USED]:,} of {counted(statuses.total(), 'row')}: "
        f"{counted(len(drive.masts), 'mast')}, mean CQI {drive.mean_cqi:.2f}."
    )
    dropped = [f"{statuses[status]:,} {reason}" for status, (_, reason) in _REASONS.items() if statuses[status]]
    yield f"Dropped {', '.join(dropped) or 'none'}."
    yield f"Rows of one mast at one position count once, which leaves {counted(len(drive.samples), 'sample')}."
    yield _CQI_TABLES[cqi_table]
    if len(drive.days) > 1:
        yield f"The logs run from {min(drive.days)} to {max(drive.days)}. The scenario is for the busiest day."


def _model_lines(town: Town, estimate: Estimate) -> Iterator[str]:
    settings = town.settings
    model = f"the {settings.environment} model of 3GPP TR 38.901, with no terrain"
    if settings.terrain:
        model = f"diffraction over {show(settings.terrain.name)}"
    if settings.offset_db:
        model += (
            f", and every signal {abs(settings.offset_db):g} dB {'weaker' if settings.offset_db < 0 else 'stronger'}"
        )
    which = (
        f"Links of the {counted(len(estimated_areas(town)), 'area')} that the drive missed" if town.drive else "Links"
    )
    yield f"{which} are ESTIMATES, by {model}."
    if not town.drive:
        masts = counted(sum(not site.is_depot for site in (*town.sites, *town.left_out)), "mast")
        line = f"The list has {masts} within {REACH_M / 1000:g} km, taking rows within {SAME_MAST_M:g} m as one."
        yield line + f" Left out, as far from every place: {len(town.left_out):,}." * bool(town.left_out)
    if not town.names_operator:
        yield "ASSUMED: all the masts are one network, since no operator's column was found. --where chooses rows."
    yield from estimate.sectors.provenance()
    if town.equipment:
        yield from town.equipment.provenance(town.sites)
    if depot := town.placeholder:
        yield f"No depot is listed, so UAVs fly from a PLACEHOLDER at {show(depot.placeholder_at)}, with mains power."
    if all(area.people is None for area in town.areas):
        yield "The places have no column population, so each counts as one person."
    if all(area.radius_m == AREA_RADIUS_M for area in town.areas):
        yield f"Each place is a disc of radius {AREA_RADIUS_M:g} m. A column radius_m changes that."
    far = link_lengths_m(town)[[link.measurement is None for link in town.links]] > FITTED_TO_M
    if far.any() and not settings.terrain:
        links = counted(int(far.sum()), "link")
        yield f"The model is fitted up to {FITTED_TO_M / 1000:g} km, and extrapolated for {links}."


def _service_lines(town: Town, estimate: Estimate) -> Iterator[str]:
    better, served, worse = _headcounts(town) @ estimate.served
    yield (
        f"Served: {served:,.0f} of {_people(town, _headcounts(town).sum())}. Signals may be out by over "
        f"{ERROR_DB:g} dB: {better:,.0f} at {ERROR_DB:g} dB better, {worse:,.0f} at {ERROR_DB:g} dB worse."
    )
    if unserved := _by_people(town, ~estimate.served[:, 1]):
        yield f"No service: {listed(unserved)}."
    if marginal := _by_people(town, estimate.served[:, 1] & ~estimate.served[:, 2]):
        yield f"No service at {ERROR_DB:g} dB worse: {'also ' * bool(unserved)}{listed(marginal)}."


def _outage_lines(town: Town) -> Iterator[str]:
    busiest = busiest_site(town)
    stranded = people_stranded(town)
    line = f"The busiest mast is {show(town.sites[busiest].id)}, with {_people(town, people_by_site(town)[busiest])}."
    yield f"{line} Its outage leaves {stranded[busiest]:,.0f} with no other mast in reach."
    if stranded.any():
        critical = int(stranded.argmax())
        yield (
            f"The mast hardest to replace is {show(town.sites[critical].id)}: "
            f"no other would reach {_people(town, stranded[critical])}."
        )


def _headcounts(town: Town) -> Floats:
    return np.array([area.headcount for area in town.areas])


def _people(town: Town, number: float) -> str:
    """Where no population is listed, each place counts as one."""
    if all(area.people is None for area in town.areas):
        return counted(round(number), "place")
    return "1 person" if round(number) == 1 else f"{number:,.0f} people"


def _by_people(town: Town, which: np.ndarray) -> list[str]:
    return [area.id for area in sorted((town.areas[i] for i in np.flatnonzero(which)), key=lambda a: -a.headcount)]


def estimated_areas(town: Town) -> set[int]:
    """The areas that no drive measured."""
    return set(range(len(town.areas))) - {link.area for link in town.links if link.measurement}


def link_lengths_m(town: Town) -> Floats:
    """From each link's mast to the centre of its area."""
    sites_m, areas_m = positions_m(town.sites, town.origin), positions_m(town.areas, town.origin)
    return np.array([np.hypot(*(sites_m[link.site] - areas_m[link.area])) for link in town.links])


def people_by_site(town: Town) -> Floats:
    """The people on each site's cell, with an area's divided evenly among its links."""
    sites = np.array([link.site for link in town.links], dtype=np.int64)
    return np.bincount(sites, people_per_link(town.links, town.areas), len(town.sites)).astype(float)


def busiest_site(town: Town) -> int:
    """The index of the site with the most people."""
    return max((link.site for link in town.links), key=people_by_site(town).__getitem__, default=0)


def people_stranded(town: Town) -> Floats:
    """By site: the people who have no mast in reach once it is dark, with all that hang on it."""
    index, stranded = {site.id: i for i, site in enumerate(town.sites)}, np.zeros(len(town.sites))

    def upstream(name: str | None) -> Iterator[int]:
        while name:
            yield index[name]
            name = town.sites[index[name]].backhaul

    for area, reach in zip(town.areas, town.reach, strict=True):
        if reach:
            stranded[list(set.intersection(*(set(upstream(name)) for name in reach)))] += area.headcount
    return stranded


def example_override(town: Town) -> str:
    """The argument of `--set` that darkens the busiest mast."""
    name = town.sites[busiest_site(town)].id
    quote = "" if re.fullmatch(r"[\w-]+", name) else "'" if '"' in name else '"'
    return f"sites.{quote}{name}{quote}.cell_outages={EXAMPLE_OUTAGE}"


def summary(town: Town) -> dict[str, Any]:
    """The summary that `--json` prints."""
    return {
        **(_drive_summary(town, town.drive) if town.drive else {}),
        "date": town.day.isoformat(),
        "sites": len(town.sites),
        "estimated_sites": sum(site.estimated for site in town.sites),
        "areas": len(town.areas),
        "estimated_areas": len(estimated_areas(town)),
        **(_service_summary(town, town.estimate) if town.estimate else {}),
        "links": [
            {
                "area": town.areas[link.area].id,
                "site": town.sites[link.site].id,
                **(link.measurement._asdict() if link.measurement else {"samples": 0, "rows": 0, "mean_cqi": None}),
                "spectral_efficiency": link.spectral_efficiency,
                "bandwidth_mhz": link.bandwidth_mhz,
                "estimated": link.measurement is None,
            }
            for link in town.links
        ],
    }


def _drive_summary(town: Town, drive: Drive) -> dict[str, Any]:
    samples, site_of_mast = drive.samples, town.site_of_mast
    by_mast = samples.assign(total=samples.cqi * samples.rows).groupby("mast")[["rows", "total"]].sum()
    return {
        "rows_read": drive.statuses.total(),
        "rows_used": drive.statuses[RowStatus.USED],
        "mean_cqi": drive.mean_cqi,
        "cqi_table": town.settings.cqi_table,
        "masts": len(drive.masts),
        "dropped": {key: drive.statuses[status] for status, (key, _) in _REASONS.items()},
        "samples": len(samples),
        "by_mast": [
            {"id": site_of_mast[mast].id, "rows_used": int(rows), "mean_cqi": total / rows}
            for mast, rows, total in by_mast.sort_values("rows", ascending=False, kind="stable").itertuples()
            if mast in site_of_mast
        ],
    }


def _service_summary(town: Town, estimate: Estimate) -> dict[str, Any]:
    better, served, worse = (_headcounts(town) @ estimate.served).tolist()
    return {
        "people": float(_headcounts(town).sum()),
        "people_served": served,
        "people_served_10_db_better": better,
        "people_served_10_db_worse": worse,
        "unserved_areas": _by_people(town, ~estimate.served[:, 1]),
        "busiest_site": town.sites[busiest_site(town)].id if town.links else None,
    }
