"""``isohyet severity``: telemetered rain against a study's design depths."""

import json as jsonlib
import time
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import typer

from isohyet.cli import options
from isohyet.cli.options import INPUT, OUTPUT, option
from isohyet.cli.reading_options import (
    NONE_GIVEN,
    ReadingOptions,
    with_reading_options,
)
from isohyet.core.csv_output import in_style
from isohyet.core.errors import InputError
from isohyet.core.messages import Language, message

_TIME = "Time"
_LARGEST_TIP_MM = 10
_LONGEST_SILENCE_MIN = 2880


@with_reading_options
def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A finished study.")],
    rain: Annotated[
        list[Path] | None, typer.Argument(metavar="RAIN...", help="Files, folders or globs.")
    ] = None,
    stations: Annotated[
        Path | None,
        option(
            "The gauges: station_id, lon, lat, and any thresholds of your own.",
            INPUT,
            metavar="FILE",
        ),
    ] = None,
    basins: Annotated[
        Path | None,
        option("Polygons with yellow_mm, orange_mm, red_mm and window_h.", INPUT, metavar="FILE"),
    ] = None,
    kind: Annotated[
        Literal["steps", "tips", "counter"] | None,
        option(
            "What each row holds; counter is a running total. Default: found from the times.", INPUT
        ),
    ] = None,
    tip_mm: Annotated[
        float | None,
        option(
            "The rain of one tip of the bucket, if the rows give no depth.", INPUT, metavar="MM"
        ),
    ] = None,
    stamp: Annotated[
        Literal["end", "start"],
        option("Whether each time marks the end or the start of its step.", INPUT),
    ] = "end",
    reading: ReadingOptions = NONE_GIVEN,
    timezone: Annotated[
        str | None,
        option(
            "The time zone of the outputs, and of times with no offset, such as UTC-3.",
            _TIME,
            metavar="ZONE",
        ),
    ] = None,
    at: Annotated[
        str | None,
        option(
            "A time, now or latest (the last reading). Default: latest, or now with --watch.",
            _TIME,
            metavar="TIME",
        ),
    ] = None,
    silent_min: Annotated[
        float,
        option(
            "A gauge is silent when its reading is this many minutes late.", _TIME, metavar="MIN"
        ),
    ] = 30,
    watch: Annotated[
        bool, option("Keep the outputs up to date as the files grow.", _TIME, "--watch")
    ] = False,
    out: Annotated[
        Path | None, option("Write status.html, tables and GeoJSON here.", OUTPUT, metavar="DIR")
    ] = None,
    thresholds: Annotated[
        bool, option("Only print each gauge's thresholds, as CSV.", OUTPUT, "--thresholds")
    ] = False,
    json: options.Json = False,
    csv_style: options.CsvStyleOption = "standard",
    language: Annotated[
        Language | None,
        option("The language. Default: the study's, but English with --json.", OUTPUT),
    ] = None,
) -> None:
    """How severe the rain is at telemetered gauges and over basins."""
    from isohyet.apps.severity import files
    from isohyet.apps.severity.monitor import TelemetrySources, assess, read_telemetry
    from isohyet.apps.severity.report import level_changes, status_report
    from isohyet.apps.severity.watch import REFRESH_GRACE_S, updates
    from isohyet.readers.subdaily import RainOptions
    from isohyet.render.report.terminal import as_text
    from isohyet.render.report.text import worded
    from isohyet.render.results import as_json, plain
    from isohyet.study.study import open_study

    if not rain and not (thresholds and stations):
        raise InputError("severity.give_rain")
    if thresholds and (watch or json or out or basins or at):
        raise InputError("severity.thresholds_alone")
    if tip_mm is not None and not 0 < tip_mm <= _LARGEST_TIP_MM:
        raise InputError("severity.bad_tip", tip_mm=tip_mm)
    if not 0 <= silent_min <= _LONGEST_SILENCE_MIN:
        raise InputError("severity.bad_silence", minutes=silent_min, most=_LONGEST_SILENCE_MIN)
    when = (at or ("now" if watch else "latest")).strip()
    if watch and when not in ("now", "latest"):
        raise InputError("severity.watch_fixed_time")
    of_rain = RainOptions(
        timezone,
        kind,
        tip_mm,
        stamp,
        growing=watch,
        settings=reading.settings(),
        tip_cure=message("cure.tip_option"),
        counter_cure=message("cure.counter_option"),
        timezone_cure=message("cure.timezone_option"),
    )
    sources = TelemetrySources(folder, tuple(rain or ()), stations, basins, of_rain)
    if out is not None:
        files.check_folder(out, sources)
    language = language or ("en" if json else open_study(folder).language)
    if thresholds:
        inputs = read_telemetry(sources)
        print(in_style(files.thresholds_csv(inputs), csv_style), end="")
        options.warn(inputs.warnings)
    elif watch:
        with suppress(KeyboardInterrupt):
            rounds = updates(sources, when, silent_min, out, language, csv_style)
            for before, status, news in rounds:
                if json:
                    print(jsonlib.dumps(plain(status, language), ensure_ascii=False), flush=True)
                elif before is None:
                    print(as_text(status_report(status), language), flush=True)
                else:
                    for change in level_changes(before, status):
                        print(worded(change, language), flush=True)
                options.warn(news)
    else:
        status = assess(read_telemetry(sources), when, time.time(), silent_min)
        if out is not None:
            stale_s = max(60 * silent_min, REFRESH_GRACE_S)
            files.save_status(out, status, sources.files(), language, stale_s, csv_style)
        text = as_json(status, language) if json else as_text(status_report(status), language)
        print(text, end="")
        options.warn(status.warnings)
