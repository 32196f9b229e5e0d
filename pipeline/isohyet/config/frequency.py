"""Settings of the analysis at each gauge."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from isohyet.config.section import OneOrMore, Section, in_order
from isohyet.core.durations import LONGEST_DAYS, Duration
from isohyet.core.errors import InputError
from isohyet.stats.frequency.names import (
    ESTIMATORS,
    USUAL_RETURN_PERIODS,
    DistributionName,
    EstimatorName,
)


class FrequencySettings(Section):
    """Tests and fits at each gauge."""

    return_periods: OneOrMore[Annotated[float, Field(gt=1, le=100_000)]] = Field(
        default=USUAL_RETURN_PERIODS, min_length=1
    )
    """Years, each above 1."""
    durations_days: OneOrMore[Annotated[int, Field(ge=1, le=LONGEST_DAYS)]] = (1,)
    """Numbers of consecutive days to map, up to 10. One day is always mapped."""
    distribution: DistributionName = "gev"
    """The distribution that is mapped."""
    regional_tail: bool = True
    """Under `lmoments`, fit the far tail of the generalised extreme value (GEV) distribution to the
    network's mean L-kurtosis. `false` maps a pure GEV."""
    estimator: EstimatorName = "lmoments"
    """How it is fitted at each gauge: `gml` is for the GEV only, `sam` for log-Pearson III."""
    min_years: int = Field(default=8, ge=5)
    """Shortest record that gives quantiles."""
    outliers: Literal["remove", "flag"] = "flag"
    """What is done with Grubbs-Beck outliers. The probable maximum precipitation (PMP) always keeps
    them."""
    failed_tests: Literal["remove", "flag"] = "flag"
    """What is done with a gauge that fails a test of independence, homogeneity or trend."""
    marginal_level: float = Field(default=0.05, gt=0, lt=1)
    """A test with a smaller p-value is marginal."""
    failure_level: float = Field(default=0.01, gt=0, lt=1)
    """A test with a smaller p-value fails."""
    confidence: float = Field(default=0.95, ge=0.5, lt=1)
    """Level of the confidence intervals at each gauge. Those of the maps are always 90 %."""

    _in_order = field_validator("return_periods")(in_order)

    @field_validator("durations_days")
    @classmethod
    def _with_one_day(cls, days: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted({1, *days}))

    @property
    def durations(self) -> tuple[Duration, ...]:
        """The durations of ``durations_days``, shortest first."""
        return tuple(map(Duration.of_days, self.durations_days))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.estimator not in ESTIMATORS[self.distribution]:
            choices = ", ".join(name for name in ESTIMATORS[self.distribution] if name != "bayes")
            fit = {"estimator": self.estimator, "distribution": self.distribution}
            raise InputError("config.estimator", choices=choices, **fit)
        if self.failure_level > self.marginal_level:
            raise InputError("config.levels")
        return self


class PmpSettings(Section):
    """Probable maximum precipitation."""

    min_years: int = Field(default=10, ge=5)
    """Shortest record that gives a PMP."""
    interval_factor: float = Field(default=1.13, ge=1, le=1.5)
    """Ratio of the depth in any 24 hours to the depth in one observation day. Several days get a
    smaller factor from it. It is 1 where `gauges.day` is `sliding`."""
    factor: Literal["synthetic", "wmo"] | float = "synthetic"
    """Standard deviations from the mean to the PMP: `synthetic` grows with Cv, `wmo` falls with
    the mean, and a number such as 15 holds everywhere. The regional envelope is always mapped
    beside it."""
    envelope: Literal["rising", "thesis"] = "rising"
    """`thesis` draws the regional envelope through two gauges, however steeply. `rising` lets it
    fall no faster than WMO's curve, so that a wetter climate never gets a lower PMP."""
    synthetic_coefficient: float = Field(default=5.23, gt=0, le=50)
    """The a of the synthetic factor, a·exp(b·Cv)."""
    synthetic_exponent: float = Field(default=1.96, ge=0, le=5)
    """The b of the synthetic factor."""
    experiment: Literal["lognormal", "gamma", "gumbel"] | None = None
    """Derive a and b again, from simulated series of this distribution."""
    experiment_series: int = Field(default=1000, ge=100, le=100_000)
    """Series simulated for each Cv."""
    experiment_years: int = Field(default=10_000, ge=100, le=1_000_000)
    """Length of each simulated series."""
    experiment_percentile: float = Field(default=99, ge=50, lt=100)
    """The percentile of their largest standardised values that the curve follows."""

    @field_validator("factor", mode="before")
    @classmethod
    def _known_factor(cls, factor: object) -> object:
        if factor in ("synthetic", "wmo") or (
            isinstance(factor, int | float) and 1 < factor <= 100
        ):
            return factor
        raise InputError("config.pmp_factor")

    @model_validator(mode="after")
    def _experiment_is_used(self) -> Self:
        if self.experiment and self.factor != "synthetic":
            raise InputError("config.experiment")
        return self
