"""A call in a child process, for libraries that hold the GIL and would freeze the window."""

import multiprocessing
import traceback
from collections.abc import Callable
from typing import Any

from engine.model.errors import InputError
from engine.model.progress import Progress

_POLL_S = 0.03


def call_in_child(progress: Progress, function: Callable[..., Any], *arguments: Any) -> Any:
    """function(*arguments, progress). Cancelling ends the process at once."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe(duplex=False)
    child = context.Process(target=_serve, args=(theirs, function, arguments), daemon=True)
    child.start()
    theirs.close()
    fraction = 0.0
    try:
        while True:
            progress(fraction)
            if ours.poll(_POLL_S):
                kind, content = ours.recv()
                if kind == "result":
                    return content
                if kind == "error":
                    raise content
                fraction = content
    except (EOFError, BrokenPipeError):
        raise RuntimeError("the process that reads the file ended without a result") from None
    finally:
        child.kill()
        child.join()
        ours.close()


def _serve(pipe: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    try:
        pipe.send(("result", function(*arguments, lambda done: pipe.send(("progress", done)))))
    except InputError as error:
        pipe.send(("error", error))
    except Exception as error:
        fault = RuntimeError(f"{type(error).__name__}: {error}")
        fault.add_note(traceback.format_exc())
        pipe.send(("error", fault))
