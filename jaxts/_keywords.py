"""What an option's annotation tells users: its help, and how the command line spells it.

An option is written as ``name: Annotated[type, "Its help.", *marks] = default``. The marks are
`FIT_ONLY` and a `Spelling`. Where one annotation wraps another, the outer help and spelling hold.
"""

import dataclasses
import typing
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

FIT_ONLY = object()
"""This marks an option that a study does not take."""


class Spelling(NamedTuple):
    """How the command line takes an option, where that does not follow from its type."""

    metavar: str
    alias: str | None = None
    """A second name for the flag."""
    parse: Callable[[Any], Any] | None = None
    """If given, the flag takes text, which this turns into the option's value."""
    repeated: bool = False


class Keyword(NamedTuple):
    """One option of a function, which is also a flag of its command."""

    name: str
    kind: Any
    default: Any
    help: str
    spelling: Spelling | None
    fit_only: bool

    @classmethod
    def of(cls, name: str, annotation: Any, default: Any = None) -> "Keyword":
        kind, *marks = typing.get_args(annotation)

        def last(wanted: type) -> Any:
            return next((mark for mark in reversed(marks) if isinstance(mark, wanted)), None)

        return cls(name, kind, default, last(str), last(Spelling), FIT_ONLY in marks)


def keywords_of(record: type, defaults: Mapping[str, Any] | None = None) -> dict[str, Keyword]:
    """Describe the fields of a dataclass, or the keys of a typed dictionary with ``defaults``."""
    if dataclasses.is_dataclass(record):
        fields = [(one.name, one.type, one.default) for one in dataclasses.fields(record)]
    else:
        annotations = record.__annotations__.items()
        fields = [(name, kind, (defaults or {}).get(name)) for name, kind in annotations]
    return {field[0]: Keyword.of(*field) for field in fields}
