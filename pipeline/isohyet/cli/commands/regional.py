"""``isohyet regional``: the frequency curves of a region's gauged and ungauged sites."""

from collections.abc import Container
from pathlib import Path
from typing import Annotated

import typer

from isohyet.apps.regional.names import parse_fits
from isohyet.cli import options
from isohyet.cli.options import INPUT, OUTPUT, items, option
from isohyet.cli.reading_options import (
    NONE_GIVEN,
    ReadingOptions,
    WaterYearStart,
    with_reading_options,
)
from isohyet.core.errors import InputError
from isohyet.stats.frequency.names import USUAL_RETURN_PERIODS

_SITES, _FITS = "Sites", "Fits"
_LEAST_YEARS = 5  # for five L-moments


@with_reading_options
def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="Annual maxima by site, or a finished study.")
    ],
    sites: Annotated[
        Path | None,
        option("A table of catchment descriptors. Default: those in FILE.", INPUT, metavar="FILE"),
    ] = None,
    traits: Annotated[
        list[str] | None,
        option("The descriptors to use, such as area_km2,lat.", INPUT, metavar="LIST"),
    ] = None,
    reading: ReadingOptions = NONE_GIVEN,
    water_year_start: WaterYearStart = None,
    only: Annotated[
        list[str] | None, option("Use just these sites.", _SITES, metavar="LIST")
    ] = None,
    exclude: Annotated[
        list[str] | None, option("Leave these sites out.", _SITES, metavar="LIST")
    ] = None,
    min_years: Annotated[int, option("The shortest record to use.", _SITES, metavar="YEARS")] = 10,
    at: Annotated[
        list[str] | None,
        option("An ungauged site, as area_km2=500,lat=-35.", _SITES, "--at", metavar="VALUES"),
    ] = None,
    ungauged: Annotated[
        Path | None, option("A table of ungauged sites' descriptors.", _SITES, metavar="FILE")
    ] = None,
    fit: Annotated[
        list[str] | None,
        option(
            "Distributions and estimators, such as gev:lmoments,gev:ml,wakeby:pwm.",
            _FITS,
            metavar="LIST",
        ),
    ] = None,
    terms: Annotated[
        list[str] | None,
        option("The terms of the pwm index, such as area_km2^0.5,rain_mm.", _FITS, metavar="LIST"),
    ] = None,
    return_periods: Annotated[
        list[str] | None,
        option("Return periods in years. Default: 2,5,10,25,50,100.", _FITS, metavar="LIST"),
    ] = None,
    confidence: Annotated[
        float, option("The level of the confidence intervals.", _FITS, metavar="SHARE")
    ] = 0.95,
    plot: Annotated[
        list[str] | None,
        option("Chart these sites' local and regional curves.", OUTPUT, metavar="LIST"),
    ] = None,
    json: options.Json = False,
    out: options.OutFolder = None,
    csv_style: options.CsvStyleOption = "standard",
    language: options.InLanguage = "en",
) -> None:
    """Pool a region's annual maxima, test it, and predict at gauged and ungauged sites."""
    names = list(dict.fromkeys(items(traits)))
    if not names and (sites or at or ungauged or terms):
        raise InputError("regional.needs_descriptors")
    fits = parse_fits(items(fit), has_descriptors=bool(names))
    if terms and fits and all(estimator != "pwm" for _, estimator in fits):
        raise InputError("regional.terms_need_pwm")
    if min_years < _LEAST_YEARS:
        raise InputError("regional.min_years", value=min_years, least=_LEAST_YEARS)
    years = options.return_periods(return_periods, USUAL_RETURN_PERIODS)
    confidence = options.confidence(confidence)

    import pandas as pd

    from isohyet.apps.regional.analysis import analyse
    from isohyet.apps.regional.catchment_descriptors import (
        parse_places,
        parse_terms,
        read_descriptors,
        read_places,
    )
    from isohyet.apps.regional.fits import RegionalRequest
    from isohyet.apps.regional.records import read_records
    from isohyet.apps.regional.region import choose_sites
    from isohyet.apps.regional.report import regional_report
    from isohyet.apps.regional.result import tables
    from isohyet.cli.delivery import deliver
    from isohyet.core.messages import message
    from isohyet.readers.tables.table import Dialect

    settings = reading.settings(water_year_start=water_year_start)
    dialect = Dialect(reading.decimal, decimal_cure=message("cure.decimal_option"))
    places, known = parse_places(at or [], names), None
    exponents = parse_terms(items(terms), names) if items(terms) else None
    records = read_records(file, settings)
    if names:
        known, headers = read_descriptors(sites or records.descriptors_file, names, dialect)
        if ungauged:
            places = pd.concat([places, read_places(ungauged, names, headers, dialect)])
    region = choose_sites(
        records,
        known,
        _ids(only, records.values.index),
        _ids(exclude, records.values.index),
        min_years,
    )
    result = analyse(region, RegionalRequest(years, confidence, places, exponents), fits)
    report = regional_report(file.resolve().name, result, _ids(plot, records.values.index))
    inputs = [file, sites, ungauged]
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


def _ids(texts: list[str] | None, known: Container[str]) -> list[str]:
    """A list of sites, unless the whole text is a name that has a comma in it."""
    return [site for text in texts or () for site in ([text] if text in known else items([text]))]
