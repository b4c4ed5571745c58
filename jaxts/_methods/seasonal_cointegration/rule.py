"""The comparison of the ranks at each frequency, as a study runs it."""

from jaxts._method.rule import Shape
from jaxts._methods.cointegration.rule import ComparisonRule
from jaxts._methods.seasonal_cointegration.options import FREQUENCIES, CointegrationStudyOptions
from jaxts._methods.seasonal_cointegration.regression import Regression, SeasonalEstimator


def study_rule(
    options: CointegrationStudyOptions, shape: Shape
) -> tuple[ComparisonRule, list[str]]:
    count = shape.width or 1
    models = tuple(options.models(shape.length, count))
    regression = Regression(shape.length, options.lags, 0, options.full_prior())
    answers = tuple(
        tuple(f"{name.lower()} {one.ranks[f]}" for one in models)
        for f, name in enumerate(FREQUENCIES.values())
    )
    estimator = SeasonalEstimator(options.lags)
    return ComparisonRule(regression, estimator, models, count, options.runs, answers), []
