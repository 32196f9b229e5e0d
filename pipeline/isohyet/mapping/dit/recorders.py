"""Each recorder on its own: where it is, its DIT parameters, and the daily rain to set them by."""

import math
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from isohyet.config.frequency import PmpSettings
from isohyet.config.storms import StormSettings
from isohyet.core import projection
from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.gauges.quality.choices import by_user
from isohyet.gauges.quality.recorder_checks import check_maxima, unlike_daily
from isohyet.gauges.recorders import SHORTEST_MIN, RecorderFiles, RecorderKind
from isohyet.gauges.stations.station_list import StationList, match_stations
from isohyet.mapping.choice import recipe_for
from isohyet.mapping.daily_map import DailyMap
from isohyet.mapping.estimates import Estimate
from isohyet.mapping.recipe import wetness_field
from isohyet.readers.series import Station
from isohyet.region.model import Region
from isohyet.stats.frequency.samples import sample_moments
from isohyet.stats.idf.dit import (
    EXPONENT,
    FIT_PERIODS,
    Calibration,
    Dit,
    Maxima,
    best_exponent,
    calibrate,
)
from isohyet.stats.idf.equation import frequency_factor
from isohyet.stats.idf.ratios import field_values
from isohyet.stats.spatial.fields import Sites
from isohyet.stats.spatial.reliability import far_from, gauges_reach_m

# One hour's share of one day's depth at T = 2. The thesis's recorders give 0.35 to 0.79;
# inches, centimetres, tenths and mm/min fall outside.
_HOUR_SHARE = (0.08, 1.3)


@dataclass
class Recorder:
    """What is known of a recorder. One with a reason is not used."""

    station: Station
    source: RecorderKind
    point_m: FloatArray
    reason: Message | None = None
    dit: Dit | None = None
    maxima: Maxima | None = None  # every duration with enough years
    water_years: tuple[int, ...] = ()  # of ``maxima``
    years: float = math.nan  # accepted ones
    calibration: Calibration | None = None
    log_mean: float = math.nan  # μ and σ of the logs of the one-day maxima
    log_sd: float = math.nan
    daily_from: str = ""
    # The logs of its one-day depths, by return period, and their variance.
    log_daily: FloatArray | None = None
    log_daily_variance: FloatArray | None = None

    @property
    def fields(self) -> FloatArray:
        assert self.dit is not None
        return field_values(self.dit, self.log_mean, self.log_sd)


def analyse_recorders(
    files: RecorderFiles, gauges: list[Station], region: Region, daily: DailyMap
) -> tuple[list[Recorder], pd.DataFrame]:
    """Every recorder, and their maxima with the reason against any that is not used."""
    config = daily.recipe.config
    settings, maxima = config.storms, files.maxima()
    # A table of durations may list daily gauges too.
    short = set(maxima["station_id"][maxima["duration_min"] < DAY_MIN])
    sources = {n: kind for n, kind in files.sources.items() if kind != "maxima" or n in short}
    if not sources:
        raise InputError("mapping.no_short_maxima", path=settings.recorders[0])
    for choice in (*settings.keep, *settings.exclude):
        if choice.station_id not in sources:
            raise InputError("mapping.unknown_recorder", station_id=choice.station_id)
    exclude = (*settings.exclude, *config.quality.exclude)
    maxima, distrusted = check_maxima(maxima, (*settings.keep, *config.quality.keep), exclude)
    distrusted |= {c.station_id: by_user("excluded_by_user", c) for c in exclude if c.whole_gauge}

    station_list = match_stations(set(sources), files.stations, gauges)
    recorders = _place(sources, station_list, region, settings.reach_km)
    accepted = dict(tuple(maxima[maxima["reason"].isna()].groupby("station_id")))
    for recorder in recorders:
        name = recorder.station.station_id
        recorder.reason = distrusted.get(name, recorder.reason)
        if published := files.published.get(name):
            recorder.dit = published.dit
            recorder.log_mean, recorder.log_sd = published.log_mean, published.log_sd
            if settings.ratios and config.gauges.day == "sliding":
                # The thesis's days are observation days, and the map's are not.
                recorder.log_mean += math.log(PmpSettings().interval_factor)
        elif name in accepted:
            _take_maxima(recorder, accepted[name], settings)
    _calibrate([r for r in recorders if r.source != "parameters" and not r.reason], settings)
    known = region.cells().followed_by(daily.recipe.sites)
    _set_by_daily([r for r in recorders if not r.reason], daily, known)
    _require_one(recorders, settings)
    return recorders, maxima


def refitted(recorders: list[Recorder], daily: DailyMap, known: Sites) -> list[Recorder]:
    """Some of the recorders, as they would be fitted on their own and on another one-day map."""
    copies = [replace(r, log_daily=None, log_daily_variance=None) for r in recorders]
    for recorder in copies:
        if recorder.daily_from != "table":
            recorder.log_mean = recorder.log_sd = math.nan
    if (settings := daily.recipe.config.storms).exponent == "fit":
        _calibrate(copies, settings)
    _set_by_daily(copies, daily, known)
    if not (usable := [recorder for recorder in copies if recorder.reason is None]):
        raise InputError("validation.one_fold")
    return usable


def recorder_sites(recorders: list[Recorder], known: Sites) -> Sites:
    """Where they stand, which may be outside the region, with the nearest known covariates."""
    return known.nearest_to(np.array([recorder.point_m for recorder in recorders]))


def _one_day_at(daily: DailyMap, sites: Sites) -> tuple[dict[float, Estimate], BoolArray]:
    """The one-day map by return period, and where gauges are near enough to tell."""
    recipe, config = daily.recipe, daily.recipe.config
    if recipe.kriges_parameters:  # its fields give any return period
        wanted = tuple(sorted({*config.frequency.return_periods, *FIT_PERIODS.tolist()}))
        frequency = config.frequency.model_copy(update={"return_periods": wanted})
        config = config.model_copy(update={"frequency": frequency})
        recipe = recipe_for(recipe.network, recipe.at_site, config, recipe.available, recipe.recall)
    rain = replace(daily, recipe=recipe).at(sites).rain
    gauges = wetness_field(daily.fields).sites
    is_far = far_from(gauges, sites, gauges_reach_m(gauges.points_m, config.kriging.far_km))
    return dict(zip(config.frequency.return_periods, rain, strict=True)), ~is_far


def _place(
    sources: dict[str, RecorderKind], station_list: StationList, region: Region, reach_km: float
) -> list[Recorder]:
    listed = [station_list.renamed.get(name, name) for name in sources]
    lonlat = station_list.lonlat(listed)
    points_m = projection.transform(lonlat, projection.WGS84, CRS(region.grid.crs_wkt))
    near = np.asarray(np.isfinite(points_m).all(axis=1) & lonlat.any(axis=1))
    near[near] = shapely.distance(region.boundary, shapely.points(points_m[near])) <= reach_km * 1e3
    recorders = []
    for row, (name, source) in enumerate(sources.items()):
        station = replace(station_list.stations[listed[row]], station_id=name)
        reason = station_list.excluded.get(listed[row])
        if reason and reason.key != "ingest.two_positions":
            reason = message("storms.no_position")
        elif not reason and not near[row]:
            reason = message("storms.too_far", km=reach_km, lon=station.lon, lat=station.lat)
        recorders.append(Recorder(station, source, points_m[row], reason))
    return recorders


def _take_maxima(recorder: Recorder, rows: pd.DataFrame, settings: StormSettings) -> None:
    table = rows.pivot(index="duration_min", columns="year", values="depth_mm")
    table = table[table.count(axis=1) >= settings.min_years].dropna(axis=1, how="all")
    recorder.maxima = Maxima(table.index.to_numpy(float), table.to_numpy(float))
    recorder.water_years = tuple(table.columns.tolist())
    recorder.years = rows["year"].nunique()


def fitted_part(maxima: Maxima, settings: StormSettings) -> Maxima:
    """The durations that DIT is fitted to: unless they are given, those that it will serve."""
    durations_min = maxima.durations_min
    if settings.fit_durations_min is not None:
        rows = np.isin(durations_min, settings.fit_durations_min)
    else:
        rows = durations_min >= SHORTEST_MIN
        needed = np.cumsum(rows) <= 2
        rows &= needed | (np.r_[0, durations_min[:-1]] < settings.join_min)
    return Maxima(durations_min[rows], maxima.depth_mm[rows])


def _calibrate(recorders: list[Recorder], settings: StormSettings) -> None:
    fitted = []
    for recorder in recorders:
        part = recorder.maxima and fitted_part(recorder.maxima, settings)
        if part is None or len(part.durations_min) < 2:
            recorder.reason = message("storms.few_years", needed=settings.min_years)
        else:
            fitted.append((recorder, part))
    exponent = settings.exponent
    if exponent == "fit":
        telling = [part for _, part in fitted if len(part.durations_min) > 2]
        exponent = best_exponent(telling) if telling else EXPONENT
    for recorder, part in fitted:
        recorder.calibration = calibrate(part, exponent)
        dit = recorder.dit = recorder.calibration.dit
        if dit.a < 0.05 or dit.b <= 0:
            recorder.reason = message("storms.unlike_rain", a=dit.a, b=dit.b)


def _set_by_daily(recorders: list[Recorder], daily: DailyMap, known: Sites) -> None:
    """Take μ and σ from the table; else from the map, which the ratios are going to multiply.

    A recorder's own 24-hour maxima are fewer than the gauges' and slide with the storm, so they
    serve only beyond the gauges' reach.
    """
    if not recorders:
        return
    config = daily.recipe.config
    periods = config.frequency.return_periods
    estimates, near = _one_day_at(daily, recorder_sites(recorders, known))
    # A GEV is not straight on DIT's scale, so the line is drawn where DIT was fitted.
    drawn = [years for years in FIT_PERIODS if years in estimates]
    drawn = drawn if len(drawn) > 1 else list(estimates)
    factors, drawn_factors = frequency_factor(periods), frequency_factor(drawn)
    for row, recorder in enumerate(recorders):
        assert recorder.dit is not None
        own = recorder.maxima
        if math.isfinite(recorder.log_mean + recorder.log_sd):
            recorder.daily_from = "table"
        elif near[row]:
            mapped = (estimates[years] for years in periods)
            depth_mm, sd_mm = np.array([(e.depth_mm[row], e.sd_mm[row]) for e in mapped]).T
            recorder.log_daily = np.log(depth_mm)
            recorder.log_daily_variance = (sd_mm / depth_mm) ** 2
            logs = np.log([estimates[years].depth_mm[row] for years in drawn])
            # One return period shows no σ, and then any σ gives the same depths.
            slope = np.polyfit(drawn_factors, logs, 1)[0] if len(drawn) > 1 else recorder.dit.a
            recorder.log_mean = float(np.mean(logs - slope * drawn_factors))
            recorder.log_sd, recorder.daily_from = float(slope), "map"
        elif own is not None and own.durations_min[-1] == DAY_MIN:
            mean, sd, _, _ = sample_moments(np.log(own.depth_mm[-1] / config.pmp.interval_factor))
            recorder.log_mean, recorder.log_sd = float(mean), float(sd)
            recorder.daily_from = "recorder"
        else:
            recorder.reason = message("storms.no_daily")
            continue
        if recorder.log_daily is None:
            recorder.log_daily = recorder.log_mean + recorder.log_sd * factors
            recorder.log_daily_variance = np.zeros(len(factors))
        share, unlike = math.exp(recorder.fields[0]), None
        has_days = recorder.daily_from == "map" and own and DAY_MIN in own.durations_min
        if own and has_days:
            day_mm = own.depth_mm[own.durations_min == DAY_MIN]
            unlike = unlike_daily(day_mm, math.exp(recorder.log_mean))
        # Where rain is frontal an hour holds little of it. Days like the map's prove the unit.
        least = 0 if has_days and not unlike else _HOUR_SHARE[0]
        kept = {choice.station_id for choice in config.storms.keep if choice.whole_gauge}
        if not least <= share <= _HOUR_SHARE[1]:
            recorder.reason = message("storms.wrong_unit", share=share)
        elif recorder.station.station_id not in kept:
            recorder.reason = unlike


def _require_one(recorders: list[Recorder], settings: StormSettings) -> None:
    used = [recorder for recorder in recorders if recorder.reason is None]
    if not used and settings.ratios:
        raise InputError("storms.not_argentina", km=settings.reach_km)
    if not used:
        key, number = Counter(r.reason.key for r in recorders if r.reason).most_common(1)[0]
        example = next(r for r in recorders if r.reason and r.reason.key == key)
        raise InputError(
            "mapping.no_usable_recorder",
            path=settings.recorders[0],
            count=number,
            recorders=len(recorders),
            station_id=example.station.station_id,
            reason=example.reason,
        )
    recorded = [r.maxima.durations_min[0] if r.maxima else SHORTEST_MIN for r in used]
    if settings.durations_min[0] < min(recorded):
        raise InputError(
            "mapping.shorter_than_recorded",
            asked=settings.durations_min[0],
            years=settings.min_years,
            shortest=min(recorded),
        )
