"""The eigenvalues of largest real part of a real operator, by two methods."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import ArpackError, ArpackNoConvergence, LinearOperator, eigs

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError

Map = Callable[[Array], Array]

MOST_ITERATIONS = 20_000
MOST_DEFLATIONS = 80
SMALLEST_FOR_ARPACK = 1e-10
"""Its tolerance is relative only to eigenvalues above 4e-11, so a weaker operator is scaled up."""


@dataclass(frozen=True, eq=False)
class Eigenpair:
    values: Array
    """The larger eigenvalues, and then its own."""
    vectors: Array
    """As columns."""

    @property
    def value(self) -> complex:
        return complex(self.values[-1])

    @cached_property
    def vector(self) -> Array:
        """The real part, if the eigenvalue is complex."""
        return self.vectors[:, -1]

    @cached_property
    def subspace(self) -> Array:
        """The sum of the `vectors`: the best start for a nearby problem."""
        return self.vectors.sum(axis=1)


def _select(values: Array, vectors: Array, level: int) -> Eigenpair:
    """The eigenpair that is `level` places below the largest real part. Vectors are columns."""
    order = np.argsort(-values.real, kind="stable")[: level + 1]
    found = vectors[:, order]
    largest = found[np.abs(found).argmax(axis=0), np.arange(len(order))]
    return Eigenpair(values[order], (found / largest).real)


def arnoldi(apply: Map, dual: Map, start: Array, level: int, tol: float) -> Eigenpair:
    """Implicitly restarted Arnoldi iteration (ARPACK). It has no use for `dual`."""
    size = len(start)
    operator = LinearOperator((size, size), matvec=apply, dtype=float)
    try:
        values, vectors = eigs(
            operator,
            k=level + 1,
            which="LR",
            v0=start,
            ncv=min(size, 12 + 4 * level),
            tol=tol,
            maxiter=300,
        )
    except (ArpackNoConvergence, ArpackError) as failure:
        raise SolverError(
            f"no convergence: Arnoldi iteration found no isolated eigenvalue for level {level}; "
            "the kernel may be too repulsive to bind it"
        ) from failure
    if 0 < (least := np.abs(values).min()) < SMALLEST_FOR_ARPACK:
        scaled = arnoldi(lambda x: apply(x) / least, dual, start, level, tol)
        return Eigenpair(scaled.values * least, scaled.vectors)
    return _select(values, vectors, level)


def exhaustion(apply: Map, dual: Map, start: Array, level: int, tol: float) -> Eigenpair:
    """Plain iteration, with each state taken out of the kernel once it is found.

    `dual` turns a right eigenvector into the left one. Iteration finds the largest modulus, so
    the operator is shifted whenever that belongs to a negative or a complex eigenvalue.
    """
    right = left = np.empty((len(start), 0))
    values = np.empty(0, dtype=complex)
    vectors = np.empty((len(start), 0), dtype=complex)
    shift = 0.0

    def remaining(x: Array) -> Array:
        image = apply(x) + shift * x
        return image - right @ (left.T @ image)

    for _ in range(MOST_DEFLATIONS):
        span, block = _dominant_subspace(remaining, start - right @ (left.T @ start), tol)
        shifted, mixing = np.linalg.eig(block)
        found = shifted - shift
        values, vectors = np.append(values, found), np.hstack([vectors, span @ mixing])
        # No eigenvalue that is left has a real part above this bound.
        bound = np.abs(shifted).min() - shift
        if np.count_nonzero(values.real >= bound - 1e-13 * abs(bound)) > level:
            return _select(values, vectors, level)
        right = np.hstack([right, span])
        duals = np.stack([dual(x) for x in right.T], axis=1)
        left = duals @ np.linalg.inv(right.T @ duals)
        if found.real.min() < bound * (1 - 1e-9):
            shift = max(shift, 0.6 * float(np.abs(found).max()))
    raise SolverError(f"no convergence: level {level} was not reached by exhaustion")


def _dominant_subspace(apply: Map, start: Array, tol: float) -> tuple[Array, Array]:
    """Iterate until one vector, or a plane, is invariant. Return it and the operator on it.

    The plane catches a complex pair, on which the ratio of two iterates never settles.
    """
    x = start / np.linalg.norm(start)
    image = apply(x)
    for _ in range(MOST_ITERATIONS):
        ratio = x @ image
        length = np.linalg.norm(image)
        across = image - ratio * x
        gap = np.linalg.norm(across)
        if gap <= tol * length:
            return x[:, None], np.array([[ratio]])
        following = apply(image / length)
        if gap > 1e-2 * length:
            plane = np.stack([x, across / gap], axis=1)
            mapped = np.stack([image, (length * following - ratio * image) / gap], axis=1)
            block = plane.T @ mapped
            if np.linalg.norm(mapped - plane @ block) <= 10 * tol * length:
                return plane, block
        x, image = image / length, following
    raise SolverError(
        f"no convergence: the iteration did not settle in {MOST_ITERATIONS} steps, since two "
        "eigenvalues are too close; use the arnoldi eigensolver"
    )


EIGENSOLVERS = {"arnoldi": arnoldi, "exhaustion": exhaustion}
