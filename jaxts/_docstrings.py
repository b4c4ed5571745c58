"""Completing a public function's docstring and signature from the declarations of its options."""

import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from jaxts._keywords import Keyword

F = TypeVar("F", bound=Callable[..., Any])

_DATA = (
    "The name of a text, workbook or Stata file, or a pandas object, array or list with time on "
    "its first axis."
)
_WIDTH = 92


def documented(own: Mapping[str, Keyword], shared: Mapping[str, Keyword]) -> Callable[[F], F]:
    """Make `help` list every argument of a function of ``data``, ahead of its "Returns:".

    The function names its ``own`` keywords, and takes the ``shared`` ones through ``**``.
    """

    def complete(function: F) -> F:
        signature = inspect.signature(function)
        *named, rest = signature.parameters.values()
        keyword = rest.replace(kind=rest.KEYWORD_ONLY)
        for name, one in shared.items():
            named.append(keyword.replace(name=name, default=one.default, annotation=one.kind))
        whole = signature.replace(parameters=[*named, rest.replace(name="reading")])
        function.__signature__ = whole  # type: ignore[attr-defined]

        helps = {"data": _DATA} | {name: one.help for name, one in {**own, **shared}.items()}
        entries = "".join(_entry(one.name, helps[one.name]) for one in named)
        text = inspect.getdoc(function) or ""
        function.__doc__ = text.replace("Returns:\n", f"Args:\n{entries}\nReturns:\n", 1)
        return function

    return complete


def _entry(name: str, text: str) -> str:
    return "\n        ".join(textwrap.wrap(f"    {name}: {text}", _WIDTH)) + "\n"
