"""What is analysed: a mesh, its steel, its supports and its loads."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.fem._faces import face_forces
from engine.fem.material import Material
from engine.fem.mesh import Mesh
from engine.model.arrays import Bools, Floats

BORE_FACE = [0, 3, 7, 4]
END_FACE = [4, 5, 6, 7]
"""Corners of an element, so ordered that the normal points away from the fluid."""


@dataclass(frozen=True, eq=False)
class Model:
    """The first cross-section stays plane. The last is closed, or else held like the first.

    The added loads come on before the pressure. Closed ends keep them. Restrained ends are moved as
    far as those loads would move them elastically, and then held.
    """

    mesh: Mesh
    material: Material
    restrained: bool = False
    axial_force_n: float = 0.0
    """Tension is positive."""
    moment_nmm: float = 0.0
    """A positive one stretches the side at an angle of zero."""

    @property
    def has_added_loads(self) -> bool:
        return bool(self.axial_force_n or self.moment_nmm)

    @cached_property
    def held(self) -> Bools:
        """By node and direction. Sideways they only stop rigid motion, and carry no force."""
        mesh, numbers = self.mesh, self.mesh.numbers
        held = np.zeros(mesh.nodes.shape, bool)
        held[numbers[0], 2] = True
        held[numbers[-1], 2] = self.restrained
        front, back = np.cos(mesh.angle).argmax(), np.cos(mesh.angle).argmin()
        held[numbers[0, back, 0], :2] = True
        held[numbers[:, [0, -1]] if mesh.half else numbers[0, front, 0], 1] = True
        return held

    def cap_forces(self, nodes: Floats) -> Floats:
        """On the last section's nodes, for a pressure of 1. They follow the bore as it moves."""
        end = self.mesh.numbers[-1]
        ring = nodes[end[:, 0]] - nodes[end[0, 0]]
        opening = np.cross(ring[:-1], ring[1:]).sum(axis=0) / 2
        opening[1] *= not self.mesh.half
        area = self._added_stress[0][end.ravel()]
        return np.outer(area / area.sum(), opening) * (not self.restrained)

    @cached_property
    def _added_stress(self) -> tuple[Floats, Floats]:
        """Each node's share of the end's area, and the beam's axial stress at its place."""
        mesh = self.mesh
        faces = mesh.elements[mesh.end_elements][:, END_FACE]
        shares = face_forces(mesh.nodes[faces])[..., 2]
        area = np.bincount(faces.ravel(), shares.ravel(), len(mesh.nodes)).astype(float)
        x = mesh.nodes[:, 0] - area @ mesh.nodes[:, 0] / area.sum()
        stress = self.axial_force_n / area.sum() + self.moment_nmm * x / (area @ x**2)
        return area, stress / (2 if mesh.half else 1)

    @property
    def added_forces(self) -> Floats:
        """Along the axis, on each node of a closed end."""
        area, stress = self._added_stress
        return area * stress * (not self.restrained)

    @property
    def added_motion(self) -> Floats:
        """Along the axis, of each node between restrained ends."""
        length = self.mesh.nodes[:, 2] - self.mesh.axial_mm[0]
        return self._added_stress[1] / self.material.modulus_mpa * length * self.restrained
