"""`[radio.channel]`, from which a UAV's spectral efficiency follows its altitude."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from scenarios.schema.fields import Section


def _environment(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    name = "-".join(value.lower().replace("_", " ").split())
    if name == "rural":
        raise ValueError('but the air-to-ground model has no rural figures. Use "suburban", its most open.')
    return name


def _within(low: float, high: float, hint: str) -> AfterValidator:
    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"but must be from {low:g} to {high:g}. {hint}")
        return value

    return AfterValidator(check)


class Channel(Section):
    """The air-to-ground channel of a UAV's cell."""

    environment: Annotated[Literal["suburban", "urban", "dense-urban", "high-rise"], BeforeValidator(_environment)]
    frequency_mhz: Annotated[float, _within(100, 100_000, "It is in MHz: for 2 GHz, write 2000.")] = 2000.0
    power_dbm: Annotated[float, _within(-50, 80, "It is in dBm: for 200 mW, write 23.")] = 23.0
    interference_dbm: Annotated[float, _within(-300, 0, "It is the level at a phone, such as -75.")] | None = None
