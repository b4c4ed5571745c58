"""Figures as files: PDF, SVG and PNG."""

import contextlib
import io
import itertools
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from jaxts._errors import InputError
from jaxts._files import PathLike, write_atomically
from jaxts._report.plots import Figure

_DOTS_TO_AN_INCH = 130


def check_plot(path: PathLike | None) -> PathLike | None:
    if path is not None and Path(path).suffix.lower() not in (".pdf", ".svg", ".png"):
        raise InputError(
            f"plots need a file name that ends in .pdf, .svg or .png; got {str(path)!r}"
        )
    return path


def save_figures(figures: Iterable[Figure], path: Path) -> list[Path]:
    """Write the pages of one PDF, or else a numbered file for each figure, and return the files."""
    kind, written = path.suffix.lower()[1:], []
    if kind == "pdf":
        contents: Iterable[bytes] = filter(None, [_document(figures)])
    else:
        contents = (image(figure, kind) for figure in figures)
    for number, content in zip(itertools.count(1), contents):
        written.append(path if number == 1 else path.with_stem(f"{path.stem}-{number}"))
        write_atomically(written[-1], content)
    return written


def image(figure: Figure, kind: str) -> bytes:
    """Return the content of an "svg" or a "png" file."""
    content = io.BytesIO()
    with _settings():
        figure.savefig(content, format=kind, dpi=_DOTS_TO_AN_INCH, metadata={"Date": None})
    return content.getvalue()


def _document(figures: Iterable[Figure]) -> bytes:
    """Return a PDF with a page for each figure, or nothing if there are none."""
    from matplotlib.backends.backend_pdf import PdfPages

    content = io.BytesIO()
    with _settings(), PdfPages(content, metadata={"CreationDate": None}) as pages:
        for figure in figures:
            pages.savefig(figure, dpi=2 * _DOTS_TO_AN_INCH)
        count = pages.get_pagecount()
    return content.getvalue() if count else b""


@contextlib.contextmanager
def _settings() -> Iterator[None]:
    """Keep text as text: in an SVG for the reader's own fonts, and in a PDF as journals ask."""
    import matplotlib

    settings = matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": "jaxts", "pdf.fonttype": 42}
    )
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
