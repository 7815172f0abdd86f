"""Which of a ladder's eigenvalues are states, and of which wave.

The others are ghosts, of negative norm: the excitations that are odd in the relative time. A
complex pair is a level that has merged with one.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.operator import Operator
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.expansion import Expansion

PRECISION = 1e-7
MOST_PLACES = 60


class Mode(NamedTuple):
    place: int
    """Among all eigenvalues, ghosts included."""
    value: complex
    vector: Array
    halves: int
    """2 for a state, 0 for a ghost, and 1 for either of a complex pair."""


def leading(operator: Operator, count: int) -> list[Mode]:
    """The eigenvalues of largest real part."""
    start = operator.trial()
    linear = LinearOperator((len(start),) * 2, matvec=operator.apply, dtype=float)
    try:
        values, vectors = eigs(
            linear, count, which="LR", v0=start, ncv=12 + 3 * count, tol=PRECISION, maxiter=300
        )
    except (ArpackNoConvergence, ArpackError) as failure:
        raise SolverError("no convergence: the levels could not be told apart") from failure
    modes = []
    for place, index in enumerate(np.argsort(-values.real)):
        value, vector = complex(values[index]), vectors[:, index].real
        halves = 1 if value.imag else 2 * bool(vector @ operator.dual(vector) > 0)
        modes.append(Mode(place, value, vector, halves))
    return modes


def nth_level(operator: Operator, level: int, place: int = 0, floor: float = -np.inf) -> Mode:
    """Ghosts are passed over. `place` is a guess of the level's.

    A level below `floor` need not be found: any mode between the two may stand for it.
    """
    count = max(place, level) + 1
    while count <= MOST_PLACES:
        halves = 0
        for mode in leading(operator, count):
            if (halves := halves + mode.halves) > 2 * level or mode.value.real < floor:
                return mode
        count += 2 * level + 2 - halves
    raise SolverError(f"no bound state: level {level} is lost among states of negative norm")


def bound_place(operator: Operator, least: int, mixes: bool) -> int:
    """The place of the state whose mass the ladder has, in a basis with more modes than its own.

    `least` is its place there. If the wave `mixes`, the state's own is told from its partner's.
    """
    count = 2 * least + 2
    while (modes := leading(operator, count))[-1].value.real > 1 and count < MOST_PLACES:
        count += least + 2
    states = sorted((m for m in modes if m.halves == 2), key=lambda m: abs(m.value - 1))
    for mode in states:
        if not mixes or purity(operator.ladder, operator.expansion(mode.vector)) > 0.5:
            return mode.place
    raise SolverError("no convergence: the state was not found again with another share of P")


def purity(ladder: Ladder, vertex: Expansion) -> float:
    """The part of ∫d³k |φ|² that has the basis's own charge conjugation, with φ = ∫dk4 S G S.

    The basis is a doubled one. Only the components that are even in k4 are left in φ: its own real
    ones, and the other's imaginary ones. No share of P changes φ.
    """
    k4, weights = vertex.panels.nodes, vertex.panels.weights
    radial = replace(vertex.panels, order=vertex.panels.order // 2 + 1)

    def equal_time(p: Array) -> Array:
        matrices = ladder.propagator(ladder.mass, *np.broadcast_arrays(p[:, None], k4))
        return np.einsum("pkab,bpk->pa", matrices, vertex(p[:, None], k4) * weights)

    waves = np.concatenate([equal_time(p) for p in np.split(radial.nodes, radial.count)])
    even = np.array([not c.odd for c in vertex.components])
    own, other = np.split(even * ((radial.weights * radial.nodes**2) @ waves**2), 2)
    return float(own.sum() / (own.sum() + other.sum()))
