"""Equal masses of any size are the shipped states, scaled."""

import pickle

import numpy as np
import pytest
from quadrature import canonical_norm, right_hand_side, vertex_matrices

import bsatlas

ATLAS = bsatlas.open()
KEYS = {"scalar": {"mu": 0.5, "binding": 0.5}, "1s0": {"mu": 0.15, "binding": 0.1}}
P, P0 = np.array([0, 0.3, 1, 3.9])[:, None], np.array([-0.1, 0.04, 0.02 + 2j, 0.9, 2.6, 9.9])


def pair(system, m, **keys):
    """A state for constituents of 1 GeV, the same for those of m, and the vertex's factor."""
    keys = keys or KEYS[system]
    scaled = {key: value * m for key, value in keys.items()}
    return (
        ATLAS.state(system, **keys),
        ATLAS.state(system, m1=m, **scaled),
        m ** (system == "scalar"),
    )


def assert_scales(plain, scaled, factor):
    for name, found in scaled.items():
        known = plain[name]
        slack = 1e-9 * np.nanmax(np.abs(known.value))
        np.testing.assert_allclose(found.value / factor, known.value, rtol=1e-9, atol=slack)
        np.testing.assert_allclose(found.error / factor, known.error, rtol=1e-2, atol=slack)


@pytest.mark.parametrize("m", [5.11e-4, 0.3, 173])
@pytest.mark.parametrize("system", KEYS)
def test_every_lookup_scales(system, m):
    plain, scaled, size = pair(system, m)
    outer = size / m ** (4 if system == "scalar" else 2)
    for name, factor in ("vertex", size), ("amplitude", outer):
        one, other = getattr(plain, name), getattr(scaled, name)
        assert_scales(one(P, 0.2), other(P * m, 0.2 * m), factor)
        for options in {"outside": "nan"}, {"cut": "feynman"}:
            assert_scales(one(P, p0=P0, **options), other(P * m, p0=P0 * m, **options), factor)
    assert_scales(plain.residues(P), scaled.residues(P * m), outer * m)
    assert_scales(plain.light_front(0.3, 25 * P), scaled.light_front(0.3, 25 * P * m), 1 / m)
    assert scaled.curve("valence_x", 0.4).value == plain.curve("valence_x", 0.4).value
    for name in "thresholds", "poles", "singularities", "reach":
        expected = m * np.array(getattr(plain, name)(0.3))
        np.testing.assert_allclose(getattr(scaled, name)(0.3 * m), expected, rtol=1e-12)
    with pytest.raises(bsatlas.DomainError, match=f"p <= {4 * m:g} "):
        scaled.vertex(4.1 * m, p0=0.1 * m, cut="feynman")


@pytest.mark.parametrize("keys", [{}, {"mu": 0.37, "binding": 0.23}])
def test_stored_and_new_fits_scale(keys):
    plain, scaled, size = pair("scalar", 0.3, **keys)
    for j, precise in (1, False), (2, True):
        one, other = (state.fit("g", j, precise=precise) for state in (plain, scaled))
        assert other(0.09 * P**2) == pytest.approx(size * one(P**2), rel=1e-10, abs=1e-12)
        assert (other.max_error, other.p_max) == (one.max_error, 6)
        assert other.timelike_limit == pytest.approx(0.09 * one.timelike_limit)
    one, other = (state.nakanishi(terms=2 if keys else None) for state in (plain, scaled))
    assert other(0.3 * P, p0=0.03) == pytest.approx(size * one(P, p0=0.1), rel=1e-10)
    assert other.p0_max(0.3 * P) == pytest.approx(0.3 * one.p0_max(P))


@pytest.mark.parametrize("name", ["scalar:m1=0.7,mu=0.4,mass=1", "1s0:m1=1.3,mu=0.5,g2=100"])
def test_a_scaled_state_solves_its_own_equation_and_has_its_norm(name):
    state = pickle.loads(pickle.dumps(ATLAS.state(name)))
    served = vertex_matrices(state, 0.4, 0.3)
    assert np.abs(right_hand_side(state, 0.4, 0.3) - served).max() <= 1e-5 * np.abs(served).max()
    assert canonical_norm(state) == pytest.approx(1, abs=1e-5)
    found = state.observables
    assert found["mass"].value + found["binding"].value == pytest.approx(2 * state.parameters["m1"])


def test_each_state_has_one_name_and_its_limits_scale():
    name = "1s0:exchange=scalar,m1=0.3,mu=0.045,cutoff=0.6,binding=0.03,level=0"
    assert ATLAS.state("1s0:m2=300MeV,m1=0.3,mu=0.045,mass=0.57").name == name
    assert ATLAS.state("1s0:m1=1,m2=1,mu=0.15,binding=0.1").name == pair("1s0", 1)[0].name
    assert ATLAS.state("scalar:m1=5,mu=2.5,binding=10").observables["mass"].value == 0
    with pytest.raises(bsatlas.InputError, match=r"binding must lie between 3e-09 and 0\.6 GeV"):
        ATLAS.state("scalar:m1=0.3,mu=0.1,binding=0.7")
    with pytest.raises(bsatlas.DomainError, match=r"m1=0\.3.*in units of the constituents' mass"):
        ATLAS.state("scalar:m1=0.3,mu=0.5,binding=0.1")


def test_a_store_holds_a_scaled_state_under_its_own_name(tmp_path):
    name = "scalar:m1=2,mu=1,binding=1,l=1,level=0"
    (recipe := tmp_path / "recipe.toml").write_text(f'tol = 1e-5\nstates = ["{name}"]')
    assert not bsatlas.build(recipe, tmp_path / "store").failed
    atlas = bsatlas.open(tmp_path / "store")
    assert list(atlas.states()["name"]) == [name]
    stored, served = atlas.state(name), ATLAS.state(name)
    for where in {"p4": 0.3}, {"p0": 0.9}:
        one, other = (state.vertex(2 * P, **where)["g"] for state in (stored, served))
        assert np.all(np.abs(one.value - other.value) <= one.error + other.error)
    fit = stored.fit("g", 5)
    miss = fit(P**2) - stored.harmonic("g", 5, P).value
    assert np.abs(miss).max() <= fit.max_error * fit.peak
    assert fit.p_max == 40
