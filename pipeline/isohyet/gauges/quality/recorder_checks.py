"""Which of the recorders' annual maxima can be believed. A fault takes its whole year."""

from collections import Counter
from collections.abc import Iterable

import numpy as np
import pandas as pd

from isohyet.config.gauges import Choice
from isohyet.core.arrays import FloatArray
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.core.units import DAY_MIN
from isohyet.gauges.quality.choices import by_user
from isohyet.gauges.recorders import SHORTEST_MIN
from isohyet.readers.subdaily.ordering import world_record_mm

# A log maximum this many standard deviations from its recorder's median is no rain. The least
# deviation keeps a few steady records from condemning a real storm: e^1.5 is 4.5 times.
_FAR_SD, _LEAST_SD = 5, 0.3
_FAULTY_SHARE = 0.2  # of its years, beyond which a recorder's other years are not trusted either
_FALL_SHARE = 0.1  # more than rounding or fixed clock intervals explain
_SD_PER_MAD = 1.4826  # of a normal distribution
_RAISED = 1.5  # times the usual maximum: a duration that shares in a storm
_OTHER_UNIT = 4  # times the usual maximum, at every duration of a year
# Rain does not hold one rate for hours, as a jammed bucket or an evenly spread total does.
_STEADY_FROM_MIN = 60
_STEADY_SHARES = {2: 0.97, 4: 0.8}  # of the intensity, left when the duration grows so many times
_ONE_READING_MIN, _LEAST_GROWTH = 15, 1.02
_UNLIKE_DAILY = 2.5  # times the daily gauges' usual maximum, or as many times less
_SAME_MM, _SAME_SHARE, _FEWEST_SHARED_YEARS = 0.15, 0.8, 5
_YEAR = ["station_id", "year"]

YearFaults = dict[tuple[str, int], Message]


def check_maxima(
    maxima: pd.DataFrame, keep: Iterable[Choice], exclude: Iterable[Choice]
) -> tuple[pd.DataFrame, dict[str, Message]]:
    """The years with a maximum under a day, and the recorders not to be trusted.

    A row with a ``reason`` is not to be used. One with a ``flag`` was questioned, and stays.
    """
    short = (maxima["duration_min"] < DAY_MIN).groupby([maxima[c] for c in _YEAR]).transform("any")
    table = _once_each(maxima[short.astype(bool)])
    chosen = {(c.station_id, c.year): by_user("excluded_by_user", c) for c in exclude if c.year}
    _mark(table, chosen)
    candidates = table[table["reason"].isna()]
    limit_mm = world_record_mm(60 * candidates["duration_min"].to_numpy())
    impossible = _faults(candidates[candidates["depth_mm"] > limit_mm], "impossible")
    _mark(table, impossible | _faults(candidates[candidates["depth_mm"] <= 0], "impossible"))
    _mark(table, _falling(_open(table)))

    kept = {(choice.station_id, choice.year) for choice in keep}
    storms, faults = _extremes(_open(table))
    extremes = {
        year: reason
        for year, reason in faults.items()
        if year not in kept and (year[0], None) not in kept
    }
    _mark(table, extremes)
    flags = [storms.get(year) for year in zip(table["station_id"], table["year"], strict=True)]
    table["flag"] = pd.Series(flags, index=table.index, dtype=object)
    years = candidates.groupby("station_id")["year"].nunique()
    faulty = Counter(station_id for station_id, _ in impossible | extremes)
    return table, {
        station_id: message("storms.faulty", count=count, years=int(years[station_id]))
        for station_id, count in faulty.most_common()
        if count > max(_FAULTY_SHARE * years[station_id], 2)
    }


def _open(table: pd.DataFrame) -> pd.DataFrame:
    """The shortest durations are mostly the bucket's size, and condemn no year."""
    return table[table["reason"].isna() & (table["duration_min"] >= SHORTEST_MIN)]


def _mark(table: pd.DataFrame, faults: YearFaults) -> None:
    rows = zip(table["station_id"], table["year"], table["reason"], strict=True)
    reasons = [reason or faults.get((name, year)) for name, year, reason in rows]
    table["reason"] = pd.Series(reasons, index=table.index, dtype=object)


def _once_each(maxima: pd.DataFrame) -> pd.DataFrame:
    """Of two different values for one year and duration the larger stays, as for daily rain."""
    key = [*_YEAR, "duration_min"]
    table = maxima.assign(doubted=maxima["reason"].notna()).drop_duplicates(
        [*key, "depth_mm", "doubted"]
    )
    table = table.sort_values([*key, "doubted", "depth_mm"], ascending=[True] * 4 + [False])
    largest = table.groupby(key)["depth_mm"].transform("first")
    again = table.duplicated(key) & ~table.pop("doubted")
    table.loc[again, "reason"] = pd.Series(
        [message("ingest.conflict", kept=kept) for kept in largest[again]],
        index=table.index[again],
        dtype=object,
    )
    return table.reset_index(drop=True)


def _faults(rows: pd.DataFrame, key: str) -> YearFaults:
    return {
        (row["station_id"], row["year"]): message(f"storms.{key}", **row)
        for row in rows.drop(columns="reason").to_dict("records")
    }


def _falling(table: pd.DataFrame) -> YearFaults:
    """A day read at a fixed hour may hold less than 12 hours did, so days are not compared."""
    table = table[table["duration_min"] < DAY_MIN]
    table = table.assign(shorter_mm=table.groupby(_YEAR)["depth_mm"].cummax())
    faults = _faults(table[table["depth_mm"] < (1 - _FALL_SHARE) * table["shorter_mm"]], "falls")
    if len(faults) > max(table.groupby(_YEAR).ngroups / 2, 2):
        (station_id, year), reason = next(iter(faults.items()))
        raise InputError("gauges.falling_maxima", gauge=station_id, year=year, reason=reason)
    return faults


def _extremes(table: pd.DataFrame) -> tuple[YearFaults, YearFaults]:
    """The years far from their recorder's usual: those that hold a storm, and the others."""
    usual_mm = table.groupby(["station_id", "duration_min"])["depth_mm"].transform("median")
    table = table.assign(ratio=table["depth_mm"] / usual_mm)
    gaps = np.log(table["ratio"]).abs()
    sd = (_SD_PER_MAD * gaps.groupby(table["duration_min"]).transform("median")).clip(
        lower=_LEAST_SD
    )
    table = table.assign(far=gaps > _FAR_SD * sd)
    doubted = table[table.groupby(_YEAR)["far"].transform("any").astype(bool)]
    real = [row for _, year in doubted.groupby(_YEAR) if _is_storm(year) for row in year.index]
    far = table[table["far"]].sort_values("ratio", kind="stable")
    is_real = far.index.isin(real)
    return _faults(far[is_real], "cloudburst"), _faults(far[~is_real], "extreme")


def _is_storm(year: pd.DataFrame) -> bool:
    """Whether a year's extreme maxima are coherent across its durations, as a storm's are."""
    length_min, depth_mm, ratio = year[["duration_min", "depth_mm", "ratio"]].to_numpy(float).T
    far, raised = year["far"].to_numpy(), ratio >= _RAISED
    beside_raised = np.r_[False, raised[:-1]] | np.r_[raised[1:], False]
    if not (raised & beside_raised)[far].all() or ratio.min() > _OTHER_UNIT:
        return False
    if far[0] and length_min[0] <= _ONE_READING_MIN and depth_mm[1] < _LEAST_GROWTH * depth_mm[0]:
        return False  # it all came in one reading
    # Rows are the shorter duration of each pair, and columns the longer.
    times, growth = length_min / length_min[:, None], depth_mm / depth_mm[:, None]
    steady = np.any([(times >= n) & (growth >= s * times) for n, s in _STEADY_SHARES.items()], 0)
    steady &= length_min[:, None] >= _STEADY_FROM_MIN
    # A long window is covered by so many short ones, none of which exceeds its own maximum.
    jumps = (times > 1) & (growth > (1 + _FALL_SHARE) * np.ceil(times))
    return not (steady | jumps)[:, raised].any()


def unlike_daily(maxima_24h_mm: FloatArray, daily_mm: float) -> Message | None:
    """Why a recorder disagrees with the usual maximum of the daily gauges around it, if it does."""
    usual_mm = float(np.nanmedian(maxima_24h_mm))
    if 1 / _UNLIKE_DAILY <= usual_mm / daily_mm <= _UNLIKE_DAILY:
        return None
    return message("storms.unlike_daily", depth=usual_mm, daily=daily_mm)


def repeated_as_daily(maxima: pd.DataFrame, daily: pd.DataFrame) -> list[str]:
    """The recorders whose 24-hour maxima are also a gauge's annual maxima, year after year.

    Both tables have ``station_id``, ``year`` and ``depth_mm``. The gauge may have any name.
    """
    by_year = daily.pivot(index="year", columns="station_id", values="depth_mm")
    found = []
    for station_id, own in maxima[maxima["duration_min"] == DAY_MIN].groupby("station_id"):
        gaps_mm = np.abs(by_year.reindex(own["year"]).to_numpy() - own[["depth_mm"]].to_numpy())
        shared, same = np.isfinite(gaps_mm).sum(axis=0), (gaps_mm <= _SAME_MM).sum(axis=0)
        if ((shared >= _FEWEST_SHARED_YEARS) & (same >= _SAME_SHARE * shared)).any():
            found.append(str(station_id))
    return found
