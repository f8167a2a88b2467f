"""A model's equations: forces out of balance, their tangent, and the plastic state behind them.

A vector of unknowns has the nodes' displacements, then the elements' enhanced modes.
"""

import numpy as np

from engine.fem import _element
from engine.fem._cholesky import Cholesky
from engine.fem._compile import Cores, core_count
from engine.fem._faces import face_forces, face_stiffness
from engine.fem.material import POISSON
from engine.fem.model import BORE_FACE, Model
from engine.model.arrays import Floats

_ELEMENTS_A_CORE = 400
_LEAST_STRESS = 1e-6
_ON_BORE = (3 * np.array(BORE_FACE)[:, None] + np.arange(3)).ravel()


class System:
    def __init__(self, model: Model, cores: int | None = None) -> None:
        self.model, mesh, material = model, model.mesh, model.material
        self._nodes, count = mesh.elements, len(mesh.elements)
        self._cores = Cores(min(cores or core_count(), 1 + count // _ELEMENTS_A_CORE))
        self._gradients, self._volume, self._basis = _element.geometry(mesh.nodes[self._nodes])
        self._shear = material.modulus_mpa / (2 + 2 * POISSON)
        self._bulk = material.modulus_mpa / (3 - 6 * POISSON)
        strain, stress = material.plastic_strain, material.stress_mpa
        self._curve = np.array([strain, stress, stress + 3 * self._shear * strain])
        self._state = np.tile(np.append(np.eye(3), 0.0), (count, 8, 1))
        self._forces = np.empty((count, _element.UNKNOWNS))
        self._eliminated = np.empty((count, _element.MODES, _element.UNKNOWNS))
        self._stiffness = np.empty((count, 24, 24))
        self._solver = Cholesky(mesh, model.held, self._cores)
        self._unknowns = (3 * self._nodes[:, :, None] + np.arange(3)).reshape(count, 24)
        self._face_nodes = self._nodes[mesh.bore_elements][:, BORE_FACE]
        self._face_unknowns = (3 * self._face_nodes[:, :, None] + np.arange(3)).ravel()
        self._nodal = mesh.nodes.size
        self.size = self._nodal + _element.MODES * count
        self.free = np.append(~model.held, np.ones(self.size - self._nodal, bool))
        self.points = np.zeros((count, 8, _element.POINT_VALUES))
        """What `internal_forces` last found at each integration point."""
        self.triaxiality: Floats = np.zeros((count, 8))
        """Of the last equilibrium. The tangent uses it: an iterate's own mean stress is far out."""
        self.force_scale = self._force_scale()
        self._springs = self._mode_springs(np.eye(3)[None])

    def _mode_springs(self, inverse_deformation: Floats) -> Floats:
        """On each enhanced mode's stretch, as stiff as the tensile strength is high.

        Once the steel hardens by less than its stress, the modes would let elements neck one by
        one, in an hourglass pattern. Their shear stays free, so bending does not lock.
        """
        slopes = self._gradients[..., :3].transpose(0, 3, 1, 2) @ inverse_deformation[:, None]
        weighted = slopes * self._volume[:, None, :, None]
        return self.model.material.true_tensile_mpa * (weighted.transpose(0, 1, 3, 2) @ slopes)

    def _force_scale(self) -> Floats:
        """What the yield stress gives on the smallest section of the elements round an unknown."""
        corners = self.model.mesh.nodes[self._nodes]
        longest = np.linalg.norm(corners[:, [1, 3, 4]] - corners[:, :1], axis=2).max(axis=1)
        force = self.model.material.yield_mpa * self._volume.sum(axis=1) / longest
        on_nodes = np.bincount(self._unknowns.ravel(), np.repeat(force / 4, 24))
        return np.append(on_nodes, np.repeat(force, _element.MODES))

    def split(self, x: Floats) -> tuple[Floats, Floats]:
        """Views by node, and by element."""
        return x[: self._nodal].reshape(-1, 3), x[self._nodal :].reshape(-1, _element.MODES)

    def internal_forces(self, x: Floats) -> Floats:
        motion, modes = self.split(x)
        self._cores.split(
            lambda s: _element.respond(
                motion, modes[s], self._nodes[s], self._gradients[s], self._volume[s],
                self._basis[s], self._state[s], self._shear, self._bulk, self._curve,
                self._forces[s], self.points[s],
            ),
            len(modes),
        )  # fmt: skip
        on_nodes = np.bincount(self._unknowns.ravel(), self._forces[:, _element.MODES :].ravel())
        sprung = np.einsum("emij,emj->emi", self._springs, modes.reshape(-1, 3, 3))
        return np.append(on_nodes, self._forces[:, : _element.MODES] + sprung.reshape(modes.shape))

    def pressure_forces(self, x: Floats) -> Floats:
        """For a pressure of 1, on the bore and on the cap, as they now lie."""
        nodes = self.model.mesh.nodes + self.split(x)[0]
        on_bore = face_forces(nodes[self._face_nodes])
        forces = np.bincount(self._face_unknowns, on_bore.ravel(), self.size).astype(float)
        end = self.model.mesh.numbers[-1].ravel()
        self.split(forces)[0][end] += self.model.cap_forces(nodes)
        return forces

    def factorise(self, x: Floats, pressure_mpa: float) -> None:
        """At the x that `internal_forces` last had."""
        mean = self.triaxiality * np.maximum(self.points[..., _element.MISES], _LEAST_STRESS)
        self._cores.split(
            lambda s: _element.stiffen(
                self.points[s], mean[s], self._gradients[s], self._volume[s],
                self._basis[s], self._bulk, self._springs[s], self._eliminated[s],
                self._stiffness[s],
            ),
            len(self._nodes),
        )  # fmt: skip
        nodes = self.model.mesh.nodes + self.split(x)[0]
        # The cap's turning is left out: it ties all the end's nodes together, and is slight.
        turning = pressure_mpa * face_stiffness(nodes[self._face_nodes])
        self._stiffness[:: self.model.mesh.layers, _ON_BORE[:, None], _ON_BORE] -= turning
        self._solver.factorise(self._stiffness)

    def solve(self, forces: Floats) -> Floats:
        x = forces.copy()
        motion, modes = self.split(x)
        _element.condense(self._eliminated, self._nodes, modes, motion)
        self._solver.solve(x[: self._nodal])
        _element.expand(self._eliminated, self._nodes, modes, motion)
        return x

    def commit(self) -> None:
        """Make what `internal_forces` last found the start of the next step."""
        _element.commit(self.points, self._shear, self._state)
        self._springs = self._mode_springs(self.points[..., :9].mean(axis=1).reshape(-1, 3, 3))
        self.note_triaxiality()

    def note_triaxiality(self) -> None:
        mises = np.maximum(self.points[..., _element.MISES], _LEAST_STRESS)
        self.triaxiality = self.points[..., _element.MEAN] / mises

    def strain_gauge(self, x: Floats, change: Floats) -> tuple[Floats, float]:
        """A gauge on the ligaments that a change strains most, and its reading for that change.

        The gauge is a vector, whose product with a change is a mean equivalent strain.
        """
        mesh = self.model.mesh
        slopes = self._gradients[..., 3 : _element.VECTORS].mean(axis=1)
        now = np.eye(3) + (slopes @ self.split(x)[0][self._nodes]).transpose(0, 2, 1)
        strain = slopes @ self.split(change)[0][self._nodes] @ now
        strain = (strain + strain.transpose(0, 2, 1)) / 2
        size = np.sqrt(2 / 3 * (strain**2).sum(axis=(1, 2))) + 1e-30
        by_cell = size.reshape(-1, mesh.layers).mean(axis=1)
        weight = np.repeat((by_cell / by_cell.max()) ** 8, mesh.layers)
        direction = now @ strain * (2 / 3 * weight / weight.sum() / size)[:, None, None]
        on_nodes = (direction @ slopes).transpose(0, 2, 1)
        gauge = np.bincount(self._unknowns.ravel(), on_nodes.ravel(), self.size).astype(float)
        return gauge, float(gauge @ change)
