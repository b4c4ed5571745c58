"""The tests that a study can run.

A test is described once, then fixed for each length as a hashable `Judge`, which the batched
step calls on a block of series.
"""

import dataclasses
from collections.abc import Callable, Mapping
from typing import Any, Literal, Protocol

import jax
import jax.numpy as jnp

from jaxts._analyses import classical
from jaxts._analyses.null_distribution import null_distribution
from jaxts._analyses.unit_root.calibration import series_at_once
from jaxts._analyses.unit_root.options import STUDY, UnitRootOptions
from jaxts._analyses.unit_root.prior import UnitRootPrior, kernel_prior
from jaxts._errors import InputError
from jaxts._options import Checked, Flag, Number, check, field_names, reject_unknown
from jaxts._runtime.runner import Runner
from jaxts_kernels.models.unit_root import Procedure, posterior_odds
from jaxts_kernels.streams import standard_key
from jaxts_kernels.tally import Outcome

_OPTIONS: dict[str, type[Checked]] = {
    "adf": classical.AdfOptions,
    "pp": classical.PhillipsPerronOptions,
    "dfgls": classical.DfglsOptions,
    "unit-root": UnitRootOptions,
}


class Judge(Protocol):
    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        """The arrays that `outcome` needs, such as a critical value."""

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        """Judge ``series[time, i]``, with ``keys[i]`` for any random numbers."""

    def most_series(self) -> int | None:
        """A limit on the series in a block, if this test is heavy enough to need one."""

    def __hash__(self) -> int: ...


@dataclasses.dataclass(frozen=True)
class CustomTest(Checked):
    """Your own JAX function as a test in a study.

    ``function(series)`` returns one number; with ``random`` it is ``function(key, series)``.
    Without a ``cutoff`` the number is a p-value, which rejects below the study's level. With
    one it is a statistic, which rejects on the side of the cut-off that ``reject`` names.
    """

    function: Callable[..., Any]
    _: dataclasses.KW_ONLY
    label: str | None = None
    cutoff: Number | None = None
    reject: Literal["below", "above"] = "below"
    random: Flag = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.cutoff is None and self.reject == "above":
            raise InputError("reject='above' needs a cutoff; a p-value rejects below the level")


@dataclasses.dataclass(frozen=True)
class StudyTest:
    label: str
    name: str
    options: Checked

    def at(self, length: int) -> tuple[Judge, list[str]]:
        """The test for series of ``length`` values, and notes on any default that was capped."""
        options, notes = self.options, list[str]()
        judge: Judge
        try:
            if isinstance(options, classical.ClassicalOptions):
                test, notes = options.resolve(length)
                judge = _Classical(test, options.null_draws)
            elif isinstance(options, UnitRootOptions):
                procedure, notes = options.resolve(length, STUDY)
                judge = _Bayes(procedure, options.full_prior())
            else:
                assert isinstance(options, CustomTest)
                judge = CustomJudge(options)
        except InputError as error:
            raise InputError(
                f"test {self.label!r} cannot run at length {length}: {error}"
            ) from None
        return judge, [f"Test {self.label!r} at length {length}: {note}" for note in notes]


def read_test(entry: Any, number: int) -> StudyTest:
    if callable(entry):
        entry = CustomTest(entry)
    if isinstance(entry, CustomTest):
        return StudyTest(
            entry.label or getattr(entry.function, "__name__", "custom"), "custom", entry
        )
    where = f"[[tests]] number {number}"
    options = {"name": entry} if isinstance(entry, str) else entry
    if not isinstance(options, Mapping):
        raise InputError(f"{where} should be a table with a name; got {entry!r}")
    if "name" not in options:
        known = {name for kind in _OPTIONS.values() for name in field_names(kind)}
        reject_unknown(options, ["name", "label", *sorted(known)], f"key in {where}")
        raise InputError(f"{where} needs a name: one of {', '.join(_OPTIONS)}")
    name = options["name"]
    reject_unknown([name], _OPTIONS, "test")
    where = f"{where} ({name})"
    reject_unknown(options, ["name", "label", *field_names(_OPTIONS[name])], f"key in {where}")
    own = {key: value for key, value in options.items() if key not in ("name", "label")}
    try:
        return StudyTest(
            check("label", options.get("label", name), str), name, _OPTIONS[name](**own)
        )
    except InputError as error:
        raise InputError(f"in {where}, {error}") from None


@dataclasses.dataclass(frozen=True)
class _Classical:
    test: classical.ClassicalTest
    null_draws: int

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return null_distribution(self.test, self.null_draws, seed, runner).critical_value(level)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        statistic = self.test.statistic(series).value
        return Outcome(statistic, statistic - operands, jnp.zeros(statistic.shape, bool))

    def most_series(self) -> None:
        return None


@dataclasses.dataclass(frozen=True)
class _Bayes:
    procedure: Procedure
    prior: UnitRootPrior

    def operands(self, level: float, seed: int, runner: Runner) -> Any:
        return kernel_prior(self.prior, self.procedure.space)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        log_odds, unconverged = posterior_odds(keys, series, operands, self.procedure)
        return Outcome(jax.nn.sigmoid(log_odds), log_odds, unconverged)

    def most_series(self) -> int:
        return series_at_once(self.procedure)


@dataclasses.dataclass(frozen=True)
class CustomJudge:
    test: CustomTest

    def operands(self, level: float, seed: int, runner: Runner) -> float:
        return level if self.test.cutoff is None else self.test.cutoff

    def value(self, key: jax.Array, series: jax.Array) -> jax.Array:
        arguments = (standard_key(key), series) if self.test.random else (series,)
        return jnp.asarray(self.test.function(*arguments), float)

    def outcome(self, keys: jax.Array, series: jax.Array, operands: Any) -> Outcome:
        value = jax.vmap(self.value, (0, 1))(keys, series)
        if self.test.cutoff is None:
            # Log odds keep small p-values apart in the histogram, and fail outside [0, 1].
            margin = jax.scipy.special.logit(value) - jax.scipy.special.logit(operands)
        else:
            margin = value - operands if self.test.reject == "below" else operands - value
        return Outcome(value, margin, jnp.zeros(value.shape, bool))

    def most_series(self) -> None:
        return None
