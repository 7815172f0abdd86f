"""Lookups on the cut, and residues, as a user asks for them."""

import pickle
import shlex

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder.sections.cut import table
from bsatlas.cli import main

ATLAS = bsatlas.open()
SCALAR, SINGLET = "scalar:mu=0.5,binding=0.5", "1s0:mu=0.15,binding=0.1"
BASES = [(SCALAR, None), (SINGLET, None)] + [("deuteron", x) for x in ATLAS.state("deuteron").bases]


def values(found):
    return np.array([each.value for each in found.values()])


def test_without_the_option_a_point_on_the_cut_is_refused_and_the_option_named():
    with pytest.raises(bsatlas.DomainError, match="feynman"):
        ATLAS.state(SCALAR).vertex(0.2, p0=0.9)
    with pytest.raises(bsatlas.InputError, match="feynman"):
        ATLAS.state(SCALAR).vertex(0.2, p0=0.9, cut="retarded")


@pytest.mark.parametrize(("name", "basis"), BASES)
def test_the_option_can_only_improve_a_value_that_is_served_without_it(name, basis):
    state, p0 = ATLAS.state(name), [0.1, 0.3j, 0.2 + 0.5j]
    with_it, without = (state.vertex(0.3, p0=p0, basis=basis, cut=x) for x in ("feynman", None))
    errors = [np.array([x.error for x in found.values()]) for found in (with_it, without)]
    assert np.all(np.abs(values(with_it) - values(without)) <= sum(errors))
    assert np.all(errors[0].sum(axis=0) <= errors[1].sum(axis=0))


@pytest.mark.parametrize(("name", "basis"), BASES)
@pytest.mark.parametrize("p0", [0.95, -0.95, 3.3])
def test_a_real_energy_is_the_limit_from_the_feynman_side(name, basis, p0):
    at = p0 * np.array([1, 1 + 1e-9j, 1 - 1e-9j])
    on, above, below = values(ATLAS.state(name).amplitude(0.3, p0=at, basis=basis, cut="feynman")).T
    assert above == pytest.approx(on, abs=1e-6 * np.abs(on).max())
    assert np.abs(below) == pytest.approx(np.abs(on), abs=1e-6 * np.abs(on).max())
    assert np.abs(below - on).max() > 1e-3 * np.abs(on).max()


@pytest.mark.parametrize(("name", "basis"), BASES)
def test_residues_are_the_limits_of_the_amplitude(name, basis):
    state, p, step = ATLAS.state(name), 0.4, 1e-6j
    found = values(state.residues(p, basis=basis))
    near = state.amplitude(p, p0=np.array(state.poles(p)) + step, basis=basis, cut="feynman")
    assert np.all(np.abs(found - step * values(near)) <= 1e-3 * np.abs(found).max(axis=0))


def test_residues_of_two_scalars_have_their_closed_form():
    state, p = ATLAS.state(SCALAR), np.array([0, 0.3, 2])
    energy, mass = np.hypot(p, 1), 1.5
    poles = energy + np.array([[-mass / 2], [mass / 2]])
    on_poles = state.vertex(p, p0=poles, cut="feynman")["g"].value
    found = state.residues(p)["g"]
    expected = on_poles * [[-1], [1]] / (4 * energy * mass * poles)
    assert found.value == pytest.approx(expected, rel=1e-6)
    assert found.value.shape == found.error.shape == (2, 3)


def test_a_singular_point_and_the_tables_end_are_refused_with_their_cause():
    state = ATLAS.state(SINGLET)
    place, width = state.singularities(0.5)[0]
    assert place == pytest.approx(state.thresholds(0.5)[1])
    p0 = [place - 1.01 * width, place, place + 1.01 * width, 10, 10.01, np.nan]
    found = state.vertex(0.5, p0=p0, cut="feynman", outside="nan")["g1"]
    assert np.isfinite(found.value).tolist() == [True, False, True, True, False, False]
    with pytest.raises(bsatlas.DomainError, match="singular"):
        state.vertex(0.5, p0=-place, cut="feynman")
    with pytest.raises(bsatlas.DomainError, match="past the table"):
        state.vertex(4.1, p0=6, cut="feynman")


@pytest.mark.parametrize(
    ("name", "cause"), [("pion", "dressed"), ("scalar:mu=0.5,binding=2", "double pole")]
)
def test_a_state_without_two_real_poles_has_no_residues(name, cause):
    with pytest.raises(bsatlas.DomainError, match=cause):
        ATLAS.state(name).residues(0.2)


def test_a_massless_exchange_is_refused_on_its_cut():
    with pytest.raises(bsatlas.DomainError, match="massless"):
        solved("scalar:mu=0,mass=0").vertex(0.2, p0=2, cut="feynman")


def test_a_dipole_form_factor_is_refused_on_its_cut(tmp_path):
    meson = 'name="s", type="scalar", mass=0.5, coupling=5, isospin=0, cutoff=2'
    (tmp_path / "kernel.toml").write_text(f'meson = [{{{meson}, form_factor="dipole"}}]')
    state = bsatlas.solve("deuteron", kernel=tmp_path / "kernel.toml", tol=1e-3)
    with pytest.raises(bsatlas.DomainError, match="dipole"):
        state.singularities()


def test_a_pickle_does_not_wait_for_a_cut_that_nobody_asked_for():
    assert "cut" in solved(SCALAR).record.sections
    assert "cut" not in pickle.loads(pickle.dumps(solved(SCALAR))).record.sections
    shipped = pickle.loads(pickle.dumps(ATLAS.state(SCALAR)))
    assert shipped.vertex(0.2, p0=0.9, cut="feynman")["g"].value.imag > 0


def test_the_command_that_a_state_without_its_cut_names_makes_it(tmp_path, monkeypatch):
    monkeypatch.setitem(table.EFFORTS, 1, table.EFFORTS[1].scaled(3))
    name = "scalar:mu=0.9,binding=0.8"
    between = bsatlas.open(make=False).state(name)
    with pytest.raises(bsatlas.DomainError) as refusal:
        between.vertex(0.2, p0=2, cut="feynman")
    words = shlex.split(str(refusal.value).partition("bsatlas ")[2].partition(" DIR")[0])
    assert main([*words, str(tmp_path)]) == 0
    with bsatlas.open(tmp_path) as atlas:
        state = atlas.state(name)
        assert abs(state.vertex(0.2, p0=2, cut="feynman")["g"].value.imag) > 0.1
        assert state.vertex(0.2, 0.1)["g"].value == pytest.approx(
            between.vertex(0.2, 0.1)["g"].value, rel=1e-4
        )
