"""What a case of the self-test is, and what it finds."""

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from engine.model.progress import Progress


@dataclass(frozen=True)
class Check:
    """One number against the number that it should be. With no tolerance they must be equal.

    >>> [Check("Burst", 10, found, relative=0.01).passed for found in (10.1, 10.2, float('nan'))]
    [True, False, False]
    """

    quantity: str
    """With its unit."""
    expected: float
    found: float
    relative: float = 0.0
    absolute: float = 0.0

    def __post_init__(self) -> None:
        for name in ("expected", "found"):  # A pressure that was not found is None.
            value = getattr(self, name)
            object.__setattr__(self, name, float("nan" if value is None else value))

    @property
    def passed(self) -> bool:
        allowed = max(self.absolute, self.relative * abs(self.expected))
        return bool(abs(self.found - self.expected) <= allowed)


@dataclass(frozen=True)
class Case:
    key: str
    title: str
    source: str
    """Of the expected values, which never come from the code that the case runs."""
    function: str
    """In this package, as module.name. It takes an empty folder and a Progress, and yields checks.
    It is named and not imported, so that a library that fails to load fails its own cases alone."""
    seconds: float = 0.1
    """Roughly; it paces the progress bar."""

    def checks(self, folder: Path, progress: Progress) -> tuple[Check, ...]:
        module, name = self.function.split(".")
        return tuple(getattr(import_module(f"engine.selftest.{module}"), name)(folder, progress))


@dataclass(frozen=True)
class Finding:
    case: Case
    checks: tuple[Check, ...] = ()
    fault: str = ""
    """Why the case did not reach its end."""

    @property
    def passed(self) -> bool:
        return not self.fault and bool(self.checks) and all(c.passed for c in self.checks)


def holds(statement: str, is_true: object) -> Check:
    return Check(f"{statement} (1 is yes)", 1, int(bool(is_true)))
