"""The eight-node brick, and pressure on its faces.

Nine enhanced modes (Simo and Armero, 1992) free it in bending. Its change of volume is projected
on a linear field, which frees it in plastic flow. Its eleven vectors of unknowns are the three of
the modes, then the eight of the nodes.
"""

import math

import numpy as np

from engine.fem import _plasticity as point
from engine.fem._compile import helper, kernel
from engine.model.arrays import Floats, Ints

CORNERS = np.array(
    [[x, y, z] for z in (-1, 1) for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))], float
)
"""In the order of Abaqus and VTK. The integration points lie towards them, in the same order."""
MODES, VECTORS, UNKNOWNS = 9, 11, 33
_PADDED = 12


def _shape_gradients(at: Floats) -> Floats:
    """By point, direction and node."""
    factors = 1 + at[:, None, :] * CORNERS
    return (factors.prod(axis=2, keepdims=True) / factors * CORNERS / 8).transpose(0, 2, 1)


def geometry(corners: Floats) -> tuple[Floats, Floats, Floats]:
    """At each element's points: gradients of its vectors, volumes, an orthonormal linear basis."""
    at = CORNERS / math.sqrt(3)
    local = _shape_gradients(at)
    jacobian = local @ corners[:, None]
    centre = _shape_gradients(np.zeros((1, 3))) @ corners[:, None]
    volume = np.linalg.det(jacobian)
    gradients = np.zeros((len(corners), 8, 3, _PADDED))
    gradients[..., 3:VECTORS] = np.linalg.inv(jacobian) @ local
    ratio = np.linalg.det(centre) / volume
    gradients[..., :3] = np.linalg.inv(centre) * at[:, None, :] * ratio[..., None, None]
    root = np.sqrt(volume)[..., None]
    basis = np.linalg.qr(root * np.column_stack([np.ones(8), at]))[0] / root
    return gradients, volume, np.ascontiguousarray(basis)


@helper
def _deform(
    vectors: Floats, gradients: Floats, volume: Floats, basis: Floats, bulk: float,
    deformation: Floats, mean: Floats,
) -> None:  # fmt: skip
    """The deformation gradient and mean stress at each point; NaN if it is turned inside out."""
    for g in range(8):
        for i in range(3):
            for k in range(3):
                total = 1.0 if i == k else 0.0
                for a in range(_PADDED):
                    total += vectors[i, a] * gradients[g, k, a]
                deformation[g, 3 * i + k] = total
        mean[8 + g] = volume[g] * np.log(point.inverse(point.load(deformation[g]))[1])
        mean[g] = 0.0
    for m in range(4):
        total = 0.0
        for g in range(8):
            total += basis[g, m] * mean[8 + g]
        for g in range(8):
            mean[g] += bulk * total * basis[g, m]


@helper
def _gather(motion: Floats, modes: Floats, nodes: Ints, vectors: Floats) -> None:
    for i in range(3):
        for a in range(3):
            vectors[i, a] = modes[3 * a + i]
        for a in range(8):
            vectors[i, 3 + a] = motion[nodes[a], i]


@kernel
def respond(
    motion: Floats, modes: Floats, nodes: Ints, gradients: Floats, volume: Floats, basis: Floats,
    state: Floats, shear: float, bulk: float, curve: Floats, forces: Floats, points: Floats,
) -> None:  # fmt: skip
    """Each element's internal forces, from the state at the start of the step.

    `state` has the plastic metric and plastic strain of each point. `points` gets what the other
    kernels go on from: the inverse deformation, the trial strain, the four results of the radial
    return, the mean stress and the change of volume.
    """
    vectors, force = np.zeros((3, _PADDED)), np.empty((3, _PADDED))
    deformation, mean = np.empty((8, 9)), np.empty(16)
    for n in range(len(nodes)):
        _gather(motion, modes[n], nodes[n], vectors)
        _deform(vectors, gradients[n], volume[n], basis[n], bulk, deformation, mean)
        force[:] = 0.0
        for g in range(8):
            f = point.load(deformation[g])
            back, swelling = point.inverse(f)
            e = point.trial_strain(f, point.load(state[n, g]))
            returned = point.radial_return(e, state[n, g, 9], shear, curve)
            stress = point.affine(e, 2 * returned[0] * volume[n, g], mean[g] * volume[n, g])
            piola = point.product(stress, point.transposed(back))
            for i in range(3):
                for a in range(_PADDED):
                    force[i, a] += (
                        piola[3 * i] * gradients[n, g, 0, a]
                        + piola[3 * i + 1] * gradients[n, g, 1, a]
                        + piola[3 * i + 2] * gradients[n, g, 2, a]
                    )
            for i in range(9):
                points[n, g, i], points[n, g, 9 + i] = back[i], e[i]
            for i in range(4):
                points[n, g, 18 + i] = returned[i]
            points[n, g, 22], points[n, g, 23] = mean[g], swelling
        for a in range(VECTORS):
            for i in range(3):
                forces[n, 3 * a + i] = force[i, a]


TRIAL, SECANT, PLASTIC, MISES, MEAN, SWELLING, POINT_VALUES = slice(9, 18), 18, 20, 21, 22, 23, 24


@kernel
def commit(points: Floats, shear: float, state: Floats) -> None:
    for n in range(len(points)):
        for g in range(8):
            at = points[n, g]
            elastic = point.affine(point.load(at[9:]), at[SECANT] / shear, 0.0)
            metric = point.plastic_metric(point.load(at), elastic)
            for i in range(9):
                state[n, g, i] = metric[i]
            state[n, g, 9] = at[PLASTIC]


@kernel
def stiffen(
    points: Floats, mean: Floats, gradients: Floats, volume: Floats, basis: Floats, bulk: float,
    springs: Floats, eliminated: Floats, stiffness: Floats,
) -> None:  # fmt: skip
    """Each element's tangent at its nodes, and the rows by which its modes were eliminated."""
    spatial, moduli = np.empty((3, _PADDED)), np.empty((3, 3, 3, 3))
    pulled, blocks = np.empty((3, 9 * _PADDED)), np.empty((VECTORS, 9 * _PADDED))
    swelling, full = np.empty((4, UNKNOWNS)), np.empty((UNKNOWNS, UNKNOWNS))
    flat = moduli.reshape(3, 9, 3)
    for n in range(len(points)):
        blocks[:] = 0.0
        swelling[:] = 0.0
        for g in range(8):
            at, weight = points[n, g], volume[n, g]
            back = point.load(at)
            for a in range(_PADDED):
                spatial[0, a], spatial[1, a], spatial[2, a] = point.applied(
                    back, gradients[n, g, 0, a], gradients[n, g, 1, a], gradients[n, g, 2, a]
                )
            point.moduli(point.load(at[9:]), at[SECANT], at[SECANT + 1], mean[n, g], moduli)
            for k in range(3):
                for ij in range(9):
                    x, y, z = flat[k, ij, 0], flat[k, ij, 1], flat[k, ij, 2]
                    for b in range(_PADDED):
                        pulled[k, _PADDED * ij + b] = (
                            x * spatial[0, b] + y * spatial[1, b] + z * spatial[2, b]
                        )
            for a in range(VECTORS):
                x, y, z = weight * spatial[0, a], weight * spatial[1, a], weight * spatial[2, a]
                for c in range(blocks.shape[1]):
                    blocks[a, c] += x * pulled[0, c] + y * pulled[1, c] + z * pulled[2, c]
                for m in range(4):
                    swelling[m, 3 * a] += basis[n, g, m] * x
                    swelling[m, 3 * a + 1] += basis[n, g, m] * y
                    swelling[m, 3 * a + 2] += basis[n, g, m] * z
        for r in range(UNKNOWNS):
            a, i = divmod(r, 3)
            for j in range(3):
                for b in range(VECTORS):
                    full[r, 3 * b + j] = blocks[a, _PADDED * (3 * i + j) + b]
            w, x, y, z = swelling[0, r], swelling[1, r], swelling[2, r], swelling[3, r]
            for c in range(UNKNOWNS):
                full[r, c] += bulk * (
                    w * swelling[0, c]
                    + x * swelling[1, c]
                    + y * swelling[2, c]
                    + z * swelling[3, c]
                )
        for m in range(MODES):
            for j in range(3):
                full[m, m - m % 3 + j] += springs[n, m // 3, m % 3, j]
        for m in range(MODES):
            pivot = 1 / full[m, m]
            for c in range(UNKNOWNS):
                eliminated[n, m, c] = full[m, c] * pivot
            for r in range(m + 1, UNKNOWNS):
                x = full[m, r]
                for c in range(UNKNOWNS):
                    full[r, c] -= x * eliminated[n, m, c]
            eliminated[n, m, m] = pivot
        for r in range(24):
            for c in range(24):
                stiffness[n, r, c] = full[MODES + r, MODES + c]


@kernel
def condense(eliminated: Floats, nodes: Ints, on_modes: Floats, on_nodes: Floats) -> None:
    """Pass the forces on the modes to the nodes, in place."""
    force = np.empty(UNKNOWNS)
    for n in range(len(nodes)):
        for c in range(UNKNOWNS):
            force[c] = on_modes[n, c] if c < MODES else 0.0
        for m in range(MODES):
            x = force[m]
            on_modes[n, m] = x * eliminated[n, m, m]
            for c in range(UNKNOWNS):
                force[c] -= x * eliminated[n, m, c]
        for a in range(8):
            for i in range(3):
                on_nodes[nodes[n, a], i] += force[MODES + 3 * a + i]


@kernel
def expand(eliminated: Floats, nodes: Ints, modes: Floats, motion: Floats) -> None:
    """Turn what `condense` left on the modes into their motion, in place."""
    known = np.empty(UNKNOWNS)
    for n in range(len(nodes)):
        known[:MODES] = 0.0
        for a in range(8):
            for i in range(3):
                known[MODES + 3 * a + i] = motion[nodes[n, a], i]
        for m in range(MODES - 1, -1, -1):
            total = modes[n, m]
            for c in range(UNKNOWNS):
                total -= eliminated[n, m, c] * known[c]
            known[m] = modes[n, m] = total
