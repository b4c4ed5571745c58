"""A method's mathematics, with every setting fixed, as a pure function of a block of series."""

import dataclasses
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from jaxts._errors import InputError

if TYPE_CHECKING:
    import numpy as np
    from jax import Array as Array

    from jaxts._runtime.runner import Runner
    from jaxts_kernels.bootstrap import Scheme
    from jaxts_kernels.tally import Outcome
else:
    Array = Any  # The command line's help imports rules, and must not load JAX.

REJECTION, SQUARED_ERROR = "rejection", "squared error"


@dataclasses.dataclass(frozen=True)
class Shape:
    """All that a rule may know of its data before it sees them."""

    length: int
    period: int | None = None
    """The seasons in a year, if the dates or the process have any."""
    width: int | None = None
    """The number of series in a system. It is None for a single series."""


class Doubt(NamedTuple):
    """The parts of a warning on a simulation that was too short."""

    subject: str = "chains"
    fault: str = "an R-hat above 1.1"
    remedy: str = "Raise draws and warmup"
    tolerated: float = 0.0
    """So large a share of the series may be in doubt without a warning."""

    @classmethod
    def either(cls, doubts: Iterable["Doubt"]) -> "Doubt":
        *words, shares = zip(*dict.fromkeys(doubts), strict=True)
        return cls._make([*map(" or ".join, words), min(shares)])


class Rule:
    """The base of all rules. A rule is frozen and hashable, so that it can key a compilation.

    A fit, a null distribution, a bootstrap and a study all map the same rule over their series.
    """

    def hypotheses(self) -> tuple[str, ...]:
        """Return the names of the nulls. A test's only null has an empty name."""
        return ("",)

    def selects(self) -> bool:
        """Return whether the test picks one of its hypotheses."""
        return False

    def measure(self) -> str:
        """Return what a study compares it by: rejections, squared error, or a forecast's loss."""
        return REJECTION

    def has_interval(self) -> bool:
        """Return whether an estimate or a forecast comes with an interval."""
        return True

    def doubt(self) -> Doubt:
        """Return the words for the series that `outcome` marks as unconverged."""
        return Doubt()

    def series_at_once(self) -> int | None:
        """Return a limit on the series in a block, if this rule is heavy enough to need one."""
        return None

    def constants(self, options: Any, level: float, seed: int, runner: "Runner") -> Any:
        """Return the arrays that `outcome` needs, such as critical values or a prior.

        They are traced, so a change in them costs no compilation. By default they are the level.
        """
        return level

    def outcome(self, keys: Array, series: Array, constants: Any) -> "Outcome":
        """Return the value and the margin of ``series[..., i]``, shaped ``[hypothesis, i]``.

        A negative margin rejects. Any random numbers for that series come from ``keys[i]``.
        """
        raise NotImplementedError

    def for_calibration(self) -> "Calibrated":
        """Return the rule whose margins a study's bootstrap turns into p-values."""
        raise InputError("it has no fitted null, so it cannot be calibrated")


class Calibrated(Rule):
    """A rule that can fit each of its nulls to a series, and simulate from them.

    That is all that ``calibrate`` needs, in a fit and in a study. A null is usually a
    `jaxts_kernels.bootstrap.FittedNull`, and then only `fit_nulls` has to be written.
    """

    def for_calibration(self) -> "Calibrated":
        return self

    def bootstrap_constants(self, options: Any, seed: int, runner: "Runner") -> Any:
        """Return `constants` for margins that are only compared with each other."""
        return self.constants(options, 0.5, seed, runner)

    def analyse(self, keys: Array, series: Array, constants: Any) -> tuple["Outcome", Any]:
        """Return the `outcome`, and what `fit_nulls` needs of it, with the series on a first axis.

        By default that is the margins.
        """
        outcome = self.outcome(keys, series, constants)
        return outcome, outcome.margin.T

    def fit_nulls(self, values: Array, found: Any, constants: Any) -> Any:
        """Return the fitted null of each hypothesis on a first axis, for one series or system."""
        raise NotImplementedError

    def simulate(self, key: Array, null: Any, scheme: "Scheme") -> Array:
        """Return one series from a fitted null."""
        from jaxts_kernels.bootstrap import simulate_null

        return simulate_null(key, null, scheme)


class CellRule(Rule):
    """A rule that is told a parameter of the process, and so exists only in studies.

    Its `outcome` is given a pair: the `constants`, and each series' `cell_constants`.
    """

    def parameter(self, arguments: dict[str, Any]) -> float:
        """Return the parameter in the cell whose process has these arguments."""
        raise NotImplementedError

    def misfits(self, arguments: dict[str, Any]) -> list[str]:
        """Return those of the process's arguments that break what the rule takes for granted."""
        return []

    def cell_constants(
        self, parameters: "np.ndarray", options: Any, seed: int, runner: "Runner"
    ) -> Any:
        """Return arrays with an entry on their first axis for each of the cells' parameters."""
        return parameters


@dataclasses.dataclass(frozen=True)
class EstimateRule(CellRule):
    """The rule of an estimator, whose parameter is the true value.

    The value is the error, and an interval that misses the truth rejects.
    """

    truth: str | float

    def measure(self) -> str:
        return SQUARED_ERROR

    def parameter(self, arguments: dict[str, Any]) -> float:
        import numpy as np

        if not isinstance(self.truth, str):
            return self.truth
        if self.truth not in arguments or np.size(arguments[self.truth]) != 1:
            raise InputError(
                "an estimator's truth should be a number, or a parameter that the study sets to "
                f"one number; got {self.truth!r}"
            )
        return float(np.ravel(arguments[self.truth])[0])
