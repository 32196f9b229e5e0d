"""Satellite pixels against the gauges in them, over their common years (Catalini 2018, App. A)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from isohyet.apps.satellite.product import Product, read_product
from isohyet.config import Config
from isohyet.config.frequency import PmpSettings
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.messages import Message, message
from isohyet.gauges.ingest import examine
from isohyet.gauges.maxima import water_years
from isohyet.gauges.quality.quality_control import QualityControl
from isohyet.readers.gridded import grid
from isohyet.region.build import given_boundary
from isohyet.render.results import NOT_IN_JSON, as_row
from isohyet.stats.frequency.dry_years import wet_years
from isohyet.stats.frequency.estimators import fit
from isohyet.stats.frequency.samples import count, pack
from isohyet.stats.frequency.uncertainty import normal_limits, standard_errors


@dataclass(frozen=True)
class ComparedGauge:
    station_id: str
    status: Literal["used", "excluded"]
    reason: Message | None
    pixel: str = ""
    years: int = 0


@dataclass(frozen=True)
class QuantilePair:
    """A gauge's design depth and its confidence interval, beside that of its pixel."""

    station_id: str
    years: int
    return_period: float
    gauge_mm: float
    lower_mm: float
    upper_mm: float
    pixel_mm: float
    difference_percent: float
    within_limits: bool


@dataclass(frozen=True)
class OverallDifference:
    return_period: float
    gauges: int
    median_difference_percent: float
    within_limits: float  # the share of the gauges


@dataclass(frozen=True)
class PixelComparison:
    """Both sets of quantiles; every gauge and why it is not compared; and the common maxima."""

    distribution: str
    estimator: str
    confidence: float
    overall: list[OverallDifference]
    quantiles: list[QuantilePair]
    gauges: list[ComparedGauge]
    warnings: list[Message]
    maxima: pd.DataFrame = field(metadata=NOT_IN_JSON)

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "quantiles.csv": pd.DataFrame(map(as_row, self.quantiles)),
            "annual_maxima.csv": self.maxima,
            "gauges.csv": pd.DataFrame(map(as_row, self.gauges)),
        }


def compare(config: Config, paths: Sequence[Path], column: str | None = None) -> PixelComparison:
    """The config's gauges, checked as for a study, against a product's rain at each of them."""
    expand(paths)  # a wrong path is refused before the records are read
    result = examine(config, given_boundary(config.region))
    names = [name for name in result.station_list.active if not name.startswith(grid.PREFIX)]
    if not names:
        raise InputError("satellite.no_gauge", path=config.gauges.records[0])
    product = read_product(paths, column, names, result.station_list, config.gauges)
    by_year, warnings = _pixel_maxima(product, result, config)
    labels = sorted({year for own in by_year.values() for year in own})
    pixel_mm = np.array([[by_year.get(name, {}).get(y, np.nan) for y in labels] for name in names])
    gauge_mm = np.array([[result.maxima[name].get(y, np.nan) for y in labels] for name in names])
    gauge_mm = wet_years(gauge_mm)  # as for the pixels
    lacking = np.isnan(gauge_mm + pixel_mm)
    gauge_mm[lacking] = pixel_mm[lacking] = np.nan

    common, needed = count(gauge_mm), config.frequency.min_years
    if common.max() < needed:
        facts = {
            "first": product.first,
            "last": product.last,
            "years": int(common.max()),
            "needed": needed,
        }
        raise InputError("satellite.too_short", path=product.path, **facts)
    long = common >= needed
    quantiles = _quantiles(np.array(names)[long], gauge_mm[long], pixel_mm[long], config)
    compared, listed = {pair.station_id for pair in quantiles}, []
    for row, name in enumerate(names):
        reason = None
        if (own := product.records.get(name)) is None:
            reason = product.absent
        elif not long[row]:
            reason = message("satellite.few_common", years=int(common[row]), needed=needed)
        elif name not in compared:
            reason = message("satellite.no_fit")
        pixel, years = own.pixel if own else "", int(common[row])
        listed.append(ComparedGauge(name, "excluded" if reason else "used", reason, pixel, years))
    listed += [
        ComparedGauge(name, "excluded", why) for name, why in result.station_list.excluded.items()
    ]
    if not compared:
        raise InputError("satellite.none_fits", path=product.path)
    if left := len(listed) - len(compared):
        warnings.append(message("satellite.not_compared", count=left, gauges=len(listed)))
    at_gauge, at_year = np.nonzero(~lacking)
    maxima = {"station_id": np.array(names)[at_gauge], "year": np.array(labels)[at_year]}
    return PixelComparison(
        config.frequency.distribution,
        config.frequency.estimator,
        config.frequency.confidence,
        [_overall(quantiles, years) for years in sorted(config.frequency.return_periods)],
        quantiles,
        listed,
        warnings,
        pd.DataFrame(maxima | {"gauge_mm": gauge_mm[~lacking], "pixel_mm": pixel_mm[~lacking]}),
    )


def _overall(quantiles: list[QuantilePair], return_period: float) -> OverallDifference:
    pairs = [pair for pair in quantiles if pair.return_period == return_period]
    median_percent = float(np.median([pair.difference_percent for pair in pairs]))
    within = sum(pair.within_limits for pair in pairs) / len(pairs)
    return OverallDifference(float(return_period), len(pairs), median_percent, within)


def _pixel_maxima(
    product: Product, result: QualityControl, config: Config
) -> tuple[dict[str, dict[int, float]], list[Message]]:
    """At each gauge, the product's maximum in each of the gauges' water years that it completes."""
    settings, calendar, warnings = config.gauges, result.calendar, list(product.warnings)
    if settings.day == "sliding":
        warnings.append(message("satellite.sliding_gauges", factor=PmpSettings().interval_factor))
    if not (result.merged.records["day"] or result.merged.records["month"]):
        start = settings.water_year_start or result.dated_from
        dated = [own for own in product.records.values() if own.step != "year"]
        monthly = (water_years.by_month(own.record, own.step) for own in dated)
        calendar = water_years.find_calendar(monthly, settings, start or 1)
        if start is None and dated:
            warnings.append(message("satellite.calendar_years"))
    maxima_mm = {
        name: {
            found.year: found.depth_mm
            for found in water_years.with_completeness(own.record, own.step, calendar, settings)
            if found.doubt is None and found.depth_mm > 0
        }
        for name, own in product.records.items()
    }
    return maxima_mm, warnings


def _quantiles(
    names: np.ndarray, gauge_mm: FloatArray, pixel_mm: FloatArray, config: Config
) -> list[QuantilePair]:
    settings = config.frequency
    periods = np.array(settings.return_periods, dtype=float)
    gauges, pixels = (
        fit(pack(m), settings.distribution, settings.estimator) for m in (gauge_mm, pixel_mm)
    )
    own_mm, other_mm = (f.distribution[:, None].quantile(1 - 1 / periods) for f in (gauges, pixels))
    errors_mm = standard_errors(gauges, 1 - 1 / periods)
    lower_mm, upper_mm = normal_limits(own_mm, errors_mm, settings.confidence)
    columns = {
        "station_id": names[:, None],
        "years": gauges.n[:, None],
        "return_period": periods,
        "gauge_mm": own_mm,
        "lower_mm": lower_mm.clip(min=0),
        "upper_mm": upper_mm,
        "pixel_mm": other_mm,
        "difference_percent": 100 * (other_mm / own_mm - 1),
        "within_limits": (other_mm >= lower_mm) & (other_mm <= upper_mm),
    }
    fitted = np.isfinite(upper_mm + other_mm).all(axis=1)
    table = {name: np.broadcast_to(v, own_mm.shape)[fitted].ravel() for name, v in columns.items()}
    return [QuantilePair(**row) for row in pd.DataFrame(table).to_dict("records")]
