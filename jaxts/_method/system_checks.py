"""What every fit of a system says about its own adequacy: residuals, roots and relations."""

import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from jaxts._data.names import listing
from jaxts._data.system import System
from jaxts._method.null_distribution import LEVEL, p_value_text
from jaxts._method.residual_tests import ChiSquareTest
from jaxts._method.result import Result
from jaxts._report.plots import COLORS, Figure, label_dates, literal, panels
from jaxts._report.summary import Table

_NULLS = {"autocorrelation": "No autocorrelation", "normality": "Normality", "arch": "No ARCH"}
_FAULTS = {
    "autocorrelation": "are autocorrelated, so try more lags",
    "normality": "are not normal, so look for outliers and breaks",
    "arch": "have a changing variance, so test the rank by the wild bootstrap",
}
# A root this close to one, or within so many units over the length, passes for a unit root.
_NEAR_ONE, _LOCAL = 0.8, 20
_SLOWEST_ANGLE = 0.3


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HasRelations(Result):
    """A result with long-run relations, whose course can be plotted."""

    relations: dict[str, list[float]] | None = None
    """By date, the value of each long-run relation, with any restricted term."""

    def plot_relations(self) -> Figure:
        """Plot each relation over time, with its mean. It should keep returning there."""
        names, by_date = self._relation_names(), self.relations or {}
        figure, axes = panels([[str(i)] for i in range(len(names) or 1)], 2.2 * len(names) + 0.6)
        if not names:
            axes["0"].set_title("There is no long-run relation", loc="left")
            axes["0"].axison = False
        lines = np.transpose(list(by_date.values()))
        for panel, name, line in zip(axes.values(), names, lines, strict=False):
            panel.axhline(line.mean(), color="0.5", linewidth=0.8)
            panel.plot(line, color=COLORS[0])
            panel.set_title(f"Deviations from the relation for {literal(name)}", loc="left")
            label_dates(panel, list(by_date))
        return figure

    def _relation_names(self) -> list[str]:
        """Return the series on which each relation is normalised."""
        raise NotImplementedError

    def _relation_figures(self) -> list[Figure]:
        return [self.plot_relations()] if self.relations and self._relation_names() else []


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CheckedSystem(HasRelations):
    """The checks of a fitted system. A result that was saved without them has None."""

    largest_root: float | None = None
    """The largest modulus among the roots that the rank does not put on the unit circle."""
    residual_tests: dict[str, ChiSquareTest] | None = None
    """The tests of "autocorrelation" (portmanteau), "normality" (Jarque-Bera) and "arch"."""

    def _residual_verdict(self) -> str:
        tests = (self.residual_tests or {}).items()
        faults = [_FAULTS[name] for name, test in tests if test.p_value < LEVEL]
        return (
            "They " + ". They ".join(faults) + "." if faults else "They pass all three tests at 5%."
        )

    def _check_findings(self) -> list[tuple[str, str]]:
        if self.largest_root is None:
            return []
        root = f"{self.largest_root:.3f}, apart from the unit roots that the rank imposes"
        return [("Largest root", root), ("Residuals", self._residual_verdict())]

    def _check_tables(self) -> list[Table]:
        tests = (self.residual_tests or {}).items()
        rows = [
            [_NULLS[name] + (f" to lag {one.lags}" if one.lags else ""), *chi_square_cells(one)]
            for name, one in tests
        ]
        return [Table("Tests on the residuals", ["Null", *CHI_SQUARE_HEADER], rows)] if rows else []


CHI_SQUARE_HEADER = "Statistic", "Degrees of freedom", "P-value"


def chi_square_cells(test: Any) -> list[str]:
    return [
        f"{test.statistic:.3f}",
        str(test.df),
        p_value_text(max(test.p_value, 1e-10), test.p_value < 1e-10),
    ]


def by_date(system: System, values: np.ndarray) -> dict[str, list[float]]:
    """Label the rows of ``values``, which run to the end of the sample."""
    first = len(system.calendar.ticks) - len(values)
    return {system.calendar.label(row): own for row, own in enumerate(values.tolist(), first)}


def relation_values(
    system: System, trend: str, vectors: Sequence[Sequence[Any]]
) -> dict[str, list[float]]:
    """Return `HasRelations.relations`. A restricted trend is time, counted from 1."""
    term = np.arange(1.0, len(system.values) + 1) ** (trend == "rt")
    levels = np.column_stack([system.values, term])
    size = len(system.members) + (trend in ("rc", "rt"))
    return by_date(system, levels[:, :size] @ np.reshape(vectors, (-1, size)).T)


def largest_root(coefficients: np.ndarray, imposed: Mapping[complex, int]) -> float:
    """Return the largest modulus once so many roots at each of the ``imposed`` are set aside.

    ``coefficients`` is ``[lag, series, series]``, of a VAR in levels.
    """
    roots = _roots(coefficients)
    for place, count in imposed.items():
        roots = roots[np.argsort(np.abs(roots - place))[count:]]
    return float(np.abs(roots).max(initial=0.0))


def second_order_warning(system: System, lags: int = 0, period: int = 1) -> tuple[str, ...]:
    """Return a warning if the changes themselves seem to have a unit root.

    That shows in a VAR of the changes, whatever the rank. It has a constant, dummies for the dates'
    seasons or else for ``period``, and the fit's ``lags`` but at least two, if there are rows
    enough.
    """
    changes, period = np.diff(system.values, axis=0), system.calendar.period or period
    changes, (length, count) = changes / changes.std(axis=0), changes.shape
    lags = max(min(max(lags, 2), length // (5 * count)), 1)
    past = [changes[lags - lag : length - lag] for lag in range(1, lags + 1)]
    terms = np.eye(period)[np.arange(lags, length) % period]
    slopes = np.linalg.lstsq(np.hstack([*past, terms]), changes[lags:])[0][: lags * count]
    roots = _roots(slopes.reshape(lags, count, count))
    slowest = np.abs(roots[np.abs(np.angle(roots)) < _SLOWEST_ANGLE]).max(initial=0.0)
    if slowest < max(_NEAR_ONE, 1 - _LOCAL / length):
        return ()
    return (
        f"the data look I(2): the changes in {listing(list(system.name))} have a root of "
        f"{slowest:.2f}, and the rank and its tests take them to be stationary. Check each series "
        "with integration-order, and use real values, ratios or growth rates.",
    )


def _roots(coefficients: np.ndarray) -> np.ndarray:
    order, count = coefficients.shape[:2]
    companion = np.eye(order * count, k=count)
    companion[:, :count] = coefficients.reshape(-1, count)
    return np.linalg.eigvals(companion)
