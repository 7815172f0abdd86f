"""Mesons, against reference values and exact identities."""

import numpy as np
import pytest
from states import REFERENCE, solved

import bsatlas

PION, KAON = "pion:model=gaussian", "kaon:model=gaussian"
CHIRAL = "pion:model=gaussian,m1=0"


def values(state, *names):
    return [state.observables[name].value for name in names]


def relative_error(state, *names):
    return sum(state.observables[n].error / state.observables[n].value for n in names)


@pytest.mark.parametrize("row", REFERENCE["meson"], ids=lambda r: f"{r['channel']}-{r['m2']}")
def test_reference_rows(row):
    keys = {key: row[key] for key in ("model", "omega", "strength", "channel", "m1", "m2")}
    state = solved("meson", **keys)
    for name in {"mass", "decay_constant"} & row.keys():
        found = state.observables[name]
        assert found.value == pytest.approx(row[name], rel=1e-6)
        assert abs(found.value - row[name]) <= found.error + row["spread"] * row[name]
        assert found.error < 1e-6 * found.value


@pytest.mark.parametrize(
    ("name", "sign", "tolerance"),
    [
        (KAON, 1, 1e-6),
        ("meson:model=gaussian,omega=0.4,strength=45,m1=0.01,m2=0.3", 1, 1e-6),
        ("sigma:model=gaussian,m2=strange", -1, 1e-6),
        ("pion", 1, 1e-4),
    ],
)
def test_ward_identity(name, sign, tolerance):
    """f M² = |m1 ± m2| r, for the axial and the vector current."""
    state = solved(name)
    f, mass, r = values(state, "decay_constant", "mass", "residue")
    miss = abs(f * mass**2 / (r * abs(state.parameters["m1"] + sign * state.parameters["m2"])) - 1)
    assert state.provenance["norm_sign"] == "1"
    assert miss <= relative_error(state, "decay_constant", "mass", "mass", "residue") < tolerance


@pytest.mark.parametrize(("name", "tolerance"), [(CHIRAL, 1e-6), ("pion:m1=0", 1e-4)])
def test_chiral_limit(name, tolerance):
    state = solved(name)
    mass, f, r, condensate = values(state, "mass", "decay_constant", "residue", "condensate")
    eigenvalue = state.observables["eigenvalue"]
    assert mass == 0
    assert abs(eigenvalue.value - 1) <= eigenvalue.error < tolerance
    error = relative_error(state, "decay_constant", "residue", "condensate")
    assert abs(f * r / (2 * condensate) - 1) <= error < tolerance


def test_massless_pion_is_the_quark_mass_function_in_minkowski_space_too():
    """The Goldberger-Treiman relation f g1(p) = 2 B(p²)."""
    state = solved(CHIRAL)
    f = state.observables["decay_constant"].value
    p, p0 = np.array([[0.0], [0.3], [1.0]]), np.array([0.5j, 0.1, -0.3, 0.45, 0.2 + 0.3j])
    found, exact = state.vertex(p, p0=p0)["g1"], 2 * state.quark(p * p - p0 * p0)["B"].value / f
    assert np.all(np.abs(found.value - exact) <= found.error + 1e-6 * np.abs(exact))
    assert found.error.max() < 1e-3 * np.abs(exact).max()


@pytest.mark.parametrize(
    ("name", "share"),
    [(KAON, 0.3), ("rho:model=gaussian", 0.6), ("eta_c_2s:model=gaussian", 0.49)],
)
def test_results_do_not_depend_on_the_share(name, share):
    even, uneven = solved(name), solved(name, share=share)
    for key in {"mass", "decay_constant", "xi1", "xi2", "xi3", "xi4"} & even.observables.keys():
        first, second = even.observables[key], uneven.observables[key]
        assert abs(first.value - second.value) <= first.error + second.error < 1e-6


def test_another_share_is_the_same_vertex_at_a_real_p0():
    even, uneven = solved(KAON), solved(KAON, share=0.3)
    p, p4 = np.array([[0.0], [0.4], [0.9]]), np.array([-0.1, 0.0, 0.15])
    p0 = -0.2 * even.observables["mass"].value - 1j * p4
    for lookup in ("vertex", "amplitude"):
        continued, direct = getattr(even, lookup)(p, p0=p0), getattr(uneven, lookup)(p, p4)
        assert list(direct) == ["g1", "g2", "g3", "g4"]
        for name, found in continued.items():
            assert np.all(
                np.abs(found.value - direct[name].value) <= found.error + direct[name].error
            )
            assert found.error.max() < 1e-3 * np.abs(direct["g1"].value).max()


def test_share_moves_when_a_heavy_light_meson_needs_it():
    state = solved("meson:model=gaussian,m1=0.115,m2=charm", tol=1e-6)
    share, mass = values(state, "share", "mass")
    lowest = np.sqrt(state.quark_poles().value[0]).imag
    assert share * mass < lowest < mass / 2
    f, r = values(state, "decay_constant", "residue")
    assert f * mass**2 == pytest.approx((0.115 + 1.11) * r, rel=1e-6)


def test_levels_of_unequal_quarks_pass_over_the_ghosts():
    """A mass is symmetric in m1 and m2, so that it changes with the square of their difference."""
    equal = solved("eta_c_2s:model=gaussian")
    unequal = solved("meson:model=gaussian,m1=1.1,m2=1.12,level=1", tol=1e-5)
    assert values(unequal, "mass") == pytest.approx(values(equal, "mass"), rel=1e-4)
    assert unequal.provenance["norm_sign"] == "1"


def test_both_eigensolvers_find_a_radial_state_with_one_node():
    first = solved("eta_c_2s:model=gaussian")
    second = solved("eta_c_2s:model=gaussian", eigensolver="exhaustion")
    assert values(second, "mass", "decay_constant") == pytest.approx(
        values(first, "mass", "decay_constant"), rel=1e-7
    )
    leading = first.harmonic("g1", 1, np.linspace(0, 2, 41)).value
    assert leading[0] > 0
    assert np.count_nonzero(np.diff(np.sign(leading))) == 1


@pytest.mark.parametrize("name", ["pion", "rho:model=gaussian"])
def test_a_loose_tolerance_has_errors_that_cover_it(name):
    loose, tight = solved(name, tol=1e-3), solved(name)
    for key, found in loose.observables.items():
        assert abs(found.value - tight.observables[key].value) <= found.error


@pytest.mark.parametrize(
    ("name", "keys", "error", "cause"),
    [
        (PION, {"level": 1}, bsatlas.SolverError, r"pole at p\^2=-0.258"),
        ("rho:model=gaussian", {"share": 0.9}, bsatlas.SolverError, "does not suit"),
        (PION, {"tol": 1e-11}, bsatlas.SolverError, "larger tol"),
        (PION, {"method": "grid"}, bsatlas.InputError, "hyperspherical"),
        ("pion", {"strength": 16}, bsatlas.InputError, "usual value is 0.93312"),
        ("pion", {"z2_power": 1}, bsatlas.InputError, "z2_power must be 0"),
        ("pion", {"m1": "top"}, bsatlas.InputError, "m1 must be a number"),
    ],
)
def test_refusals_name_the_cause(name, keys, error, cause):
    with pytest.raises(error, match=cause):
        bsatlas.solve(name, **keys)
