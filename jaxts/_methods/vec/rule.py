"""The comparison of ranks, or of common cycles, as a study runs it."""

from collections.abc import Sequence

from jaxts._method.design import design_at
from jaxts._method.restrictions import series_names
from jaxts._method.rule import Shape
from jaxts._methods.cointegration.nulls import Question
from jaxts._methods.cointegration.rule import ComparisonRule, Weighing, lag_answers
from jaxts._methods.vec.options import VecStudyOptions
from jaxts._methods.vec.regression import Regression, VecEstimator
from jaxts._methods.vec.specification import Specification, constrained, restrictable


def study_rule(options: VecStudyOptions, shape: Shape) -> tuple[ComparisonRule, list[str]]:
    """Return the comparison. With restrictions it holds only the models that can bear them."""
    models, design = options.models(shape.width or 1), design_at(options.design(), shape)
    regression = Regression.of(options, design, series_names(design.count), horizon=0)
    if free := restrictable(models, regression.restrictions, design.count):
        models = [*free, *constrained(free)]
    estimator = VecEstimator(design.lags, regression.free_terms, options.update == "bingham")
    structures = tuple(
        f"{one.form} {one.rank} {one.cofeatures}" if options.has_cycles else str(one.rank)
        for one in models
    )
    held = tuple("restricted" if one.constrained else "unrestricted" for one in models)
    answers = structures, *lag_answers(models), *([held] if free else [])
    weighing = Weighing(regression, estimator, options.runs)
    tested = questions(models, options.has_cycles)
    return ComparisonRule(weighing, tuple(models), design.count, answers, tested), []


def questions(models: Sequence[Specification], has_cycles: bool) -> tuple[Question, ...]:
    """Return what calibration tests. A strong co-feature is a weak one too."""
    ranks = tuple(one.rank for one in models)
    if not has_cycles:
        return (Question("", ranks),)
    weak = Question("weak", tuple(one.cofeatures for one in models), at_least=True)
    strong = tuple(one.cofeatures if one.form == "strong" else 0 for one in models)
    found = Question("rank", ranks), Question("strong", strong, at_least=True)
    return (*found, weak) if any(one.form == "weak" for one in models) else found
