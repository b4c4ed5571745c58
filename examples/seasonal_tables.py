"""Tables 1 to 3 of Wróblewska (2020), as medians over samples of its process (24).

python examples/seasonal_tables.py [SAMPLES]
"""

import sys

import numpy as np

import jaxts

TRUE_VECTORS = {"0": [1, -1], "2": [1, -1], "1": [1, 1j]}


def figures(sample: int) -> dict[str, list[float]]:
    data = jaxts.replay(
        {"process": {"kind": "seasonal-vec", "length": 205}, "tests": [np.mean]}, 0, sample
    ).data
    every = jaxts.seasonal_cointegration(data, period=4, prior="published")
    true = jaxts.seasonal_cointegration(
        data, period=4, prior="published", ranks=(1, 1, 1), trend="n"
    )
    models = {(tuple(one.ranks), one.trend, one.seasonal): one.probability for one in every.models}
    spaces = {key: true.spaces[key] for key in TRUE_VECTORS}
    overlaps = [
        abs(np.vdot(TRUE_VECTORS[key], one.basis[0])) ** 2 / 2 for key, one in spaces.items()
    ]
    return {
        "Ranks 1,1,1 with trend rc, n, c": [models[(1, 1, 1), x, False] for x in ("rc", "n", "c")],
        "Rank 1 at each frequency": [every.rank_probabilities[key][1] for key in TRUE_VECTORS],
        "No seasonal terms": [1 - every.p_seasonal],
        "Span variation": [one.span_variation for one in spaces.values()],
        "Distance from the true space": np.sqrt(2 - 2 * np.array(overlaps)).tolist(),
    }


def main(samples: int = 9) -> None:
    found = [figures(sample) for sample in range(samples)]
    for name in found[0]:
        medians = np.median([one[name] for one in found], axis=0)
        print(f"| {name} | {', '.join(f'{x:.3f}' for x in medians)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
