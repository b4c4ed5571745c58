"""The forms in which every result can be shown."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jaxts._errors import InputError
from jaxts._files import PathLike, write_atomically
from jaxts._report.images import check_plot, save_figures
from jaxts._report.latex import as_latex
from jaxts._report.page import render_fragment, render_page
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary


class Reportable:
    def summary(self) -> str:
        """Return the hypotheses, the verdict and the figures behind it, as text."""
        return "\n\n\n".join(one._full_summary().text() for one in self._sections())

    def to_dict(self) -> dict[str, Any]:
        """Return the result as values that JSON can hold."""
        raise NotImplementedError

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), allow_nan=False)

    def to_latex(self) -> str:
        """Return the summary as tables that need no package."""
        return as_latex(self._full_summary())

    def report(self, path: PathLike) -> None:
        """Write one self-contained HTML page, with plots."""
        check_report(path)
        write_atomically(Path(path), render_page(self._pages()))

    def save_plots(self, path: PathLike) -> list[Path]:
        """Write the report's figures as PDF, SVG or PNG, as ``path`` ends, and return the files.

        A PDF has a page for each figure. In the other formats the first figure goes to ``path``,
        and further ones beside it: ``plot.svg``, ``plot-2.svg``, and so on.
        """
        check_plot(path)
        figures = (figure for _, own in self._pages() for figure in own)
        if not (written := save_figures(figures, Path(path))):
            raise InputError("this result has no plot")
        return written

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return render_fragment([one._full_summary() for one in self._sections()])

    def _summary(self) -> Summary:
        raise NotImplementedError

    def _full_summary(self) -> Summary:
        return self._summary()

    def _sections(self) -> Iterator[Any]:
        yield self

    def _pages(self) -> Iterator[tuple[Summary, list[Figure]]]:
        """Yield each section of the report, with its figures."""
        return (one._page() for one in self._sections())

    def _page(self) -> tuple[Summary, list[Figure]]:
        return self._full_summary(), self._figures()

    def _figures(self) -> list[Figure]:
        return [self.plot()] if hasattr(self, "plot") else []


def check_report(path: PathLike | None) -> PathLike | None:
    if path is not None and Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"report should be a file name that ends in .html; got {str(path)!r}")
    return path
