"""Find whose each row of a list of masts is, and keep one operator's."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from scenarios.errors import InputError, show, warn
from scenarios.readers.places import vocabulary as known
from scenarios.readers.places.cells import is_blank, tidy
from scenarios.readers.places.columns import columns_named, find_column
from scenarios.readers.places.read import PlaceList
from scenarios.readers.places.selection import choices
from scenarios.readers.tables import Table
from scenarios.readers.tables.table import words
from scenarios.wording import counted, listed

_LEGAL_FORM = re.compile(
    r" (inc|ltda?|limited|llc|plc|gmbh|ag|s ?a|s ?a ?s|s ?p ?a|b ?v|corp|corporation|co|pty|partnership|sp z o o)\b"
)
_OPERATOR_IN_NAME = re.compile(
    r"\b(op[e]?ra[td](?:or|eur)|licen[cs]ee|holder|compan[yi]|provider|entidad|entity|empresa|prestador|concession"
    r"|titula|organi[sz]ation|brand|tenant|exploitant|mno\b)|betreiber|anbieter"
)
_OPERATOR_IN_CELL = re.compile(
    r"\b(mobile?|wireless|cellular|telecom\w*|telekom\w*|communications|vodafone|orange|telefonica|movistar|o2|claro"
    r"|verizon|at t|telstra|optus|telia|telenor|airtel|mtn|digicel)\b"
)
_OTHER_COLUMN = re.compile(
    r"\b(site|ref|addr\w*|phone|contact|vendor|manufact\w+|make|landlord|backhaul|power|grid|fuel|service(?! prov)|type"
    r"|class|categor\w+|techn\w+|descri\w+|comments?|notes?)\b"
)
_NETWORK_CODE = re.compile(r"(\d{3})[-_ /.]?(\d{1,3})")


def operator_names(table: Table) -> dict[str, list[str]]:
    """Each row's operator, or "", by every column that gives one. The likeliest comes first.

    A column is known by its name, or else by a word in its name, or else by the companies that it holds.
    """
    columns = [column for column in columns_named(table.columns, known.OPERATOR) if _holds_operators(table, column)]
    others = [column for column in table.columns if not _OTHER_COLUMN.search(words(column))]
    if not columns:
        columns = [column for column in others if _OPERATOR_IN_NAME.search(words(column))]
        # A code that goes with a name tells a person less.
        columns.sort(key=lambda column: not any(cell[:1].isalpha() for cell in table.sample[column]))
    columns += [column for column in others if column not in columns and _holds_companies(table, column)]
    names = {column: _tidied(table, column) for column in columns}
    country, network = (find_column(table.columns, each) for each in (known.COUNTRY_CODE, known.NETWORK_CODE))
    if country and network:
        # A network's code is unique only within its country.
        codes = zip(_tidied(table, country), _tidied(table, network), strict=True)
        names[network] = [f"{mcc}-{mnc.lstrip('0') or 0}" if mcc and mnc else "" for mcc, mnc in codes]
    return {column: each for column, each in names.items() if any(each)}


def of_operator(masts: PlaceList, wanted: str | None, *, required: bool = True) -> PlaceList:
    """The rows of the operator whose name has the words `wanted`, and those that name no operator.

    Unless it is `required`, a choice that is missing or that the list does not know keeps every row.
    """
    path, by_column = masts.table.path, operator_names(masts.table)
    names = list(by_column.values())
    tally = _tally(names[0] if names else [])
    if wanted is None:
        if len(tally) > 1 and required:
            raise InputError(
                f"{path}: by {show(next(iter(by_column)))}, lists several operators: {choices(tally)}. A phone uses "
                "only its own operator's masts, so choose one with --operator."
            )
        if len(tally) > 1:
            warn(f"{path}: lists several operators, taken as one network: {choices(tally)}. Choose with --operator.")
        return masts
    for column in names:
        if matched := _matching(wanted, column):
            if len({name[:3] for name in matched}) > 1 and all(map(_NETWORK_CODE.fullmatch, matched)):
                raise InputError(
                    f"{path}: --operator {show(wanted)} fits networks of several countries: {listed(matched)}. "
                    "Give one of those."
                )
            if len(_tally(matched)) > 1:
                warn(f"{path}: --operator takes {listed(matched)} as one network.")
            if unnamed := names[0].count(""):
                warn(f"{path}: {counted(unnamed, 'row')} with no operator count as {show(wanted)}'s.")
            return masts.select(np.flatnonzero(pd.Series(column).isin(matched) | (pd.Series(names[0]) == "")))
    if required:
        way_out = f"Choose from {choices(tally)}."
        if not tally:
            way_out = "No column of operators was found. Leave --operator out, or name one: --where COLUMN=VALUE."
        raise InputError(f"{path}: no row is from the operator {show(wanted)}. {way_out}")
    return masts


def _matching(wanted: str, names: list[str]) -> list[str]:
    """The names that have the words `wanted`. A network's code may be typed as 234-15, 23415 or 234 015."""
    typed = {_plain(wanted), wanted.strip().lstrip("0")}
    if code := _NETWORK_CODE.fullmatch(wanted.strip()):
        typed |= {f"{code[1]} {int(code[2])}", f"{code[1]}{int(code[2]):02}"}
    return [name for name in dict.fromkeys(names) if name and any(f" {t} " in f" {_plain(name)} " for t in typed)]


def _tidied(table: Table, column: str) -> list[str]:
    cells = table.text(column)
    return list(cells.map({text: "" if is_blank(text) else tidy(text) for text in cells.unique()}))


def _holds_operators(table: Table, column: str) -> bool:
    """A `carrier` may be a frequency, and a `network` a generation."""
    texts = [text for text in table.text(column).unique() if not is_blank(text)]
    other = r"[\d.,]+ ?([MG]Hz)?|([2-5]G|LTE|GSM|UMTS|NR)\b.*"
    is_vague = words(column).split()[0] in ("carrier", "network")
    return any(not (is_vague and re.fullmatch(other, text, re.IGNORECASE)) for text in texts)


def _holds_companies(table: Table, column: str) -> bool:
    """Whether half the cells of a column that does not name the masts read like a telephone company's name."""
    if find_column([column], known.MAST_LABEL):
        return False
    cells = [words(cell[:100]) for cell in table.sample[column] if not is_blank(cell)]
    alike = sum(bool(_OPERATOR_IN_CELL.search(c) or re.search(f"{_LEGAL_FORM.pattern}$", c)) for c in cells)
    return alike >= max(1, len(cells) / 2)


def _plain(name: str) -> str:
    return _LEGAL_FORM.sub("", words(name.casefold()))


def _tally(names: list[str]) -> Counter[str]:
    """The rows of each operator, under the first spelling of its name."""
    first: dict[str, str] = {}
    tally: Counter[str] = Counter()
    for name, rows in Counter(filter(None, names)).items():
        tally[first.setdefault(_plain(name).replace(" ", ""), name)] += rows
    return tally
