import numpy as np
import pytest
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
                assert fit.max_error <= 1e-6, (state, fit.component, fit.j)
            elif fit.component == "g1" and state.parameters.get("exchange") == "scalar":
                assert fit.max_error <= 0.015, (state, fit)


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
