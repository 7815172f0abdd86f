"""The solution of x = b + A x for a compact A, and the eigenvalues of A that matter to it."""

from dataclasses import dataclass

import numpy as np

from bsatlas.builder.numerics.eigen import Map
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError

MOST_STEPS = 300
STRIDE = 3
"""Steps between two looks at the residual."""


@dataclass(frozen=True, eq=False)
class Krylov:
    solution: Array
    basis: Array
    """[step, entry], orthonormal."""
    matrix: Array
    """A in that basis."""


def krylov(apply: Map, source: Array, tol: float) -> Krylov:
    """Arnoldi's method, until the residual is `tol` of the source."""
    basis, matrix = np.empty((MOST_STEPS + 1, len(source))), np.zeros((MOST_STEPS + 1, MOST_STEPS))
    if not (length := np.linalg.norm(source)):
        return Krylov(source, basis[:0], matrix[:0, :0])
    basis[0] = source / length
    for size in range(1, MOST_STEPS + 1):
        known, image = basis[:size], apply(basis[size - 1])
        for _ in range(2):
            overlaps = known @ image
            matrix[:size, size - 1] += overlaps
            image = image - overlaps @ known
        rest = matrix[size, size - 1] = np.linalg.norm(image)
        if size % STRIDE == 0 or rest < tol:
            unit = np.eye(size)
            weights = np.linalg.solve(unit - matrix[:size, :size], unit[0])
            if rest * abs(weights[-1]) <= tol:
                return Krylov(length * weights @ known, known, matrix[:size, :size])
        basis[size] = image / rest
    raise SolverError(
        f"no convergence: the scattering equation did not settle in {MOST_STEPS} steps; "
        "the kernel is too strong"
    )
