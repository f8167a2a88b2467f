"""One cache of compiled kernels for both frozen programs."""

import hashlib
from pathlib import Path

from numba.core.caching import UserProvidedCacheLocator

import engine


class Locator(UserProvidedCacheLocator):
    """Frozen, numba stamps a kernel with the running program, so each would evict the other's."""

    def get_source_stamp(self) -> tuple[str, bytes]:
        return engine.__version__, hashlib.sha256(Path(self._py_file).read_bytes()).digest()
