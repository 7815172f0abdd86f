"""Vertices with their first nucleon on shell, as 4 × 4 matrices in their own rest frame.

That nucleon moves along `direction`·z with momentum p. Between unit spinors U± of positive and
negative energy, U₊†γ4 G U₋ = (2E − M) ψ⁺⁺ and U₊†γ4 G U₊ = M ψ⁺⁻, where the 2 × 2 matrices ψ are
wave functions with ∫d³p/(2π)³ Tr ψ†ψ = 2M.
"""

import math

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.systems.deuteron.observables.waves import on_shell_vertex
from bsatlas.tables.algebra.dirac import AXES, GAMMA, GAMMA4, ONE, PAULI
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Waves
from bsatlas.tables.systems.deuteron.representations import padded

_BOOST_GENERATOR = 1j * GAMMA4 @ GAMMA[2]


def each(factor: Array | float) -> Array:
    """Numbers, shaped to multiply an array of matrices."""
    return np.asarray(factor)[..., None, None]


def dagger(matrices: Array) -> Array:
    return matrices.conj().swapaxes(-1, -2)


def boost(rapidity: Array) -> Array:
    """The matrices that give a spinor this much more rapidity along z."""
    return each(np.cosh(rapidity / 2)) * ONE + each(np.sinh(rapidity / 2)) * _BOOST_GENERATOR


def spinors(m: float, p: Array) -> tuple[Array, Array]:
    """U₊ and U₋ [..., 4, spin], at the momentum p along z."""
    rapidity, norm = np.arcsinh(p / m), each(np.sqrt(m / np.hypot(m, p)))
    return norm * boost(rapidity)[..., :2], norm * boost(-rapidity)[..., 2:]


def solved(state: BoundState, p: Array) -> tuple[Array, Array]:
    """The solved deuteron's G[ε, ..., 4, 4] for the directions −z and +z. NaN if out of reach."""
    # The second nucleon is on shell at p0 = M/2 − E, and the first at the opposite p0.
    flip = np.array([-1 if component.odd else 1 for component in TRIPLET.components])
    parts = (flip[:, None] * padded(on_shell_vertex(state, p.ravel()))).reshape(-1, *p.shape)
    backward, forward = (
        np.einsum("a...,eaij->e...ij", parts, [TRIPLET.matrices(n, axis) for axis in AXES])
        for n in (-AXES[2], AXES[2])
    )
    return backward, forward


def deuteron(given: Waves, m: float, mass: float, p: Array, direction: int) -> Array:
    """The G[ε, ..., 4, 4] that has these wave functions."""
    by_axis = (given.transverse, given.transverse, given.longitudinal)
    scale = -1j * math.pi * math.sqrt(2 * mass)
    return np.array(
        [
            _assemble(each(plus) * sigma, each(minus) * sigma, m, mass, direction * p) * scale
            for (plus, minus), sigma in zip(by_axis, PAULI, strict=True)
        ]
    )


def pair(s_wave: Array, p_wave: Array, m: float, mass: Array | float, p: Array) -> Array:
    """G[..., 4, 4] of two nucleons in ¹S₀, for the direction +z.

    The waves ¹S₀⁺⁺ and ³P₀⁺⁻ are transforms ∫d³r e^(−ipr) of a state with a unit plane wave.
    """
    unit = np.eye(2)
    return each(np.sqrt(mass)) * _assemble(each(s_wave) * unit, each(p_wave) * unit, m, mass, p)


def pair_waves(vertex: Array, m: float, p: Array) -> Array:
    """(2E − M) ψ⁺⁺ and M ψ⁺⁻ of a ¹S₀ vertex G[..., 4, 4], for the direction +z."""
    positive, negative = spinors(m, p)
    left = dagger(positive) @ GAMMA4 @ vertex
    return np.einsum("w...ii->w...", [left @ negative, left @ positive @ PAULI[2]]) / 2


def _assemble(plus: Array, minus: Array, m: float, mass: Array | float, p: Array) -> Array:
    """G from ψ⁺⁺ = plus and ψ⁺⁻ = minus σ·n, at the momentum p along z."""
    positive, negative = spinors(m, p)
    first = each(_gap(m, mass, p)) * plus @ dagger(negative)
    second = each(mass * np.sign(p)) * minus @ PAULI[2] @ dagger(positive)
    return GAMMA4 @ positive @ (first + second)


def _gap(m: float, mass: Array | float, p: Array) -> Array:
    return 2 * np.hypot(m, p) - mass
