"""From the operator's files to the state of the network at one time."""

import math
from dataclasses import dataclass, field
from datetime import UTC
from pathlib import Path

import numpy as np

from isohyet.apps.severity.basins import Basin, BasinEvent, BasinGauges, BasinState, read_basins
from isohyet.apps.severity.gauges import (
    GaugeEvent,
    GaugeState,
    TelemeteredGauge,
    gauge_events,
    gauge_state,
)
from isohyet.apps.severity.network import TelemeteredNetwork
from isohyet.apps.severity.thresholds import (
    GaugeThresholds,
    ListedGauge,
    gauge_thresholds,
    read_list,
    study_stations,
    threshold_doubts,
)
from isohyet.apps.severity.times import CLOCKS_DIFFER_S, DisplayClock
from isohyet.core.calendar import HOUR_S
from isohyet.core.errors import InputError
from isohyet.core.input_paths import expand
from isohyet.core.messages import Message, message, some
from isohyet.readers.layouts.clock import parse_zone
from isohyet.readers.series import Station
from isohyet.readers.subdaily import Rain, RainOptions, RainSeries, read_rain
from isohyet.readers.tables.columns import dialect, option_cures
from isohyet.render.results import NOT_IN_JSON
from isohyet.stats.idf.severity import DURATIONS_H
from isohyet.study.study import Study, open_study

_FURTHEST_ZONE_S = 14 * HOUR_S


@dataclass(frozen=True)
class TelemetrySources:
    """What the operator gives."""

    study: Path
    rain: tuple[Path, ...]
    stations: Path | None = None
    basins: Path | None = None
    options: RainOptions = field(default_factory=RainOptions)

    def files(self) -> list[Path]:
        lists = [path for path in (self.stations, self.basins) if path]
        return [self.study / "manifest.json", *lists, *self.rain_files()]

    def rain_files(self) -> list[Path]:
        """Without the list of gauges and the basins, which may lie in the same folder."""
        others = {path.resolve() for path in (self.stations, self.basins) if path}
        beside = self.basins.resolve().with_suffix("") if self.basins else None  # a shapefile's
        return [
            path
            for path in expand(self.rain)
            if path.resolve() not in others and path.resolve().with_suffix("") != beside
        ]


@dataclass(frozen=True)
class Telemetry:
    """The files, read. Each gauge has its series, which may be empty."""

    study: Study
    thresholds: list[GaugeThresholds]
    series: list[RainSeries]
    basins: list[Basin]
    clock: DisplayClock
    warnings: list[Message]


@dataclass(frozen=True)
class NetworkStatus:
    """The network at one time. Gauges and basins come worst first, and events newest first."""

    study: str
    simulated: bool
    time: str
    gauges: list[GaugeState]
    basins: list[BasinState]
    events: list[GaugeEvent]
    basin_events: list[BasinEvent]
    warnings: list[Message]
    inputs: Telemetry = field(metadata=NOT_IN_JSON)
    at: int = field(metadata=NOT_IN_JSON)
    live: bool = field(metadata=NOT_IN_JSON)  # ``at`` is the present
    network: dict[str, TelemeteredGauge] = field(metadata=NOT_IN_JSON)


def read_telemetry(sources: TelemetrySources) -> Telemetry:
    study, options = open_study(sources.study), sources.options
    files = sources.rain_files()
    if sources.rain and not files:
        raise InputError("severity.no_rain", path=sources.rain[0])
    with option_cures():
        rain = read_rain(files, options) if files else Rain([], {}, [], zoned=True)
        listed = read_list(sources.stations, dialect(options.settings)) if sources.stations else []
    series = {one.station_id: one for one in rain.series}
    known = {gauge.station.station_id for gauge in listed}
    unlisted = [name for name in series if name not in known]
    if listed and series and len(unlisted) == len(series):
        both = {"listed": some(sorted(known)), "found": some(unlisted)}
        raise InputError("severity.other_gauges", path=sources.stations, **both)
    places = rain.stations
    if not sources.stations and not set(unlisted) <= set(places):
        places = study_stations(study) | places
    listed += [ListedGauge(places.get(name, Station(name)), {}) for name in unlisted]
    if not listed:
        raise InputError("severity.no_gauge_yet", path=files[0])
    thresholds = gauge_thresholds(study, listed)
    unrated = [design for design in thresholds if not design.curves]
    if len(unrated) == len(thresholds):
        first = {"gauge": unrated[0].station.station_id, "reason": unrated[0].unmapped}
        raise InputError("severity.none_mapped", study=study.name, **first)
    warnings = [message("query.simulated")] * study.simulated + rain.warnings
    warnings += threshold_doubts(study)
    if unrated:
        names = some([design.station.station_id for design in unrated])
        warnings.append(message("severity.unrated_gauges", count=len(unrated), names=names))
    zone = parse_zone(options.timezone) if options.timezone else UTC if rain.zoned else None
    nothing = np.empty(0, np.int64)
    return Telemetry(
        study,
        thresholds,
        [
            series.get(name, RainSeries(name, nothing, nothing, np.empty(0), 60))
            for name in (design.station.station_id for design in thresholds)
        ],
        read_basins(sources.basins) if sources.basins else [],
        DisplayClock(zone),
        warnings,
    )


def assess(inputs: Telemetry, when: str, now: float, silent_min: float) -> NetworkStatus:
    """The state at ``when``: a time, ``now``, or that of the ``latest`` reading."""
    clock, warnings = inputs.clock, list(inputs.warnings)
    future = now + (CLOCKS_DIFFER_S if clock.zone else _FURTHEST_ZONE_S)
    at = _time(inputs, when, now, future)
    if early := [one.station_id for one in inputs.series if len(one) and one.ends[-1] > future]:
        warnings.append(message("severity.future", names=some(early)))
    if when == "latest" and now - at > 60 * silent_min + (0 if clock.zone else _FURTHEST_ZONE_S):
        warnings.append(message("severity.not_now", time=clock.text(at)))
    # A logger whose clock is a little fast must not have its newest reading ignored.
    horizon = at + CLOCKS_DIFFER_S * (when == "now")
    series = [one.between(-math.inf, horizon) for one in inputs.series]
    at = max([at, *(int(one.ends[-1]) for one in series if len(one))])
    network = [
        TelemeteredGauge(*pair, 60 * silent_min)
        for pair in zip(inputs.thresholds, series, strict=True)
    ]
    together = TelemeteredNetwork(network)
    gauges = [
        gauge_state(gauge, at, clock, bool(together.suspect(index, np.array([at]))[0]))
        for index, gauge in enumerate(network)
    ]
    if suspects := [gauge.station_id for gauge in gauges if gauge.suspect]:
        warnings.append(message("severity.suspects", names=some(suspects)))
    basins = [BasinGauges(basin, together).state(at, clock) for basin in inputs.basins]
    events = [event for gauge in network for event in gauge_events(gauge, at, clock)]
    basin_events = [event for basin in basins for event in basin.events]
    longest_h = DURATIONS_H[-1]
    return NetworkStatus(
        inputs.study.name,
        inputs.study.simulated,
        clock.iso(at),
        sorted(gauges, key=lambda gauge: (-gauge.level, -(gauge.windows[longest_h].depth_mm or 0))),
        sorted(basins, key=lambda basin: (-basin.level, -(basin.mean_mm or 0))),
        sorted(events, key=lambda event: event.crossed, reverse=True),
        sorted(basin_events, key=lambda event: event.crossed, reverse=True),
        warnings,
        inputs,
        at,
        live=when == "now",
        network={gauge.design.station.station_id: gauge for gauge in network},
    )


def _time(inputs: Telemetry, when: str, now: float, future: float) -> int:
    if when == "now":
        if inputs.clock.zone is None:
            raise InputError("severity.now_needs_zone")
        return int(now)
    if when != "latest":
        return inputs.clock.parse(when)
    past = [one.between(-math.inf, future) for one in inputs.series]
    return max((int(one.ends[-1]) for one in past if len(one)), default=int(now))
