"""The right-hand side of the model systems' equations by plain quadrature.

It uses the public lookups and Dirac matrices of its own, and nothing of the engine.
"""

import numpy as np
from scipy.special import eval_legendre

SIGMA = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ZERO, TWO, ONE = np.zeros((2, 2)), np.eye(2), np.eye(4)
# The chiral representation, which the package does not use.
GAMMA = [np.block([[ZERO, -1j * s], [1j * s, ZERO]]) for s in SIGMA]
GAMMA.append(np.block([[ZERO, TWO], [TWO, ZERO]]))
G3, G4, G5 = GAMMA[2], GAMMA[3], GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ GAMMA[3]
SINGLET = np.array([G5, G4 @ G5, 1j * G3 @ G4 @ G5, G3 @ G5])
Z, POLARISATION = np.eye(3)[2], np.array([2, 3, 6]) / 7
PHASES = {
    "1s0": ("11i1", G5),
    "3p0": ("1iii", ONE),
    **dict.fromkeys(("3s1", "3p2"), ("1111i1i1", ONE)),
    **dict.fromkeys(("1p1", "1d2"), ("11ii11ii", G5)),
    **dict.fromkeys(("3p1", "3d2"), ("ii11ii11", G5)),
}
KERNELS = {
    "scalar": lambda x: x,
    "pseudoscalar": lambda x: -G5 @ x @ G5,
    "vector": lambda x: -sum(g @ x @ g for g in GAMMA),
}


def rule(edges, order):
    x, w = np.polynomial.legendre.leggauss(order)
    low, high = np.array(edges[:-1])[:, None], np.array(edges[1:])[:, None]
    return ((low + high + (high - low) * x) / 2).ravel(), ((high - low) / 2 * w).ravel()


def plane(order=8):
    """|k| [n, 1], k4 [m] and the weights of ∫d⁴k/(2π)⁴ for a function without angles."""
    tail = [4, 6, 10, 20, 50, 200, 1000]
    k, dk = rule([0, 0.1, 0.2, 0.35, *np.arange(0.5, 3.1, 0.25), *tail], order)
    half = np.array([0.015, 0.04, 0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 1.8, 2.7, *tail])
    k4, dk4 = rule([*-half[::-1], 0, *half], order)
    return k[:, None], k4, np.outer(k * k * dk, dk4) / (4 * np.pi**3)


def structures(wave, n, e):
    """The Γ of docs/systems/fermions.md at the directions n [..., 3], as [α, ..., 4, 4]."""
    j, one = int(wave[2]), ONE + 0 * slash(n)
    if j == 0:
        plain = [one, one @ G4, slash(n) @ G4, slash(n)]
    else:
        x = (n @ e)[..., None]
        q, slope = (3**0.5 * x, 3**0.5) if j == 1 else (5**0.5 * (1.5 * x * x - 0.5), 45**0.5 * x)
        u = slope * (e - x * n)
        s = slash(u + j * q * n) / (j * (2 * j + 1)) ** 0.5
        d = slash(u - (j + 1) * q * n) / ((j + 1) * (2 * j + 1)) ** 0.5
        q, r = q[..., None] * ONE, G5 @ slash(np.cross(n, u)) / (j * (j + 1)) ** 0.5
        plain = [s, d, G4 @ s, G4 @ d, q, G4 @ q, r, G4 @ r]
    phases, last = PHASES[wave]
    return np.array(
        [(1j if x == "i" else 1) * each @ last for x, each in zip(phases, plain, strict=True)]
    )


def slash(vector):
    return np.tensordot(vector, GAMMA[:3], axes=1)


def components(state, k, k4):
    if not np.iscomplexobj(k4):
        return np.array([estimate.value for estimate in state.vertex(k, k4).values()])
    # Far out, where the table ends, the vertex is small and its shift does not matter.
    found, plain = state.vertex(k, p0=-1j * k4, outside="nan"), state.vertex(k, k4.real)
    return np.array(
        [np.where(np.isnan(found[c].value), plain[c].value, found[c].value) for c in found]
    )


def wave_of(state):
    return state.parameters.get("wave", "1s0")


def legs(state, k4, mass):
    """Each constituent's mass and fourth component."""
    m1 = state.parameters.get("m1", 1)
    m2 = state.parameters.get("m2", m1)
    return (m1, k4 + 1j * mass * m1 / (m1 + m2)), (m2, k4 - 1j * mass * m2 / (m1 + m2))


def vertex_matrices(state, k, k4, e=POLARISATION):
    """Along the z axis."""
    g = components(state, k, k4)
    if state.system == "scalar":
        return g[0]
    return np.tensordot(g, structures(wave_of(state), Z, e), (0, 0))


def amplitude_matrices(state, vertex, k, k4, mass):
    pair = legs(state, k4, mass)
    if state.system == "scalar":
        return vertex / np.prod([k * k + e * e + m * m for m, e in pair], axis=0)
    left, right = (
        np.linalg.inv(1j * (k[..., None, None] * G3 + e[..., None, None] * G4) + m * ONE)
        for m, e in pair
    )
    return left @ vertex @ right


def yukawa(mu, cutoff=np.inf):
    if cutoff == np.inf:
        return lambda q2: 1 / (q2 + mu**2)
    return lambda q2: ((cutoff**2 - mu**2) / (q2 + cutoff**2)) ** 2 / (q2 + mu**2)


def right_hand_side(state, p, p4, lift=None, kernel=None):
    """As `vertex_matrices` at (p, p4), from a k4 contour that is raised by lift(|k|).

    `kernel` has a function of q² for each Dirac type, in place of the state's one exchange.
    """
    keys, mass = state.parameters, state.observables["mass"].value
    k, k4, weights = plane()
    k4 = k4 + 0 * k if lift is None else k4 + 1j * lift(k)
    pair = legs(state, k4, mass)
    g = components(state, k, k4) * weights / np.prod([k * k + e * e + m * m for m, e in pair], 0)
    cos, dcos = rule([-1, 0.3, 0.8, 0.95, 0.99, 1], 8)
    q2 = (p * p + k * k + (p4 - k4) ** 2)[..., None] - 2 * p * k[..., None] * cos
    kernel = kernel or {
        keys.get("exchange", "scalar"): yukawa(keys["mu"], keys.get("cutoff", np.inf))
    }
    exchanges = {x: state.observables["g2"].value * kernel[x](q2) * dcos / 2 for x in kernel}
    if state.system == "scalar":
        return np.sum(g[0] * (exchanges["scalar"] @ eval_legendre(keys["l"], cos)))
    # A propagator's numerator has three terms, each a function of (k, k4) times a matrix of n.
    left, right = (np.array(np.broadcast_arrays(m, -1j * e, -1j * k)) for m, e in pair)
    radial = g[:, None, None] * left[:, None] * right
    phi, sin = np.arange(8) * np.pi / 4, np.sqrt(1 - cos**2)[:, None]
    n = np.stack(np.broadcast_arrays(sin * np.cos(phi), sin * np.sin(phi), cos[:, None]), axis=-1)
    terms = np.array(np.broadcast_arrays(ONE, G4, slash(n)))
    matrices = terms[:, None] @ structures(wave_of(state), n, POLARISATION)[:, None, None] @ terms
    return sum(
        KERNELS[x](np.tensordot(np.tensordot(radial, v, axes=2), matrices.mean(axis=4), axes=4))
        for x, v in exchanges.items()
    )


def canonical_norm(state):
    """d/dM² ∫d⁴k/(2π)⁴ Tr[Ḡ S G S] at fixed G, for J ≤ 1."""
    k, k4, weights = plane()
    mass, found = state.observables["mass"].value, []
    for e in np.eye(3) if wave_of(state)[2] == "1" else [Z]:
        vertex, mirrored = (vertex_matrices(state, k, x, e) for x in (k4, -k4))
        above, below = (amplitude_matrices(state, vertex, k, k4, mass + h) for h in (1e-5, -1e-5))
        change = (above - below) / (4e-5 * mass)
        if state.system == "scalar":
            return np.sum(weights * mirrored.conj() * change).real
        conjugate = -G4 @ mirrored.conj().swapaxes(-1, -2) @ G4
        found.append(np.einsum("kl,klij,klji", weights, conjugate, change).real)
    return np.mean(found)
