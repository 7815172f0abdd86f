"""What a bound state and a scattering record both answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import gives_nan, numbers
from bsatlas.lookup.evaluation import shaped
from bsatlas.report.names import caption_of
from bsatlas.report.summaries import observable_cells
from bsatlas.tables.display.shown import Shown
from bsatlas.tables.display.table import Table
from bsatlas.tables.errors import DomainError
from bsatlas.tables.named import Named
from bsatlas.tables.numerics.edges import snapped
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.spec import Value
from bsatlas.tables.systems import alias_of, title_of

if TYPE_CHECKING:
    import pandas as pd

Outside = Literal["raise", "nan"]


class Result(Shown, ABC):
    def __init__(self, record: Record) -> None:
        self.record = record

    def __repr__(self) -> str:
        return f"<{self.record.spec.kind.title()} {title_of(self.record.spec)}>"

    def to_frame(self) -> "pd.DataFrame":
        """A row for each observable, with the measured value beside it if there is one."""
        table = self.observables.to_frame()
        if measured := self.measured():
            known = Named(measured).to_frame()
            return table.assign(measured=known["value"], measured_error=known["error"])
        return table

    def to_latex(self) -> str:
        return self._summary(self.observables).latex()

    def _summary(self, observables: Mapping[str, Quantity], *more: str) -> Table:
        """The table of some of the observables, with the notes and `more` of them."""
        title = f"{self.record.spec.kind.title()} {caption_of(self.record.spec)}"
        return Table(
            [observable_cells(observables, self.measured())], title, [*self.notes(), *more]
        )

    def _table(self) -> Table:
        ready, whole = self.record.ready()
        later = ["`observables` computes more, when it is first asked."] * (not whole)
        return self._summary(ready, *self._contents(), *later)

    def _contents(self) -> list[str]:
        """What a summary says of the lookups. It must compute nothing."""
        return [f"Curves: {', '.join(self.curves)}."]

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
    def parameters(self) -> Named[Value]:
        return Named(self.record.spec.parameters)

    @property
    def observables(self) -> Named[Quantity]:
        return Named(self.record.observables)

    @property
    def provenance(self) -> Named[str]:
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
        """A function of one variable, such as a wave function or a form factor, with its errors.

        Args:
            name: One of `curves`.
            at: Its argument, in the unit that `tabulated(name)` states.
            outside: `raise`, or `nan` to get NaN for points outside the domain.
            options: Some curves take a `variant`, or another model's `wave`.

        >>> print(f"{atlas.state('deuteron').curve('g_c', 0).value:.3f}")
        1.000
        """
        gaps, curve = gives_nan(outside), self.tabulated(name, **options)
        x = numbers(curve.argument, at, unit=curve.argument_unit, gaps=gaps, within=curve.domain)
        low, high = curve.domain
        points = snapped(x.ravel(), low, high)
        beyond = ~((low <= points) & (points <= high))
        if not gaps and beyond.any():
            got = f"{points[beyond][0]:.15g}"
            raise DomainError(f"{name} is tabulated for {curve.extent}; got {got}")
        found = curve(np.where(beyond, low, points))
        value, error = (np.where(beyond, np.nan, part) for part in (found.value, found.error))
        return shaped(value, error, found.unit, x.shape)
