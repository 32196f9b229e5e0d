import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from tests.study.planted import growth, share_of_day

from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.study.ddf import Depth, DepthTable, ScaledDepths

PERIODS = (2, 5, 10, 25, 50, 100)


def table(shares=(), curve=growth):
    depths = [
        Depth(Duration(duration), years, *(60 * share * curve(years) * np.array([1, 0.9, 1.2])))
        for duration, share in {"1d": 1, **dict(shares)}.items()
        for years in PERIODS
    ]
    return DepthTable(depths, 1.13)


DAILY = table()
RECORDED = table({"10min": share_of_day(10), "180min": share_of_day(180)})


@given(st.floats(2, 100), st.integers(10, 1440))
def test_a_planted_gumbel_power_law_is_recovered_anywhere(years, length_min):
    depth = RECORDED.depth(years, f"{length_min}min")
    truth = 60 * growth(years) * share_of_day(length_min)
    assert (depth.depth_mm, depth.upper_mm) == pytest.approx((truth, 1.2 * truth))
    assert depth.intensity_mm_h == pytest.approx(truth * 60 / length_min)
    assert RECORDED.rarity(truth, f"{length_min}min").return_period == pytest.approx(years)


@pytest.mark.parametrize(
    "truth", [stats.genextreme(-0.2, 1, 0.3), stats.genextreme(0.1, 1, 0.3), stats.lognorm(0.45)]
)
def test_other_curves_are_met_within_one_per_cent(truth):
    """The figure in the manual. Expected values are SciPy's."""
    depths = table(curve=lambda years: truth.isf(1 / years))
    for years in np.geomspace(2, 100, 40):
        assert depths.depth(years).depth_mm == pytest.approx(60 * truth.isf(1 / years), rel=0.01)


def test_24_hours_come_from_the_factor_unless_they_are_mapped():
    assert DAILY.depth(10, "24h").depth_mm == pytest.approx(1.13 * 60 * growth(10))
    assert table({"24h": 1.05}).depth(10, "1440min").depth_mm == pytest.approx(63 * growth(10))


@pytest.mark.parametrize(
    ("depths", "years", "duration", "words"),
    [
        (DAILY, 101, "1d", "extrapolation. Add it to frequency.return_periods"),
        (DAILY, 1.5, "1d", "extrapolation"),
        (DAILY, 0, "1d", "over 1 year"),
        (DAILY, np.nan, "1d", "over 1 year"),
        (DAILY, 10, "1h", "recorders are needed"),
        (DAILY, 10, "2d", "no duration over 24h"),
        (RECORDED, 10, "5min", "Add 5 to storms.durations_min"),
        (RECORDED, 10, "24", "Give its unit"),
        (RECORDED, 10, "0min", "not a duration"),
    ],
)
def test_nothing_is_extrapolated(depths, years, duration, words):
    with pytest.raises(InputError, match=words):
        depths.depth(years, duration)


def test_the_limits_of_a_return_period_come_from_the_opposite_curves():
    assert DAILY.rarity(1.2 * 60 * growth(7)).lower_years == pytest.approx(7)
    assert DAILY.rarity(0.9 * 60 * growth(70)).upper_years == pytest.approx(70)
    assert DAILY.rarity(500).return_period == np.inf
    assert DAILY.rarity(5).return_period == -np.inf


def test_a_depth_as_shown_gives_its_return_period_back():
    for years in (2, 100):
        shown = round(DAILY.depth(years).depth_mm, 1)
        assert DAILY.rarity(shown).return_period == pytest.approx(years, rel=0.005)


def test_risk():
    # By hand: 1 - 0.99^50.
    assert DAILY.depth(100).risk(50) == pytest.approx(0.395, abs=5e-4)
    with pytest.raises(InputError, match="design life"):
        DAILY.depth(100).risk(-1)


def test_a_storm_holds_the_depth_of_its_duration_and_of_its_step():
    blocks = RECORDED.storm(25, "6h", "30min")
    assert [(block.start_min, block.end_min) for block in blocks[:2]] == [(0, 30), (30, 60)]
    day_mm = 60 * growth(25)
    assert sum(block.depth_mm for block in blocks) == pytest.approx(day_mm * share_of_day(360))
    assert blocks[5].depth_mm == pytest.approx(day_mm * share_of_day(30))
    assert len(RECORDED.storm(25, "24h")) == 144


@pytest.mark.parametrize(
    ("depths", "duration", "step", "words"),
    [
        (DAILY, "24h", None, "recorders are needed"),
        (RECORDED, "1d", None, "ask for 24h"),
        (RECORDED, "1h", "25min", "whole number of steps"),
        (RECORDED, "1h", "3h", "whole number of steps"),
        (RECORDED, "1h", "5min", "extrapolation"),
    ],
)
def test_impossible_storms_are_refused(depths, duration, step, words):
    with pytest.raises(InputError, match=words):
        depths.storm(10, duration, step)


def test_a_storm_survives_factors_that_lift_a_short_depth_over_a_longer_one():
    """Planted: 50 and 51 mm become 60 and 56.1 mm, and the storm must sum to the second."""
    mapped = [Depth(Duration(name), 10, mm, mm, mm) for name, mm in (("1h", 50), ("2h", 51))]
    table = ScaledDepths(DepthTable(mapped, 1), lambda d: [1.2 if d.minutes == 60 else 1.1] * 3)
    assert sum(block.depth_mm for block in table.storm(10, "2h")) == pytest.approx(56.1)
