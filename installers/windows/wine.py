"""Wine 10 in a Debian 13 folder, with a display of its own and no network. It needs root."""

import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

SCREEN = (1366, 768)
# Wine's C runtime lacks functions, and its debugger would hang on a crash.
OVERRIDES = "ucrtbase=n,b;mscoree,mshtml,winedbg.exe,winemenubuilder.exe="
_PACKAGES = "wine wine64 xvfb xauth xdotool fonts-dejavu-core libgl1 libgl1-mesa-dri"
_ENVIRONMENT = {
    "HOME": "/root",
    "PATH": "/usr/bin",
    "LANG": "C.UTF-8",
    "WINEDEBUG": "-all",
    "KMP_AFFINITY": "disabled",  # PyTorch's OpenMP asks for a call that Wine lacks.
    "WINEDLLOVERRIDES": OVERRIDES,
}
# The mounts and the processes are private, and end with the shell.
_ENTER = """
mount -t proc proc "$0/proc"; mount -t sysfs -o ro sys "$0/sys"; mount --rbind /dev "$0/dev"
[ -z "$1" ] || mount -t tmpfs none "$0/$1"
shift; chroot "$0" "$@"
"""


def prepare(root: Path) -> None:
    if (root / "usr/bin/xdotool").exists():
        return
    if os.geteuid() or not shutil.which("debootstrap"):
        sys.exit("Run this as root, after: apt-get install debootstrap debian-archive-keyring nsis")
    query = ["--format", "$(REPO_URI)", "Origin: Debian", "Label: Debian"]
    mirror = subprocess.check_output(["apt-get", "indextargets", *query], text=True).split()[:1]
    subprocess.run(["debootstrap", "--variant=minbase", "trixie", root, *mirror], check=True)
    install = ["apt-get", "install", "--yes", "--no-install-recommends", *_PACKAGES.split()]
    subprocess.run(["chroot", root, *install], check=True)


class Wine:
    """A shell in that folder. Its paths start at the folder, which Windows programs see as Z:."""

    def __init__(self, shell: "subprocess.Popen[str]", folder: Path) -> None:
        self._shell, self.folder = shell, folder
        self.status = 0
        """Of the last command that was run."""

    def run(self, *command: str, minutes: float = 10, check: bool = True) -> str:
        """Its output, which also grows in last.log."""
        status = self._ask(f"timeout {minutes}m {shlex.join(command)} >last.log 2>&1 </dev/null")
        output = (self.folder / "last.log").read_text(encoding="utf-8", errors="replace")
        if check and status:
            raise RuntimeError(f"{shlex.join(command)} ended with {status}:\n{output[-6000:]}")
        self.status = status
        return output

    def start(self, *command: str) -> None:
        self._ask(f"{{ {shlex.join(command)} >started.log 2>&1 </dev/null & }}")

    def wait(self) -> None:
        """Until every Windows program has ended, and the registry is written."""
        self.run("wineserver", "--wait", minutes=3)

    def _ask(self, line: str) -> int:
        assert self._shell.stdin and self._shell.stdout
        print(f"rm -f last.log; {line}; echo $?", file=self._shell.stdin, flush=True)
        answer = self._shell.stdout.readline()
        if not answer.strip().isdigit():
            raise RuntimeError(f"Wine's shell did not answer: {answer}")
        return int(answer)


@contextmanager
def wine_in(root: Path, folder: str, hidden: str = "", **variables: str) -> Iterator[Wine]:
    """Working in root/folder, with the Windows drive of its `prefix`, and blind to root/hidden."""
    given = _ENVIRONMENT | {"WINEPREFIX": f"/{folder}/prefix"} | variables
    screen = f"-screen 0 {SCREEN[0]}x{SCREEN[1]}x24 -fbdir /{folder}"
    command = [
        *("unshare", "--mount", "--net", "--pid", "--kill-child", "sh", "-ec", _ENTER),
        *(str(root), hidden, "env", "-i", "-C", f"/{folder}"),
        *(f"{name}={value}" for name, value in given.items()),
        *("xvfb-run", "--auto-servernum", "--server-args", screen, "bash"),
    ]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, encoding="utf-8") as shell:
        wine = Wine(shell, root / folder)
        runtime = root / folder / "prefix/drive_c/windows/system32/ucrtbase.dll"
        if not runtime.exists():
            wine.run("wine", "wineboot", "--init")
            wine.wait()
            runtime.unlink()
            shutil.copy(root / "build/python/ucrtbase.dll", runtime)  # As Windows 10 has it.
        yield wine
        wine.run("wineserver", "--kill", check=False)
