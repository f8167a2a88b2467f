"""Running the cases, and noting where and when."""

import datetime
import getpass
import platform
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import engine
from engine.model.progress import Cancelled, Progress, part, silent
from engine.selftest.case import Case, Finding
from engine.selftest.cases import CASES

Call = Callable[..., Any]
"""call(progress, function, *arguments) gives function(*arguments, progress), in any process."""

_LIBRARIES = ("numpy", "scipy", "pandas", "numba", "torch", "matplotlib", "typst")


@dataclass(frozen=True)
class SelfTest:
    when: datetime.datetime
    installation: dict[str, str]
    findings: tuple[Finding, ...]

    @property
    def passed(self) -> bool:
        return all(finding.passed for finding in self.findings)

    @property
    def is_whole(self) -> bool:
        return {finding.case for finding in self.findings} >= set(CASES)


def call_here(progress: Progress, function: Callable[..., Any], *arguments: Any) -> Any:
    return function(*arguments, progress)


def run_selftest(
    cases: Sequence[Case] = CASES, progress: Progress = silent, call: Call = call_here
) -> SelfTest:
    """A case that raises has failed, and the others still run."""
    when, findings = datetime.datetime.now().astimezone(), []
    done, total = 0.0, sum(case.seconds for case in cases)
    with tempfile.TemporaryDirectory(prefix="wallwise-", ignore_cleanup_errors=True) as scratch:
        for case in cases:
            progress(done / total)
            share = part(progress, done / total, (done + case.seconds) / total)
            (folder := Path(scratch, case.key)).mkdir()
            try:
                findings.append(Finding(case, call(share, case.checks, folder)))
            except Cancelled:
                raise
            except Exception as error:
                kind = "" if type(error) is RuntimeError else f"{type(error).__name__}: "
                findings.append(Finding(case, fault=f"{kind}{error}" or repr(error)))
            done += case.seconds
    return SelfTest(when, call(part(progress, 1, 1), _installation), tuple(findings))


def _installation(progress: Progress) -> dict[str, str]:
    loaded = {name: getattr(sys.modules.get(name), "__version__", "") for name in _LIBRARIES}
    versions = {"Python": platform.python_version()} | loaded
    folder = Path(engine.__file__).parents[1]
    try:
        user = getpass.getuser()
    except (KeyError, OSError, ImportError):  # The account has no name.
        user = "unknown"
    return {
        "Version": engine.__version__,
        "Folder": str(folder.parent if getattr(sys, "frozen", False) else folder),
        "Computer": platform.node(),
        "System": f"{platform.platform()}, {platform.machine()}",
        "User": user,
        "Libraries": ", ".join(f"{name} {number}" for name, number in versions.items() if number),
    }
