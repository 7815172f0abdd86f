"""The one loop by which every solver refines its result, and the one way in which it fails."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from bsatlas.tables.errors import SolverError

T = TypeVar("T")


def refined(
    attempts: Iterable[T],
    is_good: Callable[[T], bool],
    flaw: Callable[[T], str | None] = lambda _: None,
) -> T:
    """The first of ever finer attempts that is good enough, or else the last with its errors.

    `flaw` says why that last one is of no use, if it is not. That raises `SolverError`.
    """
    last = None
    for last in attempts:
        if is_good(last):
            return last
    if last is None or (cause := flaw(last)):
        cause = "its error is not known" if last is None else cause
        raise SolverError(f"no convergence: on the finest mesh allowed, {cause}")
    return last
