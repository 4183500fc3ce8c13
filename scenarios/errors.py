"""How faults in users' input are reported."""

import difflib
import warnings
from collections.abc import Iterable, Sequence

MOST_PROBLEMS_SHOWN = 50


class InputError(ValueError):
    """Bad input. The message gives the place, the value and the way out, a line for each problem.

    It is a `ValueError`. For an argument of the wrong type it names the argument, and is also a `TypeError`.
    """

    @classmethod
    def listing(cls, source: str, problems: Sequence[str]) -> "InputError":
        """One error for all the problems of one source."""
        lines = [f"{source}: {problem}" for problem in dict.fromkeys(problems)]
        if len(lines) > MOST_PROBLEMS_SHOWN:
            lines[MOST_PROBLEMS_SHOWN:] = [f"{source}: and {len(lines) - MOST_PROBLEMS_SHOWN} more problems."]
        return cls("\n".join(lines))


class ArgumentError(InputError, TypeError):
    """An argument of the wrong type, in the Python API."""


class HovercellWarning(UserWarning):
    """The category of hovercell's warnings: input that can be used, but may not be what was meant."""


def warn(message: str) -> None:
    """Issue a `HovercellWarning`."""
    warnings.warn(message, HovercellWarning, stacklevel=2)


def show(value: object, width: int = 60) -> str:
    """A value as a message quotes it: as TOML would spell it, and never long."""
    if isinstance(value, bool):
        text = str(value).lower()
    elif isinstance(value, float):
        text = f"{value:.12g}"
    elif isinstance(value, str):
        text = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in value[:width])
        return f'"{text}"' if len(text) <= width - 2 else f'"{text[: width - 3]}…"'
    elif isinstance(value, int) and value.bit_length() > 200:
        text = "a number of over 60 digits"
    else:
        text = " ".join(str(value).split())
    return text if len(text) <= width else text[: width - 1] + "…"


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint for a misspelt name: the nearest choice, or else the choices."""
    by_case = {choice.casefold(): choice for choice in choices}
    typed = word.casefold()[:200]
    near = difflib.get_close_matches(typed, by_case, n=1) or [c for c in by_case if typed and c.startswith(typed)]
    if near:
        return f"Did you mean {by_case[near[0]]}?"
    names = list(by_case.values())
    if not names:
        return "There are none."
    return f"Choose from {', '.join(names[:15])}{', …' if len(names) > 15 else '.'}"
