"""How often the true structure of common cycles is the most probable, beyond `common_cycles.toml`.

These designs have four series, or other loadings and correlated errors. None of them was used to
choose the prior. They take about a quarter of an hour on two cores.
"""

import numpy as np
import pandas as pd

import jaxts

REPLICATIONS, LENGTH = 100, 200
STRUCTURES = [("vec", 0), ("weak", 1), ("weak", 2), ("strong", 1), ("strong", 2)]


def four_series(form: str, cofeatures: int) -> dict:
    return {"kind": "common-cycles", "series": 4, "form": form, "cofeatures": max(cofeatures, 1)}


def other_loadings(form: str, cofeatures: int) -> dict:
    """Return three series with unequal cycles along oblique directions, and one relation."""
    directions = np.linalg.qr([[1, 0.3, 1], [-0.6, 1, 0.5], [0.4, 0.7, -1]]).Q
    strengths = np.array([0.6, -0.45, 0.5]) * (np.arange(3) < 3 - cofeatures)
    vector = np.array([1, -1, 0.5])
    loading = directions @ ([1, 0, 0] if form == "strong" else [0.7, 0, 0.7])
    return {
        "kind": "vec",
        "loadings": [(-0.3 * np.sign(loading @ vector) * loading).tolist()],
        "cointegrating_vectors": [vector.tolist()],
        "lag_coefficients": [(directions * strengths @ directions.T).tolist()],
        "correlation": 0.3,
    }


def recovery(process: dict, truth: str) -> float:
    tests = [{"name": "common-cycles", "trend": "c"}]
    study = {"seed": 2, "process": {**process, "intercept": 0.2, "length": LENGTH}, "tests": tests}
    table = jaxts.study(study, replications=REPLICATIONS).to_frame()
    return table.set_index("hypothesis")["selection_rate"][truth]


if __name__ == "__main__":
    rates = {
        design.__name__: {
            f"{form} {count}": recovery(design(form, count), f"{form} 1 {count}")
            for form, count in STRUCTURES
        }
        for design in (other_loadings, four_series)
    }
    print(pd.DataFrame(rates).to_string())
