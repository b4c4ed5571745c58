"""The declaration of a method, from which its command, checks, study entry and saving follow.

The command line's help reads declarations, so they import no JAX. A method that is too large for
one file names its heavy parts with `deferred`.
"""

import dataclasses
import pkgutil
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from jaxts._keywords import Keyword, Spelling, keywords_of
from jaxts._method.rule import Rule, Shape
from jaxts._method.suitability import Advice, Overview
from jaxts._options import Checked, Flag, check

if TYPE_CHECKING:
    from jaxts._data.transform import Transform
    from jaxts._runtime.runner import Runner

MakeRule = Callable[[Any, Shape], tuple[Rule, list[str]]]

_REGRESSORS = Annotated[
    Any,
    "The names of columns to use as regressors. In Python they may also be an array or a pandas "
    "object with the same rows as the data.",
    Spelling("NAME", "--regressor", repeated=True),
]


CLASSICAL_STUDY = {"classical-study": {"lags": 1, "null_draws": 10_000}}
"""The `Method.jobs` of a quick test of one series."""


class Context(NamedTuple):
    """What every fit is given besides its options and its data."""

    seed: int
    runner: "Runner"
    transform: "Transform"


class ExampleJob(NamedTuple):
    """A fit of bundled data, by which `jaxts.benchmark` checks a device."""

    example: str
    columns: str | list[str] | None
    options: Mapping[str, Any] = {}
    figures: Callable[[Any], tuple[Any, Any]] = lambda result: ([result.statistic], 0.0)
    """This takes the result to some figures and their Monte Carlo errors."""


@dataclasses.dataclass(frozen=True, kw_only=True, eq=False)
class Method:
    """All that the rest of jaxts knows of a method."""

    name: str
    """It is the command's last word, and the name of the test in a study."""
    summary: str
    """One sentence for the list of commands."""
    takes: Literal["series", "system", "table", "anything"] = "series"
    """`fit` gets each series in turn, all as one system, or a list of them to answer with a list.
    A user's own test takes anything that its process gives."""
    regressors: bool = False
    """Whether it takes the user's regressors. A single series then comes as a system of one."""
    gaps: bool = False
    """Whether it takes a series with missing values inside, which then come as NaN."""
    options: type[Checked]
    """Its fields are annotated as `jaxts._keywords` describes."""
    study_options: type[Checked] | None = None
    """These replace `options` in a study that needs further ones."""
    rule: MakeRule | None
    """It takes the options and the data's shape to the rule, with notes on any default that had to
    be capped. A method with no rule cannot be used in a study."""
    fit: Callable[[Any, Any, Context], Any] | None
    """It takes the options and the checked data to a result, and may be a generator of `Call`s.
    A method with no fit has no command."""
    paths: Callable[..., Any] | None = None
    """It takes a system, the horizon, the period, the lags and the context to draws of the future,
    as ``[series, step, draw]``, and any warnings. `jaxts.compare_forecasts` scores them."""
    variants: tuple["Method", ...] = ()
    """Each of these replaces the method when the option that has its name is true."""
    saved: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """The classes in its saved results, as ``{prefix: "module:Class Class"}``. Prefixes and class
    names are in users' files, so only the module may ever change."""
    suits: Callable[[Overview], Advice | None] = lambda table: None
    """It says whether `jaxts.analyze` runs the method on a table, and with which options."""
    jobs: Mapping[str, ExampleJob | Mapping[str, Any]] | None = None
    """By name, the jobs of `jaxts.benchmark`: a fit, or the options with which the method joins one
    of its studies. By default there is one fit, whose ``statistic`` is compared."""
    former_defaults: Mapping[int, Mapping[str, Any]] = dataclasses.field(default_factory=dict)
    """By the last format of study folder in which they held, the options that give what the
    defaults then gave. A study that began in such a folder goes on with them."""
    study_notes: Mapping[str, str] = dataclasses.field(default_factory=dict)
    """Notes for a study's summary, by the hypothesis that they concern. "" concerns them all."""

    def keywords(self) -> dict[str, Keyword]:
        """Return the keywords of the public function, apart from those that all methods share."""
        found = keywords_of(self.options)
        if self.regressors:
            found["regressors"] = Keyword.of("regressors", _REGRESSORS)
        return found

    def variant(self, given: Mapping[str, Any]) -> "Method":
        """Return the method that these options ask for."""
        chosen = (one for one in self.variants if check(one.name, given.get(one.name, False), Flag))
        return next(chosen, self)


def deferred(location: str) -> Callable[..., Any]:
    """Return the function at "module:name", whose module is imported only when it is called."""
    return lambda *arguments: pkgutil.resolve_name(location)(*arguments)
