"""A simulation's logs as typed tables, with a row for each thing and slot."""

from collections.abc import Sequence
from itertools import chain

import numpy as np
import pyarrow as pa

from radio.network import sum_links
from scenarios.horizon import Horizon
from sim.events import Event
from sim.logs import CrewSlot, Logs
from sim.plan import Dispatch, Grant

TABLES = ("uavs", "sites", "areas", "cells")
EVENTS = "events"
CREWS = "crews"


def build_table(logs: Logs, name: str) -> pa.Table:
    """One of TABLES, EVENTS or CREWS."""
    builders = {"uavs": _uavs, "sites": _sites, "areas": _areas, "cells": _cells, EVENTS: _events, CREWS: _crews}
    return builders[name](logs)


def executed_grants(logs: Logs) -> list[Grant]:
    """The rows of a grants file."""
    scenario, network = logs.scenario, logs.scenario.network
    slots, links = np.nonzero(logs.granted_mhz)
    rows = (slots, network.site[links], network.area[links], logs.granted_mhz[slots, links])
    return [
        Grant(slot, scenario.sites[site], scenario.areas[area], mhz)
        for slot, site, area, mhz in zip(*(column.tolist() for column in rows), strict=True)
    ]


def executed_dispatch(logs: Logs) -> list[Dispatch]:
    """The rows of a dispatch file, for every site and slot."""
    columns = (logs.battery_kwh + 0.0).tolist(), (logs.generated_kwh + 0.0).tolist(), logs.cell_on.tolist()
    return [
        Dispatch(slot, *row)
        for slot, settings in enumerate(zip(*columns, strict=True))
        for row in zip(logs.scenario.sites, *settings, strict=True)
    ]


def _when(horizon: Horizon, slots: np.ndarray) -> dict[str, pa.Array]:
    times = pa.array(horizon.edges_s[slots] * 1_000_000, pa.timestamp("us", horizon.timezone))
    return {"slot": pa.array(slots), "time": times}


def _table(logs: Logs, kind: str, names: Sequence[str], **columns: np.ndarray | pa.Array) -> pa.Table:
    """Rows run through one thing's slots, then the next one's. NumPy columns broadcast to [slot, thing]."""
    horizon = logs.scenario.horizon
    shape = (horizon.slots, len(names))
    slots = np.tile(np.arange(horizon.slots, dtype=np.int32), len(names))
    keys = _when(horizon, slots) | {
        kind: pa.array(names, pa.string()).take(np.repeat(np.arange(len(names)), horizon.slots)),
    }
    return pa.table(
        keys
        | {
            key: pa.array(np.broadcast_to(values, shape).T.ravel()) if isinstance(values, np.ndarray) else values
            for key, values in columns.items()
        }
    )


def _events(logs: Logs) -> pa.Table:
    horizon, events = logs.scenario.horizon, sorted(logs.events, key=lambda event: event.slot)
    slots = np.array([event.slot for event in events], dtype=np.int32)
    texts = {key: pa.array([getattr(event, key) for event in events], pa.string()) for key in Event._fields[1:]}
    return pa.table(_when(horizon, slots) | texts)


def _uavs(logs: Logs) -> pa.Table:
    uavs = logs.uavs.values()
    steps = list(chain.from_iterable(log.steps for log in uavs))
    return _table(
        logs,
        "uav",
        list(logs.uavs),
        action=pa.array([step.action for step in steps], pa.string()),
        origin=pa.array([step.origin for step in steps], pa.string()),
        destination=pa.array([step.destination for step in steps], pa.string()),
        charge_wh=pa.array([step.charge_wh for step in steps], pa.float64()),
        used_wh=pa.array(list(chain.from_iterable(log.used_wh for log in uavs)), pa.float64()),
        battery_wh=pa.array(list(chain.from_iterable(log.battery_wh for log in uavs)), pa.float64()),
    )


def _crews(logs: Logs) -> pa.Table:
    rows = list(chain.from_iterable(logs.crews))
    columns = {
        key: pa.array([getattr(row, key) for row in rows], pa.int32() if key == "units_carried" else pa.string())
        for key in CrewSlot._fields
    }
    return _table(logs, "crew", [crew.id for crew in logs.scenario.spec.crews], **columns)


def _equipment(logs: Logs, places: slice) -> dict[str, pa.Array]:
    """The column that lists the units set up at some places, in a scenario with crews."""
    if not (crews := logs.scenario.crews):
        return {}
    standing = logs.units[:, :, places].transpose(2, 0, 1)
    names = pa.array([each.id for each in crews.equipment], pa.string()).take(np.nonzero(standing)[2])
    return {
        "equipment": pa.ListArray.from_arrays(pa.array(np.append(0, standing.sum(axis=2).cumsum()), pa.int32()), names)
    }


def _sites(logs: Logs) -> pa.Table:
    scenario, fuel_kwh = logs.scenario, logs.fuel_kwh().T.ravel()
    return _table(
        logs,
        "site",
        scenario.sites,
        solar_kwh=logs.solar_kwh,
        charged_kwh=logs.charged_kwh,
        bought_kwh=logs.bought_kwh,
        sold_kwh=logs.sold_kwh,
        curtailed_kwh=logs.curtailed_kwh,
        pads_used=logs.pads_used,
        buy_per_kwh=scenario.buy_per_kwh[:, None],
        sell_per_kwh=scenario.sell_per_kwh[:, None],
        energy_balance=logs.energy_balance,
        load_kwh=logs.load_kwh,
        generated_kwh=logs.generated_kwh,
        stored_kwh=np.maximum(logs.battery_kwh, 0.0),
        discharged_kwh=np.maximum(-logs.battery_kwh, 0.0) + 0.0,
        battery_level_kwh=logs.battery_level_kwh,
        cell_on=logs.cell_on,
        connected=logs.connected(),
        fuel_kwh=pa.array(fuel_kwh, mask=np.isinf(fuel_kwh)),
        **_equipment(logs, slice(len(scenario.sites))),
    )


def _areas(logs: Logs) -> pa.Table:
    scenario, network = logs.scenario, logs.scenario.network
    coverer = logs.covered_by.T.ravel()
    return _table(
        logs,
        "area",
        scenario.areas,
        covered=logs.covered_by >= 0,
        uav=pa.array(list(logs.uavs), pa.string()).take(pa.array(coverer, mask=coverer < 0)),
        granted_mhz=sum_links(logs.granted_mhz, network.area, network.areas),
        rate_mbps=logs.rate_mbps,
        weight=scenario.weight,
        throughput_revenue=logs.rate_mbps * scenario.worth_per_mbps,
        served=logs.served(),
        people=scenario.people,
        people_served=logs.served_share() * scenario.people,
        **{f"unserved_{cause}": people for cause, people in logs.unserved_by_cause().items()},
        **_equipment(logs, slice(len(scenario.sites), None)),
    )


def _cells(logs: Logs) -> pa.Table:
    network = logs.scenario.network
    granted_mhz = sum_links(logs.granted_mhz, network.site, network.sites)
    return _table(
        logs,
        "site",
        logs.scenario.sites,
        released_mhz=logs.released_mhz,
        granted_mhz=granted_mhz,
        surplus_mhz=np.maximum(logs.released_mhz - granted_mhz, 0.0),
    )
