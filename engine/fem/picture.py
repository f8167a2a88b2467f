"""The part of a model that is worth looking at, with the halves that symmetry left out put back."""

from dataclasses import dataclass

import numpy as np

from engine.fem.meshing import FlawMesh
from engine.fem.path import State
from engine.model.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Patch:
    """Stations of the whole pipe, each with the mesh's own station that stands for it."""

    meshed: FlawMesh
    along: Ints
    around: Ints
    axial_mm: Floats
    angle: Floats
    along_sign: Floats
    around_sign: Floats

    @classmethod
    def of(cls, meshed: FlawMesh, margin: int | None = 4) -> "Patch":
        """The flaw with this many stations round it; or, with None, the whole pipe."""
        mesh = meshed.mesh
        picked = []
        for span, places, folded in zip(
            meshed.flaw_stations,
            (mesh.axial_mm, mesh.angle),
            (mesh.mirrored, mesh.half),
            strict=True,
        ):
            own = np.arange(len(places))
            if margin is not None:
                own = own[max(span.start - margin, 0) : span.stop + margin]
            signed = np.append(-own[:0:-1], own) if folded else own
            sign = np.where(signed < 0, -1.0, 1.0)
            picked.append((abs(signed), places[0] + sign * (places[abs(signed)] - places[0]), sign))
        (along, axial, along_sign), (around, angle, around_sign) = picked
        if not mesh.half and len(around) == len(mesh.angle):
            around, around_sign = np.append(around, 0), np.append(around_sign, 1.0)
            angle = np.append(angle, angle[0] + 2 * np.pi)
        return cls(meshed, along, around, axial, angle, along_sign, around_sign)

    @property
    def around_mm(self) -> Floats:
        """In the flaw's own terms."""
        return self.meshed.origin_mm + self.angle * self.meshed.mesh.outer_mm.max()

    def values(self, by_station: Floats) -> Floats:
        return by_station[np.ix_(self.along, self.around)]

    def points(self, state: State) -> Floats:
        """Of the outside, deformed: x along the pipe, with the flaw facing z."""
        mesh = self.meshed.mesh
        nodes = mesh.numbers[self.along[:, None], self.around, -1]
        x, y, z = np.moveaxis(mesh.nodes[nodes] + state.displacement_mm[nodes], -1, 0)
        z = mesh.axial_mm[0] + (z - mesh.axial_mm[0]) * self.along_sign[:, None]
        return np.stack([z, -y * self.around_sign, x], axis=-1)
