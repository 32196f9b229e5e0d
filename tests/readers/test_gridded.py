"""Daily grids as gauges, on planted grids and on a CHIRPS sample read by GDAL."""

import gzip
import json
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pyproj
import pytest
import rasterio
import shapely

from isohyet.config.load import make_config
from isohyet.core.errors import InputError
from isohyet.readers.gridded import grid
from isohyet.readers.rain_records import read_all

with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # its wheel was built on another NumPy
    netCDF4 = pytest.importorskip("netCDF4")

LON, LAT = np.array([-64.75, -64.25, -63.75]), np.array([-30.25, -30.75])
DAYS = pd.date_range("2000-01-01", "2000-02-29")
# One storm in each month: in the north-east on 31 January, in the south-west on 1 February.
RAIN = np.ones((60, 2, 3))
RAIN[30, 0, 2], RAIN[31, 1, 0] = 80, 45
EXPECTED = {grid.pixel_id(lon, lat): [1, 1] for lon in LON for lat in LAT} | {
    "pixel_-63.750_-30.250": [80, 1],
    "pixel_-64.750_-30.750": [1, 45],
}


def geotiff(path, values, descriptions=(), scale=1, crs=4326):
    shape = dict(zip(("count", "height", "width"), values.shape, strict=True))
    transform = rasterio.Affine(0.5, 0, -65, 0, -0.5, -30)
    with rasterio.open(path, "w", dtype="float32", crs=crs, transform=transform, **shape) as raster:
        raster.write(values)
        raster.scales = [scale] * len(values)
        if len(descriptions):
            raster.descriptions = list(descriptions)
    return path


def netcdf(path, values=RAIN, times=None, lon=LON, lat=LAT, order="tyx", unit="mm/day", extra=()):
    axes = {
        "t": ("time", np.arange(len(values)) if times is None else times, "days since 2000-01-01"),
        "y": ("lat", lat, "degrees_north"),
        "x": ("lon", lon, "degrees_east"),
    }
    with netCDF4.Dataset(path, "w") as dataset:
        for name, own, units in axes.values():
            dataset.createDimension(name, len(own))
            dataset.createVariable(name, "f8", name).units = units
            dataset[name][:] = own
        for name in extra or ("precip",):
            dataset.createVariable(name, "f4", [axes[axis][0] for axis in order]).units = unit
            dataset[name][:] = values.transpose(["tyx".index(axis) for axis in order])
    return path


def settings_of(folder, **settings):
    return make_config({"gauges": {"records": "."} | settings}, folder).gauges


def months_of(folder, boundary=None, **settings):
    readings = read_all(settings_of(folder, **settings), boundary=boundary)
    assert {str(s.periods.astype("datetime64[M]")[0]) for s in readings.series} == {"2000-01"}
    return {s.station_id: s.depth_mm.astype(float).round(3).tolist() for s in readings.series}


def a_file_a_day(folder):
    for day, values in zip(DAYS, RAIN, strict=True):
        path = geotiff(folder / f"chirps-v2.0.{day:%Y.%m.%d}.tif", values[None])
        path.with_suffix(".tif.gz").write_bytes(gzip.compress(path.read_bytes()))
        path.unlink()
    geotiff(folder / "dem.tif", 500 * RAIN[:1])


def with_time_bounds(folder):
    with netCDF4.Dataset(netcdf(folder / "a.nc", times=np.arange(1, 61)), "a") as dataset:
        dataset.createDimension("nv", 2)
        dataset.createVariable("bnds", "f8", ("time", "nv"))[:] = np.arange(60)[:, None] + [0, 1]
        dataset["time"].bounds = "bnds"


LAYOUTS = {
    "plain": lambda f: netcdf(f / "a.nc"),
    "south up": lambda f: netcdf(f / "a.nc", RAIN[:, ::-1], lat=LAT[::-1]),
    "0 to 360, lon first": lambda f: netcdf(f / "a.nc", lon=LON + 360, order="txy"),
    "flux": lambda f: netcdf(f / "a.nc", RAIN / 86400, unit="kg m-2 s-1"),
    "metres": lambda f: netcdf(f / "a.nc", RAIN / 1000, unit="m", extra=("t2m", "tp")),
    "split in mid-month": lambda f: [
        netcdf(f / "b.nc", RAIN[:45]),
        netcdf(f / "a.nc", RAIN[45:], np.arange(45, 60)),
    ],
    "stamped at the end": with_time_bounds,
    "dated by name": lambda f: geotiff(f / "rain_2000_01_01.tif", RAIN * 10, scale=0.1),
    "dated by band": lambda f: geotiff(f / "a.tif", RAIN[::-1], DAYS[::-1].strftime("%Y%m%d_rain")),
    "a file a day": a_file_a_day,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_puts_the_storms_in_their_places_and_months(tmp_path, monkeypatch, layout):
    monkeypatch.setattr(grid, "_BLOCK_VALUES", 42)  # a week at a time
    LAYOUTS[layout](tmp_path)
    assert months_of(tmp_path) == EXPECTED


def test_a_projected_grid_in_kilometres(tmp_path):
    crs, x_km, y_km = pyproj.CRS(32720), np.array([350.0, 400, 450]), np.array([6650.0, 6600])
    with netCDF4.Dataset(netcdf(tmp_path / "a.nc", lon=x_km, lat=y_km), "a") as dataset:
        for old, new in (("lon", "x"), ("lat", "y")):
            dataset.createDimension(new, len(dataset[old]))
            dataset.createVariable(new, "f8", new).units = "km"
            dataset[new][:] = dataset[old][:]
        dataset.createVariable("crs", "i4").setncatts(crs.to_cf())
        dataset.createVariable("rr", "f4", ("time", "y", "x")).grid_mapping = "crs"
        dataset["rr"][:] = RAIN
    lon, lat = pyproj.Transformer.from_crs(crs, 4326, always_xy=True).transform(450e3, 6650e3)
    found = months_of(tmp_path, shapely.Point(lon, lat).buffer(0.01), grid={"variable": "rr"})
    assert found[grid.pixel_id(lon, lat)] == [80, 1]
    assert len(found) == 3  # and its two neighbours


def test_undeclared_fill_values_are_missing_and_the_sea_is_counted(tmp_path):
    rain = RAIN.copy()
    rain[:, 0, 0], rain[:7, 0, 1], rain[:6, 1, 1] = -9999, 1e20, -9999
    geotiff(tmp_path / "a.tif", rain)
    found = months_of(tmp_path, grid={"start_date": "2000-01-01"})
    assert "pixel_-64.750_-30.250" not in found
    assert found["pixel_-64.250_-30.250"] == pytest.approx([np.nan, 1], nan_ok=True)
    assert found["pixel_-64.250_-30.750"] == [1, 1]


def test_chosen_points_become_their_pixels_once(tmp_path):
    netcdf(tmp_path / "a.nc", lon=LON + 360)
    (tmp_path / "at.csv").write_text(
        "name,lon,lat\nA,-63.51,-30.01\nB,-63.99,-30.49\nC,-63.4,-30.2"
    )
    readings = read_all(settings_of(tmp_path, records="a.nc", grid={"pixels": "at.csv"}))
    assert [(s.name, s.lon, s.lat) for s in readings.described] == [("A + B", -63.75, -30.25)]
    assert readings.series[0].depth_mm.tolist() == [80, 1]
    assert readings.warnings[0].values["names"] == "C"
    assert len(months_of(tmp_path, records="a.nc", grid={"every": 2})) == 2


@pytest.mark.parametrize(
    ("write", "complaint"),
    [
        (lambda f: netcdf(f / "a.nc", times=np.arange(60) / 8), "is not daily"),
        (lambda f: netcdf(f / "a.nc", times=np.arange(60) * 30), "30 days apart"),
        (lambda f: netcdf(f / "a.nc", unit="K"), "'K' is not a known unit"),
        (lambda f: netcdf(f / "a.nc", extra=("u", "v")), "gauges.grid.variable"),
        (lambda f: [netcdf(f / "a.nc"), netcdf(f / "b.nc")], "overlaps"),
        (lambda f: [netcdf(f / "a.nc"), netcdf(f / "b.nc", lon=LON + 1)], "different pixels"),
        (lambda f: geotiff(f / "a.tif", RAIN), "gauges.grid.start_date"),
        (lambda f: geotiff(f / "a_20000101_20001231.tif", RAIN), "366 days, but it has 60"),
        (lambda f: geotiff(f / "a_20000101.tif", RAIN, crs=None), "no CRS"),
        (lambda f: (f / "a.nc").write_bytes(netcdf(f / "a.nc").read_bytes()[:900]), "cut short"),
    ],
)
def test_doubtful_grids_are_refused(tmp_path, write, complaint):
    write(tmp_path)
    with pytest.raises(InputError, match=complaint):
        months_of(tmp_path)


def test_the_chirps_sample_is_read_at_the_right_places_and_dates(real_data):
    path = real_data("satellite/chirps_1983_01_01_daily.tif")
    settings = settings_of(path.parent, records=path.name)
    stacks = grid.open_stacks([path], settings)
    places = np.array([(-71.54, -33.03), (-70.67, -33.44), (-70.21, -32.12)])
    pixels = grid.under(stacks[0], places)
    ((days, depth_mm),) = grid.daily_blocks(stacks, pixels)
    with rasterio.open(path) as raster:
        by_gdal = np.array(list(raster.sample(places))).T
    assert by_gdal.max(axis=0).min() > 10
    assert depth_mm == pytest.approx(by_gdal)
    assert np.abs(pixels.centres(stacks[0]) - places).max() < 0.025
    dates = pd.date_range("1983-01-01", "1983-08-31")
    assert (days.astype("datetime64[D]") == dates).all()
    series = {series.station_id: series for series in read_all(settings).series}
    monthly_mm = pd.Series(by_gdal[:, 0], dates).resample("MS").max().tolist()
    assert series["pixel_-71.525_-33.025"].depth_mm.tolist() == pytest.approx(monthly_mm)


@pytest.fixture
def paired(tmp_path):
    """Twelve years of pixels; gauge A is its pixel over 0.7, with four earlier, wetter years."""
    days = pd.date_range("2000-01-01", "2011-12-31")
    rain = np.random.default_rng(3).gamma(0.2, 15, (len(days), 2, 3)).round(1)
    netcdf(tmp_path / "pixels.nc", rain)
    early = pd.date_range("1996-01-01", "1999-12-31")
    gauges = {
        "A": pd.concat(
            [pd.Series(2 * rain[:1461, 1, 1], early), pd.Series(rain[:, 0, 2] / 0.7, days)]
        ),
        "B": pd.Series(rain[:, 1, 0], days),
        "short": pd.Series(rain[:1461, 0, 0], days[:1461]),
        "off": pd.Series(rain[:, 0, 1], days),
    }
    pd.DataFrame(gauges).round(2).to_csv(tmp_path / "daily.csv", index_label="date")
    (tmp_path / "stations.csv").write_text(
        "station_id,lon,lat\nA,-63.6,-30.1\nB,-64.9,-30.9\nshort,-64.9,-30.1\noff,-63.4,-30.6\n"
    )
    (tmp_path / "study.toml").write_text(
        '[gauges]\nrecords = "daily.csv"\nstations = "stations.csv"\nwater_year_start = 1\n'
        "[frequency]\nreturn_periods = [2, 10]\n"
    )
    return tmp_path


def test_pixels_are_compared_with_gauges_over_common_years_only(paired, cli):
    command = ("satellite", paired / "study.toml", paired / "pixels.nc")
    found = json.loads(cli(*command, "--json", "--out", paired / "out").out)
    rows = {(row["station_id"], row["return_period"]): row for row in found["quantiles"]}
    differences = [row["difference_percent"] for row in rows.values()]
    assert differences == pytest.approx([-30, -30, 0, 0], abs=0.05)
    assert rows["A", 2]["years"] == 12
    assert (rows["A", 2]["within_limits"], rows["B", 2]["within_limits"]) == (False, True)
    reasons = pd.read_csv(paired / "out" / "gauges.csv", index_col=0)["reason"].dropna()
    assert reasons.to_dict() == {
        "off": "it lies off the grid",
        "short": "4 years in common with its pixel, of the 8 needed",
    }
    spanish = cli(*command, "--language", "es")
    assert "-30 %" in spanish.out and "2 de 4 estaciones" in spanish.err


def test_sliding_maxima_are_not_compared_with_fixed_days_in_silence(paired, cli):
    config = paired / "study.toml"
    config.write_text(config.read_text().replace("[frequency]", 'day = "sliding"\n[frequency]'))
    # Hershfield's factor.
    assert "about 1.13 times the pixels'" in cli("satellite", config, paired / "pixels.nc").err


def test_too_short_a_grid_is_refused_with_its_dates(paired, cli):
    outcome = cli("satellite", paired / "study.toml", netcdf(paired / "short.nc"))
    assert outcome.status == 2
    assert "2000-01-01 to 2000-02-29" in outcome.err


def test_the_total_is_read_and_not_its_convective_part(tmp_path):
    path = netcdf(tmp_path / "a.nc", RAIN / 1000, unit="m", extra=("cp", "tp"))
    with netCDF4.Dataset(path, "a") as dataset:
        dataset["cp"].standard_name = "lwe_thickness_of_convective_precipitation_amount"
        dataset["cp"][:] = RAIN / 2000
    assert months_of(tmp_path) == EXPECTED


def test_era5s_daily_mean_is_refused_whatever_the_unit_setting(tmp_path):
    path = netcdf(tmp_path / "a.nc", np.tile(RAIN, (7, 1, 1)) / 24_000, unit="m", extra=("tp",))
    with pytest.raises(InputError, match="daily_sum"):
        months_of(tmp_path, units="inches")
    path.rename(tmp_path / "a_sum.nc")
    assert months_of(tmp_path).keys() == EXPECTED.keys()


def test_a_packed_dry_day_is_zero(tmp_path):
    with netCDF4.Dataset(netcdf(tmp_path / "a.nc", extra=("t2m",)), "a") as dataset:
        rain = dataset.createVariable("tp", "i2", ("time", "lat", "lon"), fill_value=32767)
        rain.setncatts({"units": "m", "scale_factor": 0.4 / 65535, "add_offset": 0.2})
        rain[:] = 0 * RAIN
    assert months_of(tmp_path) == {pixel: [0, 0] for pixel in EXPECTED}


def test_a_file_whose_name_the_library_misreads_is_read_in_many_threads(tmp_path, monkeypatch):
    netcdf(tmp_path / "Córdoba.nc")
    library = netCDF4.Dataset
    monkeypatch.setattr(
        netCDF4, "Dataset", lambda name, **how: library(str(name).replace("ó", "Ã³"), **how)
    )
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(months_of, [tmp_path] * 8)) == [EXPECTED] * 8


def test_series_at_the_gauges_are_compared_like_pixels(paired, cli):
    """One run of the product is 0.8 of each gauge, and has a code for no data."""
    rain = pd.read_csv(paired / "daily.csv").melt("date", var_name="station_id").dropna()
    rain = rain[rain["station_id"] != "off"].replace({"station_id": {"short": "stranger"}})
    series = rain.assign(early_mm=1.0, final_mm=0.8 * rain.pop("value"))
    series.iloc[100, -1] = -9999.9
    series.to_csv(paired / "imerg.csv", index=False)
    command = ("satellite", paired / "study.toml", paired / "imerg.csv", "--json")
    outcome = cli(*command, "--column", "final_mm")
    found = json.loads(outcome.out)
    differences = [row["difference_percent"] for row in found["quantiles"]]
    assert differences == pytest.approx([-20] * 4, abs=0.05)
    assert [row["station_id"] for row in found["gauges"] if row["reason"]] == ["off", "short"]
    assert "stranger" in outcome.err
    unsaid = cli(*command)
    assert (unsaid.status, "--column" in unsaid.err) == (2, True)
