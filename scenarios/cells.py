"""A scenario's cells as the arrays of `radio`: their links, whom they can serve, and what they hang on."""

from collections.abc import Sequence

import numpy as np

from radio.air_to_ground import uav_efficiency
from radio.backhaul import Backhaul
from radio.network import Bools, Floats, Network
from radio.service import Service, disc_share
from scenarios.arrays import read_only
from scenarios.errors import InputError
from scenarios.schema.crews import Equipment
from scenarios.schema.spec import Spec

MOST_OVERLAPS = 1_000_000


def build_network(spec: Spec) -> Network:
    """The links between cells and areas, and what a UAV gives each area."""
    index, radio = _site_index(spec), spec.radio
    links = [(a, link) for a, area in enumerate(spec.areas) for link in area.links]
    return Network(
        areas=len(spec.areas),
        sites=len(spec.sites),
        area=read_only(np.array([a for a, _ in links], dtype=np.int64)),
        site=read_only(np.array([index[link.site] for _, link in links], dtype=np.int64)),
        bandwidth_mhz=read_only([link.bandwidth_mhz for _, link in links]),
        spectral_efficiency=read_only([link.spectral_efficiency for _, link in links]),
        overhead=radio.overhead,
        uav_rate_mbps=radio.overhead * radio.uav_bandwidth_mhz * radio.uav_spectral_efficiency,
        cover_rate_mbps=read_only(radio.overhead * radio.uav_bandwidth_mhz * _uav_efficiency(spec)),
        min_mbps=radio.min_mbps,
    )


def build_service(
    spec: Spec,
    network: Network,
    area_xy_m: Floats,
    weight: Floats,
    mbps_per_person: Floats,
    equipment: Sequence[Equipment] = (),
) -> Service:
    """A mast serves the areas that have it in `reach`, or else by a link. A carried cell serves those in its radius.

    After the masts and the UAVs come the cells of each of `equipment` in turn, one for each area.
    """
    index, sites, efficiency = _site_index(spec), len(spec.sites), _uav_efficiency(spec)
    by_link = network.link_serves & np.array([area.reach is None for area in spec.areas])[network.area]
    rows = [
        np.column_stack([network.site, network.area, np.ones(len(by_link)), network.spectral_efficiency])[by_link],
        *(
            [(index[site], a, 1.0, each)]
            for a, area in enumerate(spec.areas)
            for site, each in (area.reach or {}).items()
        ),
    ]
    radio, areas, discs_m = spec.radio, len(spec.areas), np.array([area.radius_m for area in spec.areas])
    bandwidths_mhz = [site.bandwidth_mhz for site in spec.sites] + [radio.uav_bandwidth_mhz] * areas
    carried = [("uav.cell_radius_m", spec.uav.cell_radius_m, network.uav_serves, efficiency)]
    for each in equipment:
        if own := each.cell:
            rate_mbps = radio.overhead * own.bandwidth_mhz * own.spectral_efficiency
            serves, key = np.full(areas, rate_mbps > 0 and rate_mbps >= radio.min_mbps - 1e-9), f"equipment.{each.id}"
            carried.append((f"{key}.cell.radius_m", own.radius_m, serves, np.full(areas, own.spectral_efficiency)))
            bandwidths_mhz += [own.bandwidth_mhz] * areas
    overlaps = 0
    for n, (key, radius_m, serves, efficiency) in enumerate(carried):
        for a in np.flatnonzero(serves).tolist():
            near, shares = np.array([a]), np.ones(1)
            if radius_m is not None:
                distances_m = np.hypot(*(area_xy_m - area_xy_m[a]).T)
                near = np.flatnonzero(distances_m < discs_m + radius_m)
                shares = disc_share(distances_m[near], discs_m[near], radius_m)
            if (overlaps := overlaps + len(near)) > MOST_OVERLAPS:
                raise InputError(
                    f"{spec.name}: {key} is {radius_m:g}, which joins more than the limit of "
                    f"{MOST_OVERLAPS:,} pairs of areas. Lower it, or merge areas."
                )
            rows.append(np.column_stack([np.full(len(near), sites + n * areas + a), near, shares, efficiency[near]]))
    table = np.concatenate(rows)
    table = table[(table[:, 2] > 0) & (table[:, 3] > 0)]
    cell, area, share, spectral_efficiency = table[np.lexsort((table[:, 0], -table[:, 3], table[:, 1]))].T.copy()
    return Service(
        sites=sites,
        cell=read_only(cell.astype(np.int64)),
        area=read_only(area.astype(np.int64)),
        share=read_only(share),
        mhz_per_mbps=read_only(1 / (spec.radio.overhead * np.maximum(spectral_efficiency, 1e-12))),
        bandwidth_mhz=read_only(bandwidths_mhz),
        people=read_only([each.people for each in spec.areas]),
        weight=weight,
        mbps_per_person=mbps_per_person,
    )


def build_backhaul(spec: Spec, site_xy_m: Floats, area_xy_m: Floats, cut: Bools) -> Backhaul:
    """A UAV can hang on a site within `backhaul_m` of its area's centre, but not on a depot."""
    index, uav_masts = _site_index(spec), None
    if spec.uav.backhaul_m is not None:
        is_mast = np.array([site.bandwidth_mhz > 0 for site in spec.sites])
        near = [np.hypot(*(site_xy_m - xy_m).T) <= spec.uav.backhaul_m + 1e-9 for xy_m in area_xy_m]
        uav_masts = read_only(is_mast & np.array(near))
    hangs_on = np.array([-1 if site.backhaul is None else index[site.backhaul] for site in spec.sites])
    return Backhaul(read_only(hangs_on), read_only(cut), uav_masts)


def _site_index(spec: Spec) -> dict[str, int]:
    return {site.id: index for index, site in enumerate(spec.sites)}


def _uav_efficiency(spec: Spec) -> Floats:
    """[area]: its own figure, or else the channel's at the UAVs' altitude, or else the radio's."""
    radio = spec.radio
    general: Floats | float = radio.uav_spectral_efficiency
    if radio.channel:
        general = uav_efficiency(
            radius_m=np.array([area.radius_m for area in spec.areas]),
            altitude_m=spec.uav.altitude_m,
            bandwidth_mhz=radio.uav_bandwidth_mhz,
            **dict(radio.channel),
        )
    own = np.array([area.uav_spectral_efficiency for area in spec.areas], dtype=float)
    return np.where(np.isnan(own), general, own)
