"""Bayesian and classical verdicts on one question, and what it means when they differ."""

from collections.abc import Iterator, Mapping
from typing import Any

from jaxts._analyze.result import Comparison
from jaxts._method.seasons import describe_roots
from jaxts._report.summary import probability

_LEVEL = 0.05
_LOW_POWER = (
    "A test keeps the unit root unless the evidence against it is strong, and has little power "
    "near one; the posterior takes the likelier side. Stationarity is not established."
)
_WEAK_REJECTION = (
    "A p-value just below 5% is weak evidence against an exact unit root, which the posterior "
    "weighs against every stationary root. The root is close to one, and the data do not settle it."
)


def compare(found: Mapping[str, Mapping[str, Any]], series: list[str]) -> Iterator[Comparison]:
    """``found`` holds the results by command and then by series; a system's are under ""."""
    for name in series:
        own = {command: results[name] for command, results in found.items() if name in results}
        for needed, question in [
            (("unit-root", "classical adf"), _unit_root),
            (("seasonal-unit-root", "classical hegy"), _seasonal),
            (("periodic-unit-root", "classical boswijk-franses"), _periodic),
        ]:
            if all(command in own for command in needed):
                yield question(name, own)
    system = {command: results[""] for command, results in found.items() if "" in results}
    if "classical johansen" in system and len(system) > 1:
        yield _rank(system)


def _p(value: float) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {value:.3f}"


def _root(present: bool) -> str:
    return "unit root" if present else "stationary"


def _belief(p_unit_root: float) -> str:
    return f"{_root(p_unit_root >= 0.5)} (P {probability(max(p_unit_root, 1 - p_unit_root))})"


def _unit_root(name: str, found: Mapping[str, Any]) -> Comparison:
    bayes, adf = found["unit-root"], found["classical adf"]
    kpss, za = found.get("classical kpss"), found.get("classical zivot-andrews")
    believed, kept, dates = (
        bayes.p_unit_root >= 0.5,
        adf.p_value >= _LEVEL,
        ", ".join(bayes.break_dates),
    )
    meaning = ""
    if believed != kept:
        meaning = _WEAK_REJECTION if believed else _LOW_POWER
        if kept and dates:
            meaning = (
                f"ADF allows no break, and takes a shift such as that in {dates} for a unit root."
            )
            if za:
                side = (
                    "rejects the unit root too"
                    if za.p_value < _LEVEL
                    else "keeps the unit root, so the case is open"
                )
                meaning += f" Zivot-Andrews allows one break and {side} ({_p(za.p_value)})."
    elif kpss and (kpss.p_value < _LEVEL) != kept:
        meaning = "KPSS keeps stationarity too, so the sample says little either way."
        if not kept:
            meaning = (
                "KPSS rejects stationarity too, as it does after a break or with a root near one."
            )
    return Comparison(
        "Unit root",
        name,
        _belief(bayes.p_unit_root) + f", new regime from {dates}" * bool(dates),
        f"{_root(kept)} (ADF {_p(adf.p_value)}" + (f", KPSS {_p(kpss.p_value)})" if kpss else ")"),
        believed == kept,
        meaning,
    )


def _seasonal(name: str, found: Mapping[str, Any]) -> Comparison:
    bayes, hegy = found["seasonal-unit-root"], found["classical hegy"]
    best, kept = (
        bayes.root_combinations[0],
        [key for key, p in hegy.p_values.items() if p >= _LEVEL],
    )
    extra, agree = set(kept) - set(best.frequencies), set(kept) == set(best.frequencies)
    meaning = "" if agree else _LOW_POWER if extra else _WEAK_REJECTION
    if extra and bayes.break_dates:
        meaning = (
            f"HEGY allows no shift in the seasonal means, and takes one such as that in "
            f"{bayes.break_dates[0]} for unit roots."
        )
    return Comparison(
        "Roots by frequency",
        name,
        f"{describe_roots(best.frequencies, bayes.period)} (P {probability(best.probability)})",
        f"{describe_roots(kept, hegy.period)} (HEGY)",
        agree,
        meaning,
    )


def _periodic(name: str, found: Mapping[str, Any]) -> Comparison:
    bayes, test = found["periodic-unit-root"], found["classical boswijk-franses"]
    believed, kept = bayes.p_periodic_unit_root >= 0.5, test.p_value >= _LEVEL
    meaning = "" if believed == kept else _WEAK_REJECTION
    if kept and not believed:
        meaning = (
            "This posterior often calls a random walk stationary, above all with a break or trends "
            "allowed. Only the test controls that error, so keep the unit root."
        )
    belief = _belief(bayes.p_periodic_unit_root) + f", {bayes.conclusion}" * believed
    return Comparison(
        "Periodic unit root",
        name,
        "explosive" if bayes.conclusion == "explosive" else belief,
        f"{_root(kept)} (Boswijk-Franses {_p(test.p_value)})",
        believed == kept,
        meaning,
    )


def _rank(found: Mapping[str, Any]) -> Comparison:
    bayes, test, meaning = found.get("vec") or found["fbst-rank"], found["classical johansen"], ""
    if bayes.rank > test.rank:
        meaning = (
            "The trace test keeps a rank until it is rejected, and so misses relations that adjust "
            "slowly. The further ones are doubtful."
        )
    elif bayes.rank < test.rank:
        meaning = (
            "The trace test rejects too often in short samples, and the posterior charges for each "
            "further relation. Those beyond the lower rank are doubtful."
        )
    basis = (
        f"P {probability(bayes.rank_probabilities[bayes.rank])}" if "vec" in found else "e-values"
    )
    ranks = f"{bayes.rank} ({basis})", f"{test.rank} (Johansen's trace test)"
    return Comparison("Cointegration rank", "all", *ranks, bayes.rank == test.rank, meaning)
