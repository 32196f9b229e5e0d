"""``isohyet query``: the design depths of a point, a table of sites, or polygons."""

import logging
import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from isohyet.cli.options import CsvStyleOption, items, option, warn
from isohyet.core.csv_output import in_style
from isohyet.core.errors import InputError
from isohyet.core.messages import Language, message, recognised

if TYPE_CHECKING:
    from isohyet.apps.query.result import Answer
    from isohyet.study.climate import Climate
    from isohyet.study.study import Study

_log = logging.getLogger(__name__)

_BY_SUFFIX = ("json", "csv", "xlsx", "pdf", "dat", "inp", "dss")
_ALSO_HOLDS = {"csv": {"two-column"}, "dat": {"json", "csv", "two-column"}}  # if a flag says so
_OTHER_FORMATS = ("xls", "ods", "gpkg", "shp", "geojson", "html")
_WHERE, _WHAT, _FORM = "Where", "What", "Output"
_STORM, _CLIMATE = "Design storm", "Warmer climate"


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A finished study.")],
    place: Annotated[
        str | None, option('A town, or "latitude, longitude".', _WHERE, metavar="NAME")
    ] = None,
    lon: Annotated[
        str | None, option("Longitude in degrees, negative west.", _WHERE, metavar="X")
    ] = None,
    lat: Annotated[
        str | None, option("Latitude in degrees, negative south.", _WHERE, metavar="Y")
    ] = None,
    points: Annotated[
        Path | None, option("A table of sites, with lon and lat.", _WHERE, metavar="FILE")
    ] = None,
    area: Annotated[
        Path | None, option("Polygons of catchments or districts.", _WHERE, metavar="FILE")
    ] = None,
    return_periods: Annotated[
        list[str] | None,
        option(
            "Return periods in years, such as 10,20. Default: those mapped.", _WHAT, metavar="LIST"
        ),
    ] = None,
    durations: Annotated[
        list[str] | None,
        option(
            "Durations, such as 30min,6h,24h,1d,3d. Default: those mapped.", _WHAT, metavar="LIST"
        ),
    ] = None,
    intensity: Annotated[bool, option("Give intensities in mm/h.", _WHAT, "--intensity")] = False,
    design_life: Annotated[
        float | None,
        option("Add the risk of exceedance during this design life.", _WHAT, metavar="YEARS"),
    ] = None,
    depth_mm: Annotated[
        float | None, option("Find the return period of this depth.", _WHAT, metavar="MM")
    ] = None,
    areal_reduction: Annotated[
        str | None,
        option(
            "The curve: wmo (the default), tp29, temez, feh, arr-ZONE, region, none or a file.",
            _WHAT,
            metavar="CURVE",
        ),
    ] = None,
    storm: Annotated[
        bool, option("Make a design storm. It is written as CSV by default.", _STORM, "--storm")
    ] = False,
    pmp: Annotated[
        bool, option("Make the storm of the probable maximum precipitation (PMP).", _STORM, "--pmp")
    ] = False,
    step: Annotated[
        str | None,
        option(
            "The storm's time step. Default: the shortest mapped duration.", _STORM, metavar="TIME"
        ),
    ] = None,
    shape: Annotated[
        str | None,
        option(
            "The storm's shape: blocks (the default), chicago, region, or your own table.",
            _STORM,
            metavar="NAME",
        ),
    ] = None,
    peak: Annotated[
        float | None, option("The share of the duration before the peak.", _STORM, metavar="0..1")
    ] = None,
    warming: Annotated[
        float | None, option("Global warming in °C above 1850-1900.", _CLIMATE, metavar="DEGREES")
    ] = None,
    scenario: Annotated[
        str | None,
        option(
            "An IPCC scenario, from ssp1-1.9 to ssp5-8.5. It needs --year.",
            _CLIMATE,
            metavar="NAME",
        ),
    ] = None,
    year: Annotated[
        int | None,
        option("The year of the scenario, from 2021 to 2100.", _CLIMATE, "--year", metavar="YEAR"),
    ] = None,
    rate: Annotated[
        str | None,
        option(
            "How fast rain grows: ipcc, arr or % per °C. Default: climate.rate.",
            _CLIMATE,
            metavar="NAME|%",
        ),
    ] = None,
    rate_range: Annotated[
        str | None, option("The range of your own rate.", _CLIMATE, metavar="LOW,HIGH")
    ] = None,
    layers: Annotated[
        Path | None, option("Write every adjusted map here, for a GIS.", _CLIMATE, metavar="DIR")
    ] = None,
    json: Annotated[bool, option("Write JSON.", _FORM, "--json")] = False,
    csv: Annotated[bool, option("Write CSV.", _FORM, "--csv")] = False,
    two_column: Annotated[
        bool, option("Write a storm as minutes and mm.", _FORM, "--two-column")
    ] = False,
    out: Annotated[
        Path | None,
        option(
            "Write .csv, .json, .xlsx or a .pdf sheet; a storm also .dat, .inp or .dss.",
            _FORM,
            metavar="FILE",
        ),
    ] = None,
    agency: Annotated[
        str | None,
        option(
            "The agency named on the site sheet. Default: outputs.agency.", _FORM, metavar="NAME"
        ),
    ] = None,
    project: Annotated[
        str | None, option("The project named on the site sheet.", _FORM, metavar="NAME")
    ] = None,
    csv_style: CsvStyleOption = "standard",
    language: Annotated[
        Language | None,
        option("The language. Default: the study's, but English for JSON and CSV.", _FORM),
    ] = None,
) -> None:
    """Design depths at a point, at a table of sites, or over polygons."""
    from isohyet.apps.query.answers import SiteQuestion, answer, distinct_warnings
    from isohyet.apps.query.formats import save_answers
    from isohyet.render.storm_files import MODEL_FORMATS
    from isohyet.study.site import Site, Unmapped
    from isohyet.study.study import open_study

    file = points or area
    wants_climate = {warming, scenario, year, rate, rate_range} != {None}
    if layers is not None:
        asked = (place, lon, lat, file, return_periods, durations, intensity, design_life, depth_mm)
        if not wants_climate or any((*asked, areal_reduction, storm, json, csv, out)):
            raise InputError("climate.layers_alone")
    elif (lon is None) != (lat is None) or [place, lon, points, area].count(None) != 3:
        raise InputError("query.say_where")
    years = tuple(map(_years, items(return_periods)))
    if depth_mm is not None and area is not None:
        raise InputError("query.depth_of_area")
    if areal_reduction is not None and area is None:
        raise InputError("areal.needs_area")
    flags = {"json": json, "csv": csv, "two-column": two_column}
    form = _form(flags, out, default="csv" if storm else "table")
    if form == "dat" and not storm:  # the suffix is also a common one for plain text
        form = "table"
    of_storm = {"--pmp": pmp, "--shape": shape, "--peak": peak is not None}
    of_storm |= {"--two-column": two_column, f"--out {out}": form in MODEL_FORMATS}
    if not storm and (given := [name for name, value in of_storm.items() if value]):
        raise InputError("hyetograph.needs_storm", option=given[0])
    if form != "pdf" and (agency or project):
        raise InputError("sheet.needs_pdf")

    study = open_study(folder)
    climate = None
    if wants_climate:
        ends = _range(rate_range)
        climate = study.climate(warming, scenario=scenario, year=year, rate=rate, rate_range=ends)
    if layers is not None and climate is not None:
        _write_layers(layers, study, climate, language or study.language)
        return
    question = SiteQuestion(
        years,
        items(durations),
        intensity,
        design_life,
        depth_mm,
        storm,
        step,
        pmp=pmp,
        shape=shape or "blocks",
        peak=peak,
        areal_curve=None if areal_reduction is None else study.areal_curve(areal_reduction),
        climate=climate,
    )
    sites: list[Site | Unmapped]
    if place is not None:
        from isohyet.apps.query.place import site_at

        sites = [site_at(study, place)]
    elif file is None:
        sites = [study.point(_degrees("--lon", lon or ""), _degrees("--lat", lat or ""))]
    else:
        sites = study.points(file, _warn_of_row) if points else study.areas(file)
    unmapped = [site for site in sites if isinstance(site, Unmapped)]
    if len(unmapped) == len(sites):
        raise InputError("query.none_mapped", path=file, reason=unmapped[0].reason)
    answers = [answer(study, site, question) for site in sites]

    for_programs = form == "json" or (form, csv_style) == ("csv", "standard")
    language = language or ("en" if for_programs else study.language)
    if form == "pdf":
        from isohyet.apps.query.sheet import Letterhead, site_sheets

        letterhead = Letterhead(agency or "", project or "")
        content, faults = site_sheets(study, sites, area, question, letterhead, language)
        warn(faults)
    else:
        content = _written(answers, form, out, language, single=not file)
    if form == "csv":
        content = in_style(content.decode(), csv_style).encode()
    if out is None:
        print(content.decode(), end="")
    else:
        tables = (Path(name) for name in (shape, areal_reduction) if name)
        save_answers(out, content, folder, file, *tables)
    if form != "table" or out is not None:
        warn(distinct_warnings(answers))
    elif unmapped:
        counts = {"count": len(unmapped), "places": len(sites)}
        warn([message("query.some_unmapped", path=file, **counts)])


def _write_layers(folder: Path, study: "Study", climate: "Climate", language: Language) -> None:
    from isohyet.render.gis.climate_layers import write_climate_layers

    *rasters, note = write_climate_layers(folder, study, climate, language)
    print(note.read_text(encoding="utf-8"), end="")
    print(message("climate.layers_written", count=len(rasters), path=folder).text(language))


def _written(
    answers: "list[Answer]", form: str, out: Path | None, language: Language, *, single: bool
) -> bytes:
    from isohyet.apps.query.formats import answers_csv, answers_json
    from isohyet.apps.query.report import answers_text
    from isohyet.render.storm_files import MODEL_FORMATS, model_file, two_columns

    storms = [answer.model_storm for answer in answers if answer.model_storm]
    if form in MODEL_FORMATS and out:
        return model_file(storms, form, out.name, language)
    if form == "xlsx":
        from isohyet.apps.query.workbook import answers_workbook

        return answers_workbook(answers, language)
    if form == "two-column":
        commas = out is not None and out.suffix.lower() == ".csv"
        return two_columns(storms, language, commas=commas).encode()
    if form == "json":
        return answers_json(answers, language, single=single).encode()
    return (answers_csv if form == "csv" else answers_text)(answers, language).encode()


def _range(text: str | None) -> tuple[float, float] | None:
    if text is None:
        return None
    try:
        low, high = map(float, items([text]))
    except ValueError:
        raise InputError("climate.not_a_range") from None
    return low, high


def _warn_of_row(text: str) -> None:
    _log.warning(recognised(text, "study"))


def _years(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise InputError("query.not_years", text=text) from None


def _degrees(flag: str, text: str) -> float:
    from isohyet.readers.angles import degrees

    if not math.isfinite(value := degrees(text)):
        raise InputError("query.not_an_angle", flag=flag, text=text)
    return value


def _form(flags: dict[str, bool], out: Path | None, default: str) -> str:
    suffix = out.suffix.lower().lstrip(".") if out else ""
    if suffix in _OTHER_FORMATS:
        raise InputError("query.other_format", path=out)
    asked = {form for form, flag in flags.items() if flag}
    if suffix in _BY_SUFFIX and not (len(asked) == 1 and asked <= _ALSO_HOLDS.get(suffix, set())):
        asked.add(suffix)
    if len(asked) > 1:
        raise InputError("query.one_format")
    return asked.pop() if asked else default
