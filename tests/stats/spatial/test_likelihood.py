"""REML and the model options, against planted truths and SciPy's general optimiser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.spatial.distance import cdist, pdist

from isohyet.stats.spatial.experimental import experimental_variogram
from isohyet.stats.spatial.families import Family, extent_m
from isohyet.stats.spatial.fields import Field, SamplingErrors, Sites
from isohyet.stats.spatial.least_squares import fit_least_squares
from isohyet.stats.spatial.likelihood import Likelihood
from isohyet.stats.spatial.trend import Trend
from isohyet.stats.spatial.variogram import Structure, Variogram

SIDE_M = 600e3
TRUTH = Variogram(1, (Structure("exponential", 4, 40e3),))


def planted(variogram, count, seed, noise=None):
    generator = np.random.default_rng(seed)
    points_m = generator.uniform(0, SIDE_M, (count, 2))
    own = variogram.nugget + (np.zeros(count) if noise is None else noise)
    covariance = variogram.covariance(points_m, points_m) + np.diag(own)
    values = 50 + np.linalg.cholesky(covariance) @ generator.normal(size=count)
    errors = None if noise is None else SamplingErrors(noise)
    return Field("z", np.arange(count), Sites(points_m), values, errors)


def test_reml_finds_the_optimum_of_the_textbook_formula():
    noise = np.linspace(0.2, 2, 150)
    field = planted(TRUTH, 150, 0, noise)
    distance_m = cdist(field.sites.points_m, field.sites.points_m)
    design = np.column_stack([np.ones(150), field.sites.points_m / SIDE_M])

    def deviance(logs):
        nugget, sill, range_m = np.exp(logs)
        covariance = sill * np.exp(-distance_m / range_m) + np.diag(nugget + noise)
        inverse = np.linalg.inv(covariance)
        information = design.T @ inverse @ design
        rest = field.values - design @ np.linalg.solve(
            information, design.T @ inverse @ field.values
        )
        determinants = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(information)[1]
        return determinants + rest @ inverse @ rest

    best = minimize(deviance, np.log([1, 4, 40e3]), method="Nelder-Mead")
    found = Likelihood(field).maximise(Family("exponential", 1.4 * SIDE_M), Trend(1))[0].variogram
    (term,) = found.structures
    assert deviance(np.log([found.nugget, term.sill, term.range_m])) < best.fun + 0.05


def test_blocks_recover_the_variogram_and_leave_sampling_noise_out_of_the_nugget():
    family, lags_m = Family("exponential", 1.4 * SIDE_M), np.array([10e3, 40e3, 120e3])
    curves = [
        Likelihood(planted(TRUTH, 700, seed, np.full(700, 2.0)))
        .maximise(family, Trend())[0]
        .variogram.semivariance(lags_m)
        for seed in range(4)
    ]
    assert_allclose(np.mean(curves, axis=0), TRUTH.semivariance(lags_m), rtol=0.15)


@pytest.mark.parametrize("fit", ["reml", "least_squares"])
def test_anisotropy_is_recovered(fit):
    truth = Variogram(0.2, (Structure("exponential", 4, 90e3),), azimuth_deg=60, range_ratio=0.25)
    field, family = planted(truth, 600, 1), Family("exponential", 1.4 * SIDE_M, None)
    if fit == "reml":
        found = Likelihood(field).maximise(family, Trend())[0].variogram
    else:
        edges_m = np.arange(1, 11) * 12e3
        bins = experimental_variogram(field.sites.points_m, field.values, edges_m, directional=True)
        found = fit_least_squares(bins, family)
    assert found.azimuth_deg == pytest.approx(60, abs=12)
    assert found.range_ratio == pytest.approx(0.25, abs=0.15)


def test_the_steepest_power_model_stays_valid_at_the_strongest_anisotropy():
    points_m = planted(TRUTH, 60, 0).sites.points_m
    variogram = Family("power", extent_m(points_m), (30, 0.1)).build(np.array([0, 1.0]), [1.9])
    covariance = variogram.covariance(points_m, points_m) + variogram.nugget * np.eye(60)
    assert np.linalg.eigvalsh(covariance).min() > 0


@pytest.mark.parametrize(
    ("name", "terms"),
    [
        ("power", (Structure("power", 9, SIDE_M, 1.3),)),
        ("nested_spherical", (Structure("spherical", 2, 30e3), Structure("spherical", 3, 200e3))),
    ],
)
def test_power_and_nested_models_are_recovered_from_their_own_curves(name, terms):
    truth, field = Variogram(0.5, terms), planted(TRUTH, 200, 2)
    bins = experimental_variogram(field.sites.points_m, field.values, np.arange(1, 26) * 10e3)
    bins.semivariance[:] = truth.semivariance(bins.distance_m)
    found = fit_least_squares(bins, Family(name, SIDE_M))
    assert_allclose(found.semivariance(bins.distance_m), bins.semivariance, rtol=1e-3)


@pytest.mark.parametrize(
    ("estimator", "formula"),
    [
        # Cressie and Hawkins (1980), with Cressie's (1993) last term; Dowd (1984).
        (
            "cressie",
            lambda d: np.mean(d**0.5) ** 4 / (0.457 + 0.494 / d.size + 0.045 / d.size**2) / 2,
        ),
        ("dowd", lambda d: 2.198 * np.median(d) ** 2 / 2),
    ],
)
def test_robust_estimators_follow_their_formulas_and_resist_wild_gauges(estimator, formula):
    field, edges_m = planted(Variogram(4), 400, 3), np.array([60e3, 120e3])
    field.values[:3] += 40
    points_m = field.sites.points_m
    differences = pdist(field.values[:, None])[pdist(points_m) < 60e3]
    robust = experimental_variogram(points_m, field.values, edges_m, estimator).semivariance[0]
    assert robust == pytest.approx(formula(differences))
    assert robust < experimental_variogram(points_m, field.values, edges_m).semivariance[0] / 2
