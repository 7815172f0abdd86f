"""The Dirac bases of a quark and an antiquark, and their dressed propagators."""

from dataclasses import replace

import numpy as np

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.waves import WAVES, Wave, basis_of
from bsatlas.tables.arrays import Array

NAMED = {"1s0": "pseudoscalar", "3p0": "scalar", "3s1": "vector"}
"""The waves that a state's name spells as a word."""
CHANNEL_WAVES = {NAMED.get(name, name): wave for name, wave in WAVES.items()}


def _basis(wave: Wave) -> Basis:
    """One component alone fixes a meson's sign."""
    basis = basis_of(wave)
    return replace(basis, leading=basis.leading[:1])


CHANNELS = {name: _basis(wave) for name, wave in CHANNEL_WAVES.items()}
SCALAR = CHANNELS["scalar"]


def partner(channel: str) -> str | None:
    """The channel of the other charge conjugation, with which unequal quarks mix this one."""
    wave = CHANNEL_WAVES[channel]
    other = wave._replace(charge=-wave.charge)
    return next((name for name, each in CHANNEL_WAVES.items() if each == other), None)


def legs(mass: float, share: float, p4: Array) -> tuple[Array, Array]:
    """The fourth components of k₊ = k + share·P and k₋ = k − (1 − share)·P, with P = (0, iM)."""
    return p4 + 1j * share * mass, p4 - 1j * (1 - share) * mass


def factors(sigma: Array, p: Array, p4: Array) -> Array:
    """S = σ_s − iσ_v γ·p as `Basis.sandwich` takes it."""
    return np.stack([sigma[1], sigma[0] * p4, sigma[0] * p], axis=-1)
