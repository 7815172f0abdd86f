"""Made-up records, and stores of them in both databases."""

import math
import os
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

import numpy as np
import pytest
from sqlalchemy import make_url
from threadpoolctl import threadpool_info

from bsatlas.builder.pipeline import run
from bsatlas.builder.pipeline.recipe import Recipe
from bsatlas.builder.settings import Settings
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.nakanishi import NakanishiSum
from bsatlas.tables.numerics.rational import Fit
from bsatlas.tables.record import Grid, Quantity, Record
from bsatlas.tables.stages import stage
from bsatlas.tables.store.store_location import locate
from bsatlas.tables.systems import parse

FIXTURES = Path(__file__).parents[1] / "fixtures" / "stores"


def specs(count, first=1):
    return [parse("scalar", mu=n / 64, binding=0.125) for n in range(first, first + count)]


def made_up(spec, shift=0.0):
    """A record whose every number follows from `mu + shift`, exactly."""
    mu = spec.parameters.get("mu", 1.0) + shift
    x = np.arange(40) / 8
    meta = {"description": "mu times x", "units": {"x": "GeV", "*": "GeV^2"}}
    terms = np.array([[mu, -2.0, 0.5], [1.0, 2.0, 16.0], [0.25, 1.0, 0.0]])
    return Record(
        spec,
        {"g2": Quantity(64 * mu, 2**-20, "GeV^2"), "eta": Quantity(-mu, None)},
        {"table": {"line": Grid({"x": x, "y": mu * x}, meta)}},
        (
            Fit("g", 1, 0, False, (mu, 2.0, -3.0, 0.25), 0.5, 1.5, 2**-7, 4.0, -0.125),
            Fit("g", 2, 3, True, tuple(mu / 2**n for n in range(12)), 0.75, 1.0, 2**-21, 4.0),
        ),
        {"code": "made up"},
        (
            NakanishiSum("g", 0, False, 1, 1.875, *terms, 1.5, 2**-15, 4.0, 0.875, 0.25, 1.125),
            NakanishiSum("h", 1, True, 3, 1.875, *terms[:, :2], 0.5, 2**-9, 4.0, 0.75, 0.25, None),
        ),
    )


def assert_same(found, wanted):
    assert found.spec == wanted.spec
    assert list(found.observables.items()) == list(wanted.observables.items())
    assert tuple(found.fits) == tuple(wanted.fits)
    assert tuple(found.sums) == tuple(wanted.sums)
    assert list(found.sections) == list(wanted.sections)
    for section, grids in wanted.sections.items():
        assert list(found.sections[section]) == list(grids)
        for name, grid in grids.items():
            read = found.sections[section][name]
            assert read.meta == grid.meta
            assert list(read.columns) == list(grid.columns)
            for label, column in grid.columns.items():
                assert read.columns[label].tobytes() == column.tobytes()


@dataclass(frozen=True)
class Solver:
    """Stands in for the physics, and misbehaves on request for the specs that are listed."""

    refuse: tuple = ()
    crash: tuple = ()
    nan: tuple = ()
    die: tuple = ()
    stall: tuple = ()
    """The first process to meet one of these writes its id to `folder`/stalled, and hangs."""
    folder: Path | None = None
    shift: float = 0.0
    count_threads: bool = False

    def __call__(self, spec, settings):
        with stage("making up"):
            if spec in self.refuse:
                raise SolverError("no bound state")
        if spec in self.crash:
            raise ZeroDivisionError("a bug")
        if spec in self.die:
            os.kill(os.getpid(), 9)
        if spec in self.stall and not (self.folder / "stalled").exists():
            (self.folder / "pid").write_text(str(os.getpid()))
            (self.folder / "pid").rename(self.folder / "stalled")
            time.sleep(120)
        record = made_up(spec, math.nan if spec in self.nan else self.shift)
        record.provenance["pid"] = str(os.getpid())
        if self.count_threads:
            counts = (pool["num_threads"] for pool in threadpool_info())
            record.provenance["threads"] = str(max(counts, default=1))
        return record


class Quiet:
    """An observer that hears nothing."""

    def planned(self, count): ...
    def reached(self, spec, stage): ...
    def finished(self, spec, failure): ...
    def notice(self, message): ...


def build(place, wanted, solver=None, *, tol=None, prune=False, observer=None, **workers):
    """`place` is a folder, a URL or a `Location`."""
    location = locate(place) if isinstance(place, str | Path) else place
    recipe = Recipe("test", dict.fromkeys(wanted, Settings(tol)))
    return run.build(
        recipe, location, run.Workers(**workers), observer or Quiet(), prune, solver or Solver()
    )


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


@contextmanager
def new_database():
    """The URL of an empty database on the server that `.ci/postgres` starts."""
    server = os.environ.get("BSATLAS_TEST_POSTGRES")
    if not server:
        pytest.skip("BSATLAS_TEST_POSTGRES is not set")
    psycopg = pytest.importorskip("psycopg")
    name = f"test_{uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(name="url")
def url_fixture():
    with new_database() as url:
        yield url


@pytest.fixture(name="location", params=["sqlite", "postgresql"])
def location_fixture(request, tmp_path):
    """Where a store can be made, in each database."""
    if request.param == "sqlite":
        yield locate(tmp_path / "store")
    else:
        with new_database() as url:
            yield locate(url, tmp_path / "grids")
