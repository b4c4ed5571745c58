"""How a table is to be read, where that cannot be told from the table."""

import dataclasses
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, TypedDict

from jaxts._errors import InputError
from jaxts._keywords import Spelling
from jaxts._options import Checked, Convert, Positive, reject_unknown_keywords

MOST_BYTES, MOST_CELLS, MOST_ROWS, MOST_COLUMNS = 2**30, 50_000_000, 5_000_000, 100_000

DateOrder = Literal["dmy", "mdy", "ymd"]
Frequency = Literal["annual", "half-yearly", "quarterly", "monthly", "daily"]
Layout = Literal["columns", "rows", "grid"]
Holidays = Literal["none", "all"]
_NAME = Spelling("NAME")
_SEPARATORS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _as_text(value: Any) -> Any:
    return value if value is None or isinstance(value, bool | list) else str(value)


def _as_ends(value: Any) -> Any:
    """Split a span into its two ends, either of which may be empty."""
    if isinstance(value, str):
        marks = (mark for mark in ("..", " to ", ",", ":", "/") if value.count(mark) == 1)
        mark = next(marks, "..")
        value = [end.strip() for end in value.split(mark)]
        if len(value) != 2:
            raise InputError(f"span should be two dates, as in 1960Q1..1980Q4; got {value[0]!r}")
    return value


def _as_codes(value: Any) -> Any:
    codes = value if isinstance(value, list) else [value]
    return None if value is None else [str(code).strip() for code in codes]


def _as_lines(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if not (ends := re.fullmatch(r"(\d{0,9})(?:\.\.|[-:])(\d{0,9})", value.strip())):
        raise InputError(f"lines should be two line numbers, as in 5..40 or 5..; got {value!r}")
    return [int(end) if end else None for end in ends.groups()]


_Text = Annotated[str | None, Convert(_as_text)]


class Reading(TypedDict, total=False):
    """The keywords of `jaxts.read`, which every method takes too."""

    column: Annotated[
        str | Sequence[str] | None,
        "The columns to use, by name. By default all the numeric ones are used.",
        Spelling("NAME", repeated=True),
    ]
    span: Annotated[
        Any,
        "The first and last dates to keep, as in 1960Q1..1980Q4. Either may be left out.",
        Spelling("FROM..TO"),
    ]
    start: Annotated[
        Any, "The first row's date, such as 1955Q1, in place of any others.", Spelling("DATE")
    ]
    sheet: Annotated[str | int | None, "A workbook's sheet, by name or by number from 1.", _NAME]
    separator: Annotated[str | None, "One character, or the word tab or space.", Spelling("MARK")]
    decimal: Annotated[Literal[".", ","] | None, "The decimal mark. The other one marks thousands."]
    encoding: Annotated[str | None, "A text file's encoding, such as cp1250.", _NAME]
    date_column: Annotated[str | None, "The column of dates, or the word none.", _NAME]
    date_order: Annotated[DateOrder | None, "The order of the parts in dates such as 01/02/1979."]
    series_column: Annotated[
        str | None, "The column that names stacked series, or the word none.", _NAME
    ]
    lines: Annotated[
        Any, "The file's lines that hold the table, with its header.", Spelling("FROM..TO")
    ]
    layout: Annotated[
        Layout | None, "Each column is a series, or each row, or a grid of years by seasons is one."
    ]
    frequency: Annotated[Frequency | None, "The dates to keep, if there are several kinds."]
    holidays: Annotated[
        Holidays | None,
        "Which days without a value are holidays, and so no gaps. By default they are short runs "
        "of working days on which no series has one.",
    ]
    timezone: Annotated[str | None, "The zone of times that name none, such as Europe/Oslo.", _NAME]
    missing: Annotated[
        Any,
        "The codes that stand for a missing value. With none, every number is kept.",
        Spelling("CODE", repeated=True),
    ]
    flags: Annotated[
        Literal["drop", "refuse"] | None, "What to do with flags after numbers, as in 98.6 p."
    ]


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
    span: Annotated[tuple[_Text, _Text] | None, Convert(_as_ends)] = None
    lines: Annotated[tuple[Positive | None, Positive | None] | None, Convert(_as_lines)] = None
    layout: Layout | None = None
    frequency: Frequency | None = None
    holidays: Holidays | None = None
    timezone: str | None = None
    missing: Annotated[tuple[str, ...] | None, Convert(_as_codes)] = None
    flags: Literal["drop", "refuse"] | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.separator is not None:
            object.__setattr__(self, "separator", _SEPARATORS.get(self.separator, self.separator))
            if len(self.separator) != 1 or self.separator in '"\r\n':
                raise InputError(
                    f"separator should be one character, tab or space; got {self.separator!r}"
                )


def read_options(given: Mapping[str, Any]) -> ReadOptions:
    """Check the keywords of `Reading`, all but the choice of columns."""
    reject_unknown_keywords(given, Reading.__annotations__)
    return ReadOptions(**{name: value for name, value in given.items() if name != "column"})


def require_bytes(size: int, name: str) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name} is larger than the limit of {MOST_BYTES >> 30} GB. Split it")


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
