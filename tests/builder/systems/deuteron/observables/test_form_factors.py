"""The deuteron's form factors, against its moments, the Wick rotation and the continuation."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import bsatlas
from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.sections.form_factors.poles import Poles
from bsatlas.builder.sections.form_factors.sampling import Effort
from bsatlas.builder.sections.form_factors.triangle import harmonic_sum, kappa, plain, threaded
from bsatlas.builder.systems.deuteron import ladder
from bsatlas.builder.systems.deuteron.observables.current import boosted, current, multipoles
from bsatlas.builder.systems.deuteron.observables.form_factors import body_form_factors
from bsatlas.builder.systems.deuteron.observables.static import DARWIN_FOLDY
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.constants import PROTON_MASS
from bsatlas.tables.systems.deuteron.nucleon_size import POINT

MULTIPOLES = ("g_c", "g_m", "g_q")


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron")


@pytest.fixture(scope="module")
def state(deuteron):
    return BoundState(ladder(deuteron.record.spec), 1.0, deuteron.table.expansion, 1.0, 1)


@pytest.fixture(scope="module")
def vertex(state):
    return Poles.lattice(state, 0.6).fitted(1e-8)


def assert_covered(deuteron, q2, values):
    for name, value in zip(MULTIPOLES, values, strict=True):
        found = deuteron.curve(name, q2, variant="point")
        assert np.all(np.abs(found.value - value) <= found.error), name


@pytest.mark.parametrize("name", ["deuteron", "deuteron-fitted", "deuteron:components=6"])
def test_the_limits_are_the_moments_and_the_radius(name):
    deuteron = bsatlas.open().state(name)
    known = {key: quantity.value for key, quantity in deuteron.observables.items()}
    magnetic = known["mass"] / PROTON_MASS * known["magnetic_moment"]
    quadrupole = (known["mass"] / HBAR_C) ** 2 * known["quadrupole_moment"]
    assert_covered(deuteron, 0, [1, magnetic, quadrupole])
    q2 = np.linspace(0, 0.004, 9)
    slope = np.polyfit(q2, deuteron.curve("g_c", q2, variant="point").value, 4)[3]
    assert -6 * slope * HBAR_C**2 - DARWIN_FOLDY == pytest.approx(known["radius"] ** 2, rel=1e-4)
    q2 = np.linspace(0, 1, 50)
    assert np.all(deuteron.curve("ed_a", q2).error < 0.01 * deuteron.curve("ed_a", q2).value)


def test_the_plain_wick_rotation_agrees_where_it_holds(deuteron, state):
    q = 2.5 * kappa(state)
    moving = partial(boosted, partial(harmonic_sum, state))
    assert_covered(deuteron, q * q, POINT @ multipoles(moving, plain(state, q, 8)))


def test_the_errors_cover_a_finer_triangle(deuteron, state, vertex):
    for q2 in (0.6, 1.5):
        triangle = threaded(state, q2**0.5, 7)
        assert_covered(deuteron, q2, POINT @ multipoles(partial(boosted, vertex), triangle))


def test_the_stored_curves_are_those_of_the_builder(deuteron, state):
    curve = deuteron.tabulated("g_q", variant="point")
    body = body_form_factors(state, Effort(1.0, 1e-7, 4), 0, curve.panels)
    assert POINT @ body[:, 2] == pytest.approx(curve.values, rel=2e-3)


def test_the_fitted_vertex_is_the_continued_one_with_a_nucleon_on_shell(deuteron, state, vertex):
    p, mass = np.linspace(0.05, 0.8, 16), state.ladder.mass
    p0 = np.hypot(p, 0.939) - mass / 2
    reduced = vertex(p * p - p0 * p0, mass * p0)
    continued = deuteron.vertex(p, p0=p0)
    peak = max(np.abs(found.value).max() for found in continued.values())
    for component, values in zip(state.vertex.components, reduced, strict=True):
        assert values * p**component.l == pytest.approx(
            continued[component.name].value, abs=1e-4 * peak
        )


def test_the_current_is_conserved(state, vertex):
    """q·J vanishes, though the part of either half-space does not."""
    half, moving = threaded(state, 0.8, 5), partial(boosted, vertex)
    mirrored = replace(half, k=half.k * [1, 1, -1])
    first, second = (np.tensordot(POINT, current(moving, x), 1) for x in (half, mirrored))
    along_q = np.diagonal(first[3] + second[3])
    assert np.abs(along_q).max() < 1e-10 * np.abs(np.diagonal(first[3])).min()
    # The builder takes one half for both.
    assert multipoles(moving, mirrored) == pytest.approx(multipoles(moving, half), abs=1e-10)
