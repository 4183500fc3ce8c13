"""Predict the signals that a town's masts give at any points, over flat ground or over terrain."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from radio.antenna import sector_loss_db
from radio.diffraction import CLUTTER_M, PROFILE_STEP_M, PathGeometry, path_geometry, terrain_loss_db
from radio.link_budget import INTERFERER_LOAD, efficiency_from_sinr, milliwatts, noise_mw
from radio.network import Bools, Ints
from radio.path_loss import USER_HEIGHT_M, mean_loss_db
from scenarios.geo import Floats, to_degrees
from scenarios.readers.terrain import Terrain

REACH_M = 50e3
"""The radio horizon of a 150 m mast. No signal counts from further off."""
SAME_CHANNEL_MHZ = 2.5
"""Registers round one channel's frequency in different ways, so frequencies this near count as one."""
MOST_INTERFERERS = 400
"""Of the masts in reach, the nearest this many count."""
CANDIDATES = 16
"""This many of the strongest masts are worked out at every point of a disc, and the rest only at its centre."""
_PATHS_AT_ONCE = 256


@dataclass(frozen=True)
class Reception:
    """What is received at some points. A carrier is one mast on one channel, at the level of its best sector."""

    site: Ints
    """Of each carrier, in rising order."""
    channel: Ints
    signal_mw: Floats
    """[carrier, point]."""
    noise_mw: Floats
    background_mw: Floats
    """By channel: the other masts' signals, as they are at the centre."""
    over_hole: Bools
    """Whether a carrier's paths cross a hole in the terrain."""

    def efficiency(
        self, offset_db: float = 0.0, live: Bools | None = None, load: float = INTERFERER_LOAD
    ) -> tuple[Ints, Floats]:
        """The sites, and [site, point]: the bit/s/Hz of each one's best carrier.

        SINR = signal ÷ (noise + load × the other masts' signals on that channel). `offset_db` is added to every
        signal, and carriers that are not `live` are switched off.
        """
        signal_mw = self.signal_mw if live is None else self.signal_mw * live[:, None]
        others_mw = self.background_mw[self.channel, None] - signal_mw
        for channel in np.unique(self.channel):
            on_channel = self.channel == channel
            others_mw[on_channel] += signal_mw[on_channel].sum(axis=0)
        floor_mw = self.noise_mw[:, None] / milliwatts(offset_db) + load * np.maximum(others_mw, 0)
        sites, first = np.unique(self.site, return_index=True)
        return sites, efficiency_from_sinr(np.maximum.reduceat(signal_mw / floor_mw, first))


class Coverage:
    """The propagation model of one town, on the flat map about `origin`."""

    def __init__(
        self,
        origin: tuple[float, float],
        sites_m: Floats,
        sectors: pd.DataFrame,
        environment: str,
        terrain: Terrain | None = None,
    ) -> None:
        """`sectors` has the columns of `Transmitters.rows`, with no gap but in azimuths and ground, and a `site`."""
        self.origin, self.sites_m, self.environment, self.terrain = origin, sites_m, environment, terrain
        sectors = sectors.assign(channel=_channels(sectors.frequency_mhz.to_numpy())).drop_duplicates()
        sectors = sectors.sort_values(["site", "channel"])
        sectors["carrier"] = sectors.groupby(["site", "channel"]).ngroup()
        sectors["antenna"] = sectors.groupby(["site", "height_m"]).ngroup()
        self._sectors = {name: column.to_numpy() for name, column in sectors.items()}
        self._channels = int(sectors.channel.max()) + 1
        self._first_sector = np.searchsorted(self._sectors["site"], np.arange(len(sites_m) + 1))
        self._transmitting = np.unique(self._sectors["site"])
        self._tree = KDTree(sites_m[self._transmitting])
        self._site_cells, self.site_ground_m = self._locate(sites_m)

    def receive(self, centre_m: Floats, offsets_m: Floats, ground_m: float | None = None) -> Reception | None:
        """The reception at points about a centre, or None if no mast is in reach. Terrain overrides `ground_m`."""
        radius_m = np.hypot(*offsets_m.T).max()
        distance_m, nearest = self._tree.query(centre_m, MOST_INTERFERERS, distance_upper_bound=REACH_M + radius_m)
        if not (in_reach := np.isfinite(distance_m)).any():
            return None
        sites = self._transmitting[nearest[in_reach]]
        centre = self._carriers(np.sort(sites), centre_m[None], ground_m)
        by_strength = np.argsort(-centre.signal_mw[:, 0], kind="stable")
        # The strongest on each channel may be the best, however weak, since it has that channel to itself.
        leaders = by_strength[np.sort(np.unique(centre.channel[by_strength], return_index=True)[1])]
        candidates = np.unique(
            np.concatenate(
                [
                    pd.unique(centre.site[by_strength])[:CANDIDATES],
                    centre.site[leaders[:CANDIDATES]],
                    sites[distance_m[in_reach] <= 2 * radius_m],
                ]
            )
        )
        reception = self._carriers(candidates, centre_m + offsets_m, ground_m)
        rest = ~np.isin(centre.site, candidates)
        reception.background_mw[:] = np.bincount(centre.channel[rest], centre.signal_mw[rest, 0], self._channels)
        return reception

    def _locate(self, points_m: Floats) -> tuple[Floats, Floats]:
        """Where points lie on the terrain, and the ground's height there."""
        if not self.terrain:
            return points_m, np.full(len(points_m), np.nan)
        cells = self.terrain.cells(*to_degrees(self.origin, *points_m.T))
        return cells, self.terrain.ground_m(cells)

    def ground_m(self, points_m: Floats) -> Floats:
        """The terrain's height at these points, or NaN."""
        return self._locate(points_m)[1]

    def _carriers(self, sites: Ints, points_m: Floats, listed_ground_m: float | None) -> Reception:
        counts = self._first_sector[sites + 1] - self._first_sector[sites]
        chosen = np.repeat(self._first_sector[sites] - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        sector = {name: column[chosen] for name, column in self._sectors.items()}
        site, frequency_mhz = sector["site"], sector["frequency_mhz"][:, None]
        east_m, north_m = np.moveaxis(points_m - self.sites_m[site, None], 2, 0)
        distance_m = np.maximum(np.hypot(east_m, north_m), 1.0)
        rise_m = 0 if listed_ground_m is None else np.nan_to_num(sector["ground_m"] - listed_ground_m)
        height_m = (sector["height_m"] + rise_m)[:, None]
        loss_db = mean_loss_db(self.environment, distance_m, height_m, frequency_mhz)
        over_hole = np.zeros(len(site), dtype=bool)

        cells, ground_m = self._locate(points_m)
        if np.isfinite(ground_m).any() and (mapped := np.isfinite(self.site_ground_m[site])).any():
            ground_m = np.where(np.isnan(ground_m), np.nanmedian(ground_m), ground_m)
            top_m = (self.site_ground_m[site] + sector["height_m"])[mapped]
            height_m = np.repeat(height_m, len(points_m), axis=1)
            height_m[mapped] = top_m[:, None] - ground_m
            # Sectors at one height on one mast share their profiles.
            _, first, antenna = np.unique(sector["antenna"][mapped], return_index=True, return_inverse=True)
            paths_m = distance_m[mapped]
            masts = site[mapped][first], sector["height_m"][mapped][first]
            geometry, holes = self._paths(*masts, cells, ground_m, paths_m[first])
            slant_m = np.maximum(np.hypot(paths_m, height_m[mapped] - USER_HEIGHT_M), 10)
            loss_db[mapped] = terrain_loss_db(
                PathGeometry(*geometry[:, antenna]), paths_m, slant_m, frequency_mhz[mapped]
            )
            over_hole[mapped] = holes[antenna].any(axis=1)

        loss_db[distance_m > REACH_M] = np.inf
        bearing_deg = np.degrees(np.arctan2(east_m, north_m))
        depression_deg = np.degrees(np.arctan2(height_m - USER_HEIGHT_M, distance_m))
        beam = ("azimuth_deg", "tilt_deg", "beamwidth_deg", "vertical_beamwidth_deg")
        loss_db += sector_loss_db(bearing_deg, depression_deg, *(sector[key][:, None] for key in beam))
        first = np.unique(sector["carrier"], return_index=True)[1]
        return Reception(
            site=site[first],
            channel=sector["channel"][first],
            signal_mw=milliwatts(np.maximum.reduceat(sector["eirp_dbm"][:, None] - loss_db, first)),
            noise_mw=noise_mw(np.maximum.reduceat(sector["bandwidth_mhz"], first)),
            background_mw=np.zeros(self._channels),
            over_hole=np.logical_or.reduceat(over_hole, first),
        )

    def _paths(
        self, site: Ints, height_m: Floats, cells: Floats, ground_m: Floats, distance_m: Floats
    ) -> tuple[Floats, Bools]:
        """[field, antenna, point]: each path's `PathGeometry`. And [antenna, point]: whether it crosses a hole."""
        assert self.terrain
        lengths_m = distance_m.ravel()
        geometry, holes = np.empty((len(PathGeometry._fields), len(lengths_m))), np.empty(len(lengths_m), dtype=bool)
        # Paths of like length go together, so that little is padding.
        for paths in np.array_split(np.argsort(lengths_m), -(-len(lengths_m) // _PATHS_AT_ONCE)):
            antenna, point = np.divmod(paths, len(cells))
            steps = np.maximum(np.round(lengths_m[paths] / PROFILE_STEP_M), 1)
            share = np.arange(1, steps.max()) / steps[:, None]
            inner, share = share < 1, np.minimum(share, 1)
            start = self._site_cells[site[antenna], None]
            profile_m = self.terrain.ground_m(start + share[..., None] * (cells[point, None] - start))
            ends_m = self.site_ground_m[site[antenna]], ground_m[point]
            profile_m = np.where(inner, profile_m, ends_m[1][:, None])
            holes[paths] = np.isnan(profile_m).any(axis=1)
            along_m = np.where(inner, share * lengths_m[paths, None], np.nan)
            geometry[:, paths] = path_geometry(
                lengths_m[paths], along_m, *_surface_m(profile_m, *ends_m), ends_m, (height_m[antenna], USER_HEIGHT_M)
            )
        return geometry.reshape(-1, *distance_m.shape), holes.reshape(distance_m.shape)


def _surface_m(profile_m: Floats, first_m: Floats, last_m: Floats) -> tuple[Floats, Floats]:
    """[path, point]: the height of the ground or the water, and of the clutter on it. Water has none.

    A hole is water, even from shore to shore. Ground at 0 or below is the sea, unless the path's own ends show that
    there is land so low.
    """
    lower_m, higher_m = np.minimum(first_m, last_m)[:, None], np.maximum(first_m, last_m)[:, None]
    sea = (higher_m > 0) & np.where(lower_m < 0, profile_m == 0, profile_m <= 0)
    surface_m, hole = np.where(sea, 0.0, profile_m), np.isnan(profile_m)
    if hole.any():
        whole_m = np.column_stack([first_m, surface_m, last_m])
        gaps = np.isnan(whole_m)
        whole_m[gaps] = np.interp(np.flatnonzero(gaps), np.flatnonzero(~gaps), whole_m[~gaps])
        surface_m = whole_m[:, 1:-1]
    return surface_m, np.where(sea | hole, 0.0, CLUTTER_M)


def _channels(frequency_mhz: Floats) -> Ints:
    """Number the channels, upwards from the lowest frequency."""
    starts: list[float] = []
    for mhz in np.unique(frequency_mhz).tolist():
        if not starts or mhz - starts[-1] > SAME_CHANNEL_MHZ:
            starts.append(mhz)
    return np.searchsorted(starts, frequency_mhz, side="right") - 1
