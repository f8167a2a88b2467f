"""A structured mesh of bricks: stations along and round the pipe, layers through the wall."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Mesh:
    """The pipe's axis is z. The flaw's side faces x, at an angle of zero.

    Nodes and elements are numbered through the wall first, then round the pipe, then along it.
    """

    axial_mm: Floats
    angle: Floats
    """Rising. From 0 to π in a half; else once round, without the station that closes the ring."""
    inner_mm: Floats
    """The bore's radius, axial by circumferential."""
    outer_mm: Floats
    layers: int = 3
    half: bool = False
    """The plane y = 0 is one of symmetry."""
    mirrored: bool = False
    """The first cross-section is a plane of symmetry, through the middle of the flaw."""

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.axial_mm) - 1, len(self.angle) - self.half

    @property
    def thickness_mm(self) -> Floats:
        return self.outer_mm - self.inner_mm

    @cached_property
    def numbers(self) -> Ints:
        """Of the nodes, by axial station, circumferential station and level."""
        shape = (*self.inner_mm.shape, self.layers + 1)
        return np.arange(np.prod(shape)).reshape(shape)

    @cached_property
    def nodes(self) -> Floats:
        radius = np.linspace(self.inner_mm, self.outer_mm, self.layers + 1, axis=-1)
        angle = self.angle[:, None]
        z = np.broadcast_to(self.axial_mm[:, None, None], radius.shape)
        return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], -1).reshape(-1, 3)

    @cached_property
    def elements(self) -> Ints:
        """Eight nodes each, in the order of Abaqus and VTK."""
        n = self.numbers if self.half else np.concatenate([self.numbers, self.numbers[:, :1]], 1)
        low, high = slice(None, -1), slice(1, None)
        ring = ((low, low), (low, high), (high, high), (high, low))
        corners = [n[along, around, level] for along in (low, high) for around, level in ring]
        return np.stack(corners, -1).reshape(-1, 8)

    @property
    def bore_elements(self) -> Ints:
        return np.arange(0, len(self.elements), self.layers)

    @property
    def end_elements(self) -> Ints:
        """Those at the last cross-section, which carries the loads."""
        return np.arange(len(self.elements))[-self.cells[1] * self.layers :]

    @cached_property
    def thinnest(self) -> tuple[int, int]:
        """The stations of the thinnest ligament; of several, the one nearest to the middle."""
        thickness = self.thickness_mm
        along, around = np.nonzero(thickness <= thickness.min() + 1e-6)
        z, arc = self.axial_mm[along], self.angle[around] * self.outer_mm.max()
        middle = z.min() if self.mirrored else (z.min() + z.max()) / 2
        best = np.hypot(z - middle, arc).argmin()
        return int(along[best]), int(around[best])

    def ligament_means(self, at_points: Floats) -> Floats:
        """For each line of nodes through the wall, the mean of the integration points by it."""
        lines = self.elements.ravel() // (self.layers + 1)
        means = np.bincount(lines, at_points.ravel()) / np.bincount(lines)
        return means.reshape(self.inner_mm.shape)
