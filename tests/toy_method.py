"""A whole classical test, as CONTRIBUTING.md describes it. `test_methods.py` puts it to work.

It is the Durbin-Watson ratio of the demeaned series, which Sargan and Bhargava (1983) made a test
of a unit root.
"""

import dataclasses
from typing import Annotated, NamedTuple

from jaxts._method.classical import ClassicalTest, classical_test
from jaxts._method.common import documents
from jaxts._method.fitting import fit
from jaxts._method.null_source import NullOptions
from jaxts._method.suitability import Advice
from jaxts._options import Limits, Positive


# The kernel, which would be a file in kernels/jaxts_kernels/classical/.
class Ratio(NamedTuple):
    value: object
    lags: object


def durbin_watson(series, step):
    changes, deviations = series[step:] - series[:-step], series - series.mean(axis=0)
    return Ratio((changes**2).sum(axis=0) / (deviations**2).sum(axis=0), step - 1)


# The method, which would be a file in jaxts/_methods/classical/.
@dataclasses.dataclass(frozen=True, kw_only=True)
class ToyOptions(NullOptions):
    step: Annotated[Positive, Limits(le=4), "The periods that each change spans."] = 1


class Toy(ClassicalTest):
    name, title, rejects_above = "toy", "Sargan-Bhargava", True

    @classmethod
    def of(cls, options, shape):
        return cls(shape.length, "c", options.step - 1), []

    def compute(self, series):
        return durbin_watson(series, self.lags + 1)


TOY = classical_test(
    name=Toy.name,
    summary="Sargan and Bhargava's test of a unit root.",
    options=ToyOptions,
    rule=Toy.of,
    saved={"toy": f"{__name__}:Toy"},
    suits=lambda table: Advice(False, {"step": 2}),
)


# The public function, which would be in jaxts/classical.py.
@documents(TOY)
def toy(data, *, step=1, null_draws=100_000, **common):
    """Test for a unit root by the ratio of Sargan and Bhargava (1983).

    Returns:
        A `ClassicalResult`.
    """
    return fit(TOY, data, common, step=step, null_draws=null_draws)
