"""The comparison of ranks, or of common cycles, as a study runs it."""

from collections.abc import Sequence

from jaxts._method.design import design_at
from jaxts._method.rule import Shape
from jaxts._methods.cointegration.nulls import Question
from jaxts._methods.cointegration.rule import ComparisonRule, Weighing
from jaxts._methods.vec.options import Specification, VecStudyOptions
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
    weighing, tested = (
        Weighing(regression, estimator, options.runs),
        questions(models, options.has_cycles),
    )
    return ComparisonRule(weighing, models, design.count, (answers,), tested), []


def questions(models: Sequence[Specification], has_cycles: bool) -> tuple[Question, ...]:
    """Return what calibration tests. A strong co-feature is a weak one too."""
    ranks = tuple(one.rank for one in models)
    if not has_cycles:
        return (Question("", ranks),)
    weak = Question("weak", tuple(one.cofeatures for one in models), at_least=True)
    strong = tuple(one.cofeatures if one.form == "strong" else 0 for one in models)
    found = Question("rank", ranks), Question("strong", strong, at_least=True)
    return (*found, weak) if any(one.form == "weak" for one in models) else found
