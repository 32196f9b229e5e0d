"""Days, months and water years. Days and months are numbered from 1970, as NumPy does."""

import datetime
from typing import Any

import numpy as np

from isohyet.core.arrays import Periods

HOUR_S, DAY_S = 3600, 86400
_EPOCH = datetime.date(1970, 1, 1)


def day_number(date: datetime.date) -> int:
    return (date - _EPOCH).days


def month_of_day(days: Periods | int) -> Any:
    """The month in which a day falls."""
    return np.asarray(days).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def first_day(months: Periods | int) -> Any:
    """The day on which a month starts."""
    return np.asarray(months).astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def water_year(months: Periods | int, start_month: int) -> Any:
    """The calendar year in which a month's water year starts."""
    return 1970 + (months - (start_month - 1)) // 12
