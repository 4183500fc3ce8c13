"""A surveyed town: its sites, areas and links."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from radio.network import Bools
from scenarios.survey.areas import Area
from scenarios.survey.drive import Drive
from scenarios.survey.equipment import Equipment
from scenarios.survey.estimates import Estimate
from scenarios.survey.links import Link
from scenarios.survey.settings import Settings
from scenarios.survey.sites import Site


@dataclass(frozen=True)
class Town:
    """The result of a survey."""

    settings: Settings
    origin: tuple[float, float]
    """Latitude and longitude of the scenario's `location`."""
    day: date
    sites: list[Site]
    areas: list[Area]
    links: list[Link]
    drive: Drive | None = None
    estimate: Estimate | None = None
    """None where every area was measured."""
    left_out: Sequence[Site] = ()
    """Masts that count in the estimate, but are of no use to the scenario."""
    equipment: Equipment | None = None
    placeholder: Site | None = None
    """A depot for the scenario, if UAVs can charge at none of `sites`."""
    warnings: Sequence[str] = ()
    names_operator: bool = True
    """Whether the list of masts says whose they are."""

    @property
    def bases(self) -> list[Site]:
        """The sites at which UAVs can charge."""
        return [self.placeholder] if self.placeholder else [site for site in self.sites if site.is_base]

    @cached_property
    def reach(self) -> list[dict[str, float]]:
        """For each area, the estimated efficiency from each of the scenario's masts that can serve it."""
        ids, found = {site.id for site in self.sites}, self.estimate.reach if self.estimate else {}
        return [{site: each for site, each in found.get(i, {}).items() if site in ids} for i in range(len(self.areas))]

    @property
    def site_of_mast(self) -> dict[int, Site]:
        """The site of each logged mast, by its index in the drive."""
        return {site.mast: site for site in self.sites if site.mast is not None}


def keep_sites(sites: Sequence[Site], links: Sequence[Link], kept: Bools) -> tuple[list[Site], list[Link]]:
    """The sites that are `kept`, which must include all that have links, and the links renumbered to suit."""
    index = (np.cumsum(kept) - 1).tolist()
    links = [replace(link, site=index[link.site]) for link in links]
    return [site for site, keep in zip(sites, kept, strict=True) if keep], links


def apart_from(taken: Iterable[str], names: Iterable[str], kind: str) -> list[str]:
    """`names`, with `kind` put before each that is taken: a scenario has one set of ids for sites and areas."""
    used, distinct = set(taken), []
    for name in names:
        while name in used:
            name = f"{kind} {name}"
        used.add(name)
        distinct.append(name)
    return distinct
