"""``isohyet station``: the frequency analysis of one gauge or river."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from isohyet.apps.station.request import (
    Adjustment,
    LowOutlierTest,
    PlottingPosition,
    StationRequest,
    numbers,
    spans,
)
from isohyet.cli import options
from isohyet.cli.options import INPUT, OUTPUT, items, option
from isohyet.cli.reading_options import (
    NONE_GIVEN,
    FormatOption,
    ReadingOptions,
    WaterYearStart,
    with_reading_options,
)
from isohyet.core.errors import InputError
from isohyet.core.messages import Language

_FITS, _SERIES, _HISTORY = "Fits", "The series", "Historical floods"
_PEAKS, _EVENTS, _SECOND = "Peaks of a daily series", "Events", "A second river"
Texts = list[str] | None


@with_reading_options
def command(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="Annual maxima, daily rain, flow or stage, or a study's folder."
        ),
    ],
    station: Annotated[
        str | None, option("The gauge, if there are several.", INPUT, metavar="ID")
    ] = None,
    duration: Annotated[
        str | None,
        option(
            "The duration: such as 1h at a recorder, or 3d or 72h in daily rain.",
            INPUT,
            metavar="1h",
        ),
    ] = None,
    water_year_start: WaterYearStart = None,
    rating: options.Rating = None,
    format: FormatOption = None,
    reading: ReadingOptions = NONE_GIVEN,
    fit: Annotated[
        Texts,
        option(
            "Distributions and estimators, such as gev:ml, or all. Default: four usual fits.",
            _FITS,
            metavar="NAME:ESTIMATOR",
        ),
    ] = None,
    return_periods: Annotated[
        Texts, option("Return periods in years.", _FITS, metavar="2,10,100")
    ] = None,
    confidence: Annotated[
        float, option("The level of the confidence intervals.", _FITS, metavar="SHARE")
    ] = 0.95,
    bootstrap: Annotated[
        bool, option("Simulate the intervals even where a formula exists.", _FITS, "--bootstrap")
    ] = False,
    symmetric: Annotated[
        bool,
        option(
            "Give ml symmetric confidence intervals, whose upper limits are too low.",
            _FITS,
            "--symmetric",
        ),
    ] = False,
    prior: Annotated[
        Texts,
        option("The two parameters of the beta prior of gml. Default: 6,9.", _FITS, metavar="P,Q"),
    ] = None,
    plotting_position: Annotated[
        PlottingPosition,
        option(
            "The formula: gringorten, weibull, cunnane, blom, hazen, tukey or chegodayev.",
            _FITS,
            metavar="NAME",
        ),
    ] = "gringorten",
    years: Annotated[Texts, option("Use only these years.", _SERIES, metavar="1971-2001")] = None,
    exclude: Annotated[
        Texts, option("Leave these years out.", _SERIES, metavar="1986,1990")
    ] = None,
    low_outliers: Annotated[
        str | None,
        option(
            "Set aside values below this, or by the Grubbs-Beck test: auto, or mgbt (multiple).",
            _SERIES,
            metavar="auto|mgbt|VALUE",
        ),
    ] = None,
    split: Annotated[
        int | None,
        option("First year of the later period. Default: halfway.", _SERIES, metavar="YEAR"),
    ] = None,
    adjust: Annotated[
        Adjustment | None,
        option(
            "What to remove: step, step-variance, trend or trend-variance.", _SERIES, metavar="KIND"
        ),
    ] = None,
    donor: Annotated[
        Path | None,
        option("Rebuild missing years from this file's gauge.", _SERIES, metavar="FILE"),
    ] = None,
    donor_station: Annotated[
        str | None,
        option("The donor gauge's identifier, in --donor or else in FILE.", _SERIES, metavar="ID"),
    ] = None,
    history_years: Annotated[
        int | None, option("Ungauged years whose great floods are known.", _HISTORY, metavar="N")
    ] = None,
    history_threshold: Annotated[
        float | None,
        option("The size from which every historical flood is known.", _HISTORY, metavar="VALUE"),
    ] = None,
    history_peaks: Annotated[
        Texts, option("The sizes of the historical floods.", _HISTORY, metavar="1750,2759")
    ] = None,
    history_count: Annotated[
        int | None,
        option(
            "The number of historical floods, if their sizes are not known.", _HISTORY, metavar="N"
        ),
    ] = None,
    peaks_over: Annotated[
        float | None, option("Fit the peaks over this threshold.", _PEAKS, metavar="VALUE")
    ] = None,
    peaks_per_year: Annotated[
        float | None,
        option("Choose the threshold that gives this many peaks a year.", _PEAKS, metavar="N"),
    ] = None,
    separation_days: Annotated[
        int | None,
        option(
            "Days below the threshold that end an event. Default: 2 for rain, else 7.",
            _PEAKS,
            metavar="N",
        ),
    ] = None,
    event: Annotated[
        Texts,
        option(
            "Give the return period of this value. Default: the largest value.",
            _EVENTS,
            metavar="VALUE",
        ),
    ] = None,
    design_life: Annotated[
        float, option("The design life, for risks.", _EVENTS, metavar="YEARS")
    ] = 100,
    area_km2: Annotated[
        float | None,
        option("The basin's area, for the Francou-Rodier index.", _EVENTS, metavar="AREA"),
    ] = None,
    second: Annotated[
        Path | None, option("The second river's daily values.", _SECOND, metavar="FILE")
    ] = None,
    second_station: Annotated[
        str | None,
        option("The second river's gauge, in --second or else in FILE.", _SECOND, metavar="ID"),
    ] = None,
    second_above: Annotated[
        float | None,
        option(
            "The second river is high above this value, and the first above --event.",
            _SECOND,
            metavar="VALUE",
        ),
    ] = None,
    json: options.Json = False,
    out: Annotated[
        Path | None,
        option("Write report.html, the tables and summary.json here.", OUTPUT, metavar="DIR"),
    ] = None,
    csv_style: options.CsvStyleOption = "standard",
    language: Annotated[
        Language | None, option("The language. Default: the study's, or else English.", OUTPUT)
    ] = None,
) -> None:
    """Tests, fits and return periods of one gauge or river, with a one-page report."""
    request = StationRequest(
        fit=items(fit),
        return_periods=options.return_periods(return_periods, ()),
        confidence=options.confidence(confidence),
        bootstrap=bootstrap,
        symmetric=symmetric,
        prior=numbers("--prior", items(prior)),
        plotting_position=plotting_position,
        years=spans("--years", items(years)),
        exclude=spans("--exclude", items(exclude)),
        low_outliers=_low_outliers(low_outliers),
        split=split,
        adjust=adjust,
        history_years=history_years,
        history_threshold=history_threshold,
        history_peaks=numbers("--history-peaks", items(history_peaks)),
        history_count=history_count,
        peaks_over=peaks_over,
        peaks_per_year=peaks_per_year,
        separation_days=separation_days,
        event=_events(event),
        design_life=design_life,
        area_km2=area_km2,
        second_above=second_above,
    )
    has_second = second is not None or second_station is not None
    if (has_second or second_above) and not (has_second and second_above and request.event):
        raise InputError("station.two_rivers")

    from isohyet.apps.station.analysis import analyse
    from isohyet.apps.station.reading import StationInput, read_series
    from isohyet.apps.station.report import station_report
    from isohyet.apps.station.result import tables
    from isohyet.cli.delivery import deliver

    settings = reading.settings(format, water_year_start)
    series = read_series(StationInput(file, settings, station, duration, rating=rating))
    # Another file may be laid out otherwise. In the same file, only the column may differ.
    in_same_file = replace(reading, column=None).settings(format)
    in_other_file = ReadingOptions(
        decimal=reading.decimal, date_order=reading.date_order
    ).settings()
    other = lender = None
    if has_second:
        own = in_other_file if second else in_same_file
        other = read_series(
            StationInput(second or file, own, second_station, option="--second-station")
        )
    if donor or donor_station:
        start = series.days.year_start if series.days else water_year_start
        own = (in_other_file if donor else in_same_file).model_copy(
            update={"water_year_start": start}
        )
        lender = read_series(
            StationInput(donor or file, own, donor_station, duration, "--donor-station")
        )
    result = analyse(series, request, other, lender)
    language = language or (series.study.language if series.study else "en")
    report, inputs = station_report(result, with_charts=bool(out)), [file, second, donor, rating]
    deliver(
        result,
        report,
        tables(result),
        inputs=inputs,
        out=out,
        json=json,
        language=language,
        csv_style=csv_style,
    )


def _low_outliers(text: str | None) -> float | LowOutlierTest | None:
    tests: dict[str, LowOutlierTest] = {"auto": "auto", "mgbt": "mgbt"}
    if text is None:
        return None
    if text.isalpha() and text.lower() not in tests:
        raise InputError("station.unknown_low_outliers", text=text)
    return tests.get(text.lower()) or _number("--low-outliers", text)


def _events(texts: Texts) -> tuple[float, ...]:
    """One value an option: 120,5 must not become two events."""
    for text in texts or ():
        if re.search(r",\d{3}", text):  # more likely a list, or thousands, than decimals
            raise InputError("station.not_a_number", option="--event", text=text)
    return tuple(dict.fromkeys(_number("--event", text) for text in texts or ()))


def _number(name: str, text: str) -> float:
    return numbers(name, [options.with_point(name, text)])[0]
