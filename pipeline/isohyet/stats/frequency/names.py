"""Which estimator applies to which distribution. The config imports this, so it stays light."""

from typing import Literal

DistributionName = Literal[
    "gumbel",
    "gev",
    "normal",
    "lognormal",
    "lognormal3",
    "gamma",
    "pearson3",
    "logpearson3",
    "exponential",
    "pareto",
    "weibull",
    "wakeby",
]
EstimatorName = Literal["lmoments", "moments", "ml", "gml", "sam"]

USUAL_RETURN_PERIODS = (2, 5, 10, 25, 50, 100)
_USUAL = ("lmoments", "moments", "ml")
ESTIMATORS: dict[str, tuple[str, ...]] = {
    "gumbel": _USUAL,
    "gev": (*_USUAL, "gml"),
    "normal": _USUAL,
    "lognormal": _USUAL,
    "lognormal3": _USUAL,
    "gamma": _USUAL,
    "pearson3": _USUAL,
    "logpearson3": (*_USUAL, "sam", "bayes"),
    "exponential": _USUAL,
    "pareto": _USUAL,
    "weibull": _USUAL,
    "wakeby": ("lmoments",),
}


HOSKING_SHAPES = ("gev", "pareto", "lognormal3")
"""The distributions whose shape has Hosking's sign."""


def shape_convention(distribution: str) -> str:
    """What the third parameter is, for printing beside it: programs disagree on its sign."""
    if distribution in HOSKING_SHAPES:
        return "Hosking: negative is a heavy tail"
    others = {"pearson3": "skewness", "logpearson3": "skewness of logs", "weibull": "exponent"}
    return others.get(distribution, "")
