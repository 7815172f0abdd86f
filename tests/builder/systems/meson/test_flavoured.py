"""The model in which each flavour has its own interaction."""

from pathlib import Path

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.builder.systems.meson import fit, located
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson import is_symmetric
from bsatlas.tables.systems.meson.measured import FITTED

# The Particle Data Group's masses, in GeV.
OPEN_FLAVOUR = {
    "d_meson": 1.870,
    "d_star": 2.010,
    "d_s": 1.968,
    "d_s_star": 2.112,
    "b_meson": 5.279,
    "b_star": 5.325,
    "b_s": 5.367,
    "b_c": 6.274,
}
EARLIER = Path(__file__).parents[3] / "fixtures/releases/0.1.0/store"


def keys(name, *names, **given):
    return [parse(name, **given).parameters[key] for key in names]


def test_each_quark_takes_the_interaction_of_its_flavour():
    light, charm = (
        keys("pion:model=flavoured", "omega", "strength"),
        keys("d_s", "omega", "strength"),
    )
    assert light == keys("pion:model=qin-chang", "omega", "strength") != charm
    assert keys("d_s", "omega2", "strength2") == light
    assert keys("b_c", "omega2", "strength2") == charm == keys("d_s:m1=1", "omega", "strength")
    assert keys("kaon:model=flavoured,omega=0.45", "omega2") == [0.45]
    assert keys("d_s:omega=0.6", "omega2") == light[:1]
    for name in OPEN_FLAVOUR:
        first, second = keys(name, "m1", "m2")
        assert first > second
        assert parse(str(parse(name))) == parse(name)


def test_equal_masses_with_unlike_interactions_are_unequal_quarks():
    assert is_symmetric(parse("jpsi:model=flavoured,share=0.5"))
    assert not is_symmetric(parse("jpsi:model=flavoured,omega2=0.7"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [("kaon:omega2=0.5", "omega2 needs model=flavoured"), ("d_s:strength2=16", "strength2 must")],
)
def test_refusals_name_the_key(name, cause):
    with pytest.raises(bsatlas.InputError, match=cause):
        parse(name)


def test_the_full_recipe_lists_them_and_what_they_are_fitted_to():
    names = {*OPEN_FLAVOUR, *(name for names in FITTED.values() for name in names)}
    assert {parse(name, model="flavoured") for name in names} <= load_recipe("full").items.keys()


def test_a_store_without_them_says_how_to_solve_them():
    with pytest.raises(bsatlas.DomainError, match=r"solve it with: bsatlas solve b_s$"):
        bsatlas.open(EARLIER).state("b_s")


@pytest.mark.slow
@pytest.mark.parametrize(("name", "measured"), OPEN_FLAVOUR.items())
def test_masses_are_within_three_per_cent_and_no_level_is_doubtful(name, measured):
    found = located(parse(name))
    assert found.mass == pytest.approx(measured, rel=0.03)
    assert found.weakest[0] > 0.9


@pytest.mark.slow
def test_the_usual_parameters_are_those_of_the_fit():
    for flavour in ("light", "strange", "charm"):
        assert np.abs(fit.misses(flavour, {})).max() < 3e-4
    # Three masses over-determine bottom. No change in its mass, which moves the bottomonia twice
    # as far as the B, makes them fit better.
    misses = fit.misses("bottom", {})
    assert abs(misses @ [2, 2, 1]) < 0.005 < np.abs(misses).max() < 0.04


@pytest.mark.slow
def test_the_d_meson_depends_neither_on_the_share_nor_on_the_order_of_its_quarks():
    usual = solved("d_meson", tol=1e-5)
    other = solved("meson:model=flavoured,m1=light,m2=charm,share=0.26", tol=1e-5)
    assert abs(usual.observables["share"].value - 0.74) > 0.015
    for key, sign in {"mass": 1, "decay_constant": 1, "condensate": 1, "xi1": -1}.items():
        first, second = usual.observables[key], other.observables[key]
        assert abs(first.value - sign * second.value) <= first.error + second.error < 1e-3


@pytest.mark.slow
def test_the_d_meson_nearly_keeps_the_ward_identity_and_says_so():
    state = solved("d_meson", tol=1e-5)
    f, mass, r = (state.observables[key].value for key in ("decay_constant", "mass", "residue"))
    ratio = f * mass**2 / (r * (state.parameters["m1"] + state.parameters["m2"]))
    assert ratio == pytest.approx(1, abs=0.03)
    assert f"r) is {ratio:.3f}, not 1" in (notes := " ".join(state.notes()))
    assert "This mass is a prediction" in notes
    assert state.measured()["mass"].value == pytest.approx(OPEN_FLAVOUR["d_meson"], abs=1e-3)
    assert f == pytest.approx(state.measured()["decay_constant"].value, rel=0.1)


@pytest.mark.slow
def test_interactions_that_differ_little_give_the_state_of_their_mean():
    """The mass is symmetric in the two quarks, so it changes with the square of the difference."""
    equal = bsatlas.open().state("rho:model=qin-chang").observables
    unlike = {"strength": 1.024 * 1.004, "strength2": 1.024 / 1.004, "m1": 0.0034}
    state = solved("rho:model=flavoured", omega=0.5 / 1.002, omega2=0.5 * 1.002, tol=1e-5, **unlike)
    for key in ("mass", "decay_constant"):
        assert state.observables[key].value == pytest.approx(equal[key].value, rel=5e-5)
    assert not state.measured()
