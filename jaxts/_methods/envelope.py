"""The power envelope: in each cell of a study, the best test against that cell's own root."""

import dataclasses
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from jaxts._errors import InputError
from jaxts._method.classical import null_series
from jaxts._method.declaration import Method
from jaxts._method.options import TERM_COUNT, NullDrawsOption, Trend
from jaxts._method.rule import Array, CellRule, Shape
from jaxts._method.sample_size import require_length
from jaxts._options import Checked
from jaxts._runtime.blocks import at_once

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner
    from jaxts_kernels.tally import Outcome

# Each root's null is kept as its quantiles at these log odds.
_LOG_ODDS = np.linspace(-11, 11, 111)
_ROOTS_AT_ONCE = 8
_NOTE = (
    "The envelope is the most powerful test against each cell's own root, if the errors are "
    "independent and normal and the series starts at its mean. On other processes it bounds "
    "nothing."
)
# The arguments of the process arma that matter, with the values at which the envelope holds.
_PLAIN = {
    **dict.fromkeys(["intercept", "trend", "ar", "ma", "lag_coefficients", "start"], 0),
    **dict.fromkeys(["intercept_shifts", "trend_shifts", "level_shifts", "outlier_sizes"], 0),
    "sd_ratios": 1,
    "errors": "normal",
}


@dataclasses.dataclass(frozen=True, kw_only=True)
class EnvelopeOptions(Checked):
    trend: Annotated[Trend, "The terms to which the test is invariant."] = "c"
    null_draws: NullDrawsOption = 100_000


@dataclasses.dataclass(frozen=True)
class Envelope(CellRule):
    """The value is the p-value. Against a root of one every test is best, so it is then random."""

    length: int
    trend: Trend

    @classmethod
    def of(cls, options: EnvelopeOptions, shape: Shape) -> tuple["Envelope", list[str]]:
        require_length(shape.length, 0, TERM_COUNT[options.trend], "lags")
        return cls(shape.length, options.trend), []

    def parameter(self, arguments: dict[str, Any]) -> float:
        if np.shape(arguments.get("root", ())) != ():
            raise InputError("the envelope needs a study that sets the process's root, or local")
        return float(arguments["root"])

    def misfits(self, arguments: dict[str, Any]) -> list[str]:
        given = (name for name in _PLAIN if name in arguments)
        return [name for name in given if np.any(np.array(arguments[name], object) != _PLAIN[name])]

    def cell_constants(self, roots: np.ndarray, options: Any, seed: int, runner: "Runner") -> Any:
        distinct, places = np.unique(roots, return_inverse=True)
        block, quantiles = runner.block_size(8 * at_once(32 * self.length)), list[np.ndarray]()
        for first in range(0, len(distinct), _ROOTS_AT_ONCE):
            shared = seed, np.resize(distinct[first:], _ROOTS_AT_ONCE)
            walks = np.arange(options.null_draws)
            found = runner.map(_null_statistics, self, walks, shared, block=block, blocks=4)
            quantiles += list(np.quantile(found, 1 / (1 + np.exp(-_LOG_ODDS)), axis=0).T)
        return roots, np.array(quantiles)[places]

    def outcome(self, keys: Array, series: Array, constants: Any) -> "Outcome":
        import jax
        import jax.numpy as jnp

        from jaxts_kernels.classical import envelope_statistic
        from jaxts_kernels.tally import Outcome

        def log_odds(key: Array, values: Array, root: Array, quantiles: Array) -> Array:
            statistic = envelope_statistic(values, self.trend, root)
            found = jnp.where(
                root == 1, jax.random.logistic(key), jnp.interp(statistic, quantiles, _LOG_ODDS)
            )
            return jnp.where(jnp.isfinite(statistic), found, jnp.nan)

        level, own = constants
        found = jax.vmap(log_odds, (0, -1, 0, 0))(keys, series, *own)
        return Outcome(jax.nn.sigmoid(found), found - jax.scipy.special.logit(level))


def _null_statistics(rule: Envelope, walks: Array, shared: tuple[Array, Array]) -> Array:
    import jax

    from jaxts_kernels.classical import envelope_statistic
    from jaxts_kernels.streams import Purpose, stream

    seed, roots = shared
    keys = jax.vmap(lambda i: stream(seed, Purpose.NULL_DISTRIBUTION, i))(walks)
    series = null_series(keys, rule.length)
    return jax.lax.map(lambda root: envelope_statistic(series, rule.trend, root), roots).T


ENVELOPE = Method(
    name="envelope",
    summary="The most power that any test of a unit root can have.",
    options=EnvelopeOptions,
    rule=Envelope.of,
    fit=None,
    jobs={},
    study_notes={"": _NOTE},
)
