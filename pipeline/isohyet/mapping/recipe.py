"""What a method must say: which fields to krige, and how they become depths."""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np

from isohyet.config import Config
from isohyet.core.arrays import BoolArray, FloatArray, IntArray
from isohyet.core.durations import ONE_DAY
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.recall import Recall, afresh
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import AtSite
from isohyet.mapping.estimates import Estimate
from isohyet.stats.spatial.fields import ELEVATION, Field, Prediction, SamplingErrors, Sites
from isohyet.stats.spatial.shared_storms import fit_storm_correlation
from isohyet.study.layers import PMP_1D, PMP_1D_ENVELOPE, Layer, rain_layer

Predictions = dict[str, Prediction]

FEWEST_FOR_A_SURFACE = 3  # gauges


def wetness_field(fields: list[Field]) -> Field:
    return next(field for field in fields if field.tells_wetness)


def pmp_gauges(fields: list[Field]) -> IntArray:
    return next(field.gauges for field in fields if field.has_pmp_gauges)


def gauge_sites(network: Network) -> Sites:
    """The gauges at the DEM's elevation, which unlike their own is comparable with a cell's."""
    dem_m = network.stations["dem_m"].to_numpy(dtype=float)
    heights = {ELEVATION: dem_m} if np.isfinite(dem_m).all() else {}
    return Sites(network.points_m, heights | network.covariates)


class Recipe(ABC):
    """A method applied to a network, or to the part of it that a fold leaves ``available``."""

    kriges_parameters: ClassVar[bool]
    """Whether the fields together describe one distribution, from which any depth follows.

    Then a gauge is sound or unsound as a whole, and the envelope is drawn after screening.
    Otherwise each field is a depth, and a map of its own.
    """

    def __init__(
        self,
        network: Network,
        at_site: AtSite,
        config: Config,
        available: BoolArray | None = None,
        recall: Recall = afresh,
    ) -> None:
        self.network, self.at_site, self.config, self.recall = network, at_site, config, recall
        self.available = (
            np.ones(len(network.stations), dtype=bool) if available is None else available
        )
        self.sites = gauge_sites(network)
        self.gauges = self._rows(at_site.has_quantiles, "mapping.too_few_quantiles")

    @abstractmethod
    def rain_fields(self) -> list[Field]:
        """The fields behind the quantile maps. One of them ``tells_wetness``."""

    @abstractmethod
    def pmp_fields(self) -> list[Field]:
        """Any more that the PMP maps need. One of all the fields ``has_pmp_gauges``."""

    @abstractmethod
    def rain(self, predictions: Predictions) -> list[Estimate]:
        """The one-day depth for each return period."""

    @abstractmethod
    def pmp(self, predictions: Predictions, kept: IntArray) -> tuple[Estimate, Estimate]:
        """The one-day PMP by the chosen factor, and by the envelope. ``kept`` passed screening."""

    def sampling_errors(
        self, rows: IntArray, variance: FloatArray, influence: FloatArray
    ) -> SamplingErrors | None:
        """A field's, if the config weighs records. ``influence`` is each year's part in a value."""
        if not self.config.kriging.weigh_records and self.config.kriging.kind != "trend_surface":
            return None
        storms = self.recall(fit_storm_correlation, self.sites.points_m[rows], influence)
        return SamplingErrors(variance, np.isfinite(influence), storms)

    def labels(self) -> dict[str, Message]:
        """What reports call each field and one-day depth, by its name in the tables."""
        rain = {
            layer.name: message("atlas_report.field_rain", years=layer.return_period)
            for layer in self.rain_layers()
        }
        pmp = (PMP_1D.name, PMP_1D_ENVELOPE.name)
        return rain | {name: message(f"atlas_report.field_{name}") for name in pmp}

    def rain_layers(self) -> list[Layer]:
        return [rain_layer(ONE_DAY, years) for years in self.config.frequency.return_periods]

    def _pmp_gauges(self) -> IntArray:
        return self._rows(self.at_site.has_pmp, "mapping.too_few_pmp")

    def _rows(self, usable: BoolArray, too_few: str) -> IntArray:
        rows = np.flatnonzero(usable & self.available)
        if len(rows) < FEWEST_FOR_A_SURFACE:
            raise InputError(too_few, count=len(rows), gauges=int(self.available.sum()))
        return rows
