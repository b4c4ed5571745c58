"""Studies with Student-t errors, each in a process of its own, since XLA fails by aborting."""

import json
import subprocess
import sys

import pytest

SCRIPT = """
import json, sys
import jaxts

process, test = json.loads(sys.argv[1])
print(jaxts.study(process=process, tests=[test], replications=20).to_frame()["failed"].sum())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("process", "test"),
    [
        pytest.param({"kind": "arma", "root": 0.9}, "root-estimate", id="series"),
        pytest.param(
            {"kind": "vec"}, {"name": "fbst-rank", "lags": 0, "cutoff": "asymptotic"}, id="system"
        ),
    ],
)
def test_a_study_with_student_t_errors_runs(process, test):
    study = json.dumps([{**process, "errors": "t", "length": 60}, test])
    done = subprocess.run([sys.executable, "-c", SCRIPT, study], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[:2000]
    assert done.stdout.split() == ["0"]
