import io

import geopandas as gpd
import numpy as np
import pyproj
import pytest
from matplotlib.colors import to_hex, to_rgb
from matplotlib.lines import Line2D
from matplotlib.text import Text
from PIL import Image
from shapely import Point
from tests.study import planted
from tests.study.planted import growth, plane_mm

import isohyet
from isohyet.core.durations import ONE_DAY
from isohyet.render.base_map import style
from isohyet.render.print_maps import page as page_module
from isohyet.render.print_maps.drawing import draw_layer
from isohyet.render.print_maps.graticule import graticule
from isohyet.render.print_maps.lettering import Label
from isohyet.render.print_maps.page import LEFT, RIGHT, Page
from isohyet.render.print_maps.palette import Runs
from isohyet.render.print_maps.printer import open_printer
from isohyet.render.scales import RELIABILITY_COLOURS, layer_scale
from isohyet.stages import publish
from isohyet.study.layers import PMP_1D, RELIABILITY, main_layers, rain_layer

DPI = 80
RAIN = rain_layer(ONE_DAY, 100)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("maps")
    return planted.publication(
        planted.plant(folder, name=r"$\bad{$ 雨", language="es", simulated=True)
    )


def colour_at(path, study, east_km, north_km):
    page = Page(study, DPI)
    x, y = page.metres.transform((1000 * east_km, 1000 * north_km))
    with Image.open(path) as image:
        return to_hex(
            np.array(image.convert("RGB").getpixel((int(x), image.height - int(y)))) / 255
        )


@pytest.mark.filterwarnings("ignore:Glyph")
def test_places_have_the_colour_of_their_class_and_no_map_marks_the_next(
    study, tmp_path, monkeypatch
):
    monkeypatch.setattr(style, "MOST_SHADE", 0)  # the next test has the relief
    monkeypatch.setattr(page_module, "place_names", lambda *_: [])
    with open_printer(study, DPI) as print_sheet:
        for index, layer in enumerate((RAIN, RELIABILITY, PMP_1D, RAIN)):
            (tmp_path / f"{index}.png").write_bytes(print_sheet((layer, None, ["a.png"]))["a.png"])
    assert (tmp_path / "0.png").read_bytes() == (tmp_path / "3.png").read_bytes()
    scale = study.scale(RAIN)
    for place in ((-25, -26), (-13, 31), (33, -13)):
        expected = scale.colours[np.searchsorted(scale.breaks, plane_mm(*place) * growth(100))]
        assert colour_at(tmp_path / "0.png", study, *place) == expected
    assert colour_at(tmp_path / "0.png", study, 33, 37) == "#ffffff"
    corners = ((-13, 31), (-46, 31), (-13, -46), (-46, -46))
    found = tuple(colour_at(tmp_path / "1.png", study, *c) for c in corners)
    assert found == RELIABILITY_COLOURS[:4]  # no held trend is planted


@pytest.mark.parametrize("classes", range(2, 10))
def test_the_deepest_shade_leaves_each_class_of_rain_its_hue(classes):
    scale = layer_scale(RAIN, np.linspace(101, 99 + 10 * classes, 999), None)
    colours = 255 * np.array([to_rgb(colour) for colour in scale.colours])
    opacity = style.MOST_SHADE * style.SHADE_OVER_RAIN
    shaded = (1 - opacity) * colours + opacity * np.array(style.SHADE)
    shaded, colours = (rgb / rgb.sum(axis=1, keepdims=True) for rgb in (shaded, colours))
    nearest = np.linalg.norm(shaded[:, None] - colours, axis=2).argmin(axis=1)
    assert nearest.tolist() == list(range(len(colours)))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_map_names_its_agency_records_towns_and_overlays(tmp_path):
    dam = gpd.GeoDataFrame({"name": ["Dique <1>"]}, geometry=[Point(-63.9, -30.8)], crs=4326)
    dam.to_file(tmp_path / "dams.gpkg")
    dam.translate(90).to_file(tmp_path / "lost.gpkg")
    settings = {
        "outputs": {"agency": "Agencia del Agua", "credit": "SMN"},
        "region": {"overlays": [str(tmp_path / name) for name in ("dams.gpkg", "lost.gpkg")]},
    }
    study = planted.publication(planted.plant(tmp_path, **settings))
    figure = Page(study, DPI).figure
    assert {"Agencia del Agua", "Records: SMN", "dams"} <= {t.text for t in figure.findobj(Label)}
    assert {"Córdoba", "Dique <1>"} <= {text.get_text() for text in figure.findobj(Text)}
    assert [warning.values["file"] for warning in study.overlay_warnings()] == ["lost"]


def test_the_main_maps_are_one_day_the_headline_of_other_durations_and_the_pmp():
    rain = [rain_layer(duration, years) for duration in (ONE_DAY, "3d") for years in (10, 100)]
    names = [layer.name for layer in main_layers([*rain, PMP_1D, RELIABILITY])]
    assert names == ["rain_1d_T10", "rain_1d_T100", "rain_3d_T100", "pmp_1d", "reliability"]


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_map_says_what_it_shows_in_the_language_of_the_study(study):
    page = Page(study, DPI)
    draw_layer(page, study, RAIN, "sd")
    texts = {label.text: label for label in page.figure.findobj(Label)}
    assert {
        "Lluvia en un día pluviométrico, período de retorno de 100 años: error estándar",
        "Registros simulados: no usar para diseño",
        r"$\bad{$ 雨",
        "64°O",
        "31°S",
    } <= set(texts)
    assert max(label.width for label in texts.values()) <= RIGHT - LEFT + 1e-9
    # The bar's end marks lie 20 km apart on the ground.
    ends_m = [page.to_inches.inverted().transform((texts[km].x, 0)) for km in ("0", "20")]
    assert ends_m[1][0] - ends_m[0][0] == pytest.approx(20_000)


def test_recorders_are_drawn_on_the_maps_of_short_durations_only(tmp_path):
    study = planted.publication(planted.plant(tmp_path, [10], [60]))
    study.recorders_m = np.array([(1e4, -2e4)])
    for duration, drawn in (("60min", True), ("1d", False)):
        artists = draw_layer(Page(study, DPI), study, rain_layer(duration, 10), None)
        marks = [a.get_xydata().tolist() for a in artists if isinstance(a, Line2D)]
        assert ([[1e4, -2e4]] in marks) == drawn


@pytest.mark.filterwarnings("ignore:Glyph")
def test_the_hatching_shows_on_the_darkest_class(study, monkeypatch):
    scale = layer_scale(RAIN, np.linspace(0.1, 0.9))
    monkeypatch.setattr(study, "scale", lambda *_: scale)
    monkeypatch.setattr(study, "values", lambda *_: np.ones(study.region.grid.size))
    with open_printer(study, 200) as print_sheet:
        image = Image.open(io.BytesIO(print_sheet((RAIN, "sd", ["a.png"]))["a.png"]))
    x, y = Page(study, 200).metres.transform((-13_000, 31_000)).astype(int)
    greys = np.asarray(image.convert("L"), int)[-y - 20 : -y + 20, x - 20 : x + 20]
    assert np.median(greys) < 80
    assert np.percentile(greys, 95) - np.median(greys) > 30


def test_the_palette_keeps_flat_colours_and_stays_near_the_blends():
    rgba = np.full((60, 300, 4), 255, np.uint8)
    rgba[:20, :, :3], rgba[20:40, :, :3] = (37, 52, 148), (38, 53, 149)
    rgba[40:, :, :3] = np.linspace((255, 255, 204), (28, 28, 28), 300)
    error = np.abs(np.asarray(Runs(rgba).in_palette().convert("RGBA"), int) - rgba)
    assert error[:40].max() == 0
    assert error.max() <= 16


def test_the_graticule_runs_on_across_the_180th_meridian():
    crs = "+proj=laea +lon_0=179.5 +lat_0=-17 +datum=WGS84"
    to_map = pyproj.Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    lines = graticule(to_map, np.array([[-3e5, -2e5], [3e5, 2e5]]), "W")
    meridians = {line.label: line.label_at_m for line in lines if line.is_meridian}
    assert list(meridians) == ["177°E", "178°E", "179°E", "180°", "179°W", "178°W"]
    lon, _ = to_map.transform(*meridians["179°W"], direction="INVERSE")
    assert lon == pytest.approx(-179, abs=1e-3)


def test_the_gis_files_and_maps_of_the_stage(tmp_path, monkeypatch):
    monkeypatch.setattr(publish, "_write_atlas", lambda *_: None)  # it needs a whole study
    outputs = {"dpi": 72, "formats": ["pdf", "ascii", "kml", "netcdf"]}
    publish.run(planted.plant(tmp_path, return_periods=[2.33], outputs=outputs))
    study = tmp_path / "study"
    rasters = {path.stem for path in study.glob("rasters/*.tif")}
    for pattern in ("rasters/*.qml", "ascii/*.asc", "ascii/*.prj"):
        assert {path.stem for path in study.glob(pattern)} == rasters
    mapped = {name for name in rasters if not name.endswith(("lower", "upper"))}
    assert "rain_1d_T2.33_sd" in mapped
    for pattern in ("maps/*.png", "maps/*.pdf"):
        assert {path.stem for path in study.glob(pattern)} == mapped
    assert {path.suffix for path in study.glob("layers.*")} == {".gpkg", ".kml", ".nc"}


def test_a_ragged_real_coast_is_drawn(real_data, tmp_path):
    """Closing the slivers of this boundary gives a shape that crosses itself."""
    folder = real_data("australia_southwest")
    config = {
        "gauges": {"records": folder / "annual_maxima.csv", "stations": folder / "stations.csv"},
        "region": {"boundary": folder / "boundary.geojson"},
        "frequency": {"return_periods": [100]},
        "validation": {"schemes": []},
        "outputs": {"map_layers": "main"},
    }
    isohyet.run(config, tmp_path)
    with Image.open(tmp_path / "maps/rain_1d_T100.png") as image:
        assert len(image.getcolors()) > 20
