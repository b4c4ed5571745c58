"""Searching an axis for the length, or the effect, at which each test has a wanted power."""

import functools
import math
from collections.abc import Callable, Iterator
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from jaxts._errors import InputError
from jaxts._method.rule import REJECTION
from jaxts._options import Probability, check, reject_unknown
from jaxts._study.design import StudyDesign
from jaxts._study.spec import LONGEST, Spec
from jaxts._study.summary import slot_columns
from jaxts._study.table import IS_NULL

_NORMAL = NormalDist()
_ROUNDS = 10
# On the probit scale: new points aim this far to each side of the target, and the slope that turns
# the power's error into an interval is taken over points within the second distance.
_AIM, _REACH = 0.15, 0.8
# A length beyond the grid is so many times the last one, or that many times shorter.
_GROWTH, _SHORTEST = 3, 10


class Target(NamedTuple):
    axis: str
    power: float
    is_whole: bool
    """Whether the axis takes only whole numbers."""

    @classmethod
    def of(cls, spec: Spec, axis: str | None, power: float | None) -> "Target | None":
        """Check the wish before any work is done. The power is 0.8 unless it is given."""
        if axis is None:
            if power is not None:
                raise InputError("power is the aim of a search, so it goes with solve")
            return None
        power = check("power", 0.8 if power is None else power, Probability)
        known = dict.fromkeys([*spec.grid, "length", *spec.fixed])
        reject_unknown([axis], known, "axis to solve for")
        if min(power, 1 - power) * spec.settings.replications < 1:
            raise InputError(f"there are too few replications to solve for a power of {power:g}")
        values = spec.grid.get(axis, [spec.parameters[0].get(axis)])
        if axis in ("power", "lower", "upper") or not all(type(x) in (int, float) for x in values):
            raise InputError(f"solve needs an axis of single numbers, and {axis!r} is not one")
        if axis != "length" and len(values) < 2:
            raise InputError(f"to solve for {axis}, give the ends of its range in [grid]")
        try:  # The process says whether it takes a fraction just above the lowest value.
            spec.along(axis, [min(values) + min(max(values) - min(values) or 1, 1) / 2], 0, 0)
        except InputError:
            return cls(axis, power, True)
        return cls(axis, power, False)


class _Curve:
    """One test's power along the axis, on the scales on which it is nearly a line."""

    def __init__(self, rows: pd.DataFrame, target: Target) -> None:
        rows = rows.dropna(subset="rejection_rate").sort_values(target.axis)
        self._target, self.values = target, rows[target.axis].to_numpy(float)
        self.rates, self._errors = rows["rejection_rate"].to_numpy(), rows["std_error"].to_numpy()
        self._places = np.log(self.values) if target.axis == "length" else self.values
        least, aim = 0.5 / rows["replications"].to_numpy(), _NORMAL.inv_cdf(target.power)
        probits = np.array(list(map(_NORMAL.inv_cdf, np.clip(self.rates, least, 1 - least))))
        self._gaps, self._density = probits - aim, _NORMAL.pdf(aim)
        crossings = np.flatnonzero(np.diff(self._gaps >= 0))
        self._bracket = slice(crossings[0], crossings[0] + 2) if len(crossings) else None

    def next_values(self) -> list[Any]:
        """Return where to simulate next, which is nowhere once the search has ended."""
        if self._bracket is None:
            return self._beyond() if self._target.axis == "length" and len(self.values) else []
        aim, gaps = max(_AIM, 2 * self._noise()), self._gaps[self._bracket]
        if np.ptp(gaps) <= 3 * aim:
            return []
        shares = np.clip((np.array([-aim, aim]) - gaps[0]) / (gaps[1] - gaps[0]), 0.05, 0.95)
        found = [self._value(np.interp(x, [0, 1], self._places[self._bracket])) for x in shares]
        found = [round(x) if self._target.is_whole else float(f"{x:.9g}") for x in found]
        if not set(found) - set(self.values):
            found = [round(self.values[self._bracket].mean())] if self._target.is_whole else []
        return [x for x in found if x not in self.values]

    def solution(self) -> list[float]:
        """Return the value with the wanted power and its 95% interval, or NaN if there is none."""
        if self._bracket is None:
            return [math.nan] * 3
        (low, high), (first, second) = self._places[self._bracket], self._gaps[self._bracket]
        start, stop = self._bracket.start, self._bracket.stop - 1
        while start > 0 and abs(self._gaps[start - 1]) < _REACH:
            start -= 1
        while stop + 1 < len(self._gaps) and abs(self._gaps[stop + 1]) < _REACH:
            stop += 1
        slope = np.ptp(self._gaps[start : stop + 1]) / (self._places[stop] - self._places[start])
        middle = low + (high - low) * first / (first - second)
        margin = _NORMAL.inv_cdf(0.975) * self._noise() / slope
        best, lower, upper = (self._value(middle + x) for x in (0, -margin, margin))
        if not self._target.is_whole:
            return [best, lower, upper]
        return [
            math.ceil(best) if second > first else math.floor(best),
            math.floor(lower),
            math.ceil(upper),
        ]

    def _noise(self) -> float:
        """Return the standard error of the probit of the power near the target."""
        return float(self._errors[self._bracket].max()) / self._density

    def _value(self, place: Any) -> float:
        return math.exp(place) if self._target.axis == "length" else float(place)

    def _beyond(self) -> list[int]:
        """Return a length beyond those tried, unless the power has stopped changing with it."""
        shortest, longest = self.values[[0, -1]]
        if self._gaps[0] >= 0:
            return [max(int(shortest // 2), _SHORTEST)] if shortest > _SHORTEST else []
        earlier = self.rates[self.values <= longest / _GROWTH**2]
        is_flat = len(earlier) and self.rates[-1] - earlier[-1] <= 2 * self._errors[-1]
        return [] if is_flat or longest >= LONGEST else [min(int(longest * _GROWTH), LONGEST)]


def solve(
    target: Target,
    spec: Spec,
    design: StudyDesign,
    table: pd.DataFrame,
    run: Callable[[Spec], pd.DataFrame],
) -> tuple[pd.DataFrame, list[str]]:
    """Return a row for each of the study's curves along the axis, and warnings on any unsolved.

    The ``table`` of the study gives the first points, and ``run`` gives that of further ones.
    """
    if target.axis not in spec.grid:
        table = table.assign(
            **{target.axis: [spec.parameters[i][target.axis] for i in table.index]}
        )
    others = [name for name in spec.grid if name != target.axis]
    keys = slot_columns(design)
    rows, warnings = [], []
    for test, cell, own in _lines(design, table, others):
        further = functools.partial(spec.along, target.axis, cell=cell, test=test)
        for names, curve in _curves(_refine(target, own, keys, further, run), keys, target):
            where = {name: design.points[cell][name] for name in others} | names
            label, found = design.tests[test].label, curve.solution()
            answer = dict(zip((target.axis, "lower", "upper"), found, strict=True))
            rows.append({"test": label, **where, "power": target.power, **answer})
            if math.isnan(found[0]):
                warnings.append(_unsolved(label, where, curve, target))
    if not rows:
        warnings.append(
            "There is no power to solve for: every cell is a null, or nothing is a test."
        )
    columns = ["test", *others, *keys, "power", target.axis, "lower", "upper"]
    return pd.DataFrame(rows, columns=columns), warnings


def _lines(
    design: StudyDesign, table: pd.DataFrame, others: list[str]
) -> Iterator[tuple[int, int, pd.DataFrame]]:
    """Yield a test, a cell and the test's rows along the axis from that cell."""
    places = np.array([repr([point[name] for name in others]) for point in design.points])
    for test in dict.fromkeys(one.test for one in design.layout.slots if one.measure == REJECTION):
        own = table[table["test"] == design.tests[test].label]
        for _, rows in own.groupby(places[own.index], sort=False):
            yield test, int(rows.index[0]), rows


def _curves(
    rows: pd.DataFrame, keys: list[str], target: Target
) -> Iterator[tuple[dict[str, Any], _Curve]]:
    """Yield the curve of each hypothesis and level, unless it runs through null cells alone."""
    for names, own in rows.groupby(keys, sort=False) if keys else [((), rows)]:
        if own[IS_NULL].min() != 1:
            yield dict(zip(keys, names, strict=True)), _Curve(own, target)


def _refine(
    target: Target,
    rows: pd.DataFrame,
    keys: list[str],
    further: Callable[[list[Any]], Spec],
    run: Callable[[Spec], pd.DataFrame],
) -> pd.DataFrame:
    """Return the rows with further points, until each curve has two that lie close around it."""
    too_short = 0.0 if target.axis == "length" else -math.inf
    for _ in range(_ROUNDS):
        wanted = {x for _, curve in _curves(rows, keys, target) for x in curve.next_values()}
        if not (values := sorted(x for x in wanted - set(rows[target.axis]) if x > too_short)):
            break
        try:
            more = run(further(values))
        except InputError:
            if values[0] >= rows[target.axis].min():
                raise
            too_short = values[0]  # The test does not run on so short a series.
            continue
        # A test with one hypothesis names none when it is run alone.
        rows = pd.concat([rows, more.assign(**{x: "" for x in keys if x not in more})])
    return rows


def _unsolved(label: str, where: dict[str, Any], curve: _Curve, target: Target) -> str:
    place = "".join(f", {name} = {value}" for name, value in where.items() if value != "")
    opening = f"Test {label!r}{place} does not pass a power of {target.power:g}"
    if not len(curve.values):
        return f"{opening}, since it failed on every series."
    return (
        f"{opening}: it stays between {curve.rates.min():.3f} and {curve.rates.max():.3f} as "
        f"{target.axis} goes from {curve.values[0]:g} to {curve.values[-1]:g}."
    )
