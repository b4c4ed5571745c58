"""Table 1 of Franses, Hoek and Paap (1997), as medians over samples of its four processes.

python examples/seasonal_table_1.py [SAMPLES]
"""

import sys
import warnings

import numpy as np

import jaxts

PROCESSES = "I", "II", "III", "IV"


def row(process: str, shift: bool, samples: int) -> str:
    spec = {"process": {"kind": "seasonal", "dgp": process, "length": 120}, "tests": [np.mean]}
    found = []
    for sample in range(samples):
        data = jaxts.replay(spec, 0, sample).data
        with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
            one = jaxts.seasonal_unit_root(
                data, period=4, lags=0, max_breaks=int(shift), prior="published"
            )
        found.append([*one.pi_mean, *(one.hpd_bayes_factors[key] for key in "021")])
    cells = [
        ", ".join(f"{x:.2f}" for x in part) for part in np.split(np.median(found, axis=0), [4])
    ]
    return f"| {process}{', with a shift' * shift} | {' | '.join(cells)} |"


def main(samples: int = 15) -> None:
    print("| Process | pi | Odds of the roots at 0, 2 and 1 |\n|---|---|---|")
    for process in PROCESSES:
        for shift in [False, True][: 1 + (process in PROCESSES[2:])]:
            print(row(process, shift, samples), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
