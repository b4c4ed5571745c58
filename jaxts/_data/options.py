"""How a table is to be read, where that cannot be told from the table."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any, Literal, TypedDict

from pydantic import BeforeValidator

from jaxts._errors import InputError
from jaxts._options import Checked, field_names, reject_unknown

MOST_BYTES, MOST_CELLS, MOST_ROWS, MOST_COLUMNS = 2**30, 50_000_000, 5_000_000, 100_000

DateOrder = Literal["dmy", "mdy", "ymd"]
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _as_text(value: Any) -> Any:
    return value if value is None or isinstance(value, bool | list) else str(value)


def _as_ends(value: Any) -> Any:
    """Either end may be left open."""
    if isinstance(value, str):
        mark = next(
            (mark for mark in ("..", " to ", ",", ":", "/") if value.count(mark) == 1), ".."
        )
        value = [end.strip() for end in value.split(mark)]
        if len(value) != 2:
            raise InputError(f"span should be two dates, as in 1960Q1..1980Q4; got {value[0]!r}")
    return value


_Text = Annotated[str | None, BeforeValidator(_as_text)]


class Reading(TypedDict, total=False):
    """The keywords of `jaxts.read`, which every method takes too."""

    sheet: str | int | None
    separator: str | None
    decimal: Literal[".", ","] | None
    encoding: str | None
    date_column: str | None
    date_order: DateOrder | None
    series_column: str | None
    start: Any
    span: Any


@dataclasses.dataclass(frozen=True, kw_only=True)
class ReadOptions(Checked):
    sheet: _Text = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    date_column: _Text = None
    date_order: DateOrder | None = None
    series_column: _Text = None
    start: _Text = None
    span: Annotated[tuple[_Text, _Text] | None, BeforeValidator(_as_ends)] = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATORS.get(self.separator, self.separator))
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(
                    f"separator should be one character, tab or space; got {self.separator!r}"
                )


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    try:
        reject_unknown(given, field_names(ReadOptions), "keyword")
    except InputError as error:
        raise TypeError(str(error).partition(". Choose")[0]) from None
    return ReadOptions(**given)


def require_size(rows: int, columns: int) -> None:
    for count, most, what in [
        (rows, MOST_ROWS, "rows"),
        (columns, MOST_COLUMNS, "columns"),
        (rows * columns, MOST_CELLS, "cells"),
    ]:
        if count > most:
            raise InputError(
                f"a table can have at most {most:,} {what}, and this has more. Split it"
            )
