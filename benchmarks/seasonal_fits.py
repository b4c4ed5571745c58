"""A default `seasonal-unit-root` with a warm cache, in a fresh process on two cores. Each series is
fitted with two seeds, and their log evidences are compared in standard errors.
"""

import os
import tempfile
from pathlib import Path

import numpy as np

from harness import TWO, print_table, print_target
from latency import python

# The arguments, and the most that a fit may take in units of `import jax`.
FITS = {
    "macrodata.csv --column unemp": 4,
    "elec_equip.csv": 15,
    "elec_equip.csv --log": None,
    "co2.csv": None,
    "elnino.csv": None,
}


def main() -> None:
    import jaxts
    from jaxts._data.bundled import example_text

    os.sched_setaffinity(0, TWO)
    with tempfile.TemporaryDirectory() as name:
        folder, rows, ratios = Path(name), [], {}
        for arguments in FITS:
            file = arguments.split()[0]
            (folder / file).write_text(example_text(file.removesuffix(".csv")))
            found = []
            for seed in range(2):
                line = f"-m jaxts seasonal-unit-root {arguments} --seed {seed} --save fit.jaxts"
                elapsed, _ = python(folder, "cache", line)
                found.append(jaxts.load(folder / "fit.jaxts").to_dict())
            unit = min(python(folder, "cache", "-c 'import jax'")[0] for _ in range(2))
            ratios[arguments] = elapsed / unit
            gap = np.ptp([one["log_evidence"] for one in found])
            gap /= np.hypot(*(one["log_evidence_error"] for one in found))
            rhat = max(one["diagnostics"]["max_rhat"] for one in found)
            size = min(one["diagnostics"]["min_ess"] for one in found)
            figures = f"{elapsed:.1f}", f"{elapsed / unit:.1f}", f"{rhat:.4f}", f"{size:.0f}"
            rows.append([f"`{arguments}`", *figures, f"{gap:.1f}"])
    header = ["Series", "Seconds", "Over `import jax`", "R-hat", "Effective draws", "Seeds' gap"]
    print_table(header, rows)
    for arguments, most in FITS.items():
        if most:
            ratio = ratios[arguments]
            print_target(
                f"`{arguments}` over `import jax`", ratio, ratio <= most, f"{most} or less"
            )


if __name__ == "__main__":
    main()
