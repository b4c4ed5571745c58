"""Several series and the user's regressors, on the dates that they share."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from jaxts._data.calendar import Calendar
from jaxts._data.series import Column, Series, check_series, filled_rows
from jaxts._data.transform import Transform
from jaxts._errors import InputError, about
from jaxts._words import counted


@dataclasses.dataclass(frozen=True)
class System:
    """Checked series and regressors on the same dates. The regressors are never transformed."""

    members: tuple[Series, ...]
    regressors: tuple[Series, ...]
    notes: tuple[str, ...]
    mixed_transform: str | None = None
    """What was done to the members, if it was not the same for all."""

    @property
    def name(self) -> str | list[str]:
        names = [member.name for member in self.members]
        return names if len(names) > 1 else names[0]

    @property
    def values(self) -> np.ndarray:
        return np.stack([member.values for member in self.members], axis=1)

    @property
    def calendar(self) -> Calendar:
        return self.members[0].calendar

    @property
    def transform(self) -> str | None:
        return self.mixed_transform or self.members[0].transform


def check_system(
    columns: Sequence[Column], regressors: Sequence[Column], transform: Transform
) -> System:
    """Cut the columns to their common span, and refuse the whole if any one cannot be used."""
    everything = [*columns, *regressors]
    subjects = [f"column {one.name!r}" if len(columns) > 1 else None for one in columns]
    subjects += [f"regressor {one.name!r}" for one in regressors]
    spans = []
    for one, subject in zip(everything, subjects, strict=True):
        with about(subject):
            spans.append(filled_rows(one))
    starts, stops = np.array([(span.start, span.stop) for span in spans]).T
    used = slice(starts.max(), stops.min())
    if used.start >= used.stop:
        early, late = everything[stops.argmin()].name, everything[starts.argmax()].name
        raise InputError(f"{early!r} ends before {late!r} starts, so they share no dates")

    checked = list[Series]()
    for i, (one, subject) in enumerate(zip(everything, subjects, strict=True)):
        is_member = i < len(columns)
        # A regressor does without the rows that differences use up.
        rows = used if is_member else slice(used.stop - len(checked[0].values), used.stop)
        with about(subject):
            cut = Column(one.name, one.cells[rows], one.calendar.select(rows))
            checked.append(check_series(cut, transform if is_member else Transform()))
    dropped = len(columns[0].cells) - (used.stop - used.start)
    note = f"Left out {counted(dropped, 'row')} with empty cells at the ends."
    notes = (note,) if dropped else ()
    members = tuple(checked[: len(columns)])
    mixed = transform.name if len({one.transform for one in members}) > 1 else None
    return System(members, tuple(checked[len(columns) :]), notes, mixed)
