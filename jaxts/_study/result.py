"""The result of a study, and how it reads."""

import dataclasses
import functools
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from jaxts._errors import InputError
from jaxts._method.result import as_plain
from jaxts._method.rule import REJECTION
from jaxts._report.reportable import Reportable
from jaxts._report.summary import Summary, Table
from jaxts._runtime.runner import Runner
from jaxts._runtime.versions import library_versions
from jaxts._study import differences, plot
from jaxts._study.batches import Batch
from jaxts._study.cost import StudyCost
from jaxts._study.counts import Counts
from jaxts._study.design import StudyDesign
from jaxts._study.replay import Replay, replay_one
from jaxts._study.table import make_table
from jaxts._study.tests import study_methods
from jaxts._words import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TEXT_ROWS = 30
_PAGE_ROWS = 1000


@dataclasses.dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StudyResult(Reportable):
    """Rejection rates by cell and test."""

    folder: Path | None
    """Where ``results.csv`` and ``report.html`` are, if the study was given a folder."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    cost: StudyCost | None = None
    """What the study would take, if this was a dry run."""
    _design: StudyDesign
    _table: pd.DataFrame
    _totals: list[Counts]
    _state: str = ""
    _batches: list[Batch] | None = None

    @classmethod
    def _of(
        cls, design: StudyDesign, totals: list[Counts], notes: list[str], **fields: Any
    ) -> "StudyResult":
        table, problems = make_table(design, totals)
        return cls(
            notes=(*design.notes, *notes),
            warnings=tuple(problems),
            _design=design,
            _table=table,
            _totals=totals,
            **fields,
        )

    @functools.cached_property
    def differences(self) -> pd.DataFrame:
        """The table of ``differences.csv``: pairs of tests, compared on the same series."""
        return differences.differences(self._design, self._totals)

    @functools.cached_property
    def failures(self) -> pd.DataFrame:
        """The table of ``failures.csv``: the ``cell`` and ``replication`` of those that failed."""
        return differences.failures(self._design, self._totals)

    def replay(self, cell: int, replication: int) -> Replay:
        """As `jaxts.replay`."""
        if self._batches is None:
            raise InputError(
                "a folder does not hold the study itself. Give its file to jaxts.replay"
            )
        return replay_one(self._design, self._batches, cell, replication, Runner.on(None, False))

    def to_frame(self) -> pd.DataFrame:
        """The table of ``results.csv``."""
        return self._table.reset_index(drop=True)

    def plot(self) -> "Figure":
        """The power curves, with bands of two standard errors, and their size-adjusted twins."""
        return plot.plot(self._design, self._table)

    def to_dict(self) -> dict[str, Any]:
        """The table's rows as ``results``."""
        rows = self._table.astype(object).where(self._table.notna(), None).to_dict("records")
        found = {"results": rows, "notes": self.notes, "warnings": self.warnings, "cost": self.cost}
        return as_plain(found | {"settings": self._design.settings, "versions": library_versions()})

    def _page(self) -> tuple[Summary, list["Figure"]]:
        summary = dataclasses.replace(self, folder=None)._summary(_PAGE_ROWS)
        note = (
            "Bands are two standard errors wide on each side, and the grey line is the level. "
            f"At most {plot.MOST_PANELS} rows of panels are drawn."
        )
        return dataclasses.replace(summary, notes=[*summary.notes, note]), [self.plot()]

    def _summary(self, most_rows: int = _TEXT_ROWS) -> Summary:
        design, settings = self._design, self._design.settings
        setting = [
            ("Process", ", ".join(filter(None, [design.process_kind, _assignments(design.fixed)]))),
            (
                "Replications",
                f"{self._done()} in each of {counted(len(design.points), 'cell')}, from seed "
                f"{settings.seed}",
            ),
            ("Level", f"{settings.level:g}"),
        ]
        if self._state:
            setting.append(("State", self._state))
        elif self.folder:
            setting.append(("Wrote", f"results.csv and report.html in {self.folder}"))
        if self.cost:
            return Summary(
                f"Dry run: {settings.title}", setting, findings=self.cost.facts(), notes=self.notes
            )
        largest_error = self._table["std_error"].fillna(0).max()
        captions = {
            "rejection_rate": f"Rejection rate (standard errors at most {largest_error:.3f})"
        }
        notes = list(self.notes)
        if design.null:
            setting.append(("Null", _assignments(design.null)))
            captions["size_adjusted"] = "Size-adjusted power"
        if "selection_rate" in self._table:
            captions["selection_rate"] = (
                "How often each hypothesis is picked; one not shown takes the rest"
            )
        if all(slot.measure != REJECTION for slot in design.layout.slots):
            captions = {}
        each = {
            "mean_loss": "Mean forecast loss",
            "bias": "Bias",
            "rmse": "Root mean squared error",
        }
        each["coverage"] = f"Coverage (standard errors at most {largest_error:.3f})"
        captions |= {name: caption for name, caption in each.items() if name in self._table}
        notes += self._method_notes()
        tables = [self._wide(column, caption, most_rows) for column, caption in captions.items()]
        return Summary(settings.title, setting, tables=tables, notes=notes, warnings=self.warnings)

    def _method_notes(self) -> list[str]:
        """Return what the declarations say of the tests and hypotheses in this study."""
        tests, slots = self._design.tests, self._design.layout.slots
        used = {(tests[one.test].name, key) for one in slots for key in ("", one.hypothesis)}
        notes = (
            note
            for name, method in study_methods().items()
            for hypothesis, note in method.study_notes.items()
            if (name, hypothesis) in used
        )
        return list(dict.fromkeys(notes))

    def _done(self) -> str:
        done, wanted = (
            sorted({one.done for one in self._totals}),
            self._design.settings.replications,
        )
        counts = " to ".join(f"{x:,}" for x in dict.fromkeys([done[0], done[-1]]))
        return counts if done == [wanted] else f"{counts} of {wanted:,}"

    def _wide(self, column: str, caption: str, most_rows: int) -> Table:
        design, points = self._design, self._design.points
        table, labels = self._table, [test.label for test in design.tests]
        named = "hypothesis" in table
        names = table["hypothesis"] if named else [""] * len(table)
        hypotheses = list(dict.fromkeys(names))
        lost = (table["failed"] == table["replications"]) & (table["failed"] > 0)
        texts = [
            "failed" if failed else "" if math.isnan(x) else f"{x:.3f}"
            for x, failed in zip(table[column], lost, strict=True)
        ]
        values = dict(zip(zip(table.index, names, table["test"], strict=True), texts, strict=True))
        most_rows = max(most_rows // len(hypotheses), 2)
        stride = -(-len(points) // most_rows)
        shown = [
            i for i in range(len(points)) if i % stride == 0 or i in design.null_cells[i : i + 1]
        ]
        shown = shown if len(shown) <= 2 * most_rows else shown[:: -(-len(shown) // most_rows)]
        if len(shown) < len(points):
            caption += f"; {len(shown)} of {len(points):,} cells"
        rows = [
            [*map(_value, points[i].values()), *([name] if named else []), *cells]
            for name in hypotheses
            for i in shown
            if any(cells := [values.get((i, name, label), "") for label in labels])
        ]
        return Table(caption, [*design.grid, *(["hypothesis"] if named else []), *labels], rows)


def _value(value: Any) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _assignments(parameters: dict[str, Any]) -> str:
    return ", ".join(f"{name} = {_value(value)}" for name, value in parameters.items())
