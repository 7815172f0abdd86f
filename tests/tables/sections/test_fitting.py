import numpy as np
import pytest
from scipy.optimize import linprog
from states import solved

import bsatlas

P = np.concatenate([[0], np.geomspace(1e-3, 20, 1500)])


def true_error(state, fit):
    exact = state.harmonic(fit.component, fit.j, P).value
    return np.abs(fit(P**2) - exact).max() / (np.abs(exact).max() or 1)


@pytest.mark.parametrize("system", ["scalar", "1s0", "deuteron", "meson"])
def test_every_stored_fit_keeps_its_stated_error(system):
    atlas = bsatlas.open()
    for entry in atlas.entries(system):
        state = atlas.state(str(entry.spec))
        assert len(state.record.fits) == 2 * 4 * len(state.components)
        for fit in state.record.fits:
            assert true_error(state, fit) <= fit.max_error, (state, fit)
            if fit.precise:
                # The faintest harmonics of the light pseudoscalars drown in rounding.
                floor = 1e-12 * state.fit().peak if system == "meson" else 0
                assert fit.max_error * fit.peak <= max(1e-6 * fit.peak, floor), (state, fit)


def test_four_terms_fit_g1_of_every_ground_state_with_scalar_exchange():
    atlas = bsatlas.open()
    entries = atlas.entries("1s0", exchange="scalar", level=0)
    fits = [atlas.state(str(entry.spec)).fit("g1", j) for entry in entries for j in (1, 2, 3, 4)]
    assert len(fits) >= 36
    assert max(fit.max_error for fit in fits) <= 0.015


def test_no_four_terms_fit_the_excited_state_much_better():
    """It misses 1.5%. Linear programming gives the least largest error for each b exactly."""
    state, p = bsatlas.open().state("1s0:mu=0.15,binding=0.1,level=1"), np.geomspace(0.01, 5, 100)
    fit = state.fit("g1", 2)
    exact, ones, least = state.harmonic("g1", 2, p).value / fit.peak, np.ones((len(p), 1)), []
    for b in np.geomspace(0.05, 5, 60):
        t = p[:, None] ** 2 / (p[:, None] ** 2 + b**2)
        terms = np.linalg.qr((1 - t) * t ** np.arange(1, 5))[0]
        bounds = np.block([[terms, -ones], [-terms, -ones]]), np.concatenate([exact, -exact])
        least.append(linprog([0, 0, 0, 0, 1], *bounds, bounds=(None, None)).fun)
    assert 0.015 < fit.max_error <= 1.05 * min(least)


@pytest.mark.parametrize("j", [1, 2, 3, 4, 6])
def test_the_parameters_are_those_of_the_papers_formula(j):
    state = solved("1s0:mu=0.3,binding=0.2")
    fit, p2 = state.fit("g1", j=j), np.array([0, 0.2, -0.01, 0.3 + 0.4j])
    terms = sum(a * p2**l / (p2 + fit.b**2) ** (l + 1) for l, a in enumerate(fit.a))
    assert len(fit.a) == 4
    assert fit(p2) == pytest.approx((p2 / (p2 + fit.b**2)) ** (j - 1) * terms)
    assert 0.9 * fit.max_error <= true_error(state, fit) <= fit.max_error <= 0.015


def test_a_fit_finds_the_exact_single_pole():
    fit = solved("scalar:mu=0,mass=0").fit("g", 1)
    assert fit(-0.5) == pytest.approx(2 * fit(0), rel=1e-4)


def test_a_fit_refuses_its_pole_and_nan():
    fit = solved("1s0:mu=0.3,binding=0.2").fit("g3", 1)
    with pytest.raises(bsatlas.DomainError, match="pole"):
        fit([0.1, fit.poles[0]])
    with pytest.raises(bsatlas.InputError):
        fit(np.nan)
