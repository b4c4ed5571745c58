"""The methods' commands, which are built from their declarations."""

from collections.abc import Mapping, Sequence
from typing import Any

import typer

import jaxts
from jaxts._catalog import CATALOG, declaration, public_function
from jaxts._cli.flags import Command, argument, flag_name, parsed, with_flags
from jaxts._cli.output import OUTPUT, Output
from jaxts._errors import InputError
from jaxts._keywords import Keyword
from jaxts._method.common import COMMON
from jaxts._options import reject_unknown

FILE = argument("file", "A CSV, TSV, Excel or Stata file, or - for standard input.")
_SHARED = (COMMON | OUTPUT).values()


def method_command(name: str, summary: str, keywords: Mapping[str, Keyword]) -> Command:
    """Return the command that hands its flags to the public function of the same name."""

    def command(**given: Any) -> None:
        _run(name, parsed(given, keywords))

    command.__doc__ = summary
    return with_flags(command, *keywords.values(), *_SHARED, first=[FILE])


def classical_command(arguments: Sequence[str]) -> Command:
    """Return the command of the classical tests, which takes the flags of any of them.

    If the arguments ask for one test's help, the command describes that test alone.
    """
    commands = [name for name in CATALOG if name.startswith("classical ")]
    # The list of commands needs the summary alone, and is quicker without the tests.
    needed = commands if "classical" in arguments else ()
    tests = {one.name: one for one in map(declaration, needed)}
    own = {name: one.keywords() for name, one in tests.items()}
    summary, keywords = "Classical tests, with simulated p-values.", _merged(own)
    text = f"One of {', '.join(tests)}. For a test's own help, put --help after it."
    if "--help" in arguments[2:] and (named := arguments[1]) in tests:
        summary, keywords, text = tests[named].summary, own[named], named

    def command(**given: Any) -> None:
        test = given.pop("test")
        reject_unknown([test], tests, "test")
        for name, one in keywords.items():
            if given[name] is one.default:
                del given[name]
            elif name not in own[test]:
                raise InputError(f"{test} takes no {flag_name(name)}")
        _run(f"classical {test}", parsed(given, own[test]))

    command.__doc__ = summary
    return with_flags(command, *keywords.values(), *_SHARED, first=[argument("test", text), FILE])


def _merged(tests: Mapping[str, Mapping[str, Keyword]]) -> dict[str, Keyword]:
    """Return every test's options, unset by default, with help that says which tests take them."""
    merged = {}
    for name, one in {name: one for own in tests.values() for name, one in own.items()}.items():
        takers = [test for test, own in tests.items() if name in own]
        if len({tests[test][name].help for test in takers}) > 1:
            one = one._replace(help="Each test's own help explains this.")
        merged[name] = one._replace(
            default=False if one.default is False else None,
            help=f"{one.help} It is for {', '.join(takers)}.",
        )
    return merged


def _run(command: str, given: dict[str, Any]) -> None:
    output = Output.take(given)
    found = public_function(command)(given.pop("file"), **given)
    output.present(command.split()[-1], found)
    results = found if isinstance(found, jaxts.Results) else getattr(found, "failures", [])
    if any(isinstance(one, jaxts.Failure) for one in results):
        raise typer.Exit(1)
