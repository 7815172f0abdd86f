"""The deuteron's three representations, and the maps between them at any p and complex p4.

The matrix is Σ g_α Γ_α in the Dirac basis `TRIPLET`. The maps are arrays [..., new, old].
"""

from dataclasses import replace
from functools import cache

import numpy as np

from bsatlas.tables.algebra.dirac import AXES, GAMMA4, ONE, PAULI
from bsatlas.tables.algebra.waves import TRIPLET
from bsatlas.tables.arrays import Array

DIRAC = tuple(c.name for c in TRIPLET.components)
SPIN_ANGULAR = ("3S1++", "3D1++", "1P1e", "1P1o", "3P1e", "3P1o", "3S1--", "3D1--")
COVARIANT = tuple(f"h{i}" for i in range(1, 9))
_CIRCLE = 8

RHO = np.array([1, 1, 0, 0, 0, 0, -1, -1])
"""(ρ1 + ρ2)/2 of each spin-angular wave."""
TIME_PARITY = np.array([1, 1, 1, -1, -1, 1, 1, 1])
"""Their symmetry in p4. The labels e and o refer to ρ-spin instead."""


def _first_six(n: Array, polarisation: Array) -> Array:
    return TRIPLET.matrices(n, polarisation)[:6]


TRUNCATED = replace(TRIPLET, components=TRIPLET.components[:6], matrices=_first_six)
"""Without v1 and t1. The equation does not close on it."""


def padded(values: Array) -> Array:
    """Dirac components [component, ...], with zeros for those that `TRUNCATED` lacks."""
    missing = len(DIRAC) - len(values)
    return np.pad(values, [(0, missing)] + [(0, 0)] * (values.ndim - 1)) if missing else values


def _waves_at_rest(n: Array, polarisation: Array) -> Array:
    """The spin-angular matrices, built on spinors at rest as (ρ-spin state) ⊗ (spin state)."""

    def triplet(vector: Array) -> Array:
        return np.tensordot(vector, PAULI, axes=1)

    along = n @ polarisation
    s_wave, d_wave = triplet(polarisation), triplet(3 * along * n - polarisation) / np.sqrt(2)
    singlet_p = np.sqrt(3) * along * np.eye(2)
    triplet_p = np.sqrt(1.5) * triplet(np.cross(n, polarisation))
    plus, minus = -1j * np.sqrt(2) * np.array([np.diag([1, 0]), np.diag([0, 1])])
    even, odd = 1j * PAULI[0], 1j * PAULI[1]
    rho = (plus, plus, even, odd, even, odd, minus, minus)
    spin = (s_wave, d_wave, singlet_p, singlet_p, triplet_p, triplet_p, s_wave, d_wave)
    # Charge conjugation swaps the second nucleon's ρ-spin, and absorbs the spin state's iσ₂.
    return np.array([np.kron(r @ PAULI[0], s) for r, s in zip(rho, spin, strict=True)])


def _overlaps(matrices: Array) -> Array:
    """The Dirac components [..., α] of matrices [..., ε, 4, 4] given along the z axis."""
    found = np.einsum("aeij,...eij->...a", TRIPLET.samples.conj(), matrices) / 12
    return np.where(np.abs(found) > 1e-14, found, 0)


@cache
def waves_at_rest(amplitude: bool) -> Array:
    """The spin-angular map at p = 0. The vertex is expanded in −γ4 Γ γ4, the amplitude in Γ."""
    waves = np.stack([_waves_at_rest(AXES[2], axis) for axis in AXES], axis=1)
    return _overlaps(waves if amplitude else -GAMMA4 @ waves @ GAMMA4).real


@cache
def _spinor_terms(amplitude: bool) -> Array:
    """The map's terms in 1, p/E and m/E.

    The unit-norm spinors are the columns of U = cos θ − iγ·n sin θ with tan 2θ = p/m, and each
    wave is U Γ U. In the vertex p is reversed.
    """
    one, slanted = np.array([1.0, 0, 0]), np.array([0, 0, 1.0 if amplitude else -1.0])
    cos2, sin2 = TRIPLET.sandwich(one, one), TRIPLET.sandwich(slanted, slanted)
    mixed = TRIPLET.sandwich(one, slanted) + TRIPLET.sandwich(slanted, one)
    terms = np.array([cos2 + sin2, mixed, cos2 - sin2]).real / 2
    return waves_at_rest(amplitude) @ terms.transpose(0, 2, 1)


def to_spin_angular(m: float, p: Array, amplitude: bool) -> Array:
    """The orthogonal map from Dirac components to ρ-spin waves. |p| may be complex."""
    energy = np.sqrt(p * p + m * m)
    factors = np.stack([np.ones_like(energy), p / energy, m / energy], axis=-1)
    return np.tensordot(factors, _spinor_terms(amplitude), axes=1)


@cache
def _covariant_terms() -> Array:
    """The Dirac components of L X R as [term of L, term of R, α, X], for X = ξ̸ and X = n·ξ.

    L and R have the terms 1, γ⁰ and γ·n, in Minkowski notation. The served matrix is −i times
    the Euclidean one, so that a0 multiplies ξ̸.
    """
    along = 1j * TRIPLET.samples[0, 2]
    factors = np.array([ONE, GAMMA4, along])
    seeds = np.array([TRIPLET.samples[0], -1j * AXES[2][:, None, None] * ONE])
    products = np.einsum("lij,xejk,rkm->lrxeim", factors, seeds, factors)
    return _overlaps(products).transpose(0, 1, 3, 2)


def from_covariant(m: float, mass: float, p: Array, p4: Array) -> Array:
    """The map from h1 … h8 to the Dirac components. It is singular at p = 0, and only there."""
    p0, one = -1j * p4, np.ones_like(p)
    bare = np.stack([one, 0 * one, 0 * one], axis=-1)
    left = np.stack([-m * one, mass / 2 + p0, -p], axis=-1) / m
    right = np.stack([m * one, mass / 2 - p0, p], axis=-1) / m
    columns = np.concatenate(
        [
            np.tensordot(a[..., :, None] * b[..., None, :], _covariant_terms(), axes=2)
            for b in (bare, right)
            for a in (bare, left)
        ],
        axis=-1,
    )
    columns[..., 1::2] *= (p / m)[..., None, None]
    return columns


def to_covariant(m: float, mass: float, p: Array, p4: Array) -> Array:
    """The inverse of `from_covariant`, at p > 0."""
    # A component of orbital momentum l vanishes as p^l. Without that the map is regular.
    powers = np.minimum(p / m, 1)[..., None] ** np.array([c.l for c in TRIPLET.components])
    return np.linalg.inv(from_covariant(m, mass, p, p4) / powers[..., None]) / powers[..., None, :]


def basis_terms(
    m: float, mass: float, basis: str, amplitude: bool
) -> dict[tuple[int, int, int], Array]:
    """A map from the Dirac components, as the matrices that p^a p4^b / E^c multiply."""
    if basis == "spin-angular":
        constant, along, across = _spinor_terms(amplitude)
        return {(0, 0, 0): constant, (1, 0, 1): along, (0, 0, 1): m * across}
    # The determinant is a power of p, so Fourier's sum on two circles gives every term exactly.
    circle = np.exp(2j * np.pi * np.arange(_CIRCLE) / _CIRCLE)
    inverse = np.linalg.inv(from_covariant(m, mass, *np.meshgrid(circle, circle, indexing="ij")))
    terms = np.fft.fft2(inverse, axes=(0, 1)) / _CIRCLE**2
    powers = np.fft.fftfreq(_CIRCLE, 1 / _CIRCLE).astype(int).tolist()
    return {(a, b, 0): terms[a, b] for a in powers for b in powers if abs(terms[a, b]).max() > 1e-9}
