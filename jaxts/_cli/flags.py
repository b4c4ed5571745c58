"""Turning declared options into flags. Their values are checked by the functions they reach."""

import inspect
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Annotated, Any, Literal

from typer import Argument, Option

from jaxts._keywords import Keyword, Spelling
from jaxts._method.common import COMMON

Command = Callable[..., None]


def flag(keyword: Keyword) -> Parameter:
    """Return the parameter from which Typer makes an option's flag."""
    spelling = keyword.spelling or Spelling("")
    kind, metavar = _bare(keyword.kind), spelling.metavar
    repeated = spelling.repeated or (typing.get_origin(kind) is tuple and not spelling.parse)
    if typing.get_origin(kind) is tuple:
        kind = _bare(typing.get_args(kind)[0])
    if typing.get_origin(kind) is Literal:
        metavar = metavar or "|".join(typing.get_args(kind))
    if spelling.parse or kind not in (bool, int, float):
        kind = str

    name, text = flag_name(keyword.name), keyword.help
    if kind is bool and keyword.default is not False:
        name += f"/--no-{name[2:]}"
    if repeated:
        kind, text = types.GenericAlias(list, kind), f"{text} The flag may be repeated."
    option = Option(*filter(None, [name, spelling.alias]), metavar=metavar or None, help=text)
    annotation: Any = Annotated[kind | None, option]
    default = keyword.default
    return Parameter(keyword.name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def flag_name(name: str) -> str:
    return "--" + name.replace("_", "-")


def argument(name: str, text: str) -> Parameter:
    annotation = Annotated[str, Argument(metavar=name.upper(), help=text)]
    return Parameter(name, Parameter.KEYWORD_ONLY, annotation=annotation)


def with_flags(command: Command, *keywords: Keyword, first: Sequence[Parameter] = ()) -> Command:
    """Give a command more parameters, since Typer reads its flags from its signature."""
    own = inspect.signature(command).parameters.values()
    named = [one.replace(kind=one.KEYWORD_ONLY) for one in own if one.kind != one.VAR_KEYWORD]
    parameters = [*first, *named, *map(flag, keywords)]
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__annotations__ = {one.name: one.annotation for one in parameters}
    return command


def takes(*names: str) -> Callable[[Command], Command]:
    """Return a decorator that gives a command these of the methods' common flags."""
    return lambda command: with_flags(command, *(COMMON[name] for name in names))


def parsed(given: Mapping[str, Any], keywords: Mapping[str, Keyword]) -> dict[str, Any]:
    """Return the flags' values as the keywords of a function."""
    found = dict(given)
    for name, one in keywords.items():
        if one.spelling and one.spelling.parse and given.get(name) is not None:
            found[name] = one.spelling.parse(given[name])
    return found


def _bare(kind: Any) -> Any:
    """Return a type without its marks and without None. Of a wider union, any text is taken."""
    if typing.get_origin(kind) is Annotated:
        return _bare(typing.get_args(kind)[0])
    if typing.get_origin(kind) in (typing.Union, types.UnionType):
        others = [one for one in typing.get_args(kind) if one is not types.NoneType]
        return _bare(others[0]) if len(others) == 1 else str
    return kind
