"""Grids as Parquet files, each named by its SHA-256 and never changed once written."""

import json
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import StoreError
from bsatlas.tables.record import Grid

_OURS = re.compile(r"[0-9a-f]{64}\.(parquet|partial)")


def encode(grid: Grid, labels: Mapping[str, str]) -> bytes:
    """The file's bytes. Its metadata are `labels`, and the grid's own as JSON under `meta`."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    columns = [_doubles(name, column) for name, column in grid.columns.items()]
    if len({len(column) for column in columns}) > 1:
        raise StoreError(f"the columns of the grid {labels.get('grid')!r} differ in length")
    schema = pa.schema([pa.field(name, pa.float64(), nullable=False) for name in grid.columns])
    arrays = [pa.Array.from_buffers(pa.float64(), len(c), [None, pa.py_buffer(c)]) for c in columns]
    sink = pa.BufferOutputStream()
    with pq.ParquetWriter(
        sink,
        schema,
        compression="zstd",
        compression_level=19,
        use_byte_stream_split=True,
        use_dictionary=False,
        write_statistics=False,
        store_schema=False,
    ) as writer:
        writer.write_table(pa.Table.from_arrays(arrays, schema=schema))
        meta = json.dumps(dict(grid.meta), separators=(",", ":"), default=lambda x: x.tolist())
        writer.add_key_value_metadata({**labels, "meta": meta})
    return bytes(sink.getvalue())


def decode(data: bytes) -> tuple[Grid, dict[str, str]]:
    """The grid, with read-only columns, and its labels."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    # `read_table` and `to_numpy` would import pandas, and Arrow's threads do not survive a fork.
    file = pq.ParquetFile(pa.BufferReader(data), pre_buffer=False)
    table = file.read(use_threads=False)
    labels = {key.decode(): value.decode() for key, value in file.metadata.metadata.items()}
    columns = dict(zip(table.column_names, map(_array, table.columns), strict=True))
    return Grid(columns, json.loads(labels.pop("meta"))), labels


def _doubles(name: str, column: Array) -> Array:
    array = np.asarray(column)
    if array.ndim != 1 or array.dtype.kind not in "biuf":
        raise StoreError(f"the column {name!r} is not a one-dimensional real array")
    return np.ascontiguousarray(array, dtype=float)


def _array(column: Any) -> Array:
    parts = (c.buffers()[1][8 * c.offset : 8 * (c.offset + len(c))] for c in column.chunks if c)
    return np.frombuffer(b"".join(parts), dtype=float)


@dataclass(frozen=True)
class Folder:
    root: Path

    def path(self, digest: str) -> Path:
        return self.root / digest[:2] / f"{digest}.parquet"

    def read(self, digest: str, owner: str) -> bytes:
        """A file's bytes, if they have the right hash. `owner` names the grid in an error."""
        path = self.path(digest)
        try:
            data = path.read_bytes()
        except FileNotFoundError:
            raise StoreError(f"{owner} is missing: there is no {path}") from None
        except OSError as error:
            raise StoreError(f"{owner} cannot be read from {path}: {error.strerror}") from None
        if sha256(data).hexdigest() != digest:
            raise StoreError(f"{owner} is damaged: {path} does not match its hash")
        return data

    def write(self, digest: str, data: bytes) -> None:
        """Put a file on the disk whole or not at all. The caller holds the writers' lock."""
        path = self.path(digest)
        if path.is_file() and path.read_bytes() == data:
            return
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(".partial")
        try:
            with partial.open("wb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
        _sync(path.parent)

    def orphans(self, used: set[str]) -> Iterator[Path]:
        """Grids whose hashes are not in `used`, and what a killed writer left behind."""
        for path in self.root.glob("??/*"):
            if _OURS.fullmatch(path.name) and (path.suffix == ".partial" or path.stem not in used):
                yield path


def _sync(folder: Path) -> None:
    """Make a rename durable, on the file systems that can."""
    try:
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)
    except OSError:
        pass
