"""The gauges, years and days that the user keeps or excludes, and the log of all findings."""

import datetime
import difflib
from dataclasses import dataclass, field, replace

import numpy as np

from isohyet.config.gauges import Choice, QualitySettings
from isohyet.core.calendar import day_number, month_of_day, water_year
from isohyet.core.errors import InputError
from isohyet.core.messages import Message, message
from isohyet.gauges.maxima.merging import SAME_DEPTH_MM, GaugeRecords
from isohyet.gauges.maxima.water_years import Summaries
from isohyet.gauges.stations.station_list import StationList, loose
from isohyet.readers.series import QualityFlag, Step


def require_gauges(quality: QualitySettings, station_list: StationList) -> None:
    """Refuse a choice that names no gauge: a misspelt one would leave a bad gauge in."""
    for setting in ("keep", "exclude"):
        for choice in getattr(quality, setting):
            if (name := choice.station_id) not in station_list.stations:
                near = _nearest(name, station_list)
                raise InputError("gauges.unknown_choice", setting=setting, gauge=name, nearest=near)
    kept = {(choice.station_id, choice.year, choice.date) for choice in quality.keep}
    for choice in quality.exclude:
        if (choice.station_id, choice.year, choice.date) in kept:
            raise InputError("gauges.kept_and_excluded", choice=choice.label)


def _nearest(name: str, station_list: StationList) -> str:
    """The gauge that differs only in case or leading zeros, else the one spelt most alike."""
    for known in station_list.stations:
        if loose(known) == loose(name):
            return known
    name = station_list.renamed.get(name, name)
    return "".join(difflib.get_close_matches(name, station_list.stations, n=1, cutoff=0))


def require_years(quality: QualitySettings, records: GaugeRecords) -> None:
    """Refuse a date among annual maxima whose water year is unknown: it could hit either year."""
    for choice in (*quality.keep, *quality.exclude):
        name = choice.station_id
        if choice.date and name in records["year"] and name not in records["day"]:
            raise InputError("gauges.date_among_years", date=choice.date, gauge=name)


def by_user(key: str, choice: Choice, **values: object) -> Message:
    return message(f"ingest.{key}", note=f" ({choice.note})" if choice.note else "", **values)


@dataclass
class QualityLog:
    """Sets values aside, unless the user keeps them, and remembers either."""

    records: GaugeRecords
    quality: QualitySettings
    start_month: int
    monthly: Summaries  # of the records as they now are
    dropped: list[QualityFlag] = field(default_factory=list)
    kept: list[QualityFlag] = field(default_factory=list)  # questioned, and left in
    used: set[Choice] = field(default_factory=set)

    def set_aside(self, findings: list[QualityFlag]) -> None:
        for finding in findings:
            assert finding.period is not None
            record = self.records[finding.step].get(finding.station_id)
            if record is None:
                continue
            start = finding.period - record.first
            values = record.depth_mm[start : start + finding.length]
            if start < 0 or np.isnan(values).all():
                continue  # an earlier check took it
            if finding.depth_mm < np.nanmax(values) - SAME_DEPTH_MM:
                continue  # a doubt about a repeat of this date, which has already given way
            if not self.overruled(finding):
                values[:] = np.nan
                self._note_dropped(finding)

    def _note_dropped(self, finding: QualityFlag) -> None:
        self.dropped.append(finding)
        self.monthly.pop((finding.station_id, finding.step), None)

    def overruled(self, finding: QualityFlag) -> bool:
        """Whether the user keeps this value; if so it is listed as kept."""
        choice = next((c for c in self.quality.keep if self._covers(c, finding)), None)
        if choice is None or finding.depth_mm < 0:
            return False
        self.used.add(choice)
        reason = by_user("kept_by_user", choice, doubt=finding.reason)
        self.kept.append(replace(finding, reason=reason))
        return True

    def spares(self, station_id: str, doubt: Message) -> bool:
        """Whether the user keeps a whole gauge; if so it is listed as kept."""
        for choice in self.quality.keep:
            if choice.whole_gauge and choice.station_id == station_id:
                reason = by_user("kept_by_user", choice, doubt=doubt)
                self.kept.append(QualityFlag(station_id, "year", None, np.nan, reason))
                return True
        return False

    def exclude_days(self) -> None:
        """Take out the single days that the user excludes."""
        for choice in self.quality.exclude:
            if choice.date is None:
                continue
            name = choice.station_id
            for step, records in self.records.items():
                record, period = records.get(name), self._period(choice.date, step)
                if record and np.isfinite(value := record.window(period, 1)[0]):
                    record.depth_mm[period - record.first] = np.nan
                    reason = by_user("excluded_by_user", choice)
                    self._note_dropped(QualityFlag(name, step, period, float(value), reason))
                    self.used.add(choice)

    def year_of(self, finding: QualityFlag) -> int:
        """The water year of a finding."""
        assert finding.period is not None
        if finding.step == "year":
            return finding.period
        month = month_of_day(finding.period) if finding.step == "day" else finding.period
        return int(water_year(month, self.start_month))

    def _period(self, date: datetime.date, step: Step) -> int:
        day = day_number(date)
        if step == "year":
            return int(water_year(month_of_day(day), self.start_month))
        return day if step == "day" else int(month_of_day(day))

    def _covers(self, choice: Choice, finding: QualityFlag) -> bool:
        if choice.station_id != finding.station_id or finding.period is None:
            return False
        if choice.date is not None:
            return 0 <= self._period(choice.date, finding.step) - finding.period < finding.length
        return choice.year == self.year_of(finding)
