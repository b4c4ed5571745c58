"""Adding a study's missing replications, and saving them as they come."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from typing import Any

from jaxts._runtime.progress import track
from jaxts._runtime.runner import Runner
from jaxts._study.batches import Batch
from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts._study.local import Backend
from jaxts._study.rates import largest_error
from jaxts._study.store import Store

# Counts are saved after a twentieth of the time so far, within these limits in seconds.
_SOONEST, _LATEST, _SHARE = 1.0, 300.0, 1 / 20
# But never so often that saving takes more than this share of the time.
_SAVING = 1 / 50
_FAILURES_HELD = 1_000_000
_FIRST_LOOK, _LOOK_GROWTH = 200, 1.2


class Run:
    """One run of a study, which keeps the ``totals`` of each group up to date."""

    def __init__(
        self, design: StudyDesign, batches: list[Batch], totals: list[Counts], store: Store | None
    ) -> None:
        self._settings, self._batches, self._store = design.settings, batches, store
        self._design, self.totals = design, totals
        self._started = time.monotonic()
        self._due = self._started + _SOONEST

    def finish(self, backend: Backend, runner: Runner) -> None:
        wanted, shared = self._settings.replications, dict[int, Any]()
        for i, batch in enumerate(self._batches):
            if self.totals[i].missing(wanted):
                shared[i] = batch.shared(self._settings, runner)
        groups = zip(self._batches, self.totals, strict=True)
        work = sum(len(batch.cells) * (wanted - own.done) for batch, own in groups)
        with track("Running the study", work, runner.progress) as advance:
            for stop in self._stops():
                for i, own in shared.items():
                    if spans := self.totals[i].missing(stop):
                        chunks = backend.run(self._batches[i].plan, own, spans)
                        with contextlib.closing(chunks):
                            self._collect(i, chunks, advance)

    def _stops(self) -> Iterator[int]:
        """Yield the replications to reach in turn. With a target, errors are checked at each.

        They are fixed, so where the study ends does not depend on how it was cut up or interrupted.
        """
        wanted, target = self._settings.replications, self._settings.target_std_error
        stop, reach = _FIRST_LOOK if target else wanted, max(one.reach for one in self.totals)
        while True:
            if min(stop, wanted) >= reach:
                yield min(stop, wanted)
                if stop >= wanted or largest_error(self._design, self.totals) <= (target or 0):
                    return
            stop = 100 * math.ceil(stop * _LOOK_GROWTH / 100)

    def _collect(
        self, group: int, chunks: Iterator[Counts], advance: Callable[[int], None]
    ) -> None:
        # An interrupt finds it whole, since each sum is a new object.
        unsaved: Counts | None = None
        try:
            for counts in chunks:
                unsaved = unsaved + counts if unsaved else counts
                advance(counts.done * len(self._batches[group].cells))
                if time.monotonic() > self._due or len(unsaved.failures) > _FAILURES_HELD:
                    ready, unsaved = unsaved, None
                    self._save(group, ready)
        finally:
            if unsaved:
                self._save(group, unsaved)

    def _save(self, group: int, counts: Counts) -> None:
        before = time.monotonic()
        if self._store:
            self._store.save(group, counts)
        self.totals[group] = (self.totals[group] + counts).abridged()
        now = time.monotonic()
        wait = min(_SHARE * (now - self._started), _LATEST)
        self._due = now + max(_SOONEST, wait, (now - before) / _SAVING)
