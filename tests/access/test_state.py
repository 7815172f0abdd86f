import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from quadrature import SINGLET, amplitude_matrices
from scipy.special import eval_chebyu
from states import solved

import bsatlas

NAME = "1s0:mu=0.15,binding=0.1"


@pytest.fixture(scope="module")
def state():
    return bsatlas.open().state(NAME)


def test_arguments_broadcast_and_a_point_gives_a_number(state):
    p, p4 = np.linspace(0, 2, 40_000)[:, None], [0.1, -0.3]
    grid = state.vertex(p, p4)
    assert list(grid) == ["g1", "g2", "g3", "g4"]
    assert grid["g4"].value.shape == grid["g4"].error.shape == (40_000, 2)
    single = state.vertex(p=2, p4=-0.3)["g4"]
    assert isinstance(single.value, float)
    assert single.value == pytest.approx(grid["g4"].value[-1, 1], rel=1e-12)
    assert state.amplitude([], p0=0.1)["g1"].value.shape == (0,)


def test_the_origin_the_axes_and_the_symmetry_in_p4(state):
    origin, near = state.vertex(0, 0), state.vertex(1e-14, 1e-14)
    assert origin["g1"].value > 0
    assert origin["g3"].value == origin["g4"].value == 0
    for name in origin:
        assert abs(origin[name].value - near[name].value) <= near[name].error
    assert state.vertex(0, 0.4)["g3"].value == state.vertex(0.4, 0)["g4"].value == 0
    up, down = state.vertex(0.3, 0.2), state.vertex(0.3, -0.2)
    assert [up[name].value / down[name].value for name in up] == pytest.approx([1, 1, 1, -1])


def test_the_harmonics_sum_to_the_vertex(state):
    orders = range(1, state.table.expansion.count + 1)
    total = sum(state.harmonic("g2", j, 0.5).value * eval_chebyu(2 * j - 2, 0.6) for j in orders)
    assert total * (2 / np.pi) ** 0.5 == pytest.approx(state.vertex(0.4, 0.3)["g2"].value)


@pytest.mark.parametrize("energy", [{"p4": 0.2}, {"p0": 0.15}, {"p0": 0.1 - 0.2j}])
def test_the_amplitude_is_s_g_s(state, energy):
    p4 = np.array(energy.get("p4") or 1j * energy["p0"])
    vertex, amplitude = (
        np.tensordot([x.value for x in lookup(0.3, **energy).values()], SINGLET, 1)
        for lookup in (state.vertex, state.amplitude)
    )
    assert amplitude == pytest.approx(amplitude_matrices(state, vertex, np.array(0.3), p4, 1.9))


def test_the_light_cone_and_rest_are_ordinary_points(state):
    on, beside = (state.vertex(0.1, p0=p0)["g1"].value for p0 in (0.1, 0.1 + 1e-9))
    assert isinstance(on, float)
    assert on == pytest.approx(beside, rel=1e-7)
    assert state.vertex(0, p0=0.1)["g3"].value == 0


def test_thresholds_and_poles(state):
    assert state.thresholds() == pytest.approx([0.2, 2.05])
    assert state.poles(0.75) == pytest.approx([0.3, 2.2])
    assert 0.95 * 0.2 < state.reach() < 0.2
    assert state.vertex(0, p0=state.reach())["g1"].value > 0


@pytest.mark.parametrize(
    ("lookup", "p", "p0", "cause"),
    [
        ("vertex", 0, 0.25, r"on the cut, which starts at \|p0\| = 0.2 "),
        ("vertex", 0, -0.2, "cut"),
        ("vertex", 0, 0.199, "may reach 0.190"),
        ("vertex", 0, 0.4 + 1e-3j, "too near the cut"),
        ("vertex", 5, 0.1, "p <= 4"),
        ("amplitude", 0, 0.05, "pole"),
        ("amplitude", 0.75, -0.3, "pole"),
    ],
)
def test_outside_the_domain(state, lookup, p, p0, cause):
    with pytest.raises(bsatlas.DomainError, match=cause):
        getattr(state, lookup)([0.1, p], p0=[0.01, p0])
    found = getattr(state, lookup)([0.1, p], p0=[0.01, p0], outside="nan")["g1"]
    assert np.isnan(found.value).tolist() == np.isnan(found.error).tolist() == [False, True]


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda s: s.vertex(np.nan, 0), "p must be finite"),
        (lambda s: s.vertex(0, p0=complex(0, np.inf)), "p0 must be finite"),
        (lambda s: s.vertex(-0.1, 0), "negative"),
        (lambda s: s.vertex(0.1), "exactly one of"),
        (lambda s: s.vertex(0.1, 0, p0=0), "exactly one of"),
        (lambda s: s.vertex(0.1, 1j), "as p0"),
        (lambda s: s.vertex("0.1", 0), "numbers"),
        (lambda s: s.vertex([1, 2], [1, 2, 3]), "broadcast"),
        (lambda s: s.vertex(np.ones((10**5, 1)), np.ones(10**5)), "at most"),
        (lambda s: s.vertex(0, 0, basis="covariant"), "unknown basis"),
        (lambda s: s.vertex(0, 0, outside="zero"), "unknown outside"),
        (lambda s: s.vertex(0, 0)["g5"], "known: g1"),
        (lambda s: s.observables["mas"], "did you mean 'mass'"),
        (lambda s: s.harmonic("g1", 0, 1), "from 1 up"),
        (lambda s: s.harmonic("g1", 500, 1), "tabulated for j"),
        (lambda s: s.fit("g", 1), "unknown component"),
        (lambda s: s.curve("u", 0.1), "unknown 1s0 curve"),
        (lambda s: bsatlas.solve(NAME, tol=0), "tol must lie"),
        (lambda s: bsatlas.solve(NAME, method="grids"), "did you mean 'grid'"),
        (lambda s: bsatlas.open("no/such/store"), "no/such/store"),
    ],
)
def test_a_bad_question_says_why(state, ask, cause):
    with pytest.raises(bsatlas.AtlasError, match=cause):
        ask(state)


@pytest.mark.parametrize("name", [NAME, "scalar:mu=0.27,binding=0.034", "deuteron", "solved"])
def test_states_pickle_and_serve_threads(name):
    state = solved("scalar:mu=1,binding=1") if name == "solved" else bsatlas.open().state(name)

    def ask(s):
        return [x.value for x in s.vertex(0.2, p0=0.05).values()]

    with ThreadPoolExecutor(8) as pool:
        answers = list(pool.map(ask, [state] * 8))
    copy = pickle.loads(pickle.dumps(state))
    assert type(copy) is type(state)
    assert answers == [ask(copy)] * 8


def test_the_table_of_states():
    frame = bsatlas.open().states(system="1s0", exchange="vector")
    assert sorted(frame.binding) == [0.1, 0.5]
    assert (frame.g2_error < 1e-6).all()
    assert bsatlas.open().state(frame.name[0]).observables["g2"].value == frame.g2[0]


def test_the_spectrum_figure_is_stored():
    curves = bsatlas.open().states("scalar", mu=0.01).sort_values("mass").groupby(["l", "level"])
    assert set(curves.groups) == {(0, 0), (0, 1), (2, 0), (2, 1)}
    for _, curve in curves:
        assert len(curve) >= 10
        assert curve.g2.is_monotonic_decreasing
