"""The environment as Gymnasium's users meet it."""

import copy
import pickle
import runpy
import subprocess
import sys
import warnings
from functools import partial

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pytest import approx

import hovercell
from hovercell import InputError, load_scenario, random_town
from tests.gym.play import masked, play
from tests.support import MIDDAY, ROOT

make = partial(gymnasium.make, "hovercell.gym:Hovercell-v0")
small_storm = partial(random_town, storm=True, sites=3, areas=4, uavs=3, slots=24)
EXAMPLE = runpy.run_path(str(ROOT / "examples" / "held_out_towns.py"))
WINDY = {"disturbances.flight_energy_factor": {"mean": 1.1, "sd": 0.2}, "disturbances.uav_failures_per_day": 20}


def midday(**disturbances):
    return load_scenario("rotorua-frozen", MIDDAY | {f"disturbances.{k}": v for k, v in disturbances.items()})


@pytest.mark.parametrize("scenario", ["rotorua", "valley", small_storm, load_scenario(small_storm(0), WINDY)])
def test_gymnasiums_own_check_passes_without_a_warning(scenario):
    with warnings.catch_warnings(action="error"):
        check_env(make(scenario=scenario))


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda env: pickle.loads(pickle.dumps(env))])
@pytest.mark.parametrize("scenario", [small_storm, load_scenario(small_storm(0), WINDY)])
def test_a_copy_in_mid_episode_carries_on_alike_and_apart(scenario, clone):
    env = make(scenario=scenario).unwrapped
    env.reset(seed=3)
    actions = np.random.default_rng(0).integers(8, size=(24, 3))
    for action in actions[:9]:
        env.step(action)
    ends = []
    for each in (clone(env), env):
        steps = [(observation.tolist(), reward) for observation, reward, *_ in map(each.step, actions[9:])]
        ends.append((steps, each.result().summary["objective"], each.reset()[0].tolist()))
    assert ends[0] == ends[1]


def test_the_masks_are_flat_and_found_through_wrappers_and_vectors():
    env = gymnasium.wrappers.RecordEpisodeStatistics(make(scenario=small_storm))
    env.reset(seed=0)
    masks = env.get_wrapper_attr("action_masks")()
    assert masks.dtype == bool and masks.shape == (env.action_space.nvec.sum(),) == (3 * 8,)
    envs = gymnasium.make_vec("hovercell.gym:Hovercell-v0", 2, scenario=small_storm)
    envs.reset(seed=0)
    assert np.array_equal(envs.call("action_masks")[0], masks)


def test_each_reset_draws_a_new_town_and_a_seed_repeats_them():
    env = make(scenario=small_storm)
    names = [env.reset(seed=seed) and env.scenario.name for seed in (5, None, None, 5, None)]
    assert len(set(names)) == 3 and names[:2] == names[3:]
    assert all(int(name.removeprefix("storm-")) >= 1_000_000 for name in names)


def test_the_parts_of_an_observation_make_it_up_and_say_what_the_manual_does():
    env = make(scenario="valley", forecast_slots=30)
    observation, _ = env.reset()
    seen, manual = env.unflatten(observation), (ROOT / "docs" / "gym.md").read_text(encoding="utf-8")
    assert sum(part.size for part in seen.values()) == observation.size
    assert [name for name in seen if f"`{name}`" not in manual] == []
    assert list(seen["max_airborne"]) == [0] * 30 and list(seen["cell_on"]) == [1, 1, 1, 0, 1, 0]
    # The clinic's 60 people at weight 20 set the unit; the harbour's 850 have lost their mast.
    assert seen["cover_value"][0, :2] == approx([0, 850 / 1200])
    assert seen["flight_energy"][4, 2] == approx(0.1333755 + 0.1255275)


@pytest.mark.parametrize(
    "scenario",
    [
        small_storm(1),
        load_scenario(small_storm(1), WINDY),
        midday(flight_energy_factor=0.5),
        load_scenario("rotorua-frozen", MIDDAY | {"uav.planning_margin": 0.3}),
    ],
)
def test_a_result_is_saved_and_validated_like_any_other(scenario, tmp_path):
    result = play(make(scenario=scenario), masked(0, 0.9), seed=3)
    result.save(tmp_path)
    again = hovercell.validate(tmp_path, tmp_path)
    assert again.feasible and again.objective == approx(result.summary["planned_objective"])
    assert hovercell.load_result(tmp_path).summary.keys() == hovercell.run(scenario, "nc").summary.keys()


def test_a_disturbed_episode_is_reported(tmp_path):
    env = make(scenario=load_scenario(small_storm(1), WINDY))
    play(env, masked(0, 0.9))
    env.result("my policy").save(tmp_path)
    assert "my policy" in hovercell.report(tmp_path).read_text(encoding="utf-8")


def test_a_seed_gives_the_day_that_a_planner_meets():
    scenario = midday(uav_failures_per_day=30, solar_factor={"mean": 0.8, "sd": 0.3})
    env = make(scenario=scenario)
    rested = [play(env, lambda *_: [0] * 40, seed) for seed in (4, 5)]
    nc = hovercell.run(scenario, "nc", seed=4)
    assert rested[0].objective == approx(nc.objective) != rested[1].objective
    assert list(rested[0].events["message"]) == list(nc.events["message"])
    assert (rested[0].events["event"] == "failure").any()


@pytest.mark.parametrize(("at", "slot"), [("10:00", 0), ("10:30", 3)])
def test_a_failed_uav_can_only_rest(at, slot):
    env = make(scenario=midday(failures=[{"uav": "u2", "at": at}]))
    observation, _ = env.reset()
    for _ in range(slot):
        assert not env.unflatten(observation)["failed"].any()
        observation, *_ = env.step([8] * 40)
    assert list(np.flatnonzero(env.unflatten(observation)["failed"])) == [1]
    assert list(np.flatnonzero(env.action_masks().reshape(40, -1)[1])) == [0]


def test_nothing_of_the_future_leaks():
    """The two days part in slot 12, though both lose the grid before that."""
    days = [
        midday(solar_factor=[0.9] * 12 + [later] * 12, outages=[{"site": "s1", "start": "11:00", "minutes": minutes}])
        for later, minutes in ((0.9, 60), (0.2, 150))
    ]
    envs, policy = [make(scenario=day) for day in days], masked(0, 0.8)
    seen = [env.reset(seed=1)[0] for env in envs]
    for _ in range(12):
        assert np.array_equal(*seen) and np.array_equal(*(env.action_masks() for env in envs))
        action = policy(envs[0], seen[0])
        seen, rewards, *_ = zip(*(env.step(action) for env in envs), strict=True)
        assert rewards[0] == rewards[1]
    assert not np.array_equal(*seen)


@pytest.mark.parametrize(
    ("call", "complaint"),
    [
        (lambda env: env.step([0, 0]), "Give 3 whole numbers from 0 to 7"),
        (lambda env: env.step([0, 0, 8]), "Give 3 whole numbers"),
        (lambda env: env.step([0, -1, 0]), "Give 3 whole numbers"),
        (lambda env: env.step([0, 0.5, np.nan]), "Give 3 whole numbers"),
        (lambda env: env.step(None), "Give 3 whole numbers"),
        (lambda env: env.result(), "has run 0 of its 24 slots"),
        (lambda env: [env.step([0] * 3) for _ in range(25)], "episode is over"),
        (lambda env: env.reset(options={"town": "valley"}), 'The only one is "scenario"'),
        (lambda env: env.reset(options={"scenario": "valley"}), "made for 3 sites, 4 areas and 3 UAVs"),
        (lambda env: env.unflatten(np.zeros(3)), r"shape is \(3,\)"),
        (lambda _: make(scenario=small_storm(0, uavs=0)), "nothing to choose"),
        (lambda _: make(scenario="valley", forecast_slots=0), "1 or more"),
        (lambda _: make(scenario="valley", forecast_slots=10**9), "past the limit"),
        (lambda _: make(scenario="vally"), "Did you mean valley"),
    ],
)
def test_a_bad_call_says_the_way_out(call, complaint):
    env = make(scenario=small_storm)
    env.reset()
    with pytest.raises(InputError, match=complaint):
        call(env)


def test_a_step_before_the_first_reset_is_refused():
    with pytest.raises(gymnasium.error.ResetNeeded):
        make(scenario=small_storm).step([0] * 3)


def test_a_missing_extra_says_how_to_install_it():
    code = "import sys; sys.modules['gymnasium'] = None; import hovercell.gym"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert done.stderr.endswith("Install it with: pip install 'hovercell[gym]'\n")


@pytest.mark.parametrize(("name", "keys"), [("rotorua", {}), ("rotorua", {"prices.throughput": 0.01}), ("valley", {})])
def test_the_examples_rule_does_as_well_as_bbsr(name, keys):
    scenario = load_scenario(name, keys)
    assert EXAMPLE["fly"](make(scenario=scenario), scenario).objective >= hovercell.run(scenario, "bbsr").objective


def test_the_example_scores_its_rule_between_nc_and_the_bound():
    table = EXAMPLE["score"](range(2), time_limit_s=2, sites=3, areas=4, uavs=3, slots=36)
    assert list(table.index) == ["storm-0", "storm-1"] and table.notna().all(axis=None)
    assert (table["nc"] < table["rule"]).all()
    assert (table[["bbsr", "rule", "jmate"]].max(axis=1) <= table["bound"] + 1e-6).all()
