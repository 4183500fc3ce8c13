"""The power that a site under the backup rule can promise to its pads."""

import math

from energy.site import SitePower, cell_runs, most_discharged_kwh, most_stored_kwh, next_level_kwh, with_fuel

_ROUNDING_KWH = 1e-12


class PadBudget:
    """Keeps the draws that one site has promised, and says how much more it can give without breaking any.

    The backup rule is not monotone: drawing less leaves more in the battery, which may light a cell that then takes
    the pads' power. So the budget sets the cell's load aside wherever a full battery could carry it. The level that
    it tracks is then never above the true one, and a promise holds whichever other draws are left out. Likewise
    it counts on a generator only for as long as the tank would last at full output.
    """

    def __init__(self, power: SitePower, site: int) -> None:
        self._slots = slots = list(power.over_time(site))
        self._surplus_kwh = [
            each.solar_kwh + each.import_kwh - each.load_kwh * cell_runs(each, each.battery_kwh) for each in slots
        ]
        """What sun and grid have left after the cell; negative where they fall short."""
        fuel_kwh = float(power.fuel_start_kwh[site])
        for slot, each in enumerate(slots if fuel_kwh < math.inf else ()):
            slots[slot] = with_fuel(each, fuel_kwh)
            fuel_kwh -= each.generator_kwh * (each.import_kwh < math.inf)
        self._drawn_kwh = [0.0] * len(slots)
        self._levels_kwh = [float(power.battery_start_kwh[site])]
        """As each slot begins, worked out forwards as far as has been needed."""
        self._needed_kwh = [0.0]
        """The least level that keeps every later promise, worked out backwards from the last promise."""
        self._promised_until = 0
        self.ever_spare = any(self.spare_kwh(slot, self.level_kwh(slot)) > _ROUNDING_KWH for slot in range(len(slots)))
        """Whether the pads could ever have anything."""

    def draw(self, slot: int, kwh: float) -> None:
        """Promise the pads this much more in a slot, or less if it is negative."""
        drawn_kwh = self._drawn_kwh[slot] + kwh
        self._drawn_kwh[slot] = drawn_kwh if drawn_kwh > _ROUNDING_KWH else 0.0
        del self._levels_kwh[slot + 1 :]
        self._promised_until = max(self._promised_until, slot + 1)
        del self._needed_kwh[self._promised_until - slot :]

    def resume(self, slot: int, level_kwh: float) -> None:
        """Carry on from the level that the battery truly has as a slot begins."""
        if abs(self.level_kwh(slot) - level_kwh) > _ROUNDING_KWH:
            self._levels_kwh[slot:] = [level_kwh]

    def spare_kwh(self, slot: int, level_kwh: float) -> float:
        """The most that the pads can draw besides, in a slot that begins at this level."""
        site, surplus_kwh = self._slots[slot], self._surplus_kwh[slot] - self._drawn_kwh[slot]
        if not site.battery_kwh:
            return max(0.0, surplus_kwh + site.generator_kwh)
        needed_kwh = self._least_level_kwh(slot + 1)
        if level_kwh < needed_kwh:
            return max(0.0, surplus_kwh - (needed_kwh - level_kwh) / site.battery_efficiency)
        discharged_kwh = most_discharged_kwh(site, level_kwh - needed_kwh)
        # The generator starts only once the battery gives all that it can.
        generates = discharged_kwh >= most_discharged_kwh(site, level_kwh)
        return max(0.0, surplus_kwh + discharged_kwh + site.generator_kwh * generates)

    def next_level_kwh(self, slot: int, level_kwh: float, more_kwh: float = 0.0) -> float:
        """The level after a slot in which the pads draw what is promised, and `more_kwh`."""
        site, surplus_kwh = self._slots[slot], self._surplus_kwh[slot] - self._drawn_kwh[slot] - more_kwh
        if not site.battery_kwh:
            return 0.0
        battery_kwh = min(max(surplus_kwh, -most_discharged_kwh(site, level_kwh)), most_stored_kwh(site, level_kwh))
        return next_level_kwh(site, level_kwh, battery_kwh)

    def level_kwh(self, slot: int) -> float:
        """The level as a slot begins."""
        if not self._slots[0].battery_kwh:
            return 0.0
        levels = self._levels_kwh
        while len(levels) <= slot:
            levels.append(self.next_level_kwh(len(levels) - 1, levels[-1]))
        return levels[slot]

    def _least_level_kwh(self, slot: int) -> float:
        """The level with which a slot must begin, to keep the promises for it and for all later slots."""
        needed, end = self._needed_kwh, self._promised_until
        while len(needed) <= end - slot:
            earlier = end - len(needed)
            site, drawn_kwh = self._slots[earlier], self._drawn_kwh[earlier]
            surplus_kwh, rate_kwh = self._surplus_kwh[earlier] - drawn_kwh, site.battery_rate_kwh
            for_later = needed[-1] and needed[-1] - next_level_kwh(
                site, 0.0, min(max(surplus_kwh, -rate_kwh), rate_kwh)
            )
            for_now = drawn_kwh and -(surplus_kwh + site.generator_kwh) / site.battery_efficiency
            least_kwh = max(for_later, for_now)
            needed.append(least_kwh if least_kwh > _ROUNDING_KWH else 0.0)
        return needed[max(end - slot, 0)]
