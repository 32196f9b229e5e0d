"""Carrying the recorders' three fields to other places: by kriging, their mean, or zones."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.stats.idf.ratios import Ratios
from isohyet.stats.spatial.families import Family, extent_m
from isohyet.stats.spatial.fields import Field, Prediction, Sites
from isohyet.stats.spatial.kriging import Model, System
from isohyet.stats.spatial.likelihood import Likelihood
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Variogram

# A few recorders cannot show how much places differ. The standard deviations among the 22 of
# Catalini (2018, Table 4.1) then count as much as three more recorders. B's is a share of B.
USUAL_SD = (0.18, 0.12, 0.07)
_USUAL_WEIGHT = 3


@dataclass(frozen=True)
class Transposition:
    """The fields at the recorders and their variograms, which are pure nuggets for a mean."""

    fields: list[Field]
    variograms: list[Variogram]
    exponent: float

    def smooth(self, sites: Sites) -> Ratios:
        """Ordinary kriging, which under a pure nugget is the mean weighted by record length."""
        found = [system.predict(sites) for system in self._systems()]
        return self.ratios([(p.value, p.variance) for p in found])

    def smooth_left_out(self) -> Ratios:
        """At each recorder from the others, under the variograms of all."""
        found: list[Prediction] = [system.leave_one_out() for system in self._systems()]
        return self.ratios(
            [
                (p.value, np.maximum(p.variance - field.error_variance, 0))
                for p, field in zip(found, self.fields, strict=True)
            ]
        )

    def from_recorders(self, sites: Sites, rows: IntArray) -> Ratios:
        """Each site takes one recorder's values, with variance 2·γ(h) plus that recorder's own."""
        distance_m = np.linalg.norm(sites.points_m - self.sites.points_m[rows], axis=1)
        return self.ratios(
            [
                (f.values[rows], 2 * variogram.semivariance(distance_m) + f.error_variance[rows])
                for f, variogram in zip(self.fields, self.variograms, strict=True)
            ]
        )

    @property
    def sites(self) -> Sites:
        return self.fields[0].sites

    def _systems(self) -> list[System]:
        return [System(f, Model(v)) for f, v in zip(self.fields, self.variograms, strict=True)]

    def ratios(self, found: list[tuple[FloatArray, FloatArray]]) -> Ratios:
        """From each field's values and variances. Their errors are taken to correlate as the
        fields do among the recorders.
        """
        values, variances = np.array(found).swapaxes(0, 1)
        known = np.array([field.values for field in self.fields])
        centred = known - known.mean(axis=1, keepdims=True)
        scatter = centred @ centred.T + _USUAL_WEIGHT * np.diag(_usual_variances(self.fields))
        spread = np.sqrt(np.diag(scatter))
        return Ratios(values, variances, scatter / np.outer(spread, spread), self.exponent)


def by_kriging(fields: list[Field], exponent: float) -> Transposition:
    """Exponential variograms by REML; recorders are too few for distance classes or trends."""
    family = Family("exponential", extent_m(fields[0].sites.points_m))
    variograms = [Likelihood(f).maximise(family, Trend())[0].variogram for f in fields]
    return Transposition(fields, variograms, exponent)


def by_mean(fields: list[Field], exponent: float) -> Transposition:
    """No spatial structure: places differ at random, by what sampling errors do not explain."""
    variograms = []
    for field, usual in zip(fields, _usual_variances(fields), strict=True):
        freedom = len(field) - 1
        beyond = len(field) * field.values.var() - freedom * field.error_variance.mean()
        nugget = (max(beyond, 0) + _USUAL_WEIGHT * usual) / (freedom + _USUAL_WEIGHT)
        variograms.append(Variogram(float(nugget)))
    return Transposition(fields, variograms, exponent)


def serving(
    recorders_m: FloatArray, recorder_zones: IntArray, points_m: FloatArray, zones: IntArray
) -> IntArray:
    """For each point the nearest recorder in its zone or, if that has none, the nearest of all."""
    rows: IntArray = KDTree(recorders_m).query(points_m)[1]
    for zone in np.unique(recorder_zones[recorder_zones >= 0]):
        own, inside = np.flatnonzero(recorder_zones == zone), zones == zone
        rows[inside] = own[KDTree(recorders_m[own]).query(points_m[inside])[1]]
    return rows


def serving_left_out(recorders_m: FloatArray, zones: IntArray) -> IntArray:
    """The recorder that would serve each recorder's place without it."""
    distance_m = cdist(recorders_m, recorders_m)
    distance_m += (distance_m.max() + 1) * ((zones[:, None] != zones) | (zones < 0))
    np.fill_diagonal(distance_m, np.inf)
    return np.asarray(distance_m.argmin(axis=1))


def _usual_variances(fields: list[Field]) -> FloatArray:
    return np.asarray((np.array(USUAL_SD) * [1, fields[1].values.mean(), 1]) ** 2)
