"""The deuteron's representations, matrices and comparisons, as a user asks for them."""

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas import AtlasWarning, DomainError, InputError
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS as M
from bsatlas.tables.systems.deuteron.moving_vertex import boost, dash
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

POINTS = np.array([[0.1, -0.2, 0.15], [0, 0, 0.4], [0.02, 0, 0], [1.5, 0.3, -2]])
TOTAL = np.array([0.7, -1.1, 2.0])


@pytest.fixture
def state():
    return solved("deuteron")


def assert_same(first, second):
    peaks = np.abs(first.value).max(axis=(-1, -2), keepdims=True)
    assert np.all(np.abs(first.value - second.value) < 1e-10 * peaks)


@pytest.mark.parametrize("basis", ["spin-angular", "covariant"])
@pytest.mark.parametrize("amplitude", [False, True])
@pytest.mark.parametrize("momentum", [(0, 0, 0), TOTAL], ids=["rest", "moving"])
def test_every_representation_rebuilds_the_same_matrix(state, basis, amplitude, momentum):
    """In motion, the covariant form takes the moving four-vectors, and the others are boosted."""
    for spin in (-1, 0, 1):
        options = {"polarisation": spin, "amplitude": amplitude, "momentum": momentum}
        options |= {"p4": [0.1, 0, -0.3, 1], "frame": "rest"}
        assert_same(state.matrix(POINTS, **options), state.matrix(POINTS, basis=basis, **options))


@pytest.mark.parametrize(("p0", "cut"), [(0.05, None), (0.35, "feynman")])
def test_a_moving_amplitude_is_its_vertex_between_propagators(p0, cut):
    state = bsatlas.open().state("deuteron")
    mass = state.observables["mass"].value
    vectors = boost(mass, TOTAL)[0]
    k, half = vectors @ [p0, *POINTS[0]], vectors[:, 0] * mass / 2
    options = {"p0": k[0], "momentum": TOTAL, "polarisation": 1, "cut": cut}
    vertex, amplitude = (state.matrix(k[1:], amplitude=a, **options) for a in (False, True))
    plus, minus = (np.linalg.inv(M * np.eye(4) - dash(x)) for x in (k + half, k - half))
    assert plus @ vertex.value @ minus == pytest.approx(amplitude.value, rel=1e-9)
    assert_same(vertex, state.matrix(POINTS[0], **options | {"p0": p0, "frame": "rest"}))


def test_on_shell_the_covariant_amplitudes_are_the_spectator_invariants():
    """F, G, H and I of the Gross equation, in terms of u, w, v_s and v_t."""
    state = bsatlas.open().state("deuteron")
    mass, p = state.observables["mass"].value, np.array([0.1, 0.3])
    energy = np.hypot(M, p)
    u, w, v_s, v_t = (state.curve(f"{n}_on_shell", p).value for n in ("u", "w", "v_s", "v_t"))
    w, triplet, gap = w / np.sqrt(2), np.sqrt(1.5) * M / p * v_t, 2 * energy - mass
    singlet = np.sqrt(3) * mass / p * v_s
    expected = {
        "h1": gap * (u - w + triplet),
        "h2": -gap * (M * u / (energy + M) + M * (2 * energy + M) / p**2 * w + triplet),
        "h3": energy * triplet,
        "h4": M**2 / mass * (gap * (u / (energy + M) - (energy + 2 * M) / p**2 * w) + singlet),
    }
    found = state.vertex(p, p0=mass / 2 - energy, basis="covariant")
    for name, value in expected.items():
        assert found[name].value == pytest.approx(np.pi * np.sqrt(2 * mass) * value, rel=1e-3)


def test_the_leading_wave_is_alone_and_positive_at_the_origin(state):
    found = state.amplitude(0, 0, basis="spin-angular")
    assert found["3S1++"].value > 1e4 * abs(found["3S1--"].value) > 0
    assert abs(found["3D1++"].value) <= found["3D1++"].error
    assert np.isfinite(state.matrix([0, 0, 0], 0).value).all()


def test_the_covariant_basis_is_refused_where_it_degenerates(state):
    with pytest.raises(DomainError, match="degenerates at p = 0"):
        state.vertex([0.1, 0], 0.1, basis="covariant")
    found = state.amplitude([0.1, 0], 0.1, basis="covariant", outside="nan")["h1"]
    assert list(np.isnan(found.value)) == list(np.isnan(found.error)) == [False, True]


def test_covariant_errors_cover_the_approach_to_it(state):
    near, far = (state.vertex(p, 0.1, basis="covariant") for p in ([1e-5, 1e-9], 1e-4))
    for name, found in near.items():
        assert found.value == pytest.approx([far[name].value] * 2, rel=1e-5, abs=1e-6), name


def test_matrices_broadcast(state):
    assert state.matrix(POINTS, [[0.0], [0.1]]).error.shape == (2, 4, 4, 4)
    assert state.matrix(np.empty((0, 3)), 0.1, basis="covariant").value.shape == (0, 4, 4)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"p": 0.1}, "px, py, pz"),
        ({"p0": 0.1}, "exactly one"),
        ({"polarisation": 2}, "polarisation must be"),
        ({"polarisation": (1, 1, 0)}, "unit length"),
        ({"momentum": TOTAL}, "frame='rest'"),
        ({"momentum": 1.0}, "one three-vector"),
        ({"momentum": (0, 0, 1e5)}, "must not exceed"),
        ({"p4": [0.1, 0.2]}, "do not broadcast"),
    ],
)
def test_a_bad_matrix_request_is_refused(state, options, cause):
    with pytest.raises(InputError, match=cause):
        state.matrix(**{"p": POINTS, "p4": 0.1} | options)


@pytest.mark.parametrize("model", POTENTIALS)
def test_the_tails_differ_from_a_models_by_their_asymptotic_constants(state, model):
    found, theirs = state.observables, POTENTIALS[model]
    kappa = np.sqrt(M**2 - found["mass"].value ** 2 / 4) / HBAR_C
    a_s = found["a_s"].value * np.exp((theirs.alpha - kappa) * 25) / theirs.published_c[0]
    eta = found["eta"].value * theirs.published_c[0] / theirs.published_d[0]
    row = state.compare(model, 25, space="r").iloc[0]
    assert row["u"] / row["u_other"] == pytest.approx(a_s, rel=1e-6)
    assert row["w"] / row["w_other"] == pytest.approx(a_s * eta, rel=1e-3)
    assert state.compare(model)["u_other"][2] == pytest.approx(theirs.momentum(0.1)[0])


def test_a_table_is_compared_at_its_own_points(state, tmp_path):
    path = tmp_path / "waves.csv"
    path.write_text("p[MeV],u[GeV^-3/2],vt[GeV^-3/2]\n100,21.0,0.01\n1500,0.001,0.0\n")
    with pytest.warns(AtlasWarning, match="1 of the 2 rows"):
        frame = state.compare(path, on_shell=True)
    assert list(frame["p"]) == [0.1]
    assert frame["u_difference"][0] == pytest.approx(state.curve("u_on_shell", 0.1).value - 21)
    assert list(frame["v_t_other"]) == [0.01]
    with pytest.raises(InputError, match="its own points"):
        state.compare(path, [0.1])
    with pytest.raises(InputError, match="neither a file nor a potential"):
        state.compare("av18")
    with pytest.raises(DomainError, match="p <= 1 GeV"):
        state.compare("paris", [0.5, 2], on_shell=True)


def test_measured_values_stand_beside_computed_ones(state):
    assert {"magnetic_moment", "quadrupole_moment", "a_s", "eta"} <= set(state.measured())
    for name, measured in state.measured().items():
        assert measured.unit == state.observables[name].unit
        assert measured.value == pytest.approx(state.observables[name].value, rel=0.05)
    assert any("meson-exchange currents are left out" in note for note in state.notes())
