"""Find a scenario, read it and apply overrides."""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from scenarios.arguments import user_path
from scenarios.errors import InputError, show, suggest, warn
from scenarios.overrides import apply_override, plain
from scenarios.readers.text import read_text
from scenarios.resolve.scenario import resolve
from scenarios.scenario import Scenario
from scenarios.schema.consistency import respell_sites
from scenarios.sources import override_stored, with_unknown_sources

BUNDLED = Path(__file__).parent / "bundled"
MOST_BYTES = 128 * 2**20

# Text pasted from a web page or a word processor brings spaces that TOML allows only inside quotes.
_ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u3000]"
_QUOTED_OR_COMMENT = r""""(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?|#.*"""
_DECIMAL_COMMAS = re.compile(r"= *(\[\s*-?\d+,\d+(?:,\s+-?\d+(?:,\d+)?)++,?\s*\])")

Source = str | os.PathLike[str] | Mapping[str, Any] | Scenario
Overrides = Mapping[str, Any] | Iterable[tuple[str, Any]]


def bundled_names() -> list[str]:
    """The names of the scenarios that come with hovercell."""
    return sorted(path.stem for path in BUNDLED.glob("*.toml"))


def load(source: Source, overrides: Overrides | None = None) -> Scenario:
    """A checked scenario from a file, a bundled name, raw tables or another scenario."""
    changes = list(overrides.items() if isinstance(overrides, Mapping) else overrides or ())
    if isinstance(source, Scenario) and not changes:
        return source
    tables, label, folder = read_document(source)
    try:
        document = plain(tables)
        if changes:
            override_stored(document, partial(_override, changes=changes, folder=folder))
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    respell_sites(document)
    return resolve(document, label, folder)


def _override(document: dict[str, Any], changes: Iterable[tuple[str, Any]], folder: Path) -> None:
    for key, value in changes:
        apply_override(document, key, _anchored(key.rpartition(".")[2], plain(value), folder))


def read_document(source: Source) -> tuple[Mapping[str, Any], str, Path]:
    """A scenario's raw tables, its name in messages, and the folder at which its relative paths start."""
    if isinstance(source, Scenario):
        return source.document, source.name, source.folder
    if isinstance(source, Mapping):
        return {"name": "scenario", **source}, "scenario", Path.cwd()
    label, path = os.fsdecode(source), user_path(source)
    if os.path.isfile(path / "scenario.toml") and label not in bundled_names():
        path /= "scenario.toml"
    if os.path.exists(path) and not os.path.isdir(path):
        folder = path.absolute().parent
    elif label.casefold() in bundled_names():
        path, folder = BUNDLED / f"{label.casefold()}.toml", Path.cwd()
    else:
        nearby = [*bundled_names(), *map(str, Path().glob("*.toml"))]
        raise InputError(f"{label}: no such scenario file or bundled scenario. {suggest(label, nearby)}")
    name = path.stem.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    document = {"name": name, **_parse(read_text(path, MOST_BYTES), label)}
    if "sources" not in document and path.name == "scenario.toml" and os.path.isfile(folder / "summary.json"):
        document = with_unknown_sources(document)
    return document, label, folder


def _parse(text: str, label: str) -> dict[str, Any]:
    # tomllib needs time quadratic in the parts of a dotted key.
    if re.search(r"^[ \t\[]*(?:[\w\"' -]+\.){100}", text, re.MULTILINE):
        raise InputError(f"{label}: a dotted key has over 100 parts. Shorten it.")
    if re.search(_ODD_SPACE, text):
        text = re.sub(f"({_QUOTED_OR_COMMENT})|{_ODD_SPACE}", lambda found: found[1] or " ", text)
    if pairs := _DECIMAL_COMMAS.search(text):
        warn(f"{label}: {show(pairs[1])} is read as whole numbers. If those commas mark decimals, write points.")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{label}: tables and lists are nested too deeply. Flatten them.") from None
    except ValueError as error:
        found = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(found[1]) - 1].strip() if found else ""
        hint = "Correct the TOML there."
        if label.lower().endswith((".csv", ".tsv", ".json", ".yaml", ".yml")):
            hint = "A scenario is a TOML file, and comes first in the command. `hovercell new FILE` writes one."
        elif line.startswith("```"):
            hint = "Remove the lines that start with ```."
        elif re.search("[“”‘’]", line):
            hint = 'Use straight quotes (").'
        elif re.search(r"=\s*-?\d+,\d|\d\s*;", line):
            hint = "Write decimals with a point, no thousands separators, and commas between a list's values."
        elif re.search("Cannot (declare|overwrite)", str(error)):
            hint = "It is stated twice. Keep one; each site starts with [[sites]], and each area with [[areas]]."
        elif re.search(r"=\s*[^\W\d]", line) and "Invalid value" in str(error):
            hint = 'Put text in quotes ("), and write true and false in lower case.'
        elif "\\" in line:
            hint = "Write a Windows path with / or in single quotes."
        raise InputError(f"{label}: {error}{': ' + show(line) if line else ''}. {hint}") from None


def _anchored(key: str, value: Any, folder: Path) -> Any:
    """Let a path typed as an override name a file in the working folder, if none is beside the scenario."""
    if isinstance(value, dict):
        return {name: _anchored(name, item, folder) for name, item in value.items()}
    if key == "file" and isinstance(value, list):
        return [_anchored(key, each, folder) for each in value]
    if key == "file" and isinstance(value, str) and os.path.exists(value) and not (folder / value).exists():
        return str(Path(value).absolute())
    return value
