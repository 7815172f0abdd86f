"""The commands that build, verify, compare and upgrade stores, on real solutions."""

import json
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest
from stores import FIXTURES, Solver, build, made_up, specs

from bsatlas import maintenance
from bsatlas.builder.pipeline.resolve import sample
from bsatlas.cli import main
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Estimate, Grid, Quantity, Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.spec import Spec
from bsatlas.tables.store import open_store, writer
from bsatlas.tables.store.compare import differences
from bsatlas.tables.store.rows import checksum, pack
from bsatlas.tables.systems import parse

NAME = "scalar:mu=0.5,binding=0.1"
SPEC = parse(NAME)


@pytest.fixture(scope="module")
def solved_store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    (folder / "recipe.toml").write_text(f'edition = "one"\nstates = ["{NAME}"]')
    assert maintenance.build(folder / "recipe.toml", folder / "store").solved == 1
    return folder / "store"


@pytest.fixture
def run(capsys):
    def run(*words):
        status = main(list(map(str, words)))
        return status, *capsys.readouterr()

    return run


def scaled(record, section, grid, column, factor):
    old = record.sections[section][grid]
    new = Grid({**old.columns, column: factor * old.columns[column]}, old.meta)
    changed = {**record.sections[section], grid: new}
    return replace(record, sections={**record.sections, section: changed})


def test_build_goes_past_a_failure_and_a_looser_tolerance_agrees(solved_store, tmp_path, run):
    unbound, recipe = "scalar:mu=0.5,g2=1e-3", tmp_path / "recipe.toml"
    recipe.write_text(f'tol = 1e-4\nstates = ["{unbound}", "{NAME}"]')
    status, out, err = run("build", recipe, "--store", tmp_path / "new", "--jobs", 1)
    assert (status, out) == (1, "")
    assert f"failed {parse(unbound)}: " in err
    assert "2/2" in err
    assert "1 solved, 0 up to date, 1 failed" in err
    coarse, fine = (open_store(s).find(SPEC) for s in (tmp_path / "new", solved_store))
    assert coarse.observables["g2"].value != fine.observables["g2"].value
    assert run("diff", tmp_path / "new", "--store", solved_store)[:2] == (0, "")


def test_build_needs_a_store_and_a_sound_recipe(tmp_path, run, monkeypatch):
    monkeypatch.delenv("BSATLAS_STORE", raising=False)
    monkeypatch.chdir(tmp_path)
    for words, cause in {
        (): "--store DIR",
        ("ful", "--store", "new"): "did you mean 'full'",
        ("absent.toml", "--store", "new"): "cannot read absent.toml",
    }.items():
        status, _, err = run("build", *words)
        assert (status, err.count("\n")) == (1, 1)
        assert cause in err
    assert not list(tmp_path.iterdir())


def test_verify_solves_again_and_finds_a_wrong_number(solved_store, tmp_path, run):
    status, out, err = run("verify", "--store", solved_store, "--resolve", 5)
    assert (status, out) == (0, "")
    assert "1 checked, 1 solved again, 0 problems" in err

    store = open_store(shutil.copytree(solved_store, tmp_path / "store"))
    wrong = scaled(store.find(SPEC), "vertex", "harmonics", "g_1", 1.0001)
    writer.put(store, pack(wrong, "1", {}))
    assert maintenance.verify(tmp_path / "store").problems == []
    [problem] = maintenance.verify(tmp_path / "store", resolve=1).problems
    assert "vertex g is" in problem


def test_verify_names_every_fault(tmp_path, run):
    six = specs(6)
    build(tmp_path, six)
    store = open_store(tmp_path)
    files = [store.folder.path(store.stored(spec).parts["grids"][0][3]) for spec in six]
    files[0].unlink()
    files[1].write_bytes(b"rot")
    parcel = pack(made_up(six[2]), "1", {})
    misfiled = replace(parcel, parts={**parcel.parts, "grids": store.stored(six[5]).parts["grids"]})
    misfiled.state["checksum"] = checksum(misfiled.state, misfiled.parts)
    writer.put(store, misfiled)
    with closing(sqlite3.connect(tmp_path / "catalogue.sqlite")) as connection, connection:
        connection.execute("UPDATE observables SET value = 4.001 WHERE value = 4")
        connection.execute("DELETE FROM states WHERE name = ?", [str(six[4])])

    status, out, err = run("verify", "--store", tmp_path, "--format", "json")
    problems = [row["problem"] for row in json.loads(out)]
    assert status == 1
    for spec, fault in zip(
        six, ("is missing", "is damaged", "is misfiled", "do not"), strict=False
    ):
        assert sum(f"{spec} {fault}" in problem for problem in problems) == 1
    assert "16 rows of the table coefficients belong to no state" in problems
    assert "5 checked" in err
    assert "1 orphan files" in err
    assert build(tmp_path, six).solved == 5
    assert maintenance.verify(tmp_path).problems == []


def test_a_sample_takes_each_system_in_turn_and_families_last():
    family, deuteron = Spec("scalar", {}, "family"), parse("deuteron")
    pool = [family, *specs(20), deuteron]
    assert all(deuteron in sample(pool, 2, seed) for seed in range(5))
    assert sample(pool, 99, 0)[-1] == family
    assert sample(pool, 5, 0) == sample(pool, 5, 0) != sample(pool, 5, 1)


def test_diff_reports_states_and_numbers(tmp_path, run):
    one, two, three = specs(3)
    a, b, c, d = (tmp_path / name for name in "abcd")
    build(a, [one, two])
    build(b, [two, three], Solver(shift=2**-26))
    build(c, [two], Solver(shift=2**-24))
    build(d, [three])
    assert run("diff", a, b, "--common")[:2] == (0, "")
    assert [(x.state, x.quantity) for x in maintenance.diff(a, b).differences] == [
        (str(one), "only in A"),
        (str(three), "only in B"),
    ]
    status, out, _ = run("diff", a, c, "--common", "--format", "json")
    assert status == 1
    allowed = pytest.approx(2**-19)
    assert json.loads(out) == [
        {"state": str(two), "quantity": "g2", "a": 2, "b": 2 + 2**-18, "allowed": allowed}
    ]
    assert "no state in common" in run("diff", a, d, "--common")[2]
    next(c.rglob("*.parquet")).unlink()
    assert "is missing" in run("diff", a, c, "--common")[1]


@pytest.mark.parametrize(
    ("place", "quantity"),
    [
        (("vertex", "harmonics", "g_2"), "vertex g"),
        (("minkowski", "series", "g_0"), "Minkowski vertex g"),
        (("timelike", "harmonics", "g_1"), "timelike harmonics of g"),
    ],
)
def test_diff_sees_into_each_section(solved_store, place, quantity):
    record = open_store(solved_store).find(SPEC)
    assert list(differences(record, scaled(record, *place, 1 + 1e-14))) == []
    assert [x.quantity for x in differences(record, scaled(record, *place, 1.001))] == [quantity]


def test_diff_sees_fits_units_and_absent_parts(solved_store):
    record = open_store(solved_store).find(SPEC)
    other = replace(
        record,
        observables={"g2": replace(record.observables["g2"], unit=""), "new": Quantity(1, None)},
        fits=[replace(fit, b=1.001 * fit.b) for fit in record.fits if fit.precise][:1],
    )
    assert {x.quantity for x in differences(record, other)} >= {
        "mass only in A",
        "new only in B",
        "g2 is in 'GeV^2' against ''",
        "precise fit g, j = 1",
    }


def test_curves_on_different_meshes_are_compared_as_functions():
    def record(order, rate):
        def function(x):
            return Estimate(np.exp(rate * x), np.full_like(x, 1e-9))

        curve = Curve.tabulate(function, Panels((0, 1, 2), order), "p", "GeV", "")
        return Record(SPEC, {}, {"waves": {"u": curve.to_grid()}})

    assert list(differences(record(12, 1), record(15, 1))) == []
    assert [x.quantity for x in differences(record(12, 1), record(15, 1 + 1e-7))] == ["curve u"]


def test_migrate_says_where_the_backup_is(tmp_path, run):
    store = shutil.copytree(FIXTURES / "0001", tmp_path / "store")
    status, _, err = run("migrate", "--store", store)
    assert status == 0
    assert str(next(store.glob("*.backup"))) in err
    assert "already" in run("migrate", "--store", store)[2]


def test_families_are_compared_by_the_states_that_they_give():
    store = open_store()
    family = store.find(store.entries("scalar", "family")[0].spec)
    grids = family.sections["coupling"]
    shifted = {
        name: Grid({key: 1.0001 * column for key, column in grid.columns.items()}, grid.meta)
        for name, grid in grids.items()
    }
    other = replace(family, sections={**family.sections, "coupling": shifted})
    assert list(differences(family, family)) == []
    assert sum(found.quantity == "g2" for found in differences(family, other)) == 3
