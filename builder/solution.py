"""What a system's `solve` returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from bsatlas.builder.engine.convergence import Converged
from bsatlas.tables.record import Quantity, Section


@dataclass(frozen=True, eq=False)
class Solution:
    converged: Converged
    observables: Mapping[str, Quantity]
    sections: Mapping[str, Callable[[], Section]] = field(default_factory=dict)
    """Further sections of the record, each made when it is first needed."""
