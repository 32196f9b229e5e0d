"""The base map on matplotlib's axes, and the two locator maps."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyproj
import shapely
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from matplotlib.patheffects import Stroke as Halo
from matplotlib.transforms import IdentityTransform
from PIL import Image

from isohyet.core import projection
from isohyet.core.arrays import FloatArray
from isohyet.core.messages import Language, message
from isohyet.region.geography.extracts import Bounds, Shapes
from isohyet.region.geography.outlines import country_around
from isohyet.render.base_map import style
from isohyet.render.base_map.content import BaseMap, paths, spots
from isohyet.render.base_map.names import MapName, font, place_names
from isohyet.render.scales import round_step

_HIGHLIGHT = "#b3261e"
_SHADE_STEP = 6  # of 255
_DETAIL = 0.3  # points
_LEAST_SITE_SPAN_M = 160_000
_LEAST_ZOOM, _MOST_SPAN_M = 2.2, 5_000_000  # of an inset, against its region
TOWN_MARK: dict[str, Any] = {
    "ls": "",
    "marker": "s",
    "ms": 2 * style.TOWN_RADIUS,
    "mfc": "white",
    "mec": "#1c1c1c",
    "mew": 0.7,
}


def outline(rings: Sequence[FloatArray]) -> Outline:
    """Closed rings as one path."""
    if not rings:
        return Outline(np.empty((0, 2)))
    codes = np.full(sum(map(len, rings)), Outline.LINETO)
    ends = np.cumsum([len(ring) for ring in rings])
    codes[ends - 1] = Outline.CLOSEPOLY
    codes[np.r_[0, ends[:-1]]] = Outline.MOVETO
    return Outline(np.concatenate(rings), codes)


def frame(axes: Axes, bounds_m: Bounds) -> None:
    axes.set(xlim=bounds_m[::2], ylim=bounds_m[1::2], xticks=[], yticks=[], autoscale_on=False)
    axes.spines[:].set(linewidth=0.5, color="#1c1c1c")


def draw_land(axes: Axes, base: BaseMap) -> None:
    west, south, east, north = base.bounds_m
    _fill(axes, [shapely.box(west, south, east, north)], fc=style.SEA, lw=0)
    _fill(axes, base.provinces, fc=style.LAND, ec=style.LAND, lw=0.5)


class _Relief(AxesImage):
    """Pillow enlarges a picture that fills its axes in a tenth of matplotlib's time."""

    def make_image(self, renderer: Any, magnification: float = 1, unsampled: bool = False) -> Any:
        if unsampled:
            return super().make_image(renderer, magnification, unsampled)
        (left, bottom), (right, top) = np.rint(self.get_window_extent().get_points()).astype(int)
        shade = Image.fromarray(np.asarray(self.get_array(), np.uint8)[::-1])
        shade = shade.resize((right - left, top - bottom), Image.Resampling.NEAREST)
        return np.array(shade), left, bottom, IdentityTransform()


def draw_relief(axes: Axes, base: BaseMap, strength: float = 1) -> Artist:
    west, south, east, north = base.bounds_m
    shade = np.array(base.relief.convert("RGBA"))
    if strength < 1:  # in few steps, which a PNG of 256 colours can hold for every class
        shade[..., 3] = _SHADE_STEP * np.rint(shade[..., 3] * strength / _SHADE_STEP)
    image = _Relief(axes, interpolation="none", extent=(west, east, south, north), zorder=1.5)
    image.set_data(shade)
    return axes.add_image(image)


def draw_lines(axes: Axes, base: BaseMap) -> None:
    """Waters, borders and the user's overlays."""
    _fill(axes, [lake.shape for lake in base.lakes], fc=style.LAKE, alpha=0.8, lw=0, zorder=2)
    _stroke(axes, base.lines["river"], style.RIVER_CASING)
    for kind, stroke in style.STROKES.items():
        _stroke(axes, base.lines[kind], stroke)
    for number, overlay in enumerate(base.overlays):
        stroke = style.overlay_stroke(number)
        _stroke(axes, overlay.shapes, stroke)
        points_m = np.reshape([at_m for _, at_m in spots(overlay)], (-1, 2))
        axes.plot(*points_m.T, **_overlay_mark(stroke), zorder=4)


def _overlay_mark(stroke: style.Stroke) -> dict[str, Any]:
    return {"ls": "", "marker": "D", "ms": 3, "mfc": stroke.colour, "mec": "white", "mew": 0.4}


def _line_style(stroke: style.Stroke) -> dict[str, Any]:
    dashes = [length / stroke.width for length in stroke.dashes]
    return {"color": stroke.colour, "lw": stroke.width, "ls": (0, dashes) if dashes else "-"}


def key_entries(base: BaseMap) -> list[tuple[str, dict[str, Any]]]:
    """The name and the look of each symbol that the map has."""
    entries = [(message("maps.town").text(base.language), TOWN_MARK)]
    for name, stroke, is_points in base.key():
        entries.append((name, _overlay_mark(stroke) if is_points else _line_style(stroke)))
    return entries


def draw_towns(axes: Axes, names: Sequence[MapName]) -> None:
    dots_m = [name.dot_m for name in names if name.kind in ("city", "town")]
    axes.plot(*np.reshape(np.array(dots_m), (-1, 2)).T, **TOWN_MARK, zorder=5)


def draw_names(axes: Axes, names: Sequence[MapName]) -> None:
    halo = [Halo(linewidth=1.6, foreground="white", alpha=0.75)]
    for name in names:
        for effects, colour in ((halo, "white"), ([], style.TYPEFACES[name.kind].colour)):
            axes.text(
                name.middle_m[0],
                name.middle_m[1],
                name.text,
                fontproperties=font(name.kind),
                color=colour,
                ha="center",
                va="center_baseline",
                parse_math=False,
                path_effects=effects,
                zorder=6,
            )


def draw_locator(
    axes: Axes, place: shapely.Geometry, language: Language, region: shapely.Geometry | None = None
) -> None:
    """A point or a catchment among its towns, rivers and borders, with a scale bar.

    It fills the axes, which must already have their final size. ``region`` is the study's boundary.
    Both shapes are in longitude and latitude.
    """
    crs = projection.equal_area(shapely.get_coordinates(place))
    place_m = projection.project(place, crs)
    west, south, east, north = place_m.bounds
    spare_m = max(east - west, north - south, _LEAST_SITE_SPAN_M) / 2
    bounds_m, point_m = _fitted(axes, shapely.box(*place_m.buffer(spare_m, 2).bounds))
    around = (
        shapely.box(*bounds_m).buffer(4 * point_m)
        if region is None
        else projection.project(region, crs)
    )
    base = BaseMap(crs, bounds_m, _DETAIL * point_m, around, language)
    draw_land(axes, base)
    draw_relief(axes, base)
    draw_lines(axes, base)
    _stroke(axes, [around], style.Stroke("#1c1c1c", 0.7))
    taken = [_scale_bar(axes, bounds_m, point_m)]
    if place_m.area:
        _fill(axes, [place_m], fc=(_HIGHLIGHT, 0.25), ec=_HIGHLIGHT, lw=1, zorder=4)
    if max(east - west, north - south) < 8 * point_m:
        axes.plot(*place_m.centroid.xy, "o", ms=9, mfc="none", mec=_HIGHLIGHT, mew=1.4, zorder=7)
        axes.plot(*place_m.centroid.xy, "o", ms=2, color=_HIGHLIGHT, zorder=7)
    edge_m = shapely.get_coordinates(place_m.buffer(4 * point_m).segmentize(point_m))
    names = place_names(base, point_m, taken, edge_m)
    draw_towns(axes, names)
    draw_names(axes, names)


def draw_inset(axes: Axes, region_m: shapely.Geometry, crs: pyproj.CRS) -> None:
    """Where a region lies in its country, or a large one in its continent."""
    inner_m = max(shapely.get_parts(region_m), key=lambda part: part.area).representative_point()
    (inner,) = shapely.points(
        projection.transform(shapely.get_coordinates(inner_m), crs, projection.WGS84)
    )
    country = country_around(inner)
    own = projection.equal_area(shapely.get_coordinates([country, inner]))
    region_m = shapely.transform(
        region_m, lambda points_m: projection.transform(points_m, crs, own)
    )
    country_m = projection.project(country, own)
    radius_m = shapely.minimum_bounding_radius(region_m)
    near_m = country_m & shapely.box(*region_m.centroid.buffer(_MOST_SPAN_M * 0.7).bounds)
    shown_m = shapely.GeometryCollection([near_m, region_m.centroid.buffer(_LEAST_ZOOM * radius_m)])
    bounds_m, point_m = _fitted(axes, shown_m, spare=1.12)
    base = BaseMap(own, bounds_m, _DETAIL * point_m, region_m, "en")
    _fill(axes, [shapely.box(*bounds_m)], fc=style.SEA, lw=0)
    for chosen, colour in ((~base.at_home, "#e6e4e0"), (base.at_home, style.LAND)):
        _fill(axes, base.provinces[chosen], fc=colour, ec=colour, lw=0.4)
    for kind, colour in (("province", "#c9c5c0"), ("shore", "#8fb3cc"), ("border", "#77716c")):
        _stroke(axes, base.outlines[kind], style.Stroke(colour, 0.3))
    _fill(axes, [region_m.simplify(_DETAIL * point_m)], fc=_HIGHLIGHT, lw=0, zorder=4)
    if region_m.area < (4 * point_m) ** 2:
        axes.plot(*region_m.centroid.xy, "o", ms=8, mfc="none", mec=_HIGHLIGHT, mew=0.7, zorder=4)


def _fitted(axes: Axes, shape_m: shapely.Geometry, spare: float = 1) -> tuple[Bounds, float]:
    """Frame a shape undistorted. Gives the frame, and the metres in a point."""
    size = np.array(axes.bbox.size) * 72 / axes.figure.dpi
    low, high = np.reshape(shape_m.bounds, (2, 2))
    point_m = spare * float(np.max((high - low) / size))
    (west, south), (east, north) = (low + high) / 2 + np.outer([-1, 1], size * point_m / 2)
    frame(axes, (west, south, east, north))
    return (west, south, east, north), point_m


def _scale_bar(axes: Axes, bounds_m: Bounds, point_m: float) -> Bounds:
    length_km = round_step(36 * point_m / 1000)
    x_m, y_m = np.array(bounds_m[:2]) + 7 * point_m
    end_m = x_m + 1000 * length_km
    axes.plot([x_m, end_m], [y_m, y_m], "|-", color="#1c1c1c", lw=0.8, ms=3, mew=0.8, zorder=7)
    text = f"{length_km:g} km"
    axes.text(end_m + 3 * point_m, y_m, text, fontproperties=font("town"), va="center", zorder=7)
    return bounds_m[0], bounds_m[1], end_m + 32 * point_m, y_m + 5 * point_m


def _fill(axes: Axes, shapes: Sequence[shapely.Geometry] | Shapes, **look: Any) -> None:
    parts = shapely.get_parts(shapely.get_parts(np.asarray(shapes, dtype=object)))
    rings = paths(parts[shapely.get_dimensions(parts) == 2])
    axes.add_artist(PathPatch(outline(rings), joinstyle="round", **look))


def _stroke(axes: Axes, shapes: Sequence[shapely.Geometry] | Shapes, stroke: style.Stroke) -> None:
    lines = LineCollection(paths(shapes), joinstyle="round", zorder=3, **_line_style(stroke))
    axes.add_collection(lines, autolim=False)
