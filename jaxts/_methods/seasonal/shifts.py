"""What the runs say of the shifts: whether there are any, and when."""

import dataclasses
from typing import Any

import numpy as np
from scipy.special import expit

from jaxts._data.series import Series
from jaxts._method.diagnostics import unsettled
from jaxts._method.result import break_fields
from jaxts._methods.seasonal.evidence import Run
from jaxts._methods.seasonal.posterior import SeasonalPosterior, summarize
from jaxts._methods.seasonal.prior import SeasonalPrior
from jaxts._methods.seasonal.runs import ANY_ROOTS, NO_ROOT
from jaxts_kernels.models.seasonal_unit_root import ModelSpace


@dataclasses.dataclass(frozen=True)
class Shifts:
    """The posterior averaged over the shifts, with what is known of them. Dates count the rows."""

    overall: SeasonalPosterior
    given: list[SeasonalPosterior]
    """These are given no shift, and given one, as far as they were sampled apart."""
    p_break: float | None
    counts: dict[int, float] | None
    chances: np.ndarray
    dates: list[int]
    warnings: tuple[str, ...] = ()

    def fields(self, series: Series, space: ModelSpace) -> dict[str, Any]:
        first, label = space.length - space.rows, series.calendar.label
        chances = enumerate(self.chances.tolist(), first)
        without, with_one = [*self.given, None, None][:2]
        return break_fields(series, [first + row for row in self.dates]) | {
            "p_break": self.p_break,
            "break_count": self.counts,
            "break_probabilities": {label(row): p for row, p in chances},
            "given_no_break": without,
            "given_break": with_one,
        }


def weighed_shift(runs: list[list[Run]], prior: SeasonalPrior, space: ModelSpace) -> Shifts:
    """Weigh the runs without a shift and with one by their evidence, if the prior allows that."""
    alone = np.where(np.eye(len(runs)), 0.0, -np.inf)
    given = [summarize(runs, log_prior, space) for log_prior in alone]
    drawn = runs[-1][NO_ROOT].states.date.ravel()
    chances = (np.bincount(drawn, minlength=space.date_count) / len(drawn))[: space.date_count]
    dates = [int(chances.argmax())] if space.max_breaks else []
    if prior.shift_variance is None:
        return Shifts(given[-1], given, None, None, chances, dates)
    if not space.max_breaks:
        return Shifts(given[-1], given, 0.0, {0: 1.0}, chances, dates)
    log_prior, (none, one) = (
        np.log([1 - prior.p_break, prior.p_break]),
        (x[ANY_ROOTS] for x in runs),
    )
    log_odds = one.log_evidence - none.log_evidence + np.diff(log_prior).item()
    warnings = unsettled("a shift against none", log_odds, np.hypot(one.error, none.error))
    overall, p_break = summarize(runs, log_prior, space), float(expit(log_odds))
    counts = {0: 1 - p_break, 1: p_break}
    return Shifts(overall, given, p_break, counts, chances, dates * (p_break > 0.5), warnings)


def counted_shifts(runs: list[Run], prior: SeasonalPrior, space: ModelSpace) -> Shifts:
    """Count the shifts in the extended model's draws, which jump among their numbers."""
    overall = summarize([runs], np.zeros(1), space)
    overall = dataclasses.replace(overall, log_evidence=None, log_evidence_error=None)
    drawn = np.sort(np.concatenate(runs[ANY_ROOTS].states.date))
    present = drawn < space.date_count
    numbers = present.sum(axis=1)
    shares = np.bincount(numbers, minlength=space.max_breaks + 1) / len(numbers)
    chances = np.bincount(drawn[present], minlength=space.date_count) / max(np.sum(numbers > 0), 1)
    likeliest = shares[1:].argmax() + 1 if shares[0] < 0.5 else 0
    dates = [int(np.bincount(x).argmax()) for x in drawn[numbers == likeliest].T[:likeliest]]
    given = [] if space.max_breaks else [overall]
    if prior.shift_variance is None:
        return Shifts(overall, given, None, None, chances, dates)
    counts = dict(enumerate(shares.tolist()))
    return Shifts(overall, given, 1 - counts[0], counts, chances, dates)


def outsized_shift(run: Run, prior: SeasonalPrior, space: ModelSpace) -> tuple[str, ...]:
    """Return a warning if a shift lies so far out in its prior that it inflates the variance."""
    variance = run.states.variance
    squares = np.sum(run.states.shifts**2, axis=-1).reshape(*variance.shape, -1).max(axis=-1)
    penalty = np.mean(squares / variance) / (prior.shift_variance or np.inf)
    if penalty < 2 * space.period + space.rows / 4:
        return ()
    return (
        "the shift is far larger than its prior expects, which makes unit roots look more likely "
        "than they are. Use the published prior, or raise shift_variance.",
    )
