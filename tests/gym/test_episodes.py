"""Every episode is a feasible plan, and the masks shut no good plan out."""

from copy import deepcopy

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import hovercell
from hovercell import load_scenario
from hovercell.gym import HovercellEnv
from tests.gym.play import masked, masks_of, play, unmasked
from tests.strategies import scenario_tables
from tests.support import MIDDAY

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")

any_keys = scenario_tables(restoration=True, most_slots=20) | scenario_tables(operations=True, most_slots=20)
towns = any_keys.filter(lambda tables: tables["fleet"]["size"])
seeds = st.integers(0, 99)


def mishaps(tables):
    return {
        "flight_energy_factor": {"mean": 1.1, "sd": 0.3},
        "solar_factor": {"mean": 0.8, "sd": 0.4},
        "uav_failures_per_day": 15,
        "outages": [{"site": "s0", "start": tables["time"]["start"], "minutes": 40}],
        "cell_outages": [{"site": "s0", "start": tables["time"]["start"], "minutes": 15}],
        "backhaul_outages": [{"site": tables["sites"][-1]["id"], "start": tables["time"]["start"], "minutes": 60}],
    }


@settings(max_examples=40)
@given(towns, seeds, st.booleans(), st.booleans())
def test_any_actions_give_a_feasible_plan_under_every_key(tables, seed, disturbed, closed):
    if closed and "start" not in tables["fleet"]:
        tables["fleet"]["boundary"] = "closed"
    env = HovercellEnv(tables | ({"disturbances": mishaps(tables)} if disturbed else {}))
    for policy in (masked(seed), masked(seed, 0.85), unmasked(seed)):
        play(env, policy, seed)


@pytest.mark.parametrize("name", ["rotorua", "valley"])
def test_random_actions_on_the_bundled_scenarios(name):
    env = HovercellEnv(name)
    for policy in (masked(0, 0.5), unmasked(0)):
        assert play(env, policy).summary["covered_fraction"] > 0


@settings(max_examples=25)
@given(towns, seeds)
def test_a_lone_choice_is_overruled_exactly_where_the_mask_forbids_it(tables, seed):
    env, random, others = HovercellEnv(tables), np.random.default_rng(seed), masked(seed, 0.7)
    observation, _ = env.reset()
    for _ in range(env.scenario.horizon.slots):
        masks, lone = masks_of(env), random.random() < 0.7
        uav = random.integers(len(masks))
        choice = random.choice(np.flatnonzero(masks[uav]) if random.random() < 0.5 else masks.shape[1])
        action = choice * (np.arange(len(masks)) == uav) if lone else others(env, observation)
        observation, *_, info = env.step(action)
        assert not lone or info["overruled"] == (not masks[uav, choice])


@pytest.mark.parametrize("boundary", ["closed", "refill"])
def test_a_limit_on_pilots_that_never_binds_changes_no_mask(boundary):
    keys = MIDDAY | {"fleet.boundary": boundary, "uav.charge_w": 2000}
    envs = [HovercellEnv(load_scenario("rotorua-frozen", keys | more)) for more in ({}, {"fleet.max_airborne": 40})]
    (observation, _), _ = (env.reset() for env in envs)
    policy = masked(1, 0.7)
    for _ in range(24):
        assert np.array_equal(*map(masks_of, envs))
        action = policy(envs[0], observation)
        (observation, *_), _ = (env.step(action) for env in envs)


@pytest.mark.parametrize("keys", [{}, {"fleet.boundary": "open"}, {"uav.charge_w": 1500}, {"fleet.max_airborne": 9}])
def test_bbsrs_plan_can_be_flown_choice_by_choice(keys):
    scenario = load_scenario("rotorua-frozen", MIDDAY | {"prices.throughput": 0.01} | keys)
    bbsr, env = hovercell.run(scenario, "bbsr"), HovercellEnv(scenario)
    places, missions = ["", *scenario.sites, *scenario.areas], list(bbsr.plan.missions.values())
    env.reset()
    for slot in range(24):
        steps = [mission[slot] for mission in missions]
        action = [0 if slot and step.action == "STAY" else places.index(step.destination) for step in steps]
        *_, info = env.step(action + [0] * (40 - len(action)))
        assert info["overruled"] == 0
    assert env.result().summary["covered_fraction"] == bbsr.summary["covered_fraction"] > 0.1
    assert env.result().objective >= bbsr.objective - 1e-9


def test_resting_all_day_is_nc():
    scenario = load_scenario("valley")
    assert play(HovercellEnv(scenario), lambda *_: [0] * 8).objective == approx(-95859.0037)


ONE_AREA = {
    "time": {"start": "2025-03-20T10:00", "timezone": "UTC", "slots": 12},
    "location": {"latitude": 45, "longitude": 0},
    "fleet": {"size": 1},
    "prices": {"buy": 0.1},
    "solar": {"kw_per_kwp": 0},
    "sites": [{"id": "s", "x_m": 0, "y_m": 0}],
    "areas": [{"id": "a", "x_m": 500, "y_m": 0}],
}


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, "MCCCCCCMSSSR"),
        ({"uav.charge_w": 1000}, "MCCCCCMRRRRR"),
        ({"time.slots": 6}, "MCCCMR"),
        ({"time.slots": 6, "fleet.boundary": "refill"}, "MCCCCM"),
        ({"time.slots": 8, "fleet.boundary": "open"}, "CCCCCCCC"),
        ({"fleet.max_airborne": [1, 1, 1, 1, 0, 0, 1, 1, 1, 1, 1, 1]}, "MCCMSSMCCCMR"),
        ({"sites.s.import_kw": 0, "sites.s.battery": {"kwh": 0.4, "efficiency": 1}}, "MCCMSSSSSSSR"),
        ({"sites.s.pads": 0}, "SSSSSSSSSSSS"),
        ({"fleet.max_airborne": [1] * 4 + [0] * 2 + [1] * 6, "uav.min_cover_minutes": 30}, "SSSSSSMCCCMR"),
    ],
)
def test_a_uav_that_always_asks_to_cover_does_so_for_as_long_as_it_can(keys, expected):
    """Out and back take 151.7 Wh, a slot of cover 110.1 Wh, and 900 Wh are usable."""
    result = play(HovercellEnv(load_scenario(deepcopy(ONE_AREA), keys)), lambda *_: [2])
    assert "".join(action[0] for action in result.uavs["action"]) == expected


def test_the_fuller_of_two_uavs_covers_and_the_other_goes_home():
    start = [{"id": "low", "place": "a", "battery_wh": 500}, {"id": "high", "place": "a"}]
    env = HovercellEnv(load_scenario(deepcopy(ONE_AREA), {"fleet": {"boundary": "refill", "start": start}}))
    first = play(env, lambda *_: [2, 2]).uavs.query("slot == 0")
    assert dict(zip(first["uav"], first["action"], strict=True)) == {"low": "MOV", "high": "COV"}


def test_a_relief_waits_out_the_shortest_cover_and_resting_does_not_cut_it_short():
    env = HovercellEnv(load_scenario(deepcopy(ONE_AREA), {"fleet.size": 2, "uav.min_cover_minutes": 30}))
    choices = iter([[2, 0], [0, 2], [0, 2], [0, 2], *[[0, 0]] * 8])
    flown = play(env, lambda *_: next(choices)).uavs.groupby("uav")["action"]
    assert ["".join(action[0] for action in own)[:8] for _, own in flown] == ["MCCCMSSS", "SSSMCCCM"]


def test_the_value_of_cover_counts_only_those_whom_no_mast_takes_over():
    masts = [{"id": "s", "x_m": 0, "y_m": 0}, {"id": "t", "x_m": 900, "y_m": 0, "bandwidth_mhz": 1}]
    masts[0]["cell_outages"] = [{"start": "10:00"}]
    town = {"sites": masts, "areas.a.people": 1000, "areas.a.reach": {"s": 4, "t": 1}, "prices.throughput": 0}
    keys = {"prices.unserved": 1, "radio": {"overhead": 0.5, "mbps_per_person": 0.002}}
    env = HovercellEnv(load_scenario(deepcopy(ONE_AREA), town | keys))
    assert env.unflatten(env.reset()[0])["cover_value"][0] == approx([0.75])
