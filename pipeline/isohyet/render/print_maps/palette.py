"""A map's pixels in 256 colours, which a PNG compresses in a fifth of the time and space."""

import io

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PIL.PngImagePlugin import PngInfo

_EXACT = 96
_SAMPLE_STEP = 47  # pixels; a prime, so that the sample does not run down columns
_RGB = 0xFFFFFF  # of a pixel's four bytes


class Runs:
    """An opaque picture as runs of one colour. A classed map has a tenth as many as pixels."""

    def __init__(self, rgba: NDArray[np.uint8]) -> None:
        pixels, self._shape = rgba.view(np.uint32).ravel(), rgba.shape[:2]
        is_last = np.ones(len(pixels), bool)
        np.not_equal(pixels[1:], pixels[:-1], out=is_last[:-1])
        self._ends = np.flatnonzero(is_last)
        self._colours = pixels.take(self._ends)
        self._flat = pixels[::_SAMPLE_STEP][~is_last[::_SAMPLE_STEP]]

    def in_palette(self) -> Image.Image:
        """Flat colours, such as the classes', stay exact. Only the blends at edges are rounded."""
        flat, counts = np.unique(self._flat, return_counts=True)
        exact = flat[np.argsort(-counts, kind="stable")[:_EXACT]]
        blends = 256 - len(exact)
        rounded = Image.fromarray(self._colours.view(np.uint8).reshape(1, -1, 4)).convert("RGB")
        rounded = rounded.quantize(blends, Image.Quantize.FASTOCTREE)
        # A table of every colour is far quicker than a search.
        table = np.zeros(_RGB + 1, np.uint8)
        table[exact & _RGB] = blends + np.arange(len(exact))
        codes = np.maximum(table.take(self._colours & _RGB), np.asarray(rounded)[0])
        lengths = np.diff(self._ends, prepend=-1)
        image = Image.fromarray(np.repeat(codes, lengths).reshape(self._shape))
        palette = bytes(rounded.getpalette() or [])[: 3 * blends].ljust(3 * blends, b"\0")
        image.putpalette(palette + exact.view(np.uint8).reshape(-1, 4)[:, :3].tobytes())
        return image

    def as_png(self, title: str, dpi: int) -> bytes:
        file, notes = io.BytesIO(), PngInfo()
        notes.add_itxt("Title", title)
        self.in_palette().save(file, "PNG", dpi=(dpi, dpi), pnginfo=notes, compress_level=2)
        return file.getvalue()
