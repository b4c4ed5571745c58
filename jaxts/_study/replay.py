"""One replication of one cell, again."""

import dataclasses
import functools
from typing import Annotated, Any

import jax
import numpy as np
import pandas as pd

from jaxts._options import Count, Limits, check
from jaxts._report.summary import Summary, Table
from jaxts._runtime.compilation import jit
from jaxts._runtime.runner import Runner
from jaxts._study.batches import Batch
from jaxts._study.design import StudyDesign
from jaxts._study.step import Plan, block_outcomes
from jaxts_kernels.streams import Purpose, stream


@dataclasses.dataclass(frozen=True, repr=False, eq=False)
class Replay:
    """A simulated series, and what each test made of it."""

    cell: int
    replication: int
    parameters: dict[str, Any]
    """The cell's place on the grid."""
    data: pd.DataFrame
    """A column for each series, which any method takes."""
    outcomes: pd.DataFrame
    """By test and hypothesis: the ``statistic``, and whether it ``rejected`` or ``failed``."""

    def summary(self) -> str:
        rows = []
        for test, hypothesis, value, rejected, failed in self.outcomes.itertuples(index=False):
            verdict = "failed" if failed else "rejects" if rejected else "does not reject"
            rows.append([test, hypothesis, f"{value:.6g}", verdict])
        return Summary(
            f"Replication {self.replication} of cell {self.cell}",
            [(name, str(value)) for name, value in self.parameters.items()],
            tables=[Table("Outcomes", ["Test", "Hypothesis", "Statistic", "Verdict"], rows)],
        ).text()

    __repr__ = summary


def replay_one(
    design: StudyDesign, batches: list[Batch], cell: int, replication: int, runner: Runner
) -> Replay:
    cell = check("cell", cell, Annotated[Count, Limits(lt=design.layout.shape[0])])
    replication = check("replication", replication, Annotated[Count, Limits(lt=2**31)])
    batch = next(one for one in batches if cell in one.cells)
    plan, row, place = batch.plan, batch.cells.index(cell), replication % batch.plan.replications
    with runner.scope():
        # The whole block is run, as in the study, since its series may share random numbers.
        block = replication - place + np.arange(plan.replications)
        found = _outcomes(plan, block, batch.shared(design.settings, runner))
        arguments = batch.arguments(row)
        series = np.asarray(_simulate(plan, design.settings.seed, replication, arguments))
    value, margin = (np.asarray(x)[row, :, place] for x in found[:2])
    failed, slots = ~np.isfinite(value) | np.isnan(margin), plan.slots()
    outcomes = {
        "test": [design.tests[slot.test].label for slot in slots],
        "hypothesis": [slot.hypothesis for slot in slots],
        "statistic": value,
        "rejected": (margin < 0) & ~failed,
        "failed": failed,
    }
    names = [f"y{i + 1}" for i in range(series.shape[1])] if series.ndim > 1 else ["y"]
    data = pd.DataFrame(series, columns=names)
    return Replay(cell, replication, design.point_of(cell), data, pd.DataFrame(outcomes))


_outcomes = jit(block_outcomes, static=0)


@functools.partial(jit, static=0)
def _simulate(
    plan: Plan, seed: jax.Array, replication: jax.Array, arguments: dict[str, Any]
) -> jax.Array:
    return plan.simulate(stream(seed, Purpose.SHOCKS, replication), arguments)
