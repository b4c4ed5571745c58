"""Checking options, with the same messages from Python, the command line and study files.

The command line's help imports this, so NumPy and pydantic are loaded only when a value is checked.
"""

import dataclasses
import difflib
import functools
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, ClassVar, Literal

from jaxts._errors import InputError


class Limits:
    """The limits on an annotated value, given as the keywords of pydantic's ``Field``."""

    __is_annotated_types_grouped_metadata__ = True

    def __init__(self, **limits: Any) -> None:
        self._limits = limits

    def __iter__(self) -> Iterator[Any]:
        from pydantic import Field

        return iter(Field(**self._limits).metadata)


@dataclasses.dataclass(frozen=True)
class Convert:
    """A function that is applied to an annotated value before it is checked."""

    function: Callable[[Any], Any]

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic import BeforeValidator

        return BeforeValidator(self.function).__get_pydantic_core_schema__(source, handler)


def _as_tuple(value: Any) -> Any:
    return tuple(value) if isinstance(value, list | tuple) else (value,)


def _as_rows(value: Any) -> Any:
    """Wrap a single row in a list, since a matrix of one row may be written as that row."""
    is_row = isinstance(value, list) and value and not isinstance(value[0], list)
    return [value] if is_row else value


def _as_matrices(value: Any) -> Any:
    """Wrap a single matrix in a list, since a list of one may be written as that matrix."""
    rows = _as_rows(value)
    return [rows] if isinstance(rows, list) and rows and _as_rows(rows[0]) != rows[0] else rows


Count = Annotated[int, Limits(ge=0, strict=True)]
Positive = Annotated[int, Limits(ge=1, strict=True)]
Device = Literal["auto", "cpu", "gpu"]
Seed = Annotated[Count, Limits(lt=2**63)]
Number = Annotated[float, Limits(strict=True, allow_inf_nan=False)]
PositiveNumber = Annotated[Number, Limits(gt=0)]
Probability = Annotated[Number, Limits(gt=0, lt=1)]
Level = Annotated[Number, Limits(ge=1e-4, lt=1)]
Flag = Annotated[bool, Limits(strict=True)]
Numbers = Annotated[tuple[Number, ...], Convert(_as_tuple)]
PositiveNumbers = Annotated[tuple[PositiveNumber, ...], Convert(_as_tuple)]
Matrix = Annotated[tuple[tuple[Number, ...], ...], Convert(_as_rows)]
Matrices = Annotated[tuple[Matrix, ...], Convert(_as_matrices)]
Names = Annotated[tuple[str, ...], Convert(_as_tuple)]
Counts = Annotated[tuple[Count, ...], Convert(_as_tuple)]
Positives = Annotated[tuple[Positive, ...], Convert(_as_tuple)]
Probabilities = Annotated[tuple[Probability, ...], Convert(_as_tuple)]


@dataclasses.dataclass(frozen=True)
class Checked:
    """A frozen record whose fields are checked against their annotations."""

    _none_means_default: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            value = getattr(self, field.name)
            if value is None and field.name in self._none_means_default:
                value = field.default
            object.__setattr__(self, field.name, check(field.name, value, field.type))


def field_names(kind: type[Checked]) -> list[str]:
    return [field.name for field in dataclasses.fields(kind)]


def changed_fields(record: Any) -> dict[str, Any]:
    """Return the fields of a dataclass that differ from their defaults, also within its fields."""
    found = {}
    for field in dataclasses.fields(record):
        if (value := getattr(record, field.name)) != field.default:
            found[field.name] = changed_fields(value) if dataclasses.is_dataclass(value) else value
    return found


def check(name: str, value: Any, annotation: Any) -> Any:
    """Return ``value`` as the annotated type, or refuse it by name."""
    from pydantic import ValidationError

    value = plain(value)
    try:
        return _adapter(annotation).validate_python(value)
    except ValidationError as error:
        first = error.errors()[0]
        message = f"{name} {first['msg'].removeprefix('Input ')}; got {value!r}"
        if first["type"] == "literal_error":
            choices = first["ctx"]["expected"].split("'")[1::2]
            message += _nearest(value, choices)
        raise InputError(message) from None


def whole_numbers(name: str, example: str) -> Callable[[str], list[int]]:
    """Return the function that reads a flag's numbers, which commas keep apart."""

    def parse(text: str) -> list[int]:
        try:
            return [int(number) for number in text.split(",")]
        except ValueError:
            raise InputError(f"{name} should be numbers such as {example}; got {text!r}") from None

    return parse


def resolve_prior(given: Any, kind: Any) -> Any:
    """Return a prior of class ``kind``, given either such a prior or its name."""
    if isinstance(given, kind):
        return given
    name = check("prior", given, Literal["default", "published"])
    return kind() if name == "default" else kind.published()


def plain(value: Any) -> Any:
    """Replace NumPy's and JAX's values by Python's own numbers and lists."""
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if not hasattr(value, "__array__"):
        return value
    import numpy as np

    return np.asarray(value).tolist()


def reject_unknown(names: Iterable[Any], valid: Iterable[str], what: str) -> None:
    """Refuse the first of ``names`` that is not valid, and offer the nearest that is."""
    valid = list(valid)
    for name in names:
        if name not in valid:
            choices = ", ".join(valid[:30]) + (", ..." if len(valid) > 30 else "")
            hint = _nearest(name, valid) or f". Choose from: {choices or 'none'}"
            raise InputError(f"{name!r} is not a known {what}{hint}")


def reject_unknown_keywords(names: Iterable[str], valid: Iterable[str]) -> None:
    """Raise a `TypeError` for a keyword that is not valid, as Python would, but with a hint."""
    try:
        reject_unknown(names, valid, "keyword")
    except InputError as error:
        raise TypeError(str(error).partition(". Choose")[0]) from None


def _nearest(name: Any, valid: list[str]) -> str:
    lowered = {choice.lower(): choice for choice in valid}
    close = difflib.get_close_matches(str(name).lower(), lowered, n=1, cutoff=0.5)
    return f". Did you mean {lowered[close[0]]!r}?" if close else ""


@functools.cache
def _adapter(annotation: Any) -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(annotation)
