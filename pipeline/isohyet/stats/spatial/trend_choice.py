"""Choosing a field's trend by how well it predicts blocks of gauges that are left out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.stats.spatial.fields import Field, log_name
from isohyet.stats.spatial.kriging import gauge_factor
from isohyet.stats.spatial.tiles import split
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Variogram

_BLOCKS = 25
_MOST_GAUGES = 1500  # a larger network is thinned, which changes little at the size of a block
_UNTESTABLE = 1e5  # times the variance of a miss: the other blocks tell nothing of a new term


@dataclass(frozen=True)
class TrendTrial:
    """How one trend did."""

    trend: Trend
    deviance: float  # −2 · log likelihood, less a constant
    misses: FloatArray  # of each gauge, predicted without its block
    variances: FloatArray  # that the model expects of those misses

    @property
    def block_rmse(self) -> float:
        return float(np.sqrt(np.mean(self.misses**2)))


class BlockTest:
    """Leave-block-out kriging of one field under one variogram, for any number of trends."""

    def __init__(self, field: Field, variogram: Variogram) -> None:
        self.field = field = field.take(slice(None, None, -(-len(field) // _MOST_GAUGES)))
        self.blocks = [tile.members for tile in split(field.sites.points_m, _BLOCKS)]
        self._factor = gauge_factor(field, variogram)
        inverse = self._factor.inverse()
        self._inverses = [inverse[np.ix_(rows, rows)] for rows in self.blocks]

    def trial(self, trend: Trend) -> TrendTrial:
        """With a = P·z, a block B is missed by P_BB⁻¹·a_B, with covariance P_BB⁻¹ (Dubrule 1983).

        The trend's coefficients are thereby estimated again without each block.
        """
        field, factor = self.field, self._factor
        basis = np.linalg.qr(factor.whiten(trend.design(field.sites, field.sites)))[0]
        white = factor.whiten(field.values)
        white -= basis @ (basis.T @ white)
        weights, drift = factor.weigh(white), factor.weigh(basis)
        misses, variances = np.empty((2, len(field)))
        for rows, inverse in zip(self.blocks, self._inverses, strict=True):
            # A term that varies in this block alone would leave the matrix singular.
            covariance = np.linalg.inv((1 + 1e-9) * inverse - drift[rows] @ drift[rows].T)
            misses[rows], variances[rows] = covariance @ weights[rows], np.diag(covariance)
        return TrendTrial(trend, float(white @ white), misses, variances)

    def gain(self, trial: TrendTrial, over: TrendTrial) -> float:
        """The fall in the standardised squared misses; 0 unless two tests both confirm it.

        It must exceed its standard error among the blocks, and the likelihood must pay for the new
        terms. Either test alone lets in a useless term too often. A higher order pays Akaike's
        price. A covariate pays Schwarz's, since any number of them may be offered.
        """
        if (trial.variances > _UNTESTABLE * over.variances).any():
            return 0
        falls = (over.misses**2 - trial.misses**2) / over.variances
        by_block = np.array([falls[rows].sum() for rows in self.blocks])
        is_clear = by_block.sum() > np.sqrt(len(by_block) * by_block.var(ddof=1))
        each = 2 if trial.trend.order > over.trend.order else np.log(len(self.field))
        price = each * (trial.trend.terms - over.trend.terms)
        return float(by_block.sum()) if is_clear and over.deviance - trial.deviance > price else 0


def choose_trend(
    field: Field,
    variogram: Variogram,
    simplest: Trend,
    orders: Sequence[int],
    covariates: Sequence[str],
) -> list[TrendTrial]:
    """Every trend tried, the chosen one first; none if there is nothing to choose.

    From the simplest trend, each step adds the covariate or the higher order that gains most.
    ``variogram`` is the simplest trend's own, so a doubt goes against the new term.
    Rain works by ratios, so a covariate that has a logarithm waits until nothing else gains.
    """

    def steps(trend: Trend, among: Field) -> list[Trend]:
        higher = [replace(trend, order=order) for order in orders if order > trend.order]
        unused = [name for name in covariates if name not in trend.covariates]
        fuller = [replace(trend, covariates=(*trend.covariates, name)) for name in unused]
        return [step for step in higher + fuller if step.is_well_founded(among.sites)]

    if not steps(simplest, field):
        return []
    test = BlockTest(field, variogram)
    tried = [best := test.trial(simplest)]
    while trials := [test.trial(trend) for trend in steps(best.trend, test.field)]:
        tried += trials
        gains = np.array([test.gain(trial, best) for trial in trials])
        if not gains.any():
            break
        waiting = {name for name in covariates if log_name(name) in covariates}
        added = [set(trial.trend.covariates) - set(best.trend.covariates) for trial in trials]
        first = gains * [not names & waiting for names in added]
        best = trials[int(np.argmax(first if first.any() else gains))]
    return [best, *{t.trend: t for t in tried if t.trend != best.trend}.values()]
