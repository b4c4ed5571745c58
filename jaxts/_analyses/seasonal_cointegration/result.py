"""The result of `seasonal_cointegration`, and how it reads."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from jaxts._analyses.cointegration.dynamics import DynamicsResult
from jaxts._analyses.cointegration.spaces import CointegratingSpace, space_table
from jaxts._analyses.design import TERMS
from jaxts._analyses.diagnostics import Diagnostics
from jaxts._analyses.result import Result
from jaxts._analyses.seasonal_cointegration.options import FREQUENCIES
from jaxts._analyses.seasonal_cointegration.prior import SeasonalCointegrationPrior, describe_prior
from jaxts._report.plots import COLORS, label_dates, literal, panels
from jaxts._report.summary import Summary, Table, probability
from jaxts_kernels.var import SEASONAL_FILTERS

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

_MODELS_SHOWN = 8


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class _Fitted:
    ranks: list[int]
    """Long run, half-yearly and annual."""
    trend: str
    seasonal: bool
    log_evidence: float | None
    """Under the prior cut to no explosive root. None if every posterior draw had one."""
    log_evidence_error: float | None
    """Its Monte Carlo standard error. None after a single run."""
    untruncated_log_evidence: float
    p_stable_prior: float
    p_stable_posterior: float


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class SeasonalCointegrationModel(_Fitted):
    probability: float
    screened: bool
    """Whether it had only one run, which put it far behind."""


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SeasonalCointegrationResult(_Fitted, DynamicsResult):
    """The most probable model and its spaces. Forecasts and responses average over the models."""

    spaces: dict[str, CointegratingSpace]
    """By frequency: "0" for the long run, "1" annual and "2" half-yearly."""
    models: list[SeasonalCointegrationModel]
    """The most probable first."""
    rank_probabilities: dict[str, list[float]]
    """By frequency, from rank 0."""
    trend_probabilities: dict[str, float]
    p_seasonal: float
    diagnostics: Diagnostics
    lags: int
    prior: SeasonalCointegrationPrior
    evidence: str
    seed: int
    _draws: dict[str, Any]

    __repr__ = Result.__repr__

    def to_frame(self) -> pd.DataFrame:
        """A row for each model."""
        return pd.DataFrame(map(vars, self.models))

    @functools.cached_property
    def draws(self) -> "xarray.Dataset":
        """The most probable model's chains, as a VAR in levels. Only the ``stable`` draws count."""
        import xarray

        found = xarray.Dataset(self._draws, {"regressor": self.series, "series": self.series})
        counts = {
            name: np.arange(found.sizes[name]) + (name == "lag")
            for name in ("chain", "draw", "lag")
        }
        return found.assign_coords(counts)

    def plot(self) -> "Figure":
        """At each frequency, the series' components and the relations among them."""
        layout = [[f"{key} series", f"{key} relations"] for key in FREQUENCIES]
        figure, axes = panels(layout, 7.5)
        values, calendar = self._source.values, self._source.calendar
        windows = np.lib.stride_tricks.sliding_window_view(values, 4, axis=0)[..., ::-1]
        filters = *SEASONAL_FILTERS[:2], (SEASONAL_FILTERS[2] + 1j * SEASONAL_FILTERS[3]) / 2
        time = np.arange(len(windows)) + 1 - self.lags
        terms = (
            time - 2.5 if self.trend == "rt" else time**0,
            (-1.0) ** time,
            np.exp(-0.5j * np.pi * time),
        )
        for (key, name), weights, term in zip(FREQUENCIES.items(), filters, terms, strict=True):
            space, components = self.spaces[key], windows @ weights
            vectors = np.reshape(space.vectors, (space.rank, len(space.terms))).conj()
            relations = np.column_stack([components, term])[:, : len(space.terms)] @ vectors.T
            shown = (components - components.mean(axis=0)) / components.real.std(axis=0)
            for kind, lines, labels in [
                ("series", shown, self.series),
                ("relations", relations, space.normalized_on),
            ]:
                panel = axes[f"{key} {kind}"]
                for line, label in zip(lines.real.T, labels, strict=True):
                    panel.plot(line, color=COLORS[list(self.series).index(label)], linewidth=1)
                label_dates(panel, [calendar.label(row) for row in range(3, len(values))])
            axes[f"{key} relations"].axison = space.rank > 0
            axes[f"{key} series"].set_title(f"{name} components, standardised", loc="left")
            axes[f"{key} relations"].set_title(
                f"{name} relations" + ": none" * (not space.rank), loc="left"
            )
        handles, labels = axes["0 series"].get_lines(), list(map(literal, self.series))
        figure.legend(handles, labels, loc="outside upper center", ncols=6, frameon=False)
        return figure

    def _figure(self) -> "Figure":
        return self.plot()

    def _summary(self) -> Summary:
        compared, best = len(self.models) > 1, self.models[0]
        screened = sum(one.screened for one in self.models)
        terms = TERMS[self.trend] + "; seasonal terms in the relations" * self.seasonal
        ranks = "{} long-run, {} half-yearly and {} annual relation(s)".format(*self.ranks)
        setting = [
            self._sample(),
            ("Lags", f"{self.lags}, a VAR of order {self.lags + 4}"),
            ("Prior", describe_prior(self.prior)),
        ]
        setting += [
            ("Models", f"{len(self.models)} at equal odds; {screened} only screened")
        ] * compared
        lead = (
            f"The most probable model ({probability(best.probability)}) has"
            if compared
            else "The model has"
        )
        findings = [
            ("Terms", terms),
            ("Log evidence", _evidence(best)),
            (
                "Not explosive",
                f"{self.p_stable_prior:.3g} of the prior, {self.p_stable_posterior:.3g} of "
                "the posterior",
            ),
            ("Sampler", self.diagnostics.text()),
        ]
        spaces = [
            space_table(name, self.spaces[key], self.coverage)
            for key, name in FREQUENCIES.items()
            if 0 < self.spaces[key].rank < len(self.spaces[key].terms)
        ]
        return Summary(
            title=f"Seasonal cointegration: {', '.join(self.series)}",
            setting=setting,
            verdict=f"{lead} {ranks} among the {len(self.series)} series.",
            findings=findings,
            tables=[*(self._comparison() if compared else []), *spaces, self._forecast_table()],
            notes=self.notes,
            warnings=self.warnings,
        )

    def _comparison(self) -> list[Table]:
        ranks = [
            [name, *map(probability, self.rank_probabilities[key])]
            for key, name in FREQUENCIES.items()
        ]
        cases = {**self.trend_probabilities, "Seasonal terms": self.p_seasonal}
        models = [
            [
                ",".join(map(str, one.ranks)),
                one.trend,
                "yes" if one.seasonal else "no",
                _evidence(one),
                probability(one.probability),
            ]
            for one in self.models[:_MODELS_SHOWN]
        ]
        return [
            Table("Probability of each rank", ["", *map(str, range(len(self.series) + 1))], ranks),
            Table(
                "Of each deterministic case",
                ["Trend", *cases],
                [["", *map(probability, cases.values())]],
            ),
            Table(
                "The most probable models",
                ["Ranks", "Trend", "Seasonal", "Log evidence", "Probability"],
                models,
            ),
        ]


def _evidence(one: SeasonalCointegrationModel) -> str:
    if one.log_evidence is None:
        return "explosive"
    return f"{one.log_evidence:.2f} " + (
        f"± {one.log_evidence_error:.2f}" if one.log_evidence_error else "(screened)"
    )
