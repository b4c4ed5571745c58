"""One self-contained HTML page."""

import base64
import io
import warnings
from collections.abc import Iterable

from jaxts._report.plots import Figure
from jaxts._report.summary import Summary
from jaxts._version import __version__


def render_page(sections: Iterable[tuple[Summary, list[Figure]]]) -> str:
    """Return a whole HTML page with the sections' figures. Its title is the first section's."""
    drawn = [
        (summary, [base64.b64encode(image(x, "svg")).decode() for x in figures])
        for summary, figures in sections
    ]
    return _render("page.html", drawn)


def render_fragment(summaries: Iterable[Summary]) -> str:
    """Return the summaries as HTML without figures, for a notebook."""
    return _render("section.html", [(summary, []) for summary in summaries])


def _render(template: str, sections: list[tuple[Summary, list[str]]]) -> str:
    import jinja2

    loader = jinja2.PackageLoader("jaxts._report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template(template).render(version=__version__, sections=sections)


def image(figure: Figure, kind: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    # An SVG keeps its text as text, so the reader's browser supplies any glyph that is missing.
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "jaxts"})
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=130, metadata={"Date": None})
    return content.getvalue()
