"""The sizes of the classical tests of cointegration, and how often restrictions are judged rightly.

The first table takes a few minutes, and the second as long again.
"""

import pandas as pd

import jaxts

LENGTHS = [50, 100, 400]
SYSTEM = {"kind": "vec", "series": 3}
JOHANSEN = {"name": "johansen", "trend": "rc"}
WILD = {"calibrate": "warp", "bootstrap": "wild"}
NO_RELATION = [
    *({"name": x} for x in ("engle-granger", "phillips-ouliaris", "gregory-hansen", "ardl-bounds")),
    {**JOHANSEN, "label": "trace"},
    {**JOHANSEN, "label": "trace, lags by AIC", "max_lags": 2},
    {**JOHANSEN, "label": "trace, wild bootstrap", **WILD},
]
ERRORS = {
    "normal": {},
    "GARCH": {"errors": "garch", "garch_alpha": 0.3, "garch_beta": 0.65},
    "autocorrelated": {"lag_coefficients": [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5]]},
}
# The relation is y1 - y3, and only y1 responds to it.
TRUE = {"vector": {"restrict": "y1 + y3 = 0"}, "loading": {"weakly_exogenous": "y2"}}
FALSE = {"vector": {"restrict": "y1 + 2 y3 = 0"}, "loading": {"weakly_exogenous": "y1"}}


def run(process: dict, tests: list[dict], lengths: list[int], replications: int) -> pd.DataFrame:
    study = {"seed": 1, "process": SYSTEM | process, "grid": {"length": lengths}, "tests": tests}
    return jaxts.study(study, replications=replications).to_frame()


def sizes() -> pd.DataFrame:
    """Return the rejection rates of true nulls at 5%, by the errors and the length."""
    restrictions = [{**JOHANSEN, "label": x, "rank": 1, **own} for x, own in TRUE.items()]
    restrictions += [
        {**one, **WILD, "label": f"{one['label']}, wild bootstrap"} for one in restrictions
    ]
    tables = {}
    for name, errors in ERRORS.items():
        lengths = LENGTHS if name == "normal" else [100]
        none = run({"rank": 0, **errors}, NO_RELATION, lengths, 5000)
        one = run({"rank": 1, **errors}, restrictions, lengths, 5000)
        both = pd.concat([none[none["hypothesis"].isin(["", "0"])], one])
        tables[name] = both.pivot_table("rejection_rate", "test", "length", sort=False)
    return pd.concat(tables, axis=1)


def restriction_probabilities() -> pd.Series:
    """Return how often each restriction is more probable than not, at 200 values."""
    tests = [
        {"name": "vec", "label": f"{truth} {name}", "rank": 1, **own}
        for truth, restrictions in (("true", TRUE), ("false", FALSE))
        for name, own in restrictions.items()
    ]
    table = run({"rank": 1}, tests, [200], 300)
    return table[table["hypothesis"] == "restricted"].set_index("test")["selection_rate"]


if __name__ == "__main__":
    print(
        sizes().round(3).to_string(), restriction_probabilities().round(3).to_string(), sep="\n\n"
    )
