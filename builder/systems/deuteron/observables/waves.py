"""The deuteron's wave functions: at equal times, with one nucleon on shell, and of the distance.

Each function gives u, w, v_s and v_t along its first axis, scaled so that the shares of the norm
sum to 1. In the P waves the first nucleon has negative energy and the second positive; their
signs are those of the Gross equation's literature.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import erfc, spherical_jn

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.systems.deuteron.observables.amplitude import (
    IMAGINARY_REACH,
    amplitude_waves,
    continued,
    kappa,
    lightest,
    vertex_waves,
)
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.record import Estimate, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS

WAVES = {"u": "S wave", "w": "D wave", "v_s": "singlet P wave", "v_t": "triplet P wave"}
ORBITAL = (0, 2, 1, 1)

HIGHEST_P = 10.0
ON_SHELL_EDGES = (0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
"""In GeV. The on-shell curves stop at the last edge up to which they are useful."""
WORST_ON_SHELL = 0.02
"""The largest error that is useful, relative to the size of u and w at that momentum."""
FURTHEST_R = 50.0
"""In fm."""
ORDER = 14


def _physical(waves: Array) -> Array:
    """√2 times S++, D++ and the two −+ waves, from the eight ρ-spin waves."""
    s_wave, d_wave, singlet_even, singlet_odd, triplet_even, triplet_odd = waves[:6]
    singlet, triplet = singlet_even + 1j * singlet_odd, 1j * triplet_even - triplet_odd
    return np.array([math.sqrt(2) * s_wave, math.sqrt(2) * d_wave, singlet, triplet]).real


def _offset(state: BoundState, p: Array) -> Array:
    """E_p − M/2, without cancellation."""
    return (p * p + kappa(state) ** 2) / (np.hypot(p, NUCLEON_MASS) + state.ladder.mass / 2)


def equal_time(state: BoundState, p: Array) -> Array:
    """√2 ∫dp4/2π Ψ, in GeV^-3/2."""
    offset = _offset(state, p)
    # p4 = offset · sinh u flattens the propagators' peak.
    ends = np.arcsinh(np.maximum(state.vertex.panels.bounds[-1], 2 * p) / offset)
    pieces = math.ceil(ends.max() / 1.5)
    rule = Panels(tuple(np.linspace(0, 1, pieces + 1)), state.vertex.panels.order)
    u = np.outer(ends, rule.nodes)
    p4, momentum = offset[:, None] * np.sinh(u), p[:, None] + 0 * u
    weights = (offset * ends)[:, None] * np.cosh(u) * rule.weights / np.pi
    waves = _physical(amplitude_waves(state, state.vertex(momentum, p4), momentum, p4))
    return (waves * weights).sum(axis=-1)


def on_shell_vertex(state: BoundState, p: Array) -> Array:
    """The Dirac components [α, point] at p0 = M/2 − E_p. NaN where nothing reaches that far."""
    p4 = -1j * _offset(state, p)
    square, mu = (p * p + p4 * p4).real, lightest(state)
    out = np.full((len(state.vertex.components), len(p)), np.nan, dtype=complex)
    # Near the light cone cos χ diverges, and the series would magnify its own rounding.
    far = square > (mu / 3) ** 2
    radius = np.sqrt(square[far])
    out[:, far] = state.vertex.at(radius, p4[far] / radius, p[far] / radius + 0j)
    if (near := ~far & (square > -((IMAGINARY_REACH * mu) ** 2))).any():
        out[:, near] = continued(state, p[near], p4[near])
    return out


def on_shell(state: BoundState, p: Array) -> Array:
    """The share of the second nucleon's pole in `equal_time`, in GeV^-3/2."""
    waves = _physical(vertex_waves(state, on_shell_vertex(state, p), p))
    waves[:2] /= 2 * _offset(state, p)
    waves[2:] /= -state.ladder.mass
    return waves


def transform(momentum_waves: Callable[[Array], Array], r: Array) -> Array:
    """√(2/π) r ∫p²dp j_L(pr) f(p), in fm^-1/2 at r in fm.

    A smooth window ends the integral in x = pr. The waves vary slowly there, so what it removes
    cancels by oscillation, to exp(−25).
    """
    rule = Panels((0.0, *np.geomspace(1e-6, 4, 23), *np.arange(8.0, 121, 4)), 12)
    x = rule.nodes
    weights = rule.weights * x**2 * erfc((x - 60) / 10) / 2
    bessel = np.array([spherical_jn(l, x) for l in ORBITAL])
    distance = r / HBAR_C
    values = momentum_waves(np.outer(1 / distance, x).ravel()).reshape(len(ORBITAL), len(r), -1)
    integrals = np.einsum("arx,ax->ar", values, bessel * weights)
    return math.sqrt(2 / math.pi / HBAR_C) * integrals / distance**2


def _graded(scale: float, end: float, width: float, order: int = ORDER) -> Panels:
    top = math.asinh(end / scale)
    return Panels(tuple(np.linspace(0, top, math.ceil(top / width) + 1).tolist()), order, scale)


def in_space(state: BoundState, r: Array) -> Array:
    """`transform` of `equal_time`, through a table that is refined with the state's mesh."""
    panels = _graded(kappa(state), state.vertex.panels.bounds[-1], 0.9, state.vertex.panels.order)
    table = equal_time(state, panels.nodes)
    return transform(lambda p: panels.interpolate(table, p) * (p < panels.bounds[-1]), r)


def _estimates(
    found: Converged, function: Callable[[BoundState, Array], Array], panels: Panels
) -> tuple[Array, Array]:
    """Values and errors [wave, node]. A difference has zeros, so each panel takes its largest."""
    fine, coarse = (function(state, panels.nodes) for state in (found.fine, found.coarse))
    floor = found.error + found.vertex_error + 2 * NORM_ERROR
    # On shell the series converges slowly, and its remainder can exceed the last step.
    errors = 3 * np.abs(fine - coarse) + floor * np.abs(fine)
    largest = errors.reshape(len(fine), panels.count, -1).max(axis=-1)
    return fine, largest.repeat(panels.order, axis=-1)


def _on_shell_estimates(found: Converged) -> tuple[Panels, Array, Array] | None:
    low = _graded(kappa(found.fine), ON_SHELL_EDGES[0], 0.6)
    panels = replace(low, edges=(*low.edges, *low.to_u(np.array(ON_SHELL_EDGES[1:])).tolist()))
    values, errors = _estimates(found, on_shell, panels)
    useful = errors.max(axis=0) <= WORST_ON_SHELL * np.hypot(values[0], values[1])
    count = int(np.cumprod(useful.reshape(panels.count, -1).all(axis=1)).sum())
    kept = slice(count * ORDER)
    if count == 0:
        return None
    return replace(panels, edges=panels.edges[: count + 1]), values[:, kept], errors[:, kept]


def section(found: Converged) -> Section:
    """All the wave functions, as curves."""
    momenta, distances = _graded(kappa(found.fine), HIGHEST_P, 0.6), _graded(0.02, FURTHEST_R, 0.6)
    kinds = {
        "": (momenta, *_estimates(found, equal_time, momenta)),
        "_on_shell": _on_shell_estimates(found),
        "_r": (distances, *_estimates(found, in_space, distances)),
    }
    labels = {
        "": ("GeV^-3/2", "p", "GeV", "at equal times"),
        "_on_shell": ("GeV^-3/2", "p", "GeV", "with one nucleon on shell"),
        "_r": ("fm^-1/2", "r", "fm", "at equal times, times r"),
    }
    grids = {}
    for suffix, kind in kinds.items():
        if kind is None:
            continue
        panels, values, errors = kind
        unit, argument, argument_unit, manner = labels[suffix]
        for (name, title), value, error in zip(WAVES.items(), values, errors, strict=True):
            sampled = Estimate(value, error, unit)
            curve = Curve.tabulate(
                lambda _, known=sampled: known,  # type: ignore[misc]
                panels,
                argument,
                argument_unit,
                f"The {title} {manner}",
            )
            grids[name + suffix] = curve.to_grid()
    return grids
