"""The interface to Gymnasium."""

from collections.abc import Callable, Mapping
from copy import deepcopy
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

from hovercell.api import load_scenario
from hovercell.gym.episode import Episode
from hovercell.gym.observation import Observation, Observer
from hovercell.gym.routes import Routes
from hovercell.gym.shield import REST
from hovercell.results import Result
from hovercell.runs.execute import Planned, execute_as_planned, execute_flown
from scenarios.arguments import type_checked
from scenarios.errors import InputError, show
from scenarios.load import Source
from scenarios.scenario import Scenario
from sim.problem import Limits, Problem
from sim.simulation import may_differ

DRAWN_SEEDS = (1_000_000, 2**31)
"""The range from which towns' and days' seeds are drawn, so that smaller ones are held out."""


@type_checked
class HovercellEnv(gymnasium.Env[Observation, NDArray[np.int64]]):
    """Steps the simulator a slot at a time, with one choice for each UAV. Every episode is a feasible plan.

    `scenario` is anything that `load_scenario` takes, or a function from a seed to one, such as `random_town`, which
    gives a new town at each reset. An observation holds the forecast for `forecast_slots` slots.
    """

    scenario: Scenario
    """That of the present episode."""

    def __init__(
        self, scenario: Source | Callable[[int], Source] = "rotorua", forecast_slots: int = 24, render_mode: None = None
    ) -> None:
        if forecast_slots < 1:
            raise InputError(f"forecast_slots is {show(forecast_slots)}. Give a whole number of 1 or more.")
        self._forecast_slots = int(forecast_slots)
        self._towns = scenario if callable(scenario) else None
        self._first = load_scenario(scenario(DRAWN_SEEDS[0]) if callable(scenario) else scenario)
        self._episode: Episode | None = None
        self._enter(self._first)
        self.action_space = gymnasium.spaces.MultiDiscrete([len(self._routes.places)] * self._first.fleet_size)
        self.observation_space = gymnasium.spaces.Box(-1, 1, (self._observer.size,), np.float32)

    def reset(
        self, *, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode. `seed` gives the same disturbances as in `run`, and `options` may name a "scenario"."""
        if unknown := [key for key in options or () if key != "scenario"]:
            raise InputError(f'reset: {show(unknown[0])} is no option. The only one is "scenario".')
        super().reset(seed=int(seed) if isinstance(seed, np.integer) else seed)
        town_seed, day_seed = self.np_random.integers(*DRAWN_SEEDS, size=2).tolist()
        if options:
            scenario = load_scenario(options["scenario"])
        else:
            scenario = load_scenario(self._towns(town_seed)) if self._towns else self._first
        if scenario is not self.scenario:
            self._enter(scenario)
        day_seed = day_seed if seed is None else int(seed)
        self._episode = Episode(scenario, self._routes, day_seed if may_differ(scenario) else None)
        return self._observer.observe(self._episode), {}

    def step(self, action: NDArray[np.int64]) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Run a slot. The reward is its share of the objective, and `info["overruled"]` counts the unsafe choices."""
        episode = self._begun("step")
        if episode.simulation.finished:
            raise InputError("step: the episode is over. Call reset() to begin another.")
        reward, overruled = episode.step(self._checked(action))
        return self._observer.observe(episode), reward, episode.simulation.finished, False, {"overruled": overruled}

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each choice is legal and still gets home: those of the first UAV, then the second's, and so on."""
        episode = self._begun("action_masks")
        if episode.simulation.finished:
            return np.tile(np.arange(len(self._routes.places)) == REST, self.scenario.fleet_size)
        return np.frombuffer(episode.shield.masks(), dtype=bool)

    def unflatten(self, observation: Observation) -> dict[str, Observation]:
        """The parts of an observation by name, each in its own shape."""
        if np.shape(observation) != (self._observer.size,):
            raise InputError(f"unflatten: the shape is {np.shape(observation)}. Give one of this env's observations.")
        return self._observer.parts(np.asarray(observation))

    @type_checked
    def result(self, name: str = "policy") -> Result:
        """The finished episode as a `Result`, with `name` for its planner."""
        episode = self._begun("result")
        if not episode.simulation.finished:
            raise InputError(
                f"result: the episode has run {episode.state.slot} of its {self.scenario.horizon.slots} slots. "
                "Step until it is terminated, and ask before the next reset."
            )
        planned = Planned(name, {}, Limits(), episode.plan())
        if episode.seed is None:
            return execute_as_planned(self.scenario, planned)
        return execute_flown(self.scenario, planned, episode.simulation.logs, episode.seed)

    def __copy__(self) -> "HovercellEnv":
        """A copy that shared the episode would step it for both."""
        return deepcopy(self)

    def _enter(self, scenario: Scenario) -> None:
        if not scenario.fleet_size:
            raise InputError(f"{scenario.name}: fleet.size is 0, so a policy has nothing to choose. Raise it.")
        if _sizes(scenario) != _sizes(self._first):
            raise InputError(
                f"{scenario.name} has {_sizes(scenario)}, but the environment was made for {_sizes(self._first)}. "
                "Give a scenario of that size, or make another environment."
            )
        routes = Routes(Problem(scenario))
        self.scenario, self._routes, self._observer = scenario, routes, Observer(routes, self._forecast_slots)

    def _begun(self, call: str) -> Episode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded(f"{call}: no episode has begun. Call reset() first.")
        return self._episode

    def _checked(self, action: Any) -> list[int]:
        uavs, width = self.scenario.fleet_size, len(self._routes.places)
        try:
            given = np.asarray(action).tolist()
            choices = list(map(int, given))
            if choices == given and len(choices) == uavs and min(choices) >= 0 and max(choices) < width:
                return choices
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(f"step: the action is {show(action)}. Give {uavs} whole numbers from 0 to {width - 1}.")


def _sizes(scenario: Scenario) -> str:
    return f"{len(scenario.sites)} sites, {len(scenario.areas)} areas and {scenario.fleet_size} UAVs"
