"""The null cells, which give each test and hypothesis its size and its size-adjusted cut-off."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from jaxts._options import plain, reject_unknown
from jaxts._study.layout import Slot


class Null(NamedTuple):
    """The parameters that turn a cell into a null cell, and whom they serve."""

    test: int | None
    """The position of the test, or None for all tests that have no null of their own."""
    hypothesis: str | None
    """The hypothesis, or None for all that have no null of their own."""
    parameters: dict[str, Any]
    cells: Sequence[int] = ()
    """For each of the grid's cells, the position of its null cell."""


def read_nulls(table: Mapping[str, Any], test: int | None) -> Iterator[Null]:
    """Yield the nulls in a table. A table within it is a hypothesis's, and adds to the rest."""
    shared = {name: plain(x) for name, x in table.items() if not isinstance(x, Mapping)}
    if shared:
        yield Null(test, None, shared)
    for name, own in table.items():
        if isinstance(own, Mapping):
            yield Null(test, str(name), shared | plain(dict(own)))


def null_of(slot: Slot, nulls: Sequence[Null]) -> Null | None:
    """Return the null that serves a slot, if any does."""
    own = [one for one in nulls if one.test == slot.test]
    known = {one.hypothesis: one for one in own or nulls if one.test in (slot.test, None)}
    return known.get(slot.hypothesis, known.get(None))


def refuse_unknown_hypotheses(nulls: Sequence[Null], slots: Sequence[Slot]) -> None:
    for null in nulls:
        names = (slot.hypothesis for slot in slots if null.test in (slot.test, None))
        if null.hypothesis is not None:
            known = dict.fromkeys(filter(None, names))
            reject_unknown([null.hypothesis], known, "hypothesis to give a null of its own")
