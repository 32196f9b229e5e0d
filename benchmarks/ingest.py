"""Reading: its time beside pandas' bare parse, and its memory for one long table.

    python -m benchmarks.ingest [GAUGES]

The long table has 20 simulated years at each gauge: 8,220 gauges make 60 million values.
"""

import compileall
import filecmp
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

import isohyet
from benchmarks.networks import DATA, print_header, print_row
from benchmarks.stopwatch import Timing, timed

GAUGES = 8220
DAYS = pd.date_range("2000-01-01", "2019-12-31")
SPACING_DEGREES = 0.12
_TURNS = 3  # of which the quickest counts
_BARE_PARSE = """
import sys, zipfile, pandas
archive = zipfile.ZipFile(sys.argv[1])
tables = [pandas.read_csv(archive.open(m), sep=";") for m in archive.infolist() if m.file_size]
"""


def ingest(config: Path, out: Path, *options: object) -> Timing:
    arguments = ("run", config, "--out", out, "--until", "ingest", "--force")
    return timed("-m", "isohyet", *arguments, *options)


def time_ceara(folder: Path) -> None:
    config = Path(__file__).parents[1] / "config/ceara.toml"
    turns = [
        (
            timed("-c", _BARE_PARSE, DATA / "ceara/postos.zip"),
            ingest(config, folder / "one", "--jobs", 1),
            ingest(config, folder / "all"),
        )
        for _ in range(_TURNS)
    ]
    bare, one, every = (min(own, key=lambda t: t.seconds) for own in zip(*turns, strict=True))
    tables = sorted((folder / "one/tables").iterdir())
    if not all(filecmp.cmp(t, folder / "all/tables" / t.name, shallow=False) for t in tables):
        raise SystemExit("The tables depend on the number of cores.")
    wall, processor = one.seconds / bare.seconds, one.processor_s / bare.processor_s
    ratio = f"{wall:.1f} times its time; {processor:.1f} times its processor time"
    print_row("Ceará to the end of ingest, one core", one, f"pandas' parse: {bare}", ratio, "")
    wall, gain = every.seconds / bare.seconds, every.seconds / one.seconds
    ratio = f"{wall:.1f} times its time; {gain:.2f} of one core's"
    print_row("The same, all cores", every, "", ratio, f"{len(tables)} tables, the same bytes")


def write_long_table(folder: Path, count: int) -> Path:
    """Gauges on a square, with storms that all share. Returns their config."""
    random, names = np.random.default_rng(0), [f"G{number}" for number in range(count)]
    chance = np.where(DAYS.month <= 6, 0.35, 0.04)
    storm_mm = (random.random(len(DAYS)) < chance) * random.exponential(15, len(DAYS))
    schema = pa.schema({"station_id": pa.string(), "date": pa.date32(), "depth_mm": pa.float64()})
    dates, plain = (
        pa.array(DAYS.date),
        pyarrow.csv.WriteOptions(quoting_style="none", quoting_header="none"),
    )
    with pyarrow.csv.CSVWriter(folder / "daily.csv", schema, write_options=plain) as writer:
        for name in names:
            depth_mm = (storm_mm * random.gamma(4, 0.25, len(DAYS))).round(1)
            writer.write_table(pa.table([[name] * len(DAYS), dates, depth_mm], schema=schema))
    row, column = np.divmod(np.arange(count), math.isqrt(count)) * np.array(SPACING_DEGREES)
    stations = {"station_id": names, "lon": column - 55, "lat": -8 - row}
    pd.DataFrame(stations).round(2).to_csv(folder / "stations.csv", index=False)
    (folder / "a.toml").write_text('[gauges]\nrecords = "daily.csv"\nstations = "stations.csv"')
    return folder / "a.toml"


def time_long_table(folder: Path, count: int = GAUGES) -> None:
    ours = ingest(write_long_table(folder, count), folder / "long", "--jobs", 1)
    bare = timed("-c", "import sys, pandas; pandas.read_csv(sys.argv[1])", folder / "daily.csv")
    work = f"One CSV of {count * len(DAYS) / 1e6:.0f} million values, to the end of ingest"
    processor, memory = ours.processor_s / bare.processor_s, ours.megabytes / bare.megabytes
    ratio = f"{processor:.1f} times its processor time, in {memory:.2f} of its memory"
    print_row(work, ours, f"pandas' parse: {bare}", ratio, "")


def time_reading(folder: Path, count: int = GAUGES) -> None:
    # pandas is installed with its bytecode, but PYTHONDONTWRITEBYTECODE leaves a checkout without.
    compileall.compile_dir(Path(isohyet.__file__).parent, quiet=1)
    if (DATA / "ceara").exists():
        time_ceara(folder)
    time_long_table(folder, count)


if __name__ == "__main__":
    print_header("Work", "Isohyet", "Peer", "Ratio", "Answers")
    with tempfile.TemporaryDirectory() as scratch:
        time_reading(Path(scratch), *map(int, sys.argv[1:]))
