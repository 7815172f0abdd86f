"""Unequal masses, against an independent solver, an exact map and the equation itself."""

import math

import numpy as np
import pytest
from quadrature import canonical_norm, right_hand_side, vertex_matrices
from states import REFERENCE, solved

import bsatlas

SCALAR = "scalar:m1=1.5,m2=0.5,mu=0.5,binding=0.3"
SINGLET = "1s0:m1=1.5,m2=0.5,mu=0.5,binding=0.3"
LOPSIDED = "scalar:m1=0.1,m2=2,mu=0.3,binding=0.15"


def coupling(name, **keys):
    return solved(name, **keys).observables["g2"]


@pytest.mark.parametrize(
    ("system", "row"), [(x, row) for x in ("scalar", "1s0") for row in REFERENCE[f"{x}_unequal"]]
)
def test_reference_couplings(system, row):
    found = coupling(system, **{key: row[key] for key in row.keys() - {"g2", "spread"}})
    assert abs(found.value - row["g2"]) <= found.error + (row["spread"] + 5e-11) * row["g2"]
    assert found.error <= 1e-8 * found.value


@pytest.mark.parametrize(("m1", "m2", "mass"), [(0.938, 0.139, 1.05), (0.1, 2, 2.0)])
def test_a_massless_exchange_maps_onto_equal_masses(m1, m2, mass):
    """Cutkosky, Phys. Rev. 96, 1135: α depends on one combination of the three masses."""
    ratio = (mass**2 - (m1 - m2) ** 2) / (4 * m1 * m2)
    unequal = solved("scalar", m1=m1, m2=m2, mu=0, mass=mass).observables["alpha"]
    equal = solved("scalar", mu=0, mass=2 * math.sqrt(ratio)).record.observables["alpha"]
    assert abs(unequal.value - equal.value) <= unequal.error + equal.error <= 2e-8 * equal.value


@pytest.mark.parametrize(
    "name", ["scalar:mu=0.2,g2=30", "fermions:wave=3p1,exchange=vector,mu=0.2,binding=0.05"]
)
def test_exchanging_the_masses_changes_no_observable(name):
    one, two = (solved(name, m1=a, m2=b, tol=1e-6) for a, b in ((0.9, 0.3), (0.3, 0.9)))
    for key, found in one.observables.items():
        assert abs(found.value - two.observables[key].value) <= found.error + 1e-15
    for key, found in one.vertex(0.3, 0.2).items():
        assert abs(found.value) == pytest.approx(abs(two.vertex(0.3, -0.2)[key].value), abs=1e-4)


@pytest.mark.parametrize("keys", [{"wave": "1p1"}, {"wave": "3p1"}, {"level": 1, "binding": 0.6}])
def test_a_level_keeps_its_name_as_the_masses_part(keys):
    keys = {"mu": 0.15, "binding": 0.1, "tol": 1e-5, **keys}
    equal, unequal = coupling("fermions", **keys), coupling("fermions", m1=1.001, m2=0.999, **keys)
    assert unequal.value == pytest.approx(equal.value, rel=1e-4)


def test_the_grid_method_agrees():
    found = coupling(SCALAR, method="grid", tol=1e-4)
    assert abs(found.value - coupling(SCALAR).value) <= found.error


@pytest.mark.parametrize("name", [SCALAR, SINGLET])
def test_the_norm_is_canonical(name):
    assert canonical_norm(solved(name)) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("name", [SCALAR, SINGLET, LOPSIDED])
@pytest.mark.parametrize(("p", "share"), [(0.4, 0.5j), (0, 0.9), (0.6, -0.9), (1, 0.8 + 0.3j)])
def test_the_equation_holds_on_a_contour_between_its_singularities(name, p, share):
    state, side = solved(name), -1 if share.real < 0 else 1
    m1, m2, mu = (state.parameters[key] for key in ("m1", "m2", "mu"))
    m = m1 if side > 0 else m2
    part = state.observables["mass"].value * m / (m1 + m2)
    assert state.thresholds(p, side)[0] == pytest.approx(math.hypot(p, m + mu) - part)
    p0 = complex(share * state.thresholds(p, side)[0])

    def lift(k):
        below, above = abs(p0.real) - np.hypot(p - k, mu), np.hypot(k, m) - part
        return (
            side
            * np.where(below > -above, (below + np.minimum(above, abs(p0.real) + mu)) / 2, 0)
            * (k < 4)
        )

    served = vertex_matrices(state, p, 1j * p0)
    miss = right_hand_side(state, p, 1j * p0, lift if share.real else None) - served
    assert np.abs(miss).max() <= 1e-4 * np.abs(served).max()


def test_minkowski_errors_are_small_and_cover_the_truth():
    state, rough = solved(LOPSIDED), solved(LOPSIDED, tol=1e-4)
    p = np.linspace(0, 2, 21)[:, None]
    ends = np.array([[side * state.thresholds(x, side)[0] for side in (1, -1)] for x in p[:, 0]])
    p0 = np.hstack([ends * share for share in (0.1, 0.6, 0.93, 0.9 + 0.3j, 0.2 + 3j)])
    exact, found = state.vertex(p, p0=p0)["g"], rough.vertex(p, p0=p0)["g"]
    assert np.all(np.abs(found.value - exact.value) <= found.error)
    assert np.all(exact.error <= 1e-4 * np.abs(exact.value).max())
    assert np.all(exact.value[:, :6].imag == 0)


def test_each_side_has_its_own_threshold_and_poles():
    state = solved(SCALAR)
    assert state.reach(0) == state.reach(0, -1) < 0.575 < state.reach(0, 1) < 0.725
    assert state.vertex(0, p0=0.6)["g"].error < 1e-4 * state.vertex(0, p0=0.6)["g"].value
    for p0, threshold in (-0.6, "0.575"), (0.73, "0.725"):
        with pytest.raises(
            bsatlas.DomainError, match=f"on the cut, which starts at .* {threshold}"
        ):
            state.vertex(0, p0=p0)
    assert state.poles(0) + state.poles(0, -1) == pytest.approx([0.225, 0.925, 0.075, 2.775])
    p0 = np.array([0.225, -0.225, 0.075, -0.075])
    found = state.amplitude(0, p0=p0, outside="nan")["g"].value
    assert list(np.isnan(found)) == [True, False, False, True]


def test_what_unequal_masses_lack_is_refused():
    state = solved(SCALAR)
    for lookup in (
        lambda: state.vertex(0.2, p0=1.5, cut="feynman"),
        lambda: state.residues(0.2),
        lambda: state.light_front(0.3, 0.2),
        state.nakanishi,
    ):
        with pytest.raises(bsatlas.DomainError, match=r"equal (free )?masses"):
            lookup()
    with pytest.raises(bsatlas.DomainError, match="bsatlas solve"):
        bsatlas.open().state(SCALAR)
    with pytest.raises(bsatlas.InputError, match="ratio of the masses must not exceed 20"):
        bsatlas.solve("scalar:m1=2.1,m2=0.1,mu=0.5,binding=0.1")
