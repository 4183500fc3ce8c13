"""Ways to play an episode, and what must hold of every one."""

import numpy as np
from pytest import approx

import hovercell


def masks_of(env):
    return env.action_masks().reshape(len(env.action_space), -1)


def masked(seed, eagerness=0.0):
    """Random among the allowed choices. An eager one is likelier to cover and to charge, as a good policy would."""
    random = np.random.default_rng(seed)

    def policy(env, observation):
        masks = masks_of(env)
        scores = random.random(masks.shape)
        scores[:, 1:] += env.unflatten(observation)["place"] * (random.random((len(masks), 1)) < eagerness)
        return np.where(masks, scores, -1).argmax(axis=1)

    return policy


def unmasked(seed):
    random = np.random.default_rng(seed)
    return lambda env, _: random.integers(env.action_space.nvec)


def play(env, policy, seed=0):
    """The result of an episode, which has to be a feasible plan whose rewards sum to its objective."""
    observation, _ = env.reset(seed=seed)
    rewards, done = [], False
    while not done:
        observation, reward, done, truncated, _ = env.step(policy(env, observation))
        assert observation in env.observation_space and not truncated
        rewards.append(reward)
    result = env.result()
    assert result.feasible, result.violations
    assert len(rewards) == env.scenario.horizon.slots and sum(rewards) == approx(result.objective, abs=1e-8)
    assert hovercell.validate(env.scenario, result.plan).objective == approx(result.summary["planned_objective"])
    return result
