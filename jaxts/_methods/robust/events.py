"""From the draws of the events' slots to dates, and to the paths that explain the verdict."""

import numpy as np

from jaxts_kernels.models import robust_unit_root as model


def likely_dates(events: model.Events, kind: int, reach: int, length: int) -> dict[int, float]:
    """Return the events of one kind that are more likely than not, by their modal position.

    Each comes with the probability of such an event within ``reach`` periods of that position. No
    draw of an event counts towards two of them.
    """
    dates, unclaimed = np.asarray(events.date, int), np.asarray(events.kind == kind)
    window, found = np.ones(2 * reach + 1), dict[int, float]()
    while True:
        chances = np.bincount(dates[unclaimed], minlength=length) / dates[..., 0].size
        candidates = chances * (np.convolve(chances, window, "same") > 0.5)
        if not candidates.any():
            return dict(sorted(found.items()))
        near = unclaimed & (np.abs(dates - candidates.argmax()) <= reach)
        if (chance := float(near.any(axis=-1).mean())) > 0.5:
            found[int(candidates.argmax())] = chance
        unclaimed = unclaimed & ~near


def mean_sizes(events: model.Events, kind: int, length: int) -> np.ndarray:
    """Return the posterior mean of the size of what happens at each date, counting none as zero."""
    chosen, dates = np.asarray(events.kind == kind), np.asarray(events.date, int)
    sums = np.bincount(dates[chosen], np.asarray(events.size)[chosen], length)
    return sums / dates[..., 0].size


def fitted_level(states: model.State, length: int) -> np.ndarray:
    """Return the posterior mean of the level with its slope and shifts, on the scaled series."""
    time = np.arange(length)
    line = np.polynomial.polynomial.polyval(time, np.mean(states.terms, axis=(0, 1)))
    slopes = mean_sizes(states.events, model.SLOPE_SHIFT, length).cumsum()
    bends = slopes.cumsum() - slopes
    shifts = mean_sizes(states.events, model.LEVEL_SHIFT, length).cumsum()
    return line + shifts + bends - time * bends[-1] / time[-1]


def fitted_sd(states: model.State, length: int) -> np.ndarray:
    """Return the posterior geometric mean of the errors' sd at each date, on the scaled series."""
    steps = mean_sizes(states.variance_breaks, 1, length).cumsum()
    freedom = degrees_of_freedom(states)
    log_sd = np.log(states.variance * freedom / (freedom - 2)).mean() / 2
    return np.exp(log_sd + steps - steps.mean())


def degrees_of_freedom(states: model.State) -> np.ndarray:
    return np.take(model.DEGREES_OF_FREEDOM, np.asarray(states.freedom, int))
