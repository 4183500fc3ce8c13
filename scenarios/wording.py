"""Counts and lists of names, as the survey's messages give them."""

from collections.abc import Iterable

from scenarios.errors import show


def counted(number: int, noun: str) -> str:
    """A number with its noun, in the singular or the plural."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 6) -> str:
    """The first few names, quoted, and how many more there are."""
    every = list(names)
    more = f" and {len(every) - most:,} more" if len(every) > most else ""
    return ", ".join(show(name, 40) for name in every[:most]) + more
