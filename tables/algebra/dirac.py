"""Euclidean Dirac matrices, and the bases in which vertices are expanded.

The matrices are Hermitian, {γ_μ, γ_ν} = 2δ_μν, and four-vectors are ordered (1, 2, 3, 4).
"""

from collections.abc import Callable
from dataclasses import dataclass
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

    @cached_property
    def samples(self) -> Array:
        """Γ[α, ε, 4, 4] along the z axis. A sum over ε stands for the average over n."""
        return np.stack([self.matrices(AXES[2], axis) for axis in AXES], axis=1)

    def represent(self, operation: Callable[[Array], Array]) -> Array:
        """⟨Γ_α| operation |Γ_β⟩ for a linear map that rotates together with n = z."""
        overlaps = np.einsum("aeij,beij->ab", self.samples.conj(), operation(self.samples))
        return overlaps / (len(AXES) * self.samples.shape[-1])

    @cached_property
    def metric(self) -> Array:
        """The signs η_α in Tr[Ḡ Ψ] = Σ η_α g_α ψ_α · trace, where Ḡ(p4) = −γ4 G†(−p4) γ4."""
        if self.samples.shape[-1] == 1:
            return np.ones(1)
        flipped = np.diag(self.represent(lambda x: GAMMA4 @ x @ GAMMA4)).real.round()
        return -flipped * [-1 if c.odd else 1 for c in self.components]

    @property
    def trace(self) -> int:
        return int(self.samples.shape[-1])

    @cached_property
    def _sandwiches(self) -> Array:
        factors = (ONE, -1j * GAMMA4, -1j * GAMMA[2])
        return np.array(
            [self.represent(lambda x, a=a, b=b: a @ x @ b) for a in factors for b in factors]  # type: ignore[misc]
        )

    def sandwich(self, left: Array, right: Array) -> Array:
        """The matrices [..., α, β] of X → L X R, for L, R = c₀ − i c₁γ4 − i c₂γ·n.

        `left` and `right` hold (c₀, c₁, c₂) along their last axis.
        """
        products = left[..., :, None] * right[..., None, :]
        return np.tensordot(products.reshape(*products.shape[:-2], 9), self._sandwiches, axes=1)


def _unit(n: Array, polarisation: Array) -> Array:
    return np.ones((1, 1, 1))


@cache
def scalar_basis(l: int) -> Basis:
    """Two scalars: G = g · √(4π) Y_lm(n)."""
    return Basis((Component("g", l),), _unit, formula="G = g sqrt(4 pi) Y_lm(n).")


def _singlet(n: Array, polarisation: Array) -> Array:
    along = slash(n)
    return np.array([ONE, GAMMA4, 1j * along @ GAMMA4, along]) @ GAMMA5


def _triplet(n: Array, polarisation: Array) -> Array:
    s_wave = slash(polarisation)
    d_wave = (s_wave - 3 * (n @ polarisation) * slash(n)) / np.sqrt(2)
    singlet_p = np.sqrt(3) * (n @ polarisation) * ONE
    triplet_p = np.sqrt(1.5) * GAMMA5 @ slash(np.cross(n, polarisation))
    return np.array(
        [
            s_wave,
            d_wave,
            GAMMA4 @ s_wave,
            GAMMA4 @ d_wave,
            1j * singlet_p,
            GAMMA4 @ singlet_p,
            1j * triplet_p,
            GAMMA4 @ triplet_p,
        ]
    )


SINGLET = Basis(
    (Component("g1", 0), Component("g2", 0), Component("g3", 1), Component("g4", 1, odd=True)),
    _singlet,
    formula="G = [g1 + g2 gamma4 + i g3 (gamma.n) gamma4 + g4 (gamma.n)] gamma5.",
)
"""J^P = 0⁻."""

TRIPLET = Basis(
    (
        Component("a0", 0),
        Component("a2", 2),
        Component("t0", 0),
        Component("t2", 2),
        Component("p1", 1),
        Component("a1", 1, odd=True),
        Component("v1", 1),
        Component("t1", 1, odd=True),
    ),
    _triplet,
    leading=(0, 2),
    formula="With the polarisation e, s = gamma.e, d = (s - 3 (n.e) gamma.n)/sqrt(2), "
    "q = sqrt(3) n.e and r = sqrt(3/2) gamma5 gamma.(n x e), "
    "G = a0 s + a2 d + i p1 q + i v1 r + gamma4 (t0 s + t2 d + a1 q + t1 r).",
)
"""J^P = 1⁻, and the deuteron with its charge-conjugation matrix. The names are the paper's."""
