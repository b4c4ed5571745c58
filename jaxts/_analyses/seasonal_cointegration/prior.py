"""The prior as a user states it."""

import dataclasses
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from jaxts._analyses.cointegration.spaces import projection_on
from jaxts._errors import InputError
from jaxts._options import Checked, Flag, Matrix, PositiveNumber
from jaxts_kernels.distributions import InverseGamma, InverseWishart
from jaxts_kernels.models import seasonal_cointegration as model


@dataclasses.dataclass(frozen=True, kw_only=True)
class SeasonalCointegrationPrior(Checked):
    """A prior for `seasonal_cointegration`. The defaults are ``prior="default"``.

    It is cut to the models with no explosive root.
    """

    scaled: Flag = True
    """State it on the standardised series, so that nothing depends on units."""
    covariance_scale: PositiveNumber = 1.0
    """The errors' covariance is inverse Wishart, with this times the identity as its mean."""
    shrinkage_shape: Annotated[PositiveNumber, Field(ge=0.5)] = 2.0
    shrinkage_scale: PositiveNumber = 0.1
    """Of the inverse gamma law of nu, the coefficients' variance over the errors'."""
    vector_variance: PositiveNumber = 1.0
    """A cointegrating vector's mean squared length."""
    long_run: Matrix = ()
    """Vectors that the long-run space is thought to lie near, in the data's units."""
    half_yearly: Matrix = ()
    annual: Matrix = ()
    annual_imaginary: Matrix = ()
    tightness: Annotated[PositiveNumber, Field(ge=1e-6, le=1)] = 0.01
    """The variance away from such vectors, over that along them."""

    @classmethod
    def published(cls, **changes: Any) -> "SeasonalCointegrationPrior":
        """The prior of section 4 of Wróblewska (2020), with any ``changes``."""
        paper = cls(
            scaled=False,
            covariance_scale=0.1,
            shrinkage_shape=1.0,
            shrinkage_scale=1.0,
            vector_variance=0.1,
        )
        return dataclasses.replace(paper, **changes)


def is_informative(prior: SeasonalCointegrationPrior) -> bool:
    return bool(prior.long_run or prior.half_yearly or prior.annual or prior.annual_imaginary)


def kernel_prior(
    prior: SeasonalCointegrationPrior,
    ranks: tuple[int, ...],
    restricted: tuple[bool, ...],
    scales: np.ndarray,
) -> model.Prior:
    """``restricted`` says which frequencies have a term in their relations."""
    count = len(scales)
    real, imaginary = (_vectors(prior, name, count) for name in ("annual", "annual_imaginary"))
    if len(imaginary) not in (0, len(real)):
        raise InputError("the prior's annual_imaginary needs as many vectors as its annual")
    annual = real + 1j * (imaginary if len(imaginary) else 0)
    guesses = _vectors(prior, "long_run", count), _vectors(prior, "half_yearly", count), annual

    def covariance(guess: np.ndarray, term: bool) -> np.ndarray:
        found = np.eye(count + 1, dtype=guess.dtype)
        if len(guess):
            along = projection_on(guess.tolist(), scales, "vectors")
            found[:count, :count] = along + prior.tightness * (np.eye(count) - along)
        return found * prior.vector_variance / (count + term)

    first, second, third = map(covariance, guesses, restricted)
    errors = InverseWishart(count + 2.0, prior.covariance_scale * np.eye(count))  # type: ignore[arg-type]
    return model.make_prior(
        ranks,
        (first, second, third),
        errors,
        InverseGamma(prior.shrinkage_shape, prior.shrinkage_scale),
    )


def _vectors(prior: SeasonalCointegrationPrior, name: str, count: int) -> np.ndarray:
    rows = getattr(prior, name)
    if any(len(row) != count for row in rows):
        raise InputError(
            f"each of the prior's {name} vectors needs a number for each of the {count} series"
        )
    return np.reshape(rows, (-1, count)).astype(float)
