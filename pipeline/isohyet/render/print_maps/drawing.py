"""What differs from map to map: the colours, isohyets, title and legend of one layer."""

from bisect import bisect, bisect_left
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from isohyet.core.arrays import FloatArray
from isohyet.render.labels import reliability_labels
from isohyet.render.print_maps.page import (
    GREY,
    INK,
    KEY_GAP,
    KEY_Y,
    LEFT,
    LEGEND_Y,
    RIGHT,
    Page,
)
from isohyet.render.publication import Publication
from isohyet.render.scales import Scale
from isohyet.study.layers import Layer

_LINE = "#22303fb0"
_HATCH = {"hatch": "////", "fill": False, "ec": "#3c3c3c", "hatch_linewidth": 0.2}
_CASING = _HATCH | {"ec": "#ffffff90", "hatch_linewidth": 0.7}  # shows on the darkest classes
_RECORDER: dict[str, Any] = {
    "ls": "",
    "marker": "^",
    "ms": 6,
    "mfc": "white",
    "mec": INK,
    "mew": 0.8,
}
_LUMA = (0.299, 0.587, 0.114)
_MOST_LABELS = 22
_LABELS_APART = 0.42  # inches on the page, as are the next two
_SHORTEST_LABELLED = 0.8
_LABEL_FROM_EDGE = 0.1


def draw_layer(page: Page, study: Publication, layer: Layer, companion: str | None) -> list[Artist]:
    """Add a layer to the page, and return what was added."""
    values, scale = study.values(layer, companion), study.scale(layer, companion)
    title = study.title(layer, companion)
    artists: list[Artist] = [
        page.write(LEFT, page.title_y, title, 12, bold=True, room=RIGHT - LEFT)
    ]
    if layer.kind == "reliability":
        return [*artists, *_draw_codes(page, study, values, scale)]

    # Each class is painted over the ones below it, which leaves no seams between them.
    classes = study.contours.rings_above(values, (-np.inf, *scale.breaks))
    for rings, colour in zip(classes, scale.colours, strict=True):
        artists.append(page.area(rings, fc=colour))
    artists += _colour_bar(page, scale, _caption(study, layer, companion, scale))
    x = page.key_x
    if len(study.recorders_m) and layer.is_subdaily:
        marks = Line2D(*study.recorders_m.T, transform=page.metres, zorder=7, **_RECORDER)
        marks.set_clip_path(page.frame)
        key = Line2D([x + 0.05], [KEY_Y], transform=page.inches, **_RECORDER)
        label = page.write(x + 0.15, KEY_Y, study.text("recorder"))
        artists += [page.figure.add_artist(marks), page.figure.add_artist(key), label]
        x += 0.15 + label.width + KEY_GAP
    if layer.has_limits and companion is None and (lines := study.isohyets(layer)):
        artists += _draw_isohyets(page, lines, scale)
        key = Line2D([x, x + 0.25], [KEY_Y] * 2, c=_LINE, lw=0.6, transform=page.inches)
        artists.append(page.figure.add_artist(key))
        artists.append(page.write(x + 0.32, KEY_Y, study.text("isohyets_every", step=scale.step)))
    return artists


def draw_doubt(page: Page, study: Publication, codes: FloatArray) -> list[Artist]:
    """Hatch the cells that carry a reliability warning."""
    if not np.any(codes > 0):
        return []
    (rings,) = study.contours.rings_above((codes > 0).astype(float), [0.5])
    swatch = page.box(page.key_x, KEY_Y - 0.06, 0.25, 0.12, **_HATCH | {"lw": 0.4})
    label = page.add_key(0.32, study.text("less_reliable"))
    return [*(page.area(rings, zorder=2, **hatch) for hatch in (_CASING, _HATCH)), swatch, label]


def _draw_codes(
    page: Page, study: Publication, codes: FloatArray, scale: Scale
) -> Iterator[Artist]:
    labels = reliability_labels(study.language)
    for code in range(len(labels)):
        flagged = (np.nan_to_num(codes).astype(int) & code) == code
        (rings,) = study.contours.rings_above(flagged.astype(float), [0.5])
        yield page.area(rings, fc=scale.colours[code])
        x, y = LEFT + (0, 2.25, 4.85)[code // 2], LEGEND_Y + 0.1 - 0.24 * (code % 2)
        yield page.box(x, y - 0.07, 0.3, 0.14, fc=scale.colours[code], ec=GREY, lw=0.4)
        share = 100 * np.mean(codes == code)
        percent = "< 0.1" if 0 < share < 0.1 else f"{round(share, 1):g}"
        yield page.write(x + 0.38, y, f"{labels[code]} ({study.figures(percent)} %)", 8)


def _caption(study: Publication, layer: Layer, companion: str | None, scale: Scale) -> str:
    if layer.has_limits:
        caption = study.text("legend_sd" if companion == "sd" else "legend_depth")
    else:
        caption = study.text("legend_ratio" if layer.kind == "ratio" else "legend_value")
        caption += "" if layer.unit in ("", "1") else f" ({layer.unit})"
    decimals = max(0, 1 - int(np.floor(np.log10(scale.step))))
    lowest, highest = (f"{value:.{decimals}f}" for value in (scale.lowest, scale.highest))
    return study.text("legend_range", caption=caption, lowest=lowest, highest=highest)


def _colour_bar(page: Page, scale: Scale, caption: str) -> Iterator[Artist]:
    width = min((RIGHT - LEFT) / len(scale.colours), 0.95)
    yield page.write(LEFT, LEGEND_Y + 0.25, caption, 8)
    box = np.array([(0, -0.04), (width, -0.04), (width, 0.13), (0, 0.13)]) + np.array(
        [LEFT, LEGEND_Y]
    )
    boxes = [box + np.array([index * width, 0]) for index in range(len(scale.colours))]
    bar = PolyCollection(boxes, fc=list(scale.colours), ec=GREY, lw=0.4, transform=page.inches)
    yield page.figure.add_artist(bar)
    decimals = max(0, -int(np.floor(np.log10(scale.step))))
    for index, value in enumerate(scale.breaks, start=1):
        label = page.figures(f"{value:.{decimals}f}")
        yield page.write(LEFT + index * width, LEGEND_Y - 0.15, label, 8, align="centre")


def _draw_isohyets(
    page: Page, lines: list[tuple[float, shapely.LineString]], scale: Scale
) -> Iterator[Artist]:
    labels = _place_labels(page, lines)
    shapes = np.array([line for _, line in lines], dtype=object)
    for index, level, spot, _ in labels:
        gap = shapely.Point(spot).buffer((0.025 + 0.028 * len(f"{level:g}")) * page.inch_m, 4)
        shapes[index] = shapes[index].difference(gap)
    points_m, part = shapely.get_coordinates(shapely.get_parts(shapes), return_index=True)
    broken_m = np.insert(points_m, np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0)
    drawn = Line2D(*broken_m.T, c=_LINE, lw=0.4, transform=page.metres, zorder=4)
    yield page.figure.add_artist(drawn)
    for _, level, spot, angle in labels:
        x, y = page.to_inches.transform(spot)
        sides = scale.colours[bisect_left(scale.breaks, level) : bisect(scale.breaks, level) + 1]
        ink = INK if np.mean([np.dot(to_rgb(side), _LUMA) for side in sides]) > 0.52 else "white"
        yield page.write(
            x, y, page.figures(f"{level:g}"), 6, align="centre", colour=ink, angle=angle
        )


def _place_labels(
    page: Page, lines: list[tuple[float, shapely.LineString]]
) -> list[tuple[int, float, FloatArray, float]]:
    """Line, level, place and angle of each label: on long lines, where straight and uncrowded."""
    lengths = shapely.length([line for _, line in lines]) / page.inch_m
    labels: list[tuple[int, float, FloatArray, float]] = []
    for index in np.argsort(-lengths, kind="stable")[: 2 * _MOST_LABELS]:
        if lengths[index] < _SHORTEST_LABELLED or len(labels) >= _MOST_LABELS:
            break
        level, line = lines[index]
        stops = np.linspace(2 * _LABEL_FROM_EDGE, lengths[index] - 2 * _LABEL_FROM_EDGE, 24)
        points = shapely.get_coordinates(line)
        along = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()] / page.inch_m
        before, spots, after = np.stack(
            [np.interp(stops + np.c_[[-0.1, 0, 0.1]], along, axis) for axis in points.T], axis=-1
        )
        straightness = np.hypot(*(after - before).T) / (0.2 * page.inch_m)
        score = straightness * np.minimum(page.clearance(spots) / _LABEL_FROM_EDGE, 1.5)
        taken = np.reshape([spot for _, _, spot, _ in labels], (-1, 1, 2))
        score[(np.linalg.norm(spots - taken, axis=2) < _LABELS_APART * page.inch_m).any(axis=0)] = 0
        best = int(np.argmax(score))
        if score[best] > 0.3:
            east, north = after[best] - before[best]
            angle = (np.degrees(np.arctan2(north, east)) + 90) % 180 - 90
            labels.append((int(index), level, spots[best], angle))
    return labels
