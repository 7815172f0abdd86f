"""`method="grid"` against the reference values and against the default method."""

from dataclasses import replace

import numpy as np
import pytest
from states import REFERENCE, solved

import bsatlas
from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.grid.operator import GridOperator
from bsatlas.builder.grid.quadrature import GridSize
from bsatlas.builder.methods import converge
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems import deuteron, scalar
from bsatlas.tables.errors import InputError
from bsatlas.tables.systems import parse

AXIS = np.concatenate([[0], np.geomspace(1e-3, 300, 40)])
P, P4 = np.meshgrid(AXIS, np.concatenate([-AXIS[::5], AXIS]))


def assert_same_value(grid, default, key, tol):
    ours, theirs = grid.observables[key], default.observables[key]
    assert abs(ours.value - theirs.value) <= ours.error + theirs.error
    assert ours.error <= tol * abs(theirs.value)


def assert_same_vertex(grid, default):
    ours, theirs = grid.vertex(P, P4), default.vertex(P, P4)
    peak = max(np.abs(part.value).max() for part in theirs.values())
    for name, part in ours.items():
        assert np.all(np.abs(part.value - theirs[name].value) <= part.error + theirs[name].error)
        assert part.error.max() <= 1e-3 * peak


@pytest.mark.parametrize(
    "name",
    [
        "scalar:mu=0.15,binding=0.1",
        "scalar:mu=0.05,binding=0.001",
        "scalar:mu=0,binding=0.1",
        "scalar:mu=0.5,binding=2",
        "scalar:mu=0.15,binding=0.1,l=1",
        "scalar:mu=0.15,binding=0.1,l=6",
        "scalar:mu=0.15,binding=0.1,level=2",
        "1s0:mu=0.15,binding=0.1",
        "1s0:mu=0.15,binding=0.1,level=1",
        "1s0:mu=0.15,binding=0.1,exchange=pseudoscalar",
        "1s0:mu=0,binding=0.5,exchange=vector",
        "1s0:mu=0.15,binding=0.063,cutoff=inf",
    ],
)
def test_model_states_agree_with_the_default_method(name):
    grid = bsatlas.solve(name, method="grid")
    assert grid.provenance["method"] == "grid"
    assert_same_value(grid, solved(name), "g2", 1e-5)
    assert_same_vertex(grid, solved(name))


@pytest.mark.parametrize("tol", [1e-3, 1e-8])
@pytest.mark.parametrize("system", ["scalar", "1s0"])
def test_errors_cover_the_reference_values(system, tol):
    for row in REFERENCE[system][1::8]:
        given = {key: value for key, value in row.items() if key not in ("g2", "spread")}
        found = bsatlas.solve(system, method="grid", tol=tol, **given).observables["g2"]
        assert abs(found.value - row["g2"]) <= found.error + (row["spread"] + 1e-10) * row["g2"]
        assert found.error <= tol * found.value


def test_mass_at_a_given_coupling():
    row = REFERENCE["scalar_mass"][0]
    found = bsatlas.solve("scalar", mu=row["mu"], g2=row["g2"], method="grid").observables["mass"]
    assert abs(found.value - row["mass"]) <= found.error <= 1e-5


@pytest.mark.parametrize(
    "name",
    ["scalar:mu=0.15,binding=0.1,level=1", "1s0:mu=0.15,binding=0.1,exchange=pseudoscalar"],
)
def test_plain_iteration_finds_the_same_level(name):
    grid = bsatlas.solve(name, method="grid", eigensolver="exhaustion")
    assert_same_value(grid, solved(name), "g2", 1e-5)
    assert_same_vertex(grid, solved(name))


@pytest.mark.slow
def test_deuteron_agrees_with_the_default_method():
    grid = bsatlas.solve("deuteron", method="grid")
    for key in ("eigenvalue", "sigma_coupling"):
        assert_same_value(grid, solved("deuteron"), key, 1e-4)
    assert_same_vertex(grid, solved("deuteron"))


@pytest.mark.parametrize("row", REFERENCE["deuteron"])
def test_the_grid_gives_the_reference_eigenvalue(row):
    spec = parse("deuteron", longitudinal=row["longitudinal"])
    found = Level(0, Settings(1e-3)).find(GridOperator(deuteron.ladder(spec), GridSize(5, 0.5)))
    assert found.value == pytest.approx(row["eigenvalue"], rel=1e-4)


def test_a_users_kernel_with_dipoles_and_unequal_cutoffs(tmp_path):
    path = tmp_path / "kernel.toml"
    path.write_text(
        """
        binding = 0.01
        calibrate = "s"
        meson = [
          {name="p", type="pseudoscalar", mass=0.14, coupling=3, isospin=1, cutoff=1.0},
          {name="s", type="scalar", mass=0.5, coupling=9, isospin=0, cutoff=2.0},
          {name="v", type="vector", mass=0.8, coupling=2, isospin=1, cutoff=1.7, tensor=3, \
form_factor="dipole"},
        ]
        """
    )
    ladder, level = deuteron.ladder(parse("deuteron", kernel=str(path))), Level(0, Settings(1e-3))
    grid = level.find(GridOperator(ladder, GridSize(6, 0.5))).value
    assert grid == pytest.approx(level.find(Operator(ladder, Resolution(9, 8))).value, rel=1e-5)


def test_a_tolerance_out_of_reach_is_refused():
    with pytest.raises(InputError, match="does not reach tol=1e-11"):
        bsatlas.solve("scalar:mu=0.15,binding=0.1", method="grid", tol=1e-11)
    with pytest.raises(InputError, match="too large a grid"):
        bsatlas.solve("deuteron:binding=1e-5", method="grid", tol=1e-9)


def test_a_kernel_without_poles_is_refused():
    class Gaussian:
        lightest = 0.5

    ladder = scalar.ladder(parse("scalar:mu=0.15,binding=0.1"), 0.1)
    ladder = replace(ladder, exchanges=(replace(ladder.exchanges[0], potential=Gaussian()),))
    with pytest.raises(InputError, match="needs a kernel of boson exchanges"):
        converge(ladder, Level(0, Settings(method="grid")))
