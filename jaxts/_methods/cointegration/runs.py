"""Runs on the devices. One program serves every model, for its evidence and its draws."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from jaxts._errors import LOST_PRECISION, InputError, require_finite
from jaxts._methods.cointegration import comparison
from jaxts._methods.cointegration.comparison import Record
from jaxts._methods.cointegration.dynamics import Autoregressions
from jaxts._methods.cointegration.estimator import (
    DRAWS_IN_A_RUN,
    PARTICLES,
    SWEEPS,
    Estimator,
    Regression,
    Run,
    Specification,
)
from jaxts._runtime.cache import cached_array
from jaxts._runtime.compilation import jit
from jaxts._runtime.progress import track
from jaxts._runtime.run_lengths import RunLengths
from jaxts._runtime.runner import Runner, side_by_side
from jaxts_kernels.streams import Purpose, stream

_RUNS_AT_ONCE = 16
_SPLITTING = 128, 32
# Each model keeps two sweeps of so many runs, for its forecasts and to start its chains.
_RUNS_KEPT, _SWEEPS_KEPT = 16, [SWEEPS // 2 - 1, SWEEPS - 1]
# Runs of chains are numbered from here, apart from those for the evidence.
_FOR_CHAINS = 10_000


class ModelRuns:
    """A system, its models, and the devices that run them."""

    def __init__(
        self,
        regression: Regression,
        estimator: Estimator,
        models: Sequence[Specification],
        values: np.ndarray,
        seed: int,
        runner: Runner,
    ) -> None:
        self.regression, self.models, self.values = regression, models, values
        self.estimator, self._seed, self._runner = estimator, seed, runner
        self.scales = self._compute(regression.scales)
        require_finite(self.scales)
        stated = regression.candidates(models, self.scales)
        self.candidates = [self._compute(regression.adapted, self.scales, one) for one in stated]
        cases = {one.case: own for one, own in zip(models, self.candidates, strict=True)}
        data = {case: self._compute(regression.data, self.scales, x) for case, x in cases.items()}
        self._data = [data[one.case] for one in models]
        self._log_jacobian = -self._data[0].rows * np.log(self.scales).sum()
        self._kept: list[list[tuple[Any, np.ndarray]]] = [[] for _ in models]
        shapes = jax.eval_shape(estimator.from_prior, jax.random.key(0), self.candidates[0].prior)
        self._blank = jax.tree.map(lambda x: np.zeros(x.shape), shapes)

    def compare(self, precision: float, paired: Sequence[int] = ()) -> list[Record]:
        """Weigh the models, which have equal odds.

        The ``paired`` ones come with and without a restriction, and each two share one model's
        odds. They are also weighed among themselves, however little probability they have together.
        """
        everything, none = range(len(self.models)), np.zeros(0)
        records = [Record(none, none, none, -np.log(2) * (i in paired)) for i in everything]

        def add_runs(plan: dict[int, int], label: str = "Refining the evidence") -> None:
            jobs = [(i, run) for i in plan for run in range(len(records[i].stable), plan[i])]
            for (i, run), found in zip(jobs, self._runs(jobs, label), strict=True):
                evidence = found.log_evidence + self._log_jacobian
                records[i].evidences = np.append(records[i].evidences, evidence)
                records[i].stable = np.append(records[i].stable, found.stable.mean())
                if 0 < run <= _RUNS_KEPT:
                    drawn = found.states, found.stable
                    self._kept[i].append(jax.tree.map(lambda x: x[_SWEEPS_KEPT], drawn))

        def add_prior_runs(plan: dict[int, int]) -> None:
            with track("Weighing the truncation", len(plan), self._runner.progress) as advance:
                for i, count in plan.items():
                    prior, runner = self.candidates[i].prior, self._runner
                    records[i].stable_prior = stable_prior(self.estimator, prior, count, runner)
                    advance(1)

        add_prior_runs(dict.fromkeys(range(len(records)), 2))
        add_runs(dict.fromkeys(range(len(records)), 1), "Screening the models")
        for among in everything, paired:
            if any(records[i].stable.any() for i in among):
                comparison.refine(
                    records, precision, DRAWS_IN_A_RUN, add_runs, add_prior_runs, among
                )
        return records

    def first_run(self, which: int) -> Run:
        """Return the run that screened a model, with its draws."""
        (found,) = self._runs([(which, 0)], None)
        return found

    def kept(self, which: int) -> tuple[Any, np.ndarray]:
        """Return a refined model's stored draws, on two axes, and which of them are stable."""
        return jax.tree.map(lambda *x: np.moveaxis(np.concatenate(x), 0, -2), *self._kept[which])

    def chains(
        self, which: int, lengths: RunLengths, doublings: int
    ) -> Iterator[tuple[Any, np.ndarray]]:
        """Run chains on from tempered runs. Yield ``[..., chain, draw]``, and which are stable.

        Each further result goes on to twice the length, and so keeps half as many of the sweeps.
        """
        runs, parts, done = self._chain_runs(which, lengths.chains), list[Any](), 0
        for thinning in (2**power for power in range(doublings + 1)):
            total = lengths.warmup + lengths.draws * thinning
            with track("Sampling", total - done, self._runner.progress) as advance:
                while done < total:
                    after_warmup = np.arange(done, done + SWEEPS) - lengths.warmup
                    wanted = (after_warmup >= 0) & (after_warmup % thinning == 0)
                    parts.append(jax.tree.map(itemgetter(wanted), next(runs)))
                    done += SWEEPS
                    advance(SWEEPS)
            drawn = jax.tree.map(lambda *x: np.concatenate(x), *parts)
            states, stable = jax.tree.map(lambda x: np.moveaxis(x[: lengths.draws], 0, -1), drawn)
            require_finite(states.covariance)
            yield states, stable
            parts = [jax.tree.map(itemgetter(np.s_[::2]), drawn)]

    def _chain_runs(self, which: int, count: int) -> Iterator[tuple[Any, np.ndarray]]:
        """Yield the next sweeps of ``count`` chains, as ``[sweep, ..., chain]``, without end."""
        groups, (kept, stable) = -(-count // PARTICLES), self.kept(which)
        places = np.arange(PARTICLES)
        starts = [jax.tree.map(lambda x: x[..., places % len(stable), places], kept)] * groups
        for first in itertools.count(0, SWEEPS):
            jobs = [(which, _FOR_CHAINS + first * groups + group) for group in range(groups)]
            found = [(run.states, run.stable) for run in self._runs(jobs, None, starts)]
            starts = [jax.tree.map(itemgetter(-1), states) for states, _ in found]
            yield jax.tree.map(lambda *x: np.concatenate(x, -1)[..., :count], *found)

    def standardized(self, which: int) -> Any:
        return self._compute(self.regression.standardize, self.scales, self.candidates[which])

    def in_levels(self, which: int, states: Any) -> Autoregressions:
        """Convert ``states``, whose draws lie on one axis, to the VAR in the data's units."""
        one = self.candidates[which]
        found = _in_levels(self.regression, self.values, self.scales, one, states)
        return Autoregressions(*jax.device_get(found))

    def _compute(self, method: Any, *arguments: Any) -> Any:
        """Compile a method of the regression, apply it to the values, and return NumPy."""
        program = jit(method.__func__, static=0, light=True)
        return jax.device_get(program(self.regression, self.values, *arguments))

    def _runs(
        self, jobs: Sequence[tuple[int, int]], label: str | None, starts: Sequence[Any] = ()
    ) -> Iterator[Run]:
        """Yield the run of each job: a model and a run's number. Few are in memory at a time."""
        block = self._runner.block_size(1)
        size = max(_RUNS_AT_ONCE, block) * self._runner.mesh.size
        with track(label or "", len(jobs), self._runner.progress and bool(label)) as advance:
            for first in range(0, len(jobs), size):
                items = []
                for j, (i, run) in enumerate(jobs[first : first + size], start=first):
                    prior, number = self.candidates[i].prior, self.models[i].number
                    resume = bool(starts), starts[j] if starts else self._blank
                    items.append((self._data[i], prior, number, run, resume))
                stacked = jax.tree.map(lambda *leaves: np.stack(leaves), *items)
                found = self._runner.map(_run, self.estimator, stacked, self._seed, block=block)
                if np.isnan(found.log_evidence).any():
                    raise InputError(LOST_PRECISION if self.regression.prior.scaled else _TOO_LARGE)
                for j in range(len(items)):
                    yield jax.tree.map(lambda x, j=j: x[j], found)
                advance(len(items))


_TOO_LARGE = (
    "its values are too large for a prior on the raw data. Take logs, or use the default prior"
)


def stable_prior(estimator: Estimator, prior: Any, count: int, runner: Runner) -> np.ndarray:
    """Return estimates of the log prior probability of no explosive root, which are cached.

    ``count`` is a power of two, and is raised if every run comes to nothing.
    """
    identity = b"".join(np.asarray(leaf, float).tobytes() for leaf in jax.tree.leaves(prior)).hex()
    static = estimator.log_stable_prior, estimator.lags
    name = f"{static[0].__module__} {estimator.lags} {_SPLITTING} {jax.tree.structure(prior)}"

    def runs(stop: int) -> np.ndarray:
        numbers = np.arange(stop // 2 * (stop > 2), stop)
        given = _log_stable_priors, static, numbers, prior
        compute = functools.partial(runner.map, *given, block=runner.block_size(1))
        found = cached_array(f"stable prior {name} {stop} {identity}", compute)
        return np.append(runs(stop // 2), found) if stop > 2 else found

    while not np.isfinite(found := runs(count)).any():
        if count >= 256:
            raise InputError(
                "the prior almost rules out a model with no explosive root. Lower shrinkage_scale"
            )
        count *= 2
    return found


@functools.partial(jit, static=0, light=True)
def _in_levels(
    regression: Regression, values: jax.Array, scales: jax.Array, one: Any, states: Any
) -> Any:
    _, terms, offset, _ = regression.standardize(values, scales, one)
    (lagged, on_terms), column = regression.level_form(states, one), scales[:, None]
    lagged *= column / column[:, None]
    forcing = jnp.tensordot(terms[:, len(values) :].T, on_terms, 1) * column
    forcing += offset[:, None] - jnp.tensordot(offset, lagged.sum(axis=0), 1)
    return lagged, forcing, states.covariance * column * column[:, None]


def _run(estimator: Estimator, items: Any, seed: jax.Array) -> Run:
    def one(item: Any) -> Run:
        data, prior, number, run, resume = item
        key = jax.random.fold_in(stream(seed, Purpose.EVIDENCE, number), run)
        return estimator.run(key, data, prior, resume)

    return side_by_side(one, items)


def _log_stable_priors(
    static: tuple[Callable[..., jax.Array], int], numbers: jax.Array, prior: Any
) -> jax.Array:
    estimate, lags = static

    def one(number: jax.Array) -> jax.Array:
        return estimate(stream(0, Purpose.NULL_DISTRIBUTION, number), prior, lags, *_SPLITTING)

    return side_by_side(one, numbers)
