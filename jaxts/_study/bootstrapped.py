"""A calibrated test in a study: by a bootstrap in each replication, or by the warp-speed method."""

import dataclasses
from typing import Annotated, Any, Literal, NamedTuple

import jax
import jax.numpy as jnp
from jax.scipy.special import logit

from jaxts._errors import InputError
from jaxts._method.options import CalibrationOptions, Scheme
from jaxts._method.rule import Calibrated, Doubt, Rule
from jaxts._options import Count, Limits, check
from jaxts._runtime.runner import Runner
from jaxts_kernels.tally import Outcome

WARP = "warp"
# This keeps the bootstrap's random numbers apart from those that a rule derives from a key.
_STREAM = 2**20


class Calibration(NamedTuple):
    """The keys ``calibrate`` and ``bootstrap`` of a test in a study."""

    calibrate: int | Literal["warp"]
    bootstrap: Scheme

    @classmethod
    def take(cls, given: dict[str, Any], kind: type[CalibrationOptions]) -> "Calibration | None":
        """Remove the two keys from ``given``, and check them."""
        if (count := given.pop("calibrate", None)) is None:
            count = kind.calibrate_in_studies
        scheme = check("bootstrap", given.pop("bootstrap", kind.bootstrap), Scheme)
        if isinstance(count, str) and count != WARP:
            raise InputError(f"calibrate should be {WARP!r} or a number of series; got {count!r}")
        if count not in (WARP, None):
            count = check("calibrate", count, Annotated[Count, Limits(ge=1, le=100_000)])
        CalibrationOptions(calibrate=int(bool(count)), bootstrap=scheme)  # One needs the other.
        return cls(count, scheme) if count else None


@dataclasses.dataclass(frozen=True)
class Bootstrapped(Rule):
    """Each replication has a bootstrap of its own, and rejects at a p-value below the level."""

    rule: Calibrated
    calibration: Calibration

    def hypotheses(self) -> tuple[str, ...]:
        return self.rule.hypotheses()

    def doubt(self) -> Doubt:
        return self.rule.doubt()

    def series_at_once(self) -> int | None:
        return self.rule.series_at_once()

    def constants(self, options: Any, level: float, seed: int, runner: Runner) -> Any:
        return self.rule.bootstrap_constants(options, seed, runner), level

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        own, level = constants
        count, nulls = int(self.calibration.calibrate), len(self.hypotheses())
        which = jnp.tile(jnp.repeat(jnp.arange(nulls), count)[:, None], len(keys))
        data, margins, _ = self._run(keys, series, own, which)
        margins = jnp.stack([margins[i * count : (i + 1) * count, i] for i in range(nulls)], axis=1)
        # As in a fit, a bootstrap series that fails counts as more extreme than the data.
        p_value = (1 + jnp.sum(~(margins > data.margin), axis=0)) / (1 + count)
        is_lost = jnp.isnan(data.margin) | (jnp.isnan(margins).mean(axis=0) > level / 2)
        return data._replace(margin=jnp.where(is_lost, jnp.nan, logit(p_value) - logit(level)))

    def _run(
        self, keys: jax.Array, series: jax.Array, constants: Any, which: jax.Array
    ) -> tuple[Outcome, jax.Array, Any]:
        """Return the outcome of ``series``, the margins of the bootstrap, and the fitted nulls.

        ``which[turn, series]`` is the null that each bootstrap series comes from. The data take a
        first turn of the same loop, so that the rule is compiled once.
        """
        rule, shape = self.rule, (len(self.hypotheses()), len(keys))
        analyse, fit = jax.jit(rule.analyse), jax.jit(jax.vmap(rule.fit_nulls, (-1, 0, None)))

        def simulate(key: jax.Array, nulls: Any, own: jax.Array) -> jax.Array:
            null = jax.tree.map(lambda x: x[own if len(x) > 1 else 0], nulls)
            return rule.simulate(key, null, self.calibration.bootstrap)

        def next_keys(key: jax.Array) -> jax.Array:
            return jax.random.split(jax.random.fold_in(key, _STREAM))

        def turn(carry: tuple, task: tuple) -> tuple[tuple, Outcome]:
            (keys, nulls), (is_data, own) = carry, task
            later, drawing = jax.vmap(next_keys, out_axes=1)(keys)
            draw = jax.vmap(simulate, out_axes=-1)
            values = jax.lax.cond(is_data, lambda: series, lambda: draw(drawing, nulls, own))
            outcome, found = analyse(keys, values, constants)
            nulls = jax.lax.cond(is_data, lambda: fit(series, found, constants), lambda: nulls)
            return (later, nulls), Outcome._make(jnp.broadcast_to(x, shape) for x in outcome)

        blank = jax.eval_shape(lambda: fit(series, analyse(keys, series, constants)[1], constants))
        start = keys, jax.tree.map(jnp.zeros_like, blank)
        tasks = jnp.arange(len(which) + 1) == 0, jnp.concatenate([which[:1], which])
        (_, nulls), outcomes = jax.lax.scan(turn, start, tasks)
        return jax.tree.map(lambda x: x[0], outcomes), outcomes.margin[1:], nulls


class WarpSpeed(Bootstrapped):
    """Each replication has one bootstrap series, and a cell's are pooled into its cut-off.

    This is the method of Giacomini, Politis and White (2013). The outcome has a second row for each
    hypothesis, with the bootstrap's margin and a value of one if that failed. Of several nulls, one
    is drawn at random, and its series serves all the hypotheses whose fitted null is the same.
    """

    def outcome(self, keys: jax.Array, series: jax.Array, constants: Any) -> Outcome:
        def choose(key: jax.Array) -> jax.Array:
            return jax.random.randint(jax.random.fold_in(key, _STREAM + 1), (), 0, count)

        count = len(self.hypotheses())
        which = jax.vmap(choose)(keys) if count > 1 else jnp.zeros(len(keys), int)
        data, (margins,), nulls = self._run(keys, series, constants[0], which[None])
        counted = jnp.isfinite(data.value) & ~jnp.isnan(data.margin)
        if count > 1:
            counted &= jax.vmap(_same_as, out_axes=1)(nulls, which)
        failed = jnp.isnan(margins)
        value, never = jnp.where(counted, 1.0 * failed, jnp.nan), jnp.zeros_like(failed)
        twin = Outcome(value, jnp.where(failed, -jnp.inf, margins), never, never)
        return jax.tree.map(lambda *rows: jnp.concatenate(rows), data, twin)


def calibrated(rule: Rule, calibration: Calibration) -> Bootstrapped:
    kind = WarpSpeed if calibration.calibrate == WARP else Bootstrapped
    return kind(rule.for_calibration(), calibration)


def _same_as(nulls: Any, which: jax.Array) -> jax.Array:
    """Return whether each of one series' fitted nulls equals the one numbered ``which``."""
    each = [(x == x[which]).reshape(len(x), -1).all(axis=1) for x in jax.tree.leaves(nulls)]
    return jnp.stack(each).all(axis=0).at[which].set(True)
