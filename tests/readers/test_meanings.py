"""Which column is the rain, of which gauge, duration and unit. All values are planted."""

import numpy as np
import pandas as pd
import pytest
from tests.gauges.planted import readings_of, values_of, workbook, write
from tests.readers.commands import DAYS, PLAIN, YEARS, by_station, options

from isohyet.apps.regional.records import read_records
from isohyet.apps.station.reading import StationInput, read_series
from isohyet.core.errors import InputError
from isohyet.gauges.stations.station_list import match_stations
from isohyet.readers.flows import read_flows
from isohyet.readers.subdaily import RainOptions, read_rain


def showers(seed=0):
    random = np.random.default_rng(seed)
    return (random.exponential(12, len(DAYS)) * (random.random(len(DAYS)) < 0.3)).round(1)


def days(header, *columns, mark=","):
    rows = zip(DAYS.strftime("%Y-%m-%d"), *columns, strict=True)
    return header + "\n" + "".join(mark.join(map(str, row)) + "\n" for row in rows)


def wettest(path, **given):
    found = {}
    for (gauge, _), mm in values_of(readings_of(path, **given)).items():
        found[gauge] = max(mm, found.get(gauge, 0))
    return found


RAIN, OTHER = showers(), showers(1)
EVAPORATION = np.random.default_rng(2).uniform(1, 9, len(DAYS)).round(1)


@pytest.mark.parametrize(
    ("text", "gauges"),
    [
        (days("FECHA\t\tPRECIP\tEVAP\n\t\t(mm)\t(mm)", RAIN, EVAPORATION, mark="\t"), ["A"]),
        (days("EVAP PRECIP\nFECHA (MM) (MM)", EVAPORATION, RAIN, mark=" "), ["A"]),
        (days(",Evaporación,Lluvia\nFecha,mm,mm", EVAPORATION, RAIN), ["A"]),
        (days("fecha,días de lluvia,lluvia,lluvia 3 días", OTHER, RAIN, OTHER), ["A"]),
        (days("fecha,Datos", RAIN), ["A"]),
        (days("fecha,Lectura (mm)", RAIN), ["A"]),
        (days("Código: 55\nfecha,RS", RAIN), ["55"]),
        (days("date,pr.1,tx.1,pr.2,tx.2", RAIN, OTHER, RAIN, OTHER), ["pr.1", "pr.2"]),
        (days("date,X1,X2", RAIN, RAIN), ["X1", "X2"]),
        (days("date,Rain_mm_Tot", RAIN), ["A"]),
        (days("date,Norte,Este,Z", *[RAIN] * 3), ["Norte", "Este", "Z"]),
        (days("date,rain,sensor", RAIN, ["TB4"] * len(DAYS)), ["A"]),
        (days("date,Cuenca,Paramillo,Fuente", *[RAIN] * 3), ["Cuenca", "Paramillo", "Fuente"]),
        (days("date,Paso del Viento,Agua,P", *[RAIN] * 3), ["Paso del Viento", "Agua", "P"]),
        (days("date,Ceres,Lluvias Norte,Oliva", *[RAIN] * 3), ["Ceres", "Lluvias Norte", "Oliva"]),
        (days("date,precip_max,precip", OTHER, RAIN), ["A"]),
        (days("date,Ceres,Tanque A", RAIN, EVAPORATION), ["Ceres"]),
        (
            days("date,Ceres,,Oliva,\n,lluvia,tmax,lluvia,tmax", RAIN, OTHER, RAIN, OTHER),
            ["Ceres lluvia", "Oliva lluvia"],
        ),
    ],
    ids=range(18),
)  # fmt: skip
def test_only_the_rain_is_read(tmp_path, text, gauges):
    assert wettest(write(tmp_path / "A.csv", text)) == dict.fromkeys(gauges, RAIN.max())


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (EVAPORATION, "hardly a day is dry"),
        (RAIN.cumsum().round(1), "too smoothly"),
        (EVAPORATION - 4, "many are negative"),
    ],
)
def test_no_setting_makes_rain_of_something_else(tmp_path, values, reason):
    path = write(tmp_path / "A.csv", days("date,rain", values.round(1)))
    with pytest.raises(InputError, match=reason):
        readings_of(path, columns={"depth": "rain"}, units="mm")


def test_a_blank_among_spaces_is_refused_and_na_cures_it(tmp_path):
    text = "date rain tmax\n1990-01-13 5 30\n1990-01-14 {} 31\n"
    with pytest.raises(InputError, match="row 3: the row has fewer cells"):
        wettest(write(tmp_path / "A.txt", text.format("")))
    assert wettest(write(tmp_path / "A.txt", text.format("NA"))) == {"A": 5}


def test_two_gauges_in_one_table_are_refused_until_their_column_is_named(tmp_path):
    text = days("date,rain,sitio", RAIN, ["x"] * len(DAYS)) + days("", OTHER, ["y"] * len(DAYS))
    path = write(tmp_path / "A.csv", text)
    with pytest.raises(InputError, match=r"two gauges or two variables.*columns\.station_id"):
        wettest(path)
    assert wettest(path, columns={"station_id": "sitio"}) == {"x": RAIN.max(), "y": OTHER.max()}


def test_two_gauges_under_one_name_are_parted_or_refused(tmp_path):
    for name, values in (("alto", RAIN), ("bajo", OTHER)):
        write(tmp_path / f"lone/{name}.csv", days("date,RS", values))
        write(tmp_path / f"same/{name}/7.csv", days("date,rain", values))
    assert wettest(tmp_path / "lone") == {"alto": RAIN.max(), "bajo": OTHER.max()}
    with pytest.raises(InputError, match="both read as gauge 7"):
        wettest(tmp_path / "same")
    (tmp_path / "same/bajo/7.csv").rename(tmp_path / "same/bajo/8.csv")
    assert wettest(tmp_path / "same") == {"7": RAIN.max(), "8": OTHER.max()}


def test_tables_one_under_another_are_of_the_gauges_that_their_titles_name(tmp_path):
    block = "Estación: {}\nAño;Lluvia\n1990;{}\n1991;50\n\n"
    path = write(tmp_path / "all.csv", block.format("Ceres", 70) + block.format("Oliva", 80))
    assert wettest(path) == {"Ceres": 70, "Oliva": 80}


def test_tabs_of_other_variables_are_no_gauges(tmp_path):
    tabs = {"PRECIPITACION DIARIA": RAIN, "VELOCIDAD DE VIENTO": OTHER, "HORAS DE SOL": OTHER + 1}
    sheets = {
        tab: [["fecha", "dato"], *zip(DAYS.strftime("%Y-%m-%d"), values.tolist(), strict=True)]
        for tab, values in tabs.items()
    }
    path = workbook(tmp_path / "Ceres.xlsx", **sheets)
    assert wettest(path) == {"Ceres": RAIN.max()}
    series = read_series(StationInput(path, PLAIN))
    assert (series.station_id, series.days.values.max()) == ("Ceres", RAIN.max())


@pytest.mark.parametrize("header", ["días acumulados", "ndays", "Period (days)", "días"])
def test_a_total_of_several_days_is_withheld(tmp_path, header):
    text = f"date,rain,{header}\n1990-01-13,5,1\n1990-01-14,0,\n1990-01-15,90,2\n"
    readings = readings_of(write(tmp_path / "A.csv", text))
    assert values_of(readings) == {("A", "1990-01-13"): 5}
    assert [(flag.date, flag.depth_mm) for flag in readings.withheld] == [("1990-01-15", 90)]


def test_every_column_and_title_is_accounted_for(tmp_path):
    text = "Red provincial\nLluvia (cm)\nid,date,rain,tmax,factor,calidad\n"
    readings = readings_of(
        write(tmp_path / "A.csv", text + "7,1990-01-13,5,30,2,bueno\n7,1990-01-14,9,30,2,dudoso\n")
    )
    note = readings.files[0]
    assert (note.rain_column, note.unit, note.unit_from.key) == ("rain", "cm", "source.unit_title")
    assert (note.unread_columns, note.unread_titles) == ("factor, calidad", "Red provincial")
    assert [(flag.date, flag.depth_mm) for flag in readings.flagged] == [("1990-01-14", 90)]


@pytest.mark.parametrize(
    "header", ["yearly_rain,peak_24h", "precip,precip_max", "Total anual,Máx. 24 hs", "lluvia,PMD"]
)
def test_the_maximum_is_taken_and_not_the_total_beside_it(tmp_path, header):
    text = f"id,year,lon,lat,{header}\nA,1990,-64,-31,900,70\nA,1991,-64,-31,800,60\n"
    assert wettest(write(tmp_path / "t.csv", text)) == {"A": 70}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("year,1 día,3 días,72 h\n1990,50,80,90\n", {"1d": 50, "3d": 80, "72h": 90}),
        ("year,duration_days,rain\n1990,1,50\n1990,3,80\n", {"1d": 50, "3d": 80}),
        ("year,duration,rain\n1990,24h,55\n1990,30 min,20\n", {"24h": 55, "30min": 20}),
        ("year,rx1day,rx5day\n1990,50,99\n", {"1d": 50, "5d": 99}),
    ],
)
def test_maxima_carry_their_duration(tmp_path, text, expected):
    readings = readings_of(write(tmp_path / "A.csv", text))
    assert {series.duration: series.values[0] for series in readings.by_duration} == expected
    assert [series.duration for series in readings.series] == [next(iter(expected))]


@pytest.mark.parametrize(
    "text", ["Lluvia máxima en 48 horas\nyear,rain\n1990,90\n", "year,Pmax 3 días\n1990,90\n"]
)
def test_maxima_of_several_days_are_never_those_of_one(tmp_path, text):
    write(tmp_path / "in/A.csv", text)
    write(tmp_path / "in/B.csv", "year,rain\n1990,50\n")
    assert wettest(tmp_path / "in") == {"B": 50}


def test_a_flood_is_the_peak_and_not_the_daily_mean(tmp_path):
    text = "año,Caudal medio diario,Caudal instantáneo,fecha\n1990,50,70,s/d\n1991,60,90,s/d\n"
    series = read_series(StationInput(write(tmp_path / "A.csv", text), PLAIN))
    assert series.values.tolist() == [70, 90]


def test_regional_takes_the_maxima_of_daily_values(tmp_path):
    path = write(tmp_path / "t.csv", days("date,A,B", RAIN, OTHER))
    table = read_records(path, options(water_year_start=1)).values
    assert table.loc["B"].tolist() == pytest.approx([OTHER[:365].max(), OTHER[365:].max()])


def test_a_unit_in_a_name_is_honoured_and_an_unknown_one_reported(tmp_path):
    text = "id,date,rain{}\nA,1990-01-13,2\n"
    assert wettest(write(tmp_path / "lluvia_pulgadas.csv", text.format(""))) == {"A": 50.8}
    readings = readings_of(write(tmp_path / "A.csv", text.format(" (points)")))
    assert [note.key for note in readings.warnings] == ["reading.unknown_unit"]


@pytest.mark.parametrize("head", ["time,nivel (cm)", "Nivel del río\ntime,A"])
def test_a_stage_is_never_rain(tmp_path, head):
    path = write(tmp_path / "A.csv", f"{head}\n2024-01-15 10:00,5\n2024-01-15 11:00,7\n")
    with pytest.raises(InputError, match="not a depth of rain"):
        read_rain([path])


@pytest.mark.parametrize("reset_hour", [0, 9])
@pytest.mark.parametrize("kind", [None, "counter"])
def test_a_counter_that_resets_each_day_gives_its_steps(tmp_path, reset_hour, kind):
    steps = pd.Series(RAIN, pd.date_range("2024-01-01", periods=len(RAIN), freq="h"))
    totals = steps.groupby((steps.index - pd.Timedelta(hours=reset_hour)).date).cumsum().round(1)
    path = write(tmp_path / "A.csv", totals.rename("rain").to_csv(index_label="time"))
    assert read_rain([path], RainOptions(kind=kind)).series[0].depth_mm == pytest.approx(RAIN[1:])
    assert read_rain([path], RainOptions(kind="steps")).warnings[0].key == "subdaily.like_counter"


@pytest.mark.parametrize(
    "date", ["jueves, 15 de marzo de 1990", "Thursday, March 15, 1990", "quinta-feira, 15/03/1990"]
)
def test_long_dates(tmp_path, date):
    path = write(tmp_path / "A.csv", f"fecha;lluvia\n{date};5\n")
    assert values_of(readings_of(path)) == {("A", "1990-03-15"): 5}


def test_excels_months_and_thousands(tmp_path):
    path = write(tmp_path / "A.txt", "fecha\tcaudal\nene-00\t26.737\nfeb-00\t29.082\n")
    with pytest.raises(InputError, match="--decimal"):
        read_flows(path, PLAIN)
    flows = read_flows(path, options(decimal=","))
    assert (flows.periods.tolist(), flows.flow_m3s.tolist()) == ([360, 361], [26737, 29082])


@pytest.mark.parametrize("header", ["pr.99001", "X99001", "P99001", "prcp_99001 (mm)"])
def test_a_prefix_does_not_hide_a_gauge_from_the_list(tmp_path, header):
    write(tmp_path / "in/list.csv", "id,lon,lat\n99001,-64,-31\n")
    write(tmp_path / "in/rain.csv", f"date,{header},{header.replace('1', '2')}\n1990-01-13,5,6\n")
    readings = readings_of(tmp_path / "in")
    recorded = {series.station_id for series in readings.series}
    assert match_stations(recorded, [], readings.described).active == ["99001"]


def test_the_word_maximum_cures_monthly_values_without_a_config(tmp_path):
    rows = "".join(f"{year},{month},{40 + month}\n" for year in YEARS for month in range(1, 13))
    with pytest.raises(InputError, match="write 'maximum' in the header"):
        by_station(write(tmp_path / "A.csv", f"year,month,rain\n{rows}"), "A")
    path = write(tmp_path / "A.csv", f"year,month,rain maximum\n{rows}")
    assert list(by_station(path, "A", water_year_start=1)) == [52] * len(YEARS)
