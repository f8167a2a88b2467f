"""The steps of wallwise.spec. They run in the Windows Python."""

import hashlib
import io
import json
import py_compile
import re
import subprocess
import sys
from collections.abc import Iterable
from importlib.util import cache_from_source
from pathlib import Path
from typing import Any

from installers.windows import contents

Entry = tuple[str, str, str]
"""PyInstaller's: the name in the application, the file to take, and its kind."""

# Qt's wheel holds an older copy of Microsoft's runtime, on which PyTorch fails to load if Qt came
# first. So one copy ships, the newest, where every library finds it.
_RUNTIME = re.compile(r"(msvcp140(_\D+|_\d)?|vcruntime140(_1)?|vcomp140)\.dll")
_NEVER_LOADED = re.compile(
    r"""(.*/)?(ucrtbase|api-ms-win-.*)\.dll  # Part of Windows 10.
    | .*\.(lib|h|hpp|c|cc|cpp|pxd|pxi|pyx|pyi)
    | pyside6/(opengl32sw|qt6(network|pdf|qml.*|quick.*|virtualkeyboard))\.dll
    | pyside6/translations/.*
    | pyside6/plugins/(generic|networkinformation|platforminputcontexts|tls)/.*
    | pyside6/plugins/platforms/(qdirect2d|qminimal)\.dll
    | pyside6/plugins/imageformats/qpdf\.dll
    | pyarrow/(arrow_(python_)?flight|arrow_substrait)\.dll
    | pyarrow/(arrow_(azure|gcs|s3)\.dll|_(azurefs|gcsfs|hdfs|s3fs)\..*)  # Storage on a network.
    | pyarrow/(include|includes|src|tests)/.*
    | matplotlib/mpl-data/(sample_data|images)/.*""",
    re.VERBOSE,
)


def traced(work: Path) -> dict[str, Any]:
    out = work / f"traced-{_trace_key()}.json"
    if not out.exists():
        command = [sys.executable, "-m", "installers.windows.trace", str(out)]
        subprocess.run(command, cwd=contents.ROOT, check=True)
    return json.loads(out.read_text())


def _trace_key() -> str:
    """A trace stands until our imports change, or a file that speaks of PyTorch."""
    paths = [contents.HERE / "trace.py", *(contents.ROOT / path for path in contents.own_files())]
    sources = [path.read_bytes() for path in paths if path.suffix == ".py"]
    users = sorted(source for source in sources if b"torch" in source.lower())
    state = sorted(contents.imported_modules()), contents.LEFT_OUT, users
    return hashlib.sha256(repr(state).encode()).hexdigest()[:12]


def needed_modules() -> set[str]:
    names, apart = contents.imported_modules(), contents.UNANALYSED
    return {n for n in names if contents.is_module(n) and not contents.is_within(n, apart)}


def to_analyse(needed: set[str], work: Path) -> list[str]:
    """The last build's list while its analysis covers the need: PyInstaller then reuses that."""
    if (work / "analysed.json").exists():
        last = json.loads((work / "analysed.json").read_text())
        if needed <= set(last["found"]):
            return last["asked"]
    return sorted(needed)


def check_analysis(analysis: Any, asked: list[str], needed: set[str], work: Path) -> None:
    from PyInstaller.compat import PY3_BASE_MODULES

    found = {name for name, _, _ in analysis.pure}
    for name, _, kind in (*analysis.binaries, *analysis.datas):
        if kind == "EXTENSION" or name.endswith(".py"):
            found.add(".".join(Path(name.partition(".")[0]).parts).removesuffix(".__init__"))
    found |= {name for name in needed if contents.is_within(name, PY3_BASE_MODULES)}
    (work / "analysed.json").write_text(json.dumps({"asked": asked, "found": sorted(found)}))
    if missing := needed - found:
        sys.exit(f"The application would lack these modules: {', '.join(sorted(missing))}")


def overlooked(analysis: Any, trace: dict[str, Any], work: Path) -> list[Entry]:
    """What was loaded and no analysis can see: imports by compiled code, by name, or by PyTorch."""
    from PyInstaller.compat import PY3_BASE_MODULES

    taken = {Path(file) for _, file, _ in (*analysis.pure, *analysis.binaries, *analysis.datas)}
    folders = [Path(trace["site"]), *(Path(sys.base_prefix, name) for name in ("Lib", "DLLs"))]
    entries = []
    for name, file in trace["modules"].items():
        folder = next(filter(Path(file).is_relative_to, folders), None)
        if folder and Path(file) not in taken and not contents.is_within(name, PY3_BASE_MODULES):
            entries += as_files(folder, [Path(file).relative_to(folder)], work)
    return entries


def data_beside(modules: Iterable[Entry], site: Path) -> list[Entry]:
    """The hooks miss some. Without its table, SciPy's Sobol sequence is all zeros, and no error."""
    folders = {Path(file).parent for _, file, _ in modules if Path(file).is_relative_to(site)}
    return [
        (str(path.relative_to(site)), str(path), "DATA")
        for folder in sorted(folders - {site})
        for path in sorted(folder.iterdir())
        if path.suffix not in (".py", ".pyd", ".dll", ".exe", ".typed") and path.is_file()
    ]


def pruned(entries: Iterable[Entry]) -> list[Entry]:
    kept = [
        entry
        for entry in entries
        if not _NEVER_LOADED.fullmatch(Path(entry[0].lower()).as_posix())
        and not _RUNTIME.fullmatch(Path(entry[0].lower()).name)
    ]
    runtime = [path for path in Path(sys.base_prefix).iterdir() if _RUNTIME.fullmatch(path.name)]
    return kept + [(path.name, str(path), "DATA") for path in runtime]


def as_files(folder: Path, names: Iterable[str | Path], work: Path) -> list[Entry]:
    """With bytecode that is never checked or written: the user's copy may be read-only."""
    entries = []
    for name in map(str, names):
        entries.append((name, str(folder / name), "DATA"))
        if name.endswith(".py"):
            key = hashlib.sha256(name.encode() + (folder / name).read_bytes()).hexdigest()
            code, mode = work / "bytecode" / key, py_compile.PycInvalidationMode.UNCHECKED_HASH
            if not code.exists():
                py_compile.compile(str(folder / name), str(code), name, True, 0, mode)
            entries.append((cache_from_source(name), str(code), "DATA"))
    return entries


def icon(work: Path) -> str:
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(256, 256, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(str(contents.ROOT / "resources/icon.svg")).render(painter)
    made, path = io.BytesIO(), work / "wallwise.ico"
    Image.frombytes("RGBA", (256, 256), bytes(image.constBits())).save(made, "ICO")
    if not path.exists() or path.read_bytes() != made.getvalue():
        path.write_bytes(made.getvalue())
    return str(path)


def version_details(program: str) -> Any:
    from PyInstaller.utils.win32 import versioninfo as info

    version = contents.version()
    numbers = contents.version_numbers(version)
    texts = {
        "ProductName": "wallwise",
        "FileDescription": program,
        "InternalName": program,
        "OriginalFilename": f"{program}.exe",
        "ProductVersion": version,
        "FileVersion": version,
    }
    table = info.StringTable("040904B0", [info.StringStruct(*each) for each in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x409, 1200])])
    return info.VSVersionInfo(
        info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language]
    )
