"""Sections that are made on demand, and the cache that keeps them."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import stores
from states import solved

import bsatlas
from bsatlas import cache
from bsatlas.builder import records
from bsatlas.builder.settings import Settings
from bsatlas.cli import main
from bsatlas.export import export
from bsatlas.tables.store import writer
from bsatlas.tables.systems import parse

NAME = "scalar:mu=3,binding=1"
# A process that says when it starts to compute, and then waits for leave to go on.
ASK = """
import sys, time
from pathlib import Path
import bsatlas
from bsatlas.builder import records

def slowly(*given, make=records.with_part):
    print("computing", flush=True)
    while not Path(sys.argv[1], "go").exists():
        time.sleep(0.02)
    return make(*given)

records.with_part = slowly
print(bsatlas.open(sys.argv[1]).state(sys.argv[2]).light_front(0.4, 0.2)["psi"].value)
"""


def without_sections(spec, settings):
    record = records.solve(spec, settings)
    kept = {"vertex": record.sections["vertex"]}
    return replace(record, observables=record.ready()[0], sections=kept)


@pytest.fixture(scope="module")
def bare(tmp_path_factory):
    """A store whose one state has nothing but its Euclidean vertex."""
    folder = tmp_path_factory.mktemp("bare")
    stores.build(folder, [parse(NAME)], without_sections, tol=1e-4)
    return folder


@pytest.fixture
def store(bare, tmp_path):
    return shutil.copytree(bare, tmp_path / "store")


@pytest.fixture
def kept():
    return Path(os.environ["BSATLAS_CACHE"])


@pytest.fixture
def computed(monkeypatch):
    """The names of the sections that this process has made."""
    names, make = [], records.with_part
    monkeypatch.setattr(records, "with_part", lambda *x: names.append(x[2].name) or make(*x))
    return names


def psi(store, name=NAME, **options):
    return bsatlas.open(store, **options).state(name).light_front(0.4, 0.2)["psi"].value


def expected():
    return pytest.approx(solved(NAME, tol=1e-4).light_front(0.4, 0.2)["psi"].value, rel=1e-9)


def started(store):
    words = sys.executable, "-c", ASK, store, NAME
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_is_made_once_with_progress_and_the_store_is_left_alone(store, kept, computed, capsys):
    before = files(store)
    with pytest.raises(bsatlas.NotOffered, match="lacks the light-front"):
        psi(store, make=False)
    assert not kept.exists()
    assert psi(store) == expected()
    assert "making the light-front wave function" in capsys.readouterr().err
    assert psi(store) == psi(store, make=False) == expected()
    assert bsatlas.open(store).state(NAME).offers()["light_front"].stored
    assert computed == ["light_front"]
    assert files(store) == before
    assert not bsatlas.verify(kept).problems


def test_a_scaled_state_shares_it(store, computed):
    psi(store)
    doubled = bsatlas.open(store).state("scalar:mu=6,binding=2,m1=2")
    assert 2 * doubled.light_front(0.4, 0.4)["psi"].value == expected()
    assert computed == ["light_front"]


def test_an_export_makes_what_it_holds_and_sections_are_kept_side_by_side(store, tmp_path, capsys):
    psi(store)
    export(bsatlas.open(store).state(NAME), tmp_path / "export")
    assert json.loads((tmp_path / "export" / "state.json").read_text())["minkowski"]
    assert main(["cache", "--format", "json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)
    assert {"minkowski", "light_front"} <= set(row["sections"].split())


def test_another_revision_is_not_used(store, computed, monkeypatch):
    psi(store)
    monkeypatch.setattr(cache, "revision", lambda spec: "next")
    assert psi(store) == psi(store) == expected()
    assert computed == ["light_front"] * 2


def test_a_record_that_todays_solver_contradicts_gets_nothing_of_it(tmp_path):
    def another(spec, settings):
        return replace(without_sections(parse("scalar:mu=2,binding=1"), settings), spec=spec)

    stores.build(tmp_path, [parse(NAME)], another, tol=1e-4)
    with pytest.raises(bsatlas.NotOffered, match="build it again"):
        psi(tmp_path)


def test_the_others_wait_for_the_first_process(store):
    first = started(store)
    assert first.stdout.readline() == "computing\n"
    others = [started(store) for _ in range(2)]
    for other in others:
        assert "waiting for another process" in other.stderr.readline()
    (store / "go").touch()
    assert [float(each.communicate()[0]) for each in (first, *others)] == [expected()] * 3


def test_one_that_waits_takes_over_from_a_killed_process(store, kept):
    with started(store) as first:
        assert first.stdout.readline() == "computing\n"
        second = started(store)
        assert "waiting for another process" in second.stderr.readline()
        first.kill()
    (store / "go").touch()
    said, value = second.communicate()[0].split()
    assert (said, float(value)) == ("computing", expected())
    assert not bsatlas.verify(kept).problems


def test_damaged_grids_are_made_again(store, kept, computed):
    psi(store)
    for path in kept.rglob("*.parquet"):
        path.write_bytes(path.read_bytes()[:100])
    assert psi(store) == psi(store) == expected()
    assert computed == ["light_front"] * 2


def test_a_damaged_catalogue_gives_a_warning_whose_advice_works(store, kept, computed):
    psi(store)
    (kept / "catalogue.sqlite").write_bytes(b"no database" * 100)
    with pytest.warns(bsatlas.AtlasWarning, match="bsatlas cache --clear"):
        assert psi(store) == expected()
    (kept / "mine.txt").write_text("not the cache's")
    assert main(["cache", "--clear"]) == 0
    assert {path.name for path in files(kept)} == {".bsatlas-cache", "mine.txt"}
    assert psi(store) == psi(store) == expected()
    assert len(computed) == 3


def test_a_home_that_cannot_be_written_gives_a_warning_and_the_answer(store, monkeypatch):
    monkeypatch.setenv("BSATLAS_CACHE", str(store / "catalogue.sqlite" / "cache"))
    with pytest.warns(bsatlas.AtlasWarning, match="is not kept for later"):
        assert psi(store) == expected()


def test_so_does_a_full_disk(store, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(writer, "put", full)
    with pytest.warns(bsatlas.AtlasWarning, match="No space left"):
        assert psi(store) == expected()


def test_a_users_store_is_never_taken_for_the_cache(store, monkeypatch, capsys):
    monkeypatch.setenv("BSATLAS_CACHE", str(store))
    before = files(store)
    with pytest.warns(bsatlas.AtlasWarning, match="not a cache"):
        assert psi(store) == expected()
    assert main(["cache", "--clear"]) != 0
    assert "not a cache" in capsys.readouterr().err
    assert files(store) == before


@pytest.mark.slow
def test_an_interpolated_state_gets_its_cut():
    state = bsatlas.open().state("scalar:mu=0.9,binding=0.7")
    own = records.solve(state.record.spec, Settings())
    found = state.vertex(0.3, p0=1.5, cut="feynman")["g"]
    exact = bsatlas.state.state_of(own).vertex(0.3, p0=1.5, cut="feynman")["g"]
    assert abs(found.value - exact.value) <= found.error < 1e-3 * abs(exact.value)
    assert found.value.imag
