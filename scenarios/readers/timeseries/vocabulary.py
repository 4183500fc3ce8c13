"""What headers and dates call things, in the languages of the markets. Patterns apply to `tables.table.words`."""

import re

from scenarios.readers.tables.table import words


def _whole(names: str) -> re.Pattern[str]:
    return re.compile(rf"\b(?:{'|'.join(names.split())})\b")


def _either(whole: str, part: str) -> re.Pattern[str]:
    """Whole words, or pieces that count inside a word too: some headers have no spaces."""
    return re.compile(f"{_whole(whole).pattern}|{'|'.join(part.split())}")


YEAR = _either("year yr yyyy jahr annee ano anno jaar ar rok vuosi yil ev год", "^年$")
MONTH = _either("month mon mo monat mois mes mese maand maned manad miesiac mesic kuukausi месяц", "^月$")
DAY = _either("day dy dd tag jour dia giorno dag dzien den paiva день", "^日$")
DATE = _either("day tag jour data fecha dato", "date datum 日 дата")
DAY_OF_YEAR = re.compile(r"\bdoy\b|day of year|julian day")
HOUR = _either(
    "hours? hrs? he hh h stunde heures? horas? ora ore uur timme timer? tunti godz godzina hodina saat час",
    "hour(?:end|beg) (?:delivery|opr|trading)hour 時 时 시간",
)
MINUTE = _either("minutes? min mn minuto minuten minut", "^分$")
PERIOD = _either(
    "periode?o? tp sp ptu isp mtu interval[ol]?o? block slot quarter qh viertelstunde okres perioda",
    "(?:trading|settlement|delivery)(?:period|interval) 時刻コード コマ 时段",
)
TIME = _either(
    "ts t dt utc gmt epoch unix mtu from to von bis tid tijd aika czas cas data fecha dato день dag day tag jour",
    "time date datum stamp zeit start begin end period hour heure hora interval 日 時 时 время дата",
)
START = _either("from von ab fra fran van od desde debut inicio inizio alku hb", "start begin anfang 開始 开始")
END = _either(
    "end ende ending ends to until till bis til tot do hasta fin fine fim slut slutt eind einde loppu he",
    r"end(?:time|date|zeit|datum) (?:interval|period|hour|time)end 終了 结束",
)
PUBLICATION_TIME = _either(
    r"run issued? version as\sof erstellt stand emision generated printed exported",
    "publi[sc] creat updat modif revis retriev download lastchanged",
)
"""A time at which something was done to the data, rather than the time that it is about."""
ZONE = re.compile(r"time ?zone|\btz\b|zeitzone|fuseau|zona horaria|tidszon|utc offset")
REPEATED = re.compile(r"repeated hour|dst ?flag")
DURATION = _whole("period duration resolution")
IDENTIFIER = _either(r"id code no nr number index row ptid geoid version flag slot unnamed", "^$")
PRICE = _either(
    "lmp lbmp rrp mcp smp hoep usep pun ptf rce pvpc pld spp cost rate cena ceny ar buy sell",
    "price preis prix precio preco prezzo prijs pris hinta fiyat tarif spot dollars цена プライス 価格 价格 电价 가격",
)
VOLUME = _either("bids? demand load mcv", "volum quantit menge")
OUTPUT = _either(
    "p pv ac pac solar electricity",
    "power output yield generat produ energ leistung ertrag erzeugung puissance potenc potenz opbrengst 発電 发电",
)
PV_GENERATION = _either("pv solar", "generat produ erzeugung 発電 发电")
"""As opposed to the house, the battery and the grid, which an inverter's export lists beside them."""

_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari stycznia tammikuuta ocak января",
    "february februar fevrier febrero febbraio fevereiro februari lutego helmikuuta subat февраля",
    "march marz maerz mrz mars marzo marco maart mrt marts marca maaliskuuta mart марта",
    "april avril abril aprile kwietnia huhtikuuta nisan апреля",
    "may mai mayo maggio maio mei maj maja toukokuuta mayıs мая",
    "june juni juin junio giugno junho czerwca kesakuuta haziran июня",
    "july juli juillet julio luglio julho lipca heinakuuta temmuz июля",
    "august aout agosto augustus augusti sierpnia elokuuta agustos августа",
    "september septembre septiembre settembre setembro wrzesnia syyskuuta eylul сентября",
    "october oktober octobre octubre ottobre outubro pazdziernika lokakuuta ekim октября",
    "november novembre noviembre novembro listopada marraskuuta kasım ноября",
    "december dezember decembre diciembre dicembre dezembro desember grudnia joulukuuta aralık декабря",
)


def month_named(name: str) -> int | None:
    """1 to 12, for a month's name or a start of it that fits no other month. English comes first."""
    start = words(name)
    fits = [n + 1 for n, names in enumerate(_MONTHS) if len(start) > 2 and f" {start}" in f" {names}"]
    english = [month for month in fits if _MONTHS[month - 1].startswith(start)]
    return (english or fits)[0] if len(english or fits) == 1 else None
