"""A comparison wave function as the reactions need it, from a potential model or a user's table.

Each comes in two versions that differ in every numerical choice. Their difference is the error.
"""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.potentials import (
    POTENTIALS,
    PotentialModel,
    WaveTable,
    find_potential,
)
from bsatlas.tables.systems.deuteron.reactions.one_iteration import (
    Exchange,
    bessel_1,
    coordinate_kernels,
    momentum_kernels,
)
from bsatlas.tables.systems.deuteron.reactions.options import UserTable

FEWEST_ROWS = 12
NORM_TOLERANCE = 0.1
"""Room for P waves and a cut-off tail, but not for a factor of 2/π."""
LEAST_SPAN = {"p": (0.02, 0.3, "GeV"), "r": (0.1, 10.0, "fm")}
"""What a table must cover for its norm to be checked."""
LEAST_FOR_SOURCES = 1.0
"""The momentum that a table must reach for a pion's loop, which runs over all momenta."""
FURTHEST = 120.0
"""In fm."""


@dataclass(frozen=True)
class Trial:
    title: str
    reach: float
    """The highest momentum at which it is known."""
    momentum: Callable[[Array], Array]
    """p → [u, w]"""
    sources: Callable[[Exchange, Array], Array]
    """(pion, k) → the integrals [S, D] of the one-iteration approximation or the triangle."""
    coordinate: Callable[[Array], Array] | None = None
    """r in fm → [u, w], unless it is a table in p."""


def trials(wave: FilePath, kappa: float) -> tuple[Trial, Trial]:
    """The fine and the coarse version. A table in r is continued by the tail exp(−κr)."""
    if model := find_potential(str(wave)):
        return _from_model(model, 14), _from_model(model, 11)
    if not (isinstance(wave, UserTable) and os.path.exists(os.path.expanduser(wave))):
        raise InputError(f"wave {str(wave)!r} is neither a file nor one of {', '.join(POTENTIALS)}")
    argument, x, waves = _checked_table(wave)
    title = Path(wave).name
    if argument == "p":
        return _from_momenta(title, x, waves, True), _from_momenta(title, x, waves, False)
    return _from_radii(title, x, waves, kappa, True), _from_radii(title, x, waves, kappa, False)


def interpolate(x: Array, values: Array, count: int, at: Array) -> Array:
    """Functions [..., row] at any points, by the polynomial through `count` rows nearby."""
    first = np.clip(np.searchsorted(x, at) - count // 2, 0, len(x) - count)
    out = np.zeros((*values.shape[:-1], *at.shape))
    for i in range(count):
        term = values[..., first + i]
        for j in set(range(count)) - {i}:
            term = term * (at - x[first + j]) / (x[first + i] - x[first + j])
        out += term
    return out


def _checked_table(path: UserTable) -> tuple[str, Array, Array]:
    """The argument's name, its points and [u, w], with both waves turned positive."""
    table: WaveTable = path.read()
    x, (low, high, unit) = table.points, LEAST_SPAN[table.argument]
    if not {"u", "w"} <= set(table.waves):
        raise InputError(f"{path}: a reaction needs both the columns u and w")
    if len(x) < FEWEST_ROWS or x[0] > low or x[-1] < high:
        raise InputError(
            f"{path}: a reaction needs {FEWEST_ROWS} rows or more, with {table.argument} from "
            f"{low:g} or less to {high:g} {unit} or more"
        )
    waves = np.array([table.waves["u"], table.waves["w"]])
    measure = x * x if table.argument == "p" else 1
    with np.errstate(over="ignore", invalid="ignore"):
        norm = float(np.trapezoid(measure * (waves**2).sum(axis=0), x))
    if not abs(norm - 1) <= NORM_TOLERANCE:
        integral = "p^2 dp" if table.argument == "p" else "dr"
        raise InputError(f"{path}: the integral of (u^2 + w^2) {integral} is {norm:.3g}, not 1")
    # Authors differ on the sign of w. In the outer part of the deuteron both waves are positive.
    outer = x <= high if table.argument == "p" else x >= 1
    negative = waves[:, outer].sum(axis=1, keepdims=True) < 0
    return table.argument, x, np.where(negative, -waves, waves)


def _radial_rule(order: int, *breaks: float) -> Panels:
    """In fm. It resolves the core, and the oscillations of momenta up to 2 GeV."""
    edges = {0.0, 0.05, 0.15, 0.3, *np.arange(0.5, FURTHEST, 0.5).tolist(), *breaks}
    return Panels(tuple(sorted(edges)), order)


def _sources_in_space(rule: Panels, waves: Array, pion: Exchange, k: Array) -> Array:
    kernels = coordinate_kernels(pion, k, rule.nodes / HBAR_C)
    return np.einsum("akr,ar->ak", kernels, waves * rule.weights) / HBAR_C**0.5


def _from_model(model: PotentialModel, order: int) -> Trial:
    def sources(pion: Exchange, k: Array) -> Array:
        rule = _radial_rule(order)
        return _sources_in_space(rule, model.coordinate(rule.nodes), pion, k)

    return Trial(model.title, math.inf, model.momentum, sources, model.coordinate)


def _from_momenta(title: str, x: Array, waves: Array, fine: bool) -> Trial:
    momentum = partial(interpolate, x, waves, 6 if fine else 4)
    top = float(x[-1])

    def sources(pion: Exchange, k: Array) -> Array:
        if top < LEAST_FOR_SOURCES:
            raise InputError(
                f"{title} ends at p = {top:g} GeV; a pion's loop needs "
                f"{LEAST_FOR_SOURCES:g} GeV or more"
            )
        inner = np.concatenate([np.arange(0, 0.2, 0.02), np.arange(0.2, 3, 0.1)])
        edges = {*inner.tolist(), *(3 * 1.3 ** np.arange(25)).tolist(), min(top, 1e3)}
        rule = Panels(tuple(sorted(edges)), 12 if fine else 9)
        p = rule.nodes
        # Past the table's end the fine version has nothing, and the coarse one an envelope.
        envelope = np.abs(waves * x**3)[:, x > 0.7 * top].max(axis=1, keepdims=True) / p**3
        sampled = np.where(p < top, momentum(np.minimum(p, top)), 0 if fine else envelope)
        return np.einsum("akp,ap->ak", momentum_kernels(pion, k, p), sampled * rule.weights)

    return Trial(title, top, momentum, sources)


def _from_radii(title: str, x: Array, waves: Array, kappa: float, fine: bool) -> Trial:
    join = min(float(x[-1]), 40.0) * (1 if fine else 0.8)
    rule = _radial_rule(14 if fine else 11, join)
    r = rule.nodes

    def tail(distance: Array) -> Array:
        # Models differ in κ by a few parts in 10⁴, through their nucleon mass.
        y = kappa / HBAR_C * distance * (1 if fine else 1.001)
        return np.exp(-y) * np.array([np.ones_like(y), 1 + 3 / y + 3 / y**2])

    inside, end = partial(interpolate, x, waves, 6 if fine else 4), np.array([join])

    def coordinate(at: Array) -> Array:
        return np.where(at < join, inside(np.minimum(at, join)), inside(end) / tail(end) * tail(at))

    sampled = coordinate(r)
    source = math.sqrt(2 / math.pi / HBAR_C**3) * sampled * r * rule.weights

    def transform(p: Array) -> Array:
        y = np.outer(r, p / HBAR_C)
        j0 = np.sinc(y / np.pi)
        return np.array([source[0] @ j0, source[1] @ (3 * bessel_1(y) / y - j0)])

    # The reactions ask for thousands of momenta, which are read off one table.
    momenta = Panels((0.0, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0), 16 if fine else 13)
    known = transform(momenta.nodes)
    return Trial(
        title,
        momenta.edges[-1],
        lambda p: momenta.interpolate(known, p.ravel()).reshape(2, *p.shape),
        partial(_sources_in_space, rule, sampled),
        coordinate,
    )
