"""Running replications on this machine's devices."""

import dataclasses
from collections.abc import Generator, Sequence
from typing import Any, Protocol

import numpy as np

from jaxts._runtime.runner import Runner
from jaxts._study.counts import Counts
from jaxts._study.step import Plan, add_block, empty


class Backend(Protocol):
    @property
    def scale(self) -> int:
        """The `Runner.scale` of the devices that do the work."""

    def run(
        self, plan: Plan, operands: Any, spans: Sequence[range]
    ) -> Generator[Counts, None, None]:
        """Count these replications, a chunk at a time and in any order."""


@dataclasses.dataclass(frozen=True)
class Local:
    runner: Runner
    chunk: int | None

    @property
    def scale(self) -> int:
        return self.runner.scale

    def run(
        self, plan: Plan, operands: Any, spans: Sequence[range]
    ) -> Generator[Counts, None, None]:
        ring = plan.ring * plan.replications
        for span in spans:
            chunks = self.runner.accumulate(
                add_block,
                empty,
                plan,
                operands,
                span,
                block=plan.replications,
                chunk=self.chunk,
                most=ring - plan.replications,
            )
            for part, (tally, ledger, failed) in chunks:
                sums = {
                    name: x[: plan.cells]
                    for name, x in (tally._asdict() | ledger._asdict()).items()
                }
                blocks, cells, places = np.nonzero(failed[:, : plan.cells])
                numbers = part.start + (blocks * plan.replications + places - part.start) % ring
                yield Counts((part,), sums, np.column_stack([cells, numbers]).astype(np.int32))
