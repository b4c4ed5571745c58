"""The processes that a study can simulate."""

import dataclasses
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Protocol

from jaxts._options import reject_unknown
from jaxts._study.processes.arma import Arma
from jaxts._study.processes.common_cycles import CommonCycles
from jaxts._study.processes.periodic import Periodic
from jaxts._study.processes.seasonal import Seasonal
from jaxts._study.processes.seasonal_vec import SeasonalVec
from jaxts._study.processes.vec import Vec
from jaxts_kernels import processes as processes
from jaxts_kernels.streams import standard_key


class Process(Protocol):
    """A function ``(key, length, **arguments) -> series``, and what users may set in it."""

    shape_arguments: ClassVar[tuple[str, ...]]
    """Numbers that fix a shape, and so cannot be traced."""

    @property
    def function(self) -> Callable[..., Any]: ...

    def parameter_names(self) -> list[str] | None:
        """Return the names of the parameters, or None if any name will do."""

    def arguments(self, length: int, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """Check one cell's parameters and turn them into the function's arguments."""

    def refuse_unused(self, cells: list[dict[str, Any]]) -> None:
        """Refuse an argument that has no effect in any cell."""

    def period(self, arguments: Mapping[str, Any]) -> int | None:
        """Return the number of seasons in a year, if the process has any."""


@dataclasses.dataclass(frozen=True)
class CustomProcess:
    shape_arguments: ClassVar[tuple[str, ...]] = ()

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
        """Refuse nothing, since what a user's function does with its arguments is unknown."""

    def period(self, arguments: Mapping[str, Any]) -> None:
        return None


_BUILT_IN: dict[str, Process] = {
    "arma": Arma(),
    "common-cycles": CommonCycles(),
    "periodic": Periodic(),
    "seasonal": Seasonal(),
    "seasonal-vec": SeasonalVec(),
    "vec": Vec(),
}


def find_process(kind: Any) -> Process:
    if callable(kind):
        return CustomProcess(kind)
    reject_unknown([kind], _BUILT_IN, "kind of process")
    return _BUILT_IN[kind]
