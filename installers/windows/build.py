"""From the source to the installer and the portable zip. The work folder is reused."""

import filecmp
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from installers.windows import contents, licences, wine

PYTHON = "3.11.16"
IS_WINDOWS = sys.platform == "win32"
_SIGNING = "WALLWISE_SIGN"
"""A command that signs the file whose name follows it."""


def build_folder(work: Path) -> Path:
    return work / ("build" if IS_WINDOWS else "root/build")


def prepare(work: Path) -> None:
    """Wine, the Windows Python and the pinned libraries. Only this needs the network."""
    for tool in ("micromamba", "makensis"):
        if not shutil.which(tool):
            sys.exit(f"The build needs {tool} on the PATH. See docs/install.md.")
    if not IS_WINDOWS:
        wine.prepare(work / "root")
    python, stamp = build_folder(work) / "python", build_folder(work) / "python/prepared"
    state = repr((PYTHON, contents.pins()))
    if stamp.exists() and stamp.read_text() == state:
        return
    for stale in (python, python.with_name("pyinstaller")):
        shutil.rmtree(stale, ignore_errors=True)
    create = ["micromamba", "create", "-y", "-q", "-r", str(work / "mamba"), "-p", str(python)]
    channel = ["--platform", "win-64", "--override-channels", "-c", "conda-forge"]
    subprocess.run([*create, *channel, f"python={PYTHON}"], check=True)
    site = python / "Lib/site-packages"
    # Made on Linux, it has a "lib" beside its "Lib", and they are one name to Windows.
    for unwanted in (site,) if IS_WINDOWS else (site, python / "lib", python / "bin"):
        shutil.rmtree(unwanted, ignore_errors=True)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-compile"]
    wheels = ["--platform", "win_amd64", "--python-version", PYTHON, "--only-binary", ":all:"]
    subprocess.run(
        [*pip, *wheels, "-t", site, "-r", contents.HERE / "requirements.txt"], check=True
    )
    licences.keep_those_of_python(python)
    stamp.write_text(state)


def freeze(work: Path) -> Path:
    """The application's folder."""
    folder = build_folder(work)
    _copy_source(folder / "source")
    spec = "source/installers/windows/wallwise.spec"
    arguments = ["-m", "PyInstaller", "--noconfirm", "--workpath", "pyinstaller", spec]
    shutil.rmtree(folder / "dist", ignore_errors=True)
    if IS_WINDOWS:
        # Any other folder on the PATH could lend PyInstaller a library of its own.
        system = Path(os.environ["SYSTEMROOT"], "System32")
        path = os.pathsep.join(map(str, (folder / "python", folder / "python/Library/bin", system)))
        command = [str(folder / "python/python.exe"), *arguments]
        subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=True)
    else:
        with wine.wine_in(work / "root", "build") as windows:
            log = windows.run("wine", "python/python.exe", *arguments, minutes=60)
        (folder / "pyinstaller.log").write_text(log, encoding="utf-8")
    return folder / "dist/wallwise"


def _copy_source(to: Path) -> None:
    """A file that is unchanged keeps its date, by which PyInstaller knows what still stands."""
    names = contents.files_in([*contents.own_parts(), "installers", "pyproject.toml"])
    for stale in {path for path in to.rglob("*") if path.is_file()} - {to / n for n in names}:
        stale.unlink()
    for name in names:
        if not ((to / name).exists() and filecmp.cmp(contents.ROOT / name, to / name, False)):
            (to / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(contents.ROOT / name, to / name)


def pack(work: Path, application: Path, out: Path, quick: bool) -> list[Path]:
    """The installer, and the portable zip."""
    out.mkdir(parents=True, exist_ok=True)
    installer, portable = installer_in(out), portable_in(out)
    for program in contents.PROGRAMS:
        _sign(application / f"{program}.exe")
    with ThreadPoolExecutor(1) as pool:
        zipped = pool.submit(_zip, application, portable, quick)
        make_installer(work, application, contents.version(), installer, quick)
        zipped.result()
    _sign(installer)
    sums = []
    for path in (installer, portable):
        with path.open("rb") as file:
            sums.append(f"{hashlib.file_digest(file, 'sha256').hexdigest()}  {path.name}\n")
    (out / "SHA256SUMS.txt").write_text("".join(sums), newline="\n")
    return [installer, portable]


def installer_in(out: Path) -> Path:
    return out / f"wallwise-{contents.version()}-setup.exe"


def portable_in(out: Path) -> Path:
    return out / f"wallwise-{contents.version()}-portable.zip"


def make_installer(work: Path, application: Path, version: str, to: Path, quick: bool) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        removal = Path(scratch, "removal.nsh")
        removal.write_text(removal_script(application), encoding="utf-8-sig")
        names = {
            "VERSION": version,
            "NUMBERS": ".".join(map(str, contents.version_numbers(version))),
            "APPLICATION": application / "*",
            "KILOBYTES": sum(path.stat().st_size for path in application.rglob("*")) // 1024,
            "REMOVAL": removal,
            "ICON": build_folder(work) / "pyinstaller/wallwise/wallwise.ico",
            "OUT": to,
            "COMPRESS": "off" if quick else "auto",
            # NSIS for Windows comes with 32-bit parts only, and this Wine runs none.
            "TARGET": "x86-unicode" if IS_WINDOWS else "amd64-unicode",
        }
        if command := os.environ.get(_SIGNING):
            names["SIGN"] = command
        defines = [f"-D{name}={value}" for name, value in names.items()]
        command_line = ["makensis", "-V2", "-WX", *defines, str(contents.HERE / "wallwise.nsi")]
        subprocess.run(command_line, env=os.environ | {"LC_ALL": "C.UTF-8"}, check=True)


def removal_script(application: Path) -> str:
    """Each file by name, and each folder only if that empties it: nothing of the user's goes."""
    lines = []
    for path in sorted(application.rglob("*"), reverse=True):
        name = "\\".join(path.relative_to(application).parts).replace("$", "$$")
        lines.append(f'{"RMDir" if path.is_dir() else "Delete"} "$INSTDIR\\{name}"\n')
    return "".join(lines)


def _zip(application: Path, to: Path, quick: bool) -> None:
    with zipfile.ZipFile(to, "w", zipfile.ZIP_STORED if quick else zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(application.rglob("*")):
            archive.write(path, path.relative_to(application.parent))


def _sign(program: Path) -> None:
    if command := os.environ.get(_SIGNING):
        subprocess.run(f'{command} "{program}"', shell=True, check=True)
