"""Saving and loading results, without pickle.

A file is an npz archive with three entries: ``format_version``, ``records`` (JSON) and ``arrays``
(the bytes of all arrays). A record is ``[kind, content]``, and refers to earlier ones as
``{"ref": position}``. Only the classes named here or in a method's declaration can be built,
and none of their code is run.
"""

import dataclasses
import importlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jaxts._catalog import declarations
from jaxts._errors import InputError
from jaxts._files import PathLike, pack_arrays, read_bytes, unpack_arrays, write_atomically

FORMAT_VERSION = 1
# The classes that belong to no one method, in the form of `Method.saved`.
_SHARED = {
    "result": "jaxts._method.result:Failure",
    "results": "jaxts._method.results:Results",
    "analysis": "jaxts._analyze.result:Analysis Part Comparison",
    "series": "jaxts._data.series:Series",
    "system": "jaxts._data.system:System",
    "calendar": "jaxts._data.calendar:Calendar Clock",
    "chains": "jaxts._runtime.run_lengths:RunLengths",
    "design": "jaxts._method.design:Design",
    "checks": "jaxts._method.residual_tests:ChiSquareTest",
    "diagnostics": "jaxts._method.diagnostics:Diagnostics",
}
_PLAIN: dict[str, Any] = {
    "list": list,
    "tuple": tuple,
    "dict": lambda items: dict(zip(items[::2], items[1::2], strict=True)),
    "complex": lambda items: complex(*items),
    "float": lambda items: float(*items),
    "frame": lambda items: pd.DataFrame(*items),
}


def save(result: Any, path: PathLike) -> None:
    writer = _Writer()
    writer.add(result)
    records = np.frombuffer(json.dumps(writer.records, allow_nan=False).encode(), np.uint8)
    arrays = np.frombuffer(writer.arrays, np.uint8)
    content = pack_arrays(True, format_version=FORMAT_VERSION, records=records, arrays=arrays)
    write_atomically(Path(path), content)


def load(path: PathLike) -> Any:
    """Open a result that was saved by this version of jaxts or by an earlier one.

    Args:
        path: The file that the result's ``save`` method, or the flag ``--save``, wrote.

    Returns:
        The result as it was, with its summary, plots and draws.

    >>> import jaxts, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     jaxts.unit_root(jaxts.example("nile")).save(f"{folder}/nile.jaxts")
    ...     jaxts.load(f"{folder}/nile.jaxts").break_dates
    ['1899']
    """
    stored, built, known = unpack_arrays(read_bytes(path)), list[Any](), kinds()
    try:
        if (version := int(stored["format_version"])) <= FORMAT_VERSION:
            for kind, content in json.loads(stored["records"].tobytes()):
                items = [built[item["ref"]] if isinstance(item, dict) else item for item in content]
                built.append(_build(kind, items, stored["arrays"], known))
            if hasattr(built[-1], "save"):
                return built[-1]
            raise KeyError
    except (LookupError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is not a saved result, or it is damaged") from None
    raise InputError(f"{path} is in format {version}, which needs a newer jaxts")


def kinds() -> dict[str, tuple[str, str]]:
    """Return the module and the name of each class that can be saved, by its kind in a file."""
    found: dict[str, tuple[str, str]] = {}
    for saved in [_SHARED, *(method.saved for method in declarations().values())]:
        for prefix, location in saved.items():
            module, names = location.split(":")
            found |= {f"{prefix} {name}": (module, name) for name in names.split()}
    return found


class _Writer:
    def __init__(self) -> None:
        self.records: list[tuple[str, list[Any]]] = []
        self.arrays, self._kinds = bytearray(), kinds()
        # The object is held too, so that no other gets its id.
        self._seen: dict[int, tuple[Any, dict[str, int]]] = {}

    def add(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        finite = isinstance(value, float) and math.isfinite(value)
        if value is None or isinstance(value, int | str) or finite:
            return value
        if id(value) not in self._seen:
            kind, items = self._parts(value)
            self.records.append((kind, [self.add(item) for item in items]))
            self._seen[id(value)] = value, {"ref": len(self.records) - 1}
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> tuple[str, Any]:
        if type(value) in (list, tuple):
            return type(value).__name__, value
        if type(value) is dict:
            return "dict", [x for pair in value.items() for x in pair]
        if isinstance(value, float):
            return "float", [str(value)]
        if isinstance(value, complex):
            return "complex", [value.real, value.imag]
        if isinstance(value, pd.DataFrame):
            return "frame", [value.to_dict("list")]
        if hasattr(value, "__array__"):
            array, start = np.asarray(value), len(self.arrays)
            self.arrays += array.tobytes()
            return "array", [start, array.dtype.str, *array.shape]
        own = type(value)
        kind = next(
            k
            for k, (home, name) in self._kinds.items()
            if name == own.__name__ and own.__module__.startswith(home)
        )
        if isinstance(value, tuple):
            return kind, [value._asdict()]  # type: ignore[attr-defined]
        if not dataclasses.is_dataclass(value):
            return kind, [{"_results": value._results}]
        return kind, [{f.name: getattr(value, f.name) for f in dataclasses.fields(value)}]


def _build(kind: str, items: list[Any], arrays: np.ndarray, known: dict[str, Any]) -> Any:
    if kind == "array":
        start, dtype, *shape = items
        return np.frombuffer(arrays, dtype, math.prod(shape), start).reshape(shape).copy()
    if kind in _PLAIN:
        return _PLAIN[kind](items)
    (home, name), (fields,) = known[kind], items
    own = getattr(importlib.import_module(home), name)
    if issubclass(own, tuple):
        return own(**fields)
    found = object.__new__(own)
    vars(found).update(fields)
    return found
