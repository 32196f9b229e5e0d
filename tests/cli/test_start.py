"""Libraries that are slow to load wait until they are used."""

import subprocess
import sys

import pytest

LATER = ("scipy.stats", "scipy.signal", "scipy.optimize", "matplotlib", "xarray", "joblib")


@pytest.mark.parametrize(
    ("module", "absent"),
    [
        ("cli", ("numpy", *LATER)),
        ("cli.progress", ("pandas", "scipy", "rich.progress", *LATER)),  # a run with nothing to do
        ("readers.batches", ("pandas", "scipy", "rasterio", *LATER)),  # each worker that reads
        ("stages.ingest", LATER),
    ],
)
def test_a_module_loads_no_library_that_it_can_do_without(module, absent):
    code = f"import sys, isohyet.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in absent if name in loaded] == []
