"""A summary as LaTeX, in which a user's text stays text."""

from collections.abc import Sequence

from jaxts._report.summary import Summary, Table, printable

_ESCAPES = str.maketrans(
    {mark: f"\\{mark}" for mark in "{}$&#_%"}
    | {"\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "±": r"$\pm$"}
    # After a line break these would be read as its arguments.
    | {"[": "{[}", "*": "{*}"}
)


def as_latex(summary: Summary) -> str:
    verdict = [("Verdict", summary.verdict)] if summary.verdict else []
    facts = [*summary.setting, *verdict, *summary.findings]
    facts += [("Note", note) for note in summary.notes]
    facts += [("Warning", warning) for warning in summary.warnings]
    first = _float(summary.title, r"lp{0.65\linewidth}", [facts])
    return "\n\n".join([first, *map(_table, summary.tables)]) + "\n"


def _table(table: Table) -> str:
    count = max(len(table.header), 1)
    paragraph = rf"p{{{0.8 / count:.2f}\linewidth}}"
    columns = paragraph * count if table.prose else "l" + "r" * (count - 1)
    blocks = [[table.header], table.rows] if table.header else [table.rows]
    return _float(table.caption, columns, blocks)


def _float(caption: str, columns: str, blocks: Sequence[Sequence[Sequence[str]]]) -> str:
    lines = [
        r"\begin{table}[ht]",
        r"\centering",
        rf"\caption{{{_escape(caption)}}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
    ]
    for rows in blocks:
        lines += [" & ".join(map(_escape, row)) + r" \\" for row in rows] + [r"\hline"]
    return "\n".join([*lines, r"\end{tabular}", r"\end{table}"])


def _escape(text: str) -> str:
    return printable(text).translate(_ESCAPES)
