"""Coloured triangles, and the light on them: all that either way of drawing is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.arrays import Floats, Ints

LIGHT = np.array([-0.36, 0.48, 0.8])
"""Towards the lamp: to the viewer's right, up, and towards the viewer."""
AMBIENT, SHEEN = 0.5, 0.17
"""The sheen shows the shape of the darkest colours, on which shade alone is lost."""
GAP_RGB, STEEL_RGB = (190, 190, 190), (168, 192, 220)
STEEL = -1.0


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    faces: Ints
    known: Floats
    """At each point: 1 where it has a value, 0 in a gap, or STEEL. The nearer point decides."""
    values: Floats
    """0 where there is none, so that values / known between points ignores the gaps."""
    places: Floats
    """Two coordinates of the caller's own at each point, which picking gives back."""

    @cached_property
    def normals(self) -> Floats:
        a, b, c = self.points[self.faces.T]
        normals = np.cross(b - a, c - a)
        return normals / np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)


@dataclass(frozen=True, eq=False)
class Scene:
    mesh: Mesh
    limits: tuple[float, float]
    colours: np.ndarray
    """256 rows of red, green and blue, from the low limit to the high."""

    @cached_property
    def levels(self) -> Floats:
        """The values as fractions of the scale; like them, 0 where there is none."""
        low, high = self.limits
        return (self.mesh.values - low) / (high - low) * (self.mesh.known > 0)


def sheet(points: Floats, values: Floats | None = None, places: Floats | None = None) -> Mesh:
    """Of points[n, m, 3]. With no values it is bare steel. A point that is NaN leaves a hole."""
    n, m, _ = points.shape
    corner = (np.arange(n - 1)[:, None] * m + np.arange(m - 1)).reshape(-1, 1)
    faces = np.concatenate([np.add(corner, (0, m, m + 1)), np.add(corner, (0, m + 1, 1))])
    flat = points.reshape(-1, 3).astype(float)
    placed = np.isfinite(flat).all(axis=1)
    if not placed.all():
        faces = faces[placed[faces].all(axis=1)]
        flat[~placed] = flat[placed.argmax()] if placed.any() else 0.0
    if values is None:
        known, numbers = np.full(n * m, STEEL), np.zeros(n * m)
    else:
        known = np.isfinite(values).ravel().astype(float)
        numbers = np.where(known > 0, values.ravel(), 0.0)
    if places is None:
        places = np.moveaxis(np.indices((n, m), float), 0, -1)
    return Mesh(flat, faces, known, numbers, places.reshape(-1, 2))


def joined(meshes: Sequence[Mesh]) -> Mesh:
    firsts = np.cumsum([0, *(len(mesh.points) for mesh in meshes[:-1])])
    return Mesh(
        np.concatenate([mesh.points for mesh in meshes]),
        np.concatenate([mesh.faces + first for mesh, first in zip(meshes, firsts, strict=True)]),
        np.concatenate([mesh.known for mesh in meshes]),
        np.concatenate([mesh.values for mesh in meshes]),
        np.concatenate([mesh.places for mesh in meshes]),
    )
