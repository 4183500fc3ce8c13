"""Each site's power and backhaul: as listed, with typical figures for the rest."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from radio.network import Bools, Ints
from scenarios.errors import InputError, show
from scenarios.readers.places import equipment as known
from scenarios.readers.places.quantities import read_quantity
from scenarios.readers.places.read import PlaceList
from scenarios.survey.sites import Site, figures_by_site
from scenarios.wording import counted, listed

LOAD_KW = 1.3
BATTERY_KWH = 8.0
BATTERY_EFFICIENCY = 0.85
GENERATOR_KW = 5.0
TANK_HOURS = 24.0

_QUANTITIES = (known.LOAD, known.BATTERY, known.GENERATOR, known.TANK)


@dataclass(frozen=True)
class Equipment:
    """What a list says of its sites' power."""

    listed: pd.DataFrame
    """By site id, with NaN where it does not say. A battery or a tank may be under `battery_h` or `tank_h`."""
    columns: dict[str, list[str]]
    """The list's own columns from which each figure came."""
    units: set[str]

    def provenance(self, sites: Sequence[Site]) -> Iterator[str]:
        """Sentences that say what was read, and what was assumed of these sites."""
        if self.columns:
            yield f"Read {'; '.join(f'{key} from {listed(columns)}' for key, columns in self.columns.items())}."
        masts = [site for site in sites if site.load_kw is not None and not site.is_depot]
        rows = self.listed.reindex([site.id for site in masts]).isna()
        has_generator = np.array([bool(site.generator_kw) for site in masts], dtype=bool)
        lacking = {
            f"a load of {LOAD_KW:g} kW": rows.load_kw,
            f"a battery of {BATTERY_KWH:g} kWh": rows.battery_kwh & rows.battery_h,
            "no generator": rows.generator_kw & ~has_generator,
            f"a generator of {GENERATOR_KW:g} kW, or twice the load": rows.generator_kw & has_generator,
            f"fuel for {TANK_HOURS:g} hours": rows.tank_kwh & rows.tank_h & has_generator,
        }
        assumed = [
            words + f" ({where.sum():,} of {counted(len(masts), 'mast')})" * (not where.all())
            for words, where in lacking.items()
            if where.any()
        ]
        assumed += ["a backhaul line of its own"] * (not any(site.backhaul for site in sites))
        assumed += [f"{known.BATTERY_V:g} V batteries"] * ("ah" in self.units)
        assumed += [f"{known.KWH_PER_LITRE:g} kWh from a litre of fuel"] * bool(self.units & known.VOLUMES.keys())
        if assumed:
            yield f"ASSUMED at each mast: {', '.join(assumed)}."


def read_equipment(masts: PlaceList, site_of_row: Ints, ids: Sequence[str]) -> Equipment:
    """The figures of each site, whose `ids` are in the order of their numbers."""
    readings = {quantity.key: read_quantity(masts.table, quantity) for quantity in _QUANTITIES}
    rows = pd.DataFrame({key: reading.values for key, reading in readings.items()})
    for key in ("battery_kwh", "tank_kwh"):
        in_hours = np.isin(readings[key].units, list(known.HOURS))
        rows[key.replace("kwh", "h")], rows[key] = rows[key].where(in_hours), rows[key].mask(in_hours)
    units = readings["generator_kw"].units
    ticked = rows.generator_kw.dropna().isin((0, 1)).all() & (units == "")
    unsized = (rows.generator_kw > 0) & ((units == "yes") | ticked)
    rows["has_generator"] = (rows.generator_kw > 0).astype(float).where(rows.generator_kw.notna())
    rows["generator_kw"] = rows.generator_kw.mask(unsized)
    bare_tank = np.isfinite(readings["tank_kwh"].values) & (readings["tank_kwh"].units == "")
    return Equipment(
        figures_by_site(masts, site_of_row, rows).set_axis(list(ids)),
        {key: reading.columns for key, reading in readings.items() if reading.columns},
        {unit for reading in readings.values() for unit in reading.units} | ({"litres"} if bare_tank.any() else set()),
    )


def equipped(site: Site, equipment: Equipment) -> Site:
    """The site with its load, battery and generator. A depot has only what is listed."""
    row = equipment.listed.reindex([site.id]).iloc[0].dropna()
    load_kw = row.get("load_kw", 0.0 if site.is_depot else LOAD_KW)
    battery_kwh = row.get("battery_kwh", 0.0 if site.is_depot else BATTERY_KWH)
    if "battery_h" in row and "battery_kwh" not in row:
        battery_kwh = row["battery_h"] * load_kw / math.sqrt(BATTERY_EFFICIENCY)
    has_generator = row.get("has_generator", row.get("tank_kwh", row.get("tank_h", 0)))
    generator_kw = row.get("generator_kw", max(GENERATOR_KW, 2 * load_kw) if has_generator else 0.0)
    tank_kwh = row.get("tank_kwh", row.get("tank_h", TANK_HOURS) * (generator_kw if site.is_depot else load_kw))
    return replace(site, load_kw=load_kw, battery_kwh=battery_kwh, generator_kw=generator_kw, tank_kwh=tank_kwh)


def with_backhaul(sites: Sequence[Site], parents: Ints) -> list[Site]:
    """The sites, each naming the one that it hangs on."""
    return [replace(site, backhaul=sites[up].id) if up >= 0 else site for site, up in zip(sites, parents, strict=True)]


def with_upstream(kept: Bools, parents: Ints) -> Bools:
    """`kept`, and all that those hang on. `parents` has each one's index, or -1."""
    kept = kept.copy()
    while (missing := kept & (parents >= 0) & ~kept[parents]).any():
        kept[parents[missing]] = True
    return kept


def backhaul_sites(masts: PlaceList, site_of_row: Ints, parent_rows: Ints, ids: Sequence[str]) -> Ints:
    """For each site, the one that it hangs on, or -1. A row that names its own mast has a line of its own."""
    parents, rows = np.full(len(ids), -1), dict[int, int]()
    for row in np.flatnonzero(parent_rows >= 0).tolist():
        site, parent = site_of_row[row], site_of_row[parent_rows[row]]
        if parent != site and parents[site] not in (-1, parent):
            raise InputError(
                f"{masts.records[row].where}: {show(ids[site])} hangs on {show(ids[parent])}, but by an earlier row "
                f"on {show(ids[parents[site]])}. Keep the one that carries its traffic."
            )
        if parent != site:
            parents[site], rows[site] = parent, row
    followed: set[int] = set()
    for start in rows:
        chain, site = dict[int, None](), start
        while site >= 0 and site not in followed:
            followed.add(site)
            chain[site], site = None, parents[site]
        if site in chain:
            loop = [ids[each] for each in list(chain)[list(chain).index(site) :]]
            raise InputError(
                f"{masts.records[rows[site]].where}: the backhaul of {listed(loop)} makes a loop, which never reaches "
                "the network. Leave it empty at the mast that has a line of its own."
            )
    return parents
