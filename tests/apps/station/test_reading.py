"""Every kind of input gives the values that were planted in it."""

import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from isohyet.apps.station.reading import StationInput, read_series
from isohyet.cli.reading_options import ReadingOptions
from isohyet.core.errors import InputError

VALUES = [61.5, 80.0, 45.2, 120.4, 77.7, 95.1]
YEARS = list(range(1990, 1996))
DAYS = pd.date_range("1990-07-01", "1996-06-30")


def read(folder, text, encoding="utf-8", column=None, water_year_start=None, **options):
    path = folder / "gauge.csv"
    path.write_text(text, encoding=encoding)
    given = ReadingOptions(column).settings(water_year_start=water_year_start)
    return read_series(StationInput(path, given, **options))


def rows(form):
    return "".join(
        form.format(year=year, next=year + 1, value=value, comma=str(value).replace(".", ","))
        + "\n"
        for year, value in zip(YEARS, VALUES, strict=True)
    )


def daily(base):
    """The values on each 15 January of the water years 1990 to 1995."""
    values = pd.Series(base, DAYS, dtype=float)
    values[[pd.Timestamp(year + 1, 1, 15) for year in YEARS]] = VALUES
    return values


def showers():
    return daily(np.random.default_rng(0).choice([0, 0, 0, 2.5, 7, 11.2], len(DAYS)))


def as_csv(**columns):
    return pd.DataFrame(columns).rename_axis("date").to_csv()


@pytest.mark.parametrize(
    ("text", "options", "unit"),
    [
        ("year,value\n" + rows("{year},{value}"), {}, ""),
        ("Río Seco\n\nAño;Caudal máximo (m³/s)\n" + rows("{year}/{next};{comma}"), {}, "m³/s"),
        ("year,level (m),peak_cfs\n" + rows("{year},1.5,{value}"), {}, "cfs"),
        ("year,level (m),peak\n" + rows("{year},{value},9"), {"column": "level"}, "m"),
        ("year,date,depth_mm\n" + rows("{year},{next}-01-15,{value}"), {}, "mm"),
        ("date,flow\n" + rows("{year}-11-15,{value}"), {}, ""),
        (rows("{year} {value}"), {}, ""),
        ("anio,Norte,Sur\n" + rows("{year},3,{value}"), {"station": "sur"}, ""),
        (
            "station_id,year,value\n" + rows("7,{year},3\n007,{year},{value}"),
            {"station": "007"},
            "",
        ),
        ("year,value\n" + "".join(reversed(rows("{year},{value}").splitlines(True))), {}, ""),
        ("year,10 min,1 h\n" + rows("{year},9,{value}"), {"duration": "60min"}, "mm"),
        ("year,duration_min,depth_mm\n" + rows("{year},10,9\n{year},1440,{value}"), {}, "mm"),
    ],
)
def test_layouts_of_annual_maxima(tmp_path, text, options, unit):
    series = read(tmp_path, text, "cp1252", **options)
    assert series.values.tolist() == pytest.approx(VALUES)
    assert (series.years.tolist(), series.unit, series.left_out) == (YEARS, unit, [])


def test_values_without_years_or_counted_from_one(tmp_path):
    assert read(tmp_path, rows("{value}")).years is None
    assert read(tmp_path, "year,value\n1,5\n2,7\n3,6\n").years.tolist() == [1, 2, 3]


def test_dated_peaks_get_the_water_years_that_part_them(tmp_path):
    dates = ["1991-01-20", "1991-12-05", "1993-02-10", "1993-11-30", "1995-03-01", "1996-01-01"]
    text = "date,peak\n" + "".join(f"{d},{v}\n" for d, v in zip(dates, VALUES, strict=True))
    assert read(tmp_path, text).years.tolist() == YEARS


def test_blanks_codes_and_impossible_rain_are_listed(tmp_path):
    extra = "1996,S/D\n1997,-999\n1998,9999\n1999,2016\n1990,61.5\nMean,80\n"
    series = read(tmp_path, "year,depth_mm\n" + rows("{year},{value}") + extra)
    assert series.values.tolist() == VALUES
    assert [item.when for item in series.left_out] == ["1996", "1997", "1998", "1999"]
    assert {note.key for note in series.warnings} == {"station.repeated", "flows.skipped"}


def test_a_flood_of_999_among_its_likes_stays_with_a_warning(tmp_path):
    series = read(tmp_path, "year,flow\n1990,450\n1991,999\n1992,1400\n1993,200\n")
    assert 999 in series.values
    assert [note.key for note in series.warnings] == ["station.maybe_code"]


def test_historical_floods_are_not_taken_for_gauged_years(tmp_path):
    text = "year,flow,kind\n1886,400,histórica\n" + rows("{year},{value},aforada")
    series = read(tmp_path, text)
    assert (series.values.tolist(), series.historical) == (VALUES, (400,))
    unmarked = read(tmp_path, text.replace("histórica", ""))
    assert [note.key for note in unmarked.warnings] == ["station.lone_floods"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("", {}, "empty"),
        ("year,value\n", {}, "no rows"),
        ("year,value\n1990,5\n1990,6\n", {}, "row 3: 1990 has 6 here but 5 in row 2"),
        ("year,value\n1990,5\n1991,-4\n", {}, "row 3: '-4'"),
        ("year,value\n1990,5\n1991,lots\n", {}, "row 3: 'lots'"),
        ("year,value\n1990,5,5\n1991,6,1\n", {}, "more cells than the header"),
        ("year,A,B\n1990,5,6\n", {}, "--station with one of: A, B"),
        ("year,A,B\n1990,5,6\n", {"column": "C"}, "no column 'C'"),
        ("station,year,value\na,1990,5\nb,1990,6\n", {}, "--station with one of: a, b"),
        ("year,10 min,1 h\n1990,5,6\n", {"duration": "2h"}, "10min, 60min"),
        ("yy,value\n" + rows("{year},{value}"), {}, "year, value"),
        ("date,flow\n" + "".join(f"1990-{m:02},5\n" for m in range(1, 13)), {}, "monthly"),
    ],
)
def test_faults_are_named_with_a_cure_that_the_command_has(tmp_path, text, options, words):
    with pytest.raises(InputError, match=words) as fault:
        read(tmp_path, text, **options)
    assert not re.search(r"gauges\.\w", str(fault.value))


@pytest.mark.parametrize(
    ("header", "unit"),
    [("lluvia", "mm"), ("value", ""), ("caudal", "m³/s"), ("Seco (m3/s)", "m³/s")],
)
def test_daily_values_give_their_annual_maxima(tmp_path, header, unit):
    values = showers()
    values["1993-09-01":"1994-05-31"] = np.nan
    series = read(tmp_path, as_csv(**{header: values}), water_year_start=7)
    assert series.values.tolist() == VALUES[:3] + VALUES[4:]
    assert (series.unit, [item.when for item in series.left_out]) == (unit, ["1993"])


def test_a_river_never_meets_the_checks_of_rain(tmp_path):
    river = daily(20 + 10 * np.sin(np.arange(len(DAYS)) / 30)).round() * 100
    assert read(tmp_path, as_csv(value=river), water_year_start=7).values.max() == 12_000
    with pytest.raises(InputError, match="are not daily rain"):
        read(tmp_path, as_csv(A=river / 100, B=river / 100), station="A")


def test_rain_beside_flow_is_chosen_by_its_column(tmp_path):
    text = as_csv(lluvia=showers(), caudal=10 * showers())
    assert read(tmp_path, text, column="lluvia").values.max() == max(VALUES)
    assert read(tmp_path, text).values.max() == 10 * max(VALUES)


def test_a_workbook_with_a_tab_for_each_gauge(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, factor in (("Norte", 1), ("Sur", 2)):
            table = pd.DataFrame({"año": YEARS, "caudal": np.multiply(VALUES, factor)})
            table.to_excel(book, sheet_name=name, index=False)
    series = read_series(StationInput(path, ReadingOptions().settings(), "sur"))
    assert (series.station_id, series.values[0]) == ("Sur", 123)


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.dictionaries(st.integers(1900, 2020), st.integers(0, 80_000), min_size=1), st.booleans())
def test_any_table_is_read_back_in_time_order(tmp_path, tenths, spanish):
    text = "year,flow\n" + "".join(f"{year},{n / 10 + 0.05:.2f}\n" for year, n in tenths.items())
    series = read(tmp_path, text.replace(",", ";").replace(".", ",") if spanish else text)
    assert series.years.tolist() == sorted(tenths)
    assert series.values.tolist() == pytest.approx([tenths[y] / 10 + 0.05 for y in sorted(tenths)])


def test_the_snih_export_has_the_floods_of_fraus_table_a50(real_data):
    series = read_series(
        StationInput(real_data("formats/snih/snih_qd_guido.xlsx"), ReadingOptions().settings())
    )
    # The export gives such flows in whole m3/s.
    assert np.sort(series.values)[-2:] == pytest.approx([398.0, 401.5], abs=0.5)


@pytest.mark.parametrize(
    ("stated", "unit"), [("1/10 mm", "mm"), ("mm x 10", "mm"), ("cm", "cm"), ("inch", "in")]
)
def test_units_are_understood_as_for_the_maps(tmp_path, stated, unit):
    assert read(tmp_path, f"year,rain ({stated})\n" + rows("{year},{value}")).unit == unit


def test_a_recorders_depth_beyond_the_worlds_record_is_left_out(tmp_path):
    text = "year,duration_min,depth_mm\n" + rows("{year},10,{value}") + "1996,10,600\n"
    series = read(tmp_path, text)
    assert (series.values.tolist(), [item.when for item in series.left_out]) == (VALUES, ["1996"])


def test_a_cure_names_the_commands_option_in_spanish_too(tmp_path):
    with pytest.raises(InputError) as fault:
        read(tmp_path, "año hidrológico,mes,día,lluvia\n" + "1990/91,1,1,5\n1990/91,1,2,0\n" * 2)
    assert fault.value.code == "reading.water_years"
    assert "Agregue --water-year-start" in fault.value.text("es")
