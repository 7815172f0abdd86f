"""The manual's description of a store, held against the whole of the shipped edition."""

import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

import bsatlas

PAGE = (Path(__file__).parents[3] / "docs" / "methods" / "store.md").read_text("utf-8")
FOLDER = Path(bsatlas.open().describe()["location"])
GRIDS = """
    SELECT s.name, s.kind, g.section, g.name, g.sha256
    FROM grids g JOIN states s ON s.id = g.state_id ORDER BY g.state_id, g.position
"""


def select(query):
    uri = f"{(FOLDER / 'catalogue.sqlite').as_uri()}?immutable=1"
    with closing(sqlite3.connect(uri, uri=True)) as catalogue:
        return catalogue.execute(query).fetchall()


def names(text):
    return re.findall(r"`([\w.]+)`", text)


def documented():
    """The columns, and whether there are units, by kind, section and grid. None is any grid."""
    rows = {}
    for line in re.findall(r"(?m)^\| `(?:state|scattering|family)` \|.*", PAGE):
        cells = line.split("|")[1:]
        [kind], sections, grids, columns = (names(cell) for cell in cells[:4])
        units = {"yes": True, "no": False}[cells[4].strip()]
        rows |= {(kind, x, grid): (columns, units) for x in sections for grid in grids or [None]}
    return rows


def pattern(column, meta):
    parts = {"C": r"(psi\d*|[a-z]\d*i?)", "N": r"\d+", "X": meta.get("argument")}
    return re.sub("[CNX]", lambda letter: parts[letter[0]], column)


def test_the_manual_describes_every_grid_and_no_other():
    rows, met = documented(), set()
    for state, kind, section, grid, digest in select(GRIDS):
        where = state, section, grid
        file = pq.read_metadata(FOLDER / "grids" / digest[:2] / f"{digest}.parquet")
        labels = {key.decode(): value.decode() for key, value in file.metadata.items()}
        meta, schema = json.loads(labels.pop("meta")), file.schema.to_arrow_schema()
        owner = ("", section, "") if section in ("quarks", "dressing") else where
        assert labels == dict(zip(("state", "section", "grid"), owner, strict=True))
        assert set(schema.types) == {pa.float64()}, where
        first = file.row_group(0).column(0)
        assert (first.compression, "BYTE_STREAM_SPLIT" in first.encodings) == ("ZSTD", True), where
        assert meta["description"], where

        met.add(key := (kind, section, grid if (kind, section, grid) in rows else None))
        columns, has_units = rows[key]
        patterns = [pattern(column, meta) for column in columns]
        assert all(re.fullmatch("|".join(patterns), name) for name in schema.names), where
        assert all(any(re.fullmatch(x, name) for name in schema.names) for x in patterns), where
        assert ("units" in meta) == has_units, where
        assert not has_units or "*" in meta["units"] or set(meta["units"]) == set(schema.names)
        assert "X" not in columns or "panels" in meta, where
        assert section != "quarks" or "errors" in meta, where
    assert met == set(rows)


def test_the_manual_names_every_column_of_the_catalogue():
    def columns(table):
        return {name for [name] in select(f"SELECT name FROM pragma_table_info('{table}')")}

    def rows(heading):
        table = re.search(rf"\| {heading} \|.*?\n\n", PAGE, re.DOTALL)[0]
        return [line.split("|")[1:] for line in table.splitlines()[2:-1]]

    assert {name for cells in rows("Column") for name in names(cells[0])} == columns("states")
    listed = {table: cells[2] for cells in rows("Table") for table in names(cells[0])}
    tables = {name for [name] in select("SELECT name FROM sqlite_master WHERE type = 'table'")}
    assert tables == {*listed, "states", "about", "alembic_version"}
    for table, cell in listed.items():
        stated = set(names(re.sub(r"\(.*?\)", "", cell)))
        assert stated | {"state_id", "position"} == columns(table), table
