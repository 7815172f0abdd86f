"""The integral equation's right-hand side at any p0 below the threshold.

With Ψ a sum of poles a in k0, the integral over k4 is done by residues. An exchanged boson of
energy ω = √((p − k)² + μ²) leaves r/(2ω(ω + a ∓ p0)), which is regular up to the threshold itself.
What remains is a smooth integral over |k| and the angle between p and k.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from numpy.polynomial import chebyshev, legendre

from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.ladder import Exchange, Structure
from bsatlas.builder.sections.minkowski.spectral import Poles
from bsatlas.tables.algebra.dirac import AXES, Basis
from bsatlas.tables.arrays import Array, IntArray, Mask
from bsatlas.tables.numerics.panels import chebyshev_terms, gauss, to_chebyshev

MONOMIALS = [powers for powers in product(range(3), repeat=3) if sum(powers) <= 2]
"""The powers of p, k and ω in a Dirac structure."""
ANGULAR_DEGREE = 6
BLOCK = 1024
FOLDS_PER_ANGLE = 1.6
"""The e-folds of accuracy that merging the bosons keeps, for each of a rule's angles."""
NARROWEST = 1e-9


@dataclass(frozen=True)
class Rule:
    density: float
    """Radial nodes for each e-fold of distance from a feature of the integrand."""
    angles: int
    splitting: float
    """A form factor's multiple pole becomes simple ones, this far apart relative to Λ²."""


def continued(amplitude: Poles, rule: Rule, p: float, p0: Array) -> Array:
    """What the poles add to the vertex [component, p0], for p0 that are real or imaginary."""
    state, ladder, at = amplitude.fit.state, amplitude.fit.state.ladder, np.array(p)
    threshold, clearance = float(amplitude.cut(at)), amplitude.clearance(at)
    mu = amplitude.cut.exchanged[0]
    k, dk = _radial_rule(amplitude, rule, p, max(mu, 0.05 * threshold))
    poles, residues = amplitude(k)
    room = clearance + np.maximum(poles[:, :2].min(axis=1) - threshold, -np.hypot(p - k, mu))
    cos, dcos = _angular_rule(ladder.basis, rule, p, k, mu, np.minimum(room, clearance))
    poles = poles - amplitude.offset(at)
    q2 = (p - k[:, None]) ** 2 + 2 * p * k[:, None] * (1 - cos)
    measure = (k * k * dk)[:, None] * dcos / (2 * np.pi) ** 2
    bosons = simple_poles(ladder.exchanges, rule.splitting)
    omegas = [np.sqrt(q2 + mass2) for mass2 in bosons]
    parts = [
        angular_matrices(ladder.basis, terms, p, k, cos, omega, measure / omega)
        for terms, omega in zip(bosons.values(), omegas, strict=True)
    ]

    odd = amplitude.fit.phases.imag != 0
    total = np.zeros((len(odd), len(p0)))
    for here, omega, matrices in _merged(np.hstack(omegas), np.hstack(parts), room, rule):
        strengths = matrices.transpose(2, 0, 1, 3) @ residues[here]
        energy = omega[..., None] + poles[here, None, :]
        flat = strengths.reshape(len(odd), -1)
        flat[~odd] *= energy.ravel()
        total += _pole_sums(flat, (energy * energy).ravel(), (p0 * p0).real)
    return total * np.where(odd[:, None], 1j * p0, 1) / state.eigenvalue


def _merged(
    omega: Array, matrices: Array, room: Array, rule: Rule
) -> Iterator[tuple[Mask, Array, Array]]:
    """Groups of k, each with fewer energies ω [k, :] and their matrices, for the same sum.

    What multiplies the matrices is smooth in ln(ω + room), whichever boson and angle ω is of. So
    it is interpolated from as many nodes as that range needs.
    """
    if omega.shape[1] < 2 * rule.angles:
        yield np.ones(len(omega), dtype=bool), omega, matrices
        return
    t = np.log(omega + room[:, None])
    low, high = t.min(axis=1, keepdims=True), t.max(axis=1, keepdims=True)
    middle, half = (high + low) / 2, np.maximum(high - low, NARROWEST) / 2
    needed = 3 + FOLDS_PER_ANGLE * rule.angles / np.arcsinh(np.pi / 2 / half[:, 0])
    counts = np.minimum(4 * 2 ** (np.ceil(2 * np.log2(needed / 4)) / 2), omega.shape[1]).astype(int)
    for count in np.unique(counts).tolist():
        here = counts == count
        if count == omega.shape[1]:
            yield here, omega[here], matrices[here]
            continue
        terms = chebyshev_terms((t[here] - middle[here]) / half[here], count).swapaxes(0, 1)
        merged = to_chebyshev(count) @ (terms @ matrices[here].reshape(*t[here].shape, -1))
        nodes = np.exp(middle[here] + half[here] * gauss(count)[0]) - room[here, None]
        yield here, nodes, merged.reshape(*nodes.shape, *matrices.shape[2:])


def _pole_sums(residues: Array, poles: Array, x: Array) -> Array:
    """Σ_j residues[:, j]/(poles[j] − x), in blocks that stay in the cache."""
    total = np.zeros((len(residues), len(x)))
    for start in range(0, len(poles), BLOCK):
        inverse = poles[start : start + BLOCK] - x[:, None]
        total += residues[:, start : start + BLOCK] @ np.divide(1, inverse, out=inverse).T
    return total


@lru_cache(maxsize=8)
def simple_poles(
    exchanges: tuple[Exchange, ...], splitting: float
) -> dict[float, dict[Structure, float]]:
    """The kernel as Σ strength · structure/(q² + mass²), by mass²."""
    found: dict[float, dict[Structure, float]] = defaultdict(lambda: defaultdict(float))
    for exchange in (term for term in exchanges if term.strength):
        assert isinstance(exchange.potential, Yukawa)
        for mass2, residue in _partial_fractions(exchange.potential, splitting):
            found[mass2][exchange.structure] += exchange.strength * residue
    return found


def _partial_fractions(potential: Yukawa, splitting: float) -> Iterator[tuple[float, float]]:
    """Each mass² and its residue, with the form factor's pole split up.

    A boson's pole that is nearly as close to it counts as one more order of it.
    """

    def split(centre: float, order: int) -> Array:
        # Rounding grows as the splitting to the power 1 − order, so a higher pole is split wider.
        return centre * (1 + splitting ** (2 / (order / 2 + 1)) * np.linspace(-1, 1, order))

    order = len(potential.poles) - 1
    squares = np.array([potential.mu**2])
    if order:
        joint = split(potential.cutoff**2 - potential.gap / (order + 1), order + 1)
        apart = abs(potential.gap) > np.ptp(joint)
        squares = np.append(squares, split(potential.cutoff**2, order)) if apart else joint
    for index, square in enumerate(squares):
        others = np.delete(squares, index) - square
        yield float(square), float(potential.gap**order / np.prod(others))


def _radial_rule(amplitude: Poles, rule: Rule, p: float, kink: float) -> tuple[Array, Array]:
    """Nodes that crowd towards the amplitude's peak at k = 0, and the kernel's kink at k = p."""
    kappa = min(side.kappa for side in amplitude.fit.cut.sides)
    near = min(kink, np.hypot(p, kappa)) / 2
    pieces = [(0, p / 2, kappa), (p, -p / 2, near), (p, amplitude.fit.panels.bounds[-1] - p, near)]
    nodes, weights = [], []
    for start, length, scale in pieces:
        span = np.arcsinh(abs(length) / scale)
        x, w = gauss(3 + int(rule.density * span))
        t = span * (x + 1) / 2
        nodes.append(start + np.sign(length) * scale * np.sinh(t))
        weights.append(span * w / 2 * scale * np.cosh(t))
    return np.concatenate(nodes), np.concatenate(weights)


def _angular_rule(
    basis: Basis, rule: Rule, p: float, k: Array, mu: float, room: Array
) -> tuple[Array, Array]:
    """cos θ [k, node] and its weights: even in the logarithm of ω + room."""
    low, high = np.hypot(p - k, mu)[:, None], np.hypot(p + k, mu)[:, None]
    product, scale = (2 * p * k)[:, None], low + room[:, None]
    span = np.log1p(2 * product / (low + high) / scale)
    x, w = gauss(rule.angles + 2 * basis.components[0].l)
    rise = scale * np.expm1(span * (x + 1) / 2)
    return 1 - rise * (2 * low + rise) / product, span * w * (rise + scale) * (low + rise) / product


def angular_matrices(
    basis: Basis,
    terms: dict[Structure, float],
    p: float,
    k: Array,
    cos: Array,
    omega: Array,
    weights: Array | float = 1.0,
) -> Array:
    """⟨Γ_α(p̂)| K(q4 = iω) |Γ_β(k̂)⟩ as [k, angle, α, β], without the components' phases."""
    if basis.trace == 1:
        wave = weights * legendre.legval(cos, [0] * basis.components[0].l + [sum(terms.values())])
        return wave[..., None, None] * np.eye(len(basis.components))
    used, degrees, tensor = _used_terms(basis, tuple(terms.items()))
    monomials = MONOMIALS[: used.max() + 1]
    powers = np.array([weights * p**a * k[:, None] ** b * omega**c for a, b, c in monomials])
    factors = powers[used] * chebyshev_terms(cos, degrees.max() + 1)[degrees]
    return np.tensordot(factors, tensor, axes=(0, 0))


@lru_cache(maxsize=64)
def _used_terms(
    basis: Basis, terms: tuple[tuple[Structure, float], ...]
) -> tuple[IntArray, IntArray, Array]:
    """The monomial, the degree in cos θ and the matrix of each term that does not vanish."""
    tensor = np.sum([c * _angular_tensor(basis, s) for s, c in terms], axis=0)
    used, degrees = np.nonzero(np.abs(tensor).max(axis=(2, 3)) > 1e-11 * np.abs(tensor).max())
    return used, degrees, tensor[used, degrees]


@lru_cache(maxsize=32)
def _angular_tensor(basis: Basis, structure: Structure) -> Array:
    """That matrix as a polynomial [monomial, Chebyshev term in cos θ, α, β], from its samples."""
    phases = np.array([1j if c.odd else 1 for c in basis.components])
    cosines = chebyshev.chebpts1(ANGULAR_DEGREE + 1)
    samples = np.empty((len(MONOMIALS), len(cosines), len(phases), len(phases)))
    for j, cos in enumerate(cosines):
        n = np.array([np.sqrt(1 - cos**2), 0, cos])
        source = basis.along(n)
        # The points (p, k, ω) = MONOMIALS themselves determine a quadratic.
        for i, (p, k, omega) in enumerate(MONOMIALS):
            above, below = (
                basis.project(structure(np.append(p * AXES[2] - k * n, q4), source))
                for q4 in (1j * omega, -1j * omega)
            )
            # This continues the overlap's real part, which is all that a doubled basis takes.
            samples[i, j] = ((above + below.conj()) / 2 * phases / phases[:, None]).real
    points = np.array(MONOMIALS)
    from_points = np.linalg.inv((points[:, None, :] ** points).prod(axis=-1))
    from_cosines = np.linalg.inv(chebyshev.chebvander(cosines, ANGULAR_DEGREE))
    tensor = np.einsum("mi,tj,ijab->mtab", from_points, from_cosines, samples)
    return np.where(np.abs(tensor) > 1e-12 * np.abs(tensor).max(), tensor, 0)
