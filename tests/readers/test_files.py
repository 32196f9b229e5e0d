"""Folders, archives and the stated limits."""

import gzip
import zipfile

import openpyxl
import pytest
from tests.gauges.planted import read, readings_of, values_of, workbook, write

from isohyet.config.load import load_config
from isohyet.core.errors import InputError
from isohyet.readers.tables import files, sheets

YEARS = "year,depth_mm\n" + "".join(f"{year},80\n" for year in range(1950, 1990))


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return path


def test_an_archive_writes_nothing_wherever_its_names_point(tmp_path):
    (tmp_path / "in").mkdir()
    members = {"../A.csv": YEARS, f"{tmp_path}/B.csv": YEARS, "..\\C.csv": YEARS}
    path = archive(tmp_path / "in/rain.zip", members | {"__MACOSX/._A.csv": "\0"})
    assert {name for name, _ in read(path)} == {"A", "B", "C"}
    assert [file for file in tmp_path.rglob("*") if file.is_file()] == [path]


def test_a_file_over_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(files.MAX_FILE_BYTES + 1)  # sparse
    with pytest.raises(InputError, match="limit of 4,000 MB"):
        read(tmp_path / "big.csv")


def test_unpacked_size_is_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_RATIO_FROM_BYTES", 10**6)
    content = b"0" * 5 * 10**6
    packed = (
        write(tmp_path / "a.gz", gzip.compress(content)),
        archive(tmp_path / "a.zip", {"a": content}),
    )
    for path in packed:
        with pytest.raises(InputError, match="exceed the limit"):
            read(path)
    monkeypatch.setattr(files, "MAX_UNPACKED_BYTES", 2 * len(YEARS))
    with pytest.raises(InputError, match="exceed the limit"):
        read(archive(tmp_path / "b.zip", {f"{name}.csv": YEARS for name in "ABC"}))


def test_nesting_is_limited(tmp_path):
    data = gzip.compress(gzip.compress(YEARS.encode()))
    assert len(read(write(tmp_path / "A.gz", data))) == 40
    with pytest.raises(InputError, match="more than 3 levels"):
        read(write(tmp_path / "A.gz", gzip.compress(gzip.compress(data))))


def test_cells_are_limited(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_CELLS", 50)
    with pytest.raises(InputError, match="over 50 cells"):
        read(write(tmp_path / "A.csv", YEARS))


def test_a_stray_cell_in_the_far_corner_is_refused_but_an_empty_one_is_not(tmp_path):
    book = openpyxl.Workbook()
    for row in (["year", "depth_mm"], [1990, 80]):
        book.active.append(row)
    book.active["XFD1048576"].number_format = "0.0"
    book.save(tmp_path / "A.xlsx")
    assert read(tmp_path / "A.xlsx") == {("A", "1990"): 80}
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "A.xlsx")
    with pytest.raises(InputError, match="column XFD and row 1048576"):
        read(tmp_path / "A.xlsx")


def test_one_faulty_file_among_many_is_reported_and_left_out(tmp_path):
    write(tmp_path / "A.csv", YEARS)
    write(tmp_path / "B.csv", "date,rain\n01/02/1990,5\n")
    write(tmp_path / "C.csv.gz", gzip.compress(YEARS.encode())[:30])
    write(tmp_path / "lista.csv", "a,b\n1,2\n")
    write(tmp_path / "LEEME.txt", "Datos de lluvia.")
    write(tmp_path / "~$A.xlsx", b"\0\1")
    workbook(tmp_path / "flows.xlsx", a=[["fecha", "valor (m3/s)"], ["1990-01-13", 5]])
    readings = readings_of(tmp_path)
    assert {name for name, _ in values_of(readings)} == {"A"}
    dates, cut, flows, unknown = map(str, readings.warnings)
    assert dates.startswith("Left out: B.csv: dates") and "gauges.date_order" in dates
    assert "C.csv.gz: the archive is damaged" in cut
    assert "flows.xlsx" in flows
    assert unknown.endswith("(1): lista.csv.")


def test_a_fault_in_most_of_the_records_stops_the_run(tmp_path):
    write(tmp_path / "A.csv", "year,depth_mm\n1990,80\n")
    write(tmp_path / "all.csv", YEARS + "1990,12,5\n")
    with pytest.raises(InputError, match=r"all\.csv, row 42"):
        read(tmp_path)


@pytest.mark.parametrize(("content", "said"), [(b"", "empty"), (b"\x89PNG\0\0\1", "not a table")])
def test_a_named_file_must_hold_records(tmp_path, content, said):
    with pytest.raises(InputError, match=said):
        read(write(tmp_path / "A.csv", content))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(tmp_path, encoding):
    text = 'name = "Córdoba"\r\n[gauges]\r\nrecords = "datos\\temporal.csv"\r\n'
    config = load_config(write(tmp_path / "a.toml", text, encoding))
    assert (config.name, config.gauges.records) == ("Córdoba", (tmp_path / "datos/temporal.csv",))


def test_a_file_left_out_is_named_without_its_folder_in_both_languages(tmp_path):
    (tmp_path / "good.csv").write_text("date,rain\n" + "1990-01-02,5\n1990-01-03,0\n" * 9)
    (tmp_path / "bad.csv").write_text("date,rain\n1990-01-02,5,5\n")
    reason = next(note.reason for note in readings_of(tmp_path).files if note.reason)
    assert reason.text().startswith("bad.csv, row 2: more cells than the header")
    assert reason.text("es").startswith("bad.csv, fila 2: hay más celdas")
