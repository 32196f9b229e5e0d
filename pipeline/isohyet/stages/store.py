"""Results passed between stages, kept as JSON and NumPy arrays.

Pickle would be shorter, but a study folder from a colleague must not be able to run code.
"""

import dataclasses
import hashlib
import importlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from pydantic import BaseModel

from isohyet.core.messages import Message

_PLAIN = {str, int, float, bool, type(None)}


def save(path: Path, value: Any) -> None:
    """Write any nesting of dataclasses, arrays, tables, geometries and plain values."""
    arrays: list[np.ndarray] = []
    tree = json.dumps(_encode(value, arrays)).encode()
    np.savez(path, *arrays, tree=np.frombuffer(tree, dtype=np.uint8), allow_pickle=False)


def load(path: Path) -> Any:
    """Read back what ``save`` wrote."""
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return _decode(json.loads(arrays["tree"].tobytes()), arrays)


def fingerprint(value: Any) -> str:
    """A hash of everything that ``save`` would keep."""
    arrays: list[np.ndarray] = []
    key = hashlib.sha256(json.dumps(_encode(value, arrays)).encode())
    for array in arrays:
        key.update(f"{array.dtype}{array.shape}".encode())
        key.update(array.tobytes())
    return key.hexdigest()


def _encode(value: Any, arrays: list[np.ndarray]) -> Any:
    if type(value) in _PLAIN:
        return value
    if type(value) is Message:  # a table may hold one in each row
        return {"message": [value.key, _encode(value.values, arrays)]}
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, Path):  # the facts of a message
        value = str(value)
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, list):
        return [_encode(item, arrays) for item in value]
    if isinstance(value, tuple):
        return {"tuple": _encode(list(value), arrays)}
    if isinstance(value, dict):
        return {"dict": [[_encode(k, arrays), _encode(v, arrays)] for k, v in value.items()]}
    if isinstance(value, np.ndarray):
        if value.dtype == object:
            if set(map(type, items := value.tolist())) <= _PLAIN:
                return {"texts": items}
            return {"objects": [None if v is pd.NA else _encode(v, arrays) for v in items]}
        arrays.append(value)
        return {"array": f"arr_{len(arrays) - 1}"}
    if isinstance(value, pd.DataFrame):
        return {"table": _encode({name: value[name].to_numpy() for name in value}, arrays)}
    if isinstance(value, BaseModel):  # settings, which only a fingerprint needs
        return value.model_dump_json()
    if isinstance(value, shapely.Geometry):
        return {"geometry": value.wkb_hex}
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        kind = type(value)
        return {"dataclass": [kind.__module__, kind.__name__, _encode(fields, arrays)]}
    raise TypeError(f"cannot store a {type(value).__name__}")


def _decode(node: Any, arrays: Any) -> Any:
    if isinstance(node, list):
        return [_decode(item, arrays) for item in node]
    if not isinstance(node, dict):
        return node
    ((tag, body),) = node.items()
    body = body if tag == "texts" else _decode(body, arrays)
    match tag:
        case "tuple":
            return tuple(body)
        case "message":
            return Message(*body)
        case "dict":
            return dict(body)
        case "objects" | "texts":
            return np.fromiter(body, dtype=object, count=len(body))
        case "array":
            return arrays[body]
        case "table":
            return pd.DataFrame(body)
        case "geometry":
            return shapely.from_wkb(body)
        case "dataclass" if body[0].startswith("isohyet."):
            kind = getattr(importlib.import_module(body[0]), body[1])
            if isinstance(kind, type) and dataclasses.is_dataclass(kind):
                return kind(**body[2])
    raise ValueError(f"unknown stored value {tag!r}")
