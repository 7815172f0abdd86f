"""The axial and tensor channels: their equation by plain quadrature, and the waves that mix."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial import Legendre
from quadrature import G5, GAMMA, ONE, rule
from states import REFERENCE, solved

import bsatlas
from bsatlas.state import state_of
from bsatlas.tables.record import Quantity
from bsatlas.tables.systems.meson.channels import CHANNELS

POLARISATION = np.array([2, 3, 6]) / 7
K1 = "b1:model=gaussian,m2=strange"


def slash(vector):
    return np.tensordot(vector, GAMMA[: vector.shape[-1]], axes=1)


def structures(state, n):
    """Γ[component, 4, 4], read from the formula that an export states."""
    formula, j = CHANNELS[state.parameters["channel"]].formula, int(state.parameters["channel"][2])
    zonal, cos = np.sqrt(2 * j + 1) * Legendre.basis(j), n @ POLARISATION
    q, u = zonal(cos), zonal.deriv()(cos) * (POLARISATION - cos * n)
    named = {
        "q": q * ONE,
        "s": slash(u + j * q * n) / np.sqrt(j * (2 * j + 1)),
        "d": slash(u - (j + 1) * q * n) / np.sqrt((j + 1) * (2 * j + 1)),
        "r": G5 @ slash(np.cross(n, u)) / np.sqrt(j * (j + 1)),
    }
    terms = re.findall(r"(i )?[aptv]\d (gamma4 )?([qsdr])\b", formula.partition("G = ")[2])
    plain = [(1j if i else 1) * (GAMMA[3] if g4 else ONE) @ named[name] for i, g4, name in terms]
    return np.array(plain) @ (G5 if formula.endswith("gamma5.") else ONE)


def gluon(keys, q2):
    omega, bell = keys["omega"], 4 * np.pi**2 * keys["strength"] * np.exp(-q2 / keys["omega"] ** 2)
    if keys["model"] == "gaussian":
        return bell * q2 / omega**2
    logarithm, y = np.log(np.e**2 - 1 + (1 + q2 / 0.234**2) ** 2), 1 / (1 + q2 / 1e8)
    tail = 8 * np.pi**2 * 12 / 25 * (1 - np.exp(-q2)) / (q2 * logarithm)
    return (bell * q2 / omega**6 + tail) * y * y * (3 - 2 * y)


def loop(state):
    """|k|, k4, the weights of ∫d⁴k/(2π)⁴ without its directions, and n → S G S there."""
    far = [] if state.parameters["model"] == "gaussian" else [6, 12, 40, 200, 2e3, 2e4]
    (radius, dr), (chi, dchi) = rule([*np.arange(0, 2.1, 0.4), 3, 4, *far], 7), rule([0, np.pi], 48)
    k, k4 = (np.outer(radius, f(chi)).ravel() for f in (np.sin, np.cos))
    weights = np.outer(radius**3 * dr, np.sin(chi) ** 2 * dchi).ravel() / (4 * np.pi**3)
    mass, share = (state.observables[name].value for name in ("mass", "share"))
    g = np.array([each.value for each in state.vertex(k, k4).values()])
    legs = []
    for which, e in (
        ("quark", k4 + 1j * share * mass),
        ("antiquark", k4 + 1j * (share - 1) * mass),
    ):
        # Past its table a quark is as good as free.
        p2 = k * k + e * e
        quark = state.quark(np.where(abs(p2) < 9e5, p2, 9e5), which)
        a, b = quark["A"].value, quark["B"].value
        legs.append(np.array([b, -1j * a * e, -1j * a * k]) / (p2 * a * a + b * b))
    factors = np.einsum("ak,ck,bk->kacb", legs[0], g, legs[1]).reshape(len(k), -1)

    def amplitude(n):
        sides = np.array([ONE, GAMMA[3], slash(n)])
        products = sides[:, None, None] @ structures(state, n)[:, None] @ sides
        return (factors @ products.reshape(-1, 16)).reshape(-1, 4, 4)

    return k, k4, weights, amplitude


def directions(order):
    for cos, weight in zip(*rule([-1, 1], order), strict=True):
        for phi in np.arange(6) * np.pi / 3:
            sin = np.sqrt(1 - cos * cos)
            yield np.array([sin * np.cos(phi), sin * np.sin(phi), cos]), weight / 12


def right_hand_side(state, p, p4):
    """The whole 4 × 4 matrix, so that a structure which the basis lacked would show."""
    k, k4, weights, amplitude = loop(state)
    total = 0
    for n, weight in directions(12):
        q = np.column_stack([[0, 0, p] - np.outer(k, n), p4 - k4])
        q2 = (q * q).sum(axis=1)
        transverse = np.eye(4) - q[:, :, None] * q[:, None] / q2[:, None, None]
        kernel = transverse * (weight * weights * gluon(state.parameters, q2))[:, None, None]
        summed = np.tensordot(kernel, amplitude(n), axes=(0, 0))
        total += np.einsum("mij,mnjk,nkl->il", GAMMA, summed, GAMMA)
    return -4 / 3 * coupling(state) ** 2 * total


def coupling(state):
    """A quark's Z2 over that of the lightest."""
    lightest = bsatlas.open().state("pion", model=state.parameters["model"])
    own, chiral = (x.record.sections["quarks"]["quark"].meta["z2"] for x in (state, lightest))
    return own / chiral


def found(name):
    return solved(name, tol=1e-4) if "gaussian" in name else bsatlas.open().state(name)


@pytest.mark.parametrize(
    "name",
    [
        "a1",
        "h_c",
        "chi_b2",
        "eta_c:model=gaussian,channel=1d2",
        "eta_c:model=gaussian,channel=3d2",
        K1,
    ],
)
def test_the_vertex_reproduces_itself_and_every_component_counts(name):
    state, p, p4 = found(name), 0.5, 0.3
    g = np.array([each.value for each in state.vertex(p, p4).values()])
    matrices = structures(state, np.array([0, 0, 1]))
    miss = np.abs(right_hand_side(state, p, p4) - np.tensordot(g, matrices, axes=1)).max()
    assert miss < 1e-4 * np.abs(g).max()
    assert np.abs(g).min() > 30 * miss


@pytest.mark.parametrize("name", ["a1", K1])
def test_the_axial_decay_constant_is_the_trace_of_the_amplitude(name):
    state = found(name)
    *_, weights, amplitude = loop(state)
    summed = sum(w * np.tensordot(weights, amplitude(n), axes=1) for n, w in directions(3))
    f = 3 * abs(np.trace(G5 @ slash(POLARISATION) @ summed)) / state.observables["mass"].value
    z2 = state.record.sections["quarks"]["quark"].meta["z2"]
    assert state.observables["decay_constant"].value == pytest.approx(z2 * f, rel=1e-4)


@pytest.mark.parametrize("row", REFERENCE["meson_axial"], ids=lambda row: row["channel"])
def test_reference_rows(row):
    state = solved("meson", **{key: row[key] for key in row.keys() - {"mass", "spread"}})
    mass = state.observables["mass"]
    assert abs(mass.value - row["mass"]) <= mass.error + row["spread"] < 1e-8
    assert state.cautions() == []


def test_exchanging_the_quarks_and_moving_the_share_change_no_observable():
    one, other = found(K1), solved("b1:model=gaussian,m1=strange,m2=light,share=0.55", tol=1e-4)
    assert 0.5 < one.observables["purity"].value < 0.99
    for key in ("mass", "decay_constant", "purity"):
        a, b = one.observables[key], other.observables[key]
        assert abs(a.value - b.value) <= a.error + b.error < 1e-3
    assert "% 1p1 and" in " ".join(one.notes())


def test_a_wave_keeps_its_name_as_the_quarks_become_unequal():
    """The a1 lies above the b1, so it is the second level of their common equation."""
    (row,) = (row for row in REFERENCE["meson_axial"] if row["channel"] == "3p1")
    state = solved("a1:model=gaussian,m1=0.0049,m2=0.0051", tol=1e-4)
    assert state.observables["mass"].value == pytest.approx(row["mass"], rel=1e-4)
    assert 0.999 < state.observables["purity"].value < 1


def test_an_even_mixture_has_a_caution():
    record = found(K1).record
    even = replace(record, observables={**record.observables, "purity": Quantity(0.6, 0.0)})
    assert "60.0% 1p1 and 40.0% 3p1" in state_of(even).cautions()[0]
