"""The entry point: the window, or a command."""

import gc
import multiprocessing
import os
import sys
from pathlib import Path


def main() -> int:
    multiprocessing.freeze_support()
    # Our matrices are small: more threads gain nothing, and spin on the core that the window needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps much of what reading a long listing has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    arguments = sys.argv[1:]
    if not arguments or (len(arguments) == 1 and _is_file(arguments[0])):
        from ui.app import run_window

        return run_window(arguments[0] if arguments else None)

    from ui.cli import run_command

    # A command is short, and would spend a fifth of its time collecting among its imports.
    gc.set_threshold(200_000)
    status = run_command(arguments)
    gc.freeze()
    return status


def _is_file(argument: str) -> bool:
    """A command is one plain word. So a file that is missing still gets a message about a file."""
    return not argument.startswith("-") and bool(Path(argument.partition("#")[0]).suffix)


if __name__ == "__main__":
    sys.exit(main())
