"""The processes that a study can simulate, and checks of their parameters."""

import dataclasses
import inspect
import math
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Protocol

from pydantic import Field

from jaxts._errors import InputError
from jaxts._options import (
    Checked,
    Number,
    Numbers,
    PositiveNumber,
    Positives,
    Probabilities,
    field_names,
    reject_unknown,
)
from jaxts_kernels import processes
from jaxts_kernels.streams import standard_key

_Share = Annotated[Number, Field(ge=0, lt=1)]


class Process(Protocol):
    """A function ``(key, length, **arguments) -> series``, and what users may set in it."""

    @property
    def function(self) -> Callable[..., Any]: ...

    def parameter_names(self) -> list[str] | None:
        """None if any name will do."""

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Check one cell's parameters and turn them into the function's arguments."""

    def refuse_unused(self, cells: list[dict[str, Any]]) -> None:
        """Refuse an argument that has no effect in any cell."""


@dataclasses.dataclass(frozen=True)
class _ArmaParameters(Checked):
    """None leaves a parameter at the kernel's default."""

    root: Number | None = None
    intercept: Number | None = None
    trend: Number | None = None
    ar: Numbers = ()
    ma: Numbers = ()
    lag_coefficients: Numbers = ()
    sd: PositiveNumber | None = None
    errors: processes.Errors = "normal"
    df: Annotated[Number, Field(gt=2)] | None = None
    garch_alpha: _Share | None = None
    garch_beta: _Share | None = None
    break_dates: Positives = ()
    break_fractions: Probabilities = ()
    intercept_shifts: Numbers = ()
    trend_shifts: Numbers = ()


class Arma:
    function = staticmethod(processes.arma)

    def parameter_names(self) -> list[str]:
        return field_names(_ArmaParameters)

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        given = vars(_ArmaParameters(**parameters))
        arguments = {name: value for name, value in given.items() if value not in (None, ())}
        with_defaults = {**(processes.arma.__kwdefaults__ or {}), **arguments}
        persistence = with_defaults["garch_alpha"] + with_defaults["garch_beta"]
        if given["errors"] == "garch" and persistence >= 1:
            raise InputError(f"garch_alpha + garch_beta should be below 1; got {persistence:g}")

        if fractions := arguments.pop("break_fractions", ()):
            if given["break_dates"]:
                raise InputError("give break_dates or break_fractions, not both")
            arguments["break_dates"] = tuple(
                math.floor(round(f * length, 9)) + 1 for f in fractions
            )
        dates = arguments.get("break_dates", ())
        if max(dates, default=0) > length:
            raise InputError(
                f"break_dates should be at most the length, {length}; got {max(dates)}"
            )
        shifts = {
            name: arguments[name] for name in ("intercept_shifts", "trend_shifts") if given[name]
        }
        if dates and not shifts:
            raise InputError("a break needs intercept_shifts or trend_shifts")
        for name, values in shifts.items():
            if len(values) != len(dates):
                raise InputError(
                    f"{name} has {len(values)} value(s), but break_dates or break_fractions "
                    f"has {len(dates)}"
                )
        return arguments

    def refuse_unused(self, cells: list[dict[str, Any]]) -> None:
        for name, law in (("df", "t"), ("garch_alpha", "garch"), ("garch_beta", "garch")):
            if name in cells[0] and all(cell["errors"] != law for cell in cells):
                raise InputError(f"{name} has no effect without errors = {law!r}")


@dataclasses.dataclass(frozen=True)
class CustomProcess:
    given: Callable[..., Any]

    @property
    def function(self) -> Callable[..., Any]:
        return self

    def __call__(self, key: Any, length: int, /, **arguments: Any) -> Any:
        return self.given(standard_key(key), length, **arguments)

    def parameter_names(self) -> list[str] | None:
        accepted = list(inspect.signature(self.given).parameters.values())[2:]
        takes_any = any(one.kind == one.VAR_KEYWORD for one in accepted)
        return None if takes_any else [one.name for one in accepted]

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        return dict(parameters)

    def refuse_unused(self, cells: list[dict[str, Any]]) -> None:
        """What a user's function does with its arguments cannot be known."""


_BUILT_IN: dict[str, Process] = {"arma": Arma()}


def find_process(kind: Any) -> Process:
    if callable(kind):
        return CustomProcess(kind)
    reject_unknown([kind], _BUILT_IN, "kind of process")
    return _BUILT_IN[kind]
