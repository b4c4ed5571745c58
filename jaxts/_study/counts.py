"""What some replications of a group of cells came to. Counts add up exactly, in any order."""

import dataclasses
from collections.abc import Iterable

import numpy as np

from jaxts._study.layout import Group
from jaxts_kernels.ledger import UNITS, Ledger
from jaxts_kernels.tally import REJECTING_BINS, Tally

FAILURES_SHOWN = 100


@dataclasses.dataclass(frozen=True)
class Counts:
    spans: tuple[range, ...]
    """The replications counted, in order."""
    sums: dict[str, np.ndarray]
    """The fields of a `Tally` and of a `Ledger`."""
    failures: np.ndarray
    """Rows of a cell's position in the group, and a replication in which some test failed there."""

    @classmethod
    def none(cls, group: Group) -> "Counts":
        rows, compared = (len(group.cells), len(group.slots)), group.comparisons()
        shapes = [(*rows, 2 * REJECTING_BINS), *[rows] * 4, (rows[0], len(compared.verdicts), 3)]
        shapes.append((rows[0], len(compared.own_losses) + len(compared.loss_gaps), 3, len(UNITS)))
        each = zip(Tally._fields + Ledger._fields, shapes, strict=True)
        sums = {name: np.zeros(shape, np.int64) for name, shape in each}
        return cls((), sums, np.zeros((0, 2), np.int32))

    @property
    def done(self) -> int:
        return sum(map(len, self.spans))

    @property
    def reach(self) -> int:
        return self.spans[-1].stop if self.spans else 0

    def __add__(self, other: "Counts") -> "Counts":
        sums = {name: values + other.sums[name] for name, values in self.sums.items()}
        failures = np.concatenate([self.failures, other.failures])
        return Counts(_joined(self.spans + other.spans), sums, failures)

    def overlaps(self, other: "Counts") -> bool:
        return sum(map(len, _joined(self.spans + other.spans))) < self.done + other.done

    def missing(self, stop: int) -> list[range]:
        """Return the replications below ``stop`` that are not counted."""
        starts, stops = [0, *(x.stop for x in self.spans)], [*(x.start for x in self.spans), stop]
        return [gap for a, b in zip(starts, stops, strict=True) if (gap := range(a, min(b, stop)))]

    def abridged(self) -> "Counts":
        """Return the counts with only each cell's first failures, so that memory does not grow."""
        failures = self.failures[np.lexsort(self.failures.T[::-1])]
        places = np.arange(len(failures)) - np.searchsorted(failures[:, 0], failures[:, 0])
        return dataclasses.replace(self, failures=failures[places < FAILURES_SHOWN])

    def pack(self) -> dict[str, np.ndarray]:
        """Return the counts as arrays, with the histogram's empty bins left out."""
        sums = dict(self.sums)
        histogram = sums.pop("histogram").ravel()
        bins, spans = np.flatnonzero(histogram), np.array([(x.start, x.stop) for x in self.spans])
        sparse = {"bins": bins.astype(np.int32), "heights": histogram[bins]}
        return {**sums, **sparse, "spans": spans, "failures": self.failures}

    @classmethod
    def unpack(cls, arrays: dict[str, np.ndarray]) -> "Counts":
        histogram = np.zeros((*arrays["whole"].shape, 2 * REJECTING_BINS), np.int64)
        histogram.ravel()[arrays["bins"]] = arrays["heights"]
        sums = {name: arrays[name] for name in Tally._fields[1:] + Ledger._fields}
        spans = tuple(range(*ends) for ends in arrays["spans"].tolist())
        return cls(spans, {"histogram": histogram, **sums}, arrays["failures"])


def _joined(spans: Iterable[range]) -> tuple[range, ...]:
    found: list[range] = []
    for span in sorted(spans, key=lambda span: span.start):
        if found and span.start <= found[-1].stop:
            found[-1] = range(found[-1].start, max(found[-1].stop, span.stop))
        else:
            found.append(span)
    return tuple(found)
