"""A state of a user's kernel in files, recipes, stores, pickles, exports and the service."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
from serving import InProcess

import bsatlas
from bsatlas.cli import main
from bsatlas.service.app import create_app

TERMS = [{"mass": 0.5}, {"width": 0.6, "strength": 2}]
FILE = """
name = "soft"
binding = 0.2
[[exchange]]
mass = "500 MeV"
[[exchange]]
shape = "table"
file = "bump.txt"
"""


def bell(q2):
    return 2 * np.exp(-q2 / 0.36)


@pytest.fixture(scope="module")
def exact():
    return bsatlas.solve("scalar", binding=0.2, kernel=TERMS)


def assert_near(state, exact):
    mine, theirs = state.observables["g2"], exact.observables["g2"]
    assert abs(mine.value - theirs.value) <= mine.error + theirs.error < 1e-3 * theirs.value
    mine, theirs = (each.vertex([0, 0.7], 0.2)["g"] for each in (state, exact))
    assert (abs(mine.value - theirs.value) <= mine.error + theirs.error).all()


def in_a_new_process(code, *words):
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, words)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return float(done.stdout)


def test_a_file_is_solved_stored_shown_drawn_and_exported(tmp_path, capsys, exact):
    q2 = np.linspace(0, 4, 200) ** 2
    np.savetxt(tmp_path / "bump.txt", np.transpose([q2, bell(q2)]))
    (tmp_path / "soft.toml").write_text(FILE)
    store = ["--store", str(tmp_path / "mine")]
    assert main(["solve", f"scalar:kernel={tmp_path / 'soft.toml'}", *store]) == 0
    (tmp_path / "bump.txt").unlink()
    assert_near(bsatlas.open(tmp_path / "mine").state("soft"), exact)
    assert main(["show", "soft", *store]) == main(["verify", *store]) == 0
    assert f"{exact.observables['g2']:.2f}" in capsys.readouterr().out
    assert main(["plot", "soft", "--to", str(tmp_path / "soft.png"), *store]) == 0
    assert main(["export", "soft", "--to", str(tmp_path / "out"), *store]) == 0
    assert json.loads((tmp_path / "out" / "state.json").read_text())["minkowski"]


def test_a_store_and_a_pickle_need_no_function(tmp_path, exact):
    state = bsatlas.solve("scalar", binding=0.2, kernel=[TERMS[0], bell], store=tmp_path / "mine")
    assert_near(state, exact)
    (tmp_path / "state").write_bytes(pickle.dumps(state))
    wanted = pytest.approx(state.vertex(0.2, p0=0.05)["g"].value, rel=1e-9)
    start, end = "import bsatlas, pickle, sys; print(", ".vertex(0.2, p0=0.05)['g'].value)"
    stored = "bsatlas.open(sys.argv[1]).state(sys.argv[2])"
    assert in_a_new_process(start + stored + end, tmp_path / "mine", state.name) == wanted
    pickled = "pickle.load(open(sys.argv[1], 'rb'))"
    assert in_a_new_process(start + pickled + end, tmp_path / "state") == wanted


@pytest.mark.slow
def test_a_recipe_sweeps_kernels_and_interpolates_in_the_binding(tmp_path, exact):
    (tmp_path / "k.toml").write_text("[[exchange]]\nmass=0.5\n[[exchange]]\nwidth=0.6\nstrength=2")
    (tmp_path / "recipe.toml").write_text(
        'edition = "mine"\n'
        '[[sweep]]\nsystem = "scalar"\nbinding = 1\nkernel = ["k.toml", [{width = 1}]]\n'
        '[[family]]\nsystem = "scalar"\nkernel = "k.toml"\nbinding = [0.1, 0.3]\n'
    )
    report = bsatlas.build(tmp_path / "recipe.toml", tmp_path / "mine")
    assert (report.solved, len(report.failed)) == (3, 0)
    between = bsatlas.open(tmp_path / "mine").state("scalar", binding=0.2, kernel=TERMS)
    assert "interpolated_from" in between.provenance
    assert_near(between, exact)


def test_an_interpolated_state_has_its_decay_constant():
    name = "1s0:mu=0.33,binding=0.27"
    between, solved = (
        x(name).observables["decay_constant"] for x in (bsatlas.open().state, bsatlas.solve)
    )
    assert abs(between.value - solved.value) <= between.error + solved.error < 1e-4 * solved.value


@pytest.mark.parametrize("key", ["scalar:binding=0.2,kernel", "meson:m1=0.005,gluon"])
def test_the_service_opens_no_file(tmp_path, key):
    (tmp_path / "private").write_text("a secret")
    client = InProcess(create_app(bsatlas.open()))
    there, absent = (
        client.get("/api/show", params={"state": f"{key}={tmp_path / name}"})
        for name in ("private", "missing")
    )
    assert there.status_code == absent.status_code != 200
    assert "file" in there.text
    assert there.text.replace("private", "missing") == absent.text
