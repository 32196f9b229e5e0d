"""Text on a map. A study's maps repeat a few dozen words, so each is laid out once."""

from functools import cache, lru_cache
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path as Outline
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from isohyet.render.report.type_setting import font

_EM = text_to_path.FONT_SCALE
_SPACE = {False: 0.318, True: 0.348}  # DejaVu Sans, in ems, and half the width of a digit
_DIGIT_HEIGHT, _BEARING = 0.73, 0.06


@cache
def _word(word: str, bold: bool) -> tuple[Outline, float]:
    """A word's outline and its width, in ems. A dollar sign starts no formula."""
    if len(word) > 1 and not word.strip("0123456789."):  # numbers are many, and digits few
        starts = np.cumsum([0, *(_SPACE[bold] * (1 if sign == "." else 2) for sign in word)])
        digits = [_word(sign, bold)[0] for sign in word]
        counts = [len(digit) for digit in digits]
        points = np.concatenate([np.asarray(digit.vertices) for digit in digits])
        points[:, 0] += np.repeat(starts[:-1], counts)
        strokes = np.concatenate([np.asarray(digit.codes) for digit in digits])
        return Outline(points, strokes), float(starts[-1])
    vertices, codes = text_to_path.get_text_path(font(_EM, bold), word, ismath=False)
    points = np.reshape(vertices, (-1, 2)) / _EM
    right = points[np.asarray(codes) != Outline.CLOSEPOLY, 0].max(initial=0)
    return Outline(points, codes if len(codes) else None), float(right) + _BEARING


@lru_cache(1024)
def _line(text: str, bold: bool) -> tuple[Outline, float]:
    """The same for words with spaces between them."""
    outlines, at = [], 0.0
    for outline, width in (_word(word, bold) for word in text.split()):
        outlines.append(Outline(np.add(outline.vertices, (at, 0)), outline.codes))
        at += width + _SPACE[bold]
    return Outline.make_compound_path(*outlines), at - _SPACE[bold]


class Label(Artist):
    """One line of text, whose digits are centred on ``y``. In a PDF it stays text."""

    def __init__(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        inches: Transform,
        *,
        colour: str,
        bold: bool = False,
        align: Literal["left", "centre", "right"] = "left",
        angle: float = 0,
        room: float = np.inf,
    ) -> None:
        """``size`` is in points, and shrinks until the text fits ``room`` inches."""
        super().__init__()
        self.set_zorder(9)
        self.x, self.y, self.text = x, y, text
        self._inches, self._colour, self._bold, self._angle = inches, to_rgba(colour), bold, angle
        self._outline, ems = _line(text, bold)
        self._size = min(size, 72 * room / max(ems, 1))
        self.width = ems * self._size / 72
        self._start = -ems * {"left": 0, "centre": 0.5, "right": 1}[align]

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        em = Affine2D().translate(self._start, -_DIGIT_HEIGHT / 2).scale(self._size / 72)
        to_inches = em.rotate_deg(self._angle).translate(self.x, self.y).get_matrix()
        to_device = Affine2D(self._inches.get_matrix() @ to_inches)
        pen = renderer.new_gc()
        pen.set_foreground(self._colour)
        if issubclass(type(renderer), RendererAgg):
            pen.set_linewidth(0)
            pen.set_snap(False)
            renderer.draw_path(pen, self._outline, to_device, self._colour)
        else:
            x, y = to_device.transform((0, 0))
            renderer.draw_text(pen, x, y, self.text, font(self._size, self._bold), self._angle)
        pen.restore()
