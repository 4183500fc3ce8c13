"""The site model of `energy.site`, as blocks of a linear or mixed-integer programme.

A site's *demand* is what its cell, pads and battery take, less what its generator makes. The meter meets it from three
segments in turn: sun that would be curtailed, sun that would be sold, and the grid. In a programme, energies are in
units of a UAV's usable battery.
"""

from typing import NamedTuple

import numpy as np

from energy.battery import TOLERANCE_WH
from energy.site import earnings
from planners.jmate.model.instance import Instance, Sites
from planners.jmate.model.program import Program, values_of
from radio.network import Bools, Floats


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


def meter_of(instance: Instance) -> Meter:
    """Each site's meter in each slot."""
    power = instance.power
    pads_wh = instance.pads * instance.slot_charge_wh / instance.charge_efficiency
    least_wh = power.load_wh * ~power.switchable - power.rate_wh - power.generator_wh
    most_wh = power.load_wh + pads_wh + power.rate_wh
    solar_wh = power.solar_wh
    edges = -power.export_wh, solar_wh - power.export_wh, solar_wh, solar_wh + power.import_wh
    edges_wh = np.stack([np.clip(edge, least_wh, most_wh) for edge in edges], axis=2)
    width_wh = np.diff(edges_wh)
    prices = np.column_stack([np.zeros(instance.slots), power.sell_per_wh, power.buy_per_wh])
    price_per_wh = np.broadcast_to(prices[:, None], width_wh.shape)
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


def add_sites(program: Program, instance: Instance, whole: bool = False) -> None:
    """Add each site's balance and battery. The caller enters what the pads draw in the `power` rows.

        power:    pads + load·(1 − dark) + stored − discharged − generated = least demand + Σ meter
        storage:  level[t] = level[t − 1] + η·stored − discharged ÷ η
        backup:   (load − sun − import)·(1 − dark) <= discharged + generated, so no cell is partly on by a weak sun

    If `whole`, it is exact. If not, cells may be partly dark, and the meter's cost is its convex envelope.
    """
    power, unit_wh, meter = instance.power, instance.usable_wh, meter_of(instance)
    balance = program.add_rows("power", (meter.least_wh - power.load_wh) / unit_wh)
    price_per_wh = meter.price_per_wh if whole else meter.envelope_per_wh
    segments = program.add_columns("meter", -price_per_wh * unit_wh, meter.width_wh / unit_wh, meter.width_wh > 0)
    program.enter(segments, balance[..., None], -1.0)
    program.constant += float(_meter_earnings(power, meter.least_wh).sum())
    program.enter(program.add_columns("dark", 0.0, 1.0, power.switchable, whole), balance, -power.load_wh / unit_wh)
    every_slot = np.ones((instance.slots, 1), bool)
    fuel, has_generator = -power.fuel_per_wh * unit_wh, every_slot & (power.generator_wh > 0)
    program.enter(program.add_columns("generated", fuel, power.generator_wh / unit_wh, has_generator), balance, -1.0)

    has_battery, slot = every_slot & (power.battery_wh > 0), np.arange(instance.slots)[:, None]
    storage = program.add_rows("storage", (slot == 0) * power.start_wh / unit_wh, has_battery)
    at_end = (slot == instance.slots - 1) * power.refill_per_wh * unit_wh
    level = program.add_columns("level", at_end, power.battery_wh / unit_wh, has_battery)
    program.constant -= float((power.refill_per_wh * power.battery_wh).sum())
    program.enter(level, storage, 1.0)
    program.enter(level[:-1], storage[1:], -1.0)
    for name, sign, into_level in ("stored", 1.0, power.efficiency), ("discharged", -1.0, -1 / power.efficiency):
        flow = program.add_columns(name, 0.0, power.rate_wh / unit_wh, has_battery)
        program.enter(flow, balance, sign)
        program.enter(flow, storage, -into_level)
    lack = (power.load_wh - power.solar_wh - power.import_wh) / unit_wh
    backup = program.add_rows("backup", -lack, power.switchable, at_most=True)
    for name, amount in ("dark", lack), ("discharged", 1.0), ("generated", 1.0):
        program.enter(program.columns[name], backup, -amount)
    if whole:
        _add_directions(program, instance, meter)


def _add_directions(program: Program, instance: Instance, meter: Meter) -> None:
    """A meter buys only once the sun is used up, and a battery does not charge and discharge at once.

    Each takes a binary, but only where breaking the rule could pay: the battery's, at a site that is ever paid to buy.
    """
    power, width, segments = instance.power, meter.width_wh / instance.usable_wh, program.columns["meter"]
    buying = program.add_columns("buying", 0.0, 1.0, ~meter.convex, integer=True)
    order = program.add_rows("one-way meter", np.zeros(width.shape), ~meter.convex[..., None], at_most=True)
    sign = np.array([-1.0, -1.0, 1.0])
    program.enter(segments, order, sign)
    program.enter(buying[..., None], order, -sign * width)

    may_waste, rate = _may_gain_by_waste(power), power.rate_wh / instance.usable_wh
    storing = program.add_columns("storing", 0.0, 1.0, may_waste, integer=True)
    for name, rhs, sign_of_storing in ("stored", 0.0, -1.0), ("discharged", rate, 1.0):
        limit = program.add_rows(f"one-way battery, {name}", rhs, may_waste, at_most=True)
        program.enter(program.columns[name], limit, 1.0)
        program.enter(storing, limit, sign_of_storing * rate)


def _may_gain_by_waste(power: Sites) -> Bools:
    """[slot, site]: where a battery could gain by wasting energy, since its site is paid to buy then or later."""
    is_paid = (power.buy_per_wh[:, None] < 0) & (power.import_wh > 0)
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
    battery_wh, generator_wh = (stored - discharged) * instance.usable_wh, generated * instance.usable_wh
    unsold_wh, may_waste = spare_wh(power, pads_wh, 0.0, 0.0, dark) - power.export_wh, _may_gain_by_waste(power)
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
    """[site]: what the meter earns, less fuel and the battery's refill; minus infinity where a limit is broken."""
    spare = spare_wh(power, pads_wh, battery_wh, generator_wh, dark)
    into_level_wh = np.where(battery_wh > 0, battery_wh * power.efficiency, battery_wh / power.efficiency)
    level_wh = power.start_wh + into_level_wh.cumsum(axis=0)
    excesses = (
        -spare - power.import_wh,
        spare - power.export_wh - power.solar_wh,
        -level_wh,
        level_wh - power.battery_wh,
    )
    value = (_meter_earnings(power, power.solar_wh - spare) - generator_wh * power.fuel_per_wh).sum(axis=0)
    value -= power.refill_per_wh * (power.battery_wh - level_wh[-1])
    return np.where(np.max(excesses, axis=(0, 1)) > TOLERANCE_WH / 2, -np.inf, value)


def _meter_earnings(power: Sites, demand_wh: Floats) -> Floats:
    return earnings(power.solar_wh - demand_wh, power.buy_per_wh[:, None], power.sell_per_wh[:, None], power.export_wh)
