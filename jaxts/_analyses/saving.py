"""Saving and loading results, without pickle.

A file is an npz archive with three entries: ``format_version``, ``records`` (JSON) and ``arrays``
(the bytes of all arrays). A record is ``[kind, content]``, and refers to earlier ones as
``{"ref": position}``. Only the classes named here can be built, and none of their code is run.
"""

import dataclasses
import importlib
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jaxts._errors import InputError
from jaxts._files import PathLike, pack_arrays, read_bytes, unpack_arrays, write_atomically

FORMAT_VERSION = 1
_A, _K = "jaxts._analyses.", "jaxts_kernels.models."
# A kind is a prefix and a class's name. Kinds are in users' files, so only their homes may change.
_HOMES = {
    "result": (_A + "result", "Failure"),
    "results": (_A + "results", "Results"),
    "analysis": ("jaxts._overview.result", "Analysis Part Comparison"),
    "series": ("jaxts._data.series", "Series"),
    "system": ("jaxts._data.system", "System"),
    "calendar": ("jaxts._data.calendar", "Calendar"),
    "chains": ("jaxts._runtime.chains", "RunLengths"),
    "design": (_A + "design", "Design"),
    "diagnostics": (_A + "diagnostics", "Diagnostics"),
    "classical": (_A + "classical.base", "ClassicalResult"),
    "df": (_A + "classical.dickey_fuller", "Adf Dfgls"),
    "bartlett": (_A + "classical.bartlett", "Kpss PhillipsPerron"),
    "za": (_A + "classical.zivot_andrews", "ZivotAndrews ZivotAndrewsResult"),
    "bp": (_A + "classical.bai_perron", "BaiPerron BaiPerronResult"),
    "bf": (_A + "classical.boswijk_franses", "BoswijkFranses BoswijkFransesResult"),
    "hegy": (_A + "classical.hegy", "HegyResult"),
    "johansen": (_A + "classical.johansen", "JohansenResult"),
    "ve": (_A + "classical.vahid_engle", "VahidEngleResult"),
    "fbst": (_A + "fbst.exact", "Verdicts"),
    "fbst-root": (_A + "fbst.unit_root", "FbstUnitRootResult"),
    "fbst-rank": (_A + "fbst.rank", "FbstRankResult"),
    "root": (_A + "unit_root.result", "UnitRootResult BestModel"),
    "root-prior": (_A + "unit_root.prior", "UnitRootPrior"),
    "root-draws": (_A + "unit_root.draws", "Draws"),
    "root-model": (_K + "unit_root", "Procedure ModelSpace State"),
    "seasonal": (_A + "seasonal.result", "SeasonalUnitRootResult"),
    "seasonal-posterior": (_A + "seasonal.posterior", "SeasonalPosterior RootCombination"),
    "seasonal-prior": (_A + "seasonal.prior", "SeasonalPrior"),
    "seasonal-model": (_K + "seasonal_unit_root", "ModelSpace State"),
    "periodic": (_A + "periodic.result", "PeriodicUnitRootResult PeriodicPosterior"),
    "periodic-prior": (_A + "periodic.options", "PeriodicPrior"),
    "forecast": (_A + "forecast.result", "ForecastResult ForecastStep ForecastModel"),
    "forecast-prior": (_A + "forecast.prior", "ForecastPrior"),
    "comparison": (_A + "forecast.comparison", "ForecastComparison Accuracy"),
    "losses": (_A + "forecast.losses", "LossComparison LossTests"),
    "dynamics": (_A + "cointegration.dynamics", "Band"),
    "spaces": (_A + "cointegration.spaces", "Space CointegratingSpace"),
    "sc": (
        _A + "seasonal_cointegration.result",
        "SeasonalCointegrationResult SeasonalCointegrationModel",
    ),
    "sc-prior": (_A + "seasonal_cointegration.prior", "SeasonalCointegrationPrior"),
    "vec": (_A + "vec.result", "VecResult VecModel"),
    "vec-prior": (_A + "vec.prior", "VecPrior"),
    "vec-draws": (_A + "vec.draws", "Estimate"),
}
_KINDS = {
    f"{prefix} {name}": (home, name)
    for prefix, (home, names) in _HOMES.items()
    for name in names.split()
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
    write_atomically(
        Path(path), pack_arrays(True, format_version=FORMAT_VERSION, records=records, arrays=arrays)
    )


def load(path: PathLike) -> Any:
    """A result that its ``save`` method wrote, by this version of jaxts or an earlier one."""
    stored, built = unpack_arrays(read_bytes(path)), list[Any]()
    try:
        if (version := int(stored["format_version"])) <= FORMAT_VERSION:
            for kind, content in json.loads(stored["records"].tobytes()):
                items = [built[item["ref"]] if isinstance(item, dict) else item for item in content]
                built.append(_build(kind, items, stored["arrays"]))
            if hasattr(built[-1], "save"):
                return built[-1]
            raise KeyError
    except (LookupError, ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is not a saved result, or it is damaged") from None
    raise InputError(f"{path} is in format {version}, which needs a newer jaxts")


class _Writer:
    def __init__(self) -> None:
        self.records: list[tuple[str, list[Any]]] = []
        self.arrays = bytearray()
        # The object is held too, so that no other gets its id.
        self._seen: dict[int, tuple[Any, dict[str, int]]] = {}

    def add(self, value: Any) -> Any:
        value = value.item() if isinstance(value, np.generic) else value
        if (
            value is None
            or isinstance(value, int | str)
            or (isinstance(value, float) and math.isfinite(value))
        ):
            return value
        if id(value) not in self._seen:
            kind, items = self._parts(value)
            self.records.append((kind, [self.add(item) for item in items]))
            self._seen[id(value)] = value, {"ref": len(self.records) - 1}
        return self._seen[id(value)][1]

    def _parts(self, value: Any) -> tuple[str, Any]:
        if type(value) in (list, tuple, dict):
            items = (
                [x for pair in value.items() for x in pair] if isinstance(value, dict) else value
            )
            return type(value).__name__, items
        if isinstance(value, complex | float):
            return (
                ("float", [str(value)])
                if isinstance(value, float)
                else ("complex", [value.real, value.imag])
            )
        if isinstance(value, pd.DataFrame):
            return "frame", [value.to_dict("list")]
        if hasattr(value, "__array__"):
            array, start = np.asarray(value), len(self.arrays)
            self.arrays += array.tobytes()
            return "array", [start, array.dtype.str, *array.shape]
        own = type(value)
        kind = next(
            k
            for k, (home, name) in _KINDS.items()
            if name == own.__name__ and own.__module__.startswith(home)
        )
        if isinstance(value, tuple):
            return kind, [value._asdict()]  # type: ignore[attr-defined]
        names = (
            [f.name for f in dataclasses.fields(value)]
            if dataclasses.is_dataclass(value)
            else ["_results"]
        )
        return kind, [{name: getattr(value, name) for name in names}]


def _build(kind: str, items: list[Any], arrays: np.ndarray) -> Any:
    if kind == "array":
        start, dtype, *shape = items
        return np.frombuffer(arrays, dtype, math.prod(shape), start).reshape(shape).copy()
    if kind in _PLAIN:
        return _PLAIN[kind](items)
    (home, name), (fields,) = _KINDS[kind], items
    own = getattr(importlib.import_module(home), name)
    if issubclass(own, tuple):
        return own(**fields)
    found = object.__new__(own)
    vars(found).update(fields)
    return found
