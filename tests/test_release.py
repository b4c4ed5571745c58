"""Release 87a4f0d's names, numbers and stored studies still hold."""

import json
import re
import shutil

import jax
import pytest

import jaxts
import release

QUICK = "adf", "kpss", "custom"
FORMER_FORECAST = "trend", "prior", "method"


def pinned(path):
    return json.loads((release.PINS / f"{path}.json").read_text(encoding="utf-8"))


def cases(names):
    """The figures were recorded on two devices, so these show that eight give the same."""
    return [x if x in QUICK else pytest.param(x, marks=pytest.mark.eight) for x in names]


def assert_holds(found, expected, where):
    """The same random numbers give the same figures up to rounding. New keys are allowed."""
    if isinstance(expected, dict):
        assert expected.keys() <= found.keys(), where
        for key, value in expected.items():
            assert_holds(found[key], value, f"{where}.{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for i, value in enumerate(expected):
            assert_holds(found[i], value, f"{where}[{i}]")
    elif where.endswith(".words"):  # A summary may say more, but it still says all that it did.
        words = iter(re.findall(r"\w+|#", found))
        assert [word for word in re.findall(r"\w+|#", expected) if word not in words] == [], where
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-5, abs=1e-7), where
    else:
        assert found == expected, where


@pytest.fixture(scope="module")
def interface():
    return release.interface()


def test_every_name_and_argument_is_still_there(interface):
    names = pinned("names")
    assert names.keys() - interface["names"].keys() == set()
    for name, old in names.items():
        new = interface["names"][name]
        if name.endswith(".Purpose"):
            continue  # The arguments of an enumeration are Python's own, and vary with it.
        if (
            name == "jaxts.forecast"
        ):  # These are None now, so that giving one selects the old model.
            old = [[*one[:2], "None"] if one[0] in FORMER_FORECAST else one for one in old]
        assert [one for one in old if one not in new] == [], name
        positional = [one for one in old if one[1].startswith("POSITIONAL")]
        assert new[: len(positional)] == positional, name
        # A result may gain fields, since users read results and do not build them.
        if not name.rpartition(".")[2][0].isupper():
            required = [one for one in new if one[2] is None and not one[1].startswith("VAR")]
            assert [one for one in required if one not in old] == [], name


def test_every_command_and_flag_is_still_there(interface):
    assert_holds(interface["flags"], pinned("flags"), "flags")


@pytest.mark.parametrize("name", cases(release.CALLS))
def test_a_seeded_call_gives_the_released_figures(name):
    assert_holds(release.figures(release.call(name)), pinned(f"calls/{name}"), name)


@pytest.mark.parametrize("name", cases(release.STUDIES))
def test_a_stored_study_resumes_and_ends_at_the_released_figures(name, tmp_path):
    folder = shutil.copytree(release.FOLDERS / name, tmp_path / name)
    versions = json.loads((folder / "study.json").read_text(encoding="utf-8"))["versions"]
    if name == "custom" and versions["jax"] != jax.__version__:
        pytest.skip("a user's function is known by its traced program, which depends on JAX")
    assert set(jaxts.study_status(folder).to_frame()["replications"]) == {
        release.STUDIES[name][2] // 2
    }
    release.study(name, folder)
    found = release.figures(jaxts.study_status(folder))
    expected = pinned(f"studies/{name}")
    if name == "own_kernels":
        assert "could not be checked" in found["content"]["notes"].pop()
        del expected["words"]
    assert_holds(found, expected, name)
