"""The installer's trial under Wine, as a user would meet it: no Python, no network, odd paths."""

import json
import shutil
import struct
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable
from pathlib import Path, PureWindowsPath

import pandas as pd
from PIL import Image

from installers.windows import build, contents, wine

_USER = "Zoë Müller"
_FOLDER = PureWindowsPath(r"C:\Intégrité des conduites\wallwise ü")
_DOCUMENTS = PureWindowsPath(r"C:\users", _USER, "Données 2026")
_LOCAL = PureWindowsPath(r"C:\users", _USER, r"AppData\Local\wallwise")
_ENTRY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\wallwise"
# Left alone, Wine would load its own copies in place of those that ship.
_SHIPPED = "msvcp140,msvcp140_1,msvcp140_2,msvcp140_atomic_wait,vcruntime140,vcruntime140_1=n"
RELATIVE = 1e-5
"""Probabilities are kept in single precision, and the systems' maths libraries differ."""


def verify(work: Path, out: Path, assessed: list[str], say: Callable[[str], None]) -> bool:
    """`assessed` is a listing and its options. What is to be looked at goes to out/trial."""
    root, kept = work / "root", out / "trial"
    for folder in (root / "trial", kept):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
    shutil.copy(build.installer_in(out), root / "trial/setup.exe")
    _make_older(work, root / "trial")
    overrides = f"{wine.OVERRIDES};{_SHIPPED}"
    with wine.wine_in(root, "trial", "build", USER=_USER, WINEDLLOVERRIDES=overrides) as windows:
        trial = _Trial(windows, kept, say)
        trial.install_for_all()
        trial.upgrade(build.portable_in(out))
        trial.demo()
        trial.selftest()
        trial.listing(assessed)
        trial.reopen()
        trial.uninstall()
    say(f"{trial.failures} checks FAILED" if trial.failures else f"All passed. Look at {kept}")
    return not trial.failures


def _make_older(work: Path, folder: Path) -> None:
    """An installer from the same script, with a file that today's version lacks."""
    (folder / "older/_internal").mkdir(parents=True)
    for name in ("wallwise.exe", "_internal/obsolete.dll"):
        (folder / "older" / name).write_text(name)
    build.make_installer(work, folder / "older", "0.0.1", folder / "older.exe", quick=True)


class _Trial:
    def __init__(self, windows: wine.Wine, kept: Path, say: Callable[[str], None]) -> None:
        self._windows, self._kept, self._say, self.failures = windows, kept, say, 0
        self._drive = windows.folder / "prefix/drive_c"
        self._here(_DOCUMENTS).mkdir()
        self._before = _files(self._drive)

    def install_for_all(self) -> None:
        self._windows.run("wine", "older.exe", "/S", "/AllUsers")
        entry = self._query(rf"HKLM\{_ENTRY}")
        self._check(r"C:\Program Files\wallwise" in entry, "For all, it is in Program Files", entry)
        self._windows.run("wine", r"C:\Program Files\wallwise\uninstall.exe", "/S")
        self._windows.wait()
        self._check_left(set())

    def upgrade(self, portable: Path) -> None:
        # Given in pieces, because Wine would quote an argument that has spaces, and /D has none.
        self._windows.run("wine", "older.exe", "/S", *f"/D={_FOLDER}".split())
        self._here(_FOLDER / "_internal/mine.wallwise").write_text("The user's own")
        self._windows.run("wine", "setup.exe", "/S")
        with zipfile.ZipFile(portable) as archive:
            wanted = {name.partition("/")[2] for name in archive.namelist() if name[-1] != "/"}
        odd = _files(self._here(_FOLDER)) ^ {*wanted, "uninstall.exe", "_internal/mine.wallwise"}
        self._check(not odd, f"A silent upgrade leaves the zip's files in {_FOLDER}", odd)
        entry = self._query(rf"HKCU\{_ENTRY}")
        self._check(contents.version() in entry, "Windows lists the new version", entry)
        links = [name for name in _files(self._drive) if name.endswith("/wallwise.lnk")]
        self._check(len(links) == 1 and _USER in links[0], "It is in the Start menu", links)

    def demo(self) -> None:
        """First of all, so that no kernel is compiled yet."""
        window = self._start("First start", "wallwise$", str(_FOLDER / "wallwise.exe"))
        self._screenshot("start")
        asked = time.monotonic()
        self._keys(window, "F1")
        self._window("wallwise manual")
        self._say(f"While kernels compile, F1 opens the manual in {time.monotonic() - asked:.1f} s")
        self._screenshot("manual")
        self._keys(window, "alt+f", "d")
        self._window("demo")
        self._screenshot("demo", still_s=12)
        self._windows.run("wine", "setup.exe", "/S", check=False)
        self._check(self._windows.status == 2, "The installer refuses while wallwise is running")
        self._quit(window)

    def selftest(self) -> None:
        cache = self._here(_LOCAL / "Cache/kernels")
        compiled = {path: path.read_bytes() for path in cache.rglob("*.nbc")}
        output = self._command("selftest", "--json", "--out", str(_DOCUMENTS))
        found = json.JSONDecoder().raw_decode(output, output.index("{"))[0]
        failed = [case for case in found["cases"] if not case["passed"]]
        statement = f"The self-test's {len(found['cases'])} cases pass"
        self._check(found["complete"] and not failed, statement, failed)
        shutil.copy(self._here(PureWindowsPath(found["record"])), self._kept)
        is_kept = compiled and all(path.read_bytes() == code for path, code in compiled.items())
        self._check(is_kept, "Both programs share the kernels in the user's cache")

    def listing(self, assessed: list[str]) -> None:
        (source, mark, sheet), options = assessed[0].partition("#"), assessed[1:]
        copy, results = _DOCUMENTS / Path(source).name, _DOCUMENTS / "résultats"
        shutil.copy(source, self._here(copy))
        linux = self._windows.folder / "linux"
        command = [sys.executable, str(contents.ROOT / "main.py"), "assess", *assessed]
        with subprocess.Popen([*command, "--no-report", "--out", linux], stdout=subprocess.DEVNULL):
            output = self._command("assess", f"{copy}{mark}{sheet}", *options, f"--out={results}")
        self._check(self._windows.status == 0, f"{copy.name} is assessed", output)
        odd = differences(linux, self._here(results))
        self._check(not odd, f"Its tables equal those on Linux, to {RELATIVE:g}", odd)
        report = Path(shutil.copy(self._here(results / "report.pdf"), self._kept))
        self._check(report.read_bytes().rstrip().endswith(b"%%EOF"), "Its report is a whole PDF")

    def reopen(self) -> None:
        project = _DOCUMENTS / "résultats/project.wallwise"
        # Windows lays a user's file types over the computer's. Wine sees only the computer's.
        kinds = [rf"\Software\Classes\{kind}" for kind in (".wallwise", "wallwise.project")]
        for key in kinds:
            self._windows.run("wine", "reg", "copy", f"HKCU{key}", f"HKLM{key}", "/s", "/f")
        window = self._start("A double click on a project", "wallwise$", str(project))
        for key in kinds:
            self._windows.run("wine", "reg", "delete", f"HKLM{key}", "/f")
        self._window("project.*wallwise")
        self._screenshot("project", still_s=8)
        self._quit(window)
        log = self._here(_LOCAL / "Logs/wallwise.log")
        self._check(not log.exists(), "No fault was logged", log.exists() and log.read_text())

    def uninstall(self) -> None:
        self._windows.run("wine", str(_FOLDER / "uninstall.exe"), "/S")
        self._windows.wait()
        own = [*self._here(_DOCUMENTS).rglob("*"), self._here(_FOLDER / "_internal/mine.wallwise")]
        self._check_left({p.relative_to(self._drive).as_posix() for p in own if not p.is_dir()})
        self._check(self._query(r"HKCU\Software\wallwise\wallwise"), "The user's settings stay")

    def _check_left(self, wanted: set[str]) -> None:
        # An uninstaller runs from a copy of itself, which stays in the temporary folder.
        left = {name for name in _files(self._drive) - self._before if "/~nsu" not in name}
        self._check(left == wanted, "Uninstalling leaves only the user's files", left ^ wanted)
        keys = [
            line
            for registry in self._drive.parent.glob("*.reg")
            for line in registry.read_text(encoding="utf-8").splitlines()
            if line.startswith("[") and "wallwise" in line
        ]
        keys = [key for key in keys if not key.startswith(r"[Software\\wallwise")]
        self._check(not keys, "Uninstalling leaves no entry in the registry", keys)

    def _check(self, is_true: object, statement: str, evidence: object = "") -> None:
        self.failures += not is_true
        self._say(statement if is_true else f"FAILED: {statement}. {str(evidence)[:4000]}")

    def _here(self, path: PureWindowsPath) -> Path:
        return self._drive.joinpath(*path.parts[1:])

    def _query(self, key: str) -> str:
        output = self._windows.run("wine", "reg", "query", key, check=False)
        return "" if self._windows.status else output

    def _command(self, *arguments: str) -> str:
        program = str(_FOLDER / "wallwise-cli.exe")
        return self._windows.run("wine", program, *arguments, minutes=20, check=False)

    def _start(self, what: str, title: str, file: str) -> str:
        """As Explorer starts it, with no console."""
        started = time.monotonic()
        self._windows.start("wine", "start", file)
        window = self._window(title)
        self._say(f"{what}: the window is up in {time.monotonic() - started:.1f} s")
        return window

    def _window(self, title: str) -> str:
        search = ("xdotool", "search", "--sync", "--onlyvisible", "--name", title)
        found = self._windows.run(*search, minutes=3, check=False)
        if self._windows.status:
            self._screenshot("failure")
            raise RuntimeError(f"No window is named '{title}'. See {self._kept / 'failure.png'}")
        return found.split()[0]

    def _keys(self, window: str, *keys: str) -> None:
        # With no window manager, only a click makes it active: here on the bare menu bar.
        click = ("mousemove", "--window", window, "750", "8", "click", "1", "sleep", "2")
        self._windows.run("xdotool", "windowraise", window, "windowfocus", window, *click)
        self._windows.run("xdotool", "key", "--delay", "500", *keys)

    def _quit(self, window: str) -> None:
        """It fails if a child process outlives the window."""
        self._keys(window, "ctrl+q")
        self._windows.wait()

    def _screenshot(self, name: str, still_s: float = 1) -> None:
        """Once the screen has been still for so long."""
        screen, last = self._windows.folder / "Xvfb_screen0", b""
        for _ in range(20):
            if last == (last := screen.read_bytes()):
                break
            time.sleep(still_s)
        header, colours = struct.unpack_from(">I72xI", last)  # An X window dump.
        pixels = last[header + 12 * colours :]
        Image.frombytes("RGB", wine.SCREEN, pixels, "raw", "BGRX").save(self._kept / f"{name}.png")


def differences(expected: Path, found: Path) -> list[str]:
    """Between the tables of two folders of results."""
    tables = sorted({path.name for folder in (expected, found) for path in folder.glob("*.csv")})
    odd = [] if tables else ["There is no table."]
    for name in tables:
        try:
            one, other = (pd.read_csv(folder / name) for folder in (expected, found))
            pd.testing.assert_frame_equal(one, other, rtol=RELATIVE, atol=1e-12)
        except (AssertionError, FileNotFoundError) as error:
            odd.append(f"{name}: {str(error)[:600]}")
    return odd


def _files(folder: Path) -> set[str]:
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}
