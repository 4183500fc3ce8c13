"""When two spellings are one id."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

from scenarios.errors import suggest


def id_key(name: object) -> str:
    """Equal for ids that look alike: macOS stores an accent apart from its letter, and pasting brings spaces."""
    return unicodedata.normalize("NFC", str(name).strip())


def id_lookup(ids: Iterable[str]) -> dict[str, str]:
    """Each id by its `id_key`, and by that in lower case where no other id has it."""
    exact = {id_key(each): each for each in ids}
    folded = Counter(key.casefold() for key in exact)
    return {key.casefold(): each for key, each in exact.items() if folded[key.casefold()] == 1} | exact


def find_id(typed: object, lookup: dict[str, str]) -> str | None:
    """The id that was meant, from an `id_lookup`."""
    return lookup.get(id_key(typed)) or lookup.get(id_key(typed).casefold())


def which_uav(typed: str, uavs: Sequence[str]) -> str:
    """A hint for an id that is no UAV's. The nearest spelling of a number is seldom the one meant."""
    if len(uavs) > 2 and all(uav == f"u{number}" for number, uav in enumerate(uavs, 1)):
        return f"The fleet is u1 to {uavs[-1]}."
    return suggest(typed, uavs)
