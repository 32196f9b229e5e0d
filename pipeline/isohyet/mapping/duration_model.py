"""What a model of other durations must say: which fields to krige, and how they become depths."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

from isohyet.config import Config
from isohyet.core.arrays import BoolArray, FloatArray
from isohyet.core.durations import Duration
from isohyet.core.workers import Mapper, in_turn
from isohyet.mapping.covariance import Candidate, rank_candidates
from isohyet.mapping.daily_map import DailyDepths, DailyMap
from isohyet.mapping.estimates import Estimate, in_rising_order
from isohyet.mapping.interpolation import held_in_range, interpolate
from isohyet.mapping.order import in_duration_order
from isohyet.mapping.recipe import Predictions
from isohyet.stats.spatial.fields import Field, Prediction, Sites
from isohyet.stats.spatial.kriging import Model

ByDuration = dict[Duration, list[Estimate]]
"""Each duration's depths, by return period."""


@dataclass(frozen=True)
class DurationModel(ABC):
    """Durations shorter or longer than a day, built on the one-day map and on records of them.

    A model names its ``fields`` and turns their kriged values into ``rain``. The pipeline does the
    rest (``stages/durations.py``): variograms, kriging, order, rasters, cross-validation and so
    the grade. A model with nothing to krige, such as a table of ratios, has no fields.

    The records lie at ``sites`` of their own, which need not be daily gauges. In cross-validation
    the model is copied with ``dataclasses.replace``, and gets a ``daily`` map and ``available``
    sites that lack one fold. So whatever is estimated from the records must be worked out from
    those two when it is asked for (in a ``cached_property``), and never be passed in.
    """

    daily: DailyMap
    durations: tuple[Duration, ...]  # that ``rain`` must give; cross-validation adds the recorded
    sites: Sites
    maxima_mm: dict[Duration, FloatArray]  # sites by years. Each duration here is cross-validated
    available: BoolArray  # the sites that the model may learn from

    keeps_own_order: ClassVar[bool] = False
    """Whether ``rain`` is final. Otherwise it is bent into order where it would leave it."""

    @property
    def config(self) -> Config:
        return self.daily.recipe.config

    def fields(self) -> list[Field]:
        """What is to be kriged. Their ``gauges`` are rows of ``sites``."""
        return []

    def candidates(self, field: Field) -> list[Candidate]:
        """The trends and variograms that a field may have, the chosen one first."""
        return rank_candidates(field, self.config, self.daily.recipe.recall)

    def predict(
        self, field: Field, model: Model, at: DailyDepths, mapper: Mapper = in_turn
    ) -> Prediction:
        """A field at ``at.sites``. One whose drift is the daily map finds it in ``at.log_mean``."""
        recall = self.daily.recipe.recall
        kriged = interpolate(field, model, at.sites, self.config, mapper=mapper, recall=recall)
        return held_in_range(field, kriged)

    @abstractmethod
    def rain(self, predictions: Predictions, at: DailyDepths) -> ByDuration:
        """The depths of each of ``durations`` at ``at.sites``."""

    def pmp(self, predictions: Predictions, one_day: Estimate) -> dict[Duration, Estimate]:
        """The PMP of those durations that have one."""
        return {}

    def ordered_rain(self, predictions: Predictions, at: DailyDepths) -> ByDuration:
        """``rain``, never falling with duration or return period, and joined to the one-day map."""
        rain = self.rain(predictions, at)
        if self.keeps_own_order:
            return rain
        rising = {duration: in_rising_order(row) for duration, row in rain.items()}
        return in_duration_order(rising, at.rain, self.config.pmp.interval_factor)

    def ordered_pmp(
        self, predictions: Predictions, one_day: Estimate, rain: ByDuration
    ) -> dict[Duration, Estimate]:
        """``pmp``, rising with duration, and nowhere below the ordered ``rain``."""
        rows = {duration: [pmp] for duration, pmp in self.pmp(predictions, one_day).items()}
        ordered = in_duration_order(rows, [one_day], self.config.pmp.interval_factor)
        return {duration: pmp.at_least(rain[duration][-1]) for duration, (pmp,) in ordered.items()}
