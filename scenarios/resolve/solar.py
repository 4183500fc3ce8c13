"""The output of a site's panels, from a scenario's `solar` table."""

from energy.solar import output_kw_per_kwp
from scenarios.errors import InputError
from scenarios.resolve.clear_sky import clear_weather
from scenarios.resolve.series import Context, Floats, resolve_series
from scenarios.schema.series import Solar


def resolve_solar(solar: Solar, key: str, context: Context) -> Floats:
    """kW per kWp in each slot. `key` names the table in messages."""
    if solar.kw_per_kwp is not None:
        return resolve_series(solar.kw_per_kwp, f"{key}.kw_per_kwp", "solar", context)
    if isinstance(solar.weather, str | None):
        sun, sky = clear_weather(solar, key, context.horizon, context.location)
    else:
        from scenarios.readers.timeseries.weather import read_weather

        try:
            sun, sky, _ = read_weather(solar.weather, f"{key}.weather", context)
        except InputError as error:
            raise InputError(f"{key}.weather: {error}") from None
    output = output_kw_per_kwp(sun, sky, solar.tilt_deg, solar.azimuth_deg, solar.losses)
    return output.reshape(context.horizon.slots, -1).mean(axis=1).round(9)
