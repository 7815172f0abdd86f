"""A section that states have alike is one file, which lasts as long as any of them."""

from dataclasses import replace

from stores import build, made_up

import bsatlas
from bsatlas.tables.store import open_store
from bsatlas.tables.systems import parse

MESONS = [parse("pion"), parse("rho")]


def with_quarks(spec, settings):
    record = made_up(spec)
    line = record.sections["table"]["line"]
    return replace(record, sections={**record.sections, "quarks": {"first": line, "second": line}})


def test_a_shared_file_is_stored_mended_and_pruned_once(tmp_path):
    def files():
        return set(tmp_path.glob("grids/*/*"))

    build(tmp_path, MESONS, with_quarks)
    store = open_store(tmp_path)
    [digest] = {row[3] for spec in MESONS for row in store.stored(spec).parts["grids"][1:]}
    assert len(files()) == 3

    store.folder.path(digest).write_bytes(b"rot")
    assert len(bsatlas.verify(tmp_path).problems) == 4
    assert build(tmp_path, MESONS, with_quarks).solved == 1

    build(tmp_path, MESONS[1:], with_quarks, prune=True)
    report = bsatlas.verify(tmp_path)
    assert (len(files()), report.problems, report.orphans) == (2, [], [])
    assert store.find(MESONS[1]).sections["quarks"]["second"].columns["y"][8] == 1
    build(tmp_path, [parse("scalar:mu=1,binding=1")], prune=True)
    assert len(files()) == 1
