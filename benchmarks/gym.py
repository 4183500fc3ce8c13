"""Step the Gymnasium environment 1,500 times a second on Rotorua.

This times whole episodes of 40 UAVs: resets, masks, steps and observations, but not the choice of actions.
"""

import time

import gymnasium
import numpy as np

EPISODES = 20
TARGET = 1500


def steps_per_second(scenario: str, episodes: int, eagerness: float) -> float:
    """Under random allowed actions. With `eagerness`, that share of UAVs goes on covering or charging if it may."""
    env, random = gymnasium.make("hovercell.gym:Hovercell-v0", scenario=scenario), np.random.default_rng(0)
    uavs, steps, choosing_s = len(env.action_space), 0, 0.0
    start = time.process_time()
    for seed in range(episodes):
        observation, _ = env.reset(seed=seed)
        done = False
        while not done:
            masks = env.action_masks().reshape(uavs, -1)
            paused = time.process_time()
            scores = random.random(masks.shape)
            scores[:, 1:] += env.unflatten(observation)["place"] * (random.random((uavs, 1)) < eagerness)
            action = np.where(masks, scores, -1).argmax(axis=1)
            choosing_s += time.process_time() - paused
            observation, _, done, _, _ = env.step(action)
            steps += 1
    rate = steps / (time.process_time() - start - choosing_s)
    if not env.result().feasible:
        raise SystemExit(f"An episode on {scenario} is infeasible.")
    return rate


def main() -> None:
    rates = [steps_per_second("rotorua", EPISODES, eagerness) for eagerness in (0, 0.9)]
    print(f"rotorua: {rates[0]:,.0f} steps a second at random, and {rates[1]:,.0f} with a busy fleet")
    print(f"valley: {steps_per_second('valley', 3, 0.9):,.0f} steps a second")
    print(f"{TARGET:,} steps a second on Rotorua: {min(rates):,.0f}, {'met' if min(rates) >= TARGET else 'missed'}")


if __name__ == "__main__":
    main()
