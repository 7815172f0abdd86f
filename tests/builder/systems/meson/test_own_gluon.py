"""A user's own gluon, against the built-in models written out as their papers have them."""

import numpy as np
import pytest

import bsatlas


def gaussian(q2):
    return 4 * np.pi**2 * 16 * q2 / 0.25 * np.exp(-q2 / 0.25)


def maris_tandy(q2):
    infrared = 4 * np.pi**2 * 0.93312 * q2 * np.exp(-q2 / 0.16) / 0.4**6
    logarithm = np.log(np.e**2 - 1 + (1 + q2 / 0.234**2) ** 2)
    return infrared - 8 * np.pi**2 * 0.48 * np.expm1(-q2) / (q2 * logarithm)


Q2 = np.linspace(0, 3, 120) ** 2


@pytest.mark.parametrize(
    ("model", "keys", "largest"),
    [
        ("gaussian", {"gluon": gaussian, "m1": 0.005}, 1e-5),
        pytest.param(
            "gaussian", {"gluon": (Q2, gaussian(Q2)), "m1": 0.005}, 1e-2, marks=pytest.mark.slow
        ),
        pytest.param(
            "maris-tandy",
            {"gluon": maris_tandy, "m1": 0.0037, "renormalised": True},
            1e-5,
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_function_or_a_table_gives_the_built_in_pion(model, keys, largest):
    own, usual = bsatlas.solve("meson", **keys), bsatlas.open().state("pion", model=model)
    assert own.parameters["model"] == "own"
    for name in ("mass", "decay_constant", "quark_mass", "xi2"):
        mine, theirs = own.observables[name], usual.observables[name]
        assert abs(mine.value - theirs.value) <= mine.error + theirs.error
        assert mine.error < largest * mine.value * (100 if name == "xi2" else 1)
    mine, theirs = (state.vertex([0, 0.5, 2], 0.1)["g1"] for state in (own, usual))
    assert (abs(mine.value - theirs.value) <= mine.error + theirs.error).all()


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"gluon": gaussian}, "needs m1"),
        ({"gluon": gaussian, "m1": "charm"}, "give m1 in GeV"),
        ({"gluon": gaussian, "m1": 0.005, "omega": 0.4}, "omega belongs to a built-in model"),
        ({"gluon": gaussian, "m1": 0.005, "model": "qin-chang"}, "cannot be given with model"),
        ({"gluon": maris_tandy, "m1": 0.005}, "renormalised=true"),
        ({"gluon": lambda q2: (1 + q2) ** -0.5, "m1": 0.005}, "falls too slowly"),
        ({"gluon": lambda q2: gaussian(q2) * (q2 < 0.5), "m1": 0.005}, "jumps at q² = 0.5 "),
    ],
)
def test_a_bad_gluon_is_refused_with_the_cause(keys, cause):
    with pytest.raises(bsatlas.InputError, match=cause):
        bsatlas.solve("meson", **keys)
