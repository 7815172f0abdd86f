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
HIGHEST_MOMENTUM = 3.0
"""In GeV. A table in p is not read further."""


def highest_transfer(trial: Trial) -> float:
    """The Q² that a wave function covers. A table in p must reach half as far again as Q/2."""
    return math.inf if trial.coordinate else math.floor(100 * (trial.reach / 0.75) ** 2) / 100


def body_form_factors(trials: tuple[Trial, Trial], mass: float, q2: Array) -> tuple[Array, Array]:
    """The factors [2, 3, Q²] of the nucleons' G_E and G_M in G_C, G_M and G_Q, and their errors."""
    found = []
    for trial, order, furthest in zip(trials, (12, 10), (80, 65), strict=True):
        rule = Panels((0.0, 0.05, 0.15, 0.3, *np.arange(0.5, 6, 0.5), *range(6, furthest)), order)
        versions = [trial.coordinate(rule.nodes)] if trial.coordinate else _in_space(trial, rule)
        found.append(_integrals(rule, np.array(versions), mass, q2))
    (fine, *with_tails), (coarse, *_) = found
    change = sum(np.abs(other - fine) for other in (coarse, *with_tails))
    return fine, 3 * change + ROUNDING * np.abs(fine)


def _integrals(rule: Panels, waves: Array, mass: float, q2: Array) -> Array:
    """[version, 2, 3, Q²], from [version, u or w, r in fm]."""
    u, w = waves.swapaxes(0, 1)
    j0, j2 = _bessel(np.outer(rule.nodes, np.sqrt(q2) / (2 * HBAR_C))) * rule.weights[:, None]
    charge = (u * u + w * w) @ j0
    quadrupole = 6 * math.sqrt(2) * mass**2 / q2 * (w * (u - w / math.sqrt(8)) @ j2)
    spin = (u * u - w * w / 2) @ j0 + w * (u / math.sqrt(2) + w / 2) @ j2
    orbital, none = 0.75 * w * w @ (j0 + j2), np.zeros_like(charge)
    electric = charge, mass / NUCLEON_MASS * orbital, quadrupole
    return np.moveaxis(np.array([electric, (none, mass / PROTON_MASS * spin, none)]), 2, 0)


def _in_space(trial: Trial, radii: Panels) -> list[Array]:
    """[u, w] of a table in p that is faded out at its end, and then with a tail in u, or in w.

    The tail falls as p⁻³ from the envelope of the last rows, and stands for what is missing.
    """
    end, r = min(trial.reach, HIGHEST_MOMENTUM), radii.nodes
    rule = Panels(tuple(np.linspace(0, 2 * end, 20 * math.ceil(end / 0.25) + 1)), 10)
    p = rule.nodes
    waves = trial.momentum(np.minimum(p, end)) * (p < end)
    kept, left = (
        np.sin(np.pi / 2 * np.clip(x, 0, 1)) ** 2 for x in (10 - 10 * p / end, 4 - 2 * p / end)
    )
    envelope = np.abs(waves * p**3)[:, p > 0.6 * end].max(axis=1, keepdims=True) / p**3
    sources = np.stack([waves * kept, envelope * (1 - kept) * left], axis=-1)
    kernels = _bessel(np.outer(r / HBAR_C, p)) * p * p * rule.weights
    known, tails = math.sqrt(2 / math.pi / HBAR_C**3) * r * np.moveaxis(kernels @ sources, -1, 0)
    return [known, *(known + tails * which[:, None] for which in np.eye(2))]


def _bessel(x: Array) -> Array:
    """[j0, j2] for x > 0."""
    j0, square = np.sin(x) / x, x * x
    series = square / 15 * (1 - square / 14 * (1 - square / 36 * (1 - square / 66)))
    return np.array([j0, np.where(x < 0.15, series, 3 * (j0 - np.cos(x)) / square - j0)])
