"""Files read by several workers, or in pieces, give what one reading of the whole gives."""

import gzip
import itertools
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.gauges.planted import values_of, write

from isohyet.config.gauges import GaugeSettings
from isohyet.core.errors import InputError
from isohyet.core.pools import beside_processes, open_workers
from isohyet.core.workers import in_turn
from isohyet.readers import batches, long_files
from isohyet.readers.rain_records import read_all
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import read_sheets

DAYS = pd.date_range("2001-01-01", periods=400).strftime("%Y-%m-%d")
RAIN = (np.random.default_rng(0).gamma(0.1, 30, (6, len(DAYS)))).round(1)
PLANTED = {(f"G{g}", d): mm for g, own in enumerate(RAIN) for d, mm in zip(DAYS, own, strict=True)}
ROWS = [f"{gauge},{day},{mm}\n" for (gauge, day), mm in PLANTED.items()]
HEADER = "Daily rain\nid,date,rain\n"


def read(path, mapper=in_turn):
    return read_all(GaugeSettings(records=(path,)), mapper=mapper)


@pytest.fixture
def pieces(monkeypatch):
    """Small files count as long. Gives the readings that were joined from pieces."""
    joined, join = [], long_files._joined
    monkeypatch.setattr(long_files, "_joined", lambda own: joined.append(len(own)) or join(own))
    monkeypatch.setattr(long_files, "LONG_BYTES", 1000)
    monkeypatch.setattr(long_files, "PIECE_BYTES", 5000)
    return joined


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("by_date", [False, True])
def test_a_long_table_in_pieces_gives_the_planted_rain(tmp_path, pieces, by_date, packed):
    rows = sorted(ROWS, key=lambda row: row[3:]) if by_date else ROWS
    data = (HEADER + "".join(rows) + "G5,2003-01-01,oops\n").encode()
    (path := tmp_path / "a.csv").write_bytes(gzip.compress(data) if packed else data)
    readings = read(path)
    assert pieces[0] > 5
    assert values_of(readings) == PLANTED
    assert len(readings.series) == len(RAIN)
    assert readings.unreadable[0].reason.values["place"] == f"a.csv:{len(ROWS) + 3}"


def test_two_gauges_of_one_name_are_found_across_pieces(tmp_path, pieces):
    with pytest.raises(InputError, match="two gauges"):
        read(write(tmp_path / "a.csv", HEADER + "".join(ROWS).replace("G5", "G0")))


def test_a_footers_code_holds_in_every_piece(tmp_path, pieces):
    text = HEADER + "G0,2000-12-31,333\n" + "".join(ROWS) + "333 = no data\n"
    assert values_of(read(write(tmp_path / "a.csv", text))) == PLANTED


def test_a_gauge_named_only_in_its_first_row_is_not_lost_between_pieces(tmp_path, pieces):
    rows = (row if DAYS[0] in row else row[2:] for row in ROWS)
    assert values_of(read(write(tmp_path / "a.csv", HEADER + "".join(rows)))) == PLANTED


@pytest.mark.parametrize("workers", ["processes", "cluster"])
def test_workers_read_what_one_core_reads(tmp_path, monkeypatch, workers):
    with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
        for start in range(0, len(ROWS), len(DAYS)):
            archive.writestr(f"{start}.csv", HEADER + "".join(ROWS[start : start + len(DAYS)]))
        archive.writestr("heat.csv", "date,tmax\n2001-01-01,30\n")
        archive.writestr("other.csv", "a,b\n1,2\n")
    monkeypatch.setattr(batches, "WORTH_SHARING_BYTES", 0)
    monkeypatch.setattr(batches, "BATCH_BYTES", 1)
    if workers == "cluster":
        distributed = pytest.importorskip("distributed")
        options = {"processes": False, "protocol": "tcp", "host": "127.0.0.1", "n_workers": 1}
        with (
            distributed.LocalCluster(dashboard_address=None, **options) as cluster,
            open_workers(1, cluster.scheduler_address) as mapper,
            beside_processes(mapper) as readers,
        ):
            shared = read(path, readers)
    else:
        with open_workers(2) as mapper, beside_processes(mapper) as readers:
            shared = read(path, readers)
    alone = read(path)
    assert values_of(shared) == PLANTED
    assert (shared.files, shared.warnings) == (alone.files, alone.warnings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_text_split_in_bulk_has_the_cells_that_were_written(encoding):
    rows = [[" Río ", "", f"{number},5"] for number in range(2000)]
    text = "\r\n".join(map(";".join, rows))
    sheet = read_sheets(File("a.csv", text.encode(encoding)))[0]
    assert [sheet.row(n) for n in range(len(sheet))] == [["Río", "", row[2]] for row in rows]


@settings(max_examples=25)
@given(
    st.lists(st.text("a1 .ñ", max_size=3), min_size=1),
    st.sampled_from(["\n", "\r\n"]),
    st.booleans(),
    st.booleans(),
)
def test_bulk_and_line_by_line_agree(texts, newline, ended, ragged):
    """The standard library's ``csv`` reads a file with a quotation mark."""
    cells = itertools.cycle(texts)
    rows = [";".join(itertools.islice(cells, width)) for width in [3] * 4000 + [2, 4] * ragged]
    text = newline.join(["b;c;d", *rows]) + newline * ended
    bulk, lines = (read_sheets(File("a", t.encode()))[0] for t in (text, f'"b"{text[1:]}'))
    assert np.array_equal(np.array(bulk.texts)[bulk.codes], np.array(lines.texts)[lines.codes])
