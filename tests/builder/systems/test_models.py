"""The model systems against an independent solver, published tables and exact results."""

import math

import numpy as np
import pytest
from states import REFERENCE, solved

import bsatlas
from bsatlas.builder.systems.fermions import STRUCTURES, critical_coupling

KEYS = ("exchange", "mu", "cutoff", "binding", "l", "level")
ROWS = [("scalar", "scalar"), ("1s0", "1s0"), ("scalar_mass", "scalar")]


@pytest.fixture(params=["solved", "shipped"])
def state(request):
    return solved if request.param == "solved" else bsatlas.open().state


def keys_of(row):
    return {key: row[key] for key in KEYS if key in row}


@pytest.mark.parametrize(
    ("system", "row"), [(system, row) for block, system in ROWS for row in REFERENCE[block]]
)
def test_couplings_and_masses(state, system, row):
    name, given = ("mass", {"g2": row["g2"]}) if "mass" in row else ("g2", {})
    found = state(system, **keys_of(row), **given).observables[name]
    assert found.value == pytest.approx(row[name], rel=1e-7)
    assert found.error <= 1e-8 * found.value
    # The rows are printed to eleven digits.
    assert abs(found.value - row[name]) <= found.error + (row["spread"] + 5e-11) * row[name]


@pytest.mark.parametrize("row", REFERENCE["1s0_vertex"])
def test_singlet_vertex(state, row):
    singlet = state("1s0", **keys_of(row))
    origin = singlet.vertex(0, 0)["g1"]
    for name, found in singlet.vertex(row["p"], row["p4"]).items():
        miss = abs(abs(found.value) / origin.value - row[name])
        error = (found.error + row[name] * origin.error) / origin.value
        assert miss <= error + row["spread"] * row[name]
        assert max(miss, error) <= 1e-6


# Frederico, Salmè and Viviani, PRD 89, 016010, as quoted in Gherardi's MSc thesis.
NAKANISHI = {
    0.05: {0.1: "1.191", 0.2: "1.850", 0.5: "3.358", 1: "5.056", 2: "6.336"},
    0.15: {0.01: "0.5716", 0.1: "1.437", 0.2: "2.099", 0.5: "3.611", 1: "5.314", 2: "6.598"},
    0.5: {0.01: "1.440", 0.1: "2.498", 0.2: "3.251", 0.5: "4.900", 1: "6.711", 2: "8.061"},
}


@pytest.mark.parametrize(("mu", "binding"), [(m, b) for m in NAKANISHI for b in NAKANISHI[m]])
def test_published_scalar_table(mu, binding):
    printed = NAKANISHI[mu][binding]
    alpha = solved("scalar", mu=mu, binding=binding).observables["alpha"].value
    assert abs(alpha - float(printed)) <= 2 * 10.0 ** -len(printed.split(".")[1])


@pytest.mark.parametrize(("l", "level", "n"), [(0, 0, 1), (0, 1, 2), (1, 0, 2), (4, 0, 5)])
def test_massless_wick_cutkosky_couplings_are_pi_n_n_plus_1(l, level, n):
    alpha = solved("scalar", mu=0, mass=0, l=l, level=level).observables["alpha"]
    assert abs(alpha.value - math.pi * n * (n + 1)) <= alpha.error <= 1e-8 * alpha.value


def test_massless_wick_cutkosky_vertex_and_norm():
    p, p4 = np.geomspace(1e-3, 1e7, 60)[:, None], np.array([0, 0.3, -2])
    found = solved("scalar", mu=0, mass=0).vertex(p, p4)["g"]
    peak = 4 * math.pi * math.sqrt(30)
    assert np.all(np.abs(found.value - peak / (1 + p**2 + p4**2)) <= found.error)
    assert found.error.max() <= 1e-6 * peak


@pytest.mark.parametrize("binding", [0.01, 0.4])
def test_wick_cutkosky_degeneracy(binding):
    one, two = (
        solved("scalar", mu=0, binding=binding, **keys).observables["g2"]
        for keys in ({"l": 1}, {"level": 1})
    )
    assert abs(one.value - two.value) <= one.error + two.error <= 2e-8 * one.value


def test_critical_couplings():
    assert critical_coupling(STRUCTURES["scalar"]) == pytest.approx(4 * math.pi**2, rel=1e-12)
    assert critical_coupling(STRUCTURES["vector"]) == pytest.approx(math.pi**2, rel=1e-12)


def test_the_tail_without_a_form_factor_has_the_power_that_the_coupling_sets():
    state = solved("1s0", mu=0.15, cutoff=None, binding=0.063)
    near, far = state.harmonic("g1", 1, [1e4, 1e5]).value
    power = 1 + math.sqrt(1 - state.observables["g2"].value / (4 * math.pi**2))
    assert math.log10(near / far) == pytest.approx(power, abs=1e-3)
