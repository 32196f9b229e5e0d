"""Prints one map after another on the same page."""

import io
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from threading import Lock
from typing import Any

import matplotlib
from matplotlib.artist import Artist

from isohyet.render.print_maps.drawing import draw_doubt, draw_layer
from isohyet.render.print_maps.page import Page
from isohyet.render.print_maps.pixels import PagePixels
from isohyet.render.publication import Publication
from isohyet.study.layers import Layer

Sheet = tuple[Layer, str | None, list[str]]
"""A layer, its companion if that is what to draw, and the names of the map's files."""
Printed = dict[str, bytes]

# matplotlib's settings belong to the process, and a cluster's worker may have threads.
_ONE_AT_A_TIME = Lock()


class _Printer:
    """Threads take turns at the page, but read their rasters and compress their maps at once."""

    def __init__(self, study: Publication, dpi: int) -> None:
        self._study, self._dpi, self._turn = study, dpi, Lock()
        self._pixels: PagePixels | None = None

    def print(self, sheet: Sheet) -> Printed:
        study, (layer, companion, names) = self._study, sheet
        by_suffix = {PurePosixPath(name).suffix: name for name in names}
        title = f"{study.name}: {study.title(layer, companion)}"
        if study.simulated:
            title += f" ({study.text('simulated')})"
        study.scale(layer, companion)  # which reads the raster
        printed = {}
        with self._turn, self._page_of(layer, companion) as (pixels, artists):
            runs = pixels.draw(artists) if ".png" in by_suffix else None
            if ".pdf" in by_suffix:
                file, notes = io.BytesIO(), {"Title": title, "CreationDate": None}
                pixels.page.figure.savefig(file, format="pdf", metadata=notes)
                printed[by_suffix[".pdf"]] = file.getvalue()
        if runs is not None:
            printed[by_suffix[".png"]] = runs.as_png(title, self._dpi)
        return printed

    @contextmanager
    def _page_of(
        self, layer: Layer, companion: str | None
    ) -> Iterator[tuple[PagePixels, list[Artist]]]:
        study = self._study
        if self._pixels is None:
            page = Page(study, self._dpi)
            codes = [study.values(own) for own in study.layers if own.kind == "reliability"]
            self._pixels = PagePixels(page, draw_doubt(page, study, codes[0]) if codes else [])
        page = self._pixels.page
        artists = [*draw_layer(page, study, layer, companion), *page.write_grade(layer)]
        for artist in self._pixels.doubt:
            artist.set_visible(layer.kind != "reliability")
        # On a ramp of one hue, a shade would look like the next class.
        page.shade.set_visible(layer.kind == "rain" and companion is None)
        yield self._pixels, artists
        for artist in artists:
            artist.remove()


@contextmanager
def open_printer(study: Publication, dpi: int) -> Iterator[Callable[[Sheet], Printed]]:
    """Gives the contents of a sheet's files, by name, on any thread.

    They depend neither on what else is printed nor on the user's own matplotlib settings.
    """
    settings: Any = {**matplotlib.rcParamsDefault, "pdf.fonttype": 42}  # 42: text stays text
    del settings["backend"]
    with _ONE_AT_A_TIME, warnings.catch_warnings(), matplotlib.rc_context(settings):
        warnings.filterwarnings("ignore", category=DeprecationWarning)
        # A letter that the font lacks shows as a box, which is plain enough on the map itself.
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        yield _Printer(study, dpi).print


def print_batch(dpi: int, batch: tuple[Publication, Sequence[Sheet]]) -> list[Printed]:
    """Several sheets, as one task for another process."""
    study, sheets = batch
    with open_printer(study, dpi) as print_sheet:
        return list(map(print_sheet, sheets))
