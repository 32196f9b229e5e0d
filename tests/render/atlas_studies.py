"""Some small simulated studies, each run once, and the browser that opens their atlases."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from tools.browser import PROGRAM, open_browser

from isohyet.stages.runner.study import run_study

NAME = "<script>document.title='hacked'</script> & </title>"
GAUGE_NAME = '</script><img src=x onerror="document.title=1"> Ñandú'
FORMULA_ID = "=1+1"
YEARS = np.arange(1981, 2021)

_COMMON = """
[gauges]
records = "maxima.csv"
stations = "stations.csv"
min_gauges = 5
[outputs]
maps = false
"""
_CONFIGS = {
    # Over 64 rows, so that rasters are packed in two bands; -63 is the zone's central meridian.
    "storms": f"""name = "{NAME}"\nsimulated = true\n{_COMMON}
[region]
crs = "EPSG:32720"
cell_km = 2.5
[frequency]
return_periods = [2, 10, 100]
[kriging]
far_km = 20
[validation]
folds = 2
[storms]
recorders = "recorders.csv"
durations_min = [30, 180]
""",
    "design": f"""language = "es"\n{_COMMON.replace("maxima.csv", "days.csv")}
[region]
cell_km = 4
[frequency]
return_periods = [2, 10, 100, 1000]
durations_days = [1, 2, 5]
[validation]
folds = 2
schemes = ["gauge"]
[storms]
recorders = "recorders.csv"
durations_min = [15, 30, 60, 360]
""",
    "shuffled": f"""method = "catalini"\nlanguage = "es"\n{_COMMON}
[frequency]
return_periods = [2.33, 50]
[variogram]
models = ["spherical", "exponential"]
trend_orders = [0]
[validation]
folds = 2
schemes = ["gauge"]
compare_methods = true
""",
    "surface": f"""{_COMMON}
[frequency]
return_periods = [100]
[kriging]
kind = "trend_surface"
[validation]
schemes = []
""",
}


def simulate(name):
    """Stations, and their Gumbel maxima, which rise northward unless they are shuffled."""
    random, count = np.random.default_rng(3), 9 if name == "surface" else 60
    lon, lat = random.uniform((-63.8, -31.9), (-62.4, -30.1), (count, 2)).round(4).T
    ids = [FORMULA_ID, *(f"{k:03d}" for k in range(1, count))]
    names = [GAUGE_NAME, *(f"Gauge {k}" for k in range(1, count))]
    stations = pd.DataFrame({"station_id": ids, "name": names, "lon": lon, "lat": lat})
    mode_mm = 70 + 20 * ((random.permutation(lat) if name == "shuffled" else lat) + 31)
    depth_mm = mode_mm[:, None] * random.gumbel(1, 0.25, (count, len(YEARS)))
    maxima = pd.DataFrame(depth_mm.round(1), pd.Index(ids, name="station_id"), YEARS)
    maxima = maxima.melt(var_name="year", value_name="depth_mm", ignore_index=False).reset_index()
    return stations, maxima[(maxima["station_id"] != "001") | (maxima["year"] < 1984)]


def write_box(path, lon, lat, km2, name):
    """A GeoJSON file of a square catchment, turned so that it cuts the cells aslant."""
    turns = np.radians(20 + 90 * np.array([0, 1, 2, 3, 0]))
    reach = np.sqrt(km2 / 2) / 111.2
    ring = np.c_[lon + reach * np.cos(turns) / np.cos(np.radians(lat)), lat + reach * np.sin(turns)]
    shape = {"type": "Polygon", "coordinates": [ring.round(5).tolist()]}
    path.write_text(
        json.dumps({"type": "Feature", "properties": {"name": name}, "geometry": shape})
    )
    return path


@cache
def _run(name, root):
    folder = root / f"atlas-{name}"
    folder.mkdir()
    stations, maxima = simulate(name)
    stations.to_csv(folder / "stations.csv", index=False)
    maxima.to_csv(folder / "maxima.csv", index=False)
    shares = pd.DataFrame({"duration_min": [10, 30, 60, 180, 360]})
    shares["share"] = [0.22, 0.41, 0.55, 0.76, 0.87]
    recorders = maxima[maxima["station_id"].isin(["002", "003", "004"])].merge(shares, how="cross")
    recorders["depth_mm"] = (recorders["depth_mm"] * recorders.pop("share")).round(1)
    recorders.to_csv(folder / "recorders.csv", index=False)
    shares = pd.DataFrame({"duration_min": [1440, 2880, 7200], "share": [1, 1.25, 1.6]})
    days = maxima.merge(shares, how="cross")
    days["depth_mm"] = (days["depth_mm"] * days.pop("share")).round(1)
    days.to_csv(folder / "days.csv", index=False)
    (folder / "study.toml").write_text(_CONFIGS[name], encoding="utf-8")
    return run_study(folder / "study.toml", folder / "out", jobs=1).folder


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """The folder of a finished study, by name."""
    return lambda name: _run(name, tmp_path_factory.getbasetemp())


@pytest.fixture(scope="module")
def browser():
    if PROGRAM is None:
        pytest.skip("no chromium on PATH: the atlas is not tested in a browser")
    with open_browser() as opened:
        yield opened


@pytest.fixture
def open_page(browser):
    """Opens a file with the network off. Any request or error fails the test."""
    contexts, faults = [], []

    def open_file(path, address="", **options):
        options = {"viewport": {"width": 1200, "height": 800}} | options
        contexts.append(browser.new_context(offline=True, **options))
        page = contexts[-1].new_page()
        page.on("request", lambda asked: asked.url == path.as_uri() or faults.append(asked.url))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("console", lambda said: said.type == "error" and faults.append(said.text))
        page.goto(path.as_uri() + address)
        return page

    yield open_file
    for context in contexts:
        context.close()
    assert not faults, faults
