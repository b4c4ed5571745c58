"""One self-contained HTML page."""

import base64
import io
import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

from jaxts._report.summary import Summary
from jaxts._version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def render_page(title: str, sections: Iterable[tuple[Summary, "Figure | None"]]) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("jaxts._report"), autoescape=True, trim_blocks=True
    )
    return environment.get_template("page.html").render(
        title=title,
        version=__version__,
        sections=[
            (summary, figure and base64.b64encode(image(figure, "svg")).decode())
            for summary, figure in sections
        ],
    )


def image(figure: "Figure", kind: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    # An SVG keeps its text as text, so the reader's browser supplies any glyph that is missing.
    settings = matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "jaxts"})
    with settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(content, format=kind, dpi=130, metadata={"Date": None})
    return content.getvalue()
