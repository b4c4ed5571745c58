"""Sphinx's settings for `make docs`.

The pages are plain Markdown, so that they also read on a git host. What only a site needs is added
here: the navigation, the docstrings, and mathematics as MathML, which browsers draw by themselves.
"""

import importlib
import inspect
import re
from typing import Any, get_type_hints

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx
from sphinx.ext.napoleon import Config, GoogleDocstring
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

import jaxts
from jaxts._options import Checked

project = "jaxts"
author = "The jaxts developers"
release = jaxts.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes = False  # They would turn the two hyphens of a flag into a dash.
default_role = "py:obj"
autodoc_default_options = {
    "members": True,
    "undoc-members": True,
    "inherited-members": "BaseException, tuple, Sequence, Mapping",
    "member-order": "groupwise",
}
toc_object_entries_show_parents = "hide"
python_maximum_signature_line_length = 88
python_use_unqualified_type_names = True

html_theme = "furo"
html_title = f"jaxts {release}"
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_show_search_summary = False  # A page opened from disk may not fetch the others.


def navigation(index: str) -> str:
    """Return a sidebar with a part for each section of the first page, and the pages that it links.

    A page stands in the first section that links to the whole of it.
    """
    trees, placed = [], set()
    for section in index.split("\n## ")[1:]:
        linked = dict.fromkeys(re.findall(r"\]\(([\w/-]+)\.md\)", section))
        pages = [page for page in linked if page not in placed]
        placed.update(pages)
        caption = section.splitlines()[0]
        trees += ["```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
    return "\n".join(trees)


def docstrings(module: str) -> str:
    """Return sections with the signature and docstring of each public name of ``module``."""
    found = importlib.import_module(module)
    public = {name: getattr(found, name) for name in sorted(found.__all__)}
    kinds = [
        ("Functions", inspect.isfunction, ".. autofunction:: {}\n"),
        ("Classes", inspect.isclass, ".. autoclass:: {}\n"),
    ]
    text = ""
    for title, is_kind, directive in kinds:
        names = [f"{module}.{name}" for name, value in public.items() if is_kind(value)]
        entries = "\n".join(map(directive.format, names))
        text += f"\n## {title} of `{module}`\n\n```{{eval-rst}}\n{entries}```\n"
    return text


def complete_page(app: Sphinx, page: str, source: list[str]) -> None:
    if page == "index":
        source[0] += "\n" + navigation(source[0])
    elif page == "api":
        source[0] += docstrings("jaxts") + docstrings("jaxts.classical")


def read_sections(app: Sphinx, kind: str, name: str, _: Any, __: Any, lines: list[str]) -> None:
    """Render "Args:" and "Returns:". In an attribute, Napoleon would take any colon for a type."""
    if kind in ("function", "method", "class"):
        lines[:] = GoogleDocstring(lines, Config(), what=kind).lines()


def hide_constructor(
    app: Sphinx, kind: str, name: str, value: Any, *_: Any
) -> tuple[str, None] | None:
    """Leave out a class's signature, which repeats its fields and adds the private ones."""
    return ("", None) if kind == "class" and not issubclass(value, Exception) else None


def drop_limits(app: Sphinx) -> None:
    """Show a checked field's plain type, without the objects that hold its limits."""
    for name in jaxts.__all__:
        value = getattr(jaxts, name)
        if inspect.isclass(value) and issubclass(value, Checked):
            value.__annotations__ = get_type_hints(value)


def write_mathml(translator: HTML5Translator, node: Any) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    mathml = mathml.replace("<mi>&#x0007E;</mi>", "<mo>&#x0223C;</mo>")  # \sim is an operator.
    # The converter passes on a command that it does not know, as if it were a variable.
    if unknown := re.search(r"\\[a-zA-Z]+", mathml):
        logging.getLogger(__name__).warning("unknown command %s", unknown[0], location=node)
    translator.body.append(f'<div class="equation">{mathml}</div>\n' if is_block else mathml)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", drop_limits)
    app.connect("source-read", complete_page)
    app.connect("autodoc-process-docstring", read_sections)
    app.connect("autodoc-process-signature", hide_constructor)
    app.add_html_math_renderer("mathml", (write_mathml, None), (write_mathml, None))
