"""The package as users get it: installed away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def pip(*arguments):
    quiet = [
        "--quiet",
        "--no-deps",
        "--no-build-isolation",
        "--no-index",
        "--disable-pip-version-check",
    ]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *quiet], check=True)


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_demo_runs_from_an_installed_copy(source, tmp_path):
    if source == "wheel":
        pip("wheel", ROOT, "--wheel-dir", tmp_path)
        (requirement,) = tmp_path.glob("*.whl")
    elif (ROOT / ".git").exists():
        requirement = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    pip("install", requirement, "--target", site)
    assert all((site / package / "py.typed").exists() for package in ("jaxts", "jaxts_kernels"))
    assert list(site.glob("jaxts-*.dist-info/licenses/LICENSE"))

    def run(*command):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True
        ).stdout

    homes = run(
        sys.executable, "-c", "import jaxts, jaxts_kernels as k; print(jaxts.__file__, k.__file__)"
    )
    assert homes.count(str(site)) == 2
    out = run(site / "bin" / "jaxts", "demo")
    assert "new regime starts 1899" in out
    for name in ("nile.png", "power.png", "nile.html", "study/report.html"):
        assert f"jaxts-demo/{name}" in out
        assert (tmp_path / "jaxts-demo" / name).stat().st_size > 10_000
