"""From the tests and the draws of one setting to what a result says of it."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from jaxts._method.intervals import shortest_interval
from jaxts._methods.periodic.options import F_NULLS, PeriodicOptions
from jaxts._methods.periodic.result import PeriodicPosterior
from jaxts_kernels.models.periodic._unit_root import Tests

_EXPLOSIVE = 0.9999


class Setting(NamedTuple):
    """The tests and the draws given a break, given none, or averaged over the two."""

    tests: Tests
    phi: np.ndarray
    """The draws of each season's coefficient on the last value, in the kernels' order."""
    product: np.ndarray
    p_explosive: float


class Analysis(NamedTuple):
    """What either route finds: the settings of no break, of a break and of the average."""

    settings: list[Setting]
    p_break: float
    dates: np.ndarray
    """The dates' probabilities given a break, as the kernels count them."""
    broken: np.ndarray
    """Which of the average's draws have a break."""
    fields: dict[str, Any]
    """The result's further fields."""
    warnings: tuple[str, ...] = ()


def log_odds(null: Any, p_unit_root: float) -> np.ndarray:
    return np.subtract(*null) + math.log(p_unit_root / (1 - p_unit_root))


def summarize(
    setting: Setting, order: np.ndarray, options: PeriodicOptions, p_value: float | None
) -> PeriodicPosterior:
    """Summarise one setting. Its conclusions rest on the calibrated ``p_value`` if there is one."""
    tests, phi, level, coverage = setting.tests, setting.phi[order], options.level, options.coverage
    chance, means = options.full_prior().p_unit_root, np.asarray(tests.phi_mean)
    product, total, by_season = (expit(log_odds(null, chance)) for null in tests[:3])
    ones, minus_ones, equal = np.asarray(tests.p_values) >= level
    if setting.p_explosive > _EXPLOSIVE:
        ours = thesis = "explosive"
    elif product < 0.5 if p_value is None else p_value < level:
        ours = thesis = "stationary"
    else:
        ours = _kind_of_root(equal and means.sum() > 0, equal)
        thesis = _kind_of_root(ones, minus_ones)
    return PeriodicPosterior(
        conclusion=ours,
        thesis_conclusion=thesis,
        p_periodic_unit_root=float(product),
        p_linear_restriction=float(total),
        p_season_roots=by_season[order].tolist(),
        p_explosive=setting.p_explosive,
        f_statistics=dict(zip(F_NULLS, tests.f_statistics.tolist(), strict=True)),
        f_p_values=dict(zip(F_NULLS, tests.p_values.tolist(), strict=True)),
        phi_mean=means[order].tolist(),
        phi_sd=np.sqrt(np.maximum(tests.phi_square - means**2, 0))[order].tolist(),
        phi_hpd=[shortest_interval(own, coverage) for own in phi],
        product_median=float(np.median(setting.product)),
        product_hpd=shortest_interval(setting.product, coverage),
        sum_hpd=shortest_interval(phi.sum(axis=0), coverage),
    )


def _kind_of_root(at_one: bool, at_minus_one: bool) -> str:
    if at_one:
        return "I(1)"
    return "seasonally integrated" if at_minus_one else "periodically integrated"
