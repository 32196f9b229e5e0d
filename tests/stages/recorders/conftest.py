"""The planted network, its one-day maps, and a run of its short durations."""

import itertools
import tomllib

import numpy as np
import pandas as pd
import pytest
from tests.stages.recorders.planted import CONFIG, daily_stages, true_mm

from isohyet.config.load import make_config
from isohyet.stages.context import Context
from isohyet.stages.ingest import ingest_recorders
from isohyet.stages.recorders import map_subdaily


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("storms"), np.random.default_rng(4)
    stations = pd.DataFrame(
        [(f"G{n}", *at) for n, at in enumerate(random.uniform((-65, -32), (-62, -30), (40, 2)))],
        columns=["station_id", "lon", "lat"],
    )
    daily, short = [], []
    for (n, name, lon, lat), year in itertools.product(stations.itertuples(), range(1980, 2020)):
        daily.append((name, year, true_mm(lon, lat, 1440, random.normal())))
        score = random.normal()
        if n < 20:
            short += [(name, year, d, true_mm(lon, lat, d, score)) for d in (15, 60, 120, 360)]
    columns = ["station_id", "year", "duration_min", "depth_mm"]
    stations.to_csv(folder / "stations.csv", index=False)
    for name, rows, heads in (("daily", daily, [0, 1, 3]), ("recorders", short, range(4))):
        table = pd.DataFrame(rows, columns=[columns[k] for k in heads]).round(2)
        table.to_csv(folder / f"{name}.csv", index=False)
    (folder / "study.toml").write_text(CONFIG)
    return folder


@pytest.fixture(scope="session")
def base(home):
    daily_stages(make_config(tomllib.loads(CONFIG) | {"storms": {}}, home), home / "base")
    return home / "base"


@pytest.fixture
def run(home, base, tmp_path):
    """The short durations alone, with other recorders or settings."""

    def run(text=None, **changes):
        settings = tomllib.loads(CONFIG)
        settings["storms"] |= changes
        if text is not None:
            (tmp_path / "own.csv").write_text(text)
            settings["storms"]["recorders"] = str(tmp_path / "own.csv")
        context = Context(make_config(settings, home), tmp_path, (base,))
        ingest_recorders(context)
        map_subdaily(context)
        return context

    return run
