"""Results by name."""

from typing import TYPE_CHECKING, TypeVar

from bsatlas.tables.display.named import frame_of, table_of
from bsatlas.tables.display.shown import Shown
from bsatlas.tables.display.table import Table
from bsatlas.tables.errors import MissingName, unknown

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")


class Named(Shown, dict[str, T]):
    """A dict that answers an unknown key with a suggestion. Results in it print as a table."""

    def __missing__(self, name: str) -> T:
        raise MissingName(str(unknown("name", name, self)))

    def _table(self) -> Table | None:
        return table_of(self)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each observable; or for each point, with the columns NAME and NAME_error."""
        return frame_of(self)
