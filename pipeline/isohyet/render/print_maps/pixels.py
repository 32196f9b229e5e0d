"""A page as pixels. What lies under and over the layers is drawn once, and kept."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import PathPatch
from numpy.typing import NDArray
from PIL import Image

from isohyet.render.print_maps.page import AREA_ORDER, Page
from isohyet.render.print_maps.palette import Runs

Pixels = NDArray[np.uint32]  # red, green, blue and opacity, row after row

_COVER_ORDER = 5
_OPACITY = 24  # the lowest of its bits in a pixel


class _Cover:
    """Colours to lay over a picture, kept as the pixels that they touch."""

    def __init__(self, pixels: Pixels) -> None:
        self._where = np.flatnonzero(pixels >= 1 << _OPACITY)
        self._colours = self._as_row(pixels)

    def lay_over(self, pixels: Pixels) -> None:
        if len(self._where):
            covered = Image.alpha_composite(self._as_row(pixels), self._colours)
            pixels[self._where] = np.asarray(covered).view(np.uint32).ravel()

    def _as_row(self, pixels: Pixels) -> Image.Image:
        return Image.fromarray(pixels.take(self._where).view(np.uint8).reshape(1, -1, 4))


class PagePixels:
    """``doubt`` is the hatching and its key, which lie over most layers."""

    def __init__(self, page: Page, doubt: list[Artist]) -> None:
        self.page, self.doubt = page, doubt
        self._renderer: Any = page.canvas.get_renderer()  # type: ignore[no-untyped-call]
        self._rgba = np.asarray(self._renderer.buffer_rgba())
        self._pixels: Pixels = self._rgba.view(np.uint32).ravel()
        for artist in (*page.overlay, *doubt):
            artist.set_visible(False)
        self._blank = self._alone([page.figure]).copy()
        for artist in (*page.overlay, *doubt):
            artist.set_visible(True)
        # Clipping each class to the boundary takes longer than painting the page back around it.
        outline = page.boundary.get_fully_transformed_path()
        inside = self._alone([PathPatch(outline, lw=0)]) >> _OPACITY
        rim = np.flatnonzero((self._alone([page.reach()]) >= 1 << _OPACITY) & (inside < 255))
        self._pixels[:] = 0
        self._pixels[rim] = self._blank[rim] - (inside[rim] << _OPACITY)
        self._rim = _Cover(self._pixels)
        lines = [artist for artist in page.overlay if artist is not page.shade]
        self._covers = [
            (artists[0], _Cover(self._alone(artists)))
            for artists in (doubt, [page.shade], lines)
            if artists
        ]

    def draw(self, artists: Sequence[Artist]) -> Runs:
        """The page with a layer's artists on it."""
        self._pixels[:] = self._blank
        for area in (artist for artist in artists if artist.zorder == AREA_ORDER):
            area.set_clip_on(False)
            area.draw(self._renderer)
            area.set_clip_on(True)
        self._rim.lay_over(self._pixels)
        self._draw([artist for artist in artists if AREA_ORDER < artist.zorder < _COVER_ORDER])
        for first, cover in self._covers:
            if first.get_visible():
                cover.lay_over(self._pixels)
        self._draw([artist for artist in artists if artist.zorder >= _COVER_ORDER])
        return Runs(self._rgba)

    def _alone(self, artists: Sequence[Artist]) -> Pixels:
        self._renderer.clear()
        self._draw(artists)
        return self._pixels

    def _draw(self, artists: Sequence[Artist]) -> None:
        for artist in sorted(artists, key=Artist.get_zorder):
            artist.draw(self._renderer)
