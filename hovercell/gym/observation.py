"""What a policy sees: the present and the forecast, as one flat array from -1 to 1. docs/gym.md lists the parts.

Flight energies and times are shares of a full battery, and of the time that it hovers. All money is in one unit, so
that what a slot of cover earns can be set against what it costs.
"""

import math
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from energy.site import cell_runs
from hovercell.gym.episode import Episode
from hovercell.gym.routes import Routes
from planners.cover_values import service_values, throughput_values
from planners.regions import regions_of
from planners.site_days import days_left_alone
from radio.network import Bools, Floats, Ints
from scenarios.errors import InputError

Observation = NDArray[np.float32]

MOST_VALUES = 50_000_000

_OF_UAVS = ("battery", "flight_left", "endurance", "failed")


class Observer:
    """Builds the observations of episodes on one scenario, from its forecast and from the slot that is beginning."""

    def __init__(self, routes: Routes, forecast_slots: int) -> None:
        self._routes, self._ahead = routes, forecast_slots
        problem = self._problem = routes.problem
        uavs, sites, areas = len(problem.uavs), len(problem.sites), len(problem.areas)
        if (size := (uavs + 2 * sites + 4 * forecast_slots) * (sites + areas)) > MOST_VALUES:
            raise InputError(
                f"An observation would have about {size:,} values, past the limit of {MOST_VALUES:,}. "
                "Lower forecast_slots or fleet.size, or split the town."
            )
        self._cover_wh = routes.cover_wh(routes.planned_factor)
        self._slot_share = self._cover_wh / problem.battery_wh
        pad_kwh = problem.slot_charge_wh / 1000 / problem.charge_efficiency
        self._power_kwh = max(uavs * pad_kwh, problem.solar_kwh.max(), problem.power.load_kwh.max())
        self._supply_unit_wh = 1000 * problem.charge_efficiency * self._power_kwh
        self._pad_flight_wh = {
            area: next((flight_wh for site, (_, flight_wh) in flights.items() if site in routes.chargers), math.inf)
            for area, flights in routes.flights_back.items()
        }
        self._regions = regions_of(problem)
        self._money = self._money_unit()
        self._cell_on = np.column_stack([day.cell_on for day in days_left_alone(problem)])
        self._cells_forecast = list(map(tuple, self._cell_on.tolist()))
        fixed, forecast = self._fixed_parts(), self._forecast_parts()
        self._shapes: dict[str, tuple[int, ...]] = {
            "place": (uavs, sites + areas),
            **dict.fromkeys(_OF_UAVS, (uavs,)),
            **dict.fromkeys(("site_battery", "cell_on", "pad_power"), (sites,)),
            "time_left": (1,),
            **{name: values.shape for name, values in fixed.items()},
        }
        self._slices = _side_by_side({name: math.prod(shape) for name, shape in self._shapes.items()})
        self._columns = _side_by_side({name: values[0].size for name, values in forecast.items()})
        self._by_place = {name for name, values in forecast.items() if values.ndim > 1}
        self._forecast = np.column_stack(list(forecast.values())).clip(-1, 1).astype(np.float32)
        """[slot, column]. An observation ends with some of its rows."""
        self._forecast_start = max(part.stop for part in self._slices.values())
        self._blank = np.zeros(self._forecast_start + forecast_slots * self._forecast.shape[1], dtype=np.float32)
        for name, values in fixed.items():
            self._blank[self._slices[name]] = values.clip(-1, 1).ravel()

    @property
    def size(self) -> int:
        """The length of an observation."""
        return len(self._blank)

    def parts(self, observation: Observation) -> dict[str, Observation]:
        """Views of an observation's parts, by name."""
        rows = observation[self._forecast_start :].reshape(self._ahead, -1)
        return {name: observation[self._slices[name]].reshape(shape) for name, shape in self._shapes.items()} | {
            name: rows[:, columns if name in self._by_place else columns.start]
            for name, columns in self._columns.items()
        }

    def observe(self, episode: Episode) -> Observation:
        """A new array for the slot that is beginning."""
        state, seen, start = episode.state, self._blank.copy(), self._forecast_start
        coming = self._forecast[state.slot : state.slot + self._ahead].ravel()
        seen[start : start + len(coming)] = coming
        # A memoryview sets single values several times faster than an array does.
        values: Any = seen.data
        self._observe_fleet(episode, values)
        cell_on = tuple(map(cell_runs, episode.sites, state.site_battery_kwh))
        first, sites = self._slices["site_battery"].start, len(cell_on)
        for index, supply_wh in enumerate(episode.supply_wh.values()):
            if size_kwh := episode.sites[index].battery_kwh:
                values[first + index] = max(0.0, min(1.0, state.site_battery_kwh[index] / size_kwh))
            values[first + sites + index] = cell_on[index]
            values[first + 2 * sites + index] = min(1.0, supply_wh / self._supply_unit_wh)
        values[first + 3 * sites] = 1 - state.slot / self._problem.slots
        if len(coming) and (state.cut_off or cell_on != self._cells_forecast[state.slot]):
            cut = self._problem.backhaul.cut[state.slot] | [site in state.cut_off for site in self._problem.sites]
            now = self._cover_values(np.array([state.slot]), np.array([cell_on]), cut)
            seen[start:][self._columns["cover_value"]] = now[0].clip(-1, 1)
        return seen

    def _observe_fleet(self, episode: Episode, values: Any) -> None:
        """`endurance` is the whole slots that one over an area, or on its way to one, can cover and reach a pad."""
        problem, routes, state, factors = self._problem, self._routes, episode.state, episode.shield.factors
        battery, flight_left, endurance, failed = (self._slices[name].start for name in _OF_UAVS)
        choice_of, width = routes.choice_of, len(routes.places) - 1
        for uav, (name, place, level_wh, origin, slots_left) in enumerate(state.uavs):
            if place:
                values[uav * width + choice_of[place] - 1] = 1.0
            values[battery + uav] = level_wh / problem.battery_wh if level_wh < problem.battery_wh else 1.0
            if slots_left:
                values[flight_left + uav] = min(1.0, slots_left * self._slot_share)
            if name in state.failed:
                values[failed + uav] = 1.0
            elif place in self._pad_flight_wh:
                flight_wh = self._pad_flight_wh[place]
                if origin:
                    slots, out_wh = routes.flights_out[origin][place]
                    flight_wh += out_wh * slots_left / slots
                if (spare_wh := level_wh - problem.reserve_wh - flight_wh * factors[uav]) > 0:
                    share = spare_wh // routes.cover_wh(factors[uav]) * self._slot_share
                    values[endurance + uav] = share if share < 1 else 1.0

    def _cover_values(self, slots: Ints, cell_on: Bools, cut: Bools) -> Floats:
        """[slot, area]: what a lone UAV over it earns, before the bandwidth that it releases is granted to others."""
        problem = self._problem
        now = slots, problem.backhaul.connected(cell_on, cut), np.zeros((len(slots), len(problem.areas)), dtype=bool)
        values = service_values(problem, self._regions, *now) + throughput_values(problem, *now, grants=False)
        return values / self._money

    def _money_unit(self) -> float:
        """The most that a slot of cover could earn, or the dearest of the costs."""
        problem = self._problem
        earned = problem.worth_per_mbps * problem.network.cover_rate_mbps + problem.unserved_cost
        prices = (problem.buy_per_kwh, problem.sell_per_kwh, problem.power.fuel_per_kwh, problem.wear_per_kwh)
        dearest = max(np.abs(each).max() for each in (*prices, problem.refill_per_kwh))
        energy = dearest * self._cover_wh / 1000 / problem.charge_efficiency
        return float(max(earned.max(), energy, problem.sortie_cost)) or 1.0

    def _price(self, per_kwh: Floats | float) -> Floats:
        """What it costs at this price to put back the energy of a slot of cover."""
        return np.asarray(per_kwh) * self._cover_wh / 1000 / self._problem.charge_efficiency / self._money

    def _fixed_parts(self) -> dict[str, Floats]:
        problem, routes = self._problem, self._routes
        time, energy = np.ones((2, len(problem.sites), len(problem.areas)))
        for s, site in enumerate(problem.sites):
            for area, (slots, out_wh) in routes.flights_out[site].items():
                a = routes.choice_of[area] - 1 - len(problem.sites)
                time[s, a] = slots * self._slot_share
                energy[s, a] = (
                    (out_wh + routes.flights_back[area][site][1]) * routes.planned_factor / problem.battery_wh
                )
        return {
            "flight_time": time,
            "flight_energy": energy,
            "pads": np.array(list(routes.pads.values())) / len(problem.uavs),
            "slot_time": np.array([self._slot_share]),
            "sortie": np.array([problem.sortie_cost / self._money]),
            "wear": self._price(np.array([problem.wear_per_kwh * problem.charge_efficiency])),
            "refill": self._price(np.array([problem.refill_per_kwh])),
            "fuel": self._price(problem.power.fuel_per_kwh),
        }

    def _forecast_parts(self) -> dict[str, Floats]:
        problem, power = self._problem, self._problem.power
        return {
            "cover_value": self._cover_values(np.arange(problem.slots), self._cell_on, problem.backhaul.cut),
            "buy": self._price(problem.buy_per_kwh),
            "sell": self._price(problem.sell_per_kwh),
            "max_airborne": problem.max_airborne / len(problem.uavs),
            "solar": power.solar_kwh / self._power_kwh,
            "load": power.load_kwh / self._power_kwh,
            "import": power.import_kwh / self._power_kwh,
        }


def _side_by_side(lengths: dict[str, int]) -> dict[str, slice]:
    ends = list(accumulate(lengths.values(), initial=0))
    return dict(zip(lengths, map(slice, ends, ends[1:]), strict=False))
