"""The moments ⟨(2x − 1)ⁿ⟩ of a pseudoscalar's distribution amplitude.

With the null vector n·k = k_z − ik4, the quark's fraction is x = share + n·k/M. A moment is the
integral over all k of (2x − 1)ⁿ Tr[γ5 γ·n S G S], over that for n = 0. The angles cancel all but
a part (M/k)ⁿ of it. Where rounding would swamp that part, the rest is added in perturbation theory.
"""

import math

import numpy as np
from scipy.linalg import expm
from scipy.special import binom

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.sections.decay import moved
from bsatlas.builder.systems.meson.gap import real_quark
from bsatlas.builder.systems.meson.gluon import REGULATOR
from bsatlas.builder.systems.meson.ladder import Quarkonium
from bsatlas.builder.systems.meson.strips import ORDER
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.record import Quantity

POWERS = np.arange(5)
LIGHTEST = 0.1
"""In GeV. The moments of a lighter state are extrapolated in M², from this mass and two above."""
ROUNDING = 2e-15
"""The relative noise of the amplitude."""
TWO_LOOPS = 3
"""A bound on what one loop misses of the tail, in units of the squared coupling at its start."""
SENSITIVITY = 30
"""A bound on a moment's error, in units of the eigenvalue's."""


def observables(system: Quarkonium, found: Converged) -> dict[str, Quantity]:
    """`xi1` to `xi4`."""
    (values, errors), (coarse, _) = (
        _of_state(system, found.level.index, state) for state in (found.fine, found.coarse)
    )
    errors = errors + np.abs(values - coarse) + SENSITIVITY * found.error * (1 + np.abs(values))
    even = system.flavours[0] == system.flavours[1] and system.share == 0.5
    return {
        f"xi{n}": Quantity(0.0, 0.0)
        if even and n % 2
        else Quantity(float(values[n]), float(errors[n]))
        for n in POWERS[1:]
    }


def _of_state(system: Quarkonium, index: int, state: BoundState) -> tuple[Array, Array]:
    mass = state.ladder.mass
    lightest = min(LIGHTEST, system.heaviest(mass) / 3)
    if mass >= lightest:
        return _integrated(system, state)
    squares = lightest**2 * np.array([1, 3, 5])
    values, errors = np.stack(
        [_integrated(system, each) for each in moved(state, index, np.sqrt(squares))], axis=1
    )
    line, parabola = (
        np.linalg.solve(np.vander(squares[:n] - mass**2).T, np.eye(n)[-1]) for n in (2, 3)
    )
    best = parabola @ values
    return best, np.abs(best - line @ values[:2]) + np.abs(parabola) @ errors


def _integrated(system: Quarkonium, state: BoundState) -> tuple[Array, Array]:
    """Each moment from the radius at which rounding and the tail leave it the least error."""
    sums, noise = partial_moments(state)
    norm, radii = sums[-1, 0], state.vertex.panels.bounds[1:]
    values, errors = sums / norm, noise / abs(norm)
    for row, radius in enumerate(radii[:-1]):
        if system.gluon.has_tail and 10 * state.ladder.scales.hard < radius < REGULATOR / 5:
            matrix, coupling = tail(system, radius)
            errors[row] += TWO_LOOPS * coupling**2 * np.abs(values[row]).max()
            values[row] = matrix @ values[row]
        else:
            errors[row] = np.inf
    # So far these are moments of 2n·k/M, which is 2x − 1 less this.
    offset, n = 2 * system.share - 1, POWERS[:, None]
    shift = binom(n, POWERS) * offset ** np.maximum(n - POWERS, 0)
    best = errors.argmin(axis=0), POWERS
    return shift @ values[best], np.abs(shift) @ errors[best]


def partial_moments(state: BoundState) -> tuple[Array, Array]:
    """The integrals [panel, n] of (2n·k/M)ⁿ times the trace, to each panel's end, and noise."""
    vertex, ladder = state.vertex, state.ladder
    panels, k = vertex.panels, vertex.panels.nodes
    cos, sin, weights = _polar_rule(ladder.scales.width, vertex.count, panels.order)
    matrices = ladder.propagator(ladder.mass, np.outer(k, sin), np.outer(k, cos))
    amplitude = np.einsum("kcab,bkc->akc", matrices, vertex.mesh(k, cos, sin))
    if len(amplitude) == 8:
        amplitude = amplitude[:4] + 1j * amplitude[4:]
    z, polar = gauss(3)
    trace = (amplitude[1, ..., None] + 1j * amplitude[3, ..., None] * z) * np.outer(weights, polar)
    along = (sin[:, None] * z - 1j * cos[:, None])[..., None] ** POWERS
    radial = (panels.weights * k**3)[:, None] * (2 * k[:, None] / ladder.mass) ** POWERS
    terms = radial * np.tensordot(trace, along).real
    noise = ROUNDING * radial * np.tensordot(np.abs(trace), np.abs(along))
    sums, noise = (x.cumsum(axis=0)[panels.order - 1 :: panels.order] for x in (terms, noise))
    return sums, noise


def _polar_rule(width: float, count: int, order: int) -> tuple[Array, Array, Array]:
    """cos χ, sin χ and weights for ∫sin²χ dχ on χ < π/2, whose mirror image adds the conjugate.

    It is exact for polynomials, as the cancellation needs, and resolves a peak of this `width`.
    """
    points = count + math.ceil(0.4 * order / width)
    chi = np.pi / 2 * (np.arange(points) + 0.5) / points
    return np.cos(chi), np.sin(chi), np.sin(chi) ** 2


def tail(system: Quarkonium, radius: float) -> tuple[Array, float]:
    """The matrix that adds the momenta beyond `radius` to the moments, and the coupling there.

    Beyond it the quarks are massless, and one gluon from a collinear pair makes the amplitude.
    With v = k·P/k², the angles pick the term vⁿ of its series. The j-th term of the gluon's gives
    ∫dk² D, and from the lower limit k²D times the j-th harmonic number.
    """
    quarks = [real_quark(f.gluon, f.m, ORDER) for f in system.flavours]
    x, w = gauss(40)
    span = math.log(100 * REGULATOR / radius)
    k = radius * np.exp(np.append(0, span * (x + 1) / 2))
    dressed = math.prod(quark.coupling / quark.at(k)[0] for quark in quarks)
    couplings = dressed * k * k * system.gluon(k * k) / (12 * math.pi**2)
    coupling, integral = float(couplings[0]), span * float(w @ couplings[1:])

    n, m = POWERS[:, None], POWERS
    steps = np.maximum(n - m + 1, 0)
    legs = (2 - 2 * system.share) ** steps - (-2 * system.share) ** steps

    def matrix(gluon: Array) -> Array:
        return legs * gluon / ((n + 1) * (n + 2)) - np.diag(gluon.cumsum() / (m + 1))

    harmonic = np.append(0, np.cumsum(1 / POWERS[1:]))
    return expm(matrix(integral + 0 * m)) @ expm(matrix(coupling * harmonic)), coupling
