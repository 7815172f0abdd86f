"""Euclidean Dirac matrices, and the bases in which vertices are expanded.

The matrices are Hermitian, {γ_μ, γ_ν} = 2δ_μν, and four-vectors are ordered (1, 2, 3, 4).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import Component

PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ONE = np.eye(4, dtype=complex)
GAMMA4 = np.kron(PAULI[2], np.eye(2))
GAMMA = np.array([*(np.kron(PAULI[1], sigma) for sigma in PAULI), GAMMA4])
GAMMA5 = GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ GAMMA[3]
SIGMA = 0.5j * (GAMMA[:, None] @ GAMMA[None, :] - GAMMA[None, :] @ GAMMA[:, None])
AXES = np.eye(3)


def slash(vector: Array) -> Array:
    """γ·v for three- or four-vectors along the last axis."""
    return np.tensordot(vector, GAMMA[: vector.shape[-1]], axes=1)


@dataclass(frozen=True)
class Basis:
    """G = Σ g_α(p4, |p|) Γ_α(n, ε), with n = p/|p| and the polarisation ε.

    The Γ_α are orthonormal under Re Tr[Γ_α† Γ_β]/4 averaged over n, and carry the phases that
    make every g_α real in Euclidean space.
    """

    components: tuple[Component, ...]
    matrices: Callable[[Array, Array], Array]
    """(n, ε) → Γ[α, 4, 4] for one direction and polarisation. Scalars have 1 × 1 matrices."""
    leading: tuple[int, ...] = (0,)
    """The components whose sum is positive at the origin, which fixes a state's overall sign."""
    formula: str = ""
    """G in terms of the components, in ASCII, as an export states it."""
    polarisations: tuple[tuple[float, ...], ...] = tuple(map(tuple, AXES))
    """Unit vectors ε, whose mean at a fixed n stands for the mean over n."""

    def along(self, n: Array) -> Array:
        """Γ[α, ε, 4, 4] in one direction."""
        return np.stack([self.matrices(n, np.array(e)) for e in self.polarisations], axis=1)

    def project(self, matrices: Array) -> Array:
        """⟨Γ_α|X_β⟩ as [..., α, β], for X[..., β, ε, 4, 4] at n = z."""
        overlaps = np.einsum("aeij,...beij->...ab", self.samples.conj(), matrices)
        return overlaps / (len(self.polarisations) * self.trace)

    @cached_property
    def samples(self) -> Array:
        return self.along(AXES[2])

    def represent(self, operation: Callable[[Array], Array]) -> Array:
        """⟨Γ_α| operation |Γ_β⟩ for a linear map that rotates together with n = z."""
        return self.project(operation(self.samples))

    @cached_property
    def metric(self) -> Array:
        """The signs η_α in Tr[Ḡ Ψ] = Σ η_α g_α ψ_α · trace, where Ḡ(p4) = −γ4 G†(−p4) γ4."""
        signs = np.array([-1.0 if c.odd else 1.0 for c in self.components])
        if self.trace == 1:
            return signs
        return -signs * np.diag(self.represent(lambda x: GAMMA4 @ x @ GAMMA4)).real.round()

    @property
    def trace(self) -> int:
        return int(self.samples.shape[-1])

    @cached_property
    def _sandwiches(self) -> Array:
        factors = (ONE, -1j * GAMMA4, -1j * GAMMA[2])
        found = np.array(
            [self.represent(lambda x, a=a, b=b: a @ x @ b) for a in factors for b in factors]  # type: ignore[misc]
        )
        return _with_exact_zeros(found)

    @cached_property
    def free_pair_terms(self) -> Array:
        """The `sandwich` of L, R = (m, p4 ± h, p), as the matrices of its eight monomials.

        Those are m², m p4, m h, m p, p4² − h², p p4, p h and p².
        """
        s00, s01, s02, s10, s11, s12, s20, s21, s22 = self._sandwiches
        terms = [s00, s10 + s01, s10 - s01, s02 + s20, s11, s12 + s21, s12 - s21, s22]
        return _with_exact_zeros(np.array(terms))

    def sandwich(self, left: Array, right: Array) -> Array:
        """The matrices [..., α, β] of X → L X R, for L, R = c₀ − i c₁γ4 − i c₂γ·n.

        `left` and `right` hold (c₀, c₁, c₂) along their last axis.
        """
        products = left[..., :, None] * right[..., None, :]
        return np.tensordot(products.reshape(*products.shape[:-2], 9), self._sandwiches, axes=1)


def _with_exact_zeros(matrices: Array) -> Array:
    """A rounding error in place of 0 would mix a large component into one that vanishes."""
    real, imaginary = (np.where(np.abs(x) > 1e-14, x, 0) for x in (matrices.real, matrices.imag))
    return real + 1j * imaginary


def _unit(n: Array, polarisation: Array) -> Array:
    return np.ones((1, 1, 1))


@cache
def scalar_basis(l: int) -> Basis:
    """Two scalars: G = g · √(4π) Y_lm(n)."""
    return Basis((Component("g", l),), _unit, formula="G = g sqrt(4 pi) Y_lm(n).")


@dataclass(frozen=True)
class _WithImaginary:
    basis: Basis

    def __call__(self, n: Array, polarisation: Array) -> Array:
        matrices = self.basis.matrices(n, polarisation)
        return np.concatenate([matrices, 1j * matrices])


@cache
def doubled(basis: Basis) -> Basis:
    """The basis for constituents that differ, whose components are complex.

    The component C is the real part, and Ci the imaginary part, of the other symmetry in p4.
    """
    imaginary = tuple(Component(f"{c.name}i", c.l, not c.odd) for c in basis.components)
    return replace(basis, components=basis.components + imaginary, matrices=_WithImaginary(basis))
