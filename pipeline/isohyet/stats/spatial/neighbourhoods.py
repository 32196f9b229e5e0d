"""Which gauges inform which sites: all of them, blended tiles, or a moving neighbourhood."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from isohyet.core.arrays import FloatArray, IntArray
from isohyet.core.workers import Mapper, in_turn
from isohyet.stats.spatial.fields import Field, Prediction, Sites
from isohyet.stats.spatial.iterative import solve_dual
from isohyet.stats.spatial.kriging import Model, System
from isohyet.stats.spatial.likelihood import Likelihood
from isohyet.stats.spatial.tiles import Tile, split
from isohyet.stats.spatial.trend import Trend

_TASK_SITES = 6144
# A tile's own gauges, those around it, and a thin sample of the rest for the large scales.
_TILE_GAUGES, _NEAR_GAUGES, _FAR_GAUGES = 250, 800, 150
# A tile fades out over the distance that takes in this many gauges, its own included.
_FADE_GAUGES = 340


@dataclass(frozen=True)
class Search:
    """How to pick gauges. ``neighbours`` or ``radius_m`` make the neighbourhood a moving one."""

    global_limit: int = 2000
    neighbours: int | None = None
    radius_m: float | None = None

    @property
    def moving(self) -> bool:
        return self.neighbours is not None or self.radius_m is not None


@dataclass(frozen=True)
class _Task:
    """Some sites, the share that this task has in them, and the work that predicts them."""

    rows: IntArray
    share: FloatArray
    work: Callable[[], Prediction]


def krige(
    field: Field,
    model: Model,
    sites: Sites,
    search: Search = Search(),
    *,
    block_m: float | None = None,
    rough: bool = False,
    mapper: Mapper = in_turn,
) -> Prediction:
    """Predict a field at sites. The numbers do not depend on the mapper.

    Past the global limit the variance comes from tiles. So does the value if ``rough``, which
    is linear in time and may err by a percent or two: enough to score a fold.
    """
    predict = partial(_predict, block_m=block_m)
    if search.moving:
        drift, residuals, _ = _take_out_drift(field, model, sites)
        moving = partial(_moving, field, residuals, model, search, predict)
        tasks = [
            _Task(r, np.ones(len(r)), partial(moving, sites.take(r), drift[r]))
            for r in _runs(len(sites))
        ]
    elif len(field) <= search.global_limit:
        work = partial(System(field, model).predict, block_m=block_m)
        tasks = [_Task(r, np.ones(len(r)), partial(work, sites.take(r))) for r in _runs(len(sites))]
    else:
        tiles = _tiles(field, mapper)
        tiled = _in_tiles(field, tiles, model, sites, predict, mapper)
        if rough:
            return tiled
        patches = [(tile.members, gauges) for tile, gauges, _ in tiles]
        dual = solve_dual(field, model, patches, mapper)
        return replace(tiled, value=dual.values(sites, block_m, mapper))
    return _blend(tasks, len(sites), mapper)


def _in_tiles(
    field: Field,
    tiles: list[tuple[Tile, IntArray, float]],
    model: Model,
    sites: Sites,
    predict: Callable[[Field, Model, Sites], Prediction],
    mapper: Mapper,
) -> Prediction:
    drift, field, model = _take_out_drift(field, model, sites)
    tasks, (east_m, _) = [], sites.points_m.T.copy()
    for tile, gauges, fade_m in tiles:
        rows = np.flatnonzero(
            (tile.low_m[0] - fade_m < east_m) & (east_m < tile.high_m[0] + fade_m)
        )
        closeness = 1 - tile.distance_m(sites.points_m[rows]) / fade_m
        rows, closeness = rows[closeness > 0], closeness[closeness > 0]
        share = closeness**2 * (3 - 2 * closeness)
        if len(rows):
            work = partial(predict, field.take(gauges), model, sites.take(rows))
            tasks.append(_Task(rows, share, work))
    blended = _blend(tasks, len(sites), mapper)
    return replace(blended, value=blended.value + drift)


def leave_one_out(field: Field, model: Model, search: Search = Search()) -> Prediction:
    """Predict each gauge from the others. The variance is that of the gauge's miss."""
    if search.moving:
        predict = partial(_predict, block_m=None)
        drift, residuals, _ = _take_out_drift(field, model, field.sites)
        result = _moving(
            field, residuals, model, search, predict, field.sites, drift, own_gauges=True
        )
        return replace(result, variance=result.variance + field.error_variance)
    if len(field) <= search.global_limit:
        return System(field, model).leave_one_out()
    drift, field, model = _take_out_drift(field, model, field.sites)
    tasks = [
        _Task(
            gauges,
            np.isin(gauges, tile.members).astype(float),
            partial(_leave_out, field.take(gauges), model),
        )
        for tile, gauges, _ in _tiles(field)
    ]
    blended = _blend(tasks, len(field), in_turn)
    return replace(blended, value=blended.value + drift)


def _predict(field: Field, model: Model, sites: Sites, block_m: float | None) -> Prediction:
    return System(field, model).predict(sites, block_m)


def _leave_out(field: Field, model: Model) -> Prediction:
    return System(field, model).leave_one_out()


def _call(work: Callable[[], Prediction]) -> Prediction:
    return work()


def _runs(count: int) -> list[IntArray]:
    return [np.arange(i, min(i + _TASK_SITES, count)) for i in range(0, count, _TASK_SITES)]


def _blend(tasks: list[_Task], count: int, mapper: Mapper) -> Prediction:
    sums, shares = np.zeros((3, count)), np.zeros(count)
    for task, part in zip(tasks, mapper(_call, [task.work for task in tasks]), strict=True):
        sums[:, task.rows] += task.share * np.array([part.value, part.variance, part.multiplier])
        shares[task.rows] += task.share
    return Prediction(*(sums / shares))


def _take_out_drift(field: Field, model: Model, sites: Sites) -> tuple[FloatArray, Field, Model]:
    """Fit the drift once for all tiles: its value at the sites, and what is left to krige."""
    if model.known_mean is not None or model.trend.terms == 1:
        return np.zeros(len(sites)), field, model
    fit = Likelihood(field).fit_drift(model.variogram, model.trend)
    residuals = field.values - model.trend.design(field.sites, field.sites) @ fit.coefficients
    drift = model.trend.design(sites, field.sites) @ fit.coefficients
    return drift, replace(field, values=residuals), replace(model, trend=Trend())


def _tiles(field: Field, mapper: Mapper = in_turn) -> list[tuple[Tile, IntArray, float]]:
    """Each tile, the gauges that inform it, and the distance over which it fades out."""
    points_m = field.sites.points_m
    tiles = split(points_m, -(-len(field) // _TILE_GAUGES))
    return list(mapper(partial(_informed, np.asfortranarray(points_m)), tiles))


def _informed(points_m: FloatArray, tile: Tile) -> tuple[Tile, IntArray, float]:
    distance_m = tile.distance_m(points_m)
    nearest = np.argsort(distance_m)
    # A stable sort takes several times as long, so it is kept for the gauges that tie.
    ties = np.r_[False, np.diff(distance_m[nearest]) == 0, False]
    tied = np.sort(nearest[places := ties[1:] | ties[:-1]])
    nearest[places] = tied[np.argsort(distance_m[tied], kind="stable")]
    rest = nearest[_NEAR_GAUGES:]
    far = rest[:: max(1, -(-len(rest) // _FAR_GAUGES))]
    gauges = np.unique(np.concatenate([tile.members, nearest[:_NEAR_GAUGES], far]))
    return tile, gauges, max(float(distance_m[nearest[:_FADE_GAUGES]].max()), 1.0)


def _moving(
    field: Field,
    residuals: Field,
    model: Model,
    search: Search,
    predict: Callable[[Field, Model, Sites], Prediction],
    sites: Sites,
    drift: FloatArray,
    own_gauges: bool = False,
) -> Prediction:
    """One system for each distinct set of neighbours.

    A site with no gauge in range takes its three nearest, so that no cell is left without a value.
    Too few gauges for a trend of their own take the whole network's ``drift`` and ``residuals``.
    """
    tree = KDTree(field.sites.points_m)
    in_range = np.full(len(sites), len(field))
    if search.radius_m is not None:
        in_range = tree.query_ball_point(sites.points_m, search.radius_m, return_length=True)
    counts = np.minimum(in_range - own_gauges, search.neighbours or len(field))
    counts[counts == 0] = 3
    reach = min(int(counts.max()) + own_gauges, len(field))
    nearest = tree.query(sites.points_m, k=range(1, reach + 1))[1]
    groups: dict[bytes, list[int]] = {}
    for row, (gauges, count) in enumerate(zip(nearest, counts, strict=True)):
        chosen = gauges[gauges != row] if own_gauges else gauges
        groups.setdefault(np.sort(chosen[:count]).tobytes(), []).append(row)
    result = np.empty((3, len(sites)))
    level = replace(model, trend=Trend())
    for key, rows in groups.items():
        gauges, here = np.frombuffer(key, dtype=nearest.dtype), sites.take(np.array(rows))
        if model.trend.is_well_founded(field.sites.take(gauges)):
            part, offset = predict(field.take(gauges), model, here), np.zeros(len(rows))
        else:
            part, offset = predict(residuals.take(gauges), level, here), drift[rows]
        result[:, rows] = part.value + offset, part.variance, part.multiplier
    return Prediction(*result)
