"""A summary as LaTeX, in which a user's text stays text."""

from collections.abc import Iterator, Sequence

from jaxts._report.summary import Summary, Table, printable

_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "{}$&#_%"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"}
    # After a line break these would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
)


# A longer table goes on in a further float, and a wider one is set in smaller type.
_ROWS_ON_A_PAGE, _CHARACTERS_IN_A_LINE = 40, 75


def as_latex(summary: Summary) -> str:
    verdict = [("Verdict", summary.full_verdict)] if summary.verdict else []
    facts = [*summary.setting, *verdict, *summary.findings]
    facts += [("Note", note) for note in summary.notes]
    facts += [("Warning", warning) for warning in summary.warnings]
    first = _float(summary.title, r"lp{0.65\linewidth}", [[list(map(_escape, x)) for x in facts]])
    return "\n\n".join([first, *(part for one in summary.tables for part in _floats(one))]) + "\n"


def _floats(table: Table) -> Iterator[str]:
    count = max(len(table.header), 1)
    paragraph = rf"p{{{0.8 / count:.2f}\linewidth}}"
    columns = paragraph * count if table.prose else "l" + "r" * (count - 1)
    header, rows = [list(map(_escape, table.header))], [list(map(_escape, x)) for x in table.rows]
    for row, column in table.marked:
        rows[row][column] += r"\rlap{$^*$}"
    width = sum(2 + max(map(len, x)) for x in zip(table.header, *table.rows, strict=False))
    is_wide = not table.prose and width > _CHARACTERS_IN_A_LINE
    for first in range(0, max(len(rows), 1), _ROWS_ON_A_PAGE):
        caption, part = (
            table.caption + (" (continued)" if first else ""),
            rows[first:][:_ROWS_ON_A_PAGE],
        )
        yield _float(caption, columns, [header, part] if table.header else [part], is_wide)


def _float(
    caption: str, columns: str, blocks: Sequence[Sequence[Sequence[str]]], is_wide: bool = False
) -> str:
    """Return a table of the ``blocks`` of rows, whose cells are LaTeX already."""
    lines = [
        r"\begin{table}[htp]",
        r"\centering" + (r"\scriptsize\setlength{\tabcolsep}{3.5pt}" if is_wide else ""),
        rf"\caption{{{_escape(caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
    ]
    for rows in blocks:
        lines += [" & ".join(row) + r" \\" for row in rows] + [r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}"])


def _escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)
