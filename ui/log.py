"""The log of our own faults, in the user's folder."""

import datetime
import traceback
from pathlib import Path

import platformdirs

import engine


def log_fault(error: BaseException) -> Path | None:
    """The log's path, or None if it cannot be written."""
    path = platformdirs.user_log_path("wallwise", appauthor=False) / "wallwise.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8") as log:
            log.write(f"\n{datetime.datetime.now():%Y-%m-%d %H:%M:%S} {engine.__version__}\n")
            traceback.print_exception(error, file=log)
    except OSError:
        return None
    return path


def fault_message(error: BaseException) -> str:
    """Log the fault, and say so to the user."""
    path = log_fault(error)
    where = f" The details are in {path}." if path else ""
    return f"wallwise met a fault of its own ({type(error).__name__}: {error}).{where}"
