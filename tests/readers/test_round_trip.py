"""A planted network, written in random layouts and dialects, reads back unchanged."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.gauges.planted import MESES, delimited, readings_of, values_of, write
from tests.readers.commands import YEARS

from isohyet.gauges.stations.station_list import match_stations

NETWORK = {"007": (-64.25, -31.5), "Río Ceballos": (-63.5, -30.75), "#4": (-65.0, -32.25)}


@settings(max_examples=60)
@given(st.randoms(use_true_random=True))
def test_a_planted_network_reads_back_in_any_layout_and_dialect(tmp_path_factory, random):
    folder, pick = tmp_path_factory.mktemp("network"), random.choice
    maxima = {(n, year): random.randrange(200, 2000) / 10 for n in NETWORK for year in YEARS}
    mark, (unit, factor) = pick(".,"), pick([("mm", 1), ("0.1 mm", 10), ("cm", 0.1)])
    gauge, year, lon, lat, what = pick(
        [
            ("station", "year", "lon", "lat", "Max rain"),
            ("Código", "Año", "Longitud", "Latitud", "Pmax"),
        ]
    )

    def number(value):
        return f"{value:g}".replace(".", mark)

    def angle(value, side):
        return pick([number(value), f"{int(-value)}°{-value % 1 * 60:.0f}'{side}"])

    def cell(name, year):
        return number(maxima[name, year] * factor)

    title = [[f"{what} ({unit})"]]
    place = {n: [angle(x, "W"), angle(y, "S")] for n, (x, y) in NETWORK.items()}
    layouts = {
        "long": [
            [[gauge, lon, lat, year, f"{what} ({unit})"]]
            + [[n, *place[n], y, cell(n, y)] for n, y in maxima]
        ],
        "years across": [
            [*title, [gauge, lon, lat, *YEARS]]
            + [[n, *place[n], *(cell(n, y) for y in YEARS)] for n in NETWORK]
        ],
        "gauges across": [
            [*title, [year, *NETWORK]]
            + [[label, *(place[n][at] for n in NETWORK)] for at, label in enumerate((lon, lat))]
            + [[y, *(cell(n, y) for n in NETWORK)] for y in YEARS]
        ],
        "a file a gauge": [
            [*title, ["id:", n], [f"{lon}:", place[n][0]], [f"{lat}:", place[n][1]], [year, *MESES]]
            + [[y, *["1"] * 11, cell(n, y)] for y in YEARS]
            for n in NETWORK
        ],
    }
    delimiter, encoding = pick(",;\t"), pick(["utf-8", "utf-16", "cp1252"])
    for at, rows in enumerate(layouts[pick(list(layouts))]):
        write(folder / f"{at}.csv", delimited(rows, delimiter, pick(["\n", "\r\n"])), encoding)
    readings, found = readings_of(folder), {}
    for (name, when), mm in values_of(readings).items():
        found[name, int(when[:4])] = max(mm, found.get((name, int(when[:4])), 0))
    assert found == pytest.approx(maxima)
    stations = match_stations(set(NETWORK), [], readings.described).stations
    assert {name: (s.lon, s.lat) for name, s in stations.items()} == NETWORK
