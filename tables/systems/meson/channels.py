"""The Dirac bases of a quark and an antiquark, and their dressed propagators."""

from dataclasses import replace

import numpy as np

from bsatlas.tables.algebra.waves import SINGLET, TRIPLET, WAVES, basis_of
from bsatlas.tables.arrays import Array

SCALAR = basis_of(WAVES["3p0"])
CHANNELS = {"pseudoscalar": SINGLET, "vector": replace(TRIPLET, leading=(0,)), "scalar": SCALAR}


def legs(mass: float, share: float, p4: Array) -> tuple[Array, Array]:
    """The fourth components of k₊ = k + share·P and k₋ = k − (1 − share)·P, with P = (0, iM)."""
    return p4 + 1j * share * mass, p4 - 1j * (1 - share) * mass


def factors(sigma: Array, p: Array, p4: Array) -> Array:
    """S = σ_s − iσ_v γ·p as `Basis.sandwich` takes it."""
    return np.stack([sigma[1], sigma[0] * p4, sigma[0] * p], axis=-1)
