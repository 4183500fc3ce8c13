"""What is run: the sweeps, and the time that J-MATE gets in each."""

from dataclasses import dataclass, field
from typing import Any, get_args, get_type_hints

from hovercell.sweeps.values import expand
from planners.bbsr import Bbsr

SCENARIO = "rotorua-frozen"
PRICE = "prices.throughput"
MIDDAY = {"time.start": "2018-12-21T10:00", "time.slots": 24}
"""The paper's slots 61 to 84."""

PLANNERS = ["nc", "mc-nes", "bbsr", "jmate"]
MIDDLE_PRICE, HIGH_PRICE = 0.0012, 0.01
"""Those of the paper's radar plot and maps."""
TABLE_5_PRICES = (1e-5, 1e-4, 1e-3, 1e-2)

FLEET, CHARGER, PADS = "fleet.size", "uav.charge_w", "sites.*.pads"
BBSR_OPTIONS = {f"bbsr.{name}": list(get_args(kind)) for name, kind in get_type_hints(Bbsr).items()}

_LOG_PRICES = expand("1e-5..1e-2:13:log")
# Flying starts to pay near 0.001, and there the curves turn within one step of the log range.
_ALL_PRICES = sorted({*_LOG_PRICES, *expand("0.0007..0.0016:10"), 0.002, 0.0025})


@dataclass(frozen=True)
class Study:
    """One sweep of the experiments."""

    name: str
    vary: dict[str, list[Any]]
    planners: list[str]
    time_limit_s: float = 60.0
    overrides: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Design:
    """The values to sweep, and J-MATE's time limits. Every list of prices is a part of `prices`."""

    name: str
    prices: list[float]
    jmate_prices: list[float]
    option_prices: list[float]
    fleet_sizes: list[int]
    chargers_w: list[int]
    pads: list[int]
    midday_s: float
    day_s: float
    sizing_s: float
    table_5_s: float

    def studies(self) -> list[Study]:
        """The sweeps to run, in order."""
        fleets: dict[str, list[Any]] = {PRICE: [MIDDLE_PRICE, HIGH_PRICE], FLEET: self.fleet_sizes}
        chargers = {PADS: self.pads, CHARGER: self.chargers_w}
        return [
            Study("day", {PRICE: self.prices}, ["nc", "mc-nes", "bbsr"]),
            Study("options", {PRICE: self.option_prices, **BBSR_OPTIONS}, ["bbsr"]),
            Study("midday", {PRICE: self.jmate_prices}, PLANNERS, self.midday_s, MIDDAY),
            # J-MATE's saving on energy bought is relative to MC-NES.
            Study("day-jmate", {PRICE: self.jmate_prices}, ["mc-nes", "jmate"], self.day_s),
            Study("fleet", fleets, PLANNERS, self.sizing_s),
            Study("chargers", chargers, PLANNERS, self.sizing_s, {PRICE: HIGH_PRICE}),
        ]


# J-MATE answers at once where flying cannot pay. If it uses its other limits up, it takes 9 minutes on two cores.
FULL = Design(
    name="full",
    prices=_ALL_PRICES,
    jmate_prices=sorted({*_LOG_PRICES, 0.0008, MIDDLE_PRICE, 0.0014}),
    option_prices=_ALL_PRICES,
    fleet_sizes=[4, 10, 16, 22, 28, 34, 40, 50],
    chargers_w=[750, 1500, 3000, 6000, 12000],
    pads=[1, 2, 4],
    midday_s=10,
    day_s=50,
    sizing_s=16,
    table_5_s=30,
)
# The same comes to 65 seconds here.
QUICK = Design(
    name="quick",
    prices=_ALL_PRICES,
    jmate_prices=[1e-5, 1e-4, 0.0007, 0.001, MIDDLE_PRICE, 0.0016, *_LOG_PRICES[-3:]],
    option_prices=[0.001, MIDDLE_PRICE, HIGH_PRICE],
    fleet_sizes=[10, 24, 40],
    chargers_w=[1500, 3000, 6000],
    pads=[1, 4],
    midday_s=3,
    day_s=6,
    sizing_s=5,
    table_5_s=4,
)
