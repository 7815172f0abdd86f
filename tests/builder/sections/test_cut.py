"""The vertex on its cut: reference values, a closed formula, dispersion and finer solutions."""

import numpy as np
import pytest
from states import REFERENCE

import bsatlas
from bsatlas.builder import records
from bsatlas.builder.sections.cut.table import spectral_table
from bsatlas.builder.settings import Settings
from bsatlas.tables.sections.spectral import SpectralTable
from bsatlas.tables.systems import parse

SCALAR, SINGLET = "scalar:mu=0.5,binding=0.5", "1s0:mu=0.15,binding=0.1"
ATLAS = bsatlas.open()
GROUND_STATES = [
    *(f"scalar:mu={mu},binding={b}" for mu in (0.15, 0.5) for b in (0.001, 0.1, 1, 2)),
    *(f"1s0:exchange={x},mu=0.15,binding=0.5" for x in ("scalar", "pseudoscalar", "vector")),
    SINGLET,
    "1s0:mu=0.15,binding=0.063,cutoff=inf",
    "deuteron",
    "deuteron-fitted",
    "deuteron:longitudinal=false",
]


def gauss(edges, count):
    x, w = np.polynomial.legendre.leggauss(count)
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (x + 1)).ravel(), (half * w).ravel()


def stacked(found):
    return (np.array([getattr(x, part) for x in found.values()]) for part in ("value", "error"))


def table_of(name):
    return SpectralTable.from_section(ATLAS.state(name).record.sections["cut"])


@pytest.mark.parametrize("row", REFERENCE["scalar_cut"])
def test_reference_values(row):
    """A row's spread is given to one digit."""
    state = ATLAS.state("scalar", mu=row["mu"], binding=row["binding"])
    found = state.vertex(row["p"], p0=row["p0"], cut="feynman")["g"]
    origin = state.vertex(0.2, 0)["g"].value
    difference = abs(found.value / origin - complex(row["real"], row["imag"]))
    assert float(f"{difference:.0e}") <= row["spread"]
    assert found.error / origin < 3e-4


@pytest.mark.parametrize(("mu", "binding"), [(0.5, 0.5), (0.15, 0.01), (0.15, 1)])
@pytest.mark.parametrize(("p", "share"), [(0.05, 0.1), (0.3, 0.5), (2, 0.9)])
def test_below_the_second_threshold_one_decay_gives_the_imaginary_part(mu, binding, p, share):
    state, mass = ATLAS.state("scalar", mu=mu, binding=binding), 2 - binding
    s = (1 + mu + share * mu) ** 2
    total = np.sqrt(s + p * p)
    spread = p * np.sqrt((s - (1 + mu) ** 2) * (s - (1 - mu) ** 2))
    energy, weight = gauss((total * (s + 1 - mu**2) + spread * np.linspace(-1, 1, 9)) / (2 * s), 12)
    on_shell = state.vertex(np.sqrt(energy**2 - 1), p0=energy - mass / 2, cut="feynman")["g"]
    integral = weight @ (on_shell.value / (mass * (2 * energy - mass)))
    expected = state.observables["g2"].value / (16 * np.pi * p) * integral
    found = state.vertex(p, p0=total - mass / 2, cut="feynman")["g"]
    assert abs(found.value.imag - expected) <= min(found.error, 1e-4 * abs(found.value))


def test_the_imaginary_part_on_the_real_axis_gives_back_the_euclidean_vertex():
    state, p, p4 = ATLAS.state(SCALAR), 0.3, np.array([0, 0.5, 1])
    start = state.thresholds(p)[0]
    u, du = gauss(
        np.sqrt(np.concatenate([np.linspace(0, 1.5, 40), np.linspace(1.5, 9, 80)[1:]])), 8
    )
    nu = start + u * u
    rho = state.vertex(p, p0=nu, cut="feynman")["g"].value.imag / np.pi
    euclidean = (rho * 4 * u * du * nu) @ (1 / (nu[:, None] ** 2 + p4**2))
    expected = state.vertex(p, p4)["g"].value
    assert euclidean == pytest.approx(expected, abs=1e-4 * expected[0])


@pytest.mark.parametrize("name", GROUND_STATES)
def test_a_contour_along_the_cuts_gives_back_every_euclidean_component(name):
    """It runs 1° above the real axis, to pass the singular points."""
    state, p, p4, lift = ATLAS.state(name), 0.35, np.array([0.1, 0.5, 1]), 0.02
    ray = np.append(0, np.geomspace(0.02, 9.9, 160)) * np.exp(1j * lift)
    arc = 9.9 * np.exp(1j * np.linspace(lift, np.pi - lift, 40))
    z, dz = gauss(np.concatenate([ray, arc[1:-1], -ray[::-1].conj()]), 4)
    values, errors = stacked(state.vertex(p, p0=z, cut="feynman"))
    euclidean, slack = stacked(state.vertex(p, -p4))
    weights = dz[:, None] / (z[:, None] - 1j * p4) / (2j * np.pi)
    miss = np.abs(values @ weights - euclidean)
    assert np.all(miss <= errors @ np.abs(weights) + slack)
    # The manual promises a deuteron without the longitudinal terms no more than its errors.
    if state.parameters.get("longitudinal", True):
        promised = {"scalar": 1e-4, "1s0": 1e-3, "deuteron": 1e-2}[state.system]
        assert miss.max() <= promised * np.abs(euclidean).max()


@pytest.mark.parametrize("name", GROUND_STATES)
def test_the_two_continuations_agree_where_both_answer(name):
    state, rng = ATLAS.state(name), np.random.default_rng(0)
    p = 4 * rng.uniform(0, 1, 400) ** 2
    p0 = state.reach(p) * np.append(rng.uniform(-1, 1, 200), rng.normal(size=(200, 2)) @ [2, 2j])
    below, slack = stacked(state.vertex(p, p0=p0, outside="nan"))
    spectral, errors = table_of(name)(p, p0)
    both = np.isfinite(slack[0] + errors[0])
    assert both.sum() > 250
    assert np.all((np.abs(below - spectral) <= slack + errors)[:, both])


@pytest.mark.parametrize("name", GROUND_STATES)
def test_less_than_one_real_point_in_a_hundred_is_refused(name):
    rng = np.random.default_rng(0)
    answered = table_of(name).answers(rng.uniform(0, 4, 100_000), rng.uniform(-10, 10, 100_000))
    assert answered.mean() > 0.99


@pytest.mark.parametrize("name", ["scalar:mu=0.15,binding=0.1", "1s0:mu=0.5,binding=0.5"])
@pytest.mark.slow
def test_the_errors_of_a_rough_table_cover_its_distance_from_the_shipped_one(name):
    rough = spectral_table(records.solution(parse(name), Settings()).converged, factor=2)
    rng = np.random.default_rng(0)
    p = 4 * rng.uniform(0, 1, 4000) ** 2
    p0 = rng.uniform(0, 10, 4000) * np.exp(1j * np.maximum(rng.uniform(-1, 0.6, 4000), 0) ** 2)
    (values, errors), (better, _) = rough(p, p0), table_of(name)(p, p0)
    assert np.nanmax(np.abs(values - better) / errors) <= 1
    assert np.nanmedian(np.abs(values - better) / errors) > 0.01


@pytest.mark.parametrize("mu", [0.15, 0.5])
@pytest.mark.parametrize(
    ("binding", "digits"), [(0.001, 4), (0.01, 4), (0.1, 4), (0.5, 4), (1, 3), (2, 1)]
)
def test_two_scalars_have_the_digits_that_the_manual_promises(mu, binding, digits):
    state = ATLAS.state("scalar", mu=mu, binding=binding)
    for p in (0, 0.3, 1, 4):
        p0 = np.linspace(0, 10, 400)
        for place, width in state.singularities(p):
            p0 = p0[np.abs(p0 - place) > width]
        found = state.vertex(p, p0=p0, cut="feynman")["g"]
        assert len(p0) > 395
        assert found.error.max() < 10.0**-digits * np.abs(found.value).max()


def test_the_threshold_itself_and_the_joins_of_patches_are_as_exact_as_their_neighbours():
    table, p = table_of(SCALAR), np.array([0.3])
    ends = table.panels.interpolate(table.limits, p)[:, 0, 0]
    joins = (table.patches.edges(p)[0] + table.patches.side * ends**2)[:-20]
    joins = joins[joins < 10]
    (values, errors), (beside, _) = (table(p.repeat(len(joins)), joins - x) for x in (0, 1e-14))
    assert np.all(np.abs(values - beside) <= errors)
    start = table.threshold(p)
    at, error = table(p, start)
    below = table(p.repeat(2), start - [1e-8, 4e-8])[0]
    assert abs(at - below @ [2, -1]) <= error
