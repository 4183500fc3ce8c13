"""The checks that span several UAVs or processes."""

from operator import attrgetter

import numpy as np

from energy.site import TOLERANCE_KWH
from sim.logs import fast_view
from sim.processes.clock import Phase, Process
from sim.processes.world import World
from sim.violations import amount


def audit(world: World) -> Process:
    """Close each slot: book the coverage, and check it, the pads and the number of UAVs in the air."""
    positions = {name: position for position, name in enumerate(world.logs.uavs)}
    rates_mbps = world.scenario.network.cover_rate_mbps.tolist()
    limits = world.scenario.max_airborne.tolist()
    for slot in world.slots_to_run:
        yield world.clock.phase(Phase.AUDIT)
        _close_coverage(world, slot, positions, rates_mbps)
        _check_pads(world, slot)
        if len(world.airborne) > limits[slot]:
            _report_airborne(world, slot, limits[slot])
        world.covering.clear()
        world.charging.clear()
        world.airborne.clear()


def _close_coverage(world: World, slot: int, positions: dict[str, int], rates_mbps: list[float]) -> None:
    covered_by, rate_mbps = fast_view(world.logs.covered_by[slot]), fast_view(world.logs.rate_mbps[slot])
    for area, uavs in world.covering.items():
        covered_by[area] = positions[uavs[0]]
        if area in world.carried:
            rate_mbps[area] += rates_mbps[area]
        if len(uavs) > 1:
            name = world.scenario.areas[area]
            text = f"{len(uavs)} UAVs ({_names(uavs)}) cover {name}, but only 1 may."
            world.ledger.report("coverage", text, slot, uavs[-1], name)


def _check_pads(world: World, slot: int) -> None:
    for index, on_pads in world.charging.items():
        site = world.scenario.spec.sites[index]
        if site.pads is not None and len(on_pads) > site.pads:
            text = f"{len(on_pads)} UAVs ({_names([uav for uav, _ in on_pads])}) charge, but pads is {site.pads}."
            world.ledger.report("pads", text, slot, place=site.id)


def _report_airborne(world: World, slot: int, limit: float) -> None:
    scenario, uavs = world.scenario, world.airborne
    cause = f"fleet.max_airborne is {limit:g}"
    if scenario.grounded[slot] and scenario.wind_aloft_m_s is not None:
        wind_m_s, limit_m_s = scenario.wind_aloft_m_s[slot], scenario.spec.uav.max_wind_m_s
        cause = f"the wind at altitude is {amount(wind_m_s)} m/s, above uav.max_wind_m_s ({limit_m_s:g})"
    text = f"{len(uavs)} {'UAVs' if len(uavs) > 1 else 'UAV'} ({_names(uavs)}) in the air, but {cause}."
    world.ledger.report("airborne", text, slot, fault=(len(uavs), limit))


def check_energy_balance(world: World) -> None:
    """Guard the simulator: set the UAVs' own logs, the sun and the load against what sites and meters booked."""
    logs, power = world.logs, world.power
    drawn = np.zeros(power.solar_kwh.shape)
    for log in logs.uavs.values():
        for slot, _, site, _, charge_wh in filter(attrgetter("charge_wh"), log.steps):
            drawn[slot, world.site_index[site]] += charge_wh
    drawn /= 1000 * world.scenario.spec.uav.charge_efficiency
    made, load = power.solar_kwh, power.load_kwh * logs.cell_on
    own = logs.generated_kwh - logs.battery_kwh
    bought, sold, curtailed = logs.bought_kwh, logs.sold_kwh, logs.curtailed_kwh
    error_kwh = (
        abs(made + bought + own - load - drawn - sold - curtailed)
        + abs(made - logs.solar_kwh)
        + abs(load - logs.load_kwh)
        + abs(drawn - logs.charged_kwh)
        + abs(np.minimum(bought, sold + curtailed))
    )
    allowed_kwh = TOLERANCE_KWH + 1e-12 * (made + drawn + load + abs(logs.generated_kwh) + abs(logs.battery_kwh))
    for slot, index in np.argwhere(~(error_kwh <= allowed_kwh)).tolist():
        made_wh, used_wh, solar_wh, charged_wh, bought_wh, sold_wh, curtailed_wh, load_wh, own_wh = (
            amount(1000 * kwh[slot, index])
            for kwh in (made, drawn, logs.solar_kwh, logs.charged_kwh, bought, sold, curtailed, logs.load_kwh, own)
        )
        text = (
            f"panels made {made_wh} Wh and UAVs drew {used_wh} Wh, but the books have {solar_wh} Wh of solar, "
            f"{bought_wh} bought, {charged_wh} charged, {sold_wh} sold and {curtailed_wh} curtailed"
        )
        text += (
            f", with {load_wh} of load and {own_wh} from battery and generator." if power.dispatchable[index] else "."
        )
        world.ledger.report("energy-balance", text, slot, place=world.scenario.sites[index], fault=index)


def _names(uavs: list[str]) -> str:
    return ", ".join(uavs[:10]) + (", …" if len(uavs) > 10 else "")
