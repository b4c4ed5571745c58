"""A forecast's steps, and the figures for them that come from simulated paths."""

from collections.abc import Mapping, Sequence

import numpy as np

from jaxts._data.calendar import Calendar
from jaxts._errors import InputError
from jaxts._method.intervals import shortest_interval
from jaxts._methods.forecast.result import FAN, ForecastStep


def quantile_levels(coverage: float, further: Sequence[float]) -> list[float]:
    """Return the probabilities of all the quantiles that a result needs, in order."""
    return sorted({*FAN, (1 - coverage) / 2, 1 - (1 - coverage) / 2, *further})


def make_steps(
    calendar: Calendar,
    table: Mapping[float, np.ndarray],
    moments: np.ndarray,
    paths: np.ndarray,
    coverage: float,
    further: Sequence[float],
) -> list[ForecastStep]:
    """Return the steps after the last date of the ``calendar``.

    ``table`` has the quantiles at the `quantile_levels`. ``moments`` has the means and the sds, and
    NaN where they do not exist. ``paths`` is ``[step, draw]``.
    """
    if not (is_finite := np.isfinite(list(table.values())).all(axis=0)).all():
        raise InputError(
            f"its forecast explodes after {is_finite.argmin()} steps. Use a shorter horizon"
        )
    values, tail = {level: own.tolist() for level, own in table.items()}, (1 - coverage) / 2
    means, sds = np.where(np.isfinite(moments), moments, None).tolist()  # type: ignore[call-overload]
    return [
        ForecastStep(
            date=calendar.label(-1, h + 1),
            median=values[0.5][h],
            mean=means[h],
            lower=values[tail][h],
            upper=values[1 - tail][h],
            quantiles={level: values[level][h] for level in further},
            sd=sds[h],
            hpd=shortest_interval(own, coverage),
        )
        for h, own in enumerate(paths)
    ]
