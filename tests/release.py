"""What a release promises: its names, its numbers and what it stored.

`test_release.py` holds the code to the records in ``stored/``. To record a release, put its
checkout first on the path and run this file with the parts to write: interface, calls or studies.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import json
import pkgutil
import re
import sys
import tempfile
import warnings
from pathlib import Path

import jax
import jax.numpy as jnp

import jaxts
import jaxts_kernels
from jaxts._cli.main import main
from jaxts_kernels import processes

STORED = Path(__file__).parent / "stored"
PINS, FOLDERS = STORED / "release_87a4f0d", STORED / "studies_format_2"

FEW = {"null_draws": 10_000}
SHORT = {"chains": 2, "warmup": 4, "draws": 10}
ROUGH = {"precision": 1, "horizon": 2, "chains": 16, "warmup": 8, "draws": 32}
DATA = {
    "nile": lambda: jaxts.example("nile"),
    "quarters": lambda: jaxts.example("macrodata")["unemp"][:80],
    "table": lambda: jaxts.example("macrodata")[["unemp", "infl"]][:80].assign(flat=1.0),
    "money": lambda: jaxts.example("danish_data")[["lrm", "lry"]],
}
# The function, its data and its keywords.
CALLS = {
    "adf": ("classical.adf", "nile", FEW),
    "adf_table": ("classical.adf", "table", {"lags": 1, "trend": "ct", **FEW}),
    "dfgls": ("classical.dfgls", "nile", {"criterion": "bic", "log": True, **FEW}),
    "pp": ("classical.pp", "nile", FEW),
    "kpss": ("classical.kpss", "nile", FEW),
    "zivot_andrews": ("classical.zivot_andrews", "nile", {"lags": 1, **FEW}),
    "bai_perron": ("classical.bai_perron", "nile", {"max_breaks": 2, **FEW}),
    "hegy": ("classical.hegy", "quarters", {"lags": 1, **FEW}),
    "boswijk_franses": ("classical.boswijk_franses", "quarters", FEW),
    "johansen": ("classical.johansen", "money", FEW),
    "johansen_by_season": ("classical.johansen", "quarters", {"by_season": True, **FEW}),
    "vahid_engle": ("classical.vahid_engle", "money", FEW),
    "unit_root": ("unit_root", "nile", {"calibrate": 99, "max_breaks": 1}),
    "unit_root_published": ("unit_root", "nile", {"prior": "published", "max_breaks": 0}),
    "unit_root_sampled": ("unit_root", "nile", {"method": "sampler", **SHORT}),
    "fbst_unit_root": ("fbst_unit_root", "nile", FEW),
    "fbst_unit_root_sampled": ("fbst_unit_root", "nile", {"method": "sampler", **SHORT, **FEW}),
    "fbst_rank": ("fbst_rank", "money", FEW),
    "seasonal_unit_root": (
        "seasonal_unit_root",
        "quarters",
        {"lags": 1, "chains": 4, "warmup": 50, "draws": 200},
    ),
    "periodic_unit_root": ("periodic_unit_root", "quarters", {"draws": 1000}),
    "forecast": ("forecast", "quarters", {"max_order": 2, "draws": 256, "quantiles": [0.3]}),
    "compare_forecasts": (
        "compare_forecasts",
        "quarters",
        {"order": 1, "origins": 4, "draws": 64, "methods": ["bayes", "par", "naive"]},
    ),
    "vec": ("vec", "money", ROUGH),
    "common_cycles": ("common_cycles", "money", {"trend": "c", "cycle_prior": "product", **ROUGH}),
    "seasonal_cointegration": ("seasonal_cointegration", "money", {"ranks": (1, 1, 0), **ROUGH}),
}
# The results that no earlier fixture holds.
SAVED = "adf", "pp", "kpss", "zivot_andrews", "johansen_by_season", "unit_root", "vec"


def walk(key, length, drift=0.0):
    return jnp.cumsum(drift + jax.random.normal(key, (length,)))


def mean_change(series):
    return jnp.diff(series).mean()


def drifting(key, length):
    return processes.arma(key, length, intercept=0.1)


VEC = {"kind": "vec", "loadings": [[-0.1, 0.0]], "cointegrating_vectors": [[1.0, -1.0]]}
# The process, the tests and the replications. A stored folder holds the first half of them.
STUDIES = {
    "exact": (
        {"kind": "arma", "ma": [0.3], "root": 0.9},
        [
            *({"name": name, **FEW} for name in ("adf", "pp", "dfgls", "kpss", "fbst-unit-root")),
            {"name": "unit-root", "max_breaks": 0, "prior": jaxts.UnitRootPrior(root_lower=0.0)},
            {"name": "root-estimate"},
        ],
        200,
    ),
    "breaks": (
        {"kind": "arma", "errors": "garch"},
        [
            {"name": "zivot-andrews", "lags": 1, **FEW},
            {"name": "bai-perron", **FEW},
            {"name": "unit-root", "max_breaks": 1},
            {"name": "unit-root", "label": "sampled", "method": "sampler", **SHORT},
        ],
        40,
    ),
    "default": ({"kind": "arma", "root": 0.8}, [{"name": "unit-root"}], 40),
    "seasonal": (
        {"kind": "seasonal"},
        [
            {"name": "hegy", "lags": 1, "seasonal": True, **FEW},
            {"name": "johansen", "by_season": True, "lags": 0, "trend": "n", **FEW},
            {"name": "seasonal-unit-root", "lags": 1, **SHORT},
        ],
        40,
    ),
    "periodic": (
        {"kind": "periodic", "phi": [0.9, 0.8, 1.1, 1.0]},
        [
            {"name": "boswijk-franses", **FEW},
            {"name": "periodic-unit-root", "hypotheses": ["product", "all equal"]},
            {"name": "forecast", "order": 1, "loss": "crps"},
        ],
        40,
    ),
    "ranks": (
        VEC,
        [
            {"name": "johansen", "lags": 1, **FEW},
            {"name": "fbst-rank", "cutoff": "asymptotic"},
            {"name": "vahid-engle", "rank": 1},
        ],
        200,
    ),
    "vec": (VEC, [{"name": "vec"}], 4),
    "cycles": ({"kind": "common-cycles", "series": 2}, [{"name": "common-cycles"}], 4),
    "seasonal_ranks": (
        {"kind": "seasonal-vec"},
        [{"name": "seasonal-cointegration", "trend": "n", "seasonal": False}],
        2,
    ),
    "own_kernels": ({"kind": drifting}, [{"name": "pp", **FEW}], 200),
    "custom": (
        {"kind": walk, "drift": 0.1},
        [
            jaxts.CustomTest(mean_change, label="test", cutoff=0.2, reject="above"),
            jaxts.CustomEstimator(mean_change, "drift"),
        ],
        200,
    ),
}


def call(name):
    function, data, keywords = CALLS[name]
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        return pkgutil.resolve_name(f"jaxts:{function}")(DATA[data](), seed=7, **keywords)


def study(name, out, share=1.0):
    process, tests, replications = STUDIES[name]
    with warnings.catch_warnings(action="ignore", category=jaxts.ReliabilityWarning):
        return jaxts.study(
            process={**process, "length": 60},
            tests=tests,
            replications=int(replications * share),
            seed=7,
            out=out,
        )


def figures(result):
    """A result's content, and the words of its summary."""
    words = re.sub(r"-?[\d.,]*\d(e[+-]\d+)?", "#", result.summary()).split()
    content = json.loads(result.to_json())
    for one in [content, *content.get("results", [])]:
        one.pop("versions", None)
    return {"content": content, "words": " ".join(words)}


def interface():
    """Every public name with its arguments, and every command with its flags."""
    modules = ["jaxts", "jaxts.classical", "jaxts_kernels"] + [
        one.name
        for one in pkgutil.walk_packages(jaxts_kernels.__path__, "jaxts_kernels.")
        if "._" not in one.name
    ]
    names = {}
    for module in map(importlib.import_module, modules):
        for name in getattr(module, "__all__", ()):
            value = getattr(module, name)
            names[f"{module.__name__}.{name}"] = _arguments(value)
            for member in _members(value):
                own = getattr(value, member, None)
                names[f"{module.__name__}.{name}.{member}"] = _arguments(own)
    commands = re.findall(r"^  (\S+)", _help().partition("Commands:")[2], re.MULTILINE)
    flags = {command: _flags(_help(command)) for command in commands}
    return {"names": names, "flags": {"": _flags(_help()), **flags}}


def _members(value):
    if not (inspect.isclass(value) and value.__module__.startswith("jaxts")):
        return []
    own = [one for one in value.__mro__ if one.__module__.startswith("jaxts")]
    fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
    names = {*(name for one in own for name in vars(one)), *(field.name for field in fields)}
    return sorted(name for name in names if not name.startswith("_"))


def _arguments(value):
    """Each as its name, its kind and its default."""
    module = getattr(value, "__module__", None) or ""
    if not callable(value) or not module.startswith("jaxts"):
        return []
    try:
        parameters = inspect.signature(value).parameters.values()
    except ValueError:
        return []
    return [
        [one.name, one.kind.name, None if one.default is one.empty else _text(one.default)]
        for one in parameters
        if not one.name.startswith("_")
    ]


def _text(default):
    return re.sub(r" at 0x\w+", "", repr(default))


def _help(*command):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        main([*command, "--help"])
    return printed.getvalue()


def _flags(text):
    """Whether each flag takes a value."""
    lines = re.findall(r"^  (--.*?)(?:  |$)", text, re.MULTILINE)
    return {
        flag: not line.split()[-1].startswith("--")
        for line in lines
        for flag in re.findall(r"--[a-z-]+", line)
    }


def _write(path, content):
    """One line for each entry, which keeps a change easy to read."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


def _record_calls():
    for name in CALLS:
        result = call(name)
        _write(PINS / "calls" / f"{name}.json", figures(result))
        if name in SAVED:
            result.save(path := STORED / "results_format_1" / f"{name}.jaxts")
            short = {key: x for key, x in result.to_dict().items() if len(str(x)) < 200}
            _write(path.with_suffix(".json"), short)


def _record_studies():
    for name in STUDIES:
        study(name, FOLDERS / name, 0.5)
        for derived in ("report.html", "results.csv", "differences.csv", ".lock"):
            (FOLDERS / name / derived).unlink(missing_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            study(name, folder)
            _write(PINS / "studies" / f"{name}.json", figures(jaxts.study_status(folder)))


if __name__ == "__main__":
    if "interface" in sys.argv:
        for part, content in interface().items():
            _write(PINS / f"{part}.json", content)
    if "calls" in sys.argv:
        _record_calls()
    if "studies" in sys.argv:
        _record_studies()
