"""What a study says of its recorders: DIT's tables, and the run's summary and warnings."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message, some
from isohyet.mapping.daily_map import DailyDepths
from isohyet.mapping.dit import dit_tables
from isohyet.mapping.dit.model import DitModel
from isohyet.mapping.dit.parameter_maps import parameter_maps, zone_maps
from isohyet.mapping.dit.recorders import Recorder
from isohyet.stats.idf.ratios import Ratios
from isohyet.stats.idf.transposition import serving_left_out
from isohyet.study.layers import Layer

_POOR_FIT_PERCENT = 15
_BIASED_PERCENT = 15
_FEWEST_FOR_STRUCTURE = 3  # recorders


@dataclass
class RecorderResults:
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    layers: dict[Layer, FloatArray] = field(default_factory=dict)
    summary: list[Message] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    def warn_of(self, key: str, names: pd.Series) -> None:
        if len(names):
            self.warnings.append(
                message(f"storms.{key}", count=len(names), names=some(names.unique()))
            )


def recorder_results(
    recorders: list[Recorder], maxima: pd.DataFrame, dit: DitModel, cells: DailyDepths, model: str
) -> RecorderResults:
    """``model`` made the maps. DIT's tables are written either way; its warnings only if it did."""
    config, results = dit.config, RecorderResults()
    periods = np.array(config.frequency.return_periods, dtype=float)
    (smoothing, transposition), own_m = dit.transposed, dit.sites.points_m
    chosen = "zones" if config.storms.transposition == "zones" else smoothing
    ratios = {smoothing: transposition.smooth(cells.sites), "zones": dit.by_zones(cells.sites)}
    shares, daily_mm, capped = _over_cells(dit, ratios, smoothing, chosen, cells)
    left_out = {}
    if len(own_m) > 1:
        others = serving_left_out(own_m, dit.zones.of(own_m))
        left_out[smoothing] = transposition.smooth_left_out()
        left_out["zones"] = transposition.from_recorders(transposition.sites, others)
    listed = dit_tables.recorders_table(recorders).assign(model=model)
    results.tables = {
        "recorders": listed,
        "recorder_maxima": dit_tables.maxima_table(maxima),
        "recorder_fits": dit_tables.fits_table(dit.recorders, periods),
        "recorder_validation": dit_tables.validation_table(dit.recorders, left_out, chosen, config),
        "recorder_variograms": dit_tables.variograms_table(transposition),
        "recorder_zones": dit_tables.zones_table(shares, periods),
    }
    if model == dit.name and not config.storms.ratios:
        if found := parameter_maps(ratios[chosen], daily_mm, list(shares), config):
            results.layers, results.tables["dit_equation"] = found
        if smoothing == "kriging" and len(own_m) >= _FEWEST_FOR_STRUCTURE:
            results.layers |= zone_maps(shares, config)
            results.tables |= dit_tables.structure_tables(transposition, config)

    dropped = maxima[maxima["reason"].notna()].drop_duplicates(["station_id", "year"])
    flagged = maxima[maxima["flag"].notna()].drop_duplicates(["station_id", "year"])
    results.warn_of("cloudbursts", flagged["station_id"])
    results.warn_of("excluded", listed["station_id"][listed["status"] != "used"])
    results.warn_of("years_dropped", dropped["station_id"])
    if model == dit.name:
        _of_fits(results, listed[listed["status"] == "used"])
    km = float(KDTree(own_m).query(cells.sites.points_m)[0].max()) / 1e3
    way = "borrowed" if config.storms.ratios else chosen if model == dit.name else model
    results.summary.append(message(f"storms.by_{way}", count=len(own_m), km=km))
    if model == dit.name:
        _of_transposition(results, dit, cells)
        if capped:
            results.warnings.append(message("storms.capped", count=capped, cells=len(cells.sites)))
        if not config.storms.ratios:  # borrowed recorders test their own region, and not this one
            _of_left_out(results, config.storms.durations_min[0])
    return results


def _over_cells(
    dit: DitModel, ratios: dict[str, Ratios], smoothing: str, chosen: str, cells: DailyDepths
) -> tuple[dict[float, FloatArray], FloatArray, int]:
    """Each duration's depths by zones over its smooth ones, and the one-day depths, both as return
    periods by cells; and how many cells are held to the 24-hour depth."""
    daily_mm = np.empty((len(dit.config.frequency.return_periods), len(cells.sites)))
    shares, capped = {d.minutes: np.empty_like(daily_mm) for d in dit.durations}, 0
    for rows, part in cells.parts():
        depths = {name: dit.depths(own.take(rows), part) for name, own in ratios.items()}
        for minutes, share in shares.items():
            both = depths["zones"].estimates[minutes], depths[smoothing].estimates[minutes]
            share[:, rows] = [a.depth_mm / b.depth_mm for a, b in zip(*both, strict=True)]
        daily_mm[:, rows] = [day.depth_mm for day in part.rain]
        capped += int(depths[chosen].capped.sum())
    return shares, daily_mm, capped


def _of_fits(results: RecorderResults, used: pd.DataFrame) -> None:
    results.warn_of("poor_fit", used["station_id"][used["rmse_percent"] > _POOR_FIT_PERCENT])
    if len(fits := used.dropna(subset="r2")):
        usual = fits[["exponent", "r2", "rmse_percent"]].median().to_dict()
        results.summary.append(message("storms.fitted", count=len(fits), **usual))


def _of_transposition(results: RecorderResults, dit: DitModel, cells: DailyDepths) -> None:
    settings = dit.config.storms
    if settings.zones is not None:
        own = dit.zones.of(dit.sites.points_m)
        unserved = ~np.isin(dit.zones.of(cells.sites.points_m), own[own >= 0])
        if unserved.all():
            raise InputError("mapping.no_zone_serves", path=settings.zones)
        if count := int(unserved.sum()):
            results.warnings.append(message("storms.no_zone", count=count, cells=len(unserved)))
    if dit.transposed[0] == "mean" and settings.transposition == "kriging":
        results.warnings.append(
            message("storms.few_recorders", count=len(dit.sites), needed=settings.min_recorders)
        )


def _of_left_out(results: RecorderResults, shortest_min: float) -> None:
    validation = results.tables["recorder_validation"]
    scores = validation[validation["chosen"].astype(bool)]
    if scores.empty:
        results.warnings.append(message("storms.one_recorder"))
        return
    rmse, within = (
        float(np.average(values, weights=scores["recorders"]))
        for values in (scores["rmse_percent"] ** 2, scores["within_limits"])
    )
    results.summary.append(message("storms.left_out", rmse=rmse**0.5, within=100 * within))
    # The two-year depth is the one that a short record tells best.
    surest = scores[scores["return_period"] == scores["return_period"].min()]
    surest = surest[surest["duration_min"] >= shortest_min]
    if len(biased := surest[surest["bias_percent"].abs() > _BIASED_PERCENT]):
        worst = biased.loc[biased["bias_percent"].abs().idxmax()]
        minutes, bias = float(worst["duration_min"]), float(worst["bias_percent"])
        results.warnings.append(message("storms.biased", minutes=minutes, bias=bias))
