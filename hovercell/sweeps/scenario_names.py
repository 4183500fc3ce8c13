"""Names that tell a sweep's scenarios apart."""

import os
from collections import Counter
from collections.abc import Iterable

from scenarios.errors import InputError, warn
from scenarios.load import Source, read_document


def by_name(sources: Iterable[Source]) -> dict[str, Source]:
    """Each scenario under its own name. Where names clash, a file goes by its path, and any other is numbered."""
    listed = list(sources)
    distinct = list({_path(source) or id(source): source for source in listed}.values())
    if not distinct:
        raise InputError("The list of scenarios is empty. Give at least one.")
    if len(distinct) < len(listed):
        warn("A scenario is given more than once. Each is run once.")
    names = [str(read_document(source)[0]["name"]) for source in distinct]
    uses = Counter(names)
    wanted = [name if uses[name] == 1 else _path(source) or name for name, source in zip(names, distinct, strict=True)]
    named: dict[str, Source] = {}
    taken, numbers = set(wanted), dict.fromkeys(wanted, 1)
    for name, source in zip(wanted, distinct, strict=True):
        label = name
        while label in named or (label != name and label in taken):
            numbers[name] += 1
            label = f"{name} ({numbers[name]})"
        named[label] = source
    return named


def _path(source: Source) -> str | None:
    return os.fsencode(source).decode("utf-8", "replace") if isinstance(source, str | os.PathLike) else None
