"""The form factor of two scalars, against an independent solver and Feynman's parameters."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from states import REFERENCE, solved

import bsatlas
from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.records import solution
from bsatlas.builder.sections.form_factors import scalar
from bsatlas.builder.sections.form_factors.triangle import kappa, threaded
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.scalar import ladder
from bsatlas.state import state_of
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems import parse

Q2 = np.array([0, 0.01, 0.3, 1, 2, 5, 7.5, 10])
UNIT = Panels((0, 1), 30)


@cache
def converged(mu, binding):
    return solution(parse("scalar", mu=mu, binding=binding), Settings(tol=1e-7)).converged


def feynman(mass, q2, x, y, u):
    """The triangle's integrand in u, for amplitudes [(s − xP)² + 1 − x(1 − x)M²]⁻³ at x and y.

    s is the spectator's Euclidean momentum.
    """
    share = u * x + (1 - u) * y
    shift = share**2 * mass**2 + u * (1 - u) * x * y * q2
    gap = 1 - share * mass**2 + shift
    loop = (1 - share) * (1 - shift) / (20 * gap**4) + (1 - 1.5 * share) / (30 * gap**3)
    return (u * (1 - u)) ** 2 * loop / (16 * np.pi**2) * 30


@pytest.mark.parametrize("binding", [1e-3, 0.1, 2])
@pytest.mark.parametrize("q2", [1e-4, 0.5, 10])
def test_the_contour_holds_at_any_transfer(binding, q2):
    state = BoundState(ladder(parse("scalar", mu=0.0, binding=binding), binding), 1.0, None, 1.0, 1)

    def vertex(square, along):
        mean = square + kappa(state) ** 2
        return np.array([(mean**2 - along**2) / mean**3])

    u = Panels((0, *np.geomspace(1e-5, 0.5, 12)), 12)
    exact = 2 * feynman(2 - binding, q2, 0.5, 0.5, u.nodes) @ u.weights
    found = scalar.charge(vertex, threaded(state, q2**0.5, 12))
    assert found == pytest.approx(exact, rel=1e-6)


def test_the_reference_values():
    for row in REFERENCE["scalar_form_factor"]:
        state = solved("scalar", mu=row["mu"], binding=row["binding"])
        found = state.curve("form_factor", row["q2"])
        assert abs(found.value - row["form_factor"]) <= found.error <= 1e-5


def test_the_massless_state_of_wick_and_cutkosky():
    """Its weight is x(1 − x). The Euclidean vertex at M = 0 does not show it."""
    x, y, u = np.meshgrid(*[UNIT.nodes] * 3, sparse=True)

    def exact(q2):
        integrand = x * (1 - x) * y * (1 - y) * feynman(0, q2, x, y, u)
        return integrand @ UNIT.weights @ UNIT.weights @ UNIT.weights

    state = solved("scalar", mu=0.0, binding=2.0)
    found, radius = state.curve("form_factor", Q2), scalar.radius(converged(0.0, 2.0))
    assert np.all(np.abs(found.value - [exact(q2) / exact(0) for q2 in Q2]) <= found.error)
    slope = (exact(1e-4) - exact(-1e-4)) / 2e-4 / exact(0)
    assert abs(radius.value - np.sqrt(-6 * slope)) <= radius.error <= 1e-5
    assert found.error.max() <= 1e-5


@pytest.mark.parametrize(("mu", "binding"), [(0.05, 0.001), (0.5, 0.01), (0.15, 0.5), (0.5, 2)])
def test_stored_curves_start_with_the_charge_and_the_radius(mu, binding):
    state = bsatlas.open().state("scalar", mu=mu, binding=binding)
    radius = state.observables["radius"]
    q2 = np.linspace(0, 0.3, 7) / radius.value**2
    found = state.curve("form_factor", q2)
    assert abs(found.value[0] - 1) <= found.error[0]
    assert np.polyfit(q2, found.value, 3)[2] == pytest.approx(-(radius.value**2) / 6, rel=1e-4)
    assert state.curve("form_factor", Q2).error.max() <= 1e-5
    assert (radius.unit, radius.error <= 1e-5 * radius.value) == ("GeV^-1", True)


def test_the_radius_tends_to_that_of_a_zero_range_state():
    """That is 1/(√8 κ). The effective range adds a part in proportion to κ."""
    excess = [
        (scalar.radius(found).value * 8**0.5 * kappa(found.fine) - 1) / kappa(found.fine)
        for found in (converged(1.0, 1e-4), converged(1.0, 1e-6))
    ]
    assert 1 < excess[1] < 2
    assert excess[0] == pytest.approx(excess[1], rel=0.02)


def test_a_rough_state_has_errors_that_cover_it():
    rough = bsatlas.solve("scalar", mu=0.33, binding=0.3, tol=1e-3).curve("form_factor", Q2)
    exact = solved("scalar", mu=0.33, binding=0.3).curve("form_factor", Q2)
    assert np.all(np.abs(rough.value - exact.value) <= rough.error)


def test_the_curve_scales_with_the_constituents():
    heavy, unit = (bsatlas.open().state("scalar", m1=m, mu=m / 2, binding=m) for m in (2, 1))
    assert heavy.tabulated("form_factor").domain == (0, 40)
    assert heavy.curve("form_factor", 8).value == pytest.approx(unit.curve("form_factor", 2).value)
    assert 2 * heavy.observables["radius"].value == pytest.approx(unit.observables["radius"].value)


def test_what_is_refused():
    with pytest.raises(bsatlas.DomainError, match="only ground states with equal masses"):
        bsatlas.open().state("scalar", mu=0.15, binding=0.1, l=1).curve("form_factor", 1)
    state = solved("scalar", mu=0.5, binding=1.0)
    with pytest.raises(bsatlas.DomainError, match="0 <= Q2 <= 10 GeV"):
        state.curve("form_factor", 10.5)
    earlier = replace(state.record, sections={"vertex": state.record.sections["vertex"]})
    with pytest.raises(bsatlas.DomainError, match="lacks the form factor"):
        state_of(earlier, make=False).curve("form_factor", 1)
