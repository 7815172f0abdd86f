"""How to solve, as opposed to what to solve."""

from dataclasses import dataclass

from bsatlas.tables.spec import Key

DEFAULT_TOLERANCE = 1e-8

_KEYS = (
    Key("tol", float, limits=(1e-11, 1e-2)),
    Key("method", str, choices=("hyperspherical", "grid")),
    Key("eigensolver", str, choices=("arnoldi", "exhaustion")),
)


@dataclass(frozen=True)
class Settings:
    tol: float = DEFAULT_TOLERANCE
    """The relative error to reach on the eigenvalue."""
    method: str = "hyperspherical"
    eigensolver: str = "arnoldi"

    def __post_init__(self) -> None:
        for key in _KEYS:
            object.__setattr__(self, key.name, key.read(getattr(self, key.name)))
