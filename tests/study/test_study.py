import json
import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from tests.study.planted import BOUNDARY, CRS, GRID, degrees, growth, plane_mm, plant

from isohyet.core.errors import InputError
from isohyet.study.areas import under_polygon
from isohyet.study.site import Unmapped
from isohyet.study.study import open_study


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return open_study(str(plant(tmp_path_factory.mktemp("study")).folder / "study"))


@pytest.fixture
def copy(study, tmp_path):
    return shutil.copytree(study.folder, tmp_path / "copy")


def box(*edges_km):
    return shapely.box(*(1000 * np.array(edges_km)))


def areas(study, path, shapes, crs=CRS, **columns):
    # So that edges stay straight in another CRS. Dividing them would cut a bow tie in half.
    dense = shapes if crs is CRS else shapely.segmentize(shapes, 500)
    gpd.GeoDataFrame(columns, geometry=dense, crs=CRS).to_crs(crs).to_file(path)
    return study.areas(path)


def edit_manifest(folder, **changes):
    path = folder / "manifest.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | changes))


@pytest.mark.parametrize("place", [(0.01, 5.01), (4.99, 9.99)])
def test_a_point_has_the_values_of_its_cell(study, place):
    site = study.point(*degrees(*place))
    truth = plane_mm(2.5, 7.5)
    depth = site.depths.depth(100)
    expected = truth * growth(100) * np.array([1, 0.9, 1.2])
    assert (depth.depth_mm, depth.lower_mm, depth.upper_mm) == pytest.approx(expected)
    assert site.pmp[0].depth_mm == pytest.approx(7 * truth)
    assert site.warnings == ()
    assert site.areal_reduction_factor() is None


def test_nearby_gauges_are_the_used_ones_as_they_were_named(study):
    first, second, _ = study.point(*degrees(2.5, 2.5)).nearby_gauges
    assert (first.station_id, first.name, first.years, first.elevation_m) == (
        "007",
        "=1+1",
        30,
        400,
    )
    assert (second.station_id, second.elevation_m) == ("-8", None)
    assert (first.distance_km, second.distance_km) == pytest.approx((3, 12), rel=0.005)


def test_unreliable_cells_warn(study):
    keys = [warning.key for warning in study.point(*degrees(-45, -45)).warnings]
    assert keys == ["query.far", "query.above"]


@pytest.mark.parametrize(
    ("lon", "lat", "words"),
    [
        (*degrees(40, 40), "outside the map of planted. The region lies within lon -64.5"),
        (*degrees(-50.01, 0), "outside"),
        (-31, -64, "Lon -64, lat -31 is on it"),
        (64, 31, "Lon -64, lat -31 is on it"),
        (116, 31, "outside"),  # the far side of the globe
        (4_400_000, 6_500_000, "in degrees"),
        (np.nan, -31, "no coordinates"),
    ],
)
def test_a_point_off_the_map_is_refused(study, lon, lat, words):
    with pytest.raises(InputError, match=words):
        study.point(lon, lat)


def test_a_table_of_sites_from_a_spanish_spreadsheet(study, tmp_path):
    path = tmp_path / "obras.csv"
    rows = ["Obras 2024", "", "Código;Nombre;Latitud;Longitud", "01;Peñón;-30,98;-63,98"]
    rows += ["02;Lejos;-20;-64", "03;Sin datos;;", "04;GMS;30°58'48\"S;63°58'48\"O", "Fuente: DPV"]
    path.write_text("\n".join(rows), encoding="cp1252")
    with pytest.warns(UserWarning, match="row 8 is not read as a site: Fuente"):
        sites = study.points(path)
    assert [site.place.site_id for site in sites] == ["01", "02", "03", "04"]
    assert sites[0].place.name == "Peñón"
    assert [isinstance(site, Unmapped) for site in sites] == [False, True, True, False]
    for site in sites[::3]:
        assert site.pmp[0].depth_mm == pytest.approx(7 * plane_mm(2.5, 2.5))


def test_projected_sites_are_refused(study, tmp_path):
    (tmp_path / "a.csv").write_text("x,y\n4400000,6500000\n")
    with pytest.raises(InputError, match=r"not degrees.*column epsg"):
        study.points(tmp_path / "a.csv")


@pytest.mark.parametrize(("name", "crs"), [("a.geojson", 4326), ("a.shp", 22174), ("a.gpkg", 3857)])
def test_area_means_are_weighted_by_the_exact_share_of_each_cell(study, tmp_path, name, crs):
    shapes = [box(4, 1, 8, 2), box(-20, -10, 0, 0), box(1, 1, 1.1, 1.1)]
    strip, block, plot = areas(study, tmp_path / name, shapes, crs, nombre=["A", None, "C"])
    # By hand: a quarter of the strip is in one cell and the rest in the next.
    means = [0.25 * plane_mm(2.5, 2.5) + 0.75 * plane_mm(7.5, 2.5), plane_mm(-10, -5), 60.75]
    for site, mean_mm in zip((strip, block, plot), means, strict=True):
        assert site.pmp[0].depth_mm == pytest.approx(7 * mean_mm, rel=1e-5)
        assert site.warnings == ()
    assert (strip.place.name, block.place.name, block.place.site_id) == ("A", "", "2")
    assert block.place.area_km2 == pytest.approx(200, rel=1e-4)
    # WMO-No. 1045, figure 4.7.
    assert block.areal_reduction_factor("24h") == pytest.approx(0.934, abs=1e-4)
    assert (strip.areal_reduction_factor(), block.areal_reduction_factor("60min")) == (1, None)


def test_areas_that_are_partly_mapped_odd_or_absent(study, tmp_path):
    bow_tie = shapely.Polygon([(0, 0), (1e4, 1e4), (1e4, 0), (0, 1e4)])
    shapes = [box(-80, 0, -30, 40), box(25, 25, 45, 45), None, bow_tie, box(0, 0, 5, 5).exterior]
    edge, outside, blank, mended, ring = areas(study, tmp_path / "a.gpkg", shapes)
    assert edge.coverage == pytest.approx(0.4)
    assert edge.pmp[0].depth_mm == pytest.approx(7 * plane_mm(-40, 20))
    assert [str(warning)[:9] for warning in edge.warnings] == ["Only 40 %", "50 % of t"]
    assert edge.areal_reduction_factor() is None
    assert (outside.reason.key, blank.reason.key) == ("query.area_outside", "query.no_polygon")
    assert (mended.place.area_km2, ring.place.area_km2) == pytest.approx((50, 25), rel=1e-4)


def test_area_files_that_cannot_be_used(study, tmp_path):
    with pytest.raises(InputError, match="no polygons"):
        areas(study, tmp_path / "a.gpkg", [shapely.Point(0, 0)])
    areas(study, tmp_path / "a.shp", [box(0, 0, 5, 5)])
    (tmp_path / "a.prj").unlink()
    with pytest.raises(InputError, match="names no other CRS"):
        study.areas(tmp_path / "a.shp")


@given(st.floats(-45, 15), st.floats(-45, 45), st.floats(0.1, 40))
def test_the_shares_of_a_ring_add_up_to_its_part_on_the_map(east_km, north_km, radius_km):
    centre = shapely.Point(1000 * east_km, 1000 * north_km)
    ring = centre.buffer(1000 * radius_km) - centre.buffer(500 * radius_km)
    shares = under_polygon(GRID, ring).shares
    assert shares.sum() == pytest.approx((ring & BOUNDARY).area / ring.area)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda folder: (folder / "manifest.json").unlink(), "not a study"),
        (lambda folder: (folder / "manifest.json").write_text("[1]"), "damaged"),
        (lambda folder: edit_manifest(folder, complete=False), "not a finished study"),
        (lambda folder: edit_manifest(folder, format_version=99, layers=0), "newer Isohyet"),
        (lambda folder: (folder / ".isohyet/journal.json").touch(), "was stopped"),
        (lambda folder: (folder / "rasters/pmp_1d_upper.tif").unlink(), "pmp_1d_upper.tif"),
        (lambda folder: (folder / "rasters/rain_1d_T2.tif").write_text("x"), "damaged"),
        (lambda folder: (folder / "tables/gauges.csv").write_text("a;b\n1;2"), "gauges.csv"),
    ],
)
def test_a_folder_that_is_no_whole_study_is_refused(copy, spoil, words):
    (copy / ".isohyet").mkdir()
    spoil(copy)
    with pytest.raises(InputError, match=words):
        open_study(copy).point(-64, -31)


def test_an_open_study_does_not_mix_two_runs(copy):
    study = open_study(copy)
    edit_manifest(copy, warnings=["another run"])
    with pytest.raises(InputError, match="Open it again"):
        study.point(-64, -31)
