"""What a bound state and a scattering record both answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.arguments import gives_nan, numbers
from bsatlas.evaluation import shaped
from bsatlas.tables.errors import DomainError, Named
from bsatlas.tables.numerics.edges import snapped
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.spec import Value
from bsatlas.tables.systems import alias_of, title_of

Outside = Literal["raise", "nan"]


class Result(ABC):
    def __init__(self, record: Record) -> None:
        self.record = record

    def __repr__(self) -> str:
        return f"<{self.record.spec.kind.title()} {title_of(self.record.spec)}>"

    @property
    def name(self) -> str:
        """In full, so that it means the same in any store."""
        return str(self.record.spec)

    @property
    def alias(self) -> str | None:
        """Its short name, if it has one: a built-in one, or the `name` of its kernel file."""
        return alias_of(self.record.spec)

    @property
    def system(self) -> str:
        return self.record.spec.system

    @property
    def parameters(self) -> dict[str, Value]:
        return Named(self.record.spec.parameters)

    @property
    def observables(self) -> dict[str, Quantity]:
        return Named(self.record.observables)

    @property
    def provenance(self) -> dict[str, str]:
        """How the numbers were made."""
        return Named(self.record.provenance)

    def notes(self) -> list[str]:
        """What a reader of the observables should know."""
        return []

    def cautions(self) -> list[str]:
        """Those of the notes that were issued as warnings."""
        return []

    def measured(self) -> Mapping[str, Quantity]:
        """Experimental values, under the names of the observables that they compare with."""
        return {}

    @property
    @abstractmethod
    def curves(self) -> list[str]: ...

    @abstractmethod
    def tabulated(self, name: str, **options: Any) -> Curve: ...

    def curve(
        self, name: str, at: ArrayLike, *, outside: Outside = "raise", **options: Any
    ) -> Estimate:
        """A tabulated function, such as a wave function. Some take `variant` and `wave`."""
        gaps, curve = gives_nan(outside), self.tabulated(name, **options)
        x = numbers(curve.argument, at, unit=curve.argument_unit, gaps=gaps)
        low, high = curve.domain
        points = snapped(x.ravel(), low, high)
        beyond = ~((low <= points) & (points <= high))
        if not gaps and beyond.any():
            got = f"{points[beyond][0]:.15g}"
            raise DomainError(f"{name} is tabulated for {curve.extent}; got {got}")
        found = curve(np.where(beyond, low, points))
        value, error = (np.where(beyond, np.nan, part) for part in (found.value, found.error))
        return shaped(value, error, found.unit, x.shape)
