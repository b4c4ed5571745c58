"""What every command does with its function and its result."""

import json
from collections.abc import Callable
from typing import Any

import typer

import jaxts


def analyze(method: str, function: Callable[..., Any], given: dict[str, Any]) -> None:
    use_cache()
    as_json = given.pop("json", False)
    found = function(given.pop("file"), **given)
    results = found if isinstance(found, jaxts.Results) else [found]
    if as_json:
        entries = [result.to_dict() for result in results]
        print(json.dumps({"method": method, "results": entries}, allow_nan=False))
    else:
        print(found.summary())
    if any(isinstance(result, jaxts.Failure) for result in results):
        raise typer.Exit(1)


def use_cache() -> None:
    from jaxts._runtime.cache import keep_compilations

    keep_compilations()
