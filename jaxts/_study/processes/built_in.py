"""What the built-in processes share: the law of their shocks, and the dates of events."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

import numpy as np

from jaxts._errors import InputError
from jaxts._options import Checked, Limits, Number, field_names
from jaxts._words import counted
from jaxts_kernels import processes

_EVENTS = {"sd": "sd_ratios", "outlier": "outlier_sizes", "level": "level_shifts"}
_Share = Annotated[Number, Limits(ge=0, lt=1)]


@dataclasses.dataclass(frozen=True)
class Shocks(Checked):
    """The parameters of the shocks' law. None leaves one at the kernel's default."""

    errors: processes.Errors = "normal"
    df: Annotated[Number, Limits(gt=2)] | None = None
    garch_alpha: _Share | None = None
    garch_beta: _Share | None = None

    def given(self) -> dict[str, Any]:
        arguments = {name: value for name, value in vars(self).items() if value not in (None, ())}
        with_defaults = {**(processes.arma.__kwdefaults__ or {}), **arguments}
        persistence = with_defaults["garch_alpha"] + with_defaults["garch_beta"]
        if self.errors == "garch" and persistence >= 1:
            raise InputError(f"garch_alpha + garch_beta should be below 1; got {persistence:g}")
        return arguments


def one_or_each(name: str, values: Sequence[float], count: int) -> list[float]:
    """Return ``count`` values, where a single one stands for all. Any other number is refused."""
    if len(values) not in (1, count):
        raise InputError(f"{name} should have 1 or {count} values; got {len(values)}")
    return list(values) * (count // len(values))


def set_break_date(arguments: dict[str, Any], default: int, length: int) -> None:
    """Fill in the ``default`` date of a break, and refuse a date beyond the series."""
    if (date := arguments.setdefault("break_date", default)) > length:
        raise InputError(f"break_date should be at most the length, {length}; got {date}")


def dates_at(fractions: Sequence[float], length: int) -> tuple[int, ...]:
    """Return the first period after each share of the sample."""
    return tuple(math.floor(round(share * length, 9)) + 1 for share in fractions)


def place_events(arguments: dict[str, Any], length: int) -> None:
    """Turn the fractions of each kind of event into dates, and put the events in their order."""
    for kind, name in _EVENTS.items():
        fractions, sizes = arguments.pop(f"{kind}_fractions", ()), arguments.get(name, ())
        if len(fractions) != len(sizes):
            raise InputError(
                f"{name} has {counted(len(sizes), 'value')}, but {kind}_fractions has "
                f"{len(fractions)}"
            )
        if fractions:
            in_order = sorted(zip(dates_at(fractions, length), sizes, strict=True))
            arguments[f"{kind}_dates"], arguments[name] = zip(*in_order, strict=True)


def set_sd_by_season(arguments: dict[str, Any], period: int) -> None:
    if isinstance(arguments.get("sd"), tuple):
        arguments["sd"] = one_or_each("sd", arguments["sd"], period)


def square(name: str, rows: Any, count: int) -> np.ndarray:
    if [len(row) for row in rows] != [count] * count:
        raise InputError(f"{name} should be a matrix of {count} rows and {count} columns")
    return np.array(rows)


def check_covariance(rows: Any, count: int) -> None:
    covariance = square("covariance", rows, count)
    if (covariance != covariance.T).any() or np.linalg.eigvalsh(covariance)[0] <= 0:
        raise InputError("the shocks' covariance should be symmetric and positive definite")


class BuiltIn:
    parameters: type[Shocks]
    shape_arguments: ClassVar[tuple[str, ...]] = ()

    def parameter_names(self) -> list[str]:
        return field_names(self.parameters)

    def period(self, arguments: Mapping[str, Any]) -> int | None:
        return None

    def refuse_unused(self, cells: list[dict[str, Any]]) -> None:
        for name, law in (("df", "t"), ("garch_alpha", "garch"), ("garch_beta", "garch")):
            if any(name in cell for cell in cells) and all(cell["errors"] != law for cell in cells):
                raise InputError(f"{name} has no effect without errors = {law!r}")
