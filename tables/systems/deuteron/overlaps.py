"""The body form factors of a comparison wave function, in the non-relativistic approximation."""

import math

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS, PROTON_MASS
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import Trial

ROUNDING = 1e-8
"""The relative error of the potential models' formulae, whose terms cancel."""
HIGHEST_MOMENTUM = 4.0
"""In GeV. A table in p is not read further."""


def highest_transfer(trial: Trial) -> float:
    """The Q² that a wave function covers. A table in p must reach half as far again as Q/2."""
    return math.inf if trial.coordinate else math.floor(100 * (trial.reach / 0.75) ** 2) / 100


def body_form_factors(trial: Trial, mass: float, q2: Array, fine: bool) -> Array:
    """The factors of the nucleons' G_E and G_M in G_C, G_M and G_Q, as [2, 3, Q²]."""
    edges = 0.0, 0.05, 0.15, 0.3, *np.arange(0.5, 6, 0.5), *range(6, 81 if fine else 66)
    rule = Panels(edges, 12 if fine else 10)
    r = rule.nodes
    u, w = trial.coordinate(r) if trial.coordinate else _transformed(trial, r, fine)
    j0, j2 = _bessel(np.outer(np.sqrt(q2) / (2 * HBAR_C), r)) * rule.weights
    charge = j0 @ (u * u + w * w)
    quadrupole = 6 * math.sqrt(2) * mass**2 / q2 * (j2 @ (w * (u - w / math.sqrt(8))))
    spin = j0 @ (u * u - w * w / 2) + j2 @ (w * (u / math.sqrt(2) + w / 2))
    orbital, none = 0.75 * (j0 + j2) @ (w * w), np.zeros_like(q2)
    electric = charge, mass / NUCLEON_MASS * orbital, quadrupole
    return np.array([electric, (none, mass / PROTON_MASS * spin, none)])


def _transformed(trial: Trial, r: Array, fine: bool) -> Array:
    """[u, w] at r in fm. A table in p is faded out before its end, the coarse one earlier."""
    end = min(trial.reach, HIGHEST_MOMENTUM) * (1 if fine else 0.85)
    rule = Panels(tuple(np.linspace(0, end, math.ceil(end / 0.02) + 1)), 10)
    p = rule.nodes
    fading = np.sin(np.pi / 2 * np.minimum(6 * (1 - p / end), 1)) ** 2
    source = trial.momentum(p) * fading * p * p * rule.weights
    integrals = np.einsum("arp,ap->ar", _bessel(np.outer(r / HBAR_C, p)), source)
    return math.sqrt(2 / math.pi / HBAR_C**3) * r * integrals


def _bessel(x: Array) -> Array:
    """[j0, j2] for x > 0."""
    j0, square = np.sin(x) / x, x * x
    series = square / 15 * (1 - square / 14 * (1 - square / 36 * (1 - square / 66)))
    return np.array([j0, np.where(x < 0.15, series, 3 * (j0 - np.cos(x)) / square - j0)])
