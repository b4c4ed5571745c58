"""Posterior draws of the model with no unit root, in the units of the data."""

from typing import TYPE_CHECKING

import numpy as np

from jaxts._data.series import Series
from jaxts._method.seasons import season_of
from jaxts_kernels.models import seasonal_unit_root as model
from jaxts_kernels.seasonality import season_indicators

if TYPE_CHECKING:
    import xarray


def as_dataset(
    states: model.State, space: model.ModelSpace, series: Series, scale: float
) -> "xarray.Dataset":
    """``states`` have axes for no shift or a shift, chain and draw."""
    import xarray

    period, first = space.period, space.length - space.rows
    terms = np.vstack([season_indicators(period, space.length, first), np.arange(space.length) + 1])
    removed = np.linalg.lstsq(terms[: period + (space.trend == "ct")].T, series.values)[0]
    slope = states.trend * scale
    means = (
        states.means * scale + removed[:period] - slope.sum(-1, keepdims=True) * terms[-1].mean()
    )
    first_season = season_of(series, first, period)
    variables = {
        "pi": (["filter"], states.pi),
        "lags": ([], states.lags),
        "lag_coefficients": (["lag"], states.lag_coefficients),
        "variance": ([], states.variance * scale**2),
        "means": (["season"], np.roll(means, first_season, -1)),
        "slope": ([], (slope + removed[period:]).sum(axis=-1)),
        "shifts": (["season"], np.roll(states.shifts * scale, first_season, -1)),
        "break_observation": (
            [],
            np.where(states.date < space.date_count, states.date + first + 1, np.nan),
        ),
    }
    dataset = xarray.Dataset(
        {
            name: (["shift", "chain", "draw", *dims], x)
            for name, (dims, x) in variables.items()
            if x.size
        }
    )
    counted = {
        name: np.arange(size) + (name not in ("chain", "draw"))
        for name, size in dataset.sizes.items()
    }
    counted["shift"] = np.array([False, True][: space.max_breaks + 1])
    return dataset.assign_coords(counted).transpose("chain", "draw", ...)
