"""Bayesian and classical verdicts on one question, and what it means when they differ."""

from collections.abc import Iterator, Mapping
from typing import Any

from jaxts._analyze.result import Comparison
from jaxts._method.null_distribution import LEVEL
from jaxts._method.seasons import describe_roots
from jaxts._report.summary import p_text, probability

_CLASSICAL = {"DF-GLS": "classical dfgls", "ADF": "classical adf", "KPSS": "classical kpss"}
_LOW_POWER = (
    "A test keeps the unit root unless the evidence against it is strong, and has little power "
    "near one; the posterior takes the likelier side. Stationarity is not established."
)
_WEAK_REJECTION = (
    "A p-value just below 5% is weak evidence against an exact unit root, which the posterior "
    "weighs against every stationary root. The root is close to one, and the data do not settle it."
)


def compare(found: Mapping[str, Mapping[str, Any]], series: list[str]) -> Iterator[Comparison]:
    """Yield the comparisons of results, which are held by command and then by series.

    A system's results are under the empty name.
    """
    for name in series:
        own = {command: results[name] for command, results in found.items() if name in results}
        if "robust-unit-root" in own:
            yield _robust(name, own)
        elif "unit-root" in own and "classical adf" in own:
            yield _unit_root(name, own)
        for needed, question in [
            (("seasonal-unit-root", "classical hegy"), _seasonal),
            (("periodic-unit-root", "classical boswijk-franses"), _periodic),
        ]:
            if all(command in own for command in needed):
                yield question(name, own)
    system = {command: results[""] for command, results in found.items() if "" in results}
    if "classical johansen" in system and len(system) > 1:
        yield _rank(system)


def _root(present: bool) -> str:
    return "unit root" if present else "stationary"


def _belief(p_unit_root: float) -> str:
    return f"{_root(p_unit_root >= 0.5)} (P {probability(max(p_unit_root, 1 - p_unit_root))})"


def _robust(name: str, found: Mapping[str, Any]) -> Comparison:
    """Set the robust test beside DF-GLS, with the thesis's test and the other classical ones."""
    robust, thesis = found["robust-unit-root"], found.get("unit-root")
    kept, dfgls = not robust.rejected, found.get("classical dfgls")
    ours = (
        f"{_root(kept)} ({p_text(robust.p_value)}, P(unit root) {probability(robust.p_unit_root)})"
    )
    if robust.break_dates:
        ours += f", new regime from {', '.join(robust.break_dates)}"
    classical, meanings, agree = "", [], True
    if dfgls:
        tests = {label: found[key] for label, key in _CLASSICAL.items() if key in found}
        figures = ", ".join(f"{label} {p_text(one.p_value)}" for label, one in tests.items())
        classical = f"{_root(dfgls.p_value >= LEVEL)} ({figures})"
        if not (agree := kept == (dfgls.p_value >= LEVEL)):
            meanings.append(_explain("DF-GLS", robust))
    if thesis and kept != (thesis.p_unit_root >= 0.5):
        meanings.append(_explain("The thesis's test", robust))
    beside = _belief(thesis.p_unit_root) if thesis else ""
    return Comparison("Unit root", name, ours, classical, agree, " ".join(meanings), beside)


def _explain(rival: str, robust: Any) -> str:
    """Say what the robust test found that could have led a ``rival`` to the other verdict."""
    features, is_test = robust._features(), rival == "DF-GLS"
    # Shifts look like a unit root, and all else like a return to the mean.
    causes = [
        text
        for kind, text in features.items()
        if ("shift" in kind) == robust.rejected or kind == "variance change"
        if is_test or "shift" not in kind
    ]
    if causes:
        mistaken = "a unit root" if robust.rejected else "stationarity"
        return f"{rival} does not allow for {' or '.join(causes)}, which can pass for {mistaken}."
    if not is_test:
        return (
            "The thesis's test takes the likelier side, and so calls a quarter of random walks "
            "stationary. Only the p-value has a known error rate."
        )
    if robust.rejected:
        return "No event explains it. DF-GLS loses power to its lags, and to a distant first value."
    if shifts := [text for kind, text in features.items() if "shift" in kind]:
        return f"Once {' and '.join(shifts)} is allowed for, DF-GLS's rejection does not hold."
    return "No event explains why only DF-GLS rejects, so the evidence is weak."


def _unit_root(name: str, found: Mapping[str, Any]) -> Comparison:
    """Compare the thesis's test with ADF, in a table that the robust test is not run on."""
    bayes, adf = found["unit-root"], found["classical adf"]
    kpss, za = found.get("classical kpss"), found.get("classical zivot-andrews")
    believed, kept = bayes.p_unit_root >= 0.5, adf.p_value >= LEVEL
    dates = ", ".join(bayes.break_dates)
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
                    if za.p_value < LEVEL
                    else "keeps the unit root, so the case is open"
                )
                meaning += f" Zivot-Andrews allows one break and {side} ({p_text(za.p_value)})."
    elif kpss and (kpss.p_value < LEVEL) != kept:
        meaning = "KPSS keeps stationarity too, so the sample says little either way."
        if not kept:
            meaning = (
                "KPSS rejects stationarity too, as it does after a break or with a root near one."
            )
    return Comparison(
        "Unit root",
        name,
        _belief(bayes.p_unit_root) + (f", new regime from {dates}" if dates else ""),
        f"{_root(kept)} (ADF {p_text(adf.p_value)}"
        + (f", KPSS {p_text(kpss.p_value)})" if kpss else ")"),
        believed == kept,
        meaning,
    )


def _seasonal(name: str, found: Mapping[str, Any]) -> Comparison:
    bayes, hegy = found["seasonal-unit-root"], found["classical hegy"]
    best, kept = (
        bayes.root_combinations[0],
        [key for key, p in hegy.p_values.items() if p >= LEVEL],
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
    believed, kept = bayes.p_periodic_unit_root >= 0.5, test.p_value >= LEVEL
    meaning = "" if believed == kept else _WEAK_REJECTION
    if kept and not believed:
        meaning = (
            "This posterior often calls a random walk stationary, above all with a break or trends "
            "allowed. Only the test controls that error, so keep the unit root."
        )
    belief = _belief(bayes.p_periodic_unit_root) + (f", {bayes.conclusion}" if believed else "")
    return Comparison(
        "Periodic unit root",
        name,
        "explosive" if bayes.conclusion == "explosive" else belief,
        f"{_root(kept)} (Boswijk-Franses {p_text(test.p_value)})",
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
