"""Set wallwise up in an environment of its own, then start it or test it. Needs only Python.

python installers/launch.py              the window; without a display, the demo's results
python installers/launch.py test         ruff, mypy, import-linter and pytest
python installers/launch.py benchmark    the measurements of tests/benchmarks
python installers/launch.py ARGUMENTS    any wallwise command, such as: demo --out results
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
PYTHONS = ((3, 13), (3, 12), (3, 11))

# What Qt loads on Linux, and the Debian package that holds each.
QT_LIBRARIES = {
    "libGL.so.1": "libgl1",
    "libEGL.so.1": "libegl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-shape.so.0": "libxcb-shape0",
}
# The 3D view's OpenGL test draws with Mesa on a virtual display.
TEST_PROGRAMS = {"xvfb-run": "xvfb", "xauth": "xauth"}
MESA_PACKAGES = ("libgl1-mesa-dri", "libglx-mesa0")
CHECKS = (
    ["-m", "ruff", "check"],
    ["-m", "ruff", "format", "--check"],
    ["-m", "mypy"],
    ["-c", "from importlinter.cli import lint_imports; raise SystemExit(lint_imports())"],
    ["-m", "pytest", "--numprocesses", "auto", "--maxprocesses", "4"],
)


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    is_headless = sys.platform == "linux" and not (
        os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    )
    is_check = command in ("test", "benchmark")
    if sys.platform == "linux" and (is_check or not is_headless):
        install_qt_libraries()
    if sys.platform == "linux" and command == "test":
        install_virtual_display()
    prepare(command if is_check else "")

    if command == "test":
        *linters, pytest = CHECKS
        statuses = [run(check, ROOT) for check in (*linters, pytest + arguments[1:])]
        return int(any(statuses))
    if command == "benchmark":
        return run(["-m", "tests.benchmarks", *arguments[1:]], ROOT)
    if not arguments and is_headless:
        print("There is no display, so the demo is assessed without the window.", flush=True)
        arguments = ["demo", "--out", str(ROOT / "wallwise-demo")]
    return run([str(ROOT / "main.py"), *arguments])


def run(arguments: list[str], folder: Path | None = None) -> int:
    return subprocess.call([str(PYTHON), *arguments], cwd=folder)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def prepare(extra: str) -> None:
    """Make the environment and fill it, unless that was done here for this pyproject.toml."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extra or 'application'}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    if not PYTHON.exists() or run(["-c", "import pip"]):
        make_environment()
    say("Installing wallwise's libraries. This needs the network, and takes a minute or two, once.")
    target = f".[{extra}]" if extra else "."
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--prefer-binary"]
    if subprocess.call([str(PYTHON), *pip, "--editable", target], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed. Check the network, and run this again.")
    for done in {stamp, ENVIRONMENT / "installed-application"}:
        done.write_text(state)


def make_environment() -> None:
    command = [*suitable_python(), "-m", "venv", "--clear", str(ENVIRONMENT)]
    if subprocess.call(command, stdout=subprocess.DEVNULL) == 0:
        return
    # Debian and Ubuntu ship Python without this part.
    if not (sys.platform == "linux" and install(["python3-venv"])) or subprocess.call(command):
        sys.exit(f"Python could not make an environment in {ENVIRONMENT}.")


def suitable_python() -> list[str]:
    if sys.version_info[:2] in PYTHONS:
        return [sys.executable]
    for major, minor in PYTHONS:
        command = ["py", f"-{major}.{minor}"] if os.name == "nt" else [f"python{major}.{minor}"]
        if (
            shutil.which(command[0])
            and not subprocess.run([*command, "-V"], capture_output=True).returncode
        ):
            return command
    sys.exit("wallwise needs Python 3.11, 3.12 or 3.13. Install one, and run this again.")


def install_qt_libraries() -> None:
    missing = [package for library, package in QT_LIBRARIES.items() if not loads(library)]
    if missing:
        install(missing)


def install_virtual_display() -> None:
    missing = [package for program, package in TEST_PROGRAMS.items() if not shutil.which(program)]
    has_driver = any(
        any(Path("/usr").glob(f"{lib}/dri/swrast_dri.so")) for lib in ("lib*", "lib/*")
    )
    if not (has_driver and loads("libGLX_mesa.so.0")):
        missing += MESA_PACKAGES
    if missing:
        install(missing)


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install(packages: list[str]) -> bool:
    """With apt, where that needs no password. Otherwise one line names what to install."""
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if sys.platform == "linux" and os.geteuid() != 0:
        apt = ["sudo", "--non-interactive", *apt]
    if shutil.which("apt-get") and shutil.which(apt[0]):
        subprocess.run([*apt, "update"], capture_output=True)
        done = subprocess.run([*apt, "install", "--yes", *packages], capture_output=True)
        if done.returncode == 0:
            say(f"Installed the system packages {' '.join(packages)}.")
            return True
    say(f"Please install these, or their like: sudo apt-get install {' '.join(packages)}")
    return False


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
