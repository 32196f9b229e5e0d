"""Putting the atlas together."""

import re
from importlib import resources
from pathlib import Path
from typing import Any

import shapely
from markupsafe import Markup

from isohyet.core.durations import ANY_24_HOURS, ONE_DAY
from isohyet.core.messages import Language, Message, catalogue, message
from isohyet.core.units import EARTH_RADIUS_KM
from isohyet.render.atlas.design import design_data
from isohyet.render.atlas.gauges import gauge_places, gauge_records, plain
from isohyet.render.atlas.geography import geography
from isohyet.render.atlas.packing import BAND_ROWS, pack_json
from isohyet.render.atlas.projection import in_cells, projection_series
from isohyet.render.atlas.report import (
    files,
    pmp,
    recorders,
    records,
    screening,
    settings,
    validation,
    variograms,
)
from isohyet.render.atlas.report.blocks import fit_label, outline_m, term
from isohyet.render.atlas.results import Results
from isohyet.render.atlas.surfaces import Surfaces
from isohyet.render.atlas.verdict import verdict
from isohyet.render.report.page import render_page
from isohyet.stats.frequency.names import HOSKING_SHAPES
from isohyet.study.layers import ABOVE_GAUGES, FAR_FROM_GAUGES, TREND_HELD, headline_layer

_SECTIONS = (
    records.gauges,
    records.tests,
    pmp.section,
    screening.section,
    variograms.section,
    validation.section,
    recorders.section,
    files.section,
    settings.section,
)
_MAIL_MB = 18  # a third more as an attachment, and most servers stop at 25
_IMPORT = re.compile(r'^import [^;]* from "\./(\w+\.js)";\n', re.MULTILINE)
_MESSAGE = re.compile(
    r'"((?:areal|atlas|atlas_report|climate|grade|hyetograph|maps|names|pmp|query|sheet))\.(\w+)"'
)


def write_atlas(path: Path, results: Results) -> list[Message]:
    """Write the whole atlas to one file. Returns any warnings."""
    study, config = results.study, results.config
    grid, grade = study.region.grid, study.grade
    surfaces, script = Surfaces(study, config.pmp.interval_factor), _bundle("main.js", set())
    outline = outline_m(study.region.boundary, grid.cell_m / 25)
    law = config.frequency.distribution
    data: dict[str, Any] = {
        "name": study.name,
        "simulated": study.simulated,
        "csvStyle": config.outputs.csv_style,
        "caution": None if grade.level == "good" else grade.headline.text(study.language),
        "texts": _texts(script, study.language),
        "grid": {"shape": grid.inside.shape, "cellKm": grid.cell_m / 1e3, "bandRows": BAND_ROWS},
        "earthKm": EARTH_RADIUS_KM,
        "projection": projection_series(study.to_map, grid),
        "boundary": [plain(in_cells(grid, shapely.get_coordinates(ring)), 2) for ring in outline],
        "recorders": plain(in_cells(grid, study.recorders_m), 2),
        "rasters": surfaces.rasters,
        "maps": surfaces.maps,
        "firstMap": headline_layer(study.layers).name,
        "base": geography(study),
        "depths": surfaces.depths(),
        "design": design_data(results) | {"exact": surfaces.exact},
        "doubts": {"far": FAR_FROM_GAUGES, "above": ABOVE_GAUGES, "held": TREND_HELD},
        "fit": {
            "label": fit_label(results, law, config.frequency.estimator),
            "convention": term(results, "shape", "hosking" if law in HOSKING_SHAPES else law),
        },
        "gauges": gauge_places(results),
    }
    page = render_page(
        __package__,
        "atlas.html",
        study.language,
        title=study.name,
        simulated=study.simulated,
        grade=grade,
        # Those of other durations are many, and the validation section tabulates them.
        findings=[
            f
            for f in grade.findings
            if not f.return_periods or ONE_DAY in f.durations or f.level == "bad"
        ],
        warnings=results.warnings,
        summary=results.summary,
        sections=[section for make in _SECTIONS if (section := make(results))],
        verdict=verdict(grade, simulated=study.simulated),
        agency=study.agency,
        credits=study.credits(),
        periods=len(config.frequency.return_periods)
        if len(data["depths"]["durations"]) > len((ONE_DAY, ANY_24_HOURS))
        else 0,
        cell_km=grid.cell_m / 1e3,
        # Base64 has no character that means anything to HTML.
        data=Markup(pack_json(data, study.language)),
        records=Markup(pack_json(gauge_records(results))),
        bands=Markup("".join(surfaces.bands)),
        script=Markup(script),
    )
    megabytes = path.write_bytes(page.encode()) / 1e6
    return [message("atlas.too_large", megabytes=megabytes)] if megabytes > _MAIL_MB else []


def _bundle(name: str, seen: set[str]) -> str:
    """A script after those that it imports. They share one scope, so their names must differ."""
    if name in seen:
        return ""
    seen.add(name)
    source = resources.files(__package__).joinpath("scripts", name).read_text(encoding="utf-8")
    imported = [_bundle(other, seen) for other in _IMPORT.findall(source)]
    return "".join(imported) + _IMPORT.sub("", source)


def _texts(script: str, language: Language) -> dict[str, str]:
    """The templates of the messages that a script names."""
    named = sorted(set(_MESSAGE.findall(script)))
    return {f"{area}.{name}": catalogue(area)[name][language] for area, name in named}
