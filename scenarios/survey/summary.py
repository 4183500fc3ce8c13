"""What a survey used and what it dropped, for people and for scripts."""

from collections.abc import Iterator
from typing import Any

from scenarios.readers.drive_logs.read import RowStatus
from scenarios.survey.town import Town
from scenarios.wording import counted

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
    drive, statuses = town.drive, town.drive.statuses
    yield (
        f"Used {statuses[RowStatus.USED]:,} of {counted(statuses.total(), 'row')}: "
        f"{counted(len(drive.masts), 'mast')}, mean CQI {drive.mean_cqi:.2f}."
    )
    dropped = [f"{statuses[status]:,} {reason}" for status, (_, reason) in _REASONS.items() if statuses[status]]
    yield f"Dropped {', '.join(dropped) or 'none'}."
    yield f"Rows of one mast at one position count once, which leaves {counted(len(drive.samples), 'sample')}."
    yield _CQI_TABLES[town.settings.cqi_table]
    if len(drive.days) > 1:
        yield f"The logs run from {min(drive.days)} to {max(drive.days)}. The scenario is for the busiest day."
    yield (
        f"{counted(len(town.sites), 'site')}, {counted(len(town.areas), 'area')} and "
        f"{counted(len(town.links), 'link')}, on {town.day}."
    )
    if estimated := sum(site.estimated for site in town.sites):
        yield f"Mast positions are ESTIMATES for {estimated:,} of the sites. Give the real ones with --sites."


def summary(town: Town) -> dict[str, Any]:
    """The summary that `--json` prints."""
    drive, site_of_mast = town.drive, town.site_of_mast
    by_mast = (
        drive.samples.assign(total=drive.samples.cqi * drive.samples.rows).groupby("mast")[["rows", "total"]].sum()
    )
    return {
        "rows_read": drive.statuses.total(),
        "rows_used": drive.statuses[RowStatus.USED],
        "mean_cqi": drive.mean_cqi,
        "cqi_table": town.settings.cqi_table,
        "masts": len(drive.masts),
        "dropped": {key: drive.statuses[status] for status, (key, _) in _REASONS.items()},
        "samples": len(drive.samples),
        "date": town.day.isoformat(),
        "sites": len(town.sites),
        "estimated_sites": sum(site.estimated for site in town.sites),
        "areas": len(town.areas),
        "by_mast": [
            {"id": site_of_mast[mast].id, "rows_used": int(rows), "mean_cqi": total / rows}
            for mast, rows, total in by_mast.sort_values("rows", ascending=False, kind="stable").itertuples()
            if mast in site_of_mast
        ],
        "links": [
            {
                "area": town.areas[link.area].id,
                "site": site_of_mast[link.mast].id,
                "samples": link.samples,
                "rows": link.rows,
                "mean_cqi": link.mean_cqi,
                "spectral_efficiency": link.spectral_efficiency,
                "bandwidth_mhz": link.bandwidth_mhz,
            }
            for link in town.links
        ],
    }
