"""A floor for the kernels' docstrings: whole sentences that say what is returned, and from what."""

import ast
import importlib
import inspect
import pkgutil
import re
from pathlib import Path

import jaxts_kernels

# Every draw, move and density takes these, and docs/kernels.md explains them once.
CONVENTIONAL = {"self", "cls", "key", "state", "data", "prior"}
# A function's docstring that opens with one of these is a label, not a sentence.
LABEL = re.compile(r"`|(The|An?|Of|As|For|From|With|Without|Whether|What|Where|Which|Each|One|By) ")


def public_objects():
    """Yield each public function and class, and each public method and property of those."""
    for found in pkgutil.walk_packages(jaxts_kernels.__path__, "jaxts_kernels."):
        if "._" in found.name:
            continue
        module = importlib.import_module(found.name)
        for name in getattr(module, "__all__", ()):
            item = getattr(module, name)
            if inspect.isfunction(item) or inspect.isclass(item):
                yield f"{found.name}.{name}", item
            for member, value in vars(item).items() if inspect.isclass(item) else ():
                function = getattr(value, "fget", None) or getattr(value, "__func__", value)
                if inspect.isfunction(function) and not member.startswith("_"):
                    yield f"{found.name}.{name}.{member}", function


PUBLIC = dict(public_objects())
FUNCTIONS = {name: item for name, item in PUBLIC.items() if inspect.isfunction(item)}


def docstring(item):
    return inspect.cleandoc(item.__doc__ or "")


def is_one_line_of_sentences(summary):
    return "\n" not in summary and summary.endswith(".")


def words_in_code(text):
    """Return the words of the code spans and the indented formulas in ``text``."""
    code = re.findall(r"``.+?``", text, re.DOTALL) + re.findall(r"^    .+", text, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(code)))


def test_the_search_finds_functions_methods_and_properties():
    assert {
        "jaxts_kernels.classical.adf",
        "jaxts_kernels.distributions.Categorical.sample",
        "jaxts_kernels.distributions.Categorical.from_log_weights",
        "jaxts_kernels.models.unit_root.ModelSpace.rows",
    } <= FUNCTIONS.keys()


def test_every_public_name_has_a_summary_of_its_own():
    # A named tuple or a data class without a docstring gets its signature, which has no full stop.
    summaries = {name: docstring(item).split("\n\n")[0] for name, item in PUBLIC.items()}
    assert [name for name, text in summaries.items() if not is_one_line_of_sentences(text)] == []


def test_every_public_function_first_says_what_it_returns():
    assert [name for name, f in FUNCTIONS.items() if not docstring(f).startswith("Return ")] == []


def test_every_public_function_names_its_arguments():
    missing = {
        name: set(inspect.signature(f).parameters) - CONVENTIONAL - words_in_code(docstring(f))
        for name, f in FUNCTIONS.items()
    }
    assert {name: arguments for name, arguments in missing.items() if arguments} == {}


def test_every_module_is_described_and_no_function_by_a_label():
    faults = []
    for path in Path(jaxts_kernels.__file__).parent.rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        if not ast.get_docstring(tree):
            faults.append(str(path))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and LABEL.match(ast.get_docstring(node) or ""):
                faults.append(f"{path}:{node.lineno}")
    assert faults == []
