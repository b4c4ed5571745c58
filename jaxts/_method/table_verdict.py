"""What the results for the series of a table say together, in the sentence that opens a report."""

from collections.abc import Sequence

from jaxts._data.names import listing
from jaxts._method.null_distribution import LEVEL
from jaxts._method.result import Result
from jaxts._report.summary import cell_text


def table_verdict(results: Sequence[Result]) -> str:
    """Count the series on each side of a leading p-value or probability, or else give its range."""
    figures = {str(one.series): dict(one._headline()) for one in results}
    first, *later = next(iter(figures.values()))
    if "Rejected" in later:  # The method has a cut-off of its own.
        first = "Rejected"
    elif not first.startswith(("P-value", "P(")):
        return _range(first, {name: own[first] for name, own in figures.items()})

    def passing(label: str) -> list[str]:
        if label.startswith("P-value"):
            return [name for name, own in figures.items() if own[label] < LEVEL]
        return [name for name, own in figures.items() if own[label] >= 0.5]

    total = len(results)
    if " at " in first:  # The method has a figure for each frequency.
        counts = [
            f"{len(passing(label)):,} at frequency {label.partition(' at ')[2].rstrip(')')}"
            for label in [first, *later]
            if " at " in label
        ]
        claim = "rejected at the 5% level" if first.startswith("P-value") else "the likelier side"
        return f"Among the {total:,} series, a unit root is {claim} for {', '.join(counts)}."
    names, subject = passing(first), f"{first} is at least one half"
    among = f"{len(names):,} of {total:,} series" + (f" ({listing(names)})" if names else "")
    if total > 1 and len(names) in (0, total):
        among = f"{'all' if names else 'none of the'} {total:,} series"
    if first in ("P-value", "Rejected"):
        null = dict(results[0]._summary().setting)["Null"]
        lead = "At the 5% level, the" if first == "P-value" else "The"
        subject = f"{lead} null ({null}) is rejected"
        adjusted = [one.adjusted_p_value for one in results if one.adjusted_p_value is not None]
        if (
            first == "P-value"
            and adjusted
            and (left := sum(p < LEVEL for p in adjusted)) < len(names)
        ):
            among += f", and for {left:,} after the adjustment for testing many series"
    return f"{subject} for {among}."


def _range(label: str, values: dict[str, float]) -> str:
    low, high = (extreme(values, key=values.__getitem__) for extreme in (min, max))
    if values[low] == values[high]:
        return f"The figure under {label!r} is {cell_text(values[low])} for every series."
    ends = " to ".join(f"{cell_text(values[name])} for {name}" for name in (low, high))
    return f"The figure under {label!r} runs from {ends}."
