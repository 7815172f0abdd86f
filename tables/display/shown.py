"""What gives a result its summary, in a terminal and in Jupyter."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, TypeVar

from bsatlas.tables.display.table import Rows, Table

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class Shown:
    """`print` and a notebook show its table. Its `repr` stays as it is."""

    __slots__ = ()

    def __init_subclass__(cls) -> None:
        """IPython would prefer the `__repr__` of a class to the `_repr_pretty_` of its base."""
        super().__init_subclass__()
        cls._repr_pretty_ = Shown._repr_pretty_  # type: ignore[method-assign]

    def _table(self) -> Table | None:
        return None

    def __str__(self) -> str:
        return repr(self) if (table := self._table()) is None else str(table)

    def _repr_html_(self) -> str | None:
        return None if (table := self._table()) is None else table.html()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        """Within a list or a dict, IPython gets the one line."""
        printer.text(repr(self) if len(printer.stack) > 1 else str(self))


class Listing(Shown, list[T]):
    """A list of results, which is a table too."""

    def __init__(
        self, items: Iterable[T], rows: Callable[[list[T]], Rows], table: Callable[[list[T]], Table]
    ) -> None:
        super().__init__(items)
        self._rows, self._tabulate = rows, table

    def __reduce__(self) -> tuple[Any, ...]:
        return Listing, (list(self), self._rows, self._tabulate)

    def _table(self) -> Table:
        return self._tabulate(self)

    def to_latex(self) -> str:
        return self._table().latex()

    def to_frame(self) -> "pd.DataFrame":
        """A row for each item."""
        return frame(self._rows(self))


def frame(data: Any, **options: Any) -> "pd.DataFrame":
    """pandas is loaded here, since no lookup needs it."""
    import pandas as pd

    return pd.DataFrame(data, **options)
