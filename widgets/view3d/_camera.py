"""A parallel projection that turns about the z axis, and what lies under a pixel in it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.model.arrays import Floats
from widgets.view3d._mesh import Mesh

Size = tuple[float, float]
_FILL = 0.88


@dataclass(frozen=True, eq=False)
class Camera:
    """Unturned, it looks along +y, with x to the right and z up. Angles are in degrees."""

    centre: Floats
    extent: Size
    """The width and height that fit the picture at a zoom of 1."""
    azimuth: float
    elevation: float
    zoom: float = 1.0

    @classmethod
    def facing(cls, points: Floats, azimuth: float, elevation: float) -> "Camera":
        axes = cls(np.zeros(3), (1, 1), azimuth, elevation).axes
        seen = axes @ points.T
        low, high = seen.min(axis=1), seen.max(axis=1)
        width, height, _ = np.maximum(high - low, 1e-9)
        return cls((low + high) / 2 @ axes, (width, height), azimuth, elevation)

    @property
    def axes(self) -> Floats:
        """Rows: right, up, and towards the viewer. They are right-handed."""
        turn, tilt = math.radians(self.azimuth), math.radians(self.elevation)
        right = np.array([math.cos(turn), math.sin(turn), 0.0])
        level = np.array([math.sin(turn), -math.cos(turn), 0.0])
        up = np.array([0.0, 0.0, 1.0])
        cos, sin = math.cos(tilt), math.sin(tilt)
        return np.array([right, up * cos - level * sin, level * cos + up * sin])

    def scale(self, size: Size) -> float:
        return _FILL * self.zoom * min(size[0] / self.extent[0], size[1] / self.extent[1])

    def project(self, points: Floats, size: Size) -> Floats:
        """Rows of pixels from the left, from the top, and towards the viewer."""
        seen = (self.axes * [[1], [-1], [1]] * self.scale(size)) @ (points - self.centre).T
        return seen + np.array([[size[0] / 2], [size[1] / 2], [0.0]])

    def turned(self, right: float, down: float) -> "Camera":
        """The near side of the model goes the way of the drag, upside down too."""
        upright = math.copysign(1, math.cos(math.radians(self.elevation)))
        return replace(
            self, azimuth=self.azimuth - right * upright, elevation=self.elevation + down
        )

    def panned(self, right: float, down: float, size: Size) -> "Camera":
        shift = np.array([-right, down, 0.0]) @ self.axes / self.scale(size)
        return replace(self, centre=self.centre + shift)

    def zoomed(self, factor: float, x: float, y: float, size: Size) -> "Camera":
        """The point at this pixel stays where it is."""
        right, down = x - size[0] / 2, y - size[1] / 2
        zoom = min(max(self.zoom * factor, 0.2), 500.0)
        return replace(self.panned(-right, -down, size), zoom=zoom).panned(right, down, size)


@dataclass(frozen=True)
class Hit:
    value: float
    """NaN in a gap and on bare steel."""
    place: tuple[float, float]
    is_steel: bool


def pick(mesh: Mesh, camera: Camera, size: Size, x: float, y: float) -> Hit | None:
    px, py, pz = camera.project(mesh.points, size)
    px, py = px - x, py - y
    sides = ((px > 0) + 2 * (px < 0) + 4 * (py > 0) + 8 * (py < 0)).astype(np.uint8)
    a, b, c = sides[mesh.faces.T]
    faces = mesh.faces[a & b & c == 0]
    xs, ys = px[faces], py[faces]
    shares = xs[:, [1, 2, 0]] * ys[:, [2, 0, 1]] - xs[:, [2, 0, 1]] * ys[:, [1, 2, 0]]
    area = shares.sum(axis=1, keepdims=True)
    within = (shares * area >= 0).all(axis=1) & (np.abs(area[:, 0]) > 1e-12)
    if not within.any():
        return None
    faces, shares = faces[within], shares[within] / area[within]
    nearest = (shares * pz[faces]).sum(axis=1).argmax()
    face, share = faces[nearest], shares[nearest]
    known = share @ mesh.known[face]
    value = share @ mesh.values[face] / known if known >= 0.5 else math.nan
    first, second = share @ mesh.places[face]
    return Hit(float(value), (float(first), float(second)), bool(known < -0.5))
