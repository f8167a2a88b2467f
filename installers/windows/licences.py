"""The licences of others' work in the application, from the packages' own metadata."""

import json
import re
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path

from installers.windows import contents

_LICENCE = re.compile(r"licen[cs]e|copying|notice|authors", re.IGNORECASE)
_QT = ("pyside6-essentials", "shiboken6")
_NOT_SHIPPED = ("altgraph", "pefile", "pywin32-ctypes", *contents.LEFT_OUT)
_NOT_OF_PYTHON = ("ca-certificates", "packaging", "pip", "setuptools", "tk", "ucrt", "vc", "wheel")
_TEXTS = contents.HERE / "texts"


def write(application: Path) -> None:
    """Into its folder `licences`, with a list. A package without a text stops the build."""
    folder = application / "licences"
    rows = [row for name in contents.pins() if (row := of_package(name, folder))]
    rows += [*_of_python(folder), _of_qt(folder), _of_fonts(folder)]
    lines = ["wallwise holds this work of others. Each folder here has the terms of one.", ""]
    lines += [f"{name:20} {version:14} {terms}" for name, version, terms in sorted(rows)]
    (folder / "README.txt").write_text("\n".join(lines) + "\n", encoding="utf-8")


def of_package(name: str, folder: Path) -> tuple[str, str, str] | None:
    if name in (*_QT, *_NOT_SHIPPED):
        return None
    package = metadata.distribution(name)
    own = [file for file in package.files or () if file.parts[0].endswith(".dist-info")]
    texts = [
        f"===== {'/'.join(file.parts[1:])}\n\n{file.read_binary().decode(errors='replace')}"
        for file in own
        if _LICENCE.search("/".join(file.parts[1:]))
    ]
    if not texts:
        sys.exit(f"{name} comes with no licence text.")
    (folder / name).mkdir(parents=True)
    (folder / name / "LICENSE.txt").write_bytes("\n\n".join(texts).encode())
    for file in own:
        if "sboms" in file.parts:  # The libraries that are compiled into it, and their licences.
            (folder / name / file.name).write_bytes(file.read_binary())
    about = package.metadata
    stated = [*(about.get_all("License-Expression") or ()), *(about.get_all("License") or ())]
    stated += [c.split(" :: ")[-1] for c in about.get_all("Classifier") or () if "License ::" in c]
    return name, package.version, next((s for s in stated if "\n" not in s), "See its text")


def _of_python(folder: Path) -> Iterator[tuple[str, str, str]]:
    """Python, and the libraries that it brings. The build keeps their texts beside it."""
    for texts in sorted(Path(sys.base_prefix, "licences").iterdir()):
        [record] = Path(sys.base_prefix, "conda-meta").glob(f"{texts.name}-[0-9]*.json")
        about = json.loads(record.read_text(encoding="utf-8"))
        shutil.copytree(texts, folder / texts.name, dirs_exist_ok=True)
        yield texts.name, about["version"], about["license"]


def keep_those_of_python(python: Path) -> None:
    """From the package manager's cache, which the frozen build cannot see."""
    for record in python.glob("conda-meta/*.json"):
        about = json.loads(record.read_text(encoding="utf-8"))
        texts = Path(about["extracted_package_dir"], "info/licenses")
        if about["name"] not in _NOT_OF_PYTHON and texts.is_dir():
            shutil.copytree(texts, python / "licences" / about["name"])


def _of_qt(folder: Path) -> tuple[str, str, str]:
    version = contents.pins()[_QT[0]]
    shutil.copytree(_TEXTS, folder / "qt")
    notice = (_TEXTS / "Qt.txt").read_text(encoding="utf-8")
    notice = notice.format(version=version, python=sysconfig.get_python_version())
    (folder / "qt/Qt.txt").write_text(notice, encoding="utf-8")
    return "qt", version, "LGPL-3.0-only. Qt.txt says how to replace these libraries."


def _of_fonts(folder: Path) -> tuple[str, str, str]:
    (folder / "fonts").mkdir()
    shutil.copy(contents.ROOT / "resources/report/fonts/LICENSE.txt", folder / "fonts")
    theirs = Path(sysconfig.get_path("purelib"), "matplotlib/mpl-data/fonts/ttf")
    for text in theirs.glob("LICENSE*"):
        shutil.copy(text, folder / "fonts" / f"{text.name}.txt")
    return "fonts", "", "Open Sans and Droid Sans Fallback: Apache-2.0. DejaVu and STIX: their own."
