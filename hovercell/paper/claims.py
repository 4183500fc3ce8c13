"""The claims of the paper's section 7, each with the numeric rule by which it is judged."""

from collections.abc import Callable
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from hovercell.paper.design import BBSR_OPTIONS, PRICE
from hovercell.plot.style import planner_title
from planners.bbsr import Bbsr
from sim.metrics import EQUAL_WITHIN

Finding = tuple[bool, str]


class Verdict(NamedTuple):
    """Whether one claim holds under its rule, with the figures that decide it."""

    number: int
    claim: str
    rule: str
    holds: bool
    figures: str

    @property
    def word(self) -> str:
        """The verdict in words."""
        return "holds" if self.holds else "does not hold"


class Evidence(NamedTuple):
    """The tables on which claims are judged, with a row for each run."""

    midday: pd.DataFrame
    day: pd.DataFrame
    options: pd.DataFrame

    def objectives(self) -> pd.DataFrame:
        """Each planner's objective by horizon and price, wherever all four ran."""
        tables = {"midday": self.midday, "full day": self.day}
        return pd.concat({name: by_planner(table, "objective").dropna() for name, table in tables.items()})

    def bbsr(self) -> pd.DataFrame:
        """BBSR's full-day runs, by rising price."""
        return self.day[self.day["planner"] == "bbsr"].set_index(PRICE).sort_index()


def by_planner(table: pd.DataFrame, metric: str) -> pd.DataFrame:
    """One metric, with a row for each price, rising, and a column for each planner."""
    return table.pivot(index=PRICE, columns="planner", values=metric)


def _low_prices(evidence: Evidence) -> Finding:
    objectives = evidence.objectives()
    low = objectives[objectives.index.get_level_values(PRICE) <= 1e-4]
    apart = low[["jmate", "bbsr"]].sub(low["nc"], axis=0).abs().max()
    below = (low["nc"] - low["mc-nes"]).min()
    return apart.max() <= EQUAL_WITHIN < below, (
        f"J-MATE differs from NC by at most {apart['jmate']:.6f} and BBSR by {apart['bbsr']:.6f}. "
        f"NC's least lead over MC-NES is {below:.2f} NZD."
    )


def _jmate_best(evidence: Evidence) -> Finding:
    objectives = evidence.objectives()
    lead = objectives["jmate"] - objectives.drop(columns="jmate").max(axis=1)
    behind, ahead = (lead < -EQUAL_WITHIN).sum(), (lead > EQUAL_WITHIN).sum()
    word, (horizon, price) = ("shortfall", lead.idxmin()) if behind else ("lead", lead.idxmax())
    return not behind, (
        f"Of {len(lead)} points it is ahead at {ahead}, level at {len(lead) - ahead - behind} and behind at {behind}. "
        f"Its largest {word} is {abs(lead[horizon, price]):.4f} NZD ({horizon}, price {price:.3g})."
    )


def _traffic(evidence: Evidence) -> Finding:
    rates = by_planner(evidence.day, "total_rate_mbps")
    ratios = rates["mc-nes"] / rates["nc"]
    least = rates.loc[ratios.idxmin()]
    return ratios.min() > 10, f"{least['mc-nes']:,.0f} against {least['nc']:,.0f} Mbps: {ratios.min():.2f} times."


def _energy_balance(evidence: Evidence) -> Finding:
    balance = by_planner(evidence.day, "energy_balance")
    excess = balance.drop(columns="nc").sub(balance["nc"], axis=0).max()
    mc_nes, beaten = balance["mc-nes"].max(), excess.max() > EQUAL_WITHIN
    rival = f"{planner_title(excess.idxmax())} exceeds it by {excess.max():.4f}" if beaten else "no planner exceeds it"
    return not beaten and mc_nes < 0, f"NC's is {balance['nc'].min():.2f} NZD, and {rival}. MC-NES's is {mc_nes:.2f}."


def _fairness(evidence: Evidence) -> Finding:
    fairness = by_planner(evidence.day, "fairness")
    first, last, bbsr = fairness.iloc[0], fairness.iloc[-1], fairness["bbsr"]
    dip = bbsr.iloc[1:-1]
    holds = (
        abs(first["bbsr"] - first["nc"]) <= EQUAL_WITHIN
        and dip.min() <= first["nc"] - 0.01
        and abs(last["bbsr"] - last["mc-nes"]) <= 0.01
    )
    return holds, (
        f"It starts at {first['bbsr']:.4f} (NC: {first['nc']:.4f}), is lowest at {dip.min():.4f} "
        f"(price {dip.idxmin():.3g}) and ends at {last['bbsr']:.4f} (MC-NES: {last['mc-nes']:.4f})."
    )


def _coverage(evidence: Evidence) -> Finding:
    first, last = (evidence.bbsr().iloc[i] for i in (0, -1))
    holds = first["areas_covered"] == 0 and last["areas_covered"] == 20 and 0.45 <= last["cov_fraction"] <= 0.55
    return holds, (
        f"It goes from {first['areas_covered']} areas to {last['areas_covered']}, "
        f"where {last['cov_fraction']:.1%} of actions are COV."
    )


def _reassignment(evidence: Evidence) -> Finding:
    runs = evidence.bbsr().query("released_mhz > 0")
    share = runs["assigned_mhz"] / runs["released_mhz"]
    whole = share >= 1 - EQUAL_WITHIN
    unbroken = whole.cummin()
    before, short, again = share.index[unbroken], share[~whole], share.index[whole & ~unbroken]
    told = [f"All is reassigned at each price up to {before[-1]:.3g}."] if len(before) else []
    if len(short):
        told.append(f"At {short.index[0]:.3g}, only {short.iloc[0]:.1%} is reassigned.")
    if len(again):
        told.append(f"But at {', '.join(f'{price:.3g}' for price in again)}, all is again.")
    holds = len(before) > 0 and 0.0005 <= before[-1] <= 0.002 and len(short) > 0 and len(again) == 0
    return holds, " ".join(told) or "None is ever released."


def _default_options(evidence: Evidence) -> Finding:
    objectives = evidence.options.pivot(index=PRICE, columns=list(BBSR_OPTIONS), values="objective")
    default = objectives[tuple(asdict(Bbsr()).values())]
    shortfall = objectives.max(axis=1) - default
    beaten = (shortfall > EQUAL_WITHIN).sum()
    told = f"They are beaten at {beaten} of {len(shortfall)} prices."
    if beaten:
        price = shortfall.idxmax()
        there = objectives.loc[price]
        rank = 1 + (there > default[price] + EQUAL_WITHIN).sum()
        best = ", ".join(f"{k.removeprefix('bbsr.')}={v}" for k, v in zip(BBSR_OPTIONS, there.idxmax(), strict=True))
        told += (
            f" They lose most at {price:.3g}, where they rank {rank} of {len(there)}: "
            f"{default[price]:.4f} NZD against {there.max():.4f} with {best}."
        )
    return not beaten, told


CLAIMS: list[tuple[str, str, Callable[[Evidence], Finding]]] = [
    (
        "At low throughput prices J-MATE and BBSR equal NC, and MC-NES is below them.",
        "At each price up to 0.0001, at midday and over the day, both objectives are within 1e-6 of NC's, "
        "and MC-NES's is lower by more than that.",
        _low_prices,
    ),
    (
        "J-MATE is best at every price.",
        "At each price, at midday and over the day, no planner's objective is more than 1e-6 above J-MATE's.",
        _jmate_best,
    ),
    (
        "MC-NES carries over ten times NC's traffic.",
        "At each price, MC-NES's total rate over the day is more than 10 times NC's.",
        _traffic,
    ),
    (
        "NC has the best energy balance, and MC-NES's is negative.",
        "At each price, no planner's balance over the day is more than 1e-6 above NC's, and MC-NES's is below 0.",
        _energy_balance,
    ),
    (
        "BBSR's fairness starts at NC's, dips, then nears MC-NES's.",
        "It is within 1e-6 of NC's at the lowest price, at least 0.01 below NC's at some price between, "
        "and within 0.01 of MC-NES's at the highest.",
        _fairness,
    ),
    (
        "BBSR goes from no area to all twenty, where about half of all actions are COV.",
        "It covers 0 areas at the lowest price and 20 at the highest, where 45% to 55% of actions are COV.",
        _coverage,
    ),
    (
        "All released bandwidth is reassigned up to a price near 0.001, and not beyond.",
        "Among prices at which BBSR releases any, it reassigns all (to 1e-6 of it) at each up to some price "
        "from 0.0005 to 0.002, and less at each above.",
        _reassignment,
    ),
    (
        "BBSR's default options are the best of the 30.",
        "At each price, no combination of options earns more than 1e-6 above the defaults over the day.",
        _default_options,
    ),
]


def judge(evidence: Evidence) -> list[Verdict]:
    """Test every claim against the measured runs."""
    verdicts = []
    for number, (claim, rule, test) in enumerate(CLAIMS, 1):
        holds, figures = test(evidence)
        verdicts.append(Verdict(number, claim, rule, bool(holds), figures))
    return verdicts
