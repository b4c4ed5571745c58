"""What makes two studies the same one: all that their counts depend on."""

import hashlib
import json
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from jaxts._errors import InputError, tracing
from jaxts._method.custom import CustomRule
from jaxts._options import changed_fields
from jaxts._study.batches import PROCESS, Batch
from jaxts._study.processes import CustomProcess
from jaxts._study.spec import Spec
from jaxts._study.tests import StudyTest

_UNCHECKED = (
    "Your own function calls kernels that have changed since the study was begun, so it could not "
    "be checked against the one that began it."
)


class _Program(NamedTuple):
    digest: str
    calls_kernels: bool


def identify(
    spec: Spec, batches: list[Batch], earlier: Sequence[str] = ()
) -> tuple[dict[str, Any], list[str]]:
    """Return the study as JSON data, less its title and its number of replications, with notes.

    Options that were not set are left out, so that a new option does not change an old study.
    A user's function is identified by the program that it traces to, which also checks it. If
    that holds kernels of jaxts, it changes with them, so one from an ``earlier`` release stands.
    """
    programs, notes = [one for batch in batches for one in _programs(spec, batch)], []
    functions = [one.digest for one in programs]
    for i, (one, old) in enumerate(zip(programs, earlier, strict=False)):
        if one.calls_kernels and one.digest != old:
            functions[i], notes = old, [_UNCHECKED]
    cells = [(cell.length, cell.arguments) for cell in spec.cells]
    identity = {
        "seed": spec.settings.seed,
        "level": spec.settings.level,
        "process": spec.process_kind,
        "grid": spec.grid,
        "null": spec.null,
        "tests": [_describe(test) for test in spec.tests],
        "cells": _digest(json.dumps(cells, sort_keys=True, default=_name)),
        "functions": functions,
    }
    return as_json(identity), notes


def as_json(value: Any) -> Any:
    return json.loads(json.dumps(value, default=_name))


def _describe(test: StudyTest) -> dict[str, Any]:
    options = changed_fields(test.options)
    options.pop("function", None)
    if test.calibration:
        options |= test.calibration._asdict()
    if test.null:
        options["null"] = test.null
    return {**options, "name": test.name, "label": test.label}


def _programs(spec: Spec, batch: Batch) -> list[_Program]:
    plan, key, found = batch.plan, jax.random.key(0), []
    if isinstance(spec.process, CustomProcess):
        found.append(_trace(PROCESS, [plan.shape], plan.simulate, key, batch.arguments(0)))
    for test, rule in zip(spec.tests, plan.rules, strict=True):
        if isinstance(rule, CustomRule):
            what, series = f"test {test.label!r}", jnp.zeros(plan.shape)
            found.append(_trace(what, rule.result_shapes, rule.value, key, series))
    return found


def _trace(
    what: str, shapes: list[tuple[int, ...]], function: Callable[..., jax.Array], *arguments: Any
) -> _Program:
    with tracing(what):
        lowered = jax.jit(lambda *given: function(*given)).lower(*arguments)
    if lowered.out_info.shape not in shapes:
        raise InputError(
            f"{what} should return an array of shape {' or '.join(map(str, shapes))}; "
            f"got {lowered.out_info.shape}"
        )
    return _Program(_digest(lowered.as_text()), "jaxts_kernels" in lowered.as_text(debug_info=True))


def _name(value: Any) -> str:
    return getattr(value, "__qualname__", None) or repr(value)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
