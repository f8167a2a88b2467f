"""What of ours the frozen application holds, and what that imports. Found, never listed."""

import ast
import re
import sys
import tomllib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
HERE = Path(__file__).resolve().parent
PROGRAMS = {"wallwise": False, "wallwise-cli": True}
"""Each program, and whether it has a console."""

UNANALYSED = ("torch", "torchgen", "functorch", "sympy", "mpmath")
"""Following their imports takes ten minutes. What they really load is traced instead."""
LEFT_OUT = (
    # Whatever could reach a network.
    "ssl", "_ssl", "fsspec", "PySide6.QtNetwork", "pyarrow.flight", "pyarrow._flight",
    # What the libraries can use, and wallwise never asks of them.
    "tkinter", "_tkinter", "setuptools", "_distutils_hack", "pkg_resources", "distutils", "jinja2",
    "networkx", "pydoc_data", "sqlite3", "numba.cuda", "numba.pycc", "numba.tests",
    "pyarrow.substrait", "pyarrow._substrait", "pyarrow.tests", "PIL._avif", "PIL.AvifImagePlugin",
    "pyqtgraph.examples", "pyqtgraph.opengl", "pyqtgraph.jupyter",
)  # fmt: skip


def version() -> str:
    source = (ROOT / "engine/__init__.py").read_text(encoding="utf-8")
    return re.findall(r'__version__ = "(.+)"', source)[0]


def version_numbers(version: str) -> tuple[int, ...]:
    """The four that Windows wants.

    >>> version_numbers("1.12.0rc2")
    (1, 12, 0, 0)
    """
    return (*map(int, re.findall(r"\d+", version)[:3]), 0, 0, 0)[:4]


def pins() -> dict[str, str]:
    lines = (HERE / "requirements.txt").read_text(encoding="utf-8").splitlines()
    return dict(line.split("==") for line in lines if line and not line.startswith("#"))


def own_parts() -> list[str]:
    """The files and folders of the wheel, and the manual."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    parts = project["tool"]["hatch"]["build"]["targets"]["wheel"]["only-include"]
    return sorted({*parts, "docs", "README.md"})


def files_in(parts: Iterable[str]) -> list[Path]:
    """Relative to the root."""
    found = [path for part in parts for path in (ROOT / part, *(ROOT / part).rglob("*"))]
    return sorted(p.relative_to(ROOT) for p in found if p.is_file() and p.suffix != ".pyc")


def own_files() -> list[Path]:
    """They ship as they are: kernels are keyed on their source, and a checker may read it."""
    return files_in(own_parts())


def own_packages() -> set[str]:
    return {path.parts[0].removesuffix(".py") for path in own_files() if path.suffix == ".py"}


@cache
def imported_modules() -> set[str]:
    """Every module of others that our code names, wherever in a file it does."""
    sources = [ROOT / path for path in own_files() if path.suffix == ".py"]
    own, names = own_packages(), set()
    for source in (*sources, *(HERE / "frozen").glob("*.py")):
        names |= set(imports_of(source.read_text(encoding="utf-8")))
    names = {name for name in names if name.partition(".")[0] not in own}
    # What follows `from a import` may be a module, or only a name in one.
    return {name for name in names if name.rpartition(".")[0] not in names or is_module(name)}


def imports_of(source: str) -> Iterator[str]:
    """
    >>> list(imports_of("def f():\\n from json import tool, loads\\n import_module('csv')"))
    ['json', 'json.tool', 'json.loads', 'csv']
    """
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
            called = ast.unparse(node.func).rpartition(".")[2]
            if called in ("import_module", "find_spec", "get_cython_function_address"):
                yield str(node.args[0].value)


def is_module(name: str) -> bool:
    """Whether a file or folder holds it. Nothing is imported."""
    folders = sys.path
    for part in name.split("."):
        found = PathFinder.find_spec(part, folders)
        if found is None:
            return False
        folders = list(found.submodule_search_locations or ())
    return True


def is_within(name: str, packages: Iterable[str]) -> bool:
    return any(f"{name}.".startswith(f"{package}.") for package in packages)
