"""The hyperspherical solver against `method="grid"`, at the same true error of the eigenvalue.

Each method runs at its cheapest resolution that reaches the error, from emptied caches. A
resolution counts only if the next finer ones reach it too, so that none wins by luck.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
from measure import Cost, cold, report
from scipy.sparse.linalg import eigs

import bsatlas
from bsatlas.builder.engine.bound import Discretisation, Level
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.grid.operator import GridOperator
from bsatlas.builder.grid.quadrature import GridSize
from bsatlas.builder.methods import converge
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems import deuteron, fermions, scalar
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import gauss
from bsatlas.tables.systems import parse

BINDING = 0.1
SCALAR = f"scalar:mu=0.15,binding={BINDING}"
SINGLET = f"1s0:mu=0.15,binding={BINDING}"
STRETCHES = (0.1, 0.3, 1.0)

Sizes = tuple[int, ...]
Solver = Callable[[Sizes, float], float]
"""(sizes, stretch) → the eigenvalue."""


def cheapest(
    solve: Solver, ranges: tuple[range, ...], exact: float, error: float
) -> tuple[Cost, str]:
    """The cost at the cheapest of the sizes that reach the error, and a description of it."""

    def smallest(stretch: float) -> Iterator[tuple[Sizes, float]]:
        found: list[Sizes] = []
        for sizes in product(*ranges):
            if any(np.all(np.greater_equal(sizes, other)) for other in found):
                continue
            nearby = product(
                *(each[each.index(n) :][:2] for each, n in zip(ranges, sizes, strict=True))
            )
            if all(abs(solve(other, stretch) / exact - 1) <= error for other in nearby):
                found.append(sizes)
                yield sizes, stretch

    costs = {
        choice: cold(partial(solve, *choice), 7)
        for stretch in STRETCHES
        for choice in smallest(stretch)
    }
    sizes, stretch = best = min(costs, key=lambda choice: costs[choice].seconds)
    reached = abs(solve(sizes, stretch) / exact - 1)
    return costs[best], f"sizes {sizes}, stretch {stretch:g}, true error {reached:.0e}"


def dense_scalar(ladder: Ladder, sizes: Sizes, stretch: float) -> float:
    """The scalar ground state from one dense matrix of Q_0 on mapped Gauss nodes."""

    def axis(count: int, scale: float) -> tuple[Array, Array]:
        x, w = gauss(count)
        half = np.arcsinh(10 * 100**stretch / scale) / 2
        return scale * np.sinh(half * (x + 1)), scale * np.cosh(half * (x + 1)) * half * w

    (k, dk), (k4, dk4) = axis(sizes[0], BINDING**0.5), axis(sizes[0], BINDING / 2)
    mu = ladder.exchanges[0].potential.lightest
    p, q = k[:, None, None, None], k[:, None]
    gaps = ((p - q) ** 2 + mu**2 + (k4[:, None, None] + sign * k4) ** 2 for sign in (1, -1))
    matrix = sum(np.log1p(4 * p * q / gap) for gap in gaps) / (16 * np.pi**3 * p)
    matrix *= np.outer(k * dk, dk4) * ladder.propagator(ladder.mass, q, k4)[..., 0, 0]
    size = len(k) * len(k4)
    return float(eigs(matrix.reshape(size, size), 1, v0=np.ones(size), ncv=12, tol=1e-7)[0][0].real)


def compare(name: str, ladder: Ladder, error: float) -> None:
    exact = converge(ladder, Level(0, Settings(tol=error / 1000))).fine.eigenvalue
    # At this tol, the eigensolver stops at a tenth of the error or less.
    level = Level(0, Settings(tol=min(1000 * error, 1e-2)))

    def eigenvalue(operator: Discretisation) -> float:
        return level.find(operator).value.real

    def harmonics(sizes: Sizes, stretch: float) -> float:
        return eigenvalue(Operator(ladder, Resolution(sizes[0], sizes[1], stretch)))

    def grid(sizes: Sizes, stretch: float) -> float:
        return eigenvalue(GridOperator(ladder, GridSize(sizes[0], stretch)))

    ours, our_mesh = cheapest(harmonics, (range(3, 9), range(2, 8)), exact, error)
    theirs, their_mesh = cheapest(grid, (range(3, 9),), exact, error)
    note = f"hyperspherical: {our_mesh}; grid: {their_mesh}"
    report(f"{name} to {error:g}", ours, theirs, note=note)
    if name == SCALAR:
        plain, mesh = cheapest(partial(dense_scalar, ladder), (range(24, 65, 8),), exact, error)
        ratio = plain.seconds / ours.seconds
        print(f"    for scale, a dense matrix of Q_0: {plain}; {ratio:.3g}x; {mesh}")
    ours, theirs = (
        cold(partial(bsatlas.solve, name, tol=error, method=method), 2)
        for method in ("hyperspherical", "grid")
    )
    ratio = theirs.seconds / ours.seconds
    print(f"    bsatlas.solve(tol={error:g}), errors included: {ours}; grid {theirs}; {ratio:.3g}x")


def main() -> None:
    compare(SCALAR, scalar.ladder(parse(SCALAR), BINDING), 1e-6)
    compare(SINGLET, fermions.ladder(parse(SINGLET), BINDING), 1e-6)
    compare("deuteron", deuteron.ladder(parse("deuteron")), 1e-4)


if __name__ == "__main__":
    main()
