"""Isohyet's time and memory beside the usual tools', in one run, with the answers compared.

python -m benchmarks.speed [kernels] [reading] [demo] [atlas] [memory] [gauges] [study] [mainland]
"""

import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from scipy.stats import genextreme

from benchmarks import kernels
from benchmarks.atlas import time_atlases
from benchmarks.ingest import time_reading
from benchmarks.networks import DATA, print_header, print_row, settings_of
from benchmarks.stopwatch import Timing, timed

_AGREEMENT = 1e-6
_ITERATED_AGREEMENT = 0.005


def kernel(name: str, folder: Path, scale: float = 1) -> Timing:
    megabytes = timed("-m", "benchmarks.kernels", name, folder).megabytes
    with np.load(folder / f"{name}.npz") as saved:
        return Timing(scale * float(saved["seconds"]), megabytes, saved["answer"])


def gstat(folder: Path, loop_scale: float) -> list[Timing]:
    """Its layer and its leave-one-out, or nothing where R or gstat is absent."""
    settings = (kernels.NUGGET, kernels.SILL, kernels.RANGE_M, kernels.LOOP_SAMPLE)
    command = ["Rscript", Path(__file__).with_name("gstat.R"), folder, *map(str, settings)]
    if not shutil.which("Rscript") or subprocess.run(command, capture_output=True).returncode:
        print("R's gstat did not run, so it is left out.", file=sys.stderr)
        return []
    tables = [np.loadtxt(folder / f"{name}_gstat.txt") for name in ("layer", "leave_one_out")]
    return [
        Timing(scale * table[0, 0], answer=table[1:].T)
        for table, scale in zip(tables, (1, loop_scale), strict=True)
    ]


def compare(work: str, ours: Timing, name: str, peer: Timing) -> None:
    gap = np.abs(ours.answer[:, : peer.answer.shape[1]] / peer.answer - 1).max()
    if not gap < _AGREEMENT:
        raise SystemExit(f"{work}: the answers differ from {name}'s by {gap:.1e}.")
    faster = f"{peer.seconds / ours.seconds:,.0f} times faster"
    print_row(work, ours, f"{name}: {peer}", faster, f"within {gap:.0e}")


def time_kernels(folder: Path) -> None:
    kernels.write_problem(folder)
    loop_scale = 900 / kernels.LOOP_SAMPLE
    by_gstat = gstat(folder, loop_scale)
    ours, floor = kernel("layer", folder), kernel("layer_floor", folder)
    compare("One layer with variance", ours, "PyKrige", kernel("layer_pykrige", folder))
    for peer in by_gstat[:1]:
        compare("", ours, "gstat", peer)
    slower = f"{ours.seconds / floor.seconds:.2f} times the floor"
    print_row("", ours, f"matrix products alone: {Timing(floor.seconds)}", slower, "")

    ours = replace(kernel("leave_one_out", folder), megabytes=None)
    peer = replace(kernel("leave_one_out_pykrige", folder, loop_scale), megabytes=None)
    compare("Leave-one-out", ours, "PyKrige loop", peer)
    for peer in by_gstat[1:]:
        compare("", ours, "gstat loop", peer)

    ours, peer = kernel("gev", folder), kernel("gev_scipy", folder, 1000 / kernels.FIT_SAMPLE)
    maxima = np.loadtxt(folder / "maxima.txt")[: kernels.FIT_SAMPLE].T
    mine, theirs = (
        genextreme.logpdf(maxima, shape, location, scale).sum(axis=0)
        for location, scale, shape in (ours.answer[:, : kernels.FIT_SAMPLE], peer.answer)
    )
    print_row(
        "GEV by maximum likelihood",
        Timing(ours.seconds),
        f"SciPy loop: {Timing(peer.seconds)}",
        f"{peer.seconds / ours.seconds:,.0f} times faster",
        f"of {len(mine)} likelihoods, {(mine > theirs + 1e-3).sum()} higher and "
        f"{(mine < theirs - _AGREEMENT).sum()} lower",
    )


def time_large_networks(folder: Path) -> None:
    small, exact, large = (kernel(f"gauges_{n}", folder) for n in ("8000", "8000_exact", "80000"))
    if not (gap := np.abs(small.answer / exact.answer - 1).max()) < _ITERATED_AGREEMENT:
        raise SystemExit(f"The iterated depths differ from one system's by {gap:.2%}.")
    faster = f"{exact.seconds / small.seconds:.1f} times faster"
    print_row("8,000 gauges and sites", small, f"one system: {exact}", faster, f"within {gap:.3%}")
    times = f"{large.seconds / small.seconds:.1f} times its time"
    print_row("80,000 gauges and sites", large, "the same for 8,000", times, "")


def run_study(name: str, folder: Path, sections: dict[str, Any] | None = None) -> Timing:
    lines = [
        f"{section}.{key} = {json.dumps(value)}"
        for section, settings in (sections or settings_of(name)).items()
        for key, value in settings.items()
    ]
    (config := folder / f"{name}.toml").write_text("\n".join(lines))
    return timed("-m", "isohyet", "run", config, "--out", folder / name)


def write_demo(folder: Path) -> tuple[Path, dict[str, Any]]:
    """The folder of the demo's inputs, and the sections of its config."""
    timed("-m", "isohyet", "demo", folder / "demo", "--inputs-only", "--force")
    demo = tomllib.loads((folder / "demo/inputs/demo.toml").read_text("utf-8"))
    return folder / "demo/inputs", {k: v for k, v in demo.items() if isinstance(v, dict)}


def time_memory(folder: Path) -> None:
    """Folds and further print maps would add much time, and nothing that grows with the cells."""
    folder, demo = write_demo(folder)
    demo |= {"validation": {"schemes": []}, "outputs": {"map_layers": "main"}}
    usual, fine = (
        run_study(name, folder, demo | {"region": demo["region"] | {"cell_km": cell_km}})
        for name, cell_km in (("usual", 5), ("fine", 5 / 10**0.5))
    )
    ratio = f"{fine.megabytes / usual.megabytes:.2f} times its memory"
    print_row("The demo on ten times the cells", fine, f"on its own cells: {usual}", ratio, "")


def time_demo(folder: Path) -> None:
    folder, demo = write_demo(folder)
    print_row("The demo, at every duration", run_study("whole", folder, demo), "", "", "")
    del demo["storms"]
    one, five = (
        run_study(f"days_{len(days)}", folder, demo | {"frequency": {"durations_days": days}})
        for days in ([1], [1, 2, 3, 5, 10])
    )
    ratio = f"{five.seconds / one.seconds:.2f} times its time"
    print_row("Five durations of days", five, f"one day: {one}", ratio, "")


def time_studies(folder: Path, mainland: bool) -> None:
    name = "australia_southwest"
    first, again = run_study(name, folder), run_study(name, folder)
    peer = kernel("study_pykrige", folder / name)
    with rasterio.open(folder / name / "rasters/rain_1d_T10.tif") as raster:
        gap = np.median(np.abs(raster.read(1, masked=True).compressed() / peer.answer[0] - 1))
    print_row(
        "The whole south-west study",
        first,
        f"PyKrige, six layers: {peer}",
        f"{first.seconds / peer.seconds:.2f} of its time",
        f"10-year depths differ by {gap:.1%} (median)",
    )
    share = f"{again.seconds / first.seconds:.3f} of its time"
    print_row("The same, unchanged", again, "the first run", share, "")
    if mainland:
        whole = run_study("australia_mainland", folder)
        times = f"{whole.seconds / first.seconds:.1f} times its time"
        print_row("The whole mainland study", whole, "the south-west study", times, "")


_PARTS: dict[str, Callable[[Path], None]] = {
    "kernels": time_kernels,
    "reading": time_reading,
    "demo": time_demo,
    "atlas": time_atlases,
    "memory": time_memory,
    "gauges": time_large_networks,
}


def main(parts: list[str]) -> None:
    print_header("Work", "Isohyet", "Peer", "Ratio", "Answers")
    with tempfile.TemporaryDirectory() as scratch:
        for name, time_part in _PARTS.items():
            if name in parts:
                time_part(Path(scratch))
        if {"study", "mainland"} & set(parts):
            time_studies(Path(scratch), "mainland" in parts)


if __name__ == "__main__":
    present = (DATA / "australia_southwest").exists() and (DATA / "australia_mainland").exists()
    if not present and not sys.argv[1:]:
        print("The Australian networks are not under data/, so no study is timed.", file=sys.stderr)
    parts = [*_PARTS, *(["mainland"] * present)]
    main(sys.argv[1:] or parts)
