"""From a checked series to a result."""

import dataclasses
import functools
import math
from operator import itemgetter

import jax
import jax.numpy as jnp
import numpy as np
from scipy.special import expit

from jaxts._data.series import Series
from jaxts._errors import require_finite
from jaxts._method import seasons
from jaxts._method.calibration import calibrate, fit_nulls
from jaxts._method.declaration import Context
from jaxts._method.result import break_fields, describe
from jaxts._methods.periodic.options import F_NULLS, PeriodicOptions
from jaxts._methods.periodic.result import PeriodicPosterior, PeriodicUnitRootResult
from jaxts._methods.periodic.rule import STUDY_DRAWS, PeriodicRule, make_rule
from jaxts._runtime.blocks import align_end, pad, padded_length
from jaxts._runtime.compilation import jit
from jaxts_kernels.streams import Purpose, stream

_DRAWS = 50_000
_SHORTEST_WINDOW, _YEARS_IN_A_STEP = 4, 16
_EXPLOSIVE = 0.9999
_UNITS = "Under a flat prior on the shifts, P(break) and the averages depend on the data's units."


def fit(options: PeriodicOptions, series: Series, context: Context) -> PeriodicUnitRootResult:
    level, coverage, seed = options.level, options.coverage, context.seed
    period, length = seasons.period_of(series, options.period), len(series.values)
    rule, notes = make_rule(options, length, period, _DRAWS)
    seasons.refuse_exact_pattern(series, period, 0)
    seasons.refuse_constant_season(series, period)
    # Whole years from the start, then whole years up to the end, and last all the rows.
    sizes = np.arange(_SHORTEST_WINDOW * period, length, period)
    forwards, backwards = [(0, n) for n in sizes], [(length - n, length) for n in sizes]
    windows = np.array([*forwards, *backwards, (0, length)])
    places = padded_length(length, _YEARS_IN_A_STEP * period, 1)
    padded = dataclasses.replace(rule, space=rule.space._replace(length=places))
    values = pad(series.values, places)
    every = np.pad(windows, ((2 * places // period - len(windows), 0), (0, 0)), "edge")
    tests, log_odds, fits = jax.device_get(_compute(padded, seed, values, every))
    f, p_values = (part[-len(windows) :] for part in fits)
    require_finite(tests.p_values, tests.phi_mean, f[-1])

    calibrated, warnings = None, list[str]()
    if options.calibrate:
        quick = dataclasses.replace(rule, draws=STUDY_DRAWS)
        nulls, margins = fit_nulls(quick, series.values, None, level), [log_odds[0][-1]]
        (calibrated,), warnings = calibrate(quick, level, nulls, margins, options, context)

    p_break, breaks = float(expit(tests.log_break_odds)), rule.space.max_breaks
    broken = np.random.default_rng(seed).random(rule.draws) < p_break
    order = seasons.calendar_order(series, period)
    phi = np.stack([*tests.phi, np.where(broken, tests.phi[1], tests.phi[0])])[:, order]
    each = (jax.tree.map(itemgetter(i), (tests[:7], log_odds)) for i in range(3))
    none, one, averaged = (
        _posterior(own, phi[i], order, options, p_value)
        for i, (own, p_value) in enumerate(zip(each, [None, None, calibrated], strict=True))
    )
    dates = np.flatnonzero(tests.dates)
    positions = (dates + length + 1 - len(tests.dates)).tolist()
    label = series.calendar.label
    by_window = [(*w, p) for w, p in zip(windows, p_values.tolist(), strict=True) if p >= 0]
    chances = dict(zip(map(label, positions), tests.dates[dates].tolist(), strict=True))
    if breaks and not rule.prior.shift_variance:
        notes.append(_UNITS)
    return PeriodicUnitRootResult(
        **describe(series, notes),
        **vars(averaged),
        **break_fields(series, [positions[tests.dates[dates].argmax()]] if p_break > 0.5 else []),
        rows=length - 1,
        warnings=tuple(warnings),
        calibrated_p_value=calibrated,
        periodicity_f=float(f[-1]),
        periodicity_p_value=float(p_values[-1]),
        periodicity_forwards={label(stop - 1): p for start, stop, p in by_window if not start},
        periodicity_backwards={
            label(start): p for start, stop, p in sorted(by_window) if stop == length
        },
        p_break=p_break,
        break_probabilities=chances,
        given_break=one if breaks else None,
        given_no_break=none,
        period=period,
        trend=options.trend,
        prior=rule.prior,
        level=level,
        coverage=coverage,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=seed,
        _phi=phi[-1],
        _broken=broken,
    )


def _posterior(
    found: tuple,
    phi: np.ndarray,
    order: np.ndarray,
    options: PeriodicOptions,
    p_value: float | None,
) -> PeriodicPosterior:
    """Summarise one setting. Its conclusion rests on the calibrated ``p_value`` if there is one."""
    (tests, log_odds), level, coverage = found, options.level, options.coverage
    (_, over_stationary), _, _, f_statistics, p_values, means, squares = tests
    product, total, by_season = map(expit, log_odds)
    p_explosive = max(1 - 2 * math.exp(over_stationary), 0.0)
    if p_explosive > _EXPLOSIVE:
        conclusion = "explosive"
    elif product < 0.5 if p_value is None else p_value < level:
        conclusion = "stationary"
    elif p_values[-1] < level:
        conclusion = "periodically integrated"
    else:
        conclusion = "I(1)" if means.sum() > 0 else "seasonally integrated"
    return PeriodicPosterior(
        conclusion=conclusion,
        p_periodic_unit_root=float(product),
        p_linear_restriction=float(total),
        p_season_roots=by_season[order].tolist(),
        p_explosive=p_explosive,
        f_statistics=dict(zip(F_NULLS, f_statistics.tolist(), strict=True)),
        f_p_values=dict(zip(F_NULLS, p_values.tolist(), strict=True)),
        phi_mean=means[order].tolist(),
        phi_sd=np.sqrt(np.maximum(squares - means**2, 0))[order].tolist(),
        phi_hpd=[_shortest_interval(own, coverage) for own in phi],
        product_median=float(np.median(phi.prod(axis=0))),
        product_hpd=_shortest_interval(phi.prod(axis=0), coverage),
        sum_hpd=_shortest_interval(phi.sum(axis=0), coverage),
    )


def _shortest_interval(draws: np.ndarray, coverage: float) -> tuple[float, float]:
    ordered, inside = np.sort(draws), int(coverage * len(draws))
    first = np.argmin(ordered[inside:] - ordered[: len(draws) - inside])
    return float(ordered[first]), float(ordered[first + inside])


@functools.partial(jit, static=0)
def _compute(rule: PeriodicRule, seed: jax.Array, values: jax.Array, windows: jax.Array) -> tuple:
    key, length = stream(seed, Purpose.CHAINS, 0), windows[-1, 1]
    data = rule.data(align_end(values, length), length)
    tests = rule.tests(key, data)
    unbroken = dataclasses.replace(rule, space=rule.space._replace(max_breaks=0))
    position = jnp.arange(-data.weights.size, 0).reshape(data.weights.shape) + length

    def periodicity(window: jax.Array) -> tuple[jax.Array, jax.Array]:
        weights = data.weights * ((position > window[0]) & (position < window[1]))
        found = unbroken.tests(key, data._replace(weights=weights, dates=jnp.zeros(1)))
        return found.f_statistics[0, -1], found.p_values[0, -1]

    return tests, tuple(map(rule.log_odds, tests[:3])), jax.lax.map(periodicity, windows)
