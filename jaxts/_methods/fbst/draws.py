"""Independent draws from the posterior that the e-values rest on."""

import numpy as np

from jaxts._data.system import System
from jaxts._method.design import Design
from jaxts._method.draws import EACH, Dataset, numbered_dataset

_SHAPE = 4, 1000


def as_dataset(design: Design, system: System, seed: int) -> Dataset:
    """Draw from the unrestricted regression's posterior, which is normal and inverse Wishart.

    The prior is flat.
    """
    import jax
    from scipy.stats import invwishart

    with jax.enable_x64(True):
        columns, count = design.columns(system.values), design.count
    rng = np.random.default_rng(seed)
    triangle = np.asarray(np.linalg.qr(columns.T, mode="r"))[-2 * count :, -2 * count :]
    levels, fitted = triangle[:count, :count], triangle[:count, count:]
    residual = triangle[count:, count:]
    freedom = design.rows - design.coefficients
    standard = invwishart.rvs(freedom, np.eye(count), np.prod(_SHAPE), rng)
    roots = np.linalg.cholesky(standard.reshape(*_SHAPE, count, count)).mT @ residual
    long_run = np.linalg.solve(levels, fitted + rng.normal(size=roots.shape) @ roots)
    covariance = roots.mT @ roots
    if count == 1:
        root, variance = 1 + long_run[..., 0, 0], covariance[..., 0, 0]
        return numbered_dataset({"root": (EACH, root), "variance": (EACH, variance)})
    axes, names = (*EACH, "regressor", "series"), [one.name for one in system.members]
    variables = {"long_run": (axes, long_run), "covariance": (axes, covariance)}
    return numbered_dataset(variables, regressor=names, series=names)
