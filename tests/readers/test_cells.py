"""Expected values are what a person reads in each text."""

import datetime
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.gauges.planted import workbook, write

from isohyet.core.errors import InputError
from isohyet.readers.angles import degrees
from isohyet.readers.tables import cells, headers, variables
from isohyet.readers.tables.finding import read_table
from isohyet.readers.tables.table import Dialect

COLUMNS = {"year": headers.YEAR, "value": ("value",)}


def numbers(tmp_path, texts, delimiter=";", dialect=None):
    rows = [f'{1990 + n}{delimiter}"{text}"' for n, text in enumerate(texts)]
    path = write(tmp_path / "t.csv", "\n".join([f"year{delimiter}value", *rows]))
    return read_table(path, COLUMNS, dialect=dialect).numbers("value").tolist()


@pytest.mark.parametrize("delimiter", ";,\t")
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["1,234.5", "12.5"], [1234.5, 12.5]),
        (["1.234,5", "12,5"], [1234.5, 12.5]),
        (["1,234", "12.5"], [1234, 12.5]),
        (["1.234", "12,5"], [1234, 12.5]),
        (["1.234", "12.5"], [1.234, 12.5]),
        (["1,234", "0,125"], [1.234, 0.125]),
        (["1 234,5", "1'234.5", "1.234.567"], [1234.5, 1234.5, 1234567]),
        (["−3,5", "1e2", "12,5 mm"], [-3.5, 100, 12.5]),
    ],
)
def test_thousands_follow_the_numbers_around_them(tmp_path, texts, expected, delimiter):
    assert numbers(tmp_path, texts, delimiter) == expected


@pytest.mark.parametrize("delimiter", ";,\t")
@pytest.mark.parametrize("mark", ".,")
def test_a_mark_that_could_be_either_is_refused_until_named(tmp_path, mark, delimiter):
    texts = ["987", f"1{mark}234"]
    with pytest.raises(InputError, match=r"row 3.*decimals or for thousands"):
        numbers(tmp_path, texts, delimiter)
    assert numbers(tmp_path, texts, delimiter, Dialect(mark)) == [987, 1.234]
    assert numbers(tmp_path, texts, delimiter, Dialect(".,".replace(mark, ""))) == [987, 1234]


def test_three_decimals_throughout_are_decimals(tmp_path):
    assert numbers(tmp_path, ["87.250", "101.125"], ",") == [87.25, 101.125]


def test_a_spreadsheets_own_numbers_are_never_thousands(tmp_path):
    path = workbook(tmp_path / "t.xlsx", a=[["year", "value"], [1990, 1.234], [1991, 987]])
    assert read_table(path, COLUMNS).numbers("value").tolist() == [1.234, 987]


@pytest.mark.parametrize("text", ["1,234,5", "12,34.5", "1.2.3", "12a", "inf", "1_000"])
def test_a_malformed_number_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"row 2.*not a number"):
        numbers(tmp_path, [text, "3"])


@pytest.mark.parametrize(
    "text",
    [
        "year,value\n1990,80\n1991,1,234.5\n",
        "year,value\n1990,80\n1991,12,5\n",
        "year,value,note\n1990,80,\n1991,1,234.5,\n",
        "year,value,note\n1990,80,ok\n1991,12,5,ok\n",
    ],
)
def test_an_unquoted_comma_inside_a_number_is_refused(tmp_path, text):
    with pytest.raises(InputError, match="row 3: more cells"):
        read_table(write(tmp_path / "t.csv", text), COLUMNS)


def test_a_comma_at_the_end_of_every_row_is_harmless(tmp_path):
    path = write(tmp_path / "t.csv", "n,value,year\n1,80,1990,\n2,90,1991,\n")
    assert read_table(path, COLUMNS).numbers("value").tolist() == [80, 90]


@given(st.integers(0, 10**8), st.sampled_from([",.", ".,", " ,", " ."]))
def test_a_grouped_number_reads_back(tenths, marks):
    text = f"{tenths / 10:,.1f}".translate(str.maketrans(",.", marks))
    assert cells.number(text, ".") == cells.number(text, ",") == tenths / 10


def dates(tmp_path, texts, dialect=None):
    path = write(tmp_path / "t.csv", "\n".join(["fecha;x", *(f"{text};1" for text in texts)]))
    table = read_table(path, {"date": headers.DATE}, dialect=dialect)
    return table.dates("date").astype(str).tolist()


@pytest.mark.parametrize(
    "text",
    [
        *("1986-07-31", "31/07/1986", "7/31/1986", "31.7.1986", "19860731", "31624", "31-jul-86"),
        *("31 de julio de 1986", "July 31, 1986", "1986-07-31T09:00:00Z", "31/07/1986 9:00 a. m."),
    ],
)
def test_dates(tmp_path, text):
    assert dates(tmp_path, [text]) == ["1986-07-31"]


def test_day_and_month_are_never_guessed(tmp_path):
    texts = ["01/02/1986", "03/02/1986"]
    with pytest.raises(InputError, match="day or the month first"):
        dates(tmp_path, texts)
    assert dates(tmp_path, texts, Dialect(date_order="month_first")) == ["1986-01-02", "1986-03-02"]
    with pytest.raises(InputError, match="all the dates one way"):
        dates(tmp_path, ["13/02/1986", "02/14/1986"])


@pytest.mark.parametrize("swapped", [True, False])
def test_dates_that_a_spreadsheet_half_converted(tmp_path, swapped):
    days = [datetime.date(1986, 2, 1) + datetime.timedelta(n) for n in range(60)]
    converted = "%Y-%d-%m" if swapped else "%Y-%m-%d"
    texts = [day.strftime(converted if day.day <= 12 else "%d/%m/%Y") for day in days]
    assert dates(tmp_path, texts) == list(map(str, days))


def test_years():
    assert {cells.year(text) for text in ("1999", "1999/00", "1999-2000", "1.999")} == {1999}
    assert all(math.isnan(cells.year(text)) for text in ("1986/88", "86", "1986-07"))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("31°24'36\"S", -31.41),
        ("31º 24' 36'' Sur", -31.41),
        ("-31 24 36", -31.41),
        ("64°30' O", -64.5),
        ("W 64:30:00", -64.5),
        ("-0°30'", -0.5),
        ("45d30m36s", 45.51),
        ("45d30m36sS", -45.51),
        ("-31,41", -31.41),
        ("31°74'", math.nan),
    ],
)
def test_degrees(text, expected):
    assert degrees(text) == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [("1.440 min", 1440), ("10.080 min", 10080), ("14,400 min", 14400), ("1.500 h", 90)],
)
def test_thousands_in_a_tables_durations(text, minutes):
    assert variables.duration_in(text).minutes == variables.minutes_of(text) == minutes


def test_a_column_of_minutes_with_three_decimals_is_not_of_thousands():
    assert [variables.duration_in(text, 1).minutes for text in ("5.000", "15.000")] == [5, 15]
