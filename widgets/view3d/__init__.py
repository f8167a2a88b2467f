"""Surfaces in 3D. They are drawn by OpenGL where it works, and else in software."""

from widgets.view3d.pipe_view import PipeView
from widgets.view3d.surface_view import SurfaceView

__all__ = ["PipeView", "SurfaceView"]
