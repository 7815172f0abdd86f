"""The Dirac algebra of an exchange, in Legendre polynomials of the angle between p and k.

With p along z and k in the xz plane, Tr[Γ_α†(p̂) K[q, Γ_β(k̂)]] summed over the polarisations is a
polynomial in |p|, |k|, q4 and x = p̂·k̂. Its coefficients follow from its values at enough points.
"""

from functools import lru_cache
from itertools import product

import numpy as np
from numpy.polynomial import legendre

from bsatlas.builder.engine.ladder import Structure
from bsatlas.tables.algebra.dirac import AXES, Basis
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss

MONOMIALS = np.array([powers for powers in product(range(3), repeat=3) if sum(powers) <= 2])
"""The powers of |p|, |k| and q4 in each term."""


@lru_cache(maxsize=64)
def spin_factors(basis: Basis, structure: Structure) -> Array:
    """The coefficients [monomial, α, β, L] of P_L(x)."""
    highest = max(c.l for c in basis.components)
    if basis.trace == 1:
        # Scalars carry Y_lm, which the addition theorem turns into P_l(x).
        local = basis.represent(lambda x: structure(np.zeros(4), x)).real
        out = np.zeros((len(MONOMIALS), *local.shape, highest + 1))
        out[0, :, :, highest] = local
        return out
    cosines = gauss(highest + 3)[0]
    # The exponents, read as points, determine a polynomial of their own degree.
    points = MONOMIALS.astype(float)
    values = np.array([_traces(basis, structure, x, points) for x in cosines])
    to_waves = np.linalg.inv(legendre.legvander(cosines, len(cosines) - 1))
    to_monomials = np.linalg.inv(np.prod(points[:, None] ** MONOMIALS, axis=-1))
    out = np.einsum("lx,mp,xpab->mabl", to_waves, to_monomials, values, optimize=True)
    out[np.abs(out) < 1e-12 * np.abs(out).max()] = 0
    return out


def _traces(basis: Basis, structure: Structure, x: float, points: Array) -> Array:
    """[point, α, β] at one angle."""
    direction = np.array([np.sqrt(1 - x * x), 0, x])
    sources = basis.along(direction)
    images = np.array(
        [structure(np.append(p * AXES[2] - k * direction, q4), sources) for p, k, q4 in points]
    )
    return basis.project(images).real
