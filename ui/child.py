"""A call in a child process, for libraries that hold the GIL and would freeze the window."""

import io
import multiprocessing
import pickle
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from engine.model.errors import InputError
from engine.model.progress import Progress

_POLL_S = 0.03
_BYTES_AT_ONCE = 1 << 20
_ROWS_OF_A_LONG_FRAME = 100_000


class Child:
    """It lives from its first call until it is closed, and so can keep what a call has loaded."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._process: Any = None
        self._pipe: Any = None
        self._is_closed = False

    def call(self, progress: Progress, function: Callable[..., Any], *arguments: Any) -> Any:
        """function(*arguments, progress). Cancelling ends the process at once."""
        with self._lock:
            is_idle = False
            try:
                kind, content = self._ask(progress, function, arguments)
                is_idle = True
            except (EOFError, ConnectionError):
                message = "the process that does this work ended without a result"
                raise RuntimeError(message) from None
            finally:
                if self._is_closed or not is_idle:
                    self._end()
        if kind == "error":
            raise content
        return content

    def close(self) -> None:
        """It does not wait: a call that is running ends the process when it is over."""
        self._is_closed = True
        threading.Thread(target=self._end_when_idle, daemon=True).start()

    def _end_when_idle(self) -> None:
        with self._lock:
            self._end()

    def _ask(
        self, progress: Progress, function: Callable[..., Any], arguments: tuple[Any, ...]
    ) -> tuple[str, Any]:
        if self._process is None:
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs,), daemon=True)
            process.start()
            self._process = process
            theirs.close()
        self._pipe.send((function, arguments))
        fraction = 0.0
        while True:
            progress(fraction)
            if self._pipe.poll(_POLL_S):
                kind, content = self._pipe.recv()
                if kind == "result":
                    return kind, _received(self._pipe, lambda: progress(1.0), *content)
                if kind != "progress":
                    return kind, content
                fraction = content

    def _end(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.join()
            self._pipe.close()
            self._process = None


def call_in_child(progress: Progress, function: Callable[..., Any], *arguments: Any) -> Any:
    """One call, in a process of its own."""
    child = Child()
    try:
        return child.call(progress, function, *arguments)
    finally:
        child._end()


def _serve(pipe: Any) -> None:
    with suppress(EOFError, ConnectionError):
        while True:
            _answer(pipe, *pipe.recv())


def _answer(pipe: Any, function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    try:
        _send(pipe, function(*arguments, lambda done: pipe.send(("progress", done))))
    except InputError as error:
        pipe.send(("error", error))
    except Exception as error:
        fault = RuntimeError(f"{type(error).__name__}: {error}")
        fault.add_note(traceback.format_exc())
        pipe.send(("error", fault))


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        """A column that holds one value in no room arrives as such. pandas would fill it out."""
        if type(value) is np.ndarray and value.size > 1 and not any(value.strides):
            return np.broadcast_to, (value.flat[:1], value.shape)
        frame: Any = getattr(sys.modules.get("pandas"), "DataFrame", None)
        if value.__class__ is frame and len(value) > _ROWS_OF_A_LONG_FRAME:
            columns = {
                name: column.to_numpy() if isinstance(column.dtype, np.dtype) else column.array
                for name, column in value.items()
            }
            return partial(frame, copy=False), (columns, value.index)
        return NotImplemented


def _send(pipe: Any, result: Any) -> None:
    """Large arrays go piece by piece: unpickling them would hold the window's GIL."""
    apart: list[memoryview] = []

    def stays(buffer: pickle.PickleBuffer) -> bool:
        if is_large := buffer.raw().nbytes > _BYTES_AT_ONCE:
            apart.append(buffer.raw())
        return not is_large

    _Pickler(file := io.BytesIO(), 5, buffer_callback=stays).dump(result)
    pipe.send(("result", (file.getvalue(), [len(each) for each in apart])))
    for each in apart:
        for start in range(0, len(each), _BYTES_AT_ONCE):
            pipe.send_bytes(each[start : start + _BYTES_AT_ONCE])


def _received(pipe: Any, check: Callable[[], None], pickled: bytes, sizes: list[int]) -> Any:
    apart = [np.empty(size, np.uint8).data for size in sizes]
    for each in apart:
        for start in range(0, len(each), _BYTES_AT_ONCE):
            check()
            pipe.recv_bytes_into(each, start)
    return pickle.loads(pickled, buffers=apart)
