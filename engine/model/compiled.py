"""The one way to compile a hot loop. Importing this loads numba."""

import hashlib
import inspect
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

_CONFIGURING = threading.Lock()


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Serial, without the GIL, and for finite numbers only.

    It is cached in the user's own folder, since the application's may be read-only. The cache does
    not see a change in another file, so the function must call nothing from one.
    """
    options = {
        "nogil": True,
        "error_model": "numpy",
        "fastmath": {"contract", "arcp", "nnan", "ninf", "nsz"},
    }
    key = hashlib.sha256(Path(inspect.getfile(function)).read_bytes()).hexdigest()[:12]
    folder = platformdirs.user_cache_path("wallwise", appauthor=False) / "kernels" / key
    with _CONFIGURING:
        configured = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = configured or str(folder)
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # No folder can be written to.
            return numba.njit(**options)(function)
        finally:
            numba.config.CACHE_DIR = configured
