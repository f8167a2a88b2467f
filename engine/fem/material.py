"""True stress against plastic strain: from the two strengths, or from a tensile test."""

import math
from dataclasses import dataclass

import numpy as np

from engine.model.arrays import Floats, Numbers
from engine.model.errors import InputError
from engine.strength.plastic_flow import flow_stress_mpa, hardening_exponent

POISSON = 0.3
_LAST_STRAIN = 3.0
_PROPORTIONAL_STRAIN = 2e-5
_PROOF_STRAIN = 0.002
_STRAINS = np.concatenate(
    [
        np.geomspace(1e-4, 0.02, 24, endpoint=False),
        np.geomspace(0.02, 0.4, 60, endpoint=False),
        np.geomspace(0.4, _LAST_STRAIN, 12),
    ]
)


@dataclass(frozen=True, eq=False)
class Material:
    """It hardens along straight pieces, and goes on doing so past the true tensile strength."""

    modulus_mpa: float
    plastic_strain: Floats
    stress_mpa: Floats
    yield_mpa: float
    tensile_mpa: float
    true_tensile_mpa: float

    @property
    def uniform_strain(self) -> float:
        """The true strain at which a tensile specimen starts to neck."""
        return math.log(self.true_tensile_mpa / self.tensile_mpa)

    def strain_limit(self, triaxiality: Numbers) -> Numbers:
        """API 579's local limit for ferritic steel; triaxiality is mean over von Mises stress."""
        m2 = _mpc_exponent(self.yield_mpa, self.tensile_mpa)
        return m2 * np.exp(-2.2 / (1 + m2) * (triaxiality - 1 / 3))


def _mpc_exponent(yield_mpa: float, tensile_mpa: float) -> float:
    return 0.6 * (1 - yield_mpa / tensile_mpa)


def mpc_plastic_strain(stress_mpa: Numbers, yield_mpa: float, tensile_mpa: float) -> Numbers:
    """The MPC model for ferritic steel: API 579-1 (2016) Annex 2E, at a true stress."""
    ratio, m2 = yield_mpa / tensile_mpa, _mpc_exponent(yield_mpa, tensile_mpa)
    k = 1.5 * ratio**1.5 - 0.5 * ratio**2.5 - ratio**3.5
    proof = math.log1p(_PROOF_STRAIN)
    m1 = (math.log(ratio) + _PROPORTIONAL_STRAIN - _PROOF_STRAIN) / math.log(
        math.log1p(_PROPORTIONAL_STRAIN) / proof
    )
    a1 = yield_mpa * (1 + _PROOF_STRAIN) / proof**m1
    a2 = tensile_mpa * math.exp(m2) / m2**m2
    span = k * (tensile_mpa - yield_mpa)
    blend = np.tanh(2 * (stress_mpa - yield_mpa - span) / span)
    micro, macro = (stress_mpa / a1) ** (1 / m1), (stress_mpa / a2) ** (1 / m2)
    return (micro * (1 - blend) + macro * (1 + blend)) / 2


def mpc_material(yield_mpa: float, tensile_mpa: float, modulus_mpa: float) -> Material:
    _check_strengths(yield_mpa, tensile_mpa)
    m2 = _mpc_exponent(yield_mpa, tensile_mpa)
    true_tensile = tensile_mpa * math.exp(m2)
    stress = np.linspace(0.1 * yield_mpa, true_tensile * (_LAST_STRAIN / m2) ** m2, 8000)
    strain = np.maximum.accumulate(mpc_plastic_strain(stress, yield_mpa, tensile_mpa))
    table = np.interp([_PROPORTIONAL_STRAIN, *_STRAINS], strain, stress)
    return Material(
        modulus_mpa, np.append(0, _STRAINS), table, yield_mpa, tensile_mpa, true_tensile
    )


def power_law_material(yield_mpa: float, tensile_mpa: float, modulus_mpa: float) -> Material:
    """K (e0 + plastic strain)^n, which starts at the yield strength."""
    _check_strengths(yield_mpa, tensile_mpa)
    n = float(hardening_exponent(yield_mpa, tensile_mpa))
    k = tensile_mpa * (math.e / n) ** n
    strain = np.append(0, _STRAINS)
    stress = k * ((yield_mpa / k) ** (1 / n) + strain) ** n
    return Material(modulus_mpa, strain, stress, yield_mpa, tensile_mpa, tensile_mpa * math.exp(n))


def intact_burst_mpa(
    od_mm: float, wall_mm: float, yield_mpa: float, tensile_mpa: float, k: float = 2 / math.sqrt(3)
) -> float:
    """The greatest pressure of a thin, closed, flawless pipe of power-law steel.

    k is 2/√3 for von Mises, 1 for Tresca, and their mean for Zhu and Leis.
    """
    return float(flow_stress_mpa(yield_mpa, tensile_mpa, k)) * 2 * wall_mm / (od_mm - wall_mm)


def tested_material(strain: Floats, stress_mpa: Floats, modulus_mpa: float) -> Material:
    """From engineering values up to the greatest load; beyond it, the power law that necks there.

    A later, lower stress holds for the strains before it, so an upper yield point adds nothing.
    """
    peak = int(np.flatnonzero(stress_mpa == stress_mpa.max()).mean().round())
    tensile, n = float(stress_mpa.max()), math.log1p(strain[peak])
    strain, stress_mpa = strain[: peak + 1], np.append(stress_mpa[:peak], tensile)
    true = np.minimum.accumulate((stress_mpa * (1 + strain))[::-1])[::-1]
    plastic = np.maximum.accumulate(np.log1p(strain) - true / modulus_mpa)
    if plastic[-1] < 0.01:
        raise InputError(
            f"The tensile test has its greatest stress at a strain of {100 * strain[-1]:.2g} %. "
            "Level 3 is for ductile steel: give the curve up to the tensile strength."
        )

    def stress_at(at: Numbers) -> Numbers:
        beyond = true[-1] * (np.maximum(at - plastic[-1], 0) / n + 1) ** n
        return np.where(at < plastic[-1], np.interp(at, plastic, true), beyond)

    table = np.append(0, _STRAINS)
    proof = float(stress_at(_PROOF_STRAIN))
    if proof < 0.3 * tensile:
        raise InputError(
            f"The tensile test yields at {proof:.0f} MPa, under a third of its tensile strength. "
            "Its strain may be the machine's travel: give that of the extensometer."
        )
    stress = np.maximum(stress_at(table), 0.5 * proof)
    _check_strengths(proof, tensile)
    return Material(modulus_mpa, table, stress, proof, tensile, float(true[-1]))


def _check_strengths(yield_mpa: float, tensile_mpa: float) -> None:
    if not 0.3 <= yield_mpa / tensile_mpa <= 0.99:
        raise InputError(
            f"A yield strength of {yield_mpa:.0f} MPa is {100 * yield_mpa / tensile_mpa:.0f} % of "
            f"the tensile strength, {tensile_mpa:.0f} MPa. Level 3 needs steel that hardens, with "
            "30 to 99 %. Check both strengths."
        )
