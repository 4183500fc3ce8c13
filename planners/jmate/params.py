"""J-MATE's tuning constants. They change how fast it gets to a plan and a bound, and never whether those hold.

Money is in units of the *scale*: about the price of covering one area for one slot.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Solver = Literal["highs", "cbc"]

BLOCK = 64
"""The battery levels that the shortest path works on at once."""


class Stage(NamedTuple):
    """A stage of the bound, after which the searchers get new prices."""

    pieces: int
    """About how many lie between the battery's breakpoints."""
    rounds: int
    steps: int
    """The PDHG steps of a round, after which it restarts and columns are priced."""
    weight: float = 1.0
    """Its first primal weight."""
    has_jump: bool = False
    """Whether breakpoints are added around the energy of the most flown sorties."""


@dataclass
class BoundParams:
    """Column generation, and the first-order method that solves its master problem."""

    stages: tuple[Stage, ...] = (
        Stage(4, 9, 30),
        Stage(4, 8, 30, 0.5),
        Stage(8, 12, 30, 0.5),
        Stage(8, 14, 40, 0.5, True),
        Stage(16, 24, 40, 1.0, True),
        Stage(16, 24, 50, 1.0, True),
        Stage(32, 30, 50, 1.0, True),
        Stage(32, 30, 60, 0.3, True),
    )
    """The last is repeated."""
    warm_stages: tuple[Stage, ...] = Stage(4, 1, 30, 0.01), Stage(8, 10, 30, 0.1)
    """The first after a warm start, whose duals are nearer the answer than its primals and so take short steps."""
    guiding_stage: int = 2
    """The first after which a dive or a roster guides the search. Dives and warm starts begin from its relaxation."""
    unsettled_share: float = 0.02
    most_repeats: int = 3
    """Before the guiding stage, one that moves the bound by this share of itself is repeated, up to so many times."""
    settled_share: float = 0.02
    """A stage with no new breakpoints or weight is skipped if the last closed less than this share of the gap."""
    most_columns: int = 500_000
    """Breakpoints are added only while a step stays about this small."""
    most_service_pairs: int = 40_000
    """Service is added up over periods so long that about this many pairs of a cell and an area are left in all."""
    cut_rounds: int = 12
    """Service cuts are sought before each of so many stages."""
    cut_shares: tuple[float, ...] = 0.9, 0.5
    least_cut: float = 0.003
    """A service cut counts as staying on the cells that are on for each of these shares of a period. It is added if it
    is broken by so much of its largest coefficient."""
    shared_weight: float = 8.0
    """Multiplies the primal weight where a cell serves many areas, and so has duals far above the scale."""
    most_charge_sizes: int = 32
    """The rounding cuts choose their thresholds from twice as many sizes of charge as there are pieces, up to this."""
    level_bands: int = 4
    """A round may bring in a charge from each of so many bands of battery levels, at each site and slot."""
    new_columns: float = 3.0
    """The most columns that a round brings in, for each area and slot."""
    idle_columns: float = 1.0
    """The most unused columns that are kept, for each area and slot."""
    choice_slack: float = 0.02
    """A cell's unused choice is kept while its reduced cost is no further below 0."""
    last_weight: float = 0.05
    falling_share: float = 0.6
    """The primal weight falls to the first over the second's share of a stage's rounds."""
    dual_scaling: float = 2.0
    """How much longer the dual steps are of a site or area whose duals are large, for each unit of their size."""
    least_scale: float = 0.1
    """A row or column is scaled as if it were at least this large."""
    aggregates: int = 160
    coarse_share: float = 0.1
    """About how many unknowns the coarse step has, and its share of the longest step that is stable."""
    storage_slots: float = 15.0
    """About how many slots the dual of a site's battery spreads over in a step."""


@dataclass
class PilotParams:
    """The bound by whole rosters."""

    least_share: float = 0.02
    """It is tried where the relaxation prices the pilots at this share of the bound, or more."""
    most_areas: int = 6
    most_cells: int = 5
    """The most areas that it tracks, and the most switchable cells that may serve them."""
    most_states: int = 300_000
    most_steps: int = 100_000_000
    """It tracks as many areas as keep its states, and its states × slots, within these."""
    last_size: int = 4
    """The last roster may have so many times as many."""
    usual_share: float = 0.75
    """A leg's usual length is the least that so many of the relaxation's sorties to the area keep within."""
    rounds: int = 16
    weight: float = 0.5
    """Those of its own relaxation, which starts from the main one, and their first primal weight."""
    guides: int = 3
    """So many of the best rosters guide the search in turn, and then a dive does."""
    rosters: int = 8
    first_price_step: float = 0.15
    """How many rosters are tried, and the share by which the price of stored energy first changes between them."""
    plateau_width: float = 0.4
    """Such prices move together if their logarithms are about this near."""


@dataclass
class SearchParams:
    """The price-directed heuristic."""

    levels_per_charge: tuple[int, int] = 4, 12
    """The battery levels that a slot's charge spans: at least, and if that is cheap."""
    energy_steps: int = 768
    """The most steps of energy that switching tells apart."""
    row_width: float = 0.2
    energy_row_width: float = 2.0
    """For each whole term, and each of energy: by how many UAV slots a user's row is passed at its full penalty."""
    row_stiffness: float = 1.0
    """Ramps are compared as if a user's row, passed by its width, cost so much more for each UAV slot."""
    row_hardening: float = 2.5
    most_row_firmness: float = 40.0
    """Where annealing cannot meet those rows, their penalties grow so much with each ramp until a plan does."""
    row_inertia: float = 0.1
    """The share of that penalty by which a wide row that is just met holds each of its terms as it is."""
    most_wide_penalty: float = 0.25
    most_row_penalty: float = 2.0
    """Within a ramp a row's penalty grows with the conflict penalty, up to these: if it is wide, and if not."""
    value_pieces: int = 32
    """The most pieces of a site battery's value function."""
    most_sites: int = 7
    """In a larger town, a UAV looks at only some of the sites in each sweep."""
    drawn_flights: float = 2.4
    """The candidates of a sweep, for each area and slot, and the square root of the most slots that a sortie covers."""
    listed_flights: float = 8.0
    """They are drawn from so many times as many."""
    merit_noise: float = 0.5
    """The mean of the random amount that is added to a flight's reduced cost for the draw."""
    guide_merit: float = 5.0
    """What is added for each covered slot, times the flight's share in the guide."""
    guide_bonus: float = 0.15
    """What a UAV first earns for each covered slot, times that share."""
    guide_fade: float = 0.67
    """How much of that bonus is gone by a ramp's end."""
    roster_share: float = 2.0
    """The share of each flight in a roster, or in the last plan."""
    warm_share: float = 0.3
    """How much of the relaxation's own shares is kept beside the last plan's."""
    more_dive_rounds: int = 4
    most_dive_rounds: int = 100
    """Each dive has so many more rounds than the last, up to this."""
    dive_rounds: int = 28
    dive_steps: int = 36
    dive_weight: float = 0.3
    dive_bonus: tuple[float, float] = 0.01, 0.12
    """The first dive's rounds, their PDHG steps and primal weight, and the first and last bonus for a flown slot."""
    conflict_penalty: tuple[float, float] = 0.02, 0.5
    """How far a quote may stray from its multiplier, at a ramp's start and end."""
    stiffness: tuple[float, float] = 0.3, 3.0
    """How many times a step in a site's supply curve its price moves for a whole battery drawn, likewise."""
    energy_rate: float = 0.3
    storage_rate: float = 0.08
    """The share of the way to their targets that the prices of energy, and of stored energy, go in a sweep."""
    roll_penalty: tuple[float, float] = 0.1, 1.0
    """The conflict penalty at a rolling window's far end, and at its front."""
    roll_width: int = 10
    """The least number of slots over which it falls."""
    roll_ahead: float = 1.5
    roll_behind: int = 2
    """The window reaches so many widths ahead of its front, and so many slots behind."""
    settling_sweeps: int = 10
    settled_penalty: float = 2.0
    """Settling takes at most so many sweeps. It ends sooner if nothing conflicts under this penalty or more."""
    settling_rate: float = 0.3
    most_stiffness: float = 50.0
    """How fast multipliers move while it settles, and how far the stiffness grows."""
    first_sweeps: tuple[int, ...] = 3, 10, 16
    sweeps_growth: float = 1.3
    """The sweeps of the first ramps, and by how much each later one is slower."""
    variations: tuple[tuple[str, tuple[float, ...]], ...] = (
        ("guide", (0.4, 1, 2)),
        ("rolls", (False, True)),
        ("rate", (0.15, 0.4)),
        ("firmness", (0.5, 1, 2)),
    )
    """The settings that later ramps try in turn."""
    settling_growth: tuple[float, float] = 2.5, 1.5
    long_ramp: int = 20
    """By how much the penalties grow in each settling sweep: after a ramp of fewer sweeps than this, and of more."""
    spare_time: float = 1.5
    """A ramp begins only if so many times its expected time is left."""
    window_flights: tuple[int, ...] = 2, 3, 5, 8
    window_progress: tuple[float, ...] = 0.0, 0.3, 0.6
    window_firmness: tuple[float, ...] = 0.5, 1, 2
    window_guide: tuple[float, ...] = 0.3, 1, 1
    window_shares: tuple[float, ...] = 0.0, 0.0, 0.5
    """A window's ramp draws from these its width in longest flights, where it begins, its settings, and the share of
    the present flights in its guide."""
    window_ramp: int = 14
    window_growth: float = 2.0
    """Its sweeps if it begins at 0, and its settling growth."""
    window_sweeps: int = 20
    """A batch of windows is as much work as so many sweeps."""
    window_gain: float = 0.04
    window_misses: int = 2
    """Batches follow each other until so many have closed less than that share of the gap."""
    recharge_gain: float = 0.002
    """Charging is set exactly only if that has ever closed this share of the gap."""


@dataclass
class LocalParams:
    """Simulated annealing."""

    sweep_proposals: float = 4.0
    """A sweep is as much work as so many proposals for each UAV and slot."""
    fresh_work: float = 1.0
    """The work that follows a ramp, as a multiple of its sweeps."""
    warm_work: tuple[float, ...] = 2.0, 4.0, 10.0
    """The sweeps of work on the last plan, after a warm start and before any ramp."""
    first_work: float = 25.0
    work_growth: float = 2.5
    """The sweeps of work on the best plan the first time, and by how much each later run is longer."""
    lone_growth: float = 1.4
    """A lone worker's runs grow more slowly, since it knows no deadline and so loses the last."""
    most_proposals: int = 100_000
    """For each sortie, in one run. Past that, fresh starts gain more."""
    heat_range: tuple[float, float] = 0.015, 0.12
    """The first temperature is about the gap for each sortie, within this range."""
    warmth_after_ramp: float = 0.6
    warmth_after_windows: float = 0.3
    warmth_carried_on: float = 0.4
    warmth_with_dispatch: tuple[float, ...] = 0.3, 0.6
    warmth_of_best: tuple[float, ...] = 0.7, 1, 1.2
    """What multiplies that temperature, by where the plan comes from. The last two are drawn from."""
    last_run_stretch: float = 1.5
    """The last run is planned for so many times the time left, and is then paced by the clock."""
    time_share: float = 0.98
    sending_s: float = 0.15
    """A run ends early enough for its plan to be dispatched and sent."""
    round_proposals: int = 30
    rounds: tuple[int, int] = 12, 300
    """The multipliers move after so many proposals for each sortie, within this range of times in a run."""
    soft_share: float = 0.9
    """The share of the rounds after which prices are the true ones."""
    settling_rounds: int = 30
    """The most that follow, while a pad is overused."""
    cooling: tuple[float, float] = 0.35, 0.07
    """The share of the first temperature that is left after the soft rounds, and after all."""
    estimate_rounds: int = 16
    """How often the estimates of the areas' gains are renewed."""
    slack: float = 0.12
    """How far short an edit's estimate may fall and it still be worked out, for each slot of the longest sortie."""
    first_firmness: float = 0.15
    """The share of a meter's steps in price that is first felt."""
    margin: tuple[float, float] = 0.025, 0.2
    hardening: float = 1.25
    """A pad's margin in the first and last soft rounds, and by how much it then grows in a round."""
    softest_rounds: int = 150
    """A run with fewer rounds starts from a wider margin, since it has less time to settle."""
    row_margin: tuple[float, float] = 0.04, 0.4
    row_rate: float = 0.02
    """The same for a user's rows, whose multipliers move by this share of the margin."""
    energy_rate: float = 0.3
    pad_rate: float = 0.4
    """The share of a step, or of the margin, by which a multiplier moves in a round."""


@dataclass
class WindowParams:
    """Large neighbourhood search by a MILP solver."""

    flights_wide: tuple[float, float] = 1.5, 3.0
    least_slots: int = 8
    """A window's width is drawn from this range, in longest flights, and is at least so many slots."""
    uavs: int = 4
    sites: int = 4
    candidates: int = 30
    """The UAVs that may change their flights, the sites that may switch, and each UAV's other flights."""
    wanted_merit: float = 1.0
    flown_merit: float = 0.3
    """A candidate gains these for each slot that it covers which a user's row wants, and which is flown now."""
    nodes: int = 30
    most_s: float = 2.0
    within: float = 0.002
    """A solve ends after so many nodes or seconds, or within this share of the scale for each of the window's slots."""
    penalty: float = 10.0
    """Passing a user's row by 1 costs so many times its dual and the scale."""
    misses: int = 6
    gain: float = 0.003
    """Windows follow each other until so many have neither mended a row nor closed that share of the gap."""
    mended_share: float = 0.2
    """A window mends only if it takes away so much of the excess."""
    sweeps: int = 5
    """A window counts as so much work."""


@dataclass
class ExactParams:
    """The solves with whole numbers. Their size and nodes grow with the sweeps that the search has had."""

    closed_within: float = 2e-7
    """The absolute gap that counts as none."""
    gap_share: float = 0.9
    """A solve aims for this share of the gap that is asked for."""
    retry_growth: int = 4
    """One that did not finish is tried again once it may have so many times the nodes."""
    sending_s: float = 0.5
    pieces: tuple[int, ...] = 2, 8, 32
    """About how many lie between the battery's breakpoints, in each pooled model."""
    units_wh: tuple[float, ...] = 1000.0, 50.0
    """The exact problem's unit of energy. A solver's rounding may leave a trace of a gap in one, and not the next."""
    first_integers: int = 300
    integers_growth: float = 20.0
    """A solve may have the first so many integers, and the second times the square root of the sweeps."""
    most_switches: int = 2000
    """With no fleet, a solve has no limit if it has no more binaries for cells than this."""
    first_nodes: int = 200
    nodes_per_sweep: int = 5


BOUND, PILOTS, SEARCH, LOCAL = BoundParams(), PilotParams(), SearchParams(), LocalParams()
WINDOWS, EXACT = WindowParams(), ExactParams()
