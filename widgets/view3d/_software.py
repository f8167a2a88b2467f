"""A scan-line rasteriser with a depth buffer, in NumPy, for machines without OpenGL."""

from collections.abc import Iterator

import numpy as np

from engine.model.arrays import Floats, Ints
from widgets.view3d._camera import Camera
from widgets.view3d._mesh import AMBIENT, GAP_RGB, LIGHT, SHEEN, STEEL_RGB, Scene

_FACE_BITS = 26
_BATCH = 200_000
"""Rows or pixels at a time, which bounds the memory that a spiky scan needs."""


def draw(scene: Scene, camera: Camera, width: int, height: int) -> np.ndarray:
    """Rows of red, green, blue and alpha. The background is clear."""
    mesh, image = scene.mesh, np.zeros((height * width, 4), np.uint8)
    px, py, pz = camera.project(mesh.points, (width, height))
    px, py = px - 0.5, py - 0.5  # Whole numbers are now the middles of pixels.
    columns, rows = np.ceil(px).clip(0, width), np.ceil(py).clip(0, height)

    def spans_a_pixel(steps: Floats) -> np.ndarray:
        a, b, c = steps[mesh.faces.T]
        return (a != b) | (b != c)

    shown = np.flatnonzero(spans_a_pixel(columns) & spans_a_pixel(rows))
    faces = mesh.faces[shown]
    faces = np.take_along_axis(faces, py[faces].argsort(axis=1), axis=1).T
    x, y = px[faces], py[faces]
    area = (x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])
    area[np.abs(area) < 1e-12] = np.inf

    def plane(values: Floats) -> tuple[Floats, Floats, Floats]:
        """For each face: the value at pixel (0, 0), and its change per column and per row."""
        v = values[faces]
        across = ((v[1] - v[0]) * (y[2] - y[0]) - (v[2] - v[0]) * (y[1] - y[0])) / area
        down = ((v[2] - v[0]) * (x[1] - x[0]) - (v[1] - v[0]) * (x[2] - x[0])) / area
        return v[0] - across * x[0] - down * y[0], across, down

    depth = 1 + (pz - pz.min()) / max(np.ptp(pz), 1e-9) * 2.0**34
    nearest = _nearest(x, y, rows[faces].astype(np.int64), plane(depth), width, height)
    pixel = np.flatnonzero(nearest)
    face, (row, column) = nearest[pixel] & (2**_FACE_BITS - 1), np.divmod(pixel, width)

    def at_pixels(values: Floats) -> Floats:
        origin, across, down = plane(values)
        return origin[face] + across[face] * column + down[face] * row

    known = at_pixels(mesh.known)
    colour = (at_pixels(scene.levels) / np.maximum(known, 0.5) * 256).clip(0, 255).astype(np.int32)
    colour[known < 0.5], colour[known < -0.5] = 256, 257
    lit = (np.abs(mesh.normals[shown] @ (LIGHT @ camera.axes)) * 127 + 0.5).astype(np.int32)
    facing = np.linspace(0, 1, 128)[:, None, None]
    shaded = (AMBIENT + (1 - AMBIENT) * facing) * np.vstack([scene.colours, GAP_RGB, STEEL_RGB])
    table = np.full((128, 258, 4), 255, np.uint8)
    table[..., :3] = shaded + (255 - shaded) * SHEEN * facing**6 + 0.5
    image.view(np.uint32)[pixel, 0] = table.view(np.uint32).ravel()[lit[face] * 258 + colour]
    return image.reshape(height, width, 4)


def _nearest(
    x: Floats, y: Floats, rows: Ints, depth: tuple[Floats, ...], width: int, height: int
) -> Ints:
    """For each pixel, the nearest face's depth and number in one integer, or 0 for none.

    The corners of each face come from the top down.
    """
    nearest = np.zeros(width * height, np.int64)
    origin, across, down = depth

    def slope(a: int, b: int) -> Floats:
        return (x[b] - x[a]) / np.maximum(y[b] - y[a], 1e-12)

    long, upper, lower = slope(0, 2), slope(0, 1), slope(1, 2)
    for face, row in _runs(rows[0], rows[2]):
        one = x[0][face] + long[face] * (row - y[0][face])
        below = row - y[1][face]
        other = x[1][face] + np.where(below < 0, upper[face], lower[face]) * below
        left = np.ceil(np.minimum(one, other)).clip(0, width).astype(np.int64)
        right = np.ceil(np.maximum(one, other)).clip(0, width).astype(np.int64)
        start, step = origin[face] + down[face] * row, across[face]
        for span, column in _runs(left, right):
            near = (start[span] + step[span] * column).clip(1, 2.0**35).astype(np.int64)
            np.maximum.at(nearest, row[span] * width + column, near << _FACE_BITS | face[span])
    return nearest


def _runs(starts: Ints, stops: Ints) -> Iterator[tuple[Ints, Ints]]:
    """In batches: every whole number of every range, with the index of its range."""
    counts = stops - starts
    ends = np.cumsum(counts)
    cuts = np.searchsorted(ends, np.arange(_BATCH, counts.sum(), _BATCH))
    for part in np.split(np.arange(len(counts)), cuts):
        if len(part):
            owner = np.repeat(part, counts[part])
            serial = np.arange(ends[part[0]] - counts[part[0]], ends[part[-1]])
            yield owner, serial + np.repeat(stops[part] - ends[part], counts[part])
