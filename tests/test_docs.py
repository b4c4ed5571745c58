"""The examples in the README, the manual, the docstrings and examples/ run as written."""

import doctest
import importlib
import re
import runpy
import shlex
from pathlib import Path

import jax
import pytest

import jaxts
from jaxts_kernels.processes import arma
from montecarlo import assert_rate

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]
SLOW_PAGES = {
    "README",
    "calibration",
    "classical",
    "cointegration",
    "study-design",
    "fbst",
    "forecasts",
    "kernels",
    "periodic",
    "robust-unit-root",
    "seasonal",
    "seasonal-cointegration",
    "unit-root",
    "vec",
}
WITH_DOCTESTS = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts)
    for path in sorted(ROOT.glob("jaxts/**/*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]
DECIMAL = r"-?\d+\.\d+"


def name_of(page):
    return page.relative_to(ROOT).as_posix().removeprefix("docs/")


def is_slow(page):
    return page.stem in SLOW_PAGES or page.parent.name == "tutorials"


def is_printed(line, output):
    """Whether the output holds the line, but for spacing and for 2% or a last digit of a figure."""
    line = " ".join(line.split())
    pattern = f"({DECIMAL})".join(map(re.escape, re.split(DECIMAL, line)))
    shown = [
        pytest.approx(float(figure), rel=0.02, abs=10 ** -len(figure.split(".")[1]))
        for figure in re.findall(DECIMAL, line)
    ]
    matches = re.finditer(rf"(?<!\S){pattern}(?!\S)", " ".join(output.split()))
    return any(list(map(float, match.groups())) == shown for match in matches)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Statistic -5.66", True),
        ("Statistic 5.665", False),
        ("Statistic -5.465", False),
        ("Break 1899", True),
        ("Break 189", False),
        ("Breaks 1899", False),
    ],
)
def test_an_excerpt_may_differ_only_by_rounding(line, expected):
    assert is_printed(line, "Statistic   -5.665\nBreak       1899\n") == expected


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=name_of(page), marks=[pytest.mark.slow] * is_slow(page))
        for page in PAGES
    ],
)
def test_a_pages_examples(page, run, tmp_path, monkeypatch, capsys):
    """Blocks run in order. One marked `output` has lines that the block before it prints."""
    monkeypatch.chdir(tmp_path)
    Path("examples").symlink_to(ROOT / "examples")
    text, names, printed = page.read_text(encoding="utf-8"), {}, ""
    for language, code in re.findall(r"```(\w+)\n(.*?)```", text, re.S):
        if language == "output":
            lines = filter(None, code.splitlines())
            assert [line for line in lines if not is_printed(line, printed)] == [], printed
        elif language == "python":
            exec(code, names)
            printed = capsys.readouterr().out
        elif language == "toml":
            Path("study.toml").write_text(code)
        elif language == "sh":
            printed = ""
            for command, target in re.findall(r"^jaxts (.*?)(?: > (.*))?$", code, re.M):
                status, out, err = run(*shlex.split(command))
                assert (status, "Warning" in err) == (0, False), err
                if target:
                    Path(target).write_text(out)
                else:
                    printed += out
    if page.parent.name == "tutorials":
        assert {path.name for path in Path().glob("*.png")} == {*re.findall(r"\((\w+\.png)", text)}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_a_pages_links(page):
    """`make docs` checks the anchors too, but does not see the README and CONTRIBUTING.md."""
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", one).replace(" ", "-") for one in headings]


def test_the_first_page_links_to_every_other():
    linked = re.findall(r"\]\(([^)#]+\.md)\)", (ROOT / "docs" / "index.md").read_text("utf-8"))
    assert {ROOT / "docs" / path for path in [*linked, "index.md"]} == {*ROOT.glob("docs/**/*.md")}


@pytest.mark.slow
@pytest.mark.parametrize("module", WITH_DOCTESTS)
def test_docstring_examples(module):
    found = doctest.testmod(importlib.import_module(module))
    assert found.attempted
    assert not found.failed


@pytest.mark.filterwarnings("ignore::jaxts.ReliabilityWarning")
@pytest.mark.experiment
def test_the_study_with_breaks_runs():
    table = jaxts.study(ROOT / "examples" / "power_with_breaks.toml", replications=12).to_frame()
    power = table.query("intercept_shifts > 0 and root == 0.6").set_index("test")["rejection_rate"]
    assert power["bayes"] > power["adf"]


@pytest.mark.experiment
def test_the_first_break_design_is_recovered():
    recovery = runpy.run_path(str(ROOT / "examples" / "break_designs.py"))["recovery"]
    assert recovery(1, "default", 2).startswith("| 1 | default | 100% | 100%, 100%, 100%, 100% |")


@pytest.mark.experiment
@pytest.mark.filterwarnings("ignore::jaxts.ReliabilityWarning")
def test_chains_keep_breaks_that_only_help_together():
    """The exact log odds of four breaks near the true dates, against none, are 13."""
    trend, process = runpy.run_path(str(ROOT / "examples" / "break_designs.py"))["DESIGNS"][1]
    with jax.enable_x64(True):
        series = jax.device_get(arma(jax.random.key(11), 200, **process))
    found = jaxts.unit_root(series, trend=trend, max_breaks=5, prior="published")
    assert len(found.break_dates) == 4


@pytest.mark.experiment
def test_false_rejections_match_an_independent_enumeration():
    example = runpy.run_path(str(ROOT / "examples" / "false_rejections.py"))
    published, scaled, _ = (
        example["rates"](options, 400) for options in example["SETTINGS"].values()
    )
    # The reference rates come from 200 walks.
    assert_rate([*published, *scaled], [0.75, 0.43, 0.69, 0.39, 0.25, 0.96], 200, 400)


@pytest.mark.experiment
def test_the_general_fbst_example_rules_out_a_short_cycle():
    short, long = runpy.run_path(str(ROOT / "examples" / "cycle_length.py"))["main"]()
    assert short.e_value < 0.001 < 0.5 < long.e_value


def test_the_citation_names_this_version():
    assert f"\nversion: {jaxts.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")


def test_the_manual_lists_every_public_name():
    listed = set(re.findall(r"`(\w+)`", (ROOT / "docs" / "api.md").read_text(encoding="utf-8")))
    assert {*jaxts.__all__, *jaxts.classical.__all__} - listed == set()
