"""The comparison of the ranks at each frequency, as a study runs it."""

from collections.abc import Sequence

from jaxts._method.rule import Shape
from jaxts._methods.cointegration.nulls import Question
from jaxts._methods.cointegration.rule import ComparisonRule, Weighing, lag_answers
from jaxts._methods.seasonal_cointegration.options import (
    FREQUENCIES,
    CointegrationStudyOptions,
    Specification,
)
from jaxts._methods.seasonal_cointegration.regression import Regression, SeasonalEstimator


def study_rule(
    options: CointegrationStudyOptions, shape: Shape
) -> tuple[ComparisonRule, list[str]]:
    count = shape.width or 1
    models = tuple(options.models(shape.length, count))
    regression = Regression(shape.length, options.most_lags, 0, options.full_prior())
    weighing, tested = (
        Weighing(regression, SeasonalEstimator(options.most_lags), options.runs),
        questions(models),
    )
    answers = tuple(tuple(f"{one.label} {rank}" for rank in one.counts) for one in tested)
    return ComparisonRule(weighing, models, count, answers + lag_answers(models), tested), []


def questions(models: Sequence[Specification]) -> tuple[Question, ...]:
    """Return the question of the rank at each frequency."""
    each = enumerate(FREQUENCIES.values())
    return tuple(Question(name.lower(), tuple(one.ranks[f] for one in models)) for f, name in each)
