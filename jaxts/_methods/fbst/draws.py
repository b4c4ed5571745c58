"""Independent draws from the posterior that the e-values rest on."""

from typing import TYPE_CHECKING

import numpy as np

from jaxts._data.system import System
from jaxts._method.design import Design

if TYPE_CHECKING:
    import xarray

_SHAPE = 4, 1000


def as_dataset(design: Design, system: System, seed: int) -> "xarray.Dataset":
    """The unrestricted regression is normal and inverse Wishart, under a flat prior."""
    import jax
    import xarray
    from scipy.stats import invwishart

    with jax.enable_x64(True):
        columns, count = design.columns(system.values), design.count
    rng, triangle = (
        np.random.default_rng(seed),
        np.asarray(np.linalg.qr(columns.T, mode="r"))[-2 * count :, -2 * count :],
    )
    levels, fitted, residual = (
        triangle[:count, :count],
        triangle[:count, count:],
        triangle[count:, count:],
    )
    standard = invwishart.rvs(
        design.rows - design.coefficients, np.eye(count), np.prod(_SHAPE), rng
    )
    roots = np.linalg.cholesky(standard.reshape(*_SHAPE, count, count)).mT @ residual
    long_run = np.linalg.solve(levels, fitted + rng.normal(size=roots.shape) @ roots)
    each, names, covariance = (
        ("chain", "draw"),
        [one.name for one in system.members],
        roots.mT @ roots,
    )
    counts = {name: np.arange(size) for name, size in zip(each, _SHAPE, strict=True)}
    if count == 1:
        variables = {
            "root": (each, 1 + long_run[..., 0, 0]),
            "variance": (each, covariance[..., 0, 0]),
        }
        return xarray.Dataset(variables, counts)
    axes = *each, "regressor", "series"
    return xarray.Dataset(
        {"long_run": (axes, long_run), "covariance": (axes, covariance)},
        {**counts, "regressor": names, "series": names},
    )
