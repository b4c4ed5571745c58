"""The error-correction regression of one series or several: its terms, size and soundness."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._data.series import refuse_perfect_fit
from jaxts._data.system import System
from jaxts._errors import InputError, about
from jaxts._method.null_source import LONG, SETTLED, VALUES_TO_A_LAG
from jaxts._method.options import DesignOptions
from jaxts._method.result import Result, describe
from jaxts._method.rule import Shape
from jaxts._method.sample_size import rows_needed
from jaxts._runtime.blocks import pad, padded_length
from jaxts._runtime.calls import Call
from jaxts._runtime.compilation import jit
from jaxts_kernels.error_correction import TERM_COUNTS, SystemTrend, seasonal_dummies, vec_columns

_COLLINEAR = 1e-10
TERMS = {
    "n": "none",
    "rc": "a constant in the relations",
    "c": "a constant",
    "rt": "a constant, and a trend in the relations",
    "ct": "a constant and a trend",
}


@dataclasses.dataclass(frozen=True)
class Design:
    """All that is fixed in the regression. A ``period`` of 1 means no seasonal dummies."""

    length: int
    count: int
    trend: SystemTrend
    lags: int
    period: int = 1
    regressors: tuple[tuple[float, ...], ...] = ()

    @property
    def rows(self) -> int:
        return self.length - self.lags - 1

    def rows_of(self, length: Any) -> Any:
        """Return the rows that hold data, if ``length`` periods of a padded design do."""
        return self.rows if length is None else length - self.lags - 1

    @property
    def coefficients(self) -> int:
        """The number of coefficients in one equation."""
        terms = sum(TERM_COUNTS[self.trend]) + self.period - 1 + len(self.regressors)
        return terms + self.count * (self.lags + 1)

    def setting(self) -> dict[str, Any]:
        """Return what names the table of a null, which serves every length."""
        own = {name: getattr(self, name) for name in ("count", "trend", "lags", "period")}
        return own | ({"regressors": len(self.regressors)} if self.regressors else {})

    def is_long(self) -> bool:
        """Return whether a test of one equation has about the null that `settled` gives it."""
        return not self.regressors and self.length >= max(LONG, VALUES_TO_A_LAG * self.coefficients)

    def settled(self) -> "Design":
        """Return the regression whose nulls stand for the limit."""
        return Design(SETTLED, self.count, self.trend, 0)

    def extra_terms(self) -> jax.Array:
        given = np.reshape(self.regressors, (-1, self.length))
        return jnp.concatenate([seasonal_dummies(self.period, self.length), given])

    def specification(self) -> tuple[SystemTrend, int, jax.Array]:
        """Return the trend, the lags and the extra terms, as the kernels take them."""
        return self.trend, self.lags, self.extra_terms()

    def columns(self, values: np.ndarray) -> np.ndarray:
        shared = self.padded()
        found = _columns(shared, pad(values, shared.length), self.length)
        return np.asarray(found)[:, : self.rows]

    def padded(self) -> "Design":
        """Return the design of a padded system, which near lengths share."""
        places = padded_length(self.length)
        given = tuple(one + (0.0,) * (places - self.length) for one in self.regressors)
        return dataclasses.replace(self, length=places, regressors=given)


def design_call(function: Callable[..., Any], test: Any, values: np.ndarray, *more: Any) -> Call:
    """Return the request for ``function(test, values, length, *more)`` that near lengths share.

    The function gets the ``test`` with its design padded, and so has to count the rows itself.
    """
    shared = test.design.padded()
    arguments = pad(values, shared.length), test.design.length, *more
    return Call(function, dataclasses.replace(test, design=shared), arguments, is_linear=True)


def design_at(options: DesignOptions, shape: Shape) -> Design:
    """Return the design for data of this shape, without a user's regressors."""
    period = (options.period or shape.period) if options.seasonal else 1
    if period is None:
        raise InputError("seasonal needs quarterly or monthly dates, or else a period")
    design = Design(shape.length, shape.width or 1, options.trend, options.lags, period)
    return _require_rows(design)


def design_for(options: DesignOptions, system: System) -> Design:
    """Return the design for these data, which are refused if they cannot bear its regression."""
    length, count = system.values.shape
    design = design_at(options, Shape(length, system.calendar.period, count))
    given = tuple(tuple(one.values.tolist()) for one in system.regressors)
    design = _require_rows(dataclasses.replace(design, regressors=given))
    for member in system.members:
        with about(f"column {member.name!r}" if count > 1 else None):
            refuse_perfect_fit(member, options.lags)
    columns = design.columns(system.values)
    _refuse_collinear(columns, design, system)
    # An orthonormal basis stands in for the regressors, so that their units cost no digits.
    terms = TERM_COUNTS[options.trend].free + design.period - 1
    basis = np.linalg.qr(columns[: terms + len(given)].T).Q.T[terms:]
    padded = np.pad(basis, ((0, 0), (options.lags + 1, 0)))
    return dataclasses.replace(design, regressors=tuple(map(tuple, padded.tolist())))


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DesignResult(Result):
    """The result of a test in this regression."""

    trend: str
    """The deterministic terms: "n", "rc", "c", "rt" or "ct", where r keeps a term in the
    relations."""
    lags: int
    """The number of lagged differences in the regression."""
    seasonal: bool
    """Whether there are seasonal dummies."""
    period: int | None
    """The number of seasons that the dummies have, or None without them."""
    regressors: list[str]
    """The names of any further regressors."""
    level: float
    """The significance level of the verdict."""
    seed: int
    """The seed of the random numbers."""

    def _setting(self, null: str, alternative: str) -> list[tuple[str, str]]:
        return [
            self._sample(),
            ("Null", null),
            ("Alternative", alternative),
            ("Terms", describe_terms(self.trend, self.period, self.regressors)),
            ("Lags", str(self.lags)),
        ]


def describe_terms(trend: str, period: int | None, regressors: list[str]) -> str:
    extra = [f"dummies for {period} seasons", *regressors] if period else regressors
    return "; ".join(extra if extra and trend == "n" else [TERMS[trend], *extra])


def design_fields(design: Design, system: System, notes: list[str]) -> dict[str, Any]:
    """Return the fields of a `DesignResult` that follow from its data and its design."""
    return {
        **describe(system, notes),
        "rows": design.rows,
        "trend": design.trend,
        "lags": design.lags,
        "seasonal": design.period > 1,
        "period": design.period if design.period > 1 else None,
        "regressors": [one.name for one in system.regressors],
    }


def _require_rows(design: Design) -> Design:
    def needed(lags: int) -> int:
        coefficients = dataclasses.replace(design, lags=lags).coefficients
        return lags + 1 + rows_needed(coefficients + design.count - 1)

    if design.length < needed(design.lags):
        possible = [lags for lags in range(design.lags) if needed(lags) <= design.length]
        subject = f"{design.count} series" if design.count > 1 else "the test"
        raise InputError(
            f"it is too short: with lags={design.lags} and these terms, {subject} would need "
            f"{needed(design.lags)} values; got {design.length}"
            + (f", which allow at most lags={possible[-1]}" if possible else "")
        )
    return design


def _refuse_collinear(columns: np.ndarray, design: Design, system: System) -> None:
    """Name what lies behind the first column that the ones before it explain."""

    def sources(group: tuple) -> list[tuple[str, float]]:
        return [(repr(one.name), np.spacing(np.abs(one.values).max())) for one in group]

    terms = [("the constant", 0.0), ("the trend", 0.0)]
    free, restricted = TERM_COUNTS[design.trend]
    names, roundings = zip(
        *terms[:free],
        *[("the seasonal dummies", 0.0)] * (design.period - 1),
        *sources(system.regressors),
        *sources(system.members) * design.lags,
        *terms[free : free + restricted],
        *sources(system.members) * 2,
        strict=True,
    )
    sizes = np.sqrt(np.mean(columns**2, axis=1))
    if not sizes.all():
        raise InputError(f"{names[sizes.argmin()]} does not vary in the rows of the regression")
    root = np.linalg.qr(columns.T / sizes, mode="r") / np.sqrt(design.rows)
    for j in range(1, len(root)):
        weights = np.abs(np.append(np.linalg.solve(root[:j, :j], root[:j, j]), 1))
        noise = _COLLINEAR + 2 * weights @ (roundings / sizes)[: j + 1]
        if abs(root[j, j]) < noise:
            involved = weights > min(max(10 * noise, 1e-6), 0.1)
            *others, last = dict.fromkeys(np.array(names[: j + 1])[involved])
            if not others:
                raise InputError(f"{last} follows exactly from its own past")
            raise InputError(
                f"{', '.join(others)} and {last} are collinear: one follows exactly from the "
                f"{'others' if len(others) > 1 else 'other'}. Leave one out"
            )


@functools.partial(jit, static=0, light=True)
def _columns(design: Design, values: jax.Array, length: jax.Array) -> jax.Array:
    return vec_columns(values, *design.specification(), length=length)
