"""How to solve, as opposed to what to solve."""

from dataclasses import dataclass, replace

from bsatlas.tables.spec import Key

DEFAULT_TOLERANCE = {"hyperspherical": 1e-8, "grid": 1e-5}

_KEYS = (
    Key("tol", float, limits=(1e-11, 1e-2)),
    Key("method", str, choices=tuple(DEFAULT_TOLERANCE)),
    Key("eigensolver", str, choices=("arnoldi", "exhaustion")),
)


@dataclass(frozen=True)
class Settings:
    tol: float | None = None
    """The relative error to reach on the eigenvalue. None leaves it to the system and method."""
    method: str = "hyperspherical"
    eigensolver: str = "arnoldi"

    def __post_init__(self) -> None:
        for key in _KEYS:
            if key.name != "tol" or self.tol is not None:
                object.__setattr__(self, key.name, key.read(getattr(self, key.name)))

    @property
    def tolerance(self) -> float:
        return DEFAULT_TOLERANCE[self.method] if self.tol is None else self.tol

    def with_default(self, tol: float) -> "Settings":
        """These settings, with `tol` unless the user chose one."""
        return replace(self, tol=tol) if self.tol is None else self
