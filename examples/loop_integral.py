"""One loop integral of an amplitude, three ways:

    J(p) = ∫dp0/(2πi) Ψ(p, p0) = ∫dp4/(2π) Ψ(p, p4).

It is the equal-time wave function of two scalars. Ψ is even in p0, so half of each axis will do.
"""

from collections.abc import Callable

import numpy as np

import bsatlas

Result = tuple[complex, float]
"""A value and its error."""

END = 10.0
"""In GeV: the cut is tabulated up to here."""


def along_p0(state: bsatlas.State, p: float, nodes: int) -> Result:
    """On the real axis, where a pole gives R/(p0 − a + i0) = PV R/(p0 − a) − iπ R δ(p0 − a)."""
    poles, start = np.array(state.poles(p)), state.thresholds(p)[0]
    # The other constituent's threshold lies M higher.
    p0, weights = gauss(sorted([0, *poles, start, start + np.ptp(poles), END]), nodes)
    psi = state.amplitude(p, p0=p0, cut="feynman")["g"]
    residues = state.residues(p)["g"]

    # Take R/(p0 − a) out of the quadrature, and put back its principal value and its δ term.
    factors = np.log(END / poles - 1) - 1j * np.pi - weights @ (1 / (p0[:, None] - poles))
    value = weights @ psi.value + factors @ residues.value
    error = weights @ psi.error + np.abs(factors) @ residues.error

    # The propagators fall as 1/p0⁴ and the vertex as 1/p0², so this bounds the rest.
    rest = abs(state.amplitude(p, p0=END, cut="feynman")["g"].value) * END / 3
    return value / (np.pi * 1j), (error + rest) / np.pi


def along_p4(state: bsatlas.State, p: float, nodes: int) -> Result:
    """After Wick's rotation the integrand is smooth. With p4 = tan t, nothing is left out."""
    t, weights = gauss([0, np.pi / 2], nodes)
    psi = state.amplitude(p, p4=np.tan(t))["g"]
    weights = weights / np.cos(t) ** 2 / np.pi
    return weights @ psi.value, weights @ psi.error


def closed_form(state: bsatlas.State, p: float) -> Result:
    """With the Nakanishi sum, Ψ is a rational function of p0. Close the contour on the right."""
    f, (near, far) = state.nakanishi("g"), state.poles(p)
    if f.power != 1:
        raise ValueError("this formula is for simple poles, as in a scalar state with l = 0")
    value = 0.0
    for weight, gamma, z in zip(f.weights, f.gamma, f.z, strict=True):
        roots = [near, far, -near, -far, *np.roots([1, z * f.mass, -gamma - p * p]).real]
        # The term with −z gives the same again.
        value += (
            2 * weight * sum(1 / np.prod([a - b for b in roots if b != a]) for a in roots if a > 0)
        )
    # Along p4 the sum is within max_error · peak, and the propagators' product is positive.
    return value, f.max_error * f.peak / (2 * near * far * (near + far))


def gauss(edges: list[float], nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and weights that crowd towards each edge, where a threshold has a square root."""
    t, weights = np.polynomial.legendre.leggauss(nodes)
    angle, half = np.pi / 2 * t, np.diff(edges)[:, None] / 2
    points = np.array(edges[:-1])[:, None] + half * (1 + np.sin(angle))
    return points.ravel(), (half * np.pi / 2 * np.cos(angle) * weights).ravel()


def refined(way: Callable[..., Result], state: bsatlas.State, p: float) -> Result:
    """Adds the quadrature's error: the change from half as many nodes."""
    (rough, _), (value, error) = way(state, p, 60), way(state, p, 120)
    return value, error + abs(value - rough)


def three_ways(state: bsatlas.State, p: float) -> dict[str, Result]:
    return {
        "along real p0": refined(along_p0, state, p),
        "along p4": refined(along_p4, state, p),
        "closed form": closed_form(state, p),
    }


if __name__ == "__main__":
    with bsatlas.open() as atlas:
        results = three_ways(atlas.state("scalar", mu=0.5, binding=0.5), p=0.2)
    for name, (value, error) in results.items():
        print(f"{name:14} J = {value.real:.7f} {value.imag:+.7f}i ± {error:.1e} GeV^-2")
