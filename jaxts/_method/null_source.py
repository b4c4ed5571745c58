"""Where a classical test's null distribution comes from: a table, a shorter series, or its own."""

import dataclasses
import functools
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Protocol, Self

from jaxts._method.null_distribution import NullDistribution, Simulated, null_distributions
from jaxts._method.null_tables import tabled_draws
from jaxts._method.options import NullDrawsOption
from jaxts._options import Checked, Flag, changed_fields

if TYPE_CHECKING:
    from jaxts._runtime.runner import Runner

NullSource = Literal["own", "table", "settled", "bootstrap"]

LONG, SETTLED = 1500, 2000
"""From the first length on, a null may be simulated at the second."""
VALUES_TO_A_LAG = 50
"""With so many values for each lag, the lags hardly change the null of most tests."""
FORMER_DEFAULTS = {2: {"exact_null": True}}
"""The studies of these folders simulated every null at its own length."""


@dataclasses.dataclass(frozen=True, kw_only=True)
class NullOptions(Checked):
    null_draws: NullDrawsOption = 100_000
    exact_null: Annotated[
        Flag,
        "Simulate the null at the series' own length and lags. Otherwise, unless null_draws is "
        "changed, the usual settings take it from a table, and long series share one.",
    ] = False


class Settling(Simulated, Protocol):
    """A test whose null law settles as the series grows."""

    name: ClassVar[str]

    @property
    def length(self) -> int: ...

    def settled(self) -> Self:
        """Return the test whose null may stand in for this one's, which is itself if none may."""


def find_nulls(
    test: Settling, options: Any, seed: int, runner: "Runner"
) -> tuple[tuple[NullDistribution, ...], NullSource]:
    """Return the null of each of the test's statistics, and where they came from."""
    source = null_source(test, options)
    if source == "table":
        return tabled_nulls(test, table_setting(test, options), options.null_draws), source
    simulated = test.settled() if source == "settled" else test
    return null_distributions(simulated, options.null_draws, seed, runner), source


def null_source(test: Settling, options: NullOptions) -> NullSource:
    if options.exact_null or options.null_draws != type(options).null_draws:
        return "own"
    if tabled_nulls(test, table_setting(test, options), options.null_draws):
        return "table"
    return "own" if test.settled() == test else "settled"


def without_lags_if_long(test: Any, values_to_a_lag: int = VALUES_TO_A_LAG) -> Any:
    """Return the `Settling.settled` of a test whose limiting law does not depend on its lags."""
    if test.length < LONG or (test.lags or 0) * values_to_a_lag > test.length:
        return test
    return dataclasses.replace(test, length=SETTLED, lags=0, criterion=None)


def table_setting(test: Any, options: NullOptions) -> str:
    """Return the name of the test's table.

    It lists the options that are not defaults and what the data fix, apart from their length. A
    test in an error-correction regression has many options that leave its null alone, so its name
    lists that regression instead.
    """
    given = test.design.setting() if hasattr(test, "design") else changed_fields(options)
    given |= {x: getattr(test, x) for x in ("period", "count", "orders") if hasattr(test, x)}
    return " ".join(f"{name}={given[name]}" for name in sorted(given)) or "default"


def table_length(test: Any) -> float:
    """Return the test's place in its table, which is its length unless it has a better measure."""
    return getattr(test, "effective_length", test.length)


def describe_null(draws: int, series: str, source: NullSource, settled: int = SETTLED) -> str:
    """Say in a summary how many of which ``series`` lie behind the p-values."""
    where = {
        "own": "of this length",
        "table": "at each length of a table",
        "settled": f"of {settled:,} values, where the law has settled",
        "bootstrap": "with the short-run dynamics and the residuals of this series",
    }
    return f"{draws:,} {series} {where[source]}"


@functools.lru_cache(maxsize=32)
def tabled_nulls(test: Settling, setting: str, draws: int) -> tuple[NullDistribution, ...]:
    """Return the nulls in the test's table for this ``setting``, or none if there is no table."""
    found = tabled_draws(test.name, setting, table_length(test), draws)
    sign = -1 if test.rejects_above else 1
    return () if found is None else tuple(NullDistribution(one, sign) for one in found)
