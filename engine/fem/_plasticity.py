"""Von Mises plasticity at large strain, at one point.

The deformation splits into an elastic and a plastic factor; stress is linear in the logarithmic
elastic strain, and returns radially to a hardening curve of straight pieces (Simo, 1992). Loading
in a fixed direction is then integrated exactly, however long the step.

A tensor is a tuple of nine, row by row, which the compiler keeps in registers.
"""

import math
from typing import Any

from engine.fem._compile import helper
from engine.model.arrays import Floats

Tensor = Any


@helper
def load(a: Floats) -> Tensor:
    return a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7], a[8]


@helper
def transposed(a: Tensor) -> Tensor:
    return a[0], a[3], a[6], a[1], a[4], a[7], a[2], a[5], a[8]


@helper
def applied(a: Tensor, x: float, y: float, z: float) -> tuple[float, float, float]:
    """The row (x, y, z) times the tensor."""
    return (
        x * a[0] + y * a[3] + z * a[6],
        x * a[1] + y * a[4] + z * a[7],
        x * a[2] + y * a[5] + z * a[8],
    )


@helper
def product(a: Tensor, b: Tensor) -> Tensor:
    top, middle = applied(b, a[0], a[1], a[2]), applied(b, a[3], a[4], a[5])
    return top + middle + applied(b, a[6], a[7], a[8])


@helper
def affine(a: Tensor, k: float, c: float) -> Tensor:
    """k a + c I."""
    return (
        k * a[0] + c, k * a[1], k * a[2],
        k * a[3], k * a[4] + c, k * a[5],
        k * a[6], k * a[7], k * a[8] + c,
    )  # fmt: skip


@helper
def inverse(t: Tensor) -> tuple[Tensor, float]:
    """With the determinant."""
    a, b, c, d, e, f, g, h, i = t
    adjugate = (
        e * i - f * h, c * h - b * i, b * f - c * e,
        f * g - d * i, a * i - c * g, c * d - a * f,
        d * h - e * g, b * g - a * h, a * e - b * d,
    )  # fmt: skip
    determinant = a * adjugate[0] + b * adjugate[3] + c * adjugate[6]
    return affine(adjugate, 1 / determinant, 0.0), determinant


@helper
def trial_strain(deformation: Tensor, plastic_metric: Tensor) -> Tensor:
    """The deviator of ½ ln b, were the step elastic. Within 1e-8, up to a strain of 0.15."""
    b = product(product(deformation, plastic_metric), transposed(deformation))
    z = affine(inverse(affine(b, 1.0, 1.0))[0], -2.0, 1.0)
    z2 = product(z, z)
    series = affine(product(z2, affine(z2, 1 / 7, 1 / 5)), 1.0, 1 / 3)
    strain = product(z, affine(product(z2, series), 1.0, 1.0))
    return affine(strain, 1.0, -(strain[0] + strain[4] + strain[8]) / 3)


@helper
def radial_return(
    e: Tensor, plastic: float, shear: float, curve: Floats
) -> tuple[float, float, float, float]:
    """The secant shear modulus, the softening along e, the new plastic strain, von Mises stress.

    The curve's rows are plastic strain, stress, and stress + 3 G strain, which the return keeps.
    """
    square = e[0] * e[0] + e[4] * e[4] + e[8] * e[8] + 2 * (e[1] * e[1] + e[2] * e[2] + e[5] * e[5])
    trial = shear * math.sqrt(6 * square)
    kept = trial + 3 * shear * plastic
    low, high = 0, curve.shape[1] - 1
    while high - low > 1:
        middle = (low + high) >> 1
        if curve[2, middle] <= kept:
            low = middle
        else:
            high = middle
    slope = (curve[1, high] - curve[1, low]) / (curve[0, high] - curve[0, low])
    reached = curve[0, low] + (kept - curve[2, low]) / (slope + 3 * shear)
    if reached <= plastic or trial < curve[1, 0]:
        return shear, 0.0, plastic, trial
    stress = kept - 3 * shear * reached
    secant = shear * stress / trial
    return secant, 2 * (secant - shear * slope / (slope + 3 * shear)) / square, reached, stress


@helper
def plastic_metric(inverse_deformation: Tensor, elastic: Tensor) -> Tensor:
    """The inverse plastic Cauchy-Green tensor, but for a factor that no deviator sees."""
    b = affine(
        product(elastic, affine(product(elastic, affine(elastic, 4 / 3, 2.0)), 1.0, 2.0)), 1.0, 1.0
    )
    return product(product(inverse_deformation, b), transposed(inverse_deformation))


@helper
def moduli(e: Tensor, secant: float, softening: float, mean: float, out: Floats) -> None:
    """out[k, i, j, l]: the change in force i on a face k, for a gradient of motion j along l.

    It has the material's part and the stress's, without the bulk modulus.
    """
    e2 = product(e, e)
    third = 2 * secant / 3
    for k in range(3):
        for i in range(3):
            for j in range(3):
                for m in range(3):
                    out[k, i, j, m] = -softening * e[3 * i + k] * e[3 * j + m] - third * (
                        e[3 * i + j] * e[3 * k + m] + e[3 * i + m] * e[3 * k + j]
                    )
    for a in range(3):
        for b in range(3):
            even = secant * (e2[3 * a + b] / 3 + 0.5 * (a == b))
            odd = secant * e[3 * a + b]
            crossed = even - odd - 0.5 * mean * (a == b)
            out[a, a, b, b] -= third
            for c in range(3):
                out[a, c, c, b] += even + odd
                out[c, a, b, c] += even - odd
                out[a, c, b, c] += crossed
                out[c, a, c, b] += crossed
