"""A ladder equation, G(p) = Σ_b c_b ∫d⁴k/(2π)⁴ V_b(q²) K_b[q, S G S], however it is solved."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Protocol

from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.arrays import Array

Propagator = Callable[[float, Array, Array], Array]
"""(M, |k|, k4) → the matrices [..., α, β] that turn a vertex into an amplitude."""

Structure = Callable[[Array, Array], Array]
"""(q, X[..., 4, 4]) → K[X], a polynomial of degree 2 at most in the four-vector q. Hashable."""


class Potential(Protocol):
    @property
    def lightest(self) -> float:
        """The smallest scale of q on which it varies: for a propagator, the mass."""

    def __call__(self, q2: Array) -> Array: ...

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        """V_n(p, k) for each n in turn, where V(q²) = Σ_n V_n(p, k) C¹_n(cos θ)."""


@dataclass(frozen=True)
class Exchange:
    strength: float
    potential: Potential
    structure: Structure


@dataclass(frozen=True)
class Scales:
    """What a mesh has to resolve. Momenta are in GeV."""

    soft: float
    """The distance from k = 0 to the propagators' nearest singularity: B/2 for free ones."""
    hard: float
    """The largest mass or cut-off. Well beyond it the vertex is a power law."""
    reach: float
    """Where the vertex has become negligible."""
    width: float
    """The width in χ of the propagators' peak at χ = π/2: 2κ/M for free ones."""
    scale_free: bool = False
    """Whether the equation is scale invariant at large k, so that no `reach` is far enough."""
    smooth: bool = True
    """If the kernel is not, the meshes converge slowly, and three of them must agree."""


@dataclass(frozen=True)
class Ladder:
    basis: Basis
    propagator: Propagator
    exchanges: tuple[Exchange, ...]
    mass: float
    scales: Scales
    colours: int = 1
    """A factor of the norm's trace."""

    def with_mass(self, mass: float) -> "Ladder":
        return replace(self, mass=mass)

    def times(self, factor: float) -> "Ladder":
        """With the whole kernel multiplied."""
        terms = tuple(replace(x, strength=factor * x.strength) for x in self.exchanges)
        return replace(self, exchanges=terms)

    def with_strength(self, index: int, strength: float) -> "Ladder":
        exchanges = list(self.exchanges)
        exchanges[index] = replace(exchanges[index], strength=strength)
        return replace(self, exchanges=tuple(exchanges))


def free_scales(m: float, binding: float, hard: float, reach: float, share: float = 0.5) -> Scales:
    """The scales of two free constituents of mean mass m, the lighter of which has `share` of P.

    `reach` is in units of `hard`.
    """
    kappa = (binding * (m - binding / 4)) ** 0.5
    width = 2 * kappa / max(2 * m - binding, kappa)
    return Scales(binding * share, hard, reach * hard, width)
