"""``isohyet flows``: one river's regime and duration curves, with its gaps filled."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from isohyet.cli import options
from isohyet.cli.options import INPUT, option
from isohyet.cli.reading_options import (
    NONE_GIVEN,
    ReadingOptions,
    WaterYearStart,
    with_reading_options,
)
from isohyet.core.errors import InputError

_REGIME, _FILLING = "Regime", "Infilling"
CurveFamily = Literal[
    "auto", "poly1", "poly2", "poly3", "poly4", "poly5", "poly6", "exponential", "power", "points"
]


@with_reading_options
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Daily or monthly mean flows, or daily stages.")
    ],
    station: Annotated[
        str | None, option("The gauge, if the file holds several.", INPUT, metavar="ID")
    ] = None,
    rating: options.Rating = None,
    reading: ReadingOptions = NONE_GIVEN,
    water_year_start: WaterYearStart = None,
    max_missing_days: Annotated[
        int, option("A month that lacks more days than this is missing.", _REGIME, metavar="DAYS")
    ] = 5,
    curve: Annotated[
        CurveFamily,
        option(
            "The duration curve: auto, poly1 to poly6, exponential, power or points.",
            _REGIME,
            metavar="NAME",
        ),
    ] = "auto",
    decomposition: Annotated[
        Literal["additive", "multiplicative", "mixed"] | None,
        option(
            "The model: additive (the default), multiplicative or mixed.", _REGIME, metavar="MODEL"
        ),
    ] = None,
    donor: Annotated[
        Path | None, option("Fill the gaps from this file's gauge.", _FILLING, metavar="FILE")
    ] = None,
    donor_station: Annotated[
        str | None,
        option("The donor gauge's identifier, in --donor or else in FILE.", _FILLING, metavar="ID"),
    ] = None,
    extend: Annotated[
        bool, option("Also estimate before and after the record.", _FILLING, "--extend")
    ] = False,
    line: Annotated[
        Literal["ols", "move1"] | None,
        option(
            "The regression. Default: ols (least squares) in gaps, move1 in extensions.", _FILLING
        ),
    ] = None,
    min_r2: Annotated[
        float | None,
        option(
            "Do not use a month's regression if its R² is below this.",
            _FILLING,
            "--min-r2",
            metavar="R2",
        ),
    ] = None,
    drop_pairs: Annotated[
        list[str] | None,
        option(
            "Months to leave out of the regressions; or outlying, for all outliers.",
            _FILLING,
            metavar="1987-08",
        ),
    ] = None,
    json: options.Json = False,
    out: options.OutFolder = None,
    csv_style: options.CsvStyleOption = "standard",
    language: options.InLanguage = "en",
) -> None:
    """A river's means, volumes, year classes and duration curves; infilling from another gauge."""
    has_donor = donor is not None or donor_station is not None
    if not has_donor and (extend or line or drop_pairs or min_r2 is not None):
        raise InputError("flows.needs_donor")
    for name, value, low, high in (
        ("--max-missing-days", max_missing_days, 0, 30),
        ("--min-r2", min_r2, 0, 1),
    ):
        if value is not None and not low <= value <= high:
            raise InputError("station.out_of_range", option=name, value=value, low=low, high=high)

    from isohyet.apps.flows.analysis import analyse
    from isohyet.apps.flows.record import InfillingRequest
    from isohyet.apps.flows.report import flows_report
    from isohyet.apps.flows.result import tables
    from isohyet.cli.delivery import deliver
    from isohyet.readers.flows import read_flows

    settings = reading.settings(water_year_start=water_year_start)
    flows, filling = read_flows(file, settings, station, rating=rating), None
    if has_donor:
        other = read_flows(donor or file, settings, donor_station, "--donor-station")
        if other.station_id == flows.station_id and (donor or file).samefile(file):
            raise InputError("flows.own_donor", station=flows.station_id)
        filling = InfillingRequest(other, extend, line, min_r2 or 0.0, options.items(drop_pairs))
    result = analyse(flows, water_year_start, max_missing_days, curve, filling, decomposition)
    report, inputs = flows_report(result), [file, donor, rating]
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
