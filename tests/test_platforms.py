"""What Windows, old programs and oversized inputs do to a run. All inputs are planted."""

import io
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import typer

import isohyet.cli
from isohyet.config.load import load_config, make_config
from isohyet.core import projection, renaming
from isohyet.core.decoding import open_text
from isohyet.core.errors import InputError
from isohyet.readers.tables.files import File
from isohyet.readers.tables.sheets import read_sheets
from isohyet.stages import krige
from isohyet.stages.context import Context
from isohyet.stats.spatial.fields import Sites
from tests.gauges.planted import annual_rain, save, write
from tests.study.planted import plant

RUN = 'gauges.records = "rain.csv"\ngauges.stations = "stations.csv"\nvalidation.schemes = []\n'


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize(
    "text",
    ["año;caudal", "Río Cuarto;Cañada", "Estación;Córdoba", "São João;Estação", "Paraná;Ñu;Río"],
)
def test_code_pages(text, encoding):
    assert open_text(text.encode(encoding)).read() == text


@pytest.mark.parametrize(
    "text", ["O’Higgins;Olho d’Água;1990–2000", "31°24´;Nº;m³/s", "Cruz\xa0del"]
)
def test_windows_punctuation_is_not_taken_for_another_code_page(text):
    assert open_text(text.encode("cp1252")).read() == text


@pytest.mark.parametrize(
    "value",
    [r"'\\srv\t\a.csv'", r"['\\srv\t\a.csv']", r'"\\srv\t\a.csv"', r'["\\\\srv\\t\\a.csv"]'],
)
def test_a_share_stays_a_share(tmp_path, value):
    config = load_config(write(tmp_path / "a.toml", f"[gauges]\nrecords\xa0=\xa0{value}"))
    assert config.gauges.records[0].as_posix() == "//srv/t/a.csv"


@pytest.mark.parametrize(
    "text", ["a = " + "[" * 2000, "a = " + "9" * 5000, " " * (10**7 + 1)], ids=len
)
def test_a_monstrous_config_is_refused(tmp_path, text):
    with pytest.raises(InputError):
        load_config(write(tmp_path / "a.toml", text))


def test_a_blocked_rename_is_tried_again(tmp_path, monkeypatch):
    denials, replace = [PermissionError()] * 2, Path.replace

    def scanned(source, target):
        if denials:
            raise denials.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", scanned)
    renaming.rename(write(tmp_path / "a", "rain"), tmp_path / "b")
    assert (tmp_path / "b").read_text() == "rain"


def test_redirected_output_is_utf8_and_severity_keeps_its_glob(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "argv", ["isohyet", "severity", "live/*.csv"])
    root = type(typer.main.get_command(isohyet.cli.app))
    monkeypatch.setattr(root, "__call__", lambda *_, **k: print("Río", k["windows_expand_args"]))
    isohyet.cli.main()
    assert stream.buffer.getvalue().split() == ["Río".encode(), b"False"]


def test_the_default_crs_rests_on_a_named_one():
    assert "unknown" not in projection.equal_area(np.array([[-64.0, -31.0]])).to_wkt("WKT1_ESRI")


def test_blank_headers_do_not_widen_a_table():
    text = "id,year" + "," * 16_000 + "\nA,1990" * 1000
    assert read_sheets(File("a.csv", text.encode()))[0].codes.shape[1] < 100


@pytest.mark.parametrize(
    ("periods", "cell_km", "said"), [(2000, 20, "limit is 1,500"), (1400, 0.1, "cell_km to 0.2")]
)
def test_too_many_maps_are_refused_and_the_cure_works(cli, tmp_path, periods, cell_km, said):
    def run(periods, cell_km):
        text = f"region.cell_km = {cell_km}\nfrequency.return_periods = {[*range(2, periods)]}"
        config = write(tmp_path / "a.toml", RUN + text)
        return cli("run", config, "--out", tmp_path / "out", "--until", "local", "--jobs", 1)

    save(tmp_path, annual_rain())
    assert said in run(periods, cell_km).err
    assert run(10, 0.2).status == 0


def test_one_record_at_every_gauge_is_refused(cli, tmp_path):
    rain = annual_rain()
    save(tmp_path, rain.assign(**dict.fromkeys(rain, rain["G0"])))
    result = cli("run", write(tmp_path / "a.toml", RUN), "--out", tmp_path / "out", "--jobs", 1)
    assert result.status == 2 and "All 12 gauges hold the same values" in result.err


def test_a_study_under_a_folder_with_an_exclamation_mark(cli, tmp_path):
    save(tmp_path, annual_rain())
    config = write(tmp_path / "a.toml", RUN + "outputs.maps = false\nregion.cell_km = 20")
    assert cli("run", config, "--out", tmp_path / "!maps", "--jobs", 1).status == 0
    assert (tmp_path / "!maps/layers.gpkg").stat().st_size


def test_a_stray_cell_in_an_ods_is_named_and_deleting_it_cures(tmp_path):
    def with_rows(extra):
        table = pd.DataFrame({"id": ["A"], "year": [1990]})
        table.to_excel(whole := tmp_path / "a.ods", index=False, engine="odf")
        with zipfile.ZipFile(whole) as old, zipfile.ZipFile(data := io.BytesIO(), "w") as new:
            for name in old.namelist():
                new.writestr(
                    name, old.read(name).replace(b"</table:table>", extra + b"</table:table>")
                )
        return read_sheets(File("a.ods", data.getvalue()))

    blank = b'<table:table-cell table:number-columns-repeated="1023"/>'
    rows = b'<table:table-row table:number-rows-repeated="1048000">%b</table:table-row>' % blank
    stray = b'<table:table-cell office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="column 1024 and row 1048003"):
        with_rows(rows + b"<table:table-row>%b</table:table-row>" % (blank + stray))
    assert with_rows(rows)[0].row(1) == ["A", "1990"]


def test_an_oversized_file_is_refused_before_it_is_read(cli, tmp_path, monkeypatch):
    save(tmp_path, annual_rain())
    monkeypatch.setattr("isohyet.readers.tables.files.MAX_FILE_BYTES", 500)
    monkeypatch.setattr("isohyet.stages.runner.plan.digest", None)
    result = cli("run", write(tmp_path / "a.toml", RUN), "--out", tmp_path / "out")
    assert result.status == 2 and "exceed the limit" in result.err


def test_a_storm_step_is_checked_first(tmp_path):
    plant(tmp_path, durations_min=(60, 360))
    depths = isohyet.open_study(tmp_path / "study").point(-64, -31).depths
    with pytest.raises(InputError, match=r"under 5 minutes.*60min"):
        depths.storm(10, "24h", "0.000001min")
    assert len(depths.storm(10, "24h", "60min")) == 24


def test_a_held_trend_is_not_called_far(tmp_path):
    gauges = Sites(np.array([[0.0, 0], [1e4, 0], [0, 1e4]]))
    cells = Sites(np.array([[0.0, 0], [5e3, 0], [9e4, 0]]))
    context = Context(make_config({"gauges": {"records": "none"}}, tmp_path), tmp_path)
    codes = krige._reliability(context, gauges, cells, np.array([False, True, True]))
    assert codes.tolist() == [0, 4, 1]
