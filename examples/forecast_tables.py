"""Tables 5.1 to 5.4 of Vosseler (2013): sign tests on the mean squared errors at steps 1 to 8.

python examples/forecast_tables.py [REPLICATIONS]
"""

import itertools
import sys
import tomllib
from pathlib import Path

import jaxts


def row(design: int, replications: int) -> str:
    """Methods 1, 2 and 3 are the periodic model, its rival and the periodic means."""
    spec = tomllib.loads(Path(__file__).with_name(f"forecast_design_{design}.toml").read_text())
    table = jaxts.study(spec, tests=spec["tests"][1:], replications=replications).to_frame()
    losses = {name: own["mean_loss"].to_numpy() for name, own in table.groupby("test", sort=False)}
    cells = []
    for pair in itertools.combinations(losses, 2):
        (found,) = jaxts.compare_losses({name: losses[name] for name in pair}).tests.values()
        cells.append(f"{found.p_equal['jeffreys']:.2f}, {found.sign_p_value:.3f}")
    return f"| {design} | {' | '.join(cells)} |"


def main(replications: int = 100) -> None:
    print("| Design | 1 and 2 | 1 and 3 | 2 and 3 |\n|---|---|---|---|")
    for design in range(1, 5):
        print(row(design, replications), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
