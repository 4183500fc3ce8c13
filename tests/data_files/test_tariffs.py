"""Tariffs are read as people type them. In these, / ends a line, and the peak is 07:00 to 23:00 unless said."""

import numpy as np
import pytest

from scenarios.errors import HovercellWarning, InputError

pytestmark = pytest.mark.filterwarnings("error::scenarios.errors.HovercellWarning")

MONDAY, FRIDAY, SATURDAY = "2025-06-16", "2025-06-20", "2025-06-21"
WORKDAY, FLAT = [0.1] * 7 + [0.3] * 16 + [0.1], [0.1] * 24
WEEK = WORKDAY * 5 + FLAT * 2
HEADER = "Days,From,To,Price"
WEEKDAYS_ONLY = f"{HEADER} / Mon-Fri,07:00,23:00,0.3 / Mon-Fri,23:00,07:00,0.1"


@pytest.fixture
def prices(from_lines):
    def read(text, day=MONDAY, hours=24, **keys):
        lines, slots = text.split(" / "), {"time__slot_minutes": 60, "time__slots": hours}
        return from_lines(lines, day=day, **slots, **{"unit": "per_kwh", **keys}).buy_per_kwh.tolist()

    return read


def profile(header, row, hours=range(24)):
    return " / ".join([header, *(row(hour, WORKDAY[hour]) for hour in hours)])


WEEKS = [
    f"{WEEKDAYS_ONLY} / Sat-Sun,00:00,24:00,0.1",
    f"{HEADER} / Weekends,All day,,0.1 / Weekdays,7am,11pm,0.3 / Weekdays,11 p.m.,7 a.m.,0.1",
    f"{HEADER} / Monday to Friday,7,23,0.3 / ,23,7,0.1 / Saturday & Sunday,,,0.1",
    f'{HEADER} / "Mon, Tue, Wed, Thurs, Fri",0700,2259,0.3 / Every day,2300,0659,0.1 / Sat/Sun,0700,2259,0.1',
    f"{HEADER} / M-F,07:00,23:00,0.3 / ,23:00,07:00,0.1 / Sa+Su,07:00,23:00,0.1",
    f"{HEADER} / 1-5,7,22,0.3 / 1-5,23,6,0.1 / 6-7,0,23,0.1",
    f"{HEADER} / Mon-Fri,07:00,23:00,0.3 / Sun-Thu,23:00,07:00,0.1 / Fri-Sat,23:00,23:00,0.1",
    f"{HEADER} / Mon-Fri,07:01,23:00,0.3 / Mon-Fri,23:01,07:00,0.1 / Other days,00:00,00:00,0.1",
    f"{HEADER} / Mon-Fri,0.291666667,0.958333333,0.3 / Mon-Fri,0.958333333,0.291666667,0.1 / Sat-Sun,0,1,0.1",
    "Mon-Fri,07:00,23:00,0.3 / Mon-Fri,23:00,07:00,0.1 / Sat-Sun,00:00,24:00,0.1",
    "Our tariff, valid from 1 April 2025 /  / When,Rate / Mon–Fri 7am–11pm,0.3 / All other times,0.1",
    "Time,Days,Price / 07:00-23:00,Weekdays,0.3 / Otherwise,All,0.1",
    f"{HEADER} / MON - FRI,07:00,23:00,0.3 / ,,,0.1",
    f"{HEADER} / Wkdy,07:00,23:00,0.3 / Default,,,0.1 / Prices include VAT",
    f"{HEADER} / Working days,07:00,23:00,0.3 / *,23:00,07:00,0.1 / Non-working days,07:00,23:00,0.1",
    "From,To,Price / Weekdays / 07:00,23:00,0.3 / 23:00,07:00,0.1 / Weekends / 00:00,24:00,0.1",
    "Dias;Início;Fim;Preço / 2ª a 6ª;07:00;23:00;0,3 / 2ª a 6ª;23:00;07:00;0,1 / sáb, dom;00:00;24:00;0,1",
    "Päivät;Alku;Loppu;Hinta / ma-pe;07:00;23:00;0,3 / ma-pe;23:00;07:00;0,1 / la-su;00:00;24:00;0,1",
    "Dni;Od;Do;Cena / pon-pt;07:00;23:00;0,3 / pn-pt;23:00;07:00;0,1 / sob-nd;00:00;24:00;0,1",
    "曜日,開始,終了,価格 / 月-金,07:00,23:00,0.3 / 平日,23:00,07:00,0.1 / 土日,00:00,24:00,0.1",
    "Period,Times,Price / Peak,7am to 11pm weekdays,0.3 / Off-peak,All other times,0.1 / Standing charge,,0.45",
    "Period,Times,Price / Peak,Weekdays 7-23,0.3 / Off-peak,Weekdays 11pm-7am and weekends,0.1",
    "Band,Start,End,Price / Weekday peak,07:00,23:00,0.3 / Weekday off-peak,23:00,07:00,0.1 / Weekend,00:00,24:00,0.1",
    'Band,Weekdays,Weekends,Price / Peak,07:00-23:00,-,0.3 / Off-peak,"00:00-07:00, 23:00-24:00",All day,0.1',
    "From day,To day,From time,To time,Price / Mon,Fri,07:00,23:00,0.3 / Mon,Fri,23:00,07:00,0.1 / Sat,Sun,,,0.1",
    "Days,From,Price / Mon-Fri,07:00,0.3 / Mon-Fri,23:00,0.1 / Sat-Sun,00:00,0.1",
    "From,To,Weekday,Weekend / 07:00,23:00,0.3,0.1 / 23:00,07:00,0.1,0.1",
    "From,To,Weekend,Price / 07:00,23:00,no,0.3 / 23:00,07:00,no,0.1 / 00:00,24:00,yes,0.1",
    "From,To,Mon-Fri,Sat,Sun,Price / 07:00,23:00,x,,,0.3 / 23:00,07:00,x,x,x,0.1 / 07:00,23:00,,x,x,0.1",
    "Tage;Von;Bis;Preis / Mo-Fr;7 Uhr;23 Uhr;0,3 / Mo–Fr;23 Uhr;7 Uhr;0,1 / Sa, So;0 Uhr;24 Uhr;0,1",
    "Jours;Heures;Prix / du lundi au vendredi;7h-23h;0,3 / lun-ven;23h00 à 7h00;0,1 / week-end;0h-24h;0,1",
    "Días;Desde;Hasta;Precio / L-V;7:00;23:00;0,3 / lunes a viernes;23:00;7:00;0,1 / sáb y dom;0:00;24:00;0,1",
    "Dagen;Van;Tot;Prijs / ma t/m vr;7.00;23.00;0,3 / ma t/m vr;23.00;7.00;0,1 / za-zo;0.00;24.00;0,1",
    profile("Hour,Weekday price,Weekend price", lambda hour, price: f"{hour},{price},0.1"),
    profile("Day type,Hour,Price", lambda hour, price: f"Workday,{hour + 1},{price} / Weekend,{hour + 1},0.1"),
    " / ".join(",".join(map(str, row)) for row in (["Days", *range(24)], ["Mon-Fri", *WORKDAY], ["Sat-Sun", *FLAT])),
]


@pytest.mark.parametrize("text", WEEKS, ids=range(len(WEEKS)))
def test_a_week_however_it_is_typed(prices, text):
    assert prices(text, hours=168) == WEEK


@pytest.mark.parametrize(
    ("columns", "summer", "winter"),
    [
        ("Months", "Jun-Sep", "Oct-May"),
        ("Months", "6-9", '"1-5, 10-12"'),
        ("Months", '"June, July, August, September"', "Rest of the year"),
        ("Season", "Summer (1 June to 30 September)", "Winter (Oct 1st - May 31st)"),
        ("Season,Months", "High,Jun–Sept", "Low,October through May"),
        ("Start month,End month", "6,9", "10,5"),
        ("Start date,End date", "01/06,30/09", "01/10,31/05"),
        ("Start date,End date", "1-Jun,1-Oct", "1-Oct,1-Jun"),
        ("Dates", "06/01-09/30", "10/01-05/31"),
        ("Zeitraum", "01.06.-30.09.", "01.10.-31.05."),
        ("Valid from,Valid to", "2025-06-01,2025-09-30", "2025-10-01,"),
        ("Effective", "1 June 2025", "1 October 2025"),
    ],
)
def test_seasons_by_month_or_by_date(prices, columns, summer, winter):
    text = f"{columns},From,To,Price / {summer},07:00,23:00,0.3 / {summer},23:00,07:00,0.1 / {winter},00:00,24:00,0.1"
    assert prices(text, "2025-09-30", 48) == WORKDAY + FLAT
    assert prices(text, "2025-06-01") == WORKDAY
    assert prices(text, "2025-12-31", 48) == FLAT * 2


def test_a_price_for_each_month_and_hour(prices):
    rows = (f"{month},{hour},{month}.{hour:02}" for month in range(1, 13) for hour in range(24))
    assert prices(" / ".join(["Month,Hour,Price", *rows]), "2025-06-30T23:00", 2) == [6.23, 7]


@pytest.mark.parametrize(
    ("hours", "peak"), [("7-11pm", range(19, 23)), ("11-2pm", range(11, 14)), ("noon to midnight", range(12, 24))]
)
def test_am_and_pm(prices, hours, peak):
    assert np.flatnonzero(prices(f"Time,Price / {hours},1 / Other times,0")).tolist() == list(peak)


@pytest.mark.parametrize(("day", "night"), [("2025-03-30", 2), ("2025-10-26", 4)])
def test_it_follows_the_clock_on_the_wall(prices, day, night):
    assert prices("From,To,Price / 00:00,03:00,1 / 03:00,00:00,2", day, 6) == [1] * night + [2] * (6 - night)


def test_a_day_that_no_row_covers_is_named(prices):
    assert prices(WEEKDAYS_ONLY, FRIDAY) == WORKDAY
    with pytest.raises(InputError, match="no row covers Saturday 2025-06-21 00:00 to Sunday 2025-06-22 00:00"):
        prices(WEEKDAYS_ONLY, FRIDAY, 48)


@pytest.mark.parametrize(
    ("text", "message", "way_out"),
    [
        ("From,To,Price / 07:00,22:00,0.3 / 23:00,07:00,0.1", "no row covers Monday 2025-06-16 22:00 to", None),
        ("Months,Price / Jan-May,0.3 / Jul-Dec,0.1", "no row covers Monday 2025-06-16 00:00", None),
        (profile("Days,Hour,Price", lambda h, p: f"Mon-Fri,{h},{p}", [*range(5), *range(6, 24)]), "16 05:00 to", None),
        (
            "Band,From,To,Price / Base,00:00,24:00,0.1 / Peak,07:00,23:00,0.3",
            "overlaps line 2 on Monday .* 07:00",
            None,
        ),
        (f"{HEADER} / Mon-Fri,0:00,24:00,0.1 / Mon-Fry,0:00,24:00,0.3", 'line 3: "Mon-Fry" in "Days" cannot', None),
        (f"{HEADER} / All,07:00,23:75,0.3 / All,23:00,07:00,0.1", 'line 2: "07:00 - 23:75" .* Write hours', None),
        (f"{HEADER} / Not Sunday,0:00,24:00,0.1", "cannot be read.* where", {"where": {"Days": "Not Sunday"}}),
        (f"{HEADER} / 0,0:00,24:00,0.1 / 1,0:00,24:00,0.3", "Write days like Mon-Fri", {"where": {"Days": 0}}),
        ("Season,From,To,Price / Summer,0:00,24:00,0.1", "is a season", {"where": {"Season": "Summer"}}),
        ("Season,From,To,Price / 6,0:00,24:00,0.1", "is a season", {"where": {"Season": 6}}),
        ("Days,Price / Mon, / Tue-Sun,0.1", 'line 2: "Price" for 2025-06-16 00:00 is empty', None),
        ("Time,Price / 00:00,0.1 / 07:00,0.3 / 23:00,0.1", 'name the column of times "From"', None),
        ("Zone,From,To,Price / SA,0:00,24:00,0.1 / FR,0:00,24:00,0.3", "where = { Zone", {"where": {"Zone": "SA"}}),
        ("Dates,Price / 01/04-01/10,0.1 / 01/10-01/04,0.3", "Add date_order", {"date_order": "dmy"}),
    ],
)
def test_what_is_missing_doubled_or_unclear_is_refused(prices, text, message, way_out):
    with pytest.raises(InputError, match=message):
        prices(text)
    assert way_out is None or prices(text, **way_out) == FLAT


@pytest.mark.parametrize(
    ("text", "keys", "message"),
    [
        ("Applies,From,To,Price / School term,0:00,24:00,0.1", {}, '"Applies", which has "School term", was not used'),
        (profile("Customer,Hour,Price", lambda hour, _: f"Farms,{hour},0.1"), {}, '"Customer", .* was not used'),
        ("Quarter,From,To,Price / 1,0:00,24:00,0.1", {}, '"Quarter", .* was not used'),
        ("From,To,Up to kWh,Price / 0:00,24:00,500,0.1", {}, '"Up to kWh", .* was not used'),
        ("From,To,Price / 0:00,12:00,0.1 / 12:00,24:00,0.1 / Weekdays only", {}, "was used for Saturday"),
        ("From,To,Price,Notes / 0:00,24:00,0.1,on weekdays for members", {}, '"Notes", .* was not used'),
        ("Weekday prices for members / From,To,Price / 0:00,24:00,0.1", {}, "was used for Saturday 2025-06-21"),
        ("From,To,Weekday,Weekend / 0:00,24:00,0.1,0.2", {"column": "Weekday"}, "was used for Saturday"),
        (f"{HEADER} / Mon-Fri,0:00,24:00,0.1", {"where": {"Days": "Mon-Fri"}}, "was used for Saturday"),
        (f"{HEADER} / Weekends and public holidays,0:00,24:00,0.1", {}, "names public holidays"),
    ],
)
def test_a_limit_that_is_not_applied_is_warned_of(prices, text, keys, message):
    with pytest.warns(HovercellWarning, match=message):
        assert prices(text, SATURDAY, **keys) == FLAT


@pytest.mark.parametrize(
    "text",
    [
        "Date,Day,From,To,Price / 2025-06-16,Monday,00:00,12:00,0.1 / 2025-06-16,Monday,12:00,24:00,0.1",
        "Start date,Start time,End date,End time,Price / 2025-06-16,00:00,2025-06-16,12:00,0.1 / "
        "2025-06-16,12:00,2025-06-17,00:00,0.1",
        "16 June 2025 / Day,From,To,Price / Monday,00:00,12:00,0.1 / Monday,12:00,24:00,0.1",
    ],
)
def test_a_dated_table_is_not_repeated(prices, text):
    assert prices(text) == FLAT
    with pytest.raises(InputError, match="does not cover 2025-06-23"):
        prices(text, "2025-06-23")


def test_days_are_not_passed_over_in_a_series_that_cannot_be_a_tariff(from_lines):
    lines = ["Days,From,To,Wind", "Mon-Fri,00:00,12:00,3", "Mon-Fri,12:00,24:00,4"]
    with pytest.warns(HovercellWarning, match='"Days", which has "Mon-Fri", was not used'):
        from_lines(lines, "wind.speed_m_s", uav__max_wind_m_s=12)


def test_units_in_the_cells_or_in_the_names_of_days(prices):
    for text in (
        "Days,Rate / Mon-Fri,30p/kWh / Sat-Sun,10p/kWh",
        "Time,Mon-Fri (p/kWh),Sat-Sun (p/kWh) / All day,30,10",
    ):
        assert prices(text, FRIDAY, 48, unit=None) == [0.3] * 24 + FLAT


@pytest.mark.filterwarnings("error")
def test_a_day_of_the_month_beside_a_months_name_is_a_date_of_any_year(prices):
    assert prices(profile("Month,Day,Hour,Price", lambda hour, price: f"Jun,16,{hour},{price}")) == WORKDAY
