"""The whole self-test, and the window, where a network socket would end the process."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from engine.selftest.cases import CASES
from tests import offline
from tests.pdf_text import text_of

pytestmark = pytest.mark.skipif(not offline.IS_POSSIBLE, reason="it needs Linux's seccomp")
_WINDOW = """
import os, time
from ui.app import start
application, window = start()
window.commands["demo"].trigger()
while not (window.document.is_current and window.jobs.is_idle):
    application.processEvents()
    time.sleep(0.01)
window.commands["manual"].trigger()
application.processEvents()
print(window.document.project.run.name, flush=True)
os._exit(0)
"""


def run_offline(code, tmp_path):
    own = {f"XDG_{kind}_HOME": str(tmp_path / kind) for kind in ("CONFIG", "STATE", "DATA")}
    return subprocess.run(
        [sys.executable, "-m", "tests.offline", code],
        cwd=Path(__file__).parents[1],
        env=os.environ | own | {"QT_QPA_PLATFORM": "offscreen"},
        capture_output=True,
        text=True,
        timeout=900,
    )


@pytest.mark.parametrize("family", ["AF_INET", "AF_INET6"])
def test_the_guard_ends_a_process_that_makes_a_socket(tmp_path, family):
    done = run_offline(f"import socket; socket.socket(socket.{family})", tmp_path)
    assert done.returncode == -signal.SIGSYS


def test_every_case_of_the_self_test_passes_offline_and_is_in_the_record(tmp_path):
    arguments = ["selftest", "--json", "--out", str(tmp_path / "records")]
    done = run_offline(f"from ui.cli import run_command; exit(run_command({arguments}))", tmp_path)
    found = json.loads(done.stdout)
    assert [case for case in found["cases"] if not case["passed"]] == []
    assert done.returncode == 0 and found["passed"] and found["complete"]
    text = text_of(Path(found["record"]))
    assert f"of the {len(CASES)} cases are within" in text and found["when"][:10] in text
    assert all(case.title in text for case in CASES)
    assert "Example 3: safe pressure [psi] 1037 1036.46 ± 1 passed" in text


def test_the_window_opens_the_demo_offline(tmp_path):
    done = run_offline(_WINDOW, tmp_path)
    assert done.returncode == 0 and "synthetic-demo" in done.stdout, done.stderr
