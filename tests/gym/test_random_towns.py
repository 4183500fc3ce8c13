import hashlib
import json
import warnings

import pytest

import hovercell
from hovercell import InputError, load_scenario, random_town


@pytest.mark.parametrize(("storm", "digest"), [(False, "63494cbf801b"), (True, "3099a6c711e6")])
def test_a_seed_gives_the_same_town_on_every_machine(storm, digest):
    """Published scores depend on these towns, so they may not change."""
    tables = json.dumps(random_town(7, storm=storm).document, sort_keys=True)
    assert hashlib.sha256(tables.encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("storm", [False, True])
@pytest.mark.parametrize("sizes", [(1, 1, 1, 1), (1, 40, 0, 12), (2, 3, 2, 700), (5, 10, 8, 288), (23, 60, 30, 12)])
def test_towns_have_the_sizes_asked_for_and_load_again_without_a_warning(storm, sizes, tmp_path):
    for seed in range(3):
        with warnings.catch_warnings(action="error", category=hovercell.HovercellWarning):
            town = random_town(seed, storm=storm, **dict(zip(("sites", "areas", "uavs", "slots"), sizes, strict=True)))
            (tmp_path / "town.toml").write_text(town.to_toml(), encoding="utf-8")
            assert load_scenario(tmp_path / "town.toml").inline_document() == town.inline_document()
        assert (len(town.sites), len(town.areas), town.fleet_size, town.horizon.slots) == sizes
        assert len({tuple(xy) for xy in town.area_xy_m}) == len(town.areas)


@pytest.mark.parametrize("seed", range(3))
def test_a_storm_darkens_the_same_town_and_flying_pays_in_both(seed):
    calm, storm = (random_town(seed, storm=storm, slots=144) for storm in (False, True))
    assert (calm.area_xy_m == storm.area_xy_m).all() and (calm.area_xy_m != random_town(seed + 1).area_xy_m).any()
    for town in (calm, storm):
        nc, bbsr = hovercell.compare(town, ["nc", "bbsr"]).values()
        assert bbsr.objective > nc.objective and (nc.summary["dark_hours"] > 0) == (town is storm)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"sites": 0}, "sites is 0"),
        ({"areas": 10**9}, "1 to 10,000"),
        ({"slots": 1.5}, "whole"),
        ({"seed": "a"}, "seed"),
    ],
)
def test_a_bad_argument_is_named(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        random_town(**{"seed": 0} | arguments)
