"""The result of `vec` and `common_cycles`, and how it reads."""

import dataclasses
import functools
from typing import Any

import numpy as np

from jaxts._method.design import describe_terms
from jaxts._method.draws import Dataset
from jaxts._method.ranks import describe_rank
from jaxts._methods.cointegration.dynamics import Band, draw_band
from jaxts._methods.cointegration.result import (
    MODELS_SHOWN,
    ComparedModel,
    ComparisonResult,
    describe_prior,
)
from jaxts._methods.cointegration.spaces import space_table
from jaxts._methods.vec.draws import Estimate
from jaxts._methods.vec.prior import VecPrior
from jaxts._report.plots import Figure, label_dates, literal, panels
from jaxts._report.summary import Summary, Table, probability
from jaxts._words import counted

_CYCLES = {
    "vec": "and no co-feature: each series has a cycle of its own",
    "weak": "and {}: the past changes act through {}",
    "strong": "and {}: all that is predictable acts through {}",
}


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class _Structure:
    form: str
    """"vec" if there are no co-features, and otherwise "weak" or "strong"."""
    rank: int
    cofeatures: int
    trend: str


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class VecModel(ComparedModel, _Structure):
    """One of the models that were compared."""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class VecResult(_Structure, ComparisonResult):
    """The most probable model, with its spaces, coefficients, trends and cycles.

    Forecasts, responses and variance shares average over the models.
    """

    spaces: dict[str, Any]
    """The `CointegratingSpace` at "0", its frequency, and any `Space` of "cofeatures"."""
    models: list[VecModel]
    rank_probabilities: list[float]
    cofeature_probabilities: list[float]
    """Both from 0."""
    form_probabilities: dict[str, float]
    lag_coefficients: list[dict[str, dict[str, Estimate]]]
    """By lag, then by equation, then by the series whose lagged difference it is."""
    regressor_coefficients: dict[str, dict[str, Estimate]]
    """By equation, then by regressor."""
    dates: list[str]
    trends: dict[str, Band]
    cycles: dict[str, Band]
    """Beveridge and Nelson's, at ``dates`` and on the transformed scale. The trends hold the
    effects of all terms and regressors, and the medians add up to the series."""
    seasonal: bool
    period: int | None
    regressors: list[str]
    prior: VecPrior
    update: str
    _has_cycles: bool
    _cycle_draws: tuple[np.ndarray, np.ndarray]

    @functools.cached_property
    def cycle_draws(self) -> Dataset:
        """Stable draws of the ``cycles``, each with its own ``cofeatures``."""
        import xarray

        cycles, cofeatures = self._cycle_draws
        variables = {
            "cycles": (("draw", "date", "series"), cycles),
            "cofeatures": (("draw", "vector", "series"), cofeatures),
        }
        return xarray.Dataset(variables, {"date": self.dates, "series": self.series})

    def plot(self) -> Figure:
        """Each series with its trend, and its cycle, with their bands."""
        figure, axes = panels(
            [[f"{i} trend", f"{i} cycle"] for i in range(len(self.series))], 2.0 * len(self.series)
        )
        time = np.arange(len(self.dates))
        for i, name in enumerate(self.series):
            trend, cycle = axes[f"{i} trend"], axes[f"{i} cycle"]
            trend.plot(time, self._source.values[self.lags :, i], color="black", linewidth=0.8)
            cycle.axhline(0, color="0.5", linewidth=0.8)
            for panel, band, title in [
                (trend, self.trends, "{} (black) and its trend"),
                (cycle, self.cycles, "Cycle of {}"),
            ]:
                draw_band(panel, time, band[name])
                label_dates(panel, self.dates, 5)
                panel.set_title(title.format(literal(name)), loc="left")
        return figure

    def _summary(self) -> Summary:
        count = len(self.series)
        cycles = ", " + _CYCLES[self.form].format(
            counted(self.cofeatures, f"{self.form}-form co-feature"),
            counted(count - self.cofeatures, "common cycle"),
        )
        title = "Common trends and cycles" if self._has_cycles else "Bayesian VEC"
        titles = {"0": "Cointegrating relations", "cofeatures": "Co-feature vectors"}
        spaces = [
            space_table(titles[key], space, self.coverage)
            for key, space in self.spaces.items()
            if 0 < space.rank < len(space.terms)
        ]
        return Summary(
            title=f"{title}: {', '.join(self.series)}",
            setting=[
                self._sample(),
                ("Lags", f"{self.lags}, a VAR of order {self.lags + 1}"),
                ("Prior", describe_prior(self.prior.scaled, self.prior._is_informative())),
                *self._compared(),
            ],
            verdict=f"{self._lead()} {describe_rank(self.rank, count)}{cycles * self._has_cycles}.",
            findings=[
                ("Terms", describe_terms(self.trend, self.period, self.regressors)),
                *self._findings(),
            ],
            tables=[*self._comparison(), *spaces, *self._regressor_table(), self._forecast_table()],
        )

    def _comparison(self) -> list[Table]:
        marginals: dict[str, dict] = {
            "rank": dict(enumerate(self.rank_probabilities)),
            "form": self.form_probabilities,
            "cofeatures": dict(enumerate(self.cofeature_probabilities)),
            "trend": self.trend_probabilities,
        }
        varied = {
            name: values
            for name in marginals
            if len(values := {getattr(one, name) for one in self.models}) > 1
        }
        if not varied:
            return []
        rows = [
            [
                *(str(getattr(one, name)) for name in varied),
                one._evidence_text(),
                probability(one.probability),
            ]
            for one in self.models[:MODELS_SHOWN]
        ]
        tables = [
            Table(
                "The most probable models",
                [*map(str.capitalize, varied), "Log evidence", "Probability"],
                rows,
            )
        ]
        rows = [
            [
                name.capitalize(),
                ",  ".join(
                    f"{key}: {probability(p)}"
                    for key, p in marginals[name].items()
                    if key in values
                ),
            ]
            for name, values in varied.items()
        ]
        return tables + [Table("Marginal probabilities", ["Of", "Each value"], rows)] * (
            len(varied) > 1
        )

    def _regressor_table(self) -> list[Table]:
        rows = [
            [name, label, *(f"{x:.4g}" for x in vars(one).values())]
            for name, own in self.regressor_coefficients.items()
            for label, one in own.items()
        ]
        caption = f"Regressors' effects, with {100 * self.coverage:g}% intervals"
        return [Table(caption, ["Equation", "Regressor", "Median", "Lower", "Upper"], rows)] * bool(
            rows
        )
