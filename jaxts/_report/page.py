"""One self-contained HTML page."""

import base64
from collections.abc import Iterable
from typing import NamedTuple

from jaxts._report.images import image
from jaxts._report.plots import Figure
from jaxts._report.summary import Summary
from jaxts._version import __version__


class _Picture(NamedTuple):
    content: str
    """The SVG file in base 64."""
    description: str
    """The titles of its panels, for a reader who cannot see it."""


def render_page(sections: Iterable[tuple[Summary, list[Figure]]]) -> str:
    """Return a whole HTML page with the sections' figures. Its title is the first section's."""
    drawn = [(summary, list(map(_picture, figures))) for summary, figures in sections]
    return _render("page.html", drawn)


def render_fragment(summaries: Iterable[Summary]) -> str:
    """Return the summaries as HTML without figures, for a notebook."""
    return _render("section.html", [(summary, []) for summary in summaries])


def _render(template: str, sections: list[tuple[Summary, list[_Picture]]]) -> str:
    import jinja2

    loader = jinja2.PackageLoader("jaxts._report")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    return environment.get_template(template).render(version=__version__, sections=sections)


def _picture(figure: Figure) -> _Picture:
    titles = [figure.get_suptitle(), *(panel.get_title("left") for panel in figure.axes)]
    description = "; ".join(dict.fromkeys(" ".join(one.split()) for one in titles if one))
    return _Picture(base64.b64encode(image(figure, "svg")).decode(), description)
