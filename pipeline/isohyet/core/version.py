"""Versions of the program and of the studies that it writes."""

import hashlib
import os
from functools import cache
from pathlib import Path

__version__ = "0.2.0"
# Format 2 adds what a reader of format 1 would misread: layers of several days, days that slide,
# and tables with semicolons. A study of format 1 is read as it is.
FORMAT_VERSION = 2
_BINARY = (".parquet", ".png")  # large, and alike on every system


@cache
def build() -> str:
    """The version and a hash of the package's files, since two checkouts may share a version."""
    key, package = hashlib.sha256(), Path(__file__).parents[1]
    for folder, inner, names in os.walk(package):
        inner[:] = sorted(n for n in inner if n != "__pycache__" and not n.startswith("."))
        for name in sorted(n for n in names if not n.startswith(".")):
            data = Path(folder, name).read_bytes()
            key.update(data if name.endswith(_BINARY) else data.replace(b"\r\n", b"\n"))
    return f"{__version__}+{key.hexdigest()[:12]}"
