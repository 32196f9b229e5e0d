"""A simulated network whose true depths follow a planted DIT, and how to read its maps."""

import numpy as np
from pyproj import Transformer

from isohyet.core.durations import Duration
from isohyet.region.model import Region
from isohyet.stages import ingest, krige, local, screen, variogram
from isohyet.stages.context import Context
from isohyet.study.layers import rain_layer
from isohyet.study.rasters import read_raster

CONFIG = """
[gauges]
records = "daily.csv"
stations = "stations.csv"
[region]
cell_km = 20
[frequency]
return_periods = [2, 10]
distribution = "lognormal"
estimator = "ml"
[variogram]
models = ["exponential"]
[validation]
folds = 2
[outputs]
maps = false
[storms]
recorders = "recorders.csv"
durations_min = [30, 60, 360, 720]
"""
PARAMETERS = (
    "name,lon,lat,A,B,C,log_mean,log_sd\n"
    "west,-64.8,-31,0.3,0.15,5.0,4.2,0.3\neast,-62.2,-31,0.3,0.15,5.3,4.2,0.3\n"
)


def true_mm(lon, lat, minutes, scores):
    """Days are wetter northward, and an hour's share of them grows eastward."""
    log_day = 4.2 + 0.15 * (lat + 31) + 0.3 * scores
    if minutes == 1440:
        return np.exp(log_day)
    decay = 0.15 * (np.log(minutes) ** (5 / 3) - np.log(60) ** (5 / 3))
    return np.exp(log_day - 0.8 + 0.15 * (lon + 63.5) - decay) * minutes / 60


def daily_stages(config, folder):
    folder.mkdir()
    for stage in (ingest, local, screen, variogram, krige):
        stage.run(Context(config, folder))


def raster(context, duration, years, companion=None):
    name = rain_layer(duration, years).raster(companion)
    return read_raster(context.written(name), context.load("region", Region).grid)


def cells_lonlat(context):
    grid = context.load("region", Region).grid
    return Transformer.from_crs(grid.crs_wkt, 4326, always_xy=True).transform(*grid.centres_m().T)


def keys(context):
    return [warning.key for warning in context.warnings]


def assert_in_order(context, durations_min, periods=(2, 10)):
    """Depths and limits rise with duration and return period, and intensities fall."""
    table = np.array(
        [
            [
                [
                    raster(context, Duration.of_minutes(d), t, part)
                    for part in ("lower", None, "upper")
                ]
                for t in periods
            ]
            for d in durations_min
        ]
    )
    for axis in range(3):
        assert (np.diff(table, axis=axis) > 0).all()
    assert (np.diff(table.T / np.array(durations_min)) < 0).all()
