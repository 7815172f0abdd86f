"""The gap equation at real momenta, for S⁻¹ = iγ·p A + B.

A = Z2 + c² Σ_A and B = Z2 m₀ + c² Σ_B, with A = 1 and B = m at the renormalisation point. What is
solved for is A/Z2 and B/Z2, whose kernel carries (c/Z2)². The Ward identities of unequal quarks
need one such ratio for all flavours. With Z2² on the kernel it is 1. With none it is 1/Z2 of the
chiral limit, which leaves c − 1 at 2e-5 for charm.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from bsatlas.builder.engine.radial import radial_weights
from bsatlas.builder.sections.decay import COLOURS
from bsatlas.builder.systems.meson.gluon import (
    REGULATOR,
    RENORMALISATION_POINT,
    Gluon,
    GluonPotential,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.panels import Panels

MOST_STEPS = 5000


@dataclass(frozen=True, eq=False)
class RealQuark:
    panels: Panels
    a: Array
    b: Array
    """Renormalised, at the nodes."""
    bare_mass: float
    coupling: float = 1.0
    """c, the factor at each of its vertices with the gluon."""
    z2: float = 1.0
    zm: float = 1.0
    """d(bare mass)/dm."""

    def at(self, p: Array) -> Array:
        """A and B, along a new first axis."""
        return self.panels.interpolate(np.array([self.a, self.b]), p)

    @property
    def constituent_mass(self) -> float:
        """M(0)."""
        a, b = self.at(np.zeros(1))[:, 0]
        return float(b / a)

    @property
    def condensate(self) -> float:
        """−⟨q̄q⟩ = Z2 Z_m N_c ∫d⁴k/(2π)⁴ Tr S. Only that of a massless quark is finite."""
        k = self.panels.nodes
        scalar = self.b / ((k * self.a) ** 2 + self.b**2)
        integral = (self.panels.weights * k**3) @ scalar / (2 * math.pi**2)
        return abs(float(self.z2 * self.zm * COLOURS * integral))


def _panels(gluon: Gluon, order: int) -> Panels:
    """Narrow panels as far as the Gaussian is felt, then wide ones."""
    scale = min(gluon.omega, 0.5)
    edges = [0.0]
    # The reach grows with the order, so that comparing two orders tests it too.
    reach = order**2 * (REGULATOR if gluon.has_tail else 1e3)
    while (k := scale * math.sinh(edges[-1])) < reach:
        edges.append(edges[-1] + (0.5 if k < 8 * gluon.omega else 1.0 if k < 20 else 1.4))
    return Panels(tuple(edges), order, scale)


@lru_cache(maxsize=8)
def _kernel(gluon: Gluon, order: int) -> tuple[Panels, Array]:
    """The matrix from (σ_v, σ_s) to (Σ_A, Σ_B) at the nodes.

    Σ_A has the trace p·k + 2 (p·q)(k·q)/q² = 3pk cos θ − 2p²k² sin²θ/q².
    """
    panels = _panels(gluon, order)
    k = panels.nodes
    d0, d1 = radial_weights(panels, GluonPotential(gluon), range(2))
    e0, e2 = radial_weights(panels, GluonPotential(gluon, longitudinal=True), range(0, 3, 2))
    vector = 4 * d1.T * k / k[:, None] - 2 * (e0 - e2).T * k**2
    return panels, np.block([[vector, 0 * vector], [0 * vector, 4 * d0.T]])


@lru_cache(maxsize=64)
def real_quark(gluon: Gluon, m: float, order: int) -> RealQuark:
    """The solution with B > 0, by iteration from a heavy quark and then by Newton's method."""
    panels, kernel = _kernel(gluon, order)
    s, size = panels.nodes**2, len(panels.nodes)
    point = panels.interpolate(np.eye(size), np.array([RENORMALISATION_POINT]))[:, 0]
    plain = gluon.renormalised and gluon.z2_power == 0
    ratio = 1 / real_quark(gluon, 0.0, order).z2 if plain and m > 0 else 1.0
    # The bare mass is m + condition·(Σ_A, Σ_B), but the chiral limit has none.
    condition = np.concatenate([m * point, -point]) @ kernel * (gluon.renormalised and m > 0)
    free, unit = np.repeat([1.0, m], size), np.repeat([0.0, 1.0], size)
    closed = kernel + np.outer(unit, condition)

    x, change = free + unit / (1 + np.tile(s, 2)), math.inf
    for _ in range(MOST_STEPS):
        sigma, slopes = dressing(s, *x.reshape(2, size))
        if plain and m == 0:
            ratio = _inverse_z2(point @ kernel[:size, :size] @ sigma[0])
        step = free + ratio**2 * closed @ sigma.ravel() - x
        if change < 1e-11:
            break
        if change < 1e-4:
            step = np.linalg.solve(_jacobian(ratio**2 * closed, slopes), step)
        else:
            step /= 2
        x, change = x + step, float(np.abs(step).max() / (1 + m))
    else:
        raise SolverError(f"no convergence: the gap equation did not settle for m={m:g} GeV")

    # The last step is a plain one, which keeps the relative precision of the far tail.
    a, b = (free + ratio**2 * closed @ sigma.ravel()).reshape(2, size)
    if not gluon.renormalised:
        return RealQuark(panels, a, b, m)
    z2, bare = 1 / float(point @ a), m + ratio**2 * float(condition @ sigma.ravel())
    da, db = np.linalg.solve(_jacobian(ratio**2 * kernel, slopes), unit).reshape(2, size) @ point
    zm = 1 / (z2 * float(db - da * z2 * (point @ b)))
    return RealQuark(panels, z2 * a, z2 * b, bare, z2 * ratio, z2, zm)


def _inverse_z2(loop: float) -> float:
    """The r in r = 1 + r²·loop, which is A = 1 at the renormalisation point."""
    return 2 / (1 + math.sqrt(1 - 4 * loop))


def dressing(s: Array, a: Array, b: Array) -> tuple[Array, Array]:
    """(σ_v, σ_s) in S = −iγ·p σ_v + σ_s, and their derivatives [σ, by A or B, point]."""
    inverse = 1 / (s * a * a + b * b)
    v, w = a * inverse, b * inverse
    slopes = [[inverse - 2 * s * v * v, -2 * v * w], [-2 * s * v * w, inverse - 2 * w * w]]
    return np.array([v, w]), np.array(slopes)


def _jacobian(kernel: Array, slopes: Array) -> Array:
    size = len(kernel)
    chained = np.einsum("rak,abk->rbk", kernel.reshape(size, 2, -1), slopes)
    return np.eye(size) - chained.reshape(size, size)
