"""What `analyze` found at each step of a system's analysis, from its lags to its residuals."""

from collections.abc import Mapping, Sequence
from typing import Any

from jaxts._data.names import listing
from jaxts._method.null_distribution import LEVEL
from jaxts._method.ranks import describe_rank
from jaxts._report.summary import probability

_HOW_TO_RESTRICT = (
    'To test what theory says of the relations, add a flag such as --restrict "{} + {} = 0" to the '
    "command for johansen or vec."
)


def system_steps(found: Mapping[str, Mapping[str, Any]]) -> dict[str, str]:
    """Return the finding at each step, from results by command and then by series."""
    test, bayes = (found.get(name, {}).get("") for name in ("classical johansen", "vec"))
    if test is None:
        return {}
    count, steps = len(test.series), {}
    steps["Lags"] = f"{test.criterion.upper()} picks {test.lags} of at most {test.max_lags}."
    steps["Rank"] = f"The trace test picks {describe_rank(test.rank, count)}."
    if bayes and bayes.max_lags is not None:
        steps["Lags"] += _most_probable(bayes.lag_probabilities)
    if bayes:
        steps["Rank"] += _most_probable(dict(enumerate(bayes.rank_probabilities)))
    if 0 < test.rank < count:
        steps["Relations"] = _equations(
            test.cointegrating_vectors, test.terms, "By Johansen's method"
        )
        moving = [name for name, one in test.weak_exogeneity.items() if one.p_value < LEVEL]
        steps["Adjustment"] = (
            f"At 5%, weak exogeneity is rejected for {listing(moving) or 'no series'}."
        )
    elif bayes and 0 < bayes.rank < count:
        space = bayes.spaces["0"]
        steps["Relations"] = _equations(space.vectors, space.terms, "In the most probable model")
    if "Relations" in steps:
        steps["Restrictions"] = _HOW_TO_RESTRICT.format(*test.series)
    if test.granger:
        jointly = (one for one in test.granger if len(one.causing) == count - 1)
        caused = listing([one.caused for one in jointly if one.p_value < LEVEL])
        steps["Causality"] = f"At 5%, the other series help to predict {caused or 'no series'}."
    return steps | dict(test._check_findings())


def _most_probable(chances: Mapping[int, float]) -> str:
    best = max(chances, key=chances.__getitem__)
    return f" The posterior favours {best} (P {probability(chances[best])})."


def _equations(vectors: Sequence[Sequence[float]], terms: Sequence[str], source: str) -> str:
    def equation(vector: Sequence[float]) -> str:
        pivot = vector.index(1.0)
        others = [(-x, terms[i]) for i, x in enumerate(vector) if x and i != pivot]
        parts = (f"{'-' if x < 0 else '+'} {abs(x):.3g} {term}" for x, term in others)
        return f"{terms[pivot]} = {' '.join(parts).removeprefix('+ ').removesuffix(' constant')}"

    return f"{source}, in the long run {'; '.join(map(equation, vectors))}."
