"""Durations under a day at held-out recorders: the GEV against DIT, and borrowed ratios.

Run as ``python -m benchmarks.subdaily``. It takes about a minute.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.networks import DATA, print_header, print_row
from isohyet.config.load import make_config
from isohyet.core.units import DAY_MIN
from isohyet.core.workers import in_turn
from isohyet.mapping.dit.model import DitModel
from isohyet.mapping.duration_model import DurationModel
from isohyet.mapping.subdaily.choice import chosen_model, dit_model
from isohyet.mapping.subdaily.recorder_model import recorded_maxima
from isohyet.mapping.validation import Fold, hold_out_durations, score_durations
from isohyet.region.model import Region
from isohyet.stages import ingest, krige, local, screen, validate, variogram
from isohyet.stages.context import Context
from isohyet.stages.durations import daily_map
from isohyet.stats.frequency.distributions import Gev
from isohyet.stats.frequency.samples import count, sample_lmoments
from isohyet.stats.idf.borrowed import CETESB, borrowing_error, temez_ratio
from isohyet.stats.idf.ddf import KNOTS_MIN, at_duration

_CANADA_MIN = [5, 10, 15, 30, 60, 120, 360, 720]
RECORDED_MIN = {
    "canada_east": _CANADA_MIN,
    "canada_west": _CANADA_MIN,
    "wupper": [8, 16, 32, 60, 120, 240, 480, 960],
}
FEW_RECORDERS, DRAWS = 15, 5
BAND = (0.85, 1.15)


def prepare(name: str, folder: Path) -> tuple[DitModel, list[Fold]]:
    """A network's recorders, and the one-day maps of its folds, by the pipeline's own stages."""
    if not (DATA / name).exists():
        raise SystemExit(f"data/{name} is absent; data/README.md says where to get it.")
    records = str(next((DATA / name).glob("annual_maxima_by_duration.csv*")))
    gauges = {"records": records, "stations": f"{name}/stations.csv"}
    settings = {
        "gauges": gauges | ({} if name == "wupper" else {"day": "sliding"}),
        "region": {"cell_km": 5 if name == "wupper" else 50},
        "storms": {"recorders": records, "durations_min": RECORDED_MIN[name]},
        "validation": {"schemes": "gauge"},
    }
    context = Context(make_config(settings, DATA), folder)
    for stage in (ingest, local, screen, variogram, krige, validate):
        stage.run(context)
    recorders, region = context.load("recorders", list), context.load("region", Region)
    return dit_model(daily_map(context), recorders, region), context.load("folds", dict)["gauge"]


def scores(model: DurationModel, folds: list[Fold], few: bool) -> pd.DataFrame:
    """With ``few``, of several draws of recorders to learn from. All recorders are scored."""
    count_all, tables = len(model.sites), []
    for seed in range(DRAWS if few else 1):
        ranks = np.random.default_rng(seed).permutation(count_all)
        drawn = replace(model, available=ranks < (FEW_RECORDERS if few else count_all))
        tables.append(score_durations(drawn, list(hold_out_durations(drawn, folds, in_turn))))
    return pd.concat(tables, ignore_index=True)


def print_scores(found: dict[tuple[str, bool, str], pd.DataFrame]) -> None:
    print_header(
        "Network",
        "Recorders",
        "T = 2 to 25 in the band: GEV",
        "DIT",
        "T = 100 interval holds 1: GEV",
        "DIT",
        "Loss, GEV over DIT",
    )
    for name, few in dict.fromkeys(key[:2] for key in found):
        gev, dit = both = found[name, few, "gev"], found[name, few, "dit"]
        frequent = (t["ratio"][t["return_period"] <= 25].between(*BAND) for t in both)
        rare = (
            t.query("return_period == 100").eval("ratio_lower <= 1 <= ratio_upper") for t in both
        )
        shares = (f"{passed.sum()} of {len(passed)}" for passed in (*frequent, *rare))
        loss = (gev["quantile_loss_mm"] / dit["quantile_loss_mm"]).mean()
        print_row(name, FEW_RECORDERS if few else "all", *shares, f"{loss:.3f}")

    print_header("Network", "The GEV's misses with all recorders: duration, T and ratio")
    for name in RECORDED_MIN:
        missed = found[name, False, "gev"].query(
            f"(return_period <= 25 and not {BAND[0]} <= ratio <= {BAND[1]})"
            " or (return_period == 100 and not ratio_lower <= 1 <= ratio_upper)"
        )
        cases = (f"{r.duration}, {r.return_period:g}: {r.ratio:.2f}" for r in missed.itertuples())
        print_row(name, "; ".join(cases) or "none")


def borrowing_errors(model: DitModel, duration_min: float) -> np.ndarray:
    """ln(own ratio / borrowed) at each recorder, for CETESB's and Témez's ratios, T = 2 and 10."""
    short_mm, day_mm = (recorded_maxima(model.recorders, d) for d in (duration_min, DAY_MIN))
    both = np.isfinite(short_mm + day_mm)
    both &= (both.sum(axis=1) >= model.config.storms.min_years)[:, None]
    depths_mm = []
    for maxima_mm in (short_mm, day_mm):
        maxima_mm = np.where(both, maxima_mm, np.nan)[both.any(axis=1)]
        sample = sample_lmoments(maxima_mm)
        t3 = np.average(sample.t3, weights=count(maxima_mm))
        depths_mm.append(Gev.from_lmoments(sample.l1, sample.l2, t3).quantile(np.c_[[0.5, 0.9]]))
    cetesb = at_duration(np.array(list(CETESB)), np.log(list(CETESB.values())), duration_min)
    temez = np.log(temez_ratio(np.array([duration_min]), 10)[0])
    return np.ravel([np.log(depths_mm[0] / depths_mm[1]) - own for own in (cetesb, temez)])


def print_borrowing(models: dict[str, DitModel]) -> None:
    """Each network counts equally in the percentiles, however many recorders it has."""
    print_header(
        "Minutes",
        *(f"{name}: median (within the interval)" for name in models),
        "5th and 95th percentiles",
    )
    for duration_min in KNOTS_MIN:
        errors = [borrowing_errors(model, duration_min) for model in models.values()]
        pooled = np.concatenate([np.quantile(e, np.linspace(0, 1, 1001)) for e in errors])
        low, high = np.quantile(pooled, [0.05, 0.95])
        below, above = borrowing_error(duration_min)
        cells = (
            f"{np.exp(np.median(e)):.2f} ({np.mean((-below <= e) & (e <= above)):.0%})"
            for e in errors
        )
        print_row(f"{duration_min:g}", *cells, f"{np.exp(low):.2f}–{np.exp(high):.2f}")


def main() -> None:
    models, found = {}, {}
    for name in RECORDED_MIN:
        with tempfile.TemporaryDirectory() as scratch:
            dit, folds = prepare(name, Path(scratch))
        models[name] = dit
        for few in (False, True):
            for model in (chosen_model(dit), dit):
                found[name, few, model.name] = scores(model, folds, few)
    print_scores(found)
    print_borrowing(models)


if __name__ == "__main__":
    main()
