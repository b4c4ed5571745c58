"""The comparison of ranks, or of common cycles, as a study runs it."""

from jaxts._method.design import design_at
from jaxts._method.rule import Shape
from jaxts._methods.cointegration.rule import ComparisonRule
from jaxts._methods.vec.options import VecStudyOptions
from jaxts._methods.vec.regression import Regression, VecEstimator


def study_rule(options: VecStudyOptions, shape: Shape) -> tuple[ComparisonRule, list[str]]:
    models = tuple(options.models(shape.width or 1))
    design = design_at(options.design(), shape)
    regression = Regression(design, 0, options.full_prior(), options.has_cycles)
    estimator = VecEstimator(options.lags, regression.free_terms, options.update == "bingham")
    answers = tuple(
        f"{one.form} {one.rank} {one.cofeatures}" if options.has_cycles else str(one.rank)
        for one in models
    )
    return ComparisonRule(regression, estimator, models, design.count, options.runs, (answers,)), []
