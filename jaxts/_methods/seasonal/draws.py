"""Posterior draws of the model with no unit root, in the units of the data."""

from typing import Any

import numpy as np

from jaxts._data.series import Series
from jaxts._method.draws import EACH, Dataset, numbered_dataset
from jaxts._method.seasons import season_of
from jaxts_kernels._error_law import DEGREES_OF_FREEDOM
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.seasonality import season_indicators


def as_dataset(states: Any, space: model.ModelSpace, series: Series, scale: float) -> Dataset:
    """Return the draws in the data's units. ``states`` are ``[shift, chain, draw, ...]``.

    The extended model's chains jump among the shifts, so theirs is a first axis of one.
    """
    period, first = space.period, space.length - space.rows
    terms = np.vstack([season_indicators(period, space.length, first), np.arange(space.length) + 1])
    removed = np.linalg.lstsq(terms[: period + (space.trend == "ct")].T, series.values)[0]
    slope = states.trend * scale
    means = states.means * scale + removed[:period]
    means = means - slope.sum(-1, keepdims=True) * terms[-1].mean()
    first_season = season_of(series, first, period)
    observation = np.where(states.date < space.date_count, states.date + first + 1, np.nan)
    variables = {
        "pi": (["filter"], states.pi),
        "lags": ([], states.lags),
        "lag_coefficients": (["lag"], states.lag_coefficients),
        "variance": ([], states.variance * scale**2),
        "means": (["season"], np.roll(means, first_season, -1)),
        "slope": ([], (slope + removed[period:]).sum(axis=-1)),
        "shifts": (["season"], np.roll(states.shifts * scale, first_season, -1)),
        "break_observation": ([], observation),
    }
    if hasattr(states, "errors"):
        in_order = np.argsort(states.date)
        shifts = np.take_along_axis(variables["shifts"][1], in_order[..., None], -2)
        sds = np.roll(states.errors.season_precisions**-0.5, first_season, -1)
        variables |= {
            "shifts": (["break", "season"], shifts),
            "break_observation": (["break"], np.sort(observation)),
            "degrees_of_freedom": (
                [],
                np.take([*DEGREES_OF_FREEDOM[:-1], np.inf], states.errors.freedom),
            ),
            "season_sds": (["season"], sds),
        }
        return numbered_dataset({x: ([*EACH, *axes], y[0]) for x, (axes, y) in variables.items()})
    full = {name: (["shift", *EACH, *axes], x) for name, (axes, x) in variables.items()}
    shifted = np.array([False, True][: space.max_breaks + 1])
    return numbered_dataset(full, shift=shifted).transpose(*EACH, ...)
