"""How the kernels are compiled, and spread over the cores. Each is serial and releases the GIL."""

import hashlib
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numba
import platformdirs

_KERNEL_FILES = ("_compile.py", "_plasticity.py", "_element.py", "_fronts.py")
_SOURCE_KEY = hashlib.sha256(
    b"".join(Path(__file__).with_name(name).read_bytes() for name in _KERNEL_FILES)
).hexdigest()[:12]
_OPTIONS = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """Cached under a key of all the kernels' files: numba would miss a change in another one."""
    configured = numba.config.CACHE_DIR
    root = configured or platformdirs.user_cache_path("wallwise", appauthor=False) / "kernels"
    numba.config.CACHE_DIR = str(Path(root) / _SOURCE_KEY)
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written to.
        return numba.njit(**_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = configured


def helper(function: Callable[..., Any]) -> Callable[..., Any]:
    """A part of a kernel, which Python never calls."""
    return numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)(function)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Cores:
    """The threads of one analysis. They end when it is dropped."""

    def __init__(self, count: int) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count, "level3") if count > 1 else None

    def map(self, work: Callable[[Any], Any], items: Sequence[Any]) -> list[Any]:
        return list(self._pool.map(work, items) if self._pool and items[1:] else map(work, items))

    def split(self, work: Callable[[slice], Any], size: int) -> list[Any]:
        share = -(-size // self.count)
        return self.map(work, [slice(at, at + share) for at in range(0, size, share)])
