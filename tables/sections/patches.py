"""The pieces in which a spectral function ρ(ν) is held at each |p|, and its dispersion integral.

ρ has square-root edges at energies √(p² + heavy²) + shift. On a patch ν = edge + side·u², and ρ is
a polynomial in u. Beside the edge of a double pole, where ρ grows as 1/u, that polynomial is uρ.
Patches may overlap, and then add up.
"""

from dataclasses import dataclass

import numpy as np

from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.numerics.lobatto import NEAR, lobatto

ABOVE_THE_AXIS = 1e-9
"""In GeV: the i0 of a real energy. It keeps the logarithms finite where two patches meet.

Within 1 MeV of an edge, whose square root would magnify it, it shrinks with the distance.
"""


@dataclass(frozen=True, eq=False)
class Patches:
    """`limits` [point, patch, 2] are the u of each patch's lower and upper end in ν."""

    heavy: Array
    shift: Array
    side: Array
    singular: Mask
    order: int
    mass_unit: float = 1.0
    """What 1 GeV in the fixed limits has become, in a record that was scaled."""

    def edges(self, p: Array) -> Array:
        """[point, patch]"""
        return np.sqrt(p[:, None] ** 2 + self.heavy**2) + self.shift

    def u(self, limits: Array) -> Array:
        """The nodes [point, patch, node]."""
        middle, half = centres(limits)
        return middle[..., None] + half[..., None] * lobatto(self.order).nodes

    def dispersion(self, p: Array, limits: Array, z: Array) -> tuple[Array, Array]:
        """Weights [point, patch, node] for ∫ρ dν [1/(ν − z) ± 1/(ν + z)], with Im z ≥ 0."""
        u, edges = self.u(limits), self.edges(p)
        nearest = np.abs(z.real[:, None] - edges).min(axis=1)
        lift = ABOVE_THE_AXIS * np.clip(1e3 * nearest, 1e-7 * self.mass_unit, self.mass_unit)
        z = z.real + 1j * np.maximum(z.imag, lift)
        middle, half = centres(limits)
        energy = edges[..., None] + self.side[:, None] * u * u
        measure = np.abs(4 * half[..., None]) * lobatto(self.order).weights
        measure *= np.where(self.singular[:, None], 1, u)
        square = (z * z)[:, None, None]
        # In real arithmetic, which is several times faster.
        gap = energy * energy - square.real
        measure /= gap * gap + square.imag**2
        odd = np.empty(gap.shape, dtype=complex)
        odd.real, odd.imag = measure * gap, measure * square.imag
        even = odd * energy
        odd *= z[:, None, None]

        roots = np.sqrt(self.side * (z[:, None] - edges))
        point, patch = near = np.nonzero(np.abs(roots - middle) < NEAR * np.abs(half))
        mirrored = np.sqrt(self.side[patch] * (-z[point] - edges[near]))
        ahead, behind = (
            self._exactly(w, middle[near], half[near], self.singular[patch])
            for w in (roots[near], mirrored)
        )
        even[near], odd[near] = ahead + behind, ahead - behind
        return even, odd

    def _exactly(self, w: Array, middle: Array, half: Array, singular: Mask) -> Array:
        """Weights for ∫ρ dν/(ν − z) over single patches, on each of which z has u = w."""
        direct, mirrored = (lobatto(self.order).cauchy((x - middle) / half) for x in (w, -w))
        return np.where(singular[:, None], (direct - mirrored) / w[:, None], direct + mirrored)


def centres(limits: Array) -> tuple[Array, Array]:
    """The middle of each patch in u, and half its width, which is negative if `side` is."""
    return (limits[..., 1] + limits[..., 0]) / 2, (limits[..., 1] - limits[..., 0]) / 2
