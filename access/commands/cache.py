"""`bsatlas cache`."""

from typing import Annotated

import typer

from bsatlas.cache import Cache
from bsatlas.commands.options import Format, FormatOption
from bsatlas.commands.printing import emit, remark
from bsatlas.report.names import short_of
from bsatlas.tables.display.table import Table


def command(
    clear: Annotated[bool, typer.Option("--clear", help="Remove all that it holds.")] = False,
    format: FormatOption = Format.table,
) -> None:
    """List what was made on demand and kept, in $BSATLAS_CACHE or the user's cache folder."""
    cache = Cache.of_user()
    if clear:
        cache.clear()
        remark(f"cleared the cache in {cache.folder}")
        return
    rows, cells = [], []
    for spec, sections, size, current in cache.contents():
        held = " ".join(sections)
        rows.append({"name": str(spec), "sections": held, "bytes": size, "current": current})
        held += "" if current else " (from another solver, and not used)"
        cells.append({"state": short_of(spec), "sections": held, "kB": round(size / 1000)})
    table = Table([cells], f"The cache in {cache.folder}")
    emit(rows, format, table, empty=f"the cache in {cache.folder} is empty")
