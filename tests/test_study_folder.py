import json
import shutil
from pathlib import Path

import jax.numpy as jnp
import pandas as pd
import pytest

import jaxts
from jaxts._study import api, store

STUDY = {
    "replications": 3000,
    "grid": {"length": 50, "root": [0.8, 0.9, 1.0]},
    "null": {"root": 1.0},
    "tests": [{"name": "adf", "lags": 1}, {"name": "unit-root", "lags": 1, "max_breaks": 0}],
}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return jaxts.study(STUDY, out=tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "copy"))


def assert_same_results(folder, finished):
    assert (folder / "results.csv").read_bytes() == (finished / "results.csv").read_bytes()


@pytest.mark.parametrize("options", [{"chunk": 77}, {"devices": 1}, {"chunk": 10**9}])
def test_results_do_not_depend_on_how_the_work_is_cut(finished, tmp_path, options):
    assert_same_results(jaxts.study(STUDY, out=tmp_path, **options).folder, finished)


def test_an_interrupted_study_resumes(finished, tmp_path, monkeypatch):
    save, saved = store.save_counts, []

    def save_then_stop(folder, counts):
        save(folder, counts)
        saved.append(int(counts.done[0]))
        if len(saved) == 2:
            raise KeyboardInterrupt

    monkeypatch.setattr(api, "_SAVE_SECONDS", 0)
    monkeypatch.setattr(store, "save_counts", save_then_stop)
    with pytest.raises(KeyboardInterrupt):
        jaxts.study(STUDY, out=tmp_path, chunk=700)
    for _ in range(2):
        jaxts.study(STUDY, out=tmp_path, chunk=1000)
    assert saved == [700, 1400, 2400, 3000]
    assert_same_results(tmp_path, finished)


def test_more_replications_extend_a_study(finished, tmp_path):
    jaxts.study(STUDY, out=tmp_path, replications=1234)
    assert_same_results(jaxts.study(STUDY, out=tmp_path).folder, finished)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"seed": 1}, "seed"),
        ({"level": 0.1}, "level"),
        ({"process": {"ma": 0.1}}, "process"),
        ({"grid": {"length": 50, "root": [0.8, 0.95, 1.0]}}, "grid"),
        ({"null": {"root": 0.9}}, "null"),
        ({"tests": [{"name": "adf", "lags": 2}, STUDY["tests"][1]]}, "tests"),
        (
            {
                "tests": [
                    STUDY["tests"][0],
                    {**STUDY["tests"][1], "prior": jaxts.UnitRootPrior(p_unit_root=0.9)},
                ]
            },
            "tests",
        ),
        ({"replications": 100}, "more than the 100"),
    ],
)
def test_a_different_study_never_touches_the_folder(folder, change, words):
    before = contents(folder)
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(STUDY, out=folder, **change)
    assert contents(folder) == before


def test_a_changed_function_is_a_different_study(tmp_path):
    def study(weight):
        test = jaxts.CustomTest(lambda y: weight * y[-1], label="own", cutoff=0)
        return jaxts.study(grid={"length": 10}, tests=[test], out=tmp_path).to_frame()

    pd.testing.assert_frame_equal(study(1.0), study(1.0))
    with pytest.raises(jaxts.InputError, match="different study"):
        study(2.0)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("study.json", None, "not from this study"),
        ("study.json", "[", "cannot be read"),
        ("study.json", json.dumps({"format_version": 99}), "newer jaxts"),
        ("counts.npz", "PK", "damaged"),
    ],
)
def test_a_strange_folder_is_left_alone(folder, name, content, words):
    (folder / name).unlink()
    if content is not None:
        (folder / name).write_text(content)
    before = contents(folder)
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(STUDY, out=folder)
    assert contents(folder) == before


def test_a_folder_of_format_1_opens_and_extends(tmp_path):
    folder = Path(
        shutil.copytree(Path(__file__).parent / "stored" / "study_format_1", tmp_path / "old")
    )
    stored = pd.read_csv(folder / "results.csv")
    reopened = jaxts.study(folder / "study.toml", out=folder).to_frame()
    pd.testing.assert_frame_equal(reopened[stored.columns], stored)
    extended, fresh = (
        jaxts.study(folder / "study.toml", out=out, replications=500).to_frame()
        for out in (folder, None)
    )
    pd.testing.assert_frame_equal(extended, fresh)


def test_labels_stay_text(tmp_path):
    labels = ["<script>alert(1)</script>", "=1+1", r"$\nope$", "_x", "\x1b[31m"]
    tests = [jaxts.CustomTest(jnp.mean, label=label, cutoff=0) for label in labels]
    found = jaxts.study(grid={"length": 10}, tests=tests, title="<b>t</b>", out=tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert "<script>" not in page
    assert "<b>" not in page
    assert "&lt;script&gt;" in page
    assert pd.read_csv(tmp_path / "results.csv")["test"].tolist() == [
        labels[0],
        "'=1+1",
        *labels[2:],
    ]
    assert len(found.plot().legends[0].get_texts()) == len(labels)
    assert "\x1b" not in found.summary()
