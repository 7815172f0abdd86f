"""A user's own kernel: its numbers, their errors, and what is refused."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from quadrature import (
    G4,
    G5,
    amplitude_matrices,
    plane,
    right_hand_side,
    rule,
    vertex_matrices,
    yukawa,
)
from states import REFERENCE, solved

import bsatlas
from bsatlas.builder.engine.shapes import Gaussian
from bsatlas.builder.systems import scalar

slow = pytest.mark.slow
EXCHANGE = {"type": "scalar", "mass": 0.15, "cutoff": 2.0}
GAUSSIAN = {"type": "vector", "shape": "gaussian", "width": 0.6, "strength": 2.0}
P, P4 = np.array([0, 0.1, 0.4, 1.5, 6]), np.array([0, 0.2, -0.1, 0.7, 2])


def bell(q2):
    return 2 * np.exp(-q2 / 0.36)


def assert_agree(one, other, name="g2"):
    """Within the two errors. Returns the larger relative error of the observable."""
    a, b = one.observables[name], other.observables[name]
    assert abs(a.value - b.value) <= a.error + b.error
    for mine, theirs in zip(one.vertex(P, P4).values(), other.vertex(P, P4).values(), strict=True):
        assert (abs(mine.value - theirs.value) <= mine.error + theirs.error).all()
    return max(a.error, b.error) / a.value


@pytest.fixture(scope="module")
def mixed():
    return bsatlas.solve("1s0", binding=0.1, kernel=[EXCHANGE, GAUSSIAN])


def test_two_terms_against_an_independent_solver(mixed):
    (row,), g2 = REFERENCE["1s0_kernel"], mixed.observables["g2"]
    assert abs(g2.value - row["g2"]) <= g2.error + (row["spread"] + 5e-11) * row["g2"] < 1e-6


@pytest.mark.parametrize("name", ["g2", "decay_constant"])
def test_the_minkowski_pion_against_an_independent_solver(name):
    (row,), pion = REFERENCE["1s0_soft"], solved("pion-minkowski")
    assert all(pion.parameters[key] == row[key] for key in ("m1", "mu", "cutoff", "binding"))
    found = pion.observables[name]
    assert abs(found.value - row[name]) <= found.error + 2 * row["spread"] * row[name]
    assert found.error < 1e-6 * row[name]


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("scalar:binding=0.1", yukawa(0.15)),
        ("scalar:binding=0.3,m1=1.5,m2=0.5,l=1", yukawa(0.15)),
        ("1s0:binding=0.1", yukawa(0.15, 2)),
        ("1s0:g2=30", yukawa(0.15, 2)),
        pytest.param("fermions:wave=3s1,binding=0.1", yukawa(0.15, 2), marks=slow),
    ],
)
def test_a_function_gives_the_built_in_state(name, function):
    own, usual = bsatlas.solve(name, kernel=function), solved(name, mu=0.15)
    assert own.name != usual.name
    assert assert_agree(own, usual, "mass" if "g2" in name else "g2") < 1e-7


def test_a_function_gives_the_gaussian(mixed):
    own = bsatlas.solve("1s0", binding=0.1, kernel=[{"type": "vector", "shape": bell}, EXCHANGE])
    assert assert_agree(own, mixed) < 1e-7


def test_one_plain_exchange_is_the_built_in_state():
    assert bsatlas.open().state("1s0", binding=0.1, kernel=[EXCHANGE]).name == (
        solved("1s0", mu=0.15, binding=0.1).name
    )


def test_the_coupling_multiplies_the_whole_kernel():
    halves = [{"mass": 0.5, "strength": 3}, {"mass": 0.5, "strength": -1}]
    own = bsatlas.solve("scalar", binding=0.1, kernel=halves).observables["g2"].value
    usual = solved("scalar", mu=0.5, binding=0.1).observables["g2"].value
    assert 2 * own == pytest.approx(usual, rel=1e-8)


def test_a_kernel_scales_with_the_masses(mixed):
    """V is in GeV^-2, so a function of a pair that is half as heavy is 4 V(4 q²)."""
    kernel = [
        {"mass": 0.075, "cutoff": 1.0},
        {"type": "vector", "shape": lambda q2: 4 * bell(4 * q2)},
    ]
    light = bsatlas.solve("1s0", m1=0.5, binding=0.05, kernel=kernel).observables
    assert light["g2"].value == pytest.approx(mixed.observables["g2"].value, rel=1e-8)
    f = mixed.observables["decay_constant"].value
    assert light["decay_constant"].value == pytest.approx(f / 2, rel=1e-7)


@pytest.mark.parametrize(("count", "noise"), [(40, 0), (400, 0), (200, 1e-5)])
def test_the_errors_cover_a_table_of_few_or_noisy_points(count, noise):
    q2 = np.append(0, np.geomspace(1e-3, 1e4, count))
    values = yukawa(0.5)(q2) * (1 + noise * np.random.default_rng(1).normal(size=len(q2)))
    own = bsatlas.solve("scalar", binding=0.1, kernel={"q2": q2, "values": values})
    assert assert_agree(own, solved("scalar", mu=0.5, binding=0.1)) < 1e-2


@slow
@pytest.mark.parametrize(
    "feature",
    [lambda q2: np.exp(-(((q2 - 1) / 0.15) ** 2)), lambda q2: np.maximum(1 - q2 / 0.7, 0) / 5],
    ids=["a narrow peak", "a kink"],
)
def test_the_error_covers_a_rough_function(feature):
    """A weak term changes 1/g² by its expectation value, which a long Gauss rule gives here."""
    usual, weight = solved("scalar", mu=0.5, binding=0.5), 1e-2
    own = [
        bsatlas.solve("scalar", binding=0.5, kernel=lambda x, s=s: yukawa(0.5)(x) + s * feature(x))
        for s in (weight, -weight)
    ]
    found = (1 / own[0].observables["g2"].value - 1 / own[1].observables["g2"].value) / 2
    error = sum(x.observables["g2"].error / x.observables["g2"].value ** 2 for x in own) / 2
    assert abs(found - weight * expectation(usual, feature)) <= error + 1e-4 * abs(found)


def expectation(state, potential):
    """⟨Ψ|V|Ψ⟩/⟨Ψ|G⟩ of two scalars, for a V that ends at q = 1.5 GeV."""
    k, k4, weights = plane(3)
    psi, vertex = state.amplitude(k, k4)["g"].value, state.vertex(k, k4)["g"].value
    q, dq = rule([0, 0.4, 0.7**0.5, 1, 1.15, 1.5], 8)
    (chi, dchi), (cos, dcos) = rule([0, np.pi / 2], 10), rule([-1, 1], 10)
    total = 0
    for size, weight in zip(q, dq * q**3 * potential(q * q) / (4 * np.pi**3), strict=True):
        across, along = size * np.sin(chi), size * np.cos(chi)
        moved = np.sqrt(
            k[..., None] ** 2 + across[:, None] * (across[:, None] + 2 * k[..., None] * cos)
        )
        there = state.amplitude(moved[:, None], (k4[:, None] + along)[None, :, :, None])["g"].value
        total += weight * np.sum(weights * psi * (there @ dcos @ (dchi * np.sin(chi) ** 2)))
    return total / np.sum(weights * psi * vertex)


@pytest.mark.parametrize("p0", [0.2j, 0.5])
def test_the_equation_holds_for_a_gaussian_at_real_energies(p0):
    """With so heavy an exchange the right-hand side needs the vertex only at Euclidean momenta."""
    deep = bsatlas.solve("1s0", binding=1.6, kernel=[EXCHANGE | {"mass": 1.2}, GAUSSIAN])
    kernel, p4 = {"scalar": yukawa(1.2, 2), "vector": bell}, np.asarray(1j * p0)
    left, right = vertex_matrices(deep, 0.3, p4), right_hand_side(deep, 0.3, p4, kernel=kernel)
    assert np.abs(left - right).max() < 1e-4 * np.abs(left).max()


def test_the_error_at_real_energies_covers_the_built_in_state():
    own, usual = (
        bsatlas.solve("scalar", binding=0.5, kernel=yukawa(0.5)),
        solved("scalar", mu=0.5, binding=0.5),
    )
    assert 0.85 * 0.25 < own.reach(1.0) < 0.25
    p, p0 = np.array([[0], [0.3], [2]]), np.array([0.1, -0.22, 0.1 + 0.3j])
    mine, theirs = own.vertex(p, p0=p0)["g"], usual.vertex(p, p0=p0)["g"]
    assert (abs(mine.value - theirs.value) <= mine.error + theirs.error).all()
    assert (mine.error < 1e-3 * abs(mine.value)).all()
    with pytest.raises(bsatlas.DomainError, match="nears its pole"):
        own.vertex(0.3, p0=0.3)


def test_another_shape_says_what_it_lacks(mixed):
    offers = mixed.offers()
    assert offers["minkowski"].available
    assert mixed.fit("g1").max_error < 1e-2
    f = mixed.nakanishi("g1")
    assert abs(f(p=0.2, p0=0.04) - mixed.vertex(0.2, p0=0.04)["g1"].value) < f.max_error * f.peak
    for name in ("cut", "residues", "light_front"):
        assert not offers[name].available
        assert "Yukawa" in offers[name].why
    with pytest.raises(bsatlas.NotOffered, match="Yukawa"):
        mixed.vertex(0.2, p0=0.9, cut="feynman")


@slow
def test_a_sum_of_yukawa_terms_has_all_that_one_has():
    """Two masses 1% apart act as their mean, but for terms of second order."""
    own = bsatlas.solve("scalar", binding=0.5, kernel=[{"mass": m} for m in (0.4975, 0.5025)])
    usual = bsatlas.open().state("scalar", mu=0.5, binding=0.5)
    assert {k: x.available for k, x in own.offers().items()} == {
        k: x.available for k, x in usual.offers().items()
    }
    assert own.thresholds(0)[0] == pytest.approx(1.4975 - 0.75)
    for ask in (
        lambda s: s.vertex(0.3, p0=[0.4, 1.2, 3], cut="feynman")["g"],
        lambda s: s.residues(0.3)["g"],
        lambda s: s.light_front(0.3, 0.2)["psi"],
        lambda s: s.curve("form_factor", [0.5, 2]),
    ):
        assert (
            np.abs(ask(own).value - ask(usual).value).max() < 1e-3 * np.abs(ask(usual).value).max()
        )


def test_the_decay_constant_against_plain_quadrature(mixed):
    k, k4, weights = plane()
    mass = mixed.observables["mass"].value
    psi = amplitude_matrices(mixed, vertex_matrices(mixed, k, k4), k, k4 + 0 * k, mass)
    f = math.sqrt(3) * abs(np.einsum("kl,ij,klji", weights, G5 @ G4, psi)) / mass
    assert mixed.observables["decay_constant"].value == pytest.approx(f, rel=1e-5)


def test_a_decay_constant_that_diverges_is_refused():
    state = solved("1s0", mu=0.15, cutoff=math.inf, binding=0.063)
    with pytest.raises(bsatlas.NotOffered, match="does not converge"):
        state.observables["decay_constant"]


@pytest.mark.parametrize(
    ("kernel", "cause"),
    [
        (lambda q2: 1 / (q2 - 2), "q² = 2 "),
        (lambda q2: math.log(1 - q2), "raises ValueError .* at q² = 1 "),
        (lambda q2: np.where(q2 < 0.3, 2, 1) / (q2 + 1) ** 2, "jumps at q² = 0.3 "),
        (lambda q2: np.sqrt(3 - q2), "NaN at q² = 3.08"),
        (lambda q2: 1.0, "does not fall"),
        (lambda q2: (q2 + 1) ** -0.5, "falls too slowly"),
        ([], "1 to 12"),
        ([{"mass": 0.1 * n} for n in range(13)], "1 to 12"),
        ([{"shape": "exp(-q2)"}], "never evaluated"),
        ([EXCHANGE, {"width": 0.5, "mass": 1}], "term 2 .* takes no mass"),
        ([{"mas": 1}], "mass"),
        ([{"mass": 1, "cutoff": 1}], "makes the term 0"),
        ([{"mass": 1, "type": "tensor"}], "tensor"),
        (3.5, "list of terms"),
    ],
)
def test_a_bad_kernel_is_refused_with_the_cause(kernel, cause):
    with pytest.raises(bsatlas.InputError, match=cause):
        bsatlas.solve("1s0", binding=0.1, kernel=kernel)


@pytest.mark.parametrize(
    ("system", "keys", "cause"),
    [
        ("1s0", {"kernel": [EXCHANGE], "mu": 0.3}, "mu cannot be given with kernel"),
        ("scalar", {"kernel": [GAUSSIAN]}, "no Dirac structure"),
        ("scalar", {"kernel": {"mass": 0.5, "strength": -1}}, "repulsive|no bound state|not bind"),
    ],
)
def test_a_kernel_that_does_not_suit_the_state_is_refused(system, keys, cause):
    with pytest.raises(bsatlas.AtlasError, match=cause):
        bsatlas.solve(system, binding=0.1, **keys)


@dataclass(frozen=True)
class Smooth:
    """A potential as a system of one's own would write it, with no Yukawa term inside."""

    lightest = 0.6

    def __call__(self, q2):
        return Gaussian(0.6)(q2)

    def waves(self, degrees, p, k):
        return Gaussian(0.6).waves(degrees, p, k)


@pytest.mark.parametrize("beside", [[], [{"mass": 0.5}]], ids=["alone", "beside a Yukawa term"])
def test_a_potential_of_ones_own_gives_a_vertex_and_clear_refusals(monkeypatch, beside):
    wanted = bsatlas.solve("scalar", binding=0.3, kernel=[{"width": 0.6}, *beside]).vertex(0.2, 0)
    usual = scalar.potential_of
    monkeypatch.setattr(scalar, "potential_of", lambda x: Smooth() if x.width else usual(x))
    state = bsatlas.solve("scalar", binding=0.3, kernel=[{"width": 1}, *beside])
    for found in (state.vertex(0.2, 0), state.vertex(0.2, p0=0)):
        assert found["g"].value == pytest.approx(wanted["g"].value, rel=1e-5)
    for refused in (
        lambda: state.light_front(0.3, 0),
        state.thresholds,
        lambda: state.residues(0.2),
    ):
        with pytest.raises(bsatlas.NotOffered, match="Yukawa"):
            refused()
