"""Results by name, as a table and as a DataFrame: quantities, or estimates at the same points."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.shown import frame
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import in_unit, listing, phrase, unit, with_unit

if TYPE_CHECKING:
    import pandas as pd

MOST_ROWS = 20


def table_of(found: Mapping[str, Any]) -> Table | None:
    """None unless the values have errors. Of many points, only the first and the last are shown."""
    if not _have_errors(found):
        return None
    if not (shape := _shape(found)):
        rows = [
            {"name": name, "value": concise(x.value, x.error), "unit": unit(x.unit)}
            for name, x in found.items()
        ]
        return Table([rows])

    def row(place: int) -> dict[str, str]:
        at = np.unravel_index(place, shape)
        cells = {name: concise(x[at].value, x[at].error) for name, x in found.items()}
        return {"point": ",".join(map(str, at)), **cells}

    count, half = int(np.prod(shape)), MOST_ROWS // 2
    if count > MOST_ROWS:
        rows = [*map(row, range(half)), {"point": "..."}, *map(row, range(count - half, count))]
    else:
        rows = list(map(row, range(count)))
    units = list(dict.fromkeys(x.unit for x in found.values()))
    each = listing("", [with_unit(name, x.unit) for name, x in found.items()])
    title = f"{' x '.join(map(str, shape))} points, "
    return Table([rows], phrase(title, each if units[1:] else in_unit(units[0])))


def frame_of(found: Mapping[str, Any]) -> "pd.DataFrame":
    """A row for each quantity; or for each point, with the columns NAME and NAME_error."""
    if not _have_errors(found):
        if found and all(isinstance(column, np.ndarray) for column in found.values()):
            return frame(dict(found))
        return frame({"value": list(found.values())}, index=list(found))
    if not hasattr(next(iter(found.values())), "shape"):
        rows = [(x.value, x.error, x.unit) for x in found.values()]
        table = frame(rows, index=list(found), columns=["value", "error", "unit"])
        return table.astype({"error": float})
    import pandas as pd

    shape, columns = _shape(found), {}
    for name, x in found.items():
        columns[name] = np.ravel(x.value)
        columns[f"{name}_error"] = np.broadcast_to(x.error, shape).ravel()
    axes = [range(size) for size in shape]
    table = frame(columns, index=pd.MultiIndex.from_product(axes) if len(axes) > 1 else None)
    table.attrs["units"] = {name: x.unit for name, x in found.items()}
    return table


def _have_errors(found: Mapping[str, Any]) -> bool:
    known = all(hasattr(x, "error") and hasattr(x, "unit") for x in found.values())
    return known and len({np.shape(x.value) for x in found.values()}) == 1


def _shape(found: Mapping[str, Any]) -> tuple[int, ...]:
    return np.shape(next(iter(found.values())).value)
