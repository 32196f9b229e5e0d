"""From the rasters to what planners receive: GIS layers, their styles and print maps."""

import math
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import date
from functools import cache, partial
from itertools import chain
from pathlib import Path

from isohyet.config.outputs import OutputSettings
from isohyet.core.pools import in_processes, on_this_machine, worker_count
from isohyet.core.workers import in_turn
from isohyet.gauges.network import Network
from isohyet.mapping.at_site import AtSite
from isohyet.mapping.choice import recipe_for
from isohyet.region.model import Region
from isohyet.render.atlas.page import write_atlas
from isohyet.render.atlas.results import Results
from isohyet.render.gis.ascii_grid import write_ascii_grid
from isohyet.render.gis.geopackage import write_geopackage
from isohyet.render.gis.kml import write_kml
from isohyet.render.gis.netcdf import write_netcdf
from isohyet.render.gis.styles import raster_style
from isohyet.render.print_maps.printer import Printed, Sheet, open_printer, print_batch
from isohyet.render.publication import Publication
from isohyet.stages.context import Context
from isohyet.study.checks import grade_study
from isohyet.study.layers import main_layers
from isohyet.study.pmp import pmp_ranges, record_storm

_LEAST_BATCH_MAPS = 30  # a process takes about as long to start as to draw these
_CORES_OF_THREADS = 2  # threads can fill no more, because half of the work is Python's own
_MOST_BATCH_VALUES = 4_000_000


def run(context: Context) -> None:
    region, gauges = context.load("region", Region), context.table("gauges")
    recorders = context.table("recorders") if context.config.storms.has_recorders else None
    context.date = date.today().isoformat()
    context.grade = grade = grade_study(files := context.files())
    pmp = pmp_ranges(files, files.values), record_storm(files)
    study = Publication(
        context.config, region, context.layers, gauges, context.written, grade, recorders, pmp
    )
    context.warnings += study.overlay_warnings()
    with _printing_maps(context, study) as maps:
        _write_gis_files(context, study)
        _write_atlas(context, study, maps)
    (context.summary if grade.level == "good" else context.warnings).append(grade.line)


def _write_gis_files(context: Context, study: Publication) -> None:
    formats = context.config.outputs.formats
    for layer, companion in study.rasters():
        raster = layer.raster(companion)
        stem = Path(raster).stem
        style = raster_style(study, layer, companion)
        context.output(f"rasters/{stem}.qml").write_bytes(style.encode())
        if "ascii" in formats:
            write_ascii_grid(context.output(f"ascii/{stem}.asc"), context.written(raster))
    write_geopackage(context.output("layers.gpkg"), study)
    if "kml" in formats:
        write_kml(context.output("layers.kml"), study)
    if "netcdf" in formats:
        write_netcdf(context.output("layers.nc"), context.files(), study.grade)


def _sheets(outputs: OutputSettings, study: Publication) -> list[Sheet]:
    suffixes = ["png"] * outputs.maps + ["pdf"] * ("pdf" in outputs.formats)
    mapped = [(layer, part) for layer, part in study.rasters() if part in (None, "sd")]
    if outputs.map_layers == "main":
        mapped = [(layer, None) for layer in main_layers(study.layers)]
    return [
        (layer, part, [f"maps/{Path(layer.raster(part)).stem}.{suffix}" for suffix in suffixes])
        for layer, part in mapped
        if suffixes
    ]


@contextmanager
def _printing_maps(context: Context, study: Publication) -> Iterator[list[str]]:
    """The maps' names. The workers, if there are any, draw them while the block runs."""
    sheets, dpi = _sheets(context.config.outputs, study), context.config.outputs.dpi
    mapper, here = context.mapper, on_this_machine(context.mapper)
    count = min(worker_count(mapper), len(sheets) // _LEAST_BATCH_MAPS)

    def save(work: Callable[[], Iterable[Printed]]) -> None:
        for files in context.with_progress("maps", work(), len(sheets)):
            for name, contents in files.items():
                context.output(name).write_bytes(contents)

    def in_batches() -> Iterator[Printed]:
        total = count * math.ceil(len(sheets) * study.region.grid.size / count / _MOST_BATCH_VALUES)
        shares = [sheets[first::total] for first in range(min(total, len(sheets)))]
        batches = ((study.portable(sheet[:2] for sheet in own), own) for own in shares)
        return chain.from_iterable(in_processes(mapper)(partial(print_batch, dpi), batches))

    with ExitStack() as stack:
        work: Callable[[], Iterable[Printed]] = in_batches
        if count <= (_CORES_OF_THREADS if here is mapper else 1):
            work = partial(here, stack.enter_context(open_printer(study, dpi)), sheets)
        finish: Callable[[], None] = partial(save, work)
        if mapper is not in_turn:
            finish = stack.enter_context(ThreadPoolExecutor(1)).submit(finish).result
        yield [name for *_, own in sheets for name in own]
        finish()


def _write_atlas(context: Context, study: Publication, maps: list[str]) -> None:
    files = context.files()
    results = Results(
        study,
        context.config,
        recipe_for(
            context.load("network", Network), context.load("at_site", AtSite), context.config
        ),
        cache(context.table),
        context.summary,
        context.warnings,
        context.inputs,
        replace(files, paths={**files.paths, **{name: context.output(name) for name in maps}}),
        context.date,
    )
    context.warnings += write_atlas(context.output("atlas.html"), results)
