"""Pressure that follows four-node faces as they move. It pushes along their right-hand normal."""

import numpy as np

from engine.fem._element import CORNERS
from engine.model.arrays import Floats


def _weights() -> Floats:
    """w[a, b, c], such that the force on node a is the sum of w[a, b, c] x_b × x_c / 2."""
    corners = CORNERS[:4, :2]
    factors = 1 + corners[:, None] * corners / np.sqrt(3)
    shape, slopes = factors.prod(axis=2) / 4, factors[..., ::-1] * corners / 4
    weights = np.einsum("ga,gb,gc->abc", shape, slopes[..., 0], slopes[..., 1])
    return weights - weights.transpose(0, 2, 1)


_WEIGHTS = _weights()
_PAIRS = np.triu_indices(3, 1)
_CROSS = np.cross(np.eye(3)[:, None], np.eye(3)).transpose(0, 2, 1)
_TANGENT = np.einsum("abc,kij->bkaicj", _WEIGHTS, _CROSS).reshape(12, 12, 12)
_SYMMETRIC = ((_TANGENT + _TANGENT.transpose(0, 2, 1)) / 2).reshape(12, 144)


def face_forces(corners: Floats) -> Floats:
    """On each face's nodes, for a pressure of 1."""
    edges = corners[:, 1:] - corners[:, :1]
    first, second = _PAIRS
    return _WEIGHTS[:, first + 1, second + 1] @ np.cross(edges[:, first], edges[:, second])


def face_stiffness(corners: Floats) -> Floats:
    """The symmetric part of the forces' derivative. The rest cancels over a closed surface."""
    return ((corners - corners[:, :1]).reshape(-1, 12) @ _SYMMETRIC).reshape(-1, 12, 12)
