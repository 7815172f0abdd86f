"""The light front against exact solutions, published figures and the Euclidean amplitude."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder import records
from bsatlas.builder.sections.light_front import tabulate
from bsatlas.builder.sections.light_front.equation import weights_of
from bsatlas.builder.sections.light_front.mesh import Resolution
from bsatlas.builder.settings import Settings
from bsatlas.state import state_of
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.sections.light_front import light_front_of
from bsatlas.tables.systems import parse

SCALAR = "scalar:mu=0.5,binding=0.5"
FERMIONS = [
    "1s0:mu=0.15,binding=0.1",
    "1s0:exchange=pseudoscalar,mu=0.5,binding=0.5",
    "1s0:exchange=vector,mu=0.15,binding=0.5",
]
HALF = Panels((0, 1e-4, 1e-3, 0.01, 0.05, 0.15, 0.3, 0.4, 0.45, 0.48, 0.5), 10)
"""A rule in x."""


def on_grid(state, x, k):
    """ψ and its errors [component, x, k]."""
    found = light_front_of(state.record)(np.repeat(x, len(k)), np.tile(k, len(x)))
    return (part.reshape(-1, len(x), len(k)) for part in found)


def test_the_wick_cutkosky_solution():
    """At μ = 0 and M = 0, ψ ∝ [x(1 − x)/(k² + 1)]², and the probability is 9/14."""
    state = solved("scalar:mu=0,binding=2")
    x, k = np.array([0, 1e-7, 1e-3, 0.1, 0.37, 0.5, 0.8, 1]), np.array([0, 0.3, 1, 7, 100])
    exact = np.sqrt(9 / 14 * 16 * np.pi**2 * 420) * np.outer(x * (1 - x), 1 / (k * k + 1)) ** 2
    (values,), (errors,) = on_grid(state, x, k)
    assert np.all(np.abs(values - exact) <= errors)
    assert errors.max() <= 1e-4 * exact.max()
    found = state.observables["valence_probability"]
    assert abs(found.value - 9 / 14) <= found.error <= 2e-5
    density = state.curve("valence_x", x)
    assert np.all(np.abs(density.value - 90 * (x * (1 - x)) ** 3) <= density.error)


@pytest.mark.parametrize(
    ("mu", "binding", "published"),
    [
        (0.15, 0.01, 0.94),
        (0.15, 0.1, 0.80),
        (0.15, 2, 0.66),
        (0.5, 0.5, 0.77),
        (0.5, 1, 0.74),
    ],
)
def test_published_probabilities(mu, binding, published):
    """Frederico, Salmè and Viviani, PRD 89, 016010, to two digits.

    At B = 0.001 their couplings are off, and their 0.97 for μ = 0.15 is 0.981 here. The moments
    test that state.
    """
    found = solved(f"scalar:mu={mu},binding={binding}").observables["valence_probability"]
    assert found.value == pytest.approx(published, abs=0.01)


def euclidean_moments(state, k, n):
    """∫dk4 dkz/(2π)² [2(kz − ik4)/M]ⁿ of what γ⁺ projects out of the amplitude, and its errors."""
    mass = state.observables["mass"].value
    radial = Panels(tuple(np.linspace(0, 12, 9)), 10, 0.003)
    angle = Panels((0, 0.03, 0.12, 0.5, np.pi / 2), 11)
    kz, k4 = (np.outer(radial.nodes, f(angle.nodes)) for f in (np.cos, np.sin))
    weights = np.outer(radial.weights * radial.nodes, angle.weights) / np.pi**2
    p, power = np.hypot(kz, k), (2 * (kz - 1j * k4) / mass) ** n
    found = state.amplitude(p, k4)
    if state.system == "scalar":
        rows = [{"g": 1}]
    else:
        rows = [{"g2": 1 / mass, "g4": 1j * kz / p / mass}, {"g3": -k / p / mass}]
    terms = [[((weights * power * c).real, found[g]) for g, c in row.items()] for row in rows]
    return np.array(
        [np.sum([(w * f.value, abs(w) * f.error) for w, f in row], axis=(0, 2, 3)) for row in terms]
    ).T


@pytest.mark.parametrize("name", [SCALAR, "scalar:mu=0.15,binding=0.001", *FERMIONS])
@pytest.mark.parametrize("n", [0, 2])
def test_moments_of_the_euclidean_amplitude(name, n):
    state, x, k = solved(name), HALF.nodes, np.array([0.05, 0.4, 1.5])
    ends = x * (1 - x) if state.system == "scalar" else np.sqrt(2 * x * (1 - x))
    weights = 2 * HALF.weights * (2 * x - 1) ** n / (4 * np.pi * ends)
    values, errors = (weights @ part for part in on_grid(state, x, k))
    wanted, allowed = np.stack([euclidean_moments(state, each, n) for each in k], axis=-1)
    assert np.all(np.abs(values - wanted) <= errors + allowed)
    assert np.abs(values - wanted).max() <= 1e-4 * np.abs(wanted).max()


@pytest.mark.parametrize("name", [SCALAR, *FERMIONS])
def test_the_distribution_and_the_probability_are_integrals_of_the_square(name):
    state, x, k = solved(name), HALF.nodes, Panels(tuple(np.linspace(0, 6.9, 8)), 10, 0.2)
    values, _ = on_grid(state, x, k.nodes)
    density = (values**2).sum(axis=0) @ (k.weights * k.nodes) / (8 * np.pi**2 * x * (1 - x))
    for side in (x, 1 - x):
        assert state.curve("valence_x", side).value == pytest.approx(
            density, abs=1e-4 * max(density)
        )
    found = state.observables["valence_probability"]
    assert abs(2 * HALF.weights @ density - found.value) <= found.error


@pytest.mark.parametrize(
    ("name", "reached"),
    [
        ("scalar:mu=0.01,g2=100", 1e-4),
        ("scalar:mu=1,binding=1e-5", 1e-4),
        ("1s0:mu=0.5,binding=1", 1e-3),
        ("1s0:mu=0.15,binding=0.063,cutoff=inf", 1e-3),
    ],
)
def test_errors_cover_a_much_finer_solution(name, reached):
    found = records.solution(parse(name), Settings()).converged
    front = tabulate.light_front(found)
    finer = weights_of(found.fine, Resolution(0.33, 0.2, 14, -21, 17))
    logits, k = np.append(0, np.geomspace(1e-3, 12, 60)), np.append(0, np.geomspace(1e-3, 100, 50))
    x, momenta = np.meshgrid(1 / (1 + np.exp(logits)), k, indexing="ij")
    true = finer.reduced(logits, k) * front.layout.envelope(x, momenta) * x * (1 - x)
    values, errors = front.table(x.ravel(), momenta.ravel())
    assert np.all(np.abs(values - true.reshape(values.shape)) <= errors)
    assert errors.max() <= reached * np.abs(true).max()
    assert abs(front.probability.value - finer.probability) <= front.probability.error
    density = front.valence(x[:, 0])
    assert np.all(np.abs(density.value - finer.density(logits)) <= density.error)


def test_outside_the_table():
    table = light_front_of(solved(SCALAR).record)
    x, k = np.array([[-1e-9, 1.1, np.nan, 0.3, 0.3, 0.3, 0.3], [1, 1, 1, -1, 101, np.inf, 1]])
    for part in table(x, k):
        assert np.isnan(part).tolist() == [[True] * 6 + [False]]
    assert (table.names, table.unit) == (("psi",), "GeV^-1")
    assert "0 <= k <= 100 GeV; got x = 1.0000001" in table.why_refused(1.0000001, 2)


def test_it_is_made_once_and_only_when_asked_for(monkeypatch):
    calls = []
    project = tabulate.light_front
    monkeypatch.setattr(tabulate, "light_front", lambda x: calls.append(x) or project(x))
    state = bsatlas.solve("scalar:mu=0.5,binding=1")
    state.amplitude(0.1, 0.2)
    assert not calls
    observables = pickle.loads(pickle.dumps(state.record.observables))
    assert list(observables) == ["g2", "mass", "binding", "alpha", "valence_probability", "radius"]
    assert state.curves == ["valence_x", "form_factor"]
    assert len(calls) == 1


def test_a_state_without_one_says_why(monkeypatch):
    monkeypatch.setattr(tabulate, "RESOLUTIONS", tabulate.RESOLUTIONS[:2])
    record = solved(SCALAR).record
    earlier = replace(record, sections={"vertex": record.sections["vertex"]})
    # As M falls, this state's wave function grows as 1/M.
    failed = bsatlas.solve("1s0:exchange=pseudoscalar,mu=0.5,binding=2")
    assert list(failed.observables) == ["g2", "mass", "binding", "decay_constant"]
    for state, cause in [
        (failed, "its error is"),
        (state_of(earlier, make=False), "lacks the light-front wave function"),
        (bsatlas.open().state("scalar:mu=0.15,binding=0.1,l=1"), "only ground states"),
    ]:
        assert not state.curves
        with pytest.raises(bsatlas.DomainError, match=cause):
            state.light_front(0.5, 0)
        with pytest.raises(bsatlas.DomainError, match=cause):
            state.curve("valence_x", 0.3)
    with pytest.raises(bsatlas.DomainError, match="only ground states of scalar and 1s0"):
        light_front_of(bsatlas.open().state("deuteron").record)
