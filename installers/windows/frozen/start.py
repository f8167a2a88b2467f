"""Where both frozen programs start, and each of their child processes."""

import os
import sys

import platformdirs

if __name__ == "__main__":
    for stream in ("stdout", "stderr"):
        if getattr(sys, stream) is None:  # A program without a console has neither.
            setattr(sys, stream, open(os.devnull, "w", encoding="utf-8"))  # noqa: PTH123, SIM115
    # The uninstaller removes this folder. Without it, matplotlib lists the fonts at every start.
    cache = platformdirs.user_cache_path("wallwise", appauthor=False)
    os.environ["MPLCONFIGDIR"] = str(cache / "matplotlib")
    os.environ["NUMBA_CACHE_LOCATOR_CLASSES"] = "kernel_cache.Locator"

    from main import main

    sys.exit(main())
