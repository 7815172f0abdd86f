"""The deuteron's pseudo-probabilities and asymptotic normalisation."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import NORM_ERROR, Converged
from bsatlas.builder.systems.deuteron.observables.amplitude import (
    IMAGINARY_REACH,
    amplitude_waves,
    chi_rule,
    continued,
    kappa,
    lightest,
    vertex_waves,
)
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.record import Quantity
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.representations import RHO, TIME_PARITY

SHARES = ("p_s", "p_d", "p_p", "p_minus")
ASYMPTOTICS = {"a_s": "fm^-1/2", "eta": ""}


def pseudo_probabilities(state: BoundState) -> dict[str, float]:
    """In per cent, ∫dp4/2π p²dp 2ω Ψ(−p4)* Ψ(p4) with ω = (ρ1 + ρ2)E/2 − M/2."""
    vertex = state.vertex
    k = vertex.panels.nodes
    cos, sin, weights = chi_rule(state, 2 * vertex.count)
    p, p4 = np.outer(k, sin), np.outer(k, cos)
    waves = amplitude_waves(state, vertex.mesh(k, cos, sin), p, p4)
    omega = RHO[:, None, None] * np.hypot(p, NUCLEON_MASS) - state.ladder.mass / 2
    shares = (
        100 / np.pi * TIME_PARITY * ((omega * waves**2) @ weights @ (k**3 * vertex.panels.weights))
    )
    return {
        "p_s": shares[0],
        "p_d": shares[1],
        "p_p": shares[RHO == 0].sum(),
        "p_minus": shares[RHO < 0].sum(),
    }


def has_asymptotics(state: BoundState) -> bool:
    """Whether the nucleon pole p = iκ lies within reach of the equation's own integral."""
    return kappa(state) <= IMAGINARY_REACH * lightest(state)


def asymptotics(state: BoundState) -> dict[str, float]:
    """A_S in fm^-1/2 and η = A_D/A_S, from the ++ vertices with both nucleons on shell."""
    p = np.array([1j * kappa(state)])
    s_wave, d_wave = vertex_waves(state, continued(state, p, 0 * p), p)[:2, 0].real
    return {
        "a_s": math.sqrt(math.pi / HBAR_C) / 2 * state.ladder.mass * s_wave,
        "eta": -d_wave / s_wave,
    }


def share_observables(found: Converged) -> dict[str, Quantity]:
    return _estimated(found, pseudo_probabilities, dict.fromkeys(SHARES, "%"))


def asymptotic_observables(found: Converged) -> dict[str, Quantity]:
    return _estimated(found, asymptotics, ASYMPTOTICS)


def _estimated(
    found: Converged, measure: Callable[[BoundState], dict[str, float]], units: Mapping[str, str]
) -> dict[str, Quantity]:
    values = {state: measure(state) for state in (found.fine, found.coarse)}
    floor = found.vertex_error + 2 * NORM_ERROR

    def one(name: str) -> Quantity:
        return found.estimate(lambda state: values[state][name], units[name], floor)

    return {name: one(name) for name in units}
