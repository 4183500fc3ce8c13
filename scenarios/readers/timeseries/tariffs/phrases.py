"""What tariffs call days, seasons and price bands. Patterns apply to lower-case text without accents."""

import re

# Monday to Sunday in each language, with | between spellings. A start of a name that fits no other stands for it.
DAY_NAMES = tuple(
    names.split()
    for names in (
        "monday tuesday wednesday thursday friday saturday sunday",
        "montag dienstag mittwoch donnerstag freitag samstag sonntag",
        "lundi mardi mercredi jeudi vendredi samedi dimanche",
        "lunes martes miercoles jueves viernes sabado domingo",
        "lunedi martedi mercoledi giovedi venerdi sabato domenica",
        "segunda terca quarta quinta sexta sabado domingo",
        "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
        "mandag tisdag onsdag torsdag fredag lordag sondag",
        "mandag tirsdag onsdag torsdag fredag lørdag søndag",
        "maanantai tiistai keskiviikko torstai perjantai lauantai sunnuntai",
        "poniedziałek|pn wtorek sroda czwartek piatek|pt sobota|sb niedziela|ndz",
        "月曜日 火曜日 水曜日 木曜日 金曜日 土曜日 日曜日",
    )
)
WORKDAYS = (
    r"week ?days?|wkda?ys?|work(?:ing)? ?days?|business days?|(?:wochen|werk|arbeits)tag\w*"
    r"|(?:jours? )?ouvres?|(?:en )?semaine"
    r"|(?:dias )?(?:laborables?|uteis)|(?:giorni )?feriali|werkdag\w*|doordeweeks|vardag\w*|hverdag\w*|平日|工作日"
)
WEEKEND = (
    r"week[- ]?ends?|wke?nds?|non[- ]?(?:work(?:ing)?|business) ?days?|wochenende\w?|fi[mn](?:e?s)? de semana"
    r"|fine settimana|helg(?:er)?|土日|周末"
)
NEGATION = re.compile(r"\b(?:not|non|except\w*|excl\w*|ausser|sauf|hors|salvo|tranne|behalve)\b", re.IGNORECASE)
HOLIDAYS = (
    r"(?P<excepted>(?:except|excluding|excl\.?|not|non|ohne|ausser|sauf|hors|excepto|salvo|esclusi)[- ](?:on )?)?"
    r"(?:(?:public|bank|national|statutory|federal) )?"
    r"(?:holidays?|feiertag\w*|(?:jours )?feries?|festivos?|festivi|feriados?|feestdagen|helgdag\w*)"
)
SEASON = (
    r"summer|winter|spring|autumn|fall|sommer|fruhling|herbst|ete|hiver|verano|invierno|estate|inverno|verao|zomer"
    r"|vinter|monsoon|(?:high|low|wet|dry|rainy|peak|shoulder)[- ](?:demand )?season"
)
EVERY = {
    "hours": r"all[- ](?:day|hours|times)(?: long)?|24 ?/ ?7|24 ?(?:hours|hrs)(?: a day)?|any ?time|ganztag\w*"
    r"|toute la journee|todo el dia|tutto il giorno|hele dag",
    "weekdays": r"every ?day|daily|all (?:days|week)|7 days(?: a week)?|any day|taglich|alle tage|tous les jours"
    r"|todos los dias|tutti i giorni|alle dagen",
    "dates": r"all[- ](?:year(?: round)?|months|seasons)|year[- ]round|ganzjahr\w*|toute l'annee|todo el ano",
    None: r"\*|all|any|always|alle|immer|tous|todos|tutti",
}
"""For each kind of condition, the words that lift it. Those under None take their kind from their column."""
_OTHER = r"(?:(?:at )?(?:all|any) )?(?:other|remaining|the rest of(?: the)?|rest of(?: the)?)"
OTHER = {
    "hours": rf"{_OTHER} (?:times?|hours|periods|day)|(?:ubrige|sonstige|restliche)n? zeit\w*|resto de horas|default",
    "weekdays": rf"{_OTHER} (?:days|week)",
    "dates": rf"{_OTHER} (?:months|year)",
    None: rf"{_OTHER}s?|otherwise|else|rest[eo]?|sonst",
}
"""The words for whatever the other rows leave."""
THROUGH = r"-|t/m|(?:to|through|thru|until|till?|bis|a|au|al|as|tot|ate|hasta)(?![^\W\d])"
BAND = (
    r"(?:(?:super|critical)[- ])?(?:(?:off|on|mid|semi|part|partial)[- ]?)?peak|shoulder|standard|normal|flat|base"
    r"|high|low|medium|day(?:time)?|night(?:time)?|overnight|morning|evening|economy|saver|cheap|red|amber|green"
    r"|[hn]t|h[pc]|hochtarif|niedertarif|heures? (?:pleine|creuse)s?|punta|llano|valle|ponta|cheias|vazio|[fpt][1-6]"
)
FILLER = r"and|und|et|y|e|en|og|och|or|from|von|ab|de|du|del|dal|van|on|in|at|of|only|incl\w*|feira|rate|price|tariff"
FIXED_CHARGE = re.compile(
    r"(?:standing|daily|fixed|supply|service|monthly) (?:supply )?(?:charge|fee)|grundpreis|abonnement|vastrecht", re.I
)

# What a column's name says of its cells. These apply to `tables.table.words`.
OF_DAYS = re.compile(
    r"\b(?:(?:week ?)?days?|dow|(?:wochen)?tage?|jours?|dias?|giorn[oi]|dag(?:en|ar|er)?|dni|paivat?)\b|daytype|曜日"
)
OF_MONTHS = re.compile(r"\b(?:months?|monate?|mois|mes(?:es|e|i)?|maand(?:en)?|manad(?:er)?)\b")
OF_SEASONS = re.compile(r"\b(?:seasons?|saison|jahreszeit|temporada|stagione|seizoen)\b")
OF_VALIDITY = re.compile(r"valid|effective|gultig|geldig|vigen")
OF_LIMITS = re.compile(
    r"\b(?:quarter|qtr|quartal|trimestre|week|woche|year|jahr|tier|block|slab|stufe|tranche|threshold|up to|above)\b"
)
"""Numbers under such a name limit a row, and are not its values."""
OF_LABELS = re.compile(
    r"\b(?:name|label|band|period[eo]?|fascia|tariff?|rate|type|tou|descri\w+|notes?|comments?|remarks?|bezeichnung"
    r"|units?|currency|einheit|source)\b"
)


def weekday_named(word: str, names: list[str]) -> int | None:
    """0 for Monday to 6 for Sunday, if the word is one of `names`, its plural, or a start that fits no other."""
    for start in (word, word.removesuffix("s")):
        fits = [day for day, name in enumerate(names) if start and f"|{start}" in f"|{name}"]
        if len(fits) == 1:
            return fits[0]
    return None
