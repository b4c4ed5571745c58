"""What the results of the unit-root and rank tests share, and how an e-value reads."""

import dataclasses
import functools

from jaxts._data.system import System
from jaxts._method.design import Design, DesignResult
from jaxts._method.diagnostics import Diagnostics
from jaxts._method.draws import Dataset
from jaxts._method.null_source import NullSource, describe_null
from jaxts._methods.fbst.draws import as_dataset
from jaxts._methods.fbst.rule import Verdicts

DIRECTION = "Reading", "an e-value is support for the null: small values speak against it"


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FbstResultBase(DesignResult):
    cutoff_rule: str
    """"simulated", "asymptotic" or "fixed"."""
    null_draws: int | None
    """The number of null series behind a simulated cut-off, or else None."""
    null_source: NullSource = "own"
    """Where the null behind a simulated cut-off came from, as in `ClassicalResult`."""
    method: str
    """How the e-value was found: "exact" or "sampler"."""
    diagnostics: Diagnostics | None
    """The chains' R-hat and effective draws, or None where no chains were run."""
    _verdicts: Verdicts
    _design: Design

    @functools.cached_property
    def draws(self) -> Dataset:
        """Independent draws of the root, or of the long-run matrix, and of the errors' variance."""
        assert isinstance(self._source, System)
        return as_dataset(self._design, self._source, self.seed)

    def _setting(self, null: str, alternative: str) -> list[tuple[str, str]]:
        level = f"for a {100 * self.level:g}% test"
        source = describe_null(self.null_draws or 0, "simulations under the null", self.null_source)
        rules = {
            "simulated": f"{level}, from {source}",
            "asymptotic": f"{level}, by the asymptotic map for stationary data, which rejects too "
            "often here",
            "fixed": "as given, with no control of the size",
        }
        computation = "exact"
        if self.diagnostics is not None:
            computation = f"e-values from Gibbs draws, the rest exact; {self.diagnostics.text()}"
        return [
            *super()._setting(null, alternative),
            DIRECTION,
            ("Cut-off", rules[self.cutoff_rule]),
            ("Computation", computation),
        ]

    def _texts(self, index: int) -> tuple[str, str, str]:
        """Return one null's e-value, cut-off and standardised e-value."""
        found = self._verdicts
        standardized = found.standardized[index]
        return (
            e_value_text(found.e_values[index], found.complements[index]),
            e_value_text(found.cutoffs[index], found.cutoff_complements[index]),
            e_value_text(standardized, max(1 - standardized, 0.0)),
        )


def e_value_text(value: float, complement: float) -> str:
    """Write four decimals, or the distance from the end of the scale where those would hide it."""
    if min(value, complement) >= 1e-4:
        return f"{value:.4f}"
    if value < complement:
        return f"{value:.1e}" if value else "< 0.0001"
    return f"1 - {complement:.1e}" if complement else "> 0.9999"
