import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from installers import launch
from ui.manual.pages import Manual

ROOT = Path(__file__).parents[1]


def test_the_wheel_runs_the_demo_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path],
        cwd=ROOT,
        check=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "site")
    [entry_points] = (tmp_path / "site").glob("*.dist-info/entry_points.txt")
    assert "wallwise = main:main" in entry_points.read_text()
    code = "import main, engine, resources; print(engine.__file__, resources.__file__); main.main()"
    out = subprocess.check_output(
        [sys.executable, "-c", code, "demo", "--out", "results"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        text=True,
    )
    assert out.splitlines()[0].count(str(tmp_path / "site")) == 2
    assert (tmp_path / "results" / "schedule.csv").stat().st_size > 1000
    shipped = Manual(tmp_path / "site" / "docs")
    assert shipped.pages == Manual().pages and shipped.broken_links() == []


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can be without a display")
def test_without_a_display_the_launcher_writes_the_demo(monkeypatch):
    calls = []
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(launch, "prepare", lambda extra: None)
    monkeypatch.setattr(launch, "run", lambda arguments: calls.append(arguments[1:]) or 0)
    assert launch.main([]) == 0
    assert calls == [["demo", "--out", str(launch.ROOT / "wallwise-demo")]]


def test_libraries_that_may_not_be_installed_are_named_in_one_line(monkeypatch, capsys):
    monkeypatch.setattr(launch, "loads", lambda library: "xcb-cursor" not in library)
    monkeypatch.setattr(launch.shutil, "which", lambda name: None)
    launch.install_qt_libraries()
    [line] = capsys.readouterr().err.splitlines()
    assert line.endswith("apt-get install libxcb-cursor0")
