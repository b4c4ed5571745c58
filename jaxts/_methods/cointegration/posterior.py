"""From a set of models to their probabilities, and to checked chains of the most probable."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from operator import itemgetter
from typing import Any

import jax
import numpy as np
from scipy.special import softmax

from jaxts._errors import InputError
from jaxts._method.diagnostics import diagnose
from jaxts._method.draws import EACH
from jaxts._method.options import RunOptions
from jaxts._method.residual_tests import residual_tests
from jaxts._method.system_checks import largest_root
from jaxts._methods.cointegration import comparison
from jaxts._methods.cointegration.dynamics import Autoregressions
from jaxts._methods.cointegration.estimator import DRAWS_IN_A_RUN
from jaxts._methods.cointegration.options import LagOrderOptions
from jaxts._methods.cointegration.runs import ModelRuns
from jaxts._runtime.run_lengths import RunLengths
from jaxts._words import counted

_LENGTHS = RunLengths(chains=64, warmup=32, draws=512)
# Chains that have not converged go on to twice their length, up to so many times.
_DOUBLINGS = 3
_MOST_DRAWS = 500_000
_FEWEST_STABLE, _ENOUGH_STABLE = 50, 1000
_BLOCKS, _BLOCK = 256, 32


def run_lengths(run: RunOptions) -> tuple[RunLengths, int]:
    """Return the size of the chains, and how often their length may be doubled."""
    lengths = run.run_lengths(_LENGTHS)
    if lengths.chains * lengths.draws > _MOST_DRAWS:
        raise InputError(f"chains times draws should be at most {_MOST_DRAWS:,}")
    return lengths, _DOUBLINGS if run.draws is None else 0


class Posterior:
    """The models' probabilities, and checked chains of the most probable one.

    ``monitor(states, model)`` names the quantities by which the chains are judged. ``paired`` is as
    in `ModelRuns.compare`.
    """

    def __init__(
        self,
        runs: ModelRuns,
        precision: float,
        lengths: tuple[RunLengths, int],
        monitor: Callable[[Any, Any], dict[str, Any]],
        paired: Sequence[int] = (),
    ) -> None:
        self._runs, self.records = runs, runs.compare(precision, paired)
        if not any(one.stable.any() for one in self.records):
            raise InputError(_too_few(0, runs.models[0]))
        self.chances = comparison.probabilities(self.records)
        self.prior_chances = softmax([one.log_prior for one in self.records])
        self.best = int(self.chances.argmax())
        which = runs.models[self.best]
        for drawn in runs.chains(self.best, *lengths):
            self.states, self.stable = drawn
            if (count := int(self.stable.sum())) < _FEWEST_STABLE:
                raise InputError(_too_few(count, which))
            self.diagnostics, self.warnings = diagnose(monitor(self.states, which))
            if not self.warnings:
                break
        if count < _ENOUGH_STABLE:
            self.warnings += (_too_few(count, which) + ".",)
        self.warnings += self._precision_warnings(precision)
        self.kept = thin(self.states, self.stable, _BLOCKS * _BLOCK)

    def evidence(self, index: int) -> dict[str, Any]:
        """Return the fields of a model's `Evidence`."""
        record = self.records[index]
        (value, error), whole = record.evidence(), comparison.log_mean(record.evidences).value
        return {
            "log_evidence": value if math.isfinite(value) else None,
            "log_evidence_error": error if math.isfinite(error) else None,
            "untruncated_log_evidence": whole,
            "p_stable_prior": math.exp(record.prior().value),
            "p_stable_posterior": math.exp(record.posterior().value - whole),
        }

    def table(self, describe: Callable[..., Any]) -> list[Any]:
        """Return ``describe(model, **fields)`` for each model, the most probable first."""
        order = np.argsort([-one.log_weight() for one in self.records], kind="stable")
        return [
            describe(
                self._runs.models[i],
                **self.evidence(i),
                probability=float(self.chances[i]),
                prior_probability=float(self.prior_chances[i]),
                screened=self.records[i].screened,
            )
            for i in order
        ]

    def marginal(self, name: str, before: bool = False) -> dict[Any, float]:
        """Return the probability of each value of an attribute, after or ``before`` the data."""
        chances = self.prior_chances if before else self.chances
        values = [getattr(one, name) for one in self._runs.models]
        totals = {x: chances @ [x == y for y in values] for x in dict.fromkeys(values)}
        return {x: min(float(total), 1.0) for x, total in totals.items()}

    def lag_fields(self, options: LagOrderOptions) -> dict[str, Any]:
        """Return a result's fields on the lags."""
        own = self._runs.models[self.best].lags
        if own is None:
            return {"lags": options.lags, "lag_probabilities": {options.lags: 1.0}}
        chances = dict(sorted(self.marginal("lags").items()))
        return {"lags": own, "max_lags": options.max_lags, "lag_probabilities": chances}

    def checks(self, order: int, imposed: Mapping[complex, int], fitted: int) -> dict[str, Any]:
        """Return the largest root and the residual tests of the most probable model.

        It is a VAR of this ``order``, with the ``imposed`` unit roots and so many ``fitted``
        coefficients. Both checks are made at the coefficients' posterior mean, and the terms are
        fitted anew.
        """
        mean = self._in_levels.coefficients[..., self.stable.ravel()].mean(axis=-1)
        values, skipped = self._runs.values, len(mean)
        past = (values[skipped - lag : -lag] @ own for lag, own in enumerate(mean, 1))
        rest = values[skipped:] - sum(past)
        terms = self._runs.candidates[self.best].terms[:, skipped : len(values)].T
        residuals = rest - terms @ np.linalg.lstsq(terms, rest)[0]
        return {
            "largest_root": largest_root(mean[:order], imposed),
            "residual_tests": residual_tests(residuals, order, fitted),
        }

    def averaged(self) -> Autoregressions:
        """Return stable draws of the VAR, shared among the models by their probabilities."""
        chances, parts = self.chances * [not one.screened for one in self.records], []
        shares = (np.arange(_BLOCKS) + 0.5) / _BLOCKS * chances.sum()
        counts = np.bincount(np.searchsorted(np.cumsum(chances), shares)) * (len(chances) > 1)
        for index in np.flatnonzero(counts).tolist():
            states, stable = self._runs.kept(index)
            if stable.any():
                states = thin(states, stable, counts[index] * _BLOCK)
                blocks = np.arange(counts[index] * _BLOCK).reshape(-1, _BLOCK)
                parts += [(index, jax.tree.map(itemgetter((..., own)), states)) for own in blocks]
        each = (self._runs.in_levels(*part) for part in parts or [(self.best, self.kept)])
        return jax.tree.map(lambda *x: np.concatenate(x, axis=-1), *each)

    def variables(self) -> dict[str, Any]:
        """Return the chains as the variables of a data set."""
        found = self._in_levels

        def by_chain(values: np.ndarray) -> np.ndarray:
            return np.moveaxis(values, -1, 0).reshape(*self.stable.shape, *values.shape[:-1])

        return {
            "coefficients": ((*EACH, "lag", "regressor", "series"), by_chain(found.coefficients)),
            "covariance": ((*EACH, "regressor", "series"), by_chain(found.covariance)),
            "stable": (EACH, self.stable.astype(int)),
        }

    @functools.cached_property
    def _in_levels(self) -> Autoregressions:
        flat = jax.tree.map(lambda x: x.reshape(*x.shape[:-2], self.stable.size), self.states)
        return self._runs.in_levels(self.best, flat)

    def _precision_warnings(self, precision: float) -> tuple[str, ...]:
        rough = comparison.imprecise(self.records, precision, DRAWS_IN_A_RUN)
        if not rough:
            return ()
        error, worst = max((self.records[i].evidence().error, i) for i in rough)
        cause = "every draw is explosive"
        if error < math.inf:
            cause = f"its standard error is {error:.2f}"
        return (
            f"the evidence of {counted(len(rough), 'model')} that may carry weight is too "
            f"imprecise to rely on. At {self._runs.models[worst]}, {cause}.",
        )


def thin(states: Any, stable: np.ndarray, count: int) -> Any:
    """Return ``count`` of the stable draws, evenly spread, on one axis."""
    places = np.argwhere(stable)[np.linspace(0, stable.sum() - 1, count).astype(int)]
    return jax.tree.map(lambda x: x[..., places[:, 0], places[:, 1]], states)


def _too_few(count: int, which: Any) -> str:
    return (
        f"only {count} of the draws at {which} have no explosive root. Lower the rank, take "
        "logs of series that grow explosively, or raise draws"
    )
