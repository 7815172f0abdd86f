"""Every wave of two fermions, against an independent solver, plain quadrature and O(4)."""

import numpy as np
import pytest
from quadrature import canonical_norm, right_hand_side, vertex_matrices
from states import REFERENCE, solved

import bsatlas
from bsatlas.tables.algebra.waves import WAVES, Wave, basis_of


def coupling(**keys):
    return solved("fermions", **keys).record.observables["g2"]


@pytest.mark.parametrize("row", REFERENCE["fermions"], ids=lambda row: row["wave"])
def test_reference_couplings(row):
    found = coupling(**{key: row[key] for key in row.keys() - {"g2", "spread"}})
    assert abs(found.value - row["g2"]) <= found.error + row["spread"] * row["g2"]
    assert found.value == pytest.approx(row["g2"], rel=1e-8)


@pytest.mark.parametrize("row", REFERENCE["fermions"][:2], ids=lambda row: row["wave"])
def test_the_shipped_families_cover_the_truth(row):
    state = bsatlas.open().state("fermions", wave=row["wave"], mu=row["mu"], binding=row["binding"])
    found = state.observables["g2"]
    assert abs(found.value - row["g2"]) <= found.error + 1e-9 * row["g2"] <= 1e-6 * row["g2"]
    exact = solved(state.name).vertex(p := np.linspace(0, 3, 31), 0.2)
    for name, served in state.vertex(p, 0.2).items():
        assert np.all(np.abs(served.value - exact[name].value) <= served.error)
    image, served = right_hand_side(state, 0.5, 0.05j), vertex_matrices(state, 0.5, 0.05j)
    assert np.abs(image - served).max() <= 1e-3 * np.abs(served).max()


@pytest.mark.parametrize(
    ("wave", "exchange", "level"),
    [
        ("3p0", "scalar", 0),
        ("3s1", "vector", 1),
        ("1p1", "pseudoscalar", 0),
        ("3p1", "vector", 0),
        ("3p2", "scalar", 0),
        ("1d2", "pseudoscalar", 0),
        ("3d2", "vector", 0),
    ],
)
def test_the_vertex_reproduces_itself_with_every_component(wave, exchange, level):
    state = solved("fermions", wave=wave, exchange=exchange, mu=0.5, binding=0.4, level=level)
    matrix = vertex_matrices(state, 0.6, 0.35)
    assert np.abs(right_hand_side(state, 0.6, 0.35) - matrix).max() <= 1e-6 * np.abs(matrix).max()
    sizes = np.abs(state.table.expansion.values).max(axis=(1, 2))
    # Feynman-gauge exchange annihilates the tensor structures, as γ_μ σ γ_μ = 0.
    tensors = 3 if exchange == "vector" else 0
    assert np.count_nonzero(sizes > 1e-4 * sizes.max()) == len(sizes) - tensors


def test_the_norm_of_a_vector_state_is_canonical():
    state = solved("fermions", wave="3p1", exchange="vector", mu=0.5, binding=0.4, level=0)
    assert canonical_norm(state) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    "multiplet",
    [
        [("3s1", 1), ("1p1", 0)],
        [("3p0", 0), ("1p1", 1), ("3p1", 0)],
        [("3p0", 1), ("3p2", 0)],
        [("3p1", 2), ("3p2", 1), ("1d2", 0)],
        [("1p1", 2), ("1d2", 1), ("3d2", 0)],
    ],
)
def test_a_multiplet_of_o4_is_degenerate_at_zero_mass(multiplet):
    first, *others = (coupling(wave=w, level=n, mu=0.5, mass=0, tol=1e-6) for w, n in multiplet)
    for other in others:
        assert abs(other.value - first.value) <= other.error + first.error <= 2e-6 * first.value


def test_both_eigensolvers_find_an_excited_level():
    keys = {"wave": "3p2", "exchange": "vector", "mu": 0.3, "binding": 0.2, "level": 1, "tol": 1e-6}
    one, two = (coupling(**keys, eigensolver=name) for name in ("arnoldi", "exhaustion"))
    assert abs(one.value - two.value) <= one.error + two.error


@pytest.mark.parametrize("j", [0, 1, 2])
@pytest.mark.parametrize("parity", [1, -1])
def test_a_basis_is_orthonormal_and_its_opposite_has_the_other_symmetry(j, parity):
    basis, opposite = (basis_of(Wave(j, parity, charge)) for charge in (1, -1))
    assert basis.represent(lambda x: x) == pytest.approx(np.eye(8 if j else 4), abs=1e-14)
    assert all(a.odd != b.odd for a, b in zip(basis.components, opposite.components, strict=True))


def test_the_singlet_wave_is_the_system_1s0():
    atlas = bsatlas.open()
    for name in "fermions", "fermions:wave=1S0":
        assert (
            atlas.state(name, mu=0.15, binding=0.1).name == atlas.state("1s0:mu=.15,mass=1.9").name
        )
    with pytest.raises(bsatlas.InputError, match=", ".join(WAVES)):
        atlas.state("fermions:wave=3d1,mu=0.15,binding=0.1")
