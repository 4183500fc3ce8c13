"""The causes of outages, in the words that people use for them. Patterns apply to `tables.table.words`."""

import re

from scenarios.readers.tables.table import words
from scenarios.schema.series import Cause

_SUBJECTS: dict[Cause, re.Pattern[str]] = {
    "power": re.compile(
        r"\b(?:power\w*|pwr|mains|grid|ac|utility|hydro|black ?out|load ?shed\w*|electri\w+|energi[ae]|energy|secteur"
        r"|courant|alimenta\w+|apagon|luz|corrente|strom\w*|stroom\w*|netzausfall)\b|停電|停电"
    ),
    "backhaul": re.compile(
        r"\b(?:back ?haul\w*|transport[e]?|transmis\w+|trasmissione|tx|fib(?:er|re|ra)\w*|micro ?wave|mw|(?:up)?link"
        r"|leased line|circuit(?! breaker)|telco|ethernet|wan|vsat|s1|t1|e1|liaison|faisceau|collecte|enlace|anbindung"
        r"|richtfunk\w*|glasfaser\w*|ubertragung\w*)\b|伝送|传输"
    ),
    "road": re.compile(
        r"\b(?:roads?|(?:in)?access\w*(?! (?:point|network|control|router))|bridge|impassable|acces|acces+o|route"
        r"|carretera|camino|strada|estrada|strasse\w*|zufahrt\w*|zugang)\b|道路"
    ),
}
_DAMAGE = re.compile(
    r"\b(?:damag\w+|destroy\w+|destruction|collaps\w+|toppled|structural|flood\w*|fire|burn[te]\w*|lightning|vandal\w+"
    r"|misalign\w+|hardware|equipment (?:fail|fault)\w*|dommages?|degats?|endommag\w+|danos?|danad\w+|dann[oi]"
    r"|\w*schade[n]?|beschadig\w+|zerstort)\b|損壊|损坏"
)
_OF_THE_MAST = re.compile(r"\b(?:antenn?a\w*|antenne\w*|tower|mast|cabinet|shelter|radio|rru)\b")
# A flat battery is no grid outage, and neither is its end.
_SOMETHING_ELSE = re.compile(
    r"\b(?:batter\w+|generator|genset|fuel|rectifier|dc|ups|amplifier|rf|optical power|temp\w*|door|air ?con\w*"
    r"|restored|cleared|ok|normal|test|not|(?:no|without) damage|undamaged|risk)\b"
)


def causes_in(text: str) -> tuple[Cause, ...]:
    """The causes that a cell names, as in `Mains failure` or `Power + fibre`. Empty if any part is in doubt."""
    parts = [_cause(words(part)) for part in re.split(r"[+&;/]|\band\b", text[:500], flags=re.IGNORECASE)]
    found = parts if all(parts) else [_cause(words(text[:500]))]
    return tuple(dict.fromkeys(filter(None, found)))


def _cause(said: str) -> Cause | None:
    """Damage to a power line, a fibre or a road is an outage of that, and not of the mast."""
    named = [cause for cause, pattern in _SUBJECTS.items() if pattern.search(said)]
    if _DAMAGE.search(said) and (not named or _OF_THE_MAST.search(said)):
        named.append("damage")
    return named[0] if len(named) == 1 and not _SOMETHING_ELSE.search(said) else None
