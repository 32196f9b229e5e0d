"""Curves of areal reduction: a published one, the region's own, or the user's table."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from isohyet.core.durations import Duration
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.stats.design.areal_reduction import (
    ARR_ZONES,
    RANGES,
    published_factor,
    tabled_factor,
)
from isohyet.study.folder import StudyFiles

AREAL_TABLE = "areal_reduction"
REGION, NO_REDUCTION = "region", "none"
_OTHER_NAMES = {"fsr": "feh", "tp-29": "tp29", "témez": "temez"}


@dataclass(frozen=True)
class ArealCurve:
    """A curve of areal reduction. Get one from ``Study.areal_curve``.

    Parameters
    ----------
    name
        Of a published curve; or ``region``, ``none``, or the name of the user's file.
    table
        Factors by minutes and then by km², unless the curve is a formula.

    Examples
    --------
    >>> round(isohyet.ArealCurve("temez").factor(1000, "1d"), 3)
    0.8
    """

    name: str
    table: Mapping[float, Mapping[float, float]] | None = field(default=None, hash=False)

    def factor(self, area_km2: float, duration: str, years: float | None = None) -> float | None:
        """None outside the curve's range. Only ARR's curves need the return period."""
        minutes = Duration(duration).minutes
        area_km2 = round(area_km2, 3) or area_km2  # as it is shown
        if self.table is not None:
            return tabled_factor(self.table, area_km2, minutes)
        if self.name == NO_REDUCTION:
            return 1.0
        return published_factor(self.name, area_km2, minutes, years)

    @property
    def source(self) -> Message:
        """Where the curve comes from."""
        if self.name == "wmo" and self.table is None:
            return message("query.reduction_source")
        return message(f"areal.source_{self._kind}", name=self.name)

    @property
    def covers(self) -> Message:
        """Its range, in words."""
        if self.table is None:
            return message(f"areal.range_{self._kind}")
        return message(
            "areal.range_table",
            shortest=Duration.of_minutes(min(self.table)),
            longest=Duration.of_minutes(max(self.table)),
            largest=min(map(max, self.table.values())),
        )

    def out_of_range(self, area_km2: float, duration: Duration, years: float | None) -> Message:
        """Why there is no factor, and which published curves have one."""
        able = dict.fromkeys(
            "arr-ZONE" if name in ARR_ZONES else name
            for name in RANGES
            if published_factor(name, area_km2, duration.minutes, years)
        )
        cure = message("areal.choose" if able else "areal.bring_table", names=", ".join(able))
        facts = {"area": area_km2, "duration": duration, "covers": self.covers, "cure": cure}
        key = "areal.pmp_out_of_range" if years is None else "areal.out_of_range"
        return message(key, name=self.name, **facts)

    @property
    def _kind(self) -> str:
        if self.table is not None and self.name != REGION:
            return "table"
        return "arr" if self.name in ARR_ZONES else self.name


WMO = ArealCurve("wmo")
CurveChoice = ArealCurve | str | PathLike[str]


def areal_curve(choice: CurveChoice, files: StudyFiles | None) -> ArealCurve:
    """The curve of a name or of a file."""
    if isinstance(choice, ArealCurve):
        return choice
    name = "-".join(str(choice).lower().replace("_", " ").replace(":", " ").split())
    name = _OTHER_NAMES.get(name, name)
    if name in RANGES or name == NO_REDUCTION:
        return ArealCurve(name)
    if name == REGION:
        if files is None or (curve := region_curve(files)) is None:
            raise InputError("areal.no_region_curve")
        return curve
    if (path := Path(choice)).suffix or path.is_file():
        from isohyet.study.design_tables import read_areal_table

        return ArealCurve(path.name, read_areal_table(path))
    names = ", ".join([*RANGES, REGION, NO_REDUCTION])
    raise InputError("areal.no_curve", name=str(choice), names=names)


def region_curve(files: StudyFiles) -> ArealCurve | None:
    """The curve that the run derived from the daily gauges, if it could."""
    if AREAL_TABLE not in files.table_names:
        return None
    table: dict[float, dict[float, float]] = {}
    with files.rows(AREAL_TABLE) as rows:
        for row in rows:
            by_area = table.setdefault(Duration(row["duration"]).minutes, {})
            by_area[float(row["area_km2"])] = float(row["factor"])
    return ArealCurve(REGION, table) if table else None
