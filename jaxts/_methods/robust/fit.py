"""From a checked series to a result."""

import dataclasses
import math
from typing import Any

import jax
import numpy as np

from jaxts._data.series import Series, refuse_perfect_fit
from jaxts._errors import InputError
from jaxts._method.calibration import calibrate
from jaxts._method.declaration import Context
from jaxts._method.draws import EACH
from jaxts._method.result import break_fields, describe
from jaxts._method.root import half_life
from jaxts._method.rule import Shape
from jaxts._methods.robust import chains, events
from jaxts._methods.robust.options import RobustOptions
from jaxts._methods.robust.result import RobustUnitRootResult
from jaxts._methods.robust.rule import RobustRule, make_rule
from jaxts._runtime.compilation import jit
from jaxts_kernels.models import robust_unit_root as model
from jaxts_kernels.models.robust_unit_root._null import PosteriorNull

_NULL_STATES = 500


def fit(options: RobustOptions, series: Series, context: Context) -> RobustUnitRootResult:
    length, gaps = len(series.values), np.flatnonzero(np.isnan(series.values)).tolist()
    period = series.calendar.period
    if options.period and period not in (None, options.period):
        raise InputError(f"its dates show {period} seasons in a year; got period={options.period}")
    rule, notes = make_rule(options, Shape(length, period), tuple(gaps))
    scaled, prior = chains.standardize(rule, series.values), rule.prior()
    changes = np.diff(series.values[~np.isnan(series.values)])
    if not scaled.scale > 1e-9 * np.abs(changes).max() or np.ptp(changes) == 0:
        raise InputError(
            "it follows a line or a seasonal pattern exactly, which leaves no random part to test"
        )
    refuse_perfect_fit(dataclasses.replace(series, values=np.asarray(scaled.series[:length])), 0)

    states, diagnostics, warnings = chains.sample(options, scaled, prior, context)
    log_odds = float(_average(np.ravel(states.log_odds)))
    null, null_draws = rule.null(options.null_draws, context.seed, context.runner)
    calibrated = None
    if options.calibrate:
        flat = jax.tree.map(lambda x: x.reshape(states.root.size, *x.shape[2:]), states)
        nulls = [PosteriorNull.of(flat, _NULL_STATES, scaled.series, scaled.data)]
        (calibrated,), problems = calibrate(rule, (prior, 0.0), nulls, [log_odds], options, context)
        warnings += tuple(problems)

    root, tail = np.asarray(states.root), (1 - options.coverage) / 2
    root_mean, scale = float(root.mean()), float(scaled.scale)
    freedom = float(np.quantile(events.degrees_of_freedom(states), 0.5, method="lower"))
    p_value = null.p_value(log_odds)
    return RobustUnitRootResult(
        **describe(series, notes + _cautions(rule, states)),
        **_event_fields(states, series),
        rows=length - len(gaps),
        warnings=(*warnings, *_misfits(changes, scaled, options.trend)),
        p_unit_root=(1 + math.tanh(log_odds / 2)) / 2,
        p_value=p_value,
        p_value_is_bound=null.is_beyond(log_odds),
        calibrated_p_value=calibrated,
        rejected=(calibrated or p_value) < options.level,
        root_mean=root_mean,
        root_interval=np.quantile(root, [tail, 1 - tail]).tolist(),
        half_life=half_life(root_mean),
        df_median=None if "tails" in options.without else freedom,
        missing_dates=list(map(series.calendar.label, gaps)),
        fitted_level=(
            _removed_line(scaled, length) + scale * events.fitted_level(states, length)
        ).tolist(),
        fitted_sd=(scale * events.fitted_sd(states, length)).tolist(),
        diagnostics=diagnostics,
        trend=options.trend,
        period=rule.period if rule.period > 1 else None,
        without=list(options.without),
        level=options.level,
        coverage=options.coverage,
        null_draws=null_draws,
        calibrate=options.calibrate or 0,
        bootstrap=options.bootstrap,
        seed=context.seed,
        _draws=_variables(states, scale, rule.period),
    )


def _event_fields(states: model.State, series: Series) -> dict[str, Any]:
    length, label = len(series.values), series.calendar.label
    vague = max(round(length / 20), 2)
    windows = {"shift": 2, "slope shift": vague, "outlier": 0, "variance change": vague}
    slots = [
        (states.events, model.LEVEL_SHIFT),
        (states.events, model.SLOPE_SHIFT),
        (states.events, model.OUTLIER),
        (states.variance_breaks, 1),
    ]
    shifts, bends, outliers, variances = found = [
        events.likely_dates(*own, reach, length)
        for own, reach in zip(slots, windows.values(), strict=True)
    ]
    return {
        **break_fields(series, list(shifts)),
        "slope_break_dates": list(map(label, bends)),
        "outlier_dates": list(map(label, outliers)),
        "variance_break_dates": list(map(label, variances)),
        "event_windows": windows,
        "event_probabilities": {
            kind: {label(row): chance for row, chance in own.items()}
            for kind, own in zip(windows, found, strict=True)
        },
    }


def _removed_line(scaled: model.Standardized, length: int) -> np.ndarray:
    """Return what the standardisation removed, less its seasonal pattern."""
    columns = np.column_stack([np.vander(np.arange(length), 2), scaled.data.seasons[:length]])
    return columns[:, :2] @ np.linalg.lstsq(columns, scaled.removed[:length])[0][:2]


def _variables(states: model.State, scale: float, period: int) -> dict[str, tuple[Any, Any]]:
    root, arma, kinds = map(np.asarray, (states.root, states.arma, states.events.kind))
    each = {
        "root": root,
        "unit_root": (root == 1).astype(np.int8),
        "scale": np.sqrt(states.variance) * scale,
        "df": events.degrees_of_freedom(states),
        "ma": arma[..., 0],
        "outlier_count": (kinds == model.OUTLIER).sum(axis=-1, dtype=np.int8),
        "shift_count": (kinds > model.OUTLIER).sum(axis=-1, dtype=np.int8),
        "variance_break_count": np.sum(np.asarray(states.variance_breaks.kind) > 0, -1, np.int8),
    }
    if period > 1:
        each["seasonal_ar"] = arma[..., -1]
    lags = {"partial_autocorrelations": ((*EACH, "lag"), arma[..., 1:-1])}
    return {name: (EACH, values) for name, values in each.items()} | lags


def _cautions(rule: RobustRule, states: model.State) -> list[str]:
    notes = []
    if np.mean(states.arma[..., 0]) < -0.55:
        notes.append(
            "The changes have a strongly negative moving average. No test can tell such a unit "
            "root from stationarity, and this one then rejects too often."
        )
    if rule.period > 1 and np.mean(states.arma[..., -1]) > 0.6:
        notes.append("The seasonal pattern wanders. seasonal-unit-root tests it for unit roots.")
    if np.mean(np.all(np.asarray(states.events.kind) > 0, axis=-1)) > 0.5:
        most = states.events.kind.shape[-1]
        notes.append(
            f"The model holds {most} shifts and outliers at most. Others count as heavy tails."
        )
    return notes


def _misfits(changes: np.ndarray, scaled: model.Standardized, trend: str) -> list[str]:
    """Return warnings on what neither hypothesis describes."""
    warnings, adjusted = [], np.diff(scaled.series[: int(scaled.data.length)])
    if (share := np.mean(changes == 0)) > 0.5:
        warnings.append(
            f"the series stands still in {share:.0%} of its periods, which no model of continuous "
            "errors describes. Test it at a lower frequency."
        )
    if trend == "c" and abs(adjusted.mean()) > 5 * adjusted.std() / np.sqrt(len(adjusted)):
        warnings.append("the series drifts, which trend c does not allow. Use trend ct.")
    return warnings


_average = jit(model.average_log_odds, light=True)
