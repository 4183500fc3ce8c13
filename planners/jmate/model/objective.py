"""What a schedule earns, and whether it meets a user's rows, as J-MATE sees it. Users' figures are the simulator's."""

import numpy as np

from planners.jmate.model.allocation import allocator_of
from planners.jmate.model.backhaul import cells_at_work, has_backhaul
from planners.jmate.model.instance import NONE, Instance
from planners.jmate.model.schedule import Schedule, coverage, pad_draw_wh
from planners.jmate.model.service import in_reach
from planners.jmate.model.sites import site_values, spare_wh
from planners.jmate.model.throughput import throughput_value
from planners.jmate.model.user_rows import excess, is_named, term_numbers
from radio.network import Bools, Floats, Ints


def objective(instance: Instance, schedule: Schedule) -> float:
    """What the schedule earns with the best grants; minus infinity if a site cannot supply its pads."""
    flights, starts, service = instance.flights, instance.starts, instance.service
    flown = schedule.flight[schedule.flight != NONE]
    lack_wh = (instance.usable_wh - starts.level_wh[starts.group]).sum()
    lack_wh += flights.energy_wh[flown].sum() - schedule.charge_wh.sum()
    dispatch = schedule.battery_wh, schedule.generator_wh, schedule.dark
    sites = site_values(instance.power, pad_draw_wh(instance, schedule), *dispatch).sum()
    cells = cells_at_work(instance, coverage(instance, schedule), schedule.dark)
    radio = throughput_value(instance, cells[:, instance.sites :], ~cells[:, : instance.sites])
    if service.load.any():
        radio -= service.unserved_cost.sum() - allocator_of(instance).served_value(cells)
    elif service.unserved_cost.any():
        radio -= (service.unserved_cost * np.maximum(1 - in_reach(service, cells, instance.areas), 0)).sum()
    return float(radio + sites - flights.cost[flown].sum() - instance.refill_per_wh * lack_wh)


def cover_service(instance: Instance, covered: Bools, dark: Bools) -> Floats:
    """[slot, area]: the worth of the service that a UAV there adds, beside the masts and the other UAVs."""
    service, cells = instance.service, cells_at_work(instance, covered, dark)
    if service.is_by_links:
        cells[:, instance.sites :] = False
        return service.unserved_cost * (in_reach(service, cells, instance.areas) == 0)
    may_work = has_backhaul(instance, cells[:, : instance.sites]) & (instance.max_airborne > 0)[:, None]
    may_work &= np.isin(range(instance.areas), instance.flights.area)
    return allocator_of(instance).cover_gains(cells, may_work, 0, instance.slots)


def cover_terms(instance: Instance, dark: Bools) -> tuple[Ints, Ints, Floats]:
    """What covering adds to a user's rows: area × slots + slot, the row, and the amount.

    It serves the area where no mast does, which is exact if service is by links.
    """
    rows, shape = instance.user_rows, (instance.slots, instance.areas)
    numbers = term_numbers(instance.slots, instance.sites, instance.areas)
    has_mast = in_reach(instance.service, cells_at_work(instance, np.zeros(shape, bool), dark), instance.areas) > 0
    change = np.append(np.ones(shape), 1.0 - has_mast - instance.service.is_too_slow)
    chosen = rows.term <= numbers["served"].max()
    slot, area = np.unravel_index(rows.term[chosen] % numbers["covered"].size, shape)
    return area * instance.slots + slot, rows.row[chosen], rows.value[chosen] * change[rows.term[chosen]]


def quantities_of(instance: Instance, schedule: Schedule) -> dict[str, Floats | Bools | Ints]:
    """What a user's rows can name."""
    covered, service = coverage(instance, schedule), instance.service
    spare = spare_wh(instance.power, pad_draw_wh(instance, schedule), *schedule[3:6])
    cells = cells_at_work(instance, covered, schedule.dark)
    served = (in_reach(service, cells, instance.areas) > 1 - 1e-9) & ~(covered & service.is_too_slow)
    if service.load.any() and is_named(instance, "served").any():
        served = (
            np.array(
                [
                    *map(
                        instance.assignment.served_share,
                        range(instance.slots),
                        *np.split(cells, [instance.sites], axis=1),
                    )
                ]
            )
            == 1
        )
    return {
        "covered": covered,
        "served": served,
        "cell_on": ~schedule.dark & ~instance.power.down,
        "bought_kwh": np.maximum(-spare, 0) / 1000,
        "generated_kwh": schedule.generator_wh / 1000,
        "airborne": (schedule.site == NONE).sum(axis=0),
    }


def user_excess(instance: Instance, schedule: Schedule) -> Floats:
    """[row]: by how much the schedule passes each of the user's rows."""
    rows = instance.user_rows
    return excess(rows, quantities_of(instance, schedule), schedule.own) if len(rows.rhs) else np.empty(0)
