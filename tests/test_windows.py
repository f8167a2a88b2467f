"""What the Windows build would ship. The build itself is no part of these tests."""

import subprocess
import sys
import tomllib
from importlib import metadata
from pathlib import Path

import scipy
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from installers.windows import build, contents, freezing, licences
from installers.windows.verify import differences

WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "extra": ""}
SOURCES = [path for path in contents.own_files() if path.suffix == ".py"]


def test_every_module_resource_and_page_ships():
    shipped = set(contents.own_files())
    apart = ("tests", "installers", "build", "dist", "wallwise-demo")
    folders = [p for p in contents.ROOT.glob("[a-z]*/") if p.is_dir() and p.name not in apart]
    wanted = {
        path.relative_to(contents.ROOT)
        for folder in folders
        if (folder / "__init__.py").exists() or folder.name == "docs"
        for path in folder.rglob("*.*")
        if path.suffix != ".pyc"
    }
    assert wanted <= shipped
    assert {*map(Path, ("main.py", "resources/lstm.npy", "docs/install.md"))} <= shipped


def test_every_import_is_found_and_pinned_and_none_is_left_out():
    imported = contents.imported_modules()
    assert {"torch.nn.utils", "typst", "scipy.ndimage", "PySide6.QtOpenGL", "PIL.Image"} <= imported
    assert not [name for name in imported if contents.is_within(name, contents.LEFT_OUT)]
    owners = metadata.packages_distributions()
    for package in {name.partition(".")[0] for name in imported} - sys.stdlib_module_names:
        assert {*map(canonicalize_name, owners[package])} & set(contents.pins()), package


def test_no_library_is_imported_by_a_name_that_the_build_cannot_read():
    for path in SOURCES:
        for line in (contents.ROOT / path).read_text(encoding="utf-8").splitlines():
            argument = line.partition("import_module(")[2]
            assert not argument or argument.startswith(('"', 'f"engine.', 'f"ui.')), (path, line)


def test_the_pins_meet_every_requirement_on_windows():
    pins = contents.pins()
    project = tomllib.loads((contents.ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    waiting, seen = [*map(Requirement, project["project"]["dependencies"])], set()
    for requirement in waiting:
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier
    while waiting:
        name = canonicalize_name(waiting.pop().name)
        assert name in pins
        if name not in seen and name != "tzdata":  # Only Windows is sure to have that one.
            seen.add(name)
            further = map(Requirement, metadata.requires(name) or ())
            waiting += [r for r in further if not r.marker or r.marker.evaluate(WINDOWS)]


def test_the_cases_that_are_traced_cover_every_module_that_uses_pytorch():
    """For a new one, add a case to engine/selftest/_pytorch.py, and then its name here."""
    users = {
        path.as_posix()
        for path in SOURCES
        if "torch" in contents.imports_of((contents.ROOT / path).read_text(encoding="utf-8"))
    }
    assert users == {"engine/growth/lstm_training.py", "engine/reliability/_neural.py"}


def test_one_copy_of_microsofts_runtime_ships_and_nothing_that_is_needed_goes(
    tmp_path, monkeypatch
):
    (tmp_path / "msvcp140.dll").touch()
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    kept = [
        "PySide6/Qt6OpenGL.dll",
        "PySide6/plugins/platforms/qwindows.dll",
        "PySide6/plugins/imageformats/qsvg.dll",
        "numpy.libs/msvcp140-a4c2229bdc2a2a630acdc095b4d86008.dll",
        "matplotlib/mpl-data/fonts/ttf/DejaVuSans.ttf",
    ]
    gone = ["PySide6/MSVCP140.dll", "PySide6/Qt6Network.dll", "pyarrow/arrow.lib", "ucrtbase.dll"]
    entries = freezing.pruned((name, name, "BINARY") for name in kept + gone)
    assert [name for name, _, _ in entries] == [*kept, "msvcp140.dll"]


def test_the_uninstaller_names_each_file_and_then_its_folder(tmp_path):
    (tmp_path / "a").mkdir()
    for name in ("a/$b.dll", "wallwise.exe"):
        (tmp_path / name).touch()
    assert build.removal_script(tmp_path).splitlines() == [
        r'Delete "$INSTDIR\wallwise.exe"',
        r'Delete "$INSTDIR\a\$$b.dll"',
        r'RMDir "$INSTDIR\a"',
    ]


def test_a_licence_is_taken_from_the_packages_own_files(tmp_path):
    name, _, terms = licences.of_package("click", tmp_path)
    assert (name, terms) == ("click", "BSD-3-Clause")
    assert "Redistribution and use" in (tmp_path / "click/LICENSE.txt").read_text()


def test_a_trial_without_a_listing_is_refused_before_the_build(tmp_path):
    command = ["-m", "installers.windows", "--verify", "--listing", "none.xlsx", "--work", tmp_path]
    done = subprocess.run([sys.executable, *command], cwd=contents.ROOT, capture_output=True)
    assert done.returncode == 2 and not any(tmp_path.iterdir())


def test_the_trial_sees_a_number_that_differs_and_a_table_that_is_missing(tmp_path):
    for folder, burst in (("linux", 10.0), ("close", 10.000001), ("wrong", 10.01)):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "defects.csv").write_text(f"row,burst_mpa\n2,{burst}\n")
    assert differences(tmp_path / "linux", tmp_path / "close") == []
    assert "burst_mpa" in differences(tmp_path / "linux", tmp_path / "wrong")[0]
    assert differences(tmp_path / "linux", tmp_path) and differences(tmp_path, tmp_path)


def test_the_data_beside_a_librarys_modules_ships():
    site = Path(scipy.__file__).parents[1]
    module = ("scipy.stats", str(site / "scipy/stats/__init__.py"), "PYMODULE")
    names = [Path(name).name for name, _, _ in freezing.data_beside([module], site)]
    assert "_sobol_direction_numbers.npz" in names and "__init__.py" not in names
