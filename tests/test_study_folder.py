import json
import shutil
from pathlib import Path

import jax.numpy as jnp
import pandas as pd
import pytest

import jaxts
from jaxts._study import local

STUDY = {
    "replications": 3000,
    "grid": {"length": 50, "root": [0.8, 0.9, 1.0]},
    "null": {"root": 1.0},
    "tests": [{"name": "adf", "lags": 1}, {"name": "unit-root", "lags": 1, "max_breaks": 0}],
}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("[!.]*") if path.is_file()}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    return jaxts.study(STUDY, out=tmp_path_factory.mktemp("finished")).folder


@pytest.fixture
def folder(finished, tmp_path):
    return Path(shutil.copytree(finished, tmp_path / "copy"))


def assert_same_results(folder, finished):
    for name in ("results.csv", "differences.csv"):
        assert (folder / name).read_bytes() == (finished / name).read_bytes()


@pytest.mark.parametrize("options", [{"chunk": 77}, {"devices": 1}, {"chunk": 10**9}])
def test_results_do_not_depend_on_how_the_work_is_cut(finished, tmp_path, options):
    assert_same_results(jaxts.study(STUDY, out=tmp_path, **options).folder, finished)


def test_an_interrupted_study_keeps_its_work_and_does_none_twice(
    finished, tmp_path, monkeypatch, run
):
    chunks, done = local.Local.run, []

    def watched(*arguments):
        for counts in chunks(*arguments):
            if len(done) == 2:
                done.append(0)
                raise KeyboardInterrupt
            done.append(counts.done)
            yield counts

    monkeypatch.setattr(local.Local, "run", watched)
    with pytest.raises(KeyboardInterrupt):
        jaxts.study(STUDY, out=tmp_path, chunk=700)
    status, out, _ = run("status", tmp_path)
    assert (status, "1,400 of 3,000" in out, "stopped at 46.7%" in out) == (0, True, True)
    so_far = jaxts.study(STUDY, replications=1400).to_frame()
    pd.testing.assert_frame_equal(jaxts.study_status(tmp_path).to_frame(), so_far)
    del done[3:]
    for _ in range(2):
        jaxts.study(STUDY, out=tmp_path, chunk=1000)
    assert done == [700, 700, 0, 1000, 600]
    assert_same_results(tmp_path, finished)
    assert "finished" in run("status", tmp_path)[1]
    assert run("status", tmp_path, "--csv")[1] == (tmp_path / "results.csv").read_text()


@pytest.mark.parametrize(
    "damage", [lambda x: x[: len(x) // 2], lambda x: x[:99] + b"?" + x[100:], lambda x: b""]
)
def test_a_damaged_chunk_is_kept_and_its_work_done_again(finished, tmp_path, damage):
    for replications in (1000, 2000, 3000):
        jaxts.study(STUDY, out=tmp_path, replications=replications)
    middle = sorted(tmp_path.glob("chunks/*-0000001000-*"))[0]
    middle.write_bytes(content := damage(middle.read_bytes()))
    assert "damaged" in jaxts.study(STUDY, out=tmp_path).notes[0]
    assert_same_results(tmp_path, finished)
    assert middle.with_suffix(".damaged").read_bytes() == content


def test_copied_and_foreign_chunks_are_not_counted(finished, folder, tmp_path):
    for seed in (0, 1):
        other = jaxts.study(STUDY, out=tmp_path / str(seed), replications=500, seed=seed).folder
        shutil.copytree(other / "chunks", folder / "chunks", dirs_exist_ok=True)
    assert_same_results(jaxts.study(STUDY, out=folder).folder, finished)


def test_a_target_ends_the_study_at_the_same_place_however_it_is_cut(tmp_path):
    table = jaxts.study(STUDY, target_std_error=0.01).to_frame()
    assert 0.009 < table["std_error"].max() <= 0.01
    assert table["replications"].max() < 3000
    early = jaxts.study(STUDY, out=tmp_path, replications=777, target_std_error=0.01)
    assert "above the target" in early.notes[-1]
    for chunk in (77, None):
        again = jaxts.study(STUDY, out=tmp_path, target_std_error=0.01, chunk=chunk)
        pd.testing.assert_frame_equal(again.to_frame(), table)
    assert "finished" in jaxts.study_status(tmp_path).summary()


def test_a_dry_run_counts_what_is_missing_and_writes_nothing(folder):
    before = contents(folder)
    found = jaxts.study(STUDY, out=folder, replications=5000, dry_run=True)
    assert (found.cost.cells, found.cost.series, contents(folder)) == (3, 6000, before)
    assert min(found.cost.seconds, found.cost.memory_mb) > 0
    assert "6,000 series in 3 cells" in found.summary()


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
    (folder / name).unlink(missing_ok=True)
    if content is not None:
        (folder / name).write_text(content)
    before = contents(folder)
    with pytest.raises(jaxts.InputError, match=words):
        jaxts.study(STUDY, out=folder)
    assert contents(folder) == before


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_folder_opens_and_extends(tmp_path, version):
    folder = Path(
        shutil.copytree(
            Path(__file__).parent / "stored" / f"study_format_{version}", tmp_path / "old"
        )
    )
    stored = pd.read_csv(folder / "results.csv")
    reopened = jaxts.study(folder / "study.toml", out=folder).to_frame()
    for table in (reopened, jaxts.study_status(folder).to_frame()):
        pd.testing.assert_frame_equal(table[stored.columns], stored)
    extended, fresh = (
        jaxts.study(folder / "study.toml", out=out, replications=500) for out in (folder, None)
    )
    pd.testing.assert_frame_equal(extended.to_frame(), fresh.to_frame())
    assert set(extended.differences["replications"]) == {200 if version == 1 else 500}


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
