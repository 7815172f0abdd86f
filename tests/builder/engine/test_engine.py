"""The engine against the equation itself, and its error estimates against the truth."""

import numpy as np
import pytest
from quadrature import canonical_norm, right_hand_side, vertex_matrices
from states import solved

import bsatlas
from bsatlas.builder import records
from bsatlas.builder.numerics.eigen import EIGENSOLVERS
from bsatlas.builder.settings import Settings
from bsatlas.tables.systems import parse

STORED = [
    "scalar:mu=0.5,binding=0.5",
    "scalar:mu=0.15,binding=0.1,l=2",
    "1s0:mu=0.5,binding=0.1",
    "1s0:exchange=pseudoscalar,mu=0.5,binding=0.5",
    "1s0:exchange=vector,mu=0.15,binding=0.5",
]


@pytest.mark.parametrize("name", STORED)
def test_a_stored_vertex_satisfies_the_equation(name):
    state = bsatlas.open().state(name)
    peak = max(np.abs(v.value).max() for v in state.vertex(np.linspace(0, 2, 21), 0).values())
    for p, p4 in [(0, 0), (0.3, 0.2), (0.7, -0.5)]:
        served = vertex_matrices(state, p, p4)
        assert right_hand_side(state, p, p4) == pytest.approx(served, abs=1e-6 * peak)


@pytest.mark.parametrize("name", STORED)
def test_the_norm_is_canonical_by_both_routes(name):
    state = bsatlas.open().state(name)
    assert canonical_norm(state) == pytest.approx(1, abs=1e-6)
    found = records.solution(parse(name), Settings()).converged
    mass = state.observables["mass"].value
    keys = {key: value for key, value in state.parameters.items() if key != "binding"}
    above, below = (
        bsatlas.solve(state.system, **keys, mass=mass + h).observables["g2"].value
        for h in (1e-4, -1e-4)
    )
    assert found.fine.slope == pytest.approx(np.log(below / above) / (4e-4 * mass), rel=1e-5)


@pytest.mark.parametrize(
    "name",
    [
        "scalar:mu=0.3,binding=0.2,level=2",
        "scalar:mu=0.3,g2=500,l=1",
        "1s0:mu=0.3,binding=0.2,level=1",
        "1s0:exchange=pseudoscalar,mu=0.15,binding=0.1",
        "1s0:exchange=vector,mu=0.4,binding=0.3,level=1",
    ],
)
def test_the_eigensolvers_agree(name):
    one, two = solved(name), solved(name, eigensolver="exhaustion")
    for key, quantity in one.observables.items():
        assert abs(quantity.value - two.observables[key].value) <= 2 * quantity.error
    for a, b in zip(one.vertex(0.3, 0.2).values(), two.vertex(0.3, 0.2).values(), strict=True):
        assert abs(a.value - b.value) <= a.error + b.error


@pytest.mark.parametrize("solver", EIGENSOLVERS.values())
def test_eigensolvers_order_by_real_part_past_negative_and_complex_values(solver):
    blocks = np.diag([1.0, -3, 0.5, 0, 0, 0.1, -0.4, *np.linspace(0, 0.02, 33)])
    blocks[3:5, 3:5] = [[0.3, 2], [2, 0.3]]
    metric = np.ones(40)
    metric[4] = -1
    blocks[4, 3] *= -1
    rotation = np.linalg.qr(np.random.default_rng(1).normal(size=(40, 40)))[0]
    matrix, form = rotation @ blocks @ rotation.T, rotation * metric @ rotation.T
    found = [solver(matrix.dot, form.dot, np.ones(40), level, 1e-12) for level in (0, 1, 2, 4)]
    values = [complex(pair.value.real, abs(pair.value.imag)) for pair in found]
    assert values == pytest.approx([1, 0.5, 0.3 + 2j, 0.1])
    assert matrix @ found[3].vector == pytest.approx(0.1 * found[3].vector, abs=1e-8)


@pytest.mark.parametrize("tol", [1e-3, 1e-5, 1e-8])
@pytest.mark.parametrize(
    "name",
    [
        "scalar:mu=0.03,binding=0.004,l=1,level=1",
        "scalar:mu=0,g2=150",
        "scalar:mu=7,binding=1e-5",
        "1s0:exchange=pseudoscalar,mu=0.3,cutoff=5,binding=2",
        "1s0:mu=0.4,cutoff=inf,binding=0.03",
        "1s0:exchange=vector,mu=0.0273,binding=0.00245",
    ],
)
def test_errors_cover_the_truth(name, tol):
    state, truth = solved(name, tol=tol), solved(name, tol=1e-10)
    assert float(state.provenance["eigenvalue_error"]) <= tol
    for key, quantity in state.observables.items():
        assert abs(quantity.value - truth.observables[key].value) <= quantity.error
    p, p4 = 10 ** np.random.default_rng(0).uniform(-4, 5, (2, 3000))
    p[:300], p4[200:500] = 0, 0
    for lookup in ("vertex", "amplitude"):
        found, exact = (getattr(s, lookup)(p, p4) for s in (state, truth))
        for key in found:
            assert np.all(np.abs(found[key].value - exact[key].value) <= found[key].error)
    found, exact = (s.harmonic(s.components[-1], 2, p) for s in (state, truth))
    assert np.all(np.abs(found.value - exact.value) <= found.error)


@pytest.mark.parametrize(
    ("name", "binding"),
    [
        ("scalar:mu=0.5", 1e-6),
        ("scalar:mu=0.2,l=1", 0.003),
        ("scalar:mu=0.5", 1.99),
        ("1s0:exchange=pseudoscalar,mu=0.3", 0.4),
        ("1s0:mu=0.15,cutoff=inf", 0.063),
    ],
)
def test_mass_and_coupling_are_inverse(name, binding):
    g2 = solved(name, binding=binding, tol=1e-10).observables["g2"].value
    found = solved(name, g2=g2).observables["binding"]
    assert abs(found.value - binding) <= 2 * found.error <= 2e-7


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scalar:mu=0.5,g2=10", "no bound state.*too weak"),
        ("scalar:mu=0.5,g2=500", "supercritical.*405.17"),
        ("1s0:mu=0.15,cutoff=inf,g2=45", "supercritical.*39.478"),
        ("1s0:mu=0.15,cutoff=inf,binding=0.8", "supercritical"),
        ("1s0:exchange=vector,mu=0.5,binding=0.1,level=5", "complex eigenvalue"),
    ],
)
def test_what_has_no_solution_says_why(name, cause):
    with pytest.raises(bsatlas.SolverError, match=cause):
        bsatlas.solve(name)


def test_no_convergence_is_an_error(monkeypatch):
    monkeypatch.setattr("bsatlas.builder.engine.hyperspherical.MOST_WEIGHTS", 2e6)
    with pytest.raises(bsatlas.SolverError, match="no convergence"):
        bsatlas.solve("scalar", mu=0, binding=1e-4)
