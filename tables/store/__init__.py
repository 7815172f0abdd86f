"""The SQL catalogue and the Parquet grids."""

from bsatlas.tables.store.reader import Store, open_store
from bsatlas.tables.store.rows import Entry
from bsatlas.tables.store.store_location import redact

__all__ = ["Entry", "Store", "open_store", "redact"]
