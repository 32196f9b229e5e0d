"""Which model gives the durations under a day."""

import numpy as np

from isohyet.config import Config
from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN
from isohyet.mapping.daily_map import DailyMap
from isohyet.mapping.dit.model import DitModel
from isohyet.mapping.dit.recorders import Recorder, recorder_sites
from isohyet.mapping.dit.zones import read_zones
from isohyet.mapping.duration_model import DurationModel
from isohyet.mapping.subdaily.borrowed import BorrowedDit, BorrowedRatios
from isohyet.mapping.subdaily.gev import GevModel
from isohyet.mapping.subdaily.recorder_model import RecorderModel, recorded_maxima
from isohyet.region.model import Region
from isohyet.stats.spatial.fields import Sites

# Between recorded durations farther apart than this factor, maxima are too uncertain for a test.
_WIDEST_TESTED_GAP = 6


def ratio_model(daily: DailyMap, ratios: dict[float, float]) -> DurationModel:
    settings = daily.recipe.config.storms
    if (asked := settings.durations_min[0]) < (shortest := min(ratios, default=DAY_MIN)):
        facts = {"path": settings.ratios, "asked": asked, "shortest": shortest}
        raise InputError("storms.shorter_than_ratios", **facts)
    nowhere, durations = Sites(np.empty((0, 2))), _durations(daily.recipe.config)
    return BorrowedRatios(daily, durations, nowhere, {}, np.zeros(0, dtype=bool), ratios)


def dit_model(daily: DailyMap, recorders: list[Recorder], region: Region) -> DitModel:
    """DIT at the usable recorders. It is fitted for its tables even when it makes no map."""
    config = daily.recipe.config
    used, durations = [r for r in recorders if r.reason is None], _durations(config)
    maxima_mm = {d: recorded_maxima(used, d.minutes, _WIDEST_TESTED_GAP) for d in durations}
    return (BorrowedDit if config.storms.ratios else DitModel)(
        daily,
        durations,
        recorder_sites(used, region.cells().followed_by(daily.recipe.sites)),
        {duration: mm for duration, mm in maxima_mm.items() if np.isfinite(mm).any()},
        np.ones(len(used), dtype=bool),
        used,
        read_zones(config.storms.zones, region.grid.crs_wkt),
    )


def chosen_model(dit: DitModel) -> RecorderModel:
    """The GEV wherever it can serve, unless the config asks for DIT."""
    settings = dit.config.storms
    published = [r.station.station_id for r in dit.recorders if r.maxima is None]
    if settings.model == "gev" and published:
        raise InputError("storms.gev_of_parameters", station_id=published[0])
    can_serve = dit.daily.recipe.kriges_parameters and not published
    if settings.model == "gev" or (can_serve and not settings.asks_for_dit):
        shared = dit.daily, dit.durations, dit.sites, dit.maxima_mm, dit.available
        return GevModel(*shared, dit.recorders)
    return dit


def _durations(config: Config) -> tuple[Duration, ...]:
    return tuple(map(Duration.of_minutes, config.storms.durations_min))
