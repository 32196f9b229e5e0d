"""Durations of rain, counted in observation days (``3d``) or sliding (``72h``, ``90min``)."""

import re
from collections.abc import Iterable
from itertools import pairwise
from typing import Self

from isohyet.core.errors import InputError
from isohyet.core.units import DAY_MIN

LONGEST_DAYS = 10  # of the maxima that are taken from daily records
_WIDE_GAP = 3  # a longer duration over a shorter

UNITS_MIN = {
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes", "minuto", "minutos"), 1),
    **dict.fromkeys(("h", "hr", "hs", "hour", "hours", "hora", "horas"), 60),
    **dict.fromkeys(("d", "day", "days", "dia", "día", "dias", "días"), DAY_MIN),
}


class Duration(str):
    """A length of time, and whether it slides or is counted in whole observation days.

    It is also the text of its own name, so it equals ``"1d"`` or ``"90min"``. Durations sort as
    their depths do: three observation days hold less rain than any 72 hours.

    Parameters
    ----------
    text
        A number and its unit. Whole days are observation days; everything else slides.
        ``"1.440 min"`` is refused, since it may mean a day.

    Examples
    --------
    >>> days, hours = isohyet.Duration("3 days"), isohyet.Duration("4320 min")
    >>> days, hours, days.minutes == hours.minutes, days.is_sliding, days < hours
    ('3d', '72h', True, False, True)
    """

    minutes: float
    is_sliding: bool

    def __new__(cls, text: str) -> Self:
        if isinstance(text, cls):
            return text
        # To many readers 1.440 min is a day. But a duration's own name must always read back.
        grouped = re.fullmatch(r"\s*([1-9]\d{0,2})[.,](\d{3})\s*m\w*\s*", text.lower())
        if grouped and text != cls.of_minutes(float(".".join(grouped.groups()))):
            thousands = "".join(grouped.groups())
            raise InputError("core.doubtful_minutes", text=text, thousands=thousands)
        match = re.fullmatch(r"\s*(\d{1,6}(?:\.\d+|,\d\d?)?)\s*(\w+)\s*", text.lower())
        if match is None or match[2] not in UNITS_MIN or not match[1].strip("0.,"):
            raise InputError("core.not_a_duration", text=text)
        count, unit_min = float(match[1].replace(",", ".")), UNITS_MIN[match[2]]
        if unit_min == DAY_MIN and count.is_integer():
            return cls.of_days(int(count))
        return cls.of_minutes(count * unit_min)

    @classmethod
    def of_days(cls, days: int) -> Self:
        """So many consecutive observation days."""
        return cls._named(f"{days}d", days * DAY_MIN, is_sliding=False)

    @classmethod
    def of_minutes(cls, length_min: float) -> Self:
        """A window of this length that may start at any time."""
        length_min = float(f"{length_min:g}")
        in_hours = length_min >= DAY_MIN and length_min % 60 == 0
        name = f"{length_min / 60:g}h" if in_hours else f"{length_min:g}min"
        return cls._named(name, length_min, is_sliding=True)

    @classmethod
    def _named(cls, name: str, length_min: float, *, is_sliding: bool) -> Self:
        duration = super().__new__(cls, name)
        duration.minutes, duration.is_sliding = length_min, is_sliding
        return duration

    @property
    def sliding(self) -> "Duration":
        """The window of the same length that may start at any time."""
        return Duration.of_minutes(self.minutes)

    def __lt__(self, other: str) -> bool:
        if not isinstance(other, Duration):
            return str(self) < other
        return (self.minutes, self.is_sliding) < (other.minutes, other.is_sliding)

    def __le__(self, other: str) -> bool:
        return self == other or self < other

    def __gt__(self, other: str) -> bool:
        return not self <= other

    def __ge__(self, other: str) -> bool:
        return not self < other


ONE_DAY = Duration.of_days(1)
ANY_24_HOURS = Duration.of_minutes(DAY_MIN)


def wide_gaps(mapped_min: Iterable[float], join_min: float) -> list[tuple[float, float]]:
    """Neighbouring durations between which a straight line on log-log paper misses the curve."""
    return [
        (shorter, longer)
        for shorter, longer in pairwise(sorted({*mapped_min, DAY_MIN}))
        if shorter < join_min and longer > _WIDE_GAP * shorter
    ]
