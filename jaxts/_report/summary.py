"""What a result has to say, before it is laid out as text or HTML."""

import dataclasses
import itertools
import textwrap
from collections.abc import Collection, Iterator, Sequence

_WIDTH = 88


@dataclasses.dataclass(frozen=True)
class Table:
    """Cells already formatted. The first column names the rows."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    prose: bool = False
    """Whether the cells are sentences. With no header they are commands, which are never
    wrapped."""
    marked: Collection[tuple[int, int]] = ()
    """The rows and columns of the cells that get a star, which the caption explains."""


@dataclasses.dataclass(frozen=True)
class Summary:
    title: str
    setting: Sequence[tuple[str, str]] = ()
    verdict: str = ""
    findings: Sequence[tuple[str, str]] = ()
    tables: Sequence[Table] = ()
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    figures_first: int = 1
    """On a page, so many figures stand before the tables, and the rest after them."""
    remark: str = ""
    """What follows the verdict, which has at most two sentences: a caveat, or what to do next."""

    @property
    def full_verdict(self) -> str:
        return f"{self.verdict} {self.remark}".strip()

    def text(self) -> str:
        width = max((len(name) for name, _ in [*self.setting, *self.findings]), default=0) + 2

        def pairs(facts: Sequence[tuple[str, str]]) -> str:
            return "\n".join(_wrap(value, name.ljust(width)) for name, value in facts)

        title = printable(self.title)
        parts = [
            f"{title}\n{'=' * min(len(title), _WIDTH)}\n{pairs(self.setting)}".rstrip(),
            _wrap(self.full_verdict),
            pairs(self.findings),
            *map(_table_text, self.tables),
            "\n".join(_wrap(note, "Note: ") for note in self.notes),
            "\n".join(_wrap(warning, "Warning: ") for warning in self.warnings),
        ]
        return "\n\n".join(part for part in parts if part)


def printable(text: str) -> str:
    """Spell out control characters, so that a column's name cannot drive a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def probability(value: float) -> str:
    """Format a probability to three decimals, without rounding a doubt away."""
    return "< 0.001" if value < 0.0005 else "> 0.999" if value >= 0.9995 else f"{value:.3f}"


def p_text(p_value: float) -> str:
    """Format a p-value for a sentence."""
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.3f}" if 0.001 <= abs(value) < 1e5 else f"{value:.3g}"
    if isinstance(value, list):
        return ", ".join(map(cell_text, value))
    return "" if value is None else str(value)


def strength(doubt: float) -> str:
    """Return the verb for a posterior that gives its verdict this chance of being wrong."""
    return "strongly favours" if doubt < 0.05 else "favours" if doubt < 0.25 else "only leans to"


def _wrap(text: str, lead: str = "") -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=" " * len(lead),
        break_long_words=False,
        break_on_hyphens=False,
    )


def _table_text(table: Table) -> str:
    if table.prose:
        return "\n".join([printable(table.caption), *_prose_lines(table)])
    rows = [[printable(cell) for cell in row] for row in [table.header, *table.rows]]
    for column in {column for _, column in table.marked}:
        for i, row in enumerate(rows, start=-1):
            row[column] += "*" if (i, column) in table.marked else " "
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join(["", row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows)
    return "\n".join([printable(table.caption), *map(str.rstrip, lines)])


def _prose_lines(table: Table) -> Iterator[str]:
    if not table.header:
        yield from (f"  {printable(row[0])}" for row in table.rows)
        return
    rows = [[printable(cell) for cell in row] for row in [table.header, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    while sum(widths) + 2 * len(widths) > _WIDTH:
        widths[widths.index(max(widths))] -= 1
    for row in rows:
        cells = (
            textwrap.wrap(cell, width, break_on_hyphens=False)
            for cell, width in zip(row, widths, strict=True)
        )
        for line in itertools.zip_longest(*cells, fillvalue=""):
            yield "  ".join(["", *map(str.ljust, line, widths)]).rstrip()
