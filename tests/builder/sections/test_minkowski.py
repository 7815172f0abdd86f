"""Minkowski lookups against reference values, an exact solution and the equation itself."""

import math

import numpy as np
import pytest
from quadrature import plane, right_hand_side, vertex_matrices
from states import REFERENCE, solved

import bsatlas


@pytest.mark.parametrize("source", [solved, lambda name: bsatlas.open().state(name)])
@pytest.mark.parametrize("row", REFERENCE["scalar_minkowski"])
def test_reference_values(source, row):
    state = source(f"scalar:mu={row['mu']},binding={row['binding']}")
    found, origin = state.vertex(row["p"], p0=row["p0"])["g"], state.vertex(0, 0)["g"].value
    assert abs(found.value / origin - row["ratio"]) <= found.error / origin <= 1e-5


def test_the_exact_massless_solution_in_the_whole_complex_plane():
    rng = np.random.default_rng(0)
    p = rng.uniform(0, 4, 4000)
    p0 = np.hypot(p, 1) * (rng.uniform(-1.5, 1.5, 4000) + 1j * rng.normal(size=4000) ** 3)
    found = solved("scalar:mu=0,mass=0").vertex(p, p0=p0, outside="nan")["g"]
    exact = 4 * math.pi * math.sqrt(30) / (1 + p**2 - p0**2)
    inside = np.isfinite(found.value)
    assert inside[(np.abs(p0.real) < 0.9 * np.hypot(p, 1)) & (np.abs(p0) < 10)].all()
    assert np.all(np.abs(found.value - exact)[inside] <= found.error[inside])


@pytest.mark.parametrize(
    "name",
    [
        "scalar:mu=0.5,binding=0.5",
        "scalar:mu=0.4,binding=0.7,l=1",
        "1s0:mu=0.5,binding=0.5",
        "1s0:exchange=pseudoscalar,mu=0.5,binding=1",
    ],
)
@pytest.mark.parametrize(("p", "share"), [(0, 0.9), (0.6, 0.9), (2, 0.9), (1, 0.8 + 0.3j)])
def test_the_equation_holds_on_a_contour_between_its_singularities(name, p, share):
    state = solved(name)
    mu, half = state.parameters["mu"], state.observables["mass"].value / 2
    p0 = share * state.thresholds(p)[0]

    def lift(k):
        below, above = p0.real - np.hypot(p - k, mu), np.hypot(k, 1) - half
        return np.where(k < 4, (np.maximum(below, -above) + np.minimum(above, p0.real + mu)) / 2, 0)

    size = max(abs(estimate.value) for estimate in state.vertex(p, p0=p0).values())
    served = vertex_matrices(state, p, 1j * p0)
    assert right_hand_side(state, p, 1j * p0, lift) == pytest.approx(served, abs=1e-4 * size + 1e-9)


@pytest.mark.parametrize("name", ["scalar:mu=0.05,binding=1", "1s0:mu=0.15,binding=0.1"])
def test_errors_are_small_and_cover_the_truth(name):
    state, rough, truth = (solved(name, tol=tol) for tol in (1e-8, 1e-4, 1e-10))
    p = np.linspace(0, 2, 41)[:, None]
    threshold = np.array([[state.thresholds(x)[0]] for x in p[:, 0]])
    p0 = threshold * np.array([0.1, 0.5, 0.8, 0.9, -0.9, 0.9 + 0.3j, 0.2 + 3j])
    exact = truth.vertex(p, p0=p0)
    sizes = np.max([np.abs(estimate.value) for estimate in exact.values()], axis=0)
    for key, found in state.vertex(p, p0=p0).items():
        miss = np.abs(found.value - exact[key].value)
        assert np.all(miss <= np.minimum(found.error, 1e-4 * sizes))
        assert found.error.max() <= 1e-4 * sizes.max()
    for key, found in rough.vertex(p, p0=p0, outside="nan").items():
        assert not np.any(np.abs(found.value - exact[key].value) > found.error)
        assert np.isfinite(found.value[:, 0]).all()


@pytest.mark.parametrize("name", ["1s0:mu=0.15,binding=0.1", "deuteron"])
def test_the_continuation_joins_the_euclidean_vertex(name):
    state = bsatlas.open().state(name)
    p, p4 = np.linspace(0, 3, 31)[:, None], np.array([0, 0.05, -0.4, 2])
    euclidean = state.vertex(p, p4)
    for key, found in state.vertex(p, p0=1e-12 - 1j * p4).items():
        bound = found.error + euclidean[key].error + 1e-8
        assert np.all(np.abs(found.value - euclidean[key].value) <= bound)
    for key, found in state.vertex(p, p0=-1j * p4).items():
        assert np.array_equal(found.value, euclidean[key].value)


def test_the_deuteron_on_shell_agrees_with_the_harmonic_series():
    state = bsatlas.open().state("deuteron")
    p = np.linspace(0.01, 0.7, 24)
    p0 = -np.array([state.poles(x)[0] for x in p])
    radius = np.sqrt(p**2 - p0**2)
    series = state.table.expansion.at(radius, 1j * p0 / radius, p / radius + 0j)
    found = state.vertex(p, p0=p0).values()
    values, errors = np.array([[x.value, x.error] for x in found]).transpose(1, 0, 2)
    size = np.abs(series).max(axis=0)
    assert np.all(np.abs(values - series) <= 1e-4 * size)
    assert np.all(errors.real <= 1e-3 * size)


def test_the_deuteron_below_the_pion_mass():
    state = bsatlas.open().state("deuteron")
    found = state.vertex(np.linspace(0, 2, 41)[:, None], p0=np.linspace(-0.125, 0.125, 11))
    peak = max(np.abs(estimate.value).max() for estimate in found.values())
    assert max(estimate.error.max() for estimate in found.values()) <= 1e-4 * peak


@pytest.mark.parametrize("precise", [False, True])
@pytest.mark.parametrize("j", [1, 2])
def test_a_fit_is_within_a_hundredth_over_its_timelike_range(j, precise):
    """Below p² = −μ² the harmonic is the plain integral, here with a heavy exchange."""
    state = solved("scalar:mu=0.5,binding=0.1")
    fit = state.fit("g", j, precise=precise)
    k, k4, weights = plane()
    radius = np.hypot(k, k4)
    angular = np.sin((2 * j - 1) * np.arccos(k4 / radius)) * radius / k
    source = state.observables["g2"].value * weights * angular * state.amplitude(k, k4)["g"].value

    def miss(p2):
        p = 1j * math.sqrt(-p2)
        span = (np.sqrt((p + radius) ** 2 + 0.25) + np.sqrt((p - radius) ** 2 + 0.25)) ** 2
        wave = 4 / span * (4 * p * radius / span) ** fit.degree
        return abs(fit(p2) / (np.sum(source * wave) * math.sqrt(np.pi / 2) / (2 * j - 1)) - 1)

    assert -(0.55**2) < fit.timelike_limit <= (-0.1 if j == 1 or precise else 0)
    for share in (0.1, 0.5, 1) if fit.timelike_limit else ():
        assert miss(share * max(fit.timelike_limit, -0.24)) <= 0.01
    if (beyond := -((math.sqrt(-fit.timelike_limit) + 0.025) ** 2)) > -0.24:
        assert miss(beyond) > 0.01
