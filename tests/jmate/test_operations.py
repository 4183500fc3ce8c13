"""J-MATE with real sites and few pilots."""

import numpy as np
import pytest
from pytest import approx

from hovercell import Problem, load_scenario, run
from planners.jmate.bound.lagrangian import falling_weights
from planners.jmate.bound.pilots import PilotBound
from planners.jmate.bound.stored_price import StoredPrice
from planners.jmate.exact.milp import solve_pooled
from planners.jmate.exact.solvers import Effort
from planners.jmate.model.translate import instance_of
from tests.jmate.parts import converged
from tests.support import CASES

pytestmark = pytest.mark.filterwarnings("ignore::hovercell.HovercellWarning")


@pytest.mark.parametrize(
    ("load_kw", "battery", "import_kw", "export_kw", "by_pypsa"),
    [
        (1.3, {"kwh": 10, "kw": 5, "efficiency": 0.85}, 7, 3, 8.812002),
        (2.1, {"kwh": 6, "kw": 2, "efficiency": 0.78}, 2.5, 1, -5.180457),
    ],
)
def test_with_no_fleet_it_dispatches_as_pypsa_does(load_kw, battery, import_kw, export_kw, by_pypsa):
    keys = {"load_kw": load_kw, "battery": battery, "import_kw": import_kw, "export_kw": export_kw}
    overrides = {"fleet.size": 0, "fleet.boundary": "open", "prices.throughput": 0}
    overrides |= {f"sites.*.{key}": value for key, value in keys.items()}
    result = run(load_scenario("rotorua-frozen", overrides), "jmate", gap=0, time_limit_s=300)
    assert (result.status, result.objective) == ("optimal", approx(by_pypsa, abs=1e-5))


def test_it_neither_discharges_nor_generates_while_it_curtails():
    overrides = {"sites.*.pv_kwp": 4, "sites.*.export_kw": 0, "fleet.boundary": "open"}
    overrides |= {"sites.*.generator": {"kw": 2, "cost_per_kwh": 0}}
    sites = run(load_scenario(CASES / "operations" / "off-grid.toml", overrides), "jmate", time_limit_s=300).sites
    curtails = sites.curtailed_kwh > 1e-6
    assert curtails.any() and (sites.discharged_kwh + sites.generated_kwh)[curtails].max() < 1e-6


def test_in_the_valley_it_beats_the_given_plan():
    result = run("valley", "jmate", gap=0.15, time_limit_s=300)
    assert result.status == "optimal" and -38362.6584 < result.objective < result.summary["bound"]


def test_whole_rosters_give_a_lower_bound_that_still_holds():
    """Two pilots cannot keep one area covered without a gap and also fly a whole sortie to another."""
    areas = [
        {"id": f"a{n}", "x_m": x_m, "y_m": 0, "people": people}
        for n, (x_m, people) in enumerate([(900, 300), (-900, 200)])
    ]
    tables = {
        "time": {"start": "2025-07-15T10:00", "timezone": "UTC", "slots": 14},
        "location": {"latitude": 0, "longitude": 0},
        "fleet": {"size": 4, "max_airborne": 2, "boundary": "refill"},
        "uav": {"battery_wh": 650},
        "prices": {"buy": 0.2, "throughput": 0, "unserved": 1},
        "sites": [{"id": "depot", "x_m": 0, "y_m": 0}],
        "areas": areas,
    }
    instance = instance_of(Problem(load_scenario(tables)))
    relaxation = converged(instance, 4)
    pilots = PilotBound(relaxation.master)
    for weight in falling_weights(16, 0.5):
        pilots.relaxation.improve(50, weight)
    optimum = solve_pooled(instance, instance.may_take_off(), 2, "highs", Effort(1e-6)).bound
    assert optimum - 1e-5 <= next(pilots.rosters(1)).bound < relaxation.bound - 2


def test_no_uav_is_counted_at_a_site_that_none_can_reach():
    """The one UAV starts at `home`. Small errors in each of many slots must not add up to another at `far`."""
    tables = {
        "time": {"start": "2025-07-15T00:00", "timezone": "UTC", "slots": 1000},
        "location": {"latitude": 0, "longitude": 0},
        "fleet": {"boundary": "open", "start": [{"id": "only", "place": "home"}]},
        "prices": {"buy": 0.1, "throughput": 0.01},
        "sites": [{"id": "home", "x_m": 0, "y_m": 0}, {"id": "far", "x_m": 50_000, "y_m": 0}],
        "areas": [{"id": "a", "x_m": 500, "y_m": 0}, {"id": "b", "x_m": 50_500, "y_m": 0, "weight": 2}],
    }
    instance = instance_of(Problem(load_scenario(tables)))
    assert instance.component.tolist() == [0, 1]
    best, bound = (
        run(load_scenario(tables), "jmate", gap=0.05, time_limit_s=300).objective,
        converged(instance, 4).bound,
    )
    assert best <= bound < 1.02 * best


def test_a_batterys_plateaus_of_price_move_apart_but_keep_their_order():
    price = np.repeat([100.0, 70.0, 40.0, 0.0], [50, 2, 30, 20])
    stored = StoredPrice(price)
    for _ in range(2):
        assert stored.follow(np.where(price == 100, -0.1, 0.1))
    assert (price * stored.factor())[[0, 60, 90]] == approx([100 * np.exp(-0.3), 40 * np.exp(0.3), 0])
    for _ in range(5):
        stored.follow(np.where(price == 100, -0.1, 0.1))
    assert (np.diff(price * stored.factor()) <= 1e-9).all()


def test_the_bound_is_tight_where_the_whole_fleet_must_use_one_site():
    tables = {
        "time": {"start": "2025-07-15T00:00", "timezone": "UTC", "slots": 48},
        "location": {"latitude": 0, "longitude": 0},
        "fleet": {"size": 4},
        "prices": {"buy": 0.15, "throughput": 0.004},
        "sites": [{"id": "depot", "x_m": 0, "y_m": 0}],
        "areas": [{"id": f"a{n}", "x_m": 300 * n, "y_m": 600} for n in range(6)],
    }
    instance = instance_of(Problem(scenario := load_scenario(tables)))
    best = run(scenario, "jmate", gap=0.005, time_limit_s=300).objective
    assert best <= converged(instance, 8).bound < 1.005 * best


def test_the_bound_converges_where_every_uav_that_will_land_at_a_site_starts_aloft():
    start = [{"id": "up", "place": "a1", "battery_wh": 600}]
    scenario = load_scenario(CASES / "small" / "plain.toml", {"fleet": {"boundary": "refill", "start": start}})
    best = run(scenario, "jmate", gap=0, time_limit_s=300).objective
    assert best <= converged(instance_of(Problem(scenario)), 4).bound < 1.1 * best
