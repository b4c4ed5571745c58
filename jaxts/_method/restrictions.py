"""Linear restrictions on cointegrating relations: their options, and reading them as text."""

import dataclasses
import re
from collections.abc import Sequence
from typing import Annotated, NamedTuple

import numpy as np

from jaxts._errors import InputError, about
from jaxts._keywords import Spelling
from jaxts._options import Checked, Names, reject_unknown
from jaxts._words import counted

RESTRICTED_TERMS = {"rc": "constant", "rt": "trend"}

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?"
_EXAMPLE = 'Write it as in "a + b = 0" or "a = 2*b"'


class Restrictions(NamedTuple):
    """What is to hold in every relation. It is false if nothing is."""

    weights: tuple[tuple[float, ...], ...] = ()
    """Each has a number for every series and one for the restricted term, and makes a vector 0."""
    exogenous: tuple[int, ...] = ()
    """The positions of the series that respond to no relation."""

    def __bool__(self) -> bool:
        return bool(self.weights or self.exogenous)

    def degrees(self, rank: int) -> int:
        """Return the number of coefficients that they fix at this ``rank``."""
        return rank * (len(self.weights) + len(self.exogenous))

    def highest_rank(self, count: int) -> int:
        """Return the most relations among ``count`` series that leave room for the restrictions."""
        on_series = sum(not row[-1] for row in self.weights)
        if any(row[-1] for row in self.weights):  # One of them can be met by the term alone.
            on_series = len(self.weights) - 1
        return count - max(on_series, len(self.exogenous))

    def require_room(self, rank: int, count: int) -> None:
        """Refuse a rank at which the restrictions say nothing, or cannot hold."""
        if not rank:
            raise InputError("at rank 0 there is no relation to restrict. Give a rank of 1 or more")
        if rank > count - len(self.exogenous):
            raise InputError(
                f"too many series are weakly exogenous: at rank {rank}, at most {count - rank} of "
                f"the {count} can be; got {len(self.exogenous)}"
            )
        if rank > (highest := self.highest_rank(count)):
            raise InputError(
                f"there are too many restrictions for rank {rank}: among {count} series they "
                f"leave room for {counted(highest, 'relation')}"
            )

    def basis(self, size: int) -> np.ndarray:
        """Return columns that span the vectors allowed, each with ``size`` entries.

        Each restriction is solved for one entry, so that unrelated series' units do not mix.
        """
        found = np.eye(size)
        for row in self.weights:
            own = np.array(row[:size]) @ found
            solved = np.abs(own).argmax()
            found = np.delete(found - np.outer(found[:, solved], own / own[solved]), solved, axis=1)
        return found


@dataclasses.dataclass(frozen=True, kw_only=True)
class RestrictionOptions(Checked):
    restrict: Annotated[
        Names | None,
        'A linear restriction on every cointegrating vector, by name, such as "ibo + ide = 0". '
        "With trend rc or rt it may also name the constant or the trend.",
        Spelling("EQUATION", repeated=True),
    ] = None
    weakly_exogenous: Annotated[
        Names | None, "A series that responds to no relation.", Spelling("NAME", repeated=True)
    ] = None

    def restrictions(self, names: Sequence[str], trends: Sequence[str]) -> Restrictions:
        """Read the restrictions on these series, in models with any of these ``trends``."""
        exogenous = list(dict.fromkeys(self.weakly_exogenous or ()))
        reject_unknown(exogenous, names, "series for weakly_exogenous")
        term = RESTRICTED_TERMS.get(trends[0]) if len(trends) == 1 else None
        weights: list[np.ndarray] = []
        for text in self.restrict or ():
            with about(f"the restriction {text!r}"):
                weights += _read(text, [*names, term] if term else list(names), len(names) + 1)
                rows = np.array(weights) / np.abs(weights).max(axis=0).clip(1e-300)
                if np.linalg.matrix_rank(rows) < len(weights):
                    raise InputError("it repeats what the restrictions already say")
        return Restrictions(
            tuple(tuple(row.tolist()) for row in weights), tuple(map(names.index, exogenous))
        )

    def restrictions_in_words(self) -> list[str]:
        exogenous = dict.fromkeys(self.weakly_exogenous or ())
        return [*(self.restrict or ()), *(f"{name} is weakly exogenous" for name in exogenous)]


def series_names(count: int) -> list[str]:
    """Return the names by which a study's restrictions know the series."""
    return [f"y{i + 1}" for i in range(count)]


def _read(text: str, names: list[str], size: int) -> list[np.ndarray]:
    """Return a row of weights for each equals sign."""
    # A name may hold spaces, digits and signs, so the longest that fits is tried first.
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    term = re.compile(
        rf"""\s*(?P<sign>[-+\u2212]?)\s*(?:
            (?:(?P<factor>{_NUMBER})\s*\*?\s*)??(?P<quote>["'`]?)(?P<name>{known})(?P=quote)
            (?:\s*(?P<by>[*/])\s*(?P<later>{_NUMBER}))? | (?P<number>{_NUMBER})
        )\s*(?=[-+\u2212=]|$)(?P<equals>==?)?""",
        re.VERBOSE,
    )
    sides, place, is_open = [np.zeros(size)], 0, True
    while place < len(text) or is_open:
        if not (found := term.match(text, place)):
            raise _unreadable(text[place:], names)
        if found["name"] is None and float(found["number"]):
            raise InputError(
                "its right side should be 0 or other series, since a relation has no scale of its "
                'own. For a coefficient of -1 on b, where that on a is 1, write "a + b = 0"'
            )
        if found["name"] is not None:
            sides[-1][names.index(found["name"])] += _coefficient(found)
        place, is_open = found.end(), bool(found["equals"])
        sides += [np.zeros(size)] * is_open
    if len(sides) == 1:
        raise InputError(f"it has no equals sign. {_EXAMPLE}")
    rows = list(np.diff(sides, axis=0))
    if not all(row.any() for row in rows):
        raise InputError("its terms cancel, so it restricts nothing")
    return rows


def _coefficient(term: re.Match[str]) -> float:
    value, later = float(term["factor"] or 1), float(term["later"] or 1)
    value = value * later if term["by"] != "/" else value / later if later else np.inf
    if not abs(value) < 1e100:
        raise InputError(f"the coefficient of {term['name']!r} is too large, or divides by 0")
    return value if term["sign"] in "+" else -value


def _unreadable(rest: str, names: list[str]) -> InputError:
    """Return the refusal of a text whose ``rest`` does not start with a term."""
    word = re.match(rf"""[\s+-]*(?:{_NUMBER}\s*\*?\s*)?["'`]?([^\W\d][\w.]*)""", rest)
    if word and word[1] in RESTRICTED_TERMS.values() and word[1] not in names:
        trend = "rc" if word[1] == "constant" else "rt"
        return InputError(f"the relations hold a {word[1]} only with trend {trend}")
    reject_unknown([word[1]] if word else [], names, "series")
    where = f"cannot be read from {rest.strip()!r} on" if rest.strip() else "ends too soon"
    return InputError(f"it {where}. It has to be linear in the series. {_EXAMPLE}")
