"""The thesis's recipe: each gauge's own depths, kriged one by one (Catalini 2018, chapter 3)."""

import numpy as np

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.messages import Message, message
from isohyet.mapping.estimates import Estimate, from_depths, from_logs
from isohyet.mapping.recipe import Predictions, Recipe
from isohyet.stats.frequency.dry_years import wet_years
from isohyet.stats.frequency.samples import count
from isohyet.stats.spatial.fields import Field
from isohyet.study.layers import PMP_1D, PMP_1D_ENVELOPE, Layer

# A PMP is mostly a multiple of the sample's standard deviation, whose relative error in n years
# of a Gumbel climate is √((kurtosis − 1)/4n) = 1.05/√n.
_PMP_RELATIVE_ERROR = 1.05


class CataliniRecipe(Recipe):
    kriges_parameters = False

    def rain_fields(self) -> list[Field]:
        at_site = self.at_site
        return [
            self._field(layer, self.gauges, depth_mm, sd_mm)
            for layer, depth_mm, sd_mm in zip(
                self.rain_layers(), at_site.quantiles_mm.T, at_site.quantile_sd_mm.T, strict=True
            )
        ]

    def pmp_fields(self) -> list[Field]:
        rows = self._pmp_gauges()
        relative = _PMP_RELATIVE_ERROR / np.sqrt(count(wet_years(self.network.maxima_mm)))
        depths_mm = {PMP_1D: self.at_site.pmp_mm, PMP_1D_ENVELOPE: self.at_site.pmp_envelope_mm}
        return [
            self._field(layer, rows, depth_mm, relative * depth_mm)
            for layer, depth_mm in depths_mm.items()
        ]

    def rain(self, predictions: Predictions) -> list[Estimate]:
        return [self._estimate(layer.name, predictions) for layer in self.rain_layers()]

    def pmp(self, predictions: Predictions, kept: IntArray) -> tuple[Estimate, Estimate]:
        chosen, envelope = PMP_1D.name, PMP_1D_ENVELOPE.name
        return self._estimate(chosen, predictions), self._estimate(envelope, predictions)

    def labels(self) -> dict[str, Message]:
        depths = super().labels()
        return depths | {
            f"log_{name}": message("atlas_report.field_log", field=label)
            for name, label in depths.items()
        }

    def _field(
        self, layer: Layer, rows: IntArray, depth_mm: FloatArray, sd_mm: FloatArray
    ) -> Field:
        name, values, sd = layer.name, depth_mm[rows], sd_mm[rows]
        if self.config.kriging.lognormal:
            name, values, sd = f"log_{name}", np.log(values), sd / values
        # A depth is mostly the mean and a multiple of the spread, so a year counts by its size.
        errors = self.sampling_errors(rows, sd**2, self.network.maxima_mm[rows])
        sites, in_logs = self.sites.take(rows), self.config.kriging.lognormal
        return Field(
            name,
            rows,
            sites,
            values,
            errors,
            one_storm_can_raise=True,
            is_depth=not in_logs,
            is_log=in_logs,
            return_period=layer.return_period,
            tells_wetness=layer.return_period == self._first_wet_period(),
            has_pmp_gauges=layer == PMP_1D_ENVELOPE,
        )

    def _first_wet_period(self) -> float:
        """The shortest return period that falls among dry years at no gauge; else the longest."""
        periods, share = self.config.frequency.return_periods, self.at_site.dry_share[self.gauges]
        return min((t for t in periods if 1 - 1 / t > share.max(initial=0)), default=max(periods))

    def _estimate(self, name: str, predictions: Predictions) -> Estimate:
        if not self.config.kriging.lognormal:
            return from_depths(predictions[name].value, predictions[name].variance)
        # The unbiased back-transform, exp(ŷ + σ²/2 − m) (Cressie 1993, §3.2.2).
        logs = predictions[f"log_{name}"]
        median = from_logs(logs.value, logs.variance)
        depth_mm = np.exp(logs.value + logs.variance / 2 - logs.multiplier)
        depth_mm = np.clip(depth_mm, median.lower_mm, median.upper_mm)
        return Estimate(
            depth_mm, depth_mm * np.sqrt(logs.variance), median.lower_mm, median.upper_mm
        )
