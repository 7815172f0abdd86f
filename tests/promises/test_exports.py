"""A whole export in each format so far, read by the present C and Fortran, and from Python."""

import ctypes
import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.chebyshev import chebval
from readers import DRIVERS, CState, Status, ask_fortran, compiled

import bsatlas
from bsatlas.export import export
from bsatlas.export.document import FORMAT
from bsatlas.export.sources import cmake_lists, readers

EXPORTS = Path(__file__).parents[1] / "fixtures" / "exports"
COMPONENTS = ["g1", "g2", "g3", "g4"]


@pytest.fixture(params=range(1, FORMAT + 1), ids="format {}".format)
def version(request):
    return request.param


@pytest.fixture
def before(version, tmp_path):
    """Unpacks the export into `tmp_path`, and gives what Python answered when it was written."""
    with tarfile.open(EXPORTS / f"format-{version}.tar.xz") as archive:
        for member in archive:
            (tmp_path / member.name).write_bytes(archive.extractfile(member).read())
    assert (tmp_path / "state.txt").read_bytes().startswith(b"bsatlas-export %d\n" % version)
    return json.loads((tmp_path / "numbers.json").read_bytes())


@pytest.fixture(scope="module")
def present(tmp_path_factory):
    """A folder with the present readers, and the C one compiled."""
    folder = tmp_path_factory.mktemp("readers")
    for name, source in readers().items():
        (folder / name).write_text(source, "utf-8")
    compiled("gcc", folder, "bsatlas.o", "-fPIC", "-c", "bsatlas.c")
    return folder


@pytest.fixture(scope="module")
def library(present):
    return ctypes.CDLL(compiled("gcc", present, "reader.so", "-shared", "bsatlas.o", "-lm"))


@pytest.fixture(scope="module")
def fortran(present):
    sources = "bsatlas_module.f90", DRIVERS / "answer.f90", "bsatlas.o"
    return compiled("gfortran", present, "answer", *sources)


def assert_same(found, wanted):
    np.testing.assert_allclose(found, wanted, rtol=1e-9, atol=1e-12)


def test_c_reads_it(version, before, library, tmp_path):
    state = CState(library, tmp_path)
    assert (state.status, state.text("name")) == (Status.OK, before["name"])
    assert state.call("observable", b"g2", results=2)[1] == before["g2"]
    for call, (p, energy, wanted) in before["lookups"].items():
        imaginary = [0.0] if "_" in call else []
        status, *found = state.call(call, p, energy, *imaginary, size=state.count)
        assert status == Status.OK
        assert_same(found, wanted)
    status, value, _ = state.call("nakanishi", b"g1", 0.2, 0.0, 0.3, 0.0, results=2)
    assert status == (Status.OK if version > 1 else Status.UNAVAILABLE)
    assert_same(value, before.get("nakanishi", np.nan))


def test_fortran_reads_it(version, before, fortran, tmp_path):
    for call, (p, energy, wanted) in before["lookups"].items():
        (_, names), [status], values, errors = ask_fortran(fortran, tmp_path, call, p, energy)
        assert (status, names) == (Status.OK, [before["name"], *COMPONENTS])
        assert_same(np.hstack([values.real, values.imag, errors]).T, wanted)
    [status] = ask_fortran(fortran, tmp_path, "vertex_feynman", 0.2, 0.9)[1]
    assert status == (Status.OK if version > 1 else Status.UNAVAILABLE)


def euclidean_vertex(table, p, p4):
    """The manual's formula, for the four components of the 1S0 state."""
    r = np.hypot(p, p4)
    panel, u = np.searchsorted(table["bounds"], r) - 1, np.arcsinh(r / table["scale"])
    x = np.interp(u, table["edges"][panel : panel + 2], [-1, 1])
    for n, angles in enumerate([1, 1, p / r, p * p4 / r**2]):
        harmonics = [0, table["first"][n] * angles]
        for a, b, c in table["steps"][n]:
            harmonics.append(a * (((p4 / r) ** 2 - b) * harmonics[-1] - c * harmonics[-2]))
        yield chebval(x, table["coefficients"][panel][n]) @ harmonics[1:]


def test_python_reads_it(before, tmp_path):
    p, p4, (real, _, errors) = before["lookups"]["vertex"]
    data = json.loads((tmp_path / "state.json").read_bytes())
    assert data["observables"]["g2"]["value"] == before["g2"]
    assert_same(list(euclidean_vertex(data["euclidean"], p, p4)), real)
    mesh = np.loadtxt(tmp_path / "state_vertex_p4.txt")
    assert_same(mesh, [p, p4, *np.column_stack([real, errors]).ravel()])


def keys(data):
    """The path to every entry of a JSON document. The first item of a list stands for all."""
    entries = (
        data if isinstance(data, dict) else {0: data[0]} if isinstance(data, list) and data else {}
    )
    return {(key, *rest) for key, inner in entries.items() for rest in {(), *keys(inner)}}


@pytest.mark.filterwarnings("error::bsatlas.AtlasWarning")
def test_a_new_export_replaces_it_and_keeps_its_keys(before, tmp_path):
    documents = {path: json.loads(path.read_bytes()) for path in tmp_path.glob("state*.json")}
    export(bsatlas.open().state(before["name"]), tmp_path, p=0.7, p4=-0.3)
    for name, source in (readers() | {"CMakeLists.txt": cmake_lists()}).items():
        assert (tmp_path / name).read_text("utf-8") == source
    for path, earlier in documents.items():
        now = json.loads(path.read_bytes())
        assert now["version"] == FORMAT
        assert keys(earlier) <= keys(now)
