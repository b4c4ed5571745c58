"""What a fit of one series says about its own adequacy: whether its residuals are white noise.

The residuals are worked out from the result when they are first asked for. So a table of many
series does not pay for them, and a result that was saved without them has them too.
"""

import dataclasses
import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jaxts._data.series import Series
from jaxts._data.system import System
from jaxts._errors import InputError
from jaxts._method.correlogram import Correlogram, correlogram, draw_correlogram
from jaxts._method.least_squares import orthonormal_basis
from jaxts._method.null_distribution import LEVEL
from jaxts._method.options import TERM_COUNT
from jaxts._method.result import Result
from jaxts._report.plots import COLORS, Figure, label_dates, panels
from jaxts._report.summary import Summary, p_text

_FEWEST_LAGS = 10
# Of a longer series only the last rows are fitted again, so that its summary appears at once.
_MOST_ROWS = 20_000


class Residuals(NamedTuple):
    """The residuals of a fit, which run to the end of the sample. A NaN is a row without one."""

    values: np.ndarray
    fitted: int
    """The lag coefficients that were fitted, apart from the unit roots that the verdict keeps.

    The estimate of a unit root converges so fast that it costs no degree of freedom."""
    source: str
    """The words for the fit, as in "the test's regression"."""
    period: int = 1
    basis: np.ndarray | None = None
    """If terms were fitted for each of ``period`` seasons, these are the regressors, made
    orthonormal, as ``[row, regressor]``. A row without a residual has zeros."""
    order: int = 0
    """The lags up to this one are among those regressors."""

    def check(self, seasons: int) -> Correlogram | None:
        """Test two years of so many ``seasons``, or return None if the rows are too few."""
        known = self.values[~np.isnan(self.values)]
        lags = min(max(_FEWEST_LAGS, 2 * seasons, 2 * self.fitted), len(known) // 3)
        if lags <= self.fitted or not np.ptp(known):
            return None
        if self.basis is None or self.period == 1:
            return correlogram(self.values, lags, self.fitted)
        # A season's own terms rest on few years, so they make its residuals negatively correlated
        # and all correlations noisier. Without allowing for that, the test would reject over a
        # quarter of correct periodic models of ten monthly years.
        basis, expected, rank = self.basis, np.zeros(lags), self.basis.shape[1]
        for lag in range(self.period * (self.order // self.period + 1), lags + 1, self.period):
            expected[lag - 1] = -np.vdot(basis[lag:], basis[:-lag]) / (len(known) - rank)
        return correlogram(self.values, lags, self.fitted, expected, rank - self.order)


class Autoregression(NamedTuple):
    """A regression of a series on its own last ``order`` values and on deterministic terms."""

    order: int
    unit_roots: int
    """How many of its roots the verdict leaves on the unit circle."""
    trend: str
    period: int = 1
    """The intercept differs among so many seasons."""
    periodic: bool = False
    """Whether the trend and the lags' coefficients differ among them too."""
    break_dates: Sequence[str] = ()
    breaking: str = "c"
    """The terms that change at those dates: c for the intercepts, t for the slope, or ct."""
    additive: bool = False
    """Whether a break shifts the level at once. Rows whose lags straddle it are then left out."""
    seasonal_variances: bool = False

    def residuals(self, data: Series | System, source: str = "the test's regression") -> Residuals:
        """Fit it by least squares, with a system's regressors if it has any."""
        values = np.ravel(data.values)
        values = values - values.mean() * (self.trend != "n")
        time = np.arange(max(self.order, len(values) - _MOST_ROWS), len(values))
        seasons = np.eye(self.period)[time % self.period]
        by_season = seasons if self.periodic else np.ones((len(time), 1))
        terms = [seasons, by_season * time[:, None]][: TERM_COUNT[self.trend]]
        if self.trend == "n" and not self.periodic:
            terms = [seasons[:, 1:] - 1 / self.period]
        used = np.ones(len(time), bool)
        for date in self.break_dates:
            since = time[:, None] - data.calendar.row_of(date)
            changes = {"c": seasons * (since >= 0), "t": by_season * since.clip(0)}
            terms += [changes[term] for term in self.breaking]
            if self.additive:
                used &= ((since < 0) | (since >= self.order))[:, 0]
        terms += [one.values[time, None] for one in getattr(data, "regressors", ())]
        past = [by_season * values[time - lag, None] for lag in range(1, self.order + 1)]

        basis = orthonormal_basis(np.hstack([*terms, *past]) * used[:, None])
        found = np.full(len(time), np.nan)
        if basis.shape[1] < used.sum():
            found[used] = (values[time] - basis @ (basis.T @ values[time]))[used]
        if self.seasonal_variances:
            squares = np.nan_to_num(found**2) @ seasons / (used @ seasons).clip(1)
            found /= seasons @ np.sqrt(squares).clip(1e-300)
        if time[0] > self.order:
            source += f", on the last {_MOST_ROWS:,} rows"
        return Residuals(
            found, self.order - self.unit_roots, source, self.period, basis, self.order
        )


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CheckedSeries(Result):
    """A result for one series, which checks its residuals as `jaxts.explore` checks a series."""

    @functools.cached_property
    def residual_checks(self) -> Correlogram | None:
        """The residuals' ``acf``, ``pacf`` and ``ljung_box_p_value``.

        It is None if the method fits no autoregression, or leaves too few residuals to test.
        """
        found = self._residuals()
        return found.check(self._source.calendar.period or found.period) if found else None

    def plot_residuals(self) -> Figure:
        """Plot the residuals, with their autocorrelations and partial autocorrelations."""
        found, checks, calendar = self._residuals(), self.residual_checks, self._source.calendar
        if found is None:
            raise InputError("this test fits no autoregression, so it has no residuals to plot")
        if checks is None:
            raise InputError("there are too few residuals to check. Use fewer lags")
        figure, axes = panels([["residuals", "residuals"], ["acf", "pacf"]], 4.2, [1.0, 1.1])
        panel = axes["residuals"]
        panel.axhline(0, color="0.5", linewidth=0.8)
        panel.plot(found.values, color=COLORS[0], linewidth=1)
        label_dates(panel, [calendar.label(row) for row in range(-len(found.values), 0)])
        panel.set_title(f"Residuals of {found.source}", loc="left")
        draw_correlogram(axes, checks, calendar.period)
        return figure

    def _residuals(self) -> Residuals | None:
        raise NotImplementedError

    def _figures(self) -> list[Figure]:
        return [self.plot(), *([self.plot_residuals()] if self.residual_checks else [])]

    def _full_summary(self) -> Summary:
        summary, checks = super()._full_summary(), self.residual_checks
        if checks is None:
            return summary
        test = f"to lag {len(checks.acf)} (Ljung-Box {p_text(checks.ljung_box_p_value)})"
        finding = f"no autocorrelation is found {test}"
        if checks.ljung_box_p_value < LEVEL:
            finding = f"autocorrelated {test}, so the model may lack lags, seasons or a break"
        return dataclasses.replace(summary, findings=[*summary.findings, ("Residuals", finding)])
