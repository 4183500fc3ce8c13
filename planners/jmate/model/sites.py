"""The site model of `energy.site`, as blocks of a linear or mixed-integer programme.

A site's *demand* is what its cell, pads and battery take, less what its generator makes. The meter meets it from three
segments in turn: sun that would be curtailed, sun that would be sold, and the grid.
"""

from typing import NamedTuple

import numpy as np

from energy.battery import TOLERANCE_WH
from energy.site import earnings
from planners.jmate.model.instance import NONE, Instance, Sites
from planners.jmate.model.program import Program, values_of
from radio.network import Bools, Floats, Ints

_LEAST_RANGE = 2e-5
"""HiGHS may call a programme infeasible if a column adds to a row only about as much as its own tolerance."""


class Meter(NamedTuple):
    """The meter's cost curve, over the demand that a site can have. Arrays are [slot, site, segment]."""

    least_wh: Floats
    """[slot, site]: the demand at which the first segment starts."""
    width_wh: Floats
    price_per_wh: Floats
    envelope_per_wh: Floats
    """The slopes of the curve's convex envelope, which is never above it."""

    @property
    def convex(self) -> Bools:
        """[slot, site]: False where selling pays more than buying, or where buying pays."""
        return (np.abs(self.price_per_wh - self.envelope_per_wh) * self.width_wh).max(axis=2) < 1e-12

    def marginal_per_wh(self, demand_wh: Floats) -> Floats:
        """[slot, site]: the envelope's slope at this demand."""
        is_passed = self.least_wh[..., None] + self.width_wh.cumsum(axis=2) <= demand_wh[..., None]
        segment = np.minimum(is_passed.sum(axis=2, keepdims=True), 2)
        return np.take_along_axis(self.envelope_per_wh, segment, axis=2)[..., 0]


def meter_of(instance: Instance, surcharge_per_wh: Floats | float = 0.0) -> Meter:
    """Each site's meter in each slot, with a surcharge on what it buys."""
    power, pads = instance.power, np.pad(instance.pads, (0, instance.sites - instance.bases))
    pads_wh = pads * instance.slot_charge_wh / instance.charge_efficiency
    least_wh = power.load_wh * ~power.switchable - power.rate_wh - power.generator_wh
    most_wh = power.load_wh + pads_wh + power.rate_wh
    solar_wh = power.solar_wh
    edges = -power.export_wh, solar_wh - power.export_wh, solar_wh, solar_wh + power.import_wh
    edges_wh = np.stack([np.clip(edge, least_wh, most_wh) for edge in edges], axis=2)
    width_wh = np.diff(edges_wh)
    price_per_wh = np.zeros(width_wh.shape)
    price_per_wh[..., 1], price_per_wh[..., 2] = (
        power.sell_per_wh[:, None],
        power.buy_per_wh[:, None] + surcharge_per_wh,
    )
    return Meter(edges_wh[..., 0], width_wh, price_per_wh, _isotonic(price_per_wh, width_wh + 1e-15))


def _isotonic(values: Floats, weights: Floats) -> Floats:
    """The nearest rising sequence along the last axis: max over j <= i of min over k >= i of mean(j..k)."""
    count = values.shape[-1]
    mean = {
        (j, k): np.average(values[..., j : k + 1], axis=-1, weights=weights[..., j : k + 1])
        for j in range(count)
        for k in range(j, count)
    }
    lowest = [[np.min([mean[j, k] for k in range(i, count)], axis=0) for j in range(i + 1)] for i in range(count)]
    return np.stack([np.max(each, axis=0) for each in lowest], axis=-1)


def add_sites(program: Program, instance: Instance) -> None:
    """Add each site's balance and all that is in it. The caller enters what the pads draw in the `power` rows.

        power:   pads + load·(1 − dark) + stored − discharged − generated − overlooked = least demand + Σ meter
        backup:  (load − sun − import)·(1 − dark) <= discharged + generated + overlooked

    The second keeps a cell from being partly on by a weak sun. In a relaxation the meter's cost is its convex envelope.
    """
    power, unit_wh, meter = instance.power, program.unit_wh, meter_of(instance)
    program.index_by("slot", "site")
    balance = program.add_rows("power", (meter.least_wh - power.load_wh) / unit_wh)
    price_per_wh = meter.price_per_wh if program.whole else meter.envelope_per_wh
    segments = program.add_columns("meter", -price_per_wh * unit_wh, meter.width_wh / unit_wh, meter.width_wh > 0)
    program.enter(segments, balance[..., None], -1.0)
    program.constant += float(_meter_earnings(power, meter.least_wh).sum())
    dark = program.add_columns("dark", 0.0, 1.0, power.switchable, integer=True)
    program.enter(dark, balance, -power.load_wh / unit_wh)
    lack = (power.load_wh - power.solar_wh - power.import_wh) / unit_wh
    backup = program.add_rows("backup", -lack, power.switchable & (power.solar_wh + power.import_wh > 0), at_most=True)
    program.enter(dark, backup, -lack)
    _add_restarts(program, instance)
    for add_supply in _add_battery, _add_tolerance, _add_generator:
        column, amount = add_supply(program, instance)
        program.enter(column, np.array([balance, backup]), -amount)


def _add_restarts(program: Program, instance: Instance) -> None:
    """switched on:  restart >= off in the slot before − off,  where a cell is off if it is dark or down."""
    power, dark = instance.power, program.columns["dark"]
    was_down, was_dark = (
        np.vstack([power.was_off, power.down[:-1]]),
        np.vstack([np.full(instance.sites, NONE), dark[:-1]]),
    )
    may_restart = (was_down | (was_dark != NONE)) & ~power.down & (power.restart_cost > 0)
    rows = program.add_rows("switched on", -1.0 * was_down, may_restart, at_most=True)
    program.enter(np.array([program.add_columns("restart", -power.restart_cost, 1.0, may_restart), dark]), rows, -1.0)
    program.enter(was_dark, rows, 1.0)


def _add_battery(program: Program, instance: Instance) -> tuple[Ints, float]:
    """storage:  level = the level before + η·stored − discharged ÷ η.  Returns what it supplies."""
    power, unit_wh, slot = instance.power, program.unit_wh, np.arange(instance.slots)[:, None]
    has_battery = np.broadcast_to(power.battery_wh > 0, power.down.shape)
    storage = program.add_rows("storage", (slot == 0) * power.start_wh / unit_wh, has_battery)
    at_end = (slot == instance.slots - 1) * power.refill_per_wh * unit_wh
    level = program.add_columns("level", at_end, power.battery_wh / unit_wh, has_battery)
    program.constant -= float((power.refill_per_wh * power.battery_wh).sum())
    program.enter(level, storage, 1.0)
    program.enter(level[:-1], storage[1:], -1.0)
    for name, into_level in ("stored", power.efficiency), ("discharged", -1 / power.efficiency):
        program.enter(program.add_columns(name, 0.0, power.rate_wh / unit_wh, has_battery), storage, -into_level)
    program.enter(program.columns["stored"], program.rows["power"], 1.0)
    return program.columns["discharged"], 1.0


def _add_tolerance(program: Program, instance: Instance) -> tuple[Ints, float]:
    """Add the shortfall that the simulator overlooks, which may decide whether a cell is on. Returns that supply.

    It costs a little more than the dearest energy, so that no solution takes it merely to save energy.
    """
    power = instance.power
    prices = np.abs(
        [*power.buy_per_wh, *power.sell_per_wh, *power.fuel_per_wh, *power.refill_per_wh, instance.refill_per_wh]
    )
    per_wh = 1.1 * prices.max() / power.efficiency.min() ** 2
    may_lack = power.switchable.any(axis=0) | (np.arange(instance.sites) < instance.bases)
    may_lack = may_lack & (
        power.import_wh < power.load_wh + instance.uavs * instance.usable_wh / instance.charge_efficiency
    )
    most_wh = max(TOLERANCE_WH, _LEAST_RANGE * program.unit_wh * program.whole)
    return program.add_columns("overlooked", -per_wh * most_wh, 1.0, may_lack), most_wh / program.unit_wh


def _add_generator(program: Program, instance: Instance) -> tuple[Ints, float]:
    """tank:  Σ generated <= the fuel.  Returns what it supplies."""
    power, unit_wh = instance.power, program.unit_wh
    has_generator = np.broadcast_to(power.generator_wh > 0, power.down.shape)
    generated = program.add_columns(
        "generated", -power.fuel_per_wh * unit_wh, power.generator_wh / unit_wh, has_generator
    )
    program.index_by("site")
    program.enter(generated, program.add_rows("tank", power.tank_wh / unit_wh, has_tank(power), at_most=True), 1.0)
    return generated, 1.0


def has_tank(power: Sites) -> Bools:
    """[site]: whether its fuel could run out."""
    return power.tank_wh < power.generator_wh * len(power.down)


def add_directions(program: Program, instance: Instance, gains_by_buying: Bools, gains_by_generating: Bools) -> None:
    """A meter buys only once the sun is used up, and a battery does not charge and discharge at once.

    Each takes a binary, but only where breaking the rule could pay: by prices, or where a user's rows ask for energy.
    """
    power, meter, segments = instance.power, meter_of(instance), program.columns["meter"]
    program.index_by("slot", "site")
    width, may_gain = meter.width_wh / program.unit_wh, ~meter.convex | gains_by_buying
    buying = program.add_columns("buying", 0.0, 1.0, may_gain, integer=True)
    order = program.add_rows("one-way meter", np.zeros(width.shape), may_gain[..., None], at_most=True)
    sign = np.array([-1.0, -1.0, 1.0])
    program.enter(segments, order, sign)
    program.enter(buying[..., None], order, -sign * width)

    may_waste = _may_gain_by_waste(power, gains_by_buying | gains_by_generating)
    storing, rate = program.add_columns("storing", 0.0, 1.0, may_waste, integer=True), power.rate_wh / program.unit_wh
    for name, rhs, sign_of_storing in ("stored", 0.0, -1.0), ("discharged", rate, 1.0):
        limit = program.add_rows(f"one-way battery {name}", rhs, may_waste, at_most=True)
        program.enter(program.columns[name], limit, 1.0)
        program.enter(storing, limit, sign_of_storing * rate)


def _may_gain_by_waste(power: Sites, is_asked: Bools) -> Bools:
    """[slot, site]: where a battery could gain by wasting energy, as its site is paid or asked to take some later."""
    is_paid = (power.buy_per_wh[:, None] < 0) & (power.import_wh > 0) | is_asked
    return (is_paid[::-1].cumsum(axis=0)[::-1] > 0) & (power.battery_wh > 0)


def dispatch_of(program: Program, instance: Instance, x: Floats, pads_wh: Floats) -> tuple[Floats, Floats, Bools]:
    """A solution's energy into each battery, its energy generated, and its dark cells.

    Where energy is worthless a solver may waste it. So this nets each battery's two flows, stores no more than fits,
    and neither generates nor discharges while the site curtails.
    """
    stored, discharged, generated, darkness = (
        values_of(x, program.columns[name]) for name in ("stored", "discharged", "generated", "dark")
    )
    power, dark = instance.power, darkness > 0.5
    battery_wh, generator_wh = (stored - discharged) * program.unit_wh, generated * program.unit_wh
    unsold_wh, may_waste = (
        spare_wh(power, pads_wh, 0.0, 0.0, dark) - power.export_wh,
        program.columns["storing"] != NONE,
    )
    for site in np.flatnonzero(power.battery_wh + power.generator_wh):
        level_wh, size_wh, efficiency = (
            float(each[site]) for each in (power.start_wh, power.battery_wh, power.efficiency)
        )
        slots = zip(*(each[:, site].tolist() for each in (battery_wh, generator_wh, unsold_wh, may_waste)), strict=True)
        for slot, (into_wh, made_wh, left_wh, wastes) in enumerate(slots):
            into_wh = max(min(into_wh, (size_wh - level_wh) / efficiency), -level_wh * efficiency)
            made_wh = min(made_wh, max(into_wh - left_wh, 0.0))
            into_wh = into_wh if wastes else max(into_wh, min(left_wh, 0.0))
            level_wh += into_wh * efficiency if into_wh > 0 else into_wh / efficiency
            battery_wh[slot, site], generator_wh[slot, site] = into_wh, made_wh
    return battery_wh, generator_wh, dark


def spare_wh(
    power: Sites, pads_wh: Floats, battery_wh: Floats | float, generator_wh: Floats | float, dark: Bools
) -> Floats:
    """[slot, site]: what the meter has to sell or curtail, or if negative, to buy."""
    return power.solar_wh + generator_wh - pads_wh - battery_wh - power.load_wh * ~dark


def site_values(power: Sites, pads_wh: Floats, battery_wh: Floats, generator_wh: Floats, dark: Bools) -> Floats:
    """[site]: what the meter earns, less fuel, restarts and refill; minus infinity where a limit is broken."""
    spare = spare_wh(power, pads_wh, battery_wh, generator_wh, dark)
    into_level_wh = np.where(battery_wh > 0, battery_wh * power.efficiency, battery_wh / power.efficiency)
    level_wh = power.start_wh + into_level_wh.cumsum(axis=0)
    excesses = (
        -spare - power.import_wh,
        spare - power.export_wh - power.solar_wh,
        -level_wh,
        level_wh - power.battery_wh,
        generator_wh.cumsum(axis=0) - power.tank_wh,
    )
    value = (_meter_earnings(power, power.solar_wh - spare) - generator_wh * power.fuel_per_wh).sum(axis=0)
    value -= power.refill_per_wh * (power.battery_wh - level_wh[-1])
    value -= power.restart_cost * (np.diff(np.vstack([power.was_off, dark | power.down]) * 1, axis=0) < 0).sum(axis=0)
    return np.where(np.max(excesses, axis=(0, 1)) > TOLERANCE_WH, -np.inf, value)


def _meter_earnings(power: Sites, demand_wh: Floats) -> Floats:
    return earnings(power.solar_wh - demand_wh, power.buy_per_wh[:, None], power.sell_per_wh[:, None], power.export_wh)
