"""Score a ten-line rule on storm towns that it was not tuned on, beside BBSR, J-MATE and J-MATE's bound.

Needs `pip install 'hovercell[gym]'`. To score a learned policy, put it in the place of `rule`.
"""

from collections.abc import Iterable
from functools import partial

import gymnasium
import numpy as np
import pandas as pd

import hovercell


def rule(seen: dict[str, np.ndarray], allowed: np.ndarray) -> np.ndarray:
    """Charge to full, fly to the unattended area that pays most, and cover it while a pad is still in reach."""
    sites, place = len(seen["pads"]), seen["place"].argmax(axis=1)
    cost = seen["wear"] + (seen["sell"][0] if seen["solar"][0].mean() > 0.02 else seen["buy"][0])
    attended = (seen["place"][:, sites:].T * (seen["flight_left"] + seen["endurance"])).max(axis=1)
    working = np.where(place < sites, seen["battery"] < 0.99, seen["endurance"] > 0)
    action = np.where(working, 1 + place, 0)
    for uav in np.flatnonzero((place < sites) & ~working):
        gain = seen["cover_value"][0] * (0.85 - seen["flight_energy"][place[uav]]) - 1.3 * cost
        gain *= allowed[uav, 1 + sites :] & (attended <= seen["flight_time"][place[uav]])
        if gain.max() > 0:
            action[uav], attended[gain.argmax()] = 1 + sites + gain.argmax(), np.inf
    return action


def fly(env: gymnasium.Env, town: hovercell.Scenario) -> hovercell.Result:
    """One episode under the rule."""
    observation, _ = env.reset(seed=0, options={"scenario": town})
    done = False
    while not done:
        action = rule(env.unflatten(observation), env.action_masks().reshape(town.fleet_size, -1))
        observation, _, done, _, _ = env.step(action)
    return env.result("rule")


def score(seeds: Iterable[int] = range(5), time_limit_s: float = 10, **sizes: int) -> pd.DataFrame:
    """A row of objectives for each town. Training draws seeds of a million and more, so these are held out."""
    storm = partial(hovercell.random_town, storm=True, **sizes)
    env = gymnasium.make("hovercell.gym:Hovercell-v0", scenario=storm)
    towns = [storm(seed) for seed in seeds]
    runs = hovercell.sweep(towns, planners=["nc", "bbsr", "jmate"], time_limit_s=time_limit_s, jobs=1)
    table = runs.pivot(index="scenario", columns="planner", values="objective")
    table["rule"] = pd.Series({town.name: fly(env, town).objective for town in towns})
    table["bound"] = runs.groupby("scenario")["bound"].min()
    return table[["nc", "bbsr", "rule", "jmate", "bound"]]


if __name__ == "__main__":
    print(score(slots=96).round().to_string())
