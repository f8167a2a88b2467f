"""Pictures for every 3D view, made off the GUI thread.

OpenGL runs in a process of its own, so that a driver that crashes or hangs costs the window
nothing, and no dock holds a context that floating could break. Software draws until that process
is ready, and for good once it has failed.
"""

import logging
import multiprocessing
import os
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from PySide6.QtGui import QGuiApplication

from widgets.view3d import _software
from widgets.view3d._camera import Camera, Size
from widgets.view3d._mesh import Scene

SOFTWARE_VARIABLE = "WALLWISE_NO_OPENGL"
_PATIENCE_S = 5.0
_DRAFT_PIXELS = {False: 160_000, True: 1_000_000}
"""While the view moves: in software, and by OpenGL."""
_FINE_PIXELS = 3_000_000


@dataclass(frozen=True, eq=False)
class Frame:
    scene: Scene
    camera: Camera
    size: Size
    pixels: np.ndarray
    is_fine: bool
    by_opengl: bool


class Renderer:
    def __init__(self, platform: str) -> None:
        self._thread = ThreadPoolExecutor(1, "view3d")
        self._platform = platform
        self._may_start = platform not in ("offscreen", "minimal") and (
            os.environ.get(SOFTWARE_VARIABLE, "0") in ("", "0")
        )
        self.process: Any = None
        self._pipe: Any = None
        self._is_ready = False
        self._loaded: Scene | None = None

    def request(
        self, scene: Scene, camera: Camera, size: Size, ratio: float, fine: bool
    ) -> Future[Frame]:
        """`ratio` is the screen's pixels to a logical one. A fine picture has twice as many."""
        return self._thread.submit(self._draw, scene, camera, size, ratio, fine)

    def _draw(self, scene: Scene, camera: Camera, size: Size, ratio: float, fine: bool) -> Frame:
        most = _FINE_PIXELS if fine else _DRAFT_PIXELS[self._is_ready]
        ratio = min(ratio * (1 + fine), (most / (size[0] * size[1])) ** 0.5)
        view = (camera, max(round(size[0] * ratio), 1), max(round(size[1] * ratio), 1))
        try:
            pixels = self._by_opengl(scene, *view)
        except (EOFError, OSError, RuntimeError, ValueError) as error:
            logging.getLogger("wallwise").info("The 3D view draws without OpenGL: %r", error)
            self._give_up()
            pixels = None
        if pixels is None:
            return Frame(scene, camera, size, _software.draw(scene, *view), fine, False)
        return Frame(scene, camera, size, pixels, fine, True)

    def _by_opengl(
        self, scene: Scene, camera: Camera, width: int, height: int
    ) -> np.ndarray | None:
        if self._may_start:
            self._may_start = False
            context = multiprocessing.get_context("spawn")
            self._pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(theirs, self._platform), daemon=True)
            with theirs:
                process.start()
            self.process = process
        if self._pipe is None or not (self._is_ready or self._pipe.poll()):
            return None
        if not self._is_ready and (answer := self._pipe.recv()) is not True:
            raise RuntimeError(answer)
        self._is_ready = True
        self._pipe.send((None if scene is self._loaded else scene, camera, width, height))
        self._loaded = scene
        if not self._pipe.poll(_PATIENCE_S):
            raise TimeoutError("the driver does not answer")
        return np.frombuffer(self._pipe.recv_bytes(), np.uint8).reshape(height, width, 4)

    def _give_up(self) -> None:
        if self.process:
            self.process.kill()
        self.process, self._pipe, self._is_ready, self._loaded = None, None, False, None


@cache
def renderer() -> Renderer:
    return Renderer(QGuiApplication.platformName())


def _serve(pipe: Any, platform: str) -> None:
    try:
        from widgets.view3d._opengl import serve

        serve(pipe, platform)
    except Exception as error:
        with suppress(OSError):  # The window has gone.
            pipe.send(repr(error))
    os._exit(0)  # Drivers are known to crash while they are unloaded.
