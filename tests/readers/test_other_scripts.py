"""Code pages that are not Western get a warning, and Western ones get none. Names are planted."""

import geopandas as gpd
import pytest
from tests.gauges.planted import BOX, write

from isohyet.config.gauges import GaugeSettings
from isohyet.core.decoding import in_other_script
from isohyet.core.errors import InputError
from isohyet.readers.positions import read_places
from isohyet.readers.rain_records import read_all
from isohyet.region.boundary import read_boundary

OTHER = [
    ("cp1251", "Москва;Нижний Новгород"),
    ("koi8_r", "Уфа"),
    ("cp866", "Ростов-на-Дону;Омск"),
    ("cp1253", "Αθήνα"),
    ("cp1256", "القاهرة"),
    ("gbk", "北京;上海"),
    ("big5", "臺北;高雄;花蓮"),
    ("shift_jis", "東京;大阪;札幌;名古屋"),
    ("shift_jis", "サロベツ;ニセコ"),
    ("gbk", "侥款病"),  # much of which happens to be UTF-8
    ("euc_kr", "서울;부산"),
]
WESTERN = [
    "Río Cuarto;Ñuñoa;Güemes;Nº 3;31°24´;¿Añá?",
    "São João;Conceição;AÇÚ;Içá;Estação;ação",
    "Été;Créée;L'Haÿ-les-Roses;«Évry»;Pâté",
    "Größe;Süß;Gößnitz;Öl;Müßiggänger",
    "Açú",
    "Ñuñó",
]


def warnings_for(tmp_path, names, encoding):
    rows = "".join(f"{name};-64.1;-31.{n}\n" for n, name in enumerate(names.split(";")))
    stations = write(tmp_path / "list.csv", "id;lon;lat\n" + rows, encoding)
    rows = "".join(f"{name};1990;50\n" for name in names.split(";"))
    records = write(tmp_path / "rain.csv", "id;year;depth\n" + rows, encoding)
    found = read_all(GaugeSettings(records=(records,), stations=stations)).warnings
    return [warning.text() for warning in found]


@pytest.mark.parametrize(("encoding", "names"), OTHER)
def test_the_warning_names_the_files_and_the_cure(tmp_path, encoding, names):
    (warning,) = warnings_for(tmp_path, names, encoding)
    assert "list.csv, rain.csv" in warning
    assert "UTF-8" in warning
    assert not warnings_for(tmp_path, names, "utf-8")
    assert not warnings_for(tmp_path, names, "utf-16")


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
@pytest.mark.parametrize("names", WESTERN)
def test_western_names_get_no_warning(tmp_path, names, encoding):
    assert not warnings_for(tmp_path, names, encoding)


def test_utf8_with_a_stray_byte_and_a_ruled_line_of_dos_get_none():
    assert not in_other_script("Москва;Омск;Казань".encode()[:-1])
    assert not in_other_script(("─" * 30 + "\n" + "═" * 30 + "\nid;lon").encode("cp850"))


def test_headers_that_cannot_be_found_have_the_same_cure(tmp_path):
    path = write(tmp_path / "a.csv", "Станция;Год;Осадки\nA;1990;50\n", "cp1251")
    with pytest.raises(InputError, match="UTF-8"):
        read_all(GaugeSettings(records=(path,)))


def test_a_table_of_sites_and_a_shapefile_get_the_warning(tmp_path, caplog):
    read_places(write(tmp_path / "sites.csv", "name,lon,lat\nМост,-64,-31\n", "cp1251"))
    layer = gpd.GeoDataFrame({"name": ["Москва"]}, geometry=[BOX], crs=4326)
    layer.to_file(tmp_path / "b.shp", encoding="cp1251")
    (tmp_path / "b.cpg").unlink()
    read_boundary(tmp_path / "b.shp")
    assert [record.msg.values["files"] for record in caplog.records] == [
        str(tmp_path / "sites.csv"),
        "b.dbf",
    ]
