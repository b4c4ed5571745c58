"""The tables of a summary that show the relations and their tests."""

from typing import TYPE_CHECKING

from jaxts._method.system_checks import CHI_SQUARE_HEADER, chi_square_cells
from jaxts._report.summary import Table, probability

if TYPE_CHECKING:
    from jaxts._methods.classical.johansen.result import JohansenResult

_MOST_SERIES_IN_A_GRID = 8


def of_fit(result: "JohansenResult") -> list[Table]:
    """Return those of the tables that have something to show."""
    each = _relations(result), _restrictions(result), _granger(result)
    return [table for table in each if table.rows]


def _relations(result: "JohansenResult") -> Table:
    def cells(values: list[float], errors: list[float], j: int) -> list[str]:
        if j >= len(values):
            return ["", ""]
        return [f"{values[j]:.4g}", f"{errors[j]:.3g}" if errors[j] else ""]

    rows = [
        [
            "" if j else f"On {pivot}",
            term,
            *cells(result.cointegrating_vectors[i], result.cointegrating_vector_errors[i], j),
            *cells(result.loadings[i], result.loading_errors[i], j),
        ]
        for i, pivot in enumerate(result.normalized_on)
        for j, term in enumerate(result.terms)
    ]
    caption = "Cointegrating relations" + (", under the restrictions" if result.restriction else "")
    return Table(
        caption, ["Vector", "Term", "Estimate", "Std. error", "Loading", "Std. error"], rows
    )


def _restrictions(result: "JohansenResult") -> Table:
    alone = (result.weak_exogeneity or {}).items()
    tests = {f"{name} is weakly exogenous": test for name, test in alone}
    if given := result.restriction:
        tests = {"; ".join(given.restrictions): given, **tests}
    rows = [[null, *chi_square_cells(test)] for null, test in tests.items()]
    return Table("Likelihood-ratio tests on the relations", ["Null", *CHI_SQUARE_HEADER], rows)


def _granger(result: "JohansenResult") -> Table:
    names = list(result.series)
    shown = names if len(names) <= _MOST_SERIES_IN_A_GRID else []
    header, rows = ["Caused", *shown, *["All others"] * (len(names) > 2)], []
    for name in names if result.granger else ():
        own = [one for one in result.granger if one.caused == name]
        alone = {one.causing[0]: probability(one.p_value) for one in own if len(one.causing) == 1}
        together = [probability(one.p_value) for one in own if len(one.causing) > 1]
        rows.append([name, *(alone.get(cause, "") for cause in shown), *together])
    return Table("P-values of no Granger causality from each column to each row", header, rows)
