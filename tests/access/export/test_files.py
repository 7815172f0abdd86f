"""The exported files: what they hold, and what they leave alone."""

import errno
import hashlib
import json
import re
import subprocess
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.polynomial import chebyshev, legendre

import bsatlas
from bsatlas.cli import main
from bsatlas.export import export, formats, sources
from bsatlas.state import state_of
from bsatlas.tables.record import Deferred
from bsatlas.tables.sections.spectral import SpectralTable

FILES = [
    "state.txt",
    "state.json",
    "bsatlas.h",
    "bsatlas.c",
    "bsatlas_module.f90",
    "CMakeLists.txt",
]
STORED = "scalar:mu=0.5,binding=0.1"


def uncut(name):
    """A stored state without its cut, which is most of an export's time."""
    record = bsatlas.open().state(name).record
    sections = {name: record.sections[name] for name in ("vertex", "minkowski")}
    return state_of(replace(record, sections=sections))


@pytest.fixture(scope="module")
def state():
    return uncut(STORED)


@pytest.fixture(scope="module")
def other():
    return uncut("scalar:mu=0.5,binding=0.5")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def strict_json(path):
    return json.loads(path.read_text(), parse_constant=pytest.fail)


def test_json_holds_the_state_at_full_precision(state, tmp_path):
    assert export(state, tmp_path) == [tmp_path / name for name in FILES]
    data = strict_json(tmp_path / "state.json")
    assert data["parameters"] == state.parameters
    assert {k: bsatlas.Quantity(**v) for k, v in data["observables"].items()} == state.observables
    assert data["units"] == {"p": "GeV", "vertex": "GeV", "amplitude": "GeV^-3"}
    assert (data["propagators"]["constituent"], data["propagators"]["mass"]) == (1, 1.9)
    fits = [*state.fits(), *state.fits(precise=True)]
    assert [(tuple(f["a"]), f["b"]) for f in data["fits"]] == [(f.a, f.b) for f in fits]
    assert (tmp_path / "state.txt").read_bytes().isascii()


def test_the_formulae_in_the_file_give_the_vertex(exported):
    """A reader written from the file's own notes, for a function that is odd and has l = 1."""
    singlet, folder = exported("1s0:mu=0.15,binding=0.1")
    data = strict_json(folder / "state.json")
    function = {"name": "g4", "component": 3, "imaginary": False, "l": 1, "odd": True}
    assert data["functions"][3] == function

    def radial(table, r):
        panel, u = np.searchsorted(table["bounds"], r) - 1, np.arcsinh(r / table["scale"])
        x = np.interp(u, table["edges"][panel : panel + 2], [-1, 1])
        return chebyshev.chebval(x, table["coefficients"][panel][3]), u

    p, p4, table = 0.3, 0.4, data["euclidean"]
    harmonics = [0, table["first"][3] * 0.6 * 0.8]
    for a, b, c in table["steps"][3]:
        harmonics.append(a * ((0.8**2 - b) * harmonics[-1] - c * harmonics[-2]))
    wanted = singlet.vertex(p, p4)["g4"].value
    assert radial(table, 0.5)[0] @ harmonics[1:] == pytest.approx(wanted, rel=1e-12)

    p0, table = 0.1 + 0.05j, data["minkowski"]
    threshold = np.hypot(p, table["heavy"]) - table["half_mass"]
    sigma, s = np.sqrt(1 - p0**2 / threshold**2), np.array(table["sigmas"])
    terms = 2 * s / (sigma + s) * np.cumprod([1, *((sigma - s) / (sigma + s))[:-1]])
    coefficients, u = radial(table, p)
    value = np.tanh(u) * 1j * p0 / (threshold * (1 + sigma)) * (coefficients @ terms)
    assert value == pytest.approx(singlet.vertex(p, p0=p0)["g4"].value, rel=1e-12)


def test_the_formulae_in_the_file_give_the_cut_and_the_sum(exported):
    """Again for g4. Off the real axis, a fine Gauss rule does the dispersion integral."""
    singlet, folder = exported("1s0:mu=0.15,binding=0.1")
    data = strict_json(folder / "state.json")
    p, z, cut = 0.3, 2.5 + 0.2j, {key: np.array(x) for key, x in data["cut"].items()}
    panel = np.searchsorted(cut["bounds"], p) - 1
    x = np.interp(np.arcsinh(p / cut["scale"]), cut["edges"][panel : panel + 2], [-1, 1])

    def through(nodes, at):
        return np.vander(at, len(nodes)) @ np.linalg.inv(np.vander(nodes))

    at_p, (t, weights) = through(cut["gauss"], [x])[0], legendre.leggauss(200)
    rows = cut["density"][panel, ..., 3] @ at_p * cut["quanta"][:, 3]
    total = at_p @ cut["constants"][panel, :, 3] * z
    for patch, (low, high) in zip(cut["geometry"], at_p @ cut["limits"][panel], strict=True):
        heavy, shift, side, singular, first = patch
        u = (high + low) / 2 + (high - low) / 2 * t
        rho = through(cut["lobatto"], t) @ rows[int(first) :][: cut["nodes"]] / u**singular
        v = np.hypot(p, heavy) + shift + side * u**2
        total += abs(high - low) * weights @ (u * rho * (1 / (v - z) - 1 / (v + z)))
    wanted = SpectralTable.from_section(singlet.record.sections["cut"])(
        np.array([p]), np.array([z])
    )
    assert 1j * total == pytest.approx(wanted[0][3, 0], rel=1e-4)

    fit = {key: np.array(x) for key, x in data["nakanishi"][3].items()}
    first, second = (
        (fit["gamma"] + p**2 - z**2 - fit["z"] * fit["mass"] * p0) ** -fit["power"]
        for p0 in (z, -z)
    )
    value = 1j * p ** fit["l"] * fit["weights"] @ (first - second)
    assert value == pytest.approx(singlet.nakanishi("g4")(p, p0=z), rel=1e-10)


def test_a_stored_density_is_exported_exactly_in_short_integers(exported):
    singlet, folder = exported("1s0:mu=0.15,binding=0.1")
    cut = strict_json(folder / "state.json")["cut"]
    stored = SpectralTable.from_section(singlet.record.sections["cut"]).density
    rows = np.array(cut["geometry"])[:, 4, None].astype(int) + np.arange(cut["nodes"])
    density = np.array(cut["density"]) * np.array(cut["quanta"])[:, None]
    found = density[:, rows].transpose(4, 1, 2, 0, 3)
    np.testing.assert_array_equal(found.reshape(stored.shape), stored)
    assert cut["rows"] < 0.9 * rows.size
    assert len(str(cut["density"])) < 8 * stored.size


def test_a_dear_cut_is_exported_once_it_is_asked_for(state, exported, tmp_path):
    makers = {name: partial(state.record.sections.get, name) for name in state.record.sections}
    makers["cut"] = partial(exported("scalar")[0].record.sections.get, "cut")
    lazy = state_of(replace(state.record, sections=Deferred(makers, ["cut"], ["cut"])))
    for cut, held in (None, False), ("feynman", True), (None, True):
        assert export(lazy, tmp_path, cut=cut) == [tmp_path / name for name in FILES]
        assert bool(strict_json(tmp_path / "state.json")["cut"]) == held


def test_stored_sums_are_not_fitted_again(tmp_path, monkeypatch):
    monkeypatch.delattr("bsatlas.tables.sections.nakanishi._Fitter")
    stored = uncut(STORED)
    export(stored, tmp_path)
    (found,), (wanted,) = strict_json(tmp_path / "state.json")["nakanishi"], stored.record.sums
    assert found.items() >= wanted.to_dict().items()


def test_a_mesh_reads_back_exactly(state, tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "ROWS_AT_A_TIME", 4)
    p, p0 = np.linspace(0, 1, 3)[:, None], np.array([0.01, 0.2 + 0.1j, 5])
    export(state, tmp_path, p=p, p0=p0, amplitude=True, outside="nan")
    wanted = state.amplitude(p, p0=p0, outside="nan")["g"]
    assert np.isnan(wanted.value[:, 2]).all()

    text = tmp_path / "state_amplitude_p0.txt"
    assert "\n# p p0 p0_im g g_im g_error\n0.0 0.01 " in text.read_text()
    data = strict_json(text.with_suffix(".json"))
    assert (data["shape"], data["unit"], data["name"]) == ([3, 3], "GeV^-3", state.name)
    for columns in np.loadtxt(text).T, np.array([*data["columns"].values()], dtype=float):
        np.testing.assert_array_equal(columns[0], np.repeat(p, 3))
        np.testing.assert_array_equal(columns[3] + 1j * columns[4], wanted.value.ravel())
        np.testing.assert_array_equal(columns[5], wanted.error.ravel())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"p": 0.1}, "exactly one of p4"),
        ({"p4": 0.1}, "needs p"),
        ({"p": 0.1, "p4": 0.1, "p0": 0.1}, "exactly one of p4"),
        ({"p": np.nan, "p4": 0.1}, "finite"),
        ({"p": 0.1, "p0": 5}, "on the cut"),
        ({"p": np.ones((3000, 1)), "p4": np.ones(1000)}, "2,000,000 at most"),
        ({"cut": "feynman"}, "lacks the vertex on its cut; make it with"),
        ({"p": 0.1, "p0": 0.01, "cut": "feynman"}, "lacks the vertex on its cut"),
        ({"cut": "retarded"}, "feynman"),
        ({"amplitude": True}, "apply to a mesh"),
        ({"name": "../up"}, "plain file name"),
        ({"name": ""}, "plain file name"),
    ],
)
def test_a_bad_request_writes_nothing(options, message, state, tmp_path):
    with pytest.raises(bsatlas.AtlasError, match=message):
        export(state_of(state.record, make=False), tmp_path / "new", **options)
    assert not contents(tmp_path)


def test_a_state_replaces_itself_and_shares_a_folder_by_name(state, other, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    export(state, tmp_path, p=[0.1, 0.2], p4=0)
    first = contents(tmp_path)
    (tmp_path / "state.txt").write_bytes(first["state.txt"][:1000].replace(b"\n", b"\r\n"))
    export(state, tmp_path, p=[0.1, 0.2], p4=0)
    assert contents(tmp_path) == first

    with pytest.raises(bsatlas.InputError, match="not an export of this state"):
        export(other, tmp_path)
    export(other, tmp_path, name="other")
    assert contents(tmp_path).items() > first.items()
    assert strict_json(tmp_path / "other.json")["name"] == other.name


def test_an_export_in_an_earlier_format_is_replaced(state, tmp_path, monkeypatch):
    export(state, tmp_path, p=0.1, p4=0)
    whole, reader = contents(tmp_path), b"/* An earlier reader. */"
    for name, content in whole.items():
        earlier = re.sub(rb'(bsatlas-export|"version":) 3', rb"\1 1", content)
        (tmp_path / name).write_bytes(reader if name.startswith("bsatlas") else earlier)
    assert dict(whole.items() & contents(tmp_path).items()).keys() == {"CMakeLists.txt"}
    monkeypatch.setattr(sources, "_RELEASED", (hashlib.sha256(reader).hexdigest(),))
    export(state, tmp_path, p=0.1, p4=0)
    assert contents(tmp_path) == whole


@pytest.mark.parametrize("name", FILES[:-1])
def test_a_file_of_the_user_is_replaced_only_by_force(name, state, tmp_path):
    export(state, tmp_path)
    whole = contents(tmp_path)
    (tmp_path / name).write_bytes(b"\xff mine" if "state" in name else whole[name] + b"mine")
    before = contents(tmp_path)
    with pytest.raises(bsatlas.InputError, match=f"{name} exists.*--force"):
        export(state, tmp_path)
    assert contents(tmp_path) == before
    export(state, tmp_path, force=True)
    assert contents(tmp_path) == whole


def test_a_full_disk_changes_nothing(state, other, tmp_path, monkeypatch):
    def failing(data):
        yield "{"
        raise OSError(errno.ENOSPC, "No space left on device")

    export(state, tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(formats, "as_json", failing)
    with pytest.raises(bsatlas.InputError, match="No space left"):
        export(other, tmp_path, force=True)
    assert contents(tmp_path) == before


def test_what_is_not_a_folder_is_refused(state, tmp_path):
    (tmp_path / "file").write_text("mine")
    (tmp_path / "state.json").mkdir()
    for folder, message in [
        (tmp_path / "file", "not a folder"),
        (tmp_path / "file" / "below", "cannot export"),
        (tmp_path, "in the way"),
        ("", "not the name of a folder"),
    ]:
        with pytest.raises(bsatlas.InputError, match=message):
            export(state, folder, force=True)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["file", "state.json"]


def test_text_of_the_user_stays_in_its_comment(state, tmp_path):
    record = state.record
    export(state_of(replace(record, provenance={"edition": "a\r\ncomponents 9\0é"})), tmp_path)
    text = (tmp_path / "state.txt").read_text(encoding="utf-8")
    assert "# Provenance: edition=a  components 9 é\n" in text


def test_the_command(state, tmp_path, capsys):
    folder = tmp_path / "new" / "folder"
    assert main(["export", STORED, "--to", str(folder), "--p", "0:1:3", "--p4", "0,0.5"]) == 0
    assert sorted(capsys.readouterr().out.splitlines()) == sorted(map(str, folder.iterdir()))
    p, p4, value, _ = np.loadtxt(folder / "state_vertex_p4.txt").T
    assert (list(p), list(p4)) == ([0, 0, 0.5, 0.5, 1, 1], [0, 0.5] * 3)
    np.testing.assert_array_equal(value, state.vertex(p, p4)["g"].value)

    assert main(["export", "scalar:mu=0.5,binding=0.5", "--to", str(folder)]) != 0
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)


def test_the_command_on_the_cut(tmp_path):
    name, mesh = "scalar:mu=0.5,binding=0.5", ["--p", "0.2", "--p0", "0.1,2.3", "--cut", "feynman"]
    assert main(["export", name, "--to", str(tmp_path), *mesh]) == 0
    p, p0, real, imaginary, error = np.loadtxt(tmp_path / "state_vertex_p0.txt").T
    wanted = bsatlas.open().state(name).vertex(p, p0=p0, cut="feynman")["g"]
    np.testing.assert_array_equal([real + 1j * imaginary, error], [wanted.value, wanted.error])
    assert strict_json(tmp_path / "state_vertex_p0.json")["cut"] == "feynman"


def test_exporting_loads_nothing_heavy(tmp_path):
    script = (
        "import sys, bsatlas, bsatlas.export\n"
        f"bsatlas.export.export(bsatlas.open().state({STORED!r}), sys.argv[1])\n"
        "assert not {'scipy', 'pandas', 'bsatlas.builder'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
