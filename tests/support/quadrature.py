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


def vertex_matrices(state, k, k4):
    if np.iscomplexobj(k4):
        # Far out, where the table ends, the vertex is small and its shift does not matter.
        found = state.vertex(k, p0=-1j * k4, outside="nan")
        plain = state.vertex(k, k4.real)
        g = [np.where(np.isnan(found[c].value), plain[c].value, found[c].value) for c in found]
    else:
        g = [estimate.value for estimate in state.vertex(k, k4).values()]
    return np.tensordot(g, SINGLET, (0, 0)) if state.system == "1s0" else g[0]


def amplitude_matrices(state, vertex, k, k4, mass):
    plus, minus = k4 + 0.5j * mass, k4 - 0.5j * mass
    if state.system == "scalar":
        return vertex / ((k * k + plus**2 + 1) * (k * k + minus**2 + 1))
    left, right = (
        np.linalg.inv(1j * (k[..., None, None] * G3 + e[..., None, None] * G4) + ONE)
        for e in (plus, minus)
    )
    return left @ vertex @ right


def right_hand_side(state, p, p4, lift=None):
    """The components at (p, p4), on a k4 contour that is raised by lift(|k|)."""
    keys, mass = state.parameters, state.observables["mass"].value
    k, k4, weights = plane()
    k4 = k4 if lift is None else k4 + 1j * lift(k)
    psi = amplitude_matrices(state, vertex_matrices(state, k, k4), k, k4, mass)
    cos, dcos = rule([-1, 0.3, 0.8, 0.95, 0.99, 1], 8)
    q2 = (p * p + k * k + (p4 - k4) ** 2)[..., None] - 2 * p * k[..., None] * cos
    exchange = state.observables["g2"].value / (q2 + keys["mu"] ** 2) * dcos / 2
    if state.system == "scalar":
        return np.array([np.sum(weights * psi * (exchange @ eval_legendre(keys["l"], cos)))])
    exchange *= ((keys["cutoff"] ** 2 - keys["mu"] ** 2) / (q2 + keys["cutoff"] ** 2)) ** 2
    # Over the directions of k, the two structures with γ·n keep a factor cos θ.
    parts = np.einsum("aij,...ij->a...", SINGLET.conj(), psi) / 4
    waves = [exchange.sum(axis=-1)] * 2 + [exchange @ cos] * 2
    summed = sum(np.sum(weights * w * c) * m for w, c, m in zip(waves, parts, SINGLET, strict=True))
    return np.einsum("aij,ij->a", SINGLET.conj(), KERNELS[keys["exchange"]](summed)) / 4


def canonical_norm(state):
    """d/dM² ∫d⁴k/(2π)⁴ Tr[Ḡ S G S] at fixed G."""
    k, k4, weights = plane()
    mass, vertex = state.observables["mass"].value, vertex_matrices(state, k, k4)
    above, below = (amplitude_matrices(state, vertex, k, k4, mass + h) for h in (1e-5, -1e-5))
    change = (above - below) / (4e-5 * mass)
    if state.system == "scalar":
        return np.sum(weights * vertex * change).real
    conjugate = -G4 @ vertex_matrices(state, k, -k4).conj().swapaxes(-1, -2) @ G4
    return np.einsum("kl,klij,klji", weights, conjugate, change).real
