"""The levels at a coupling."""

import pytest
from states import REFERENCE

import bsatlas

ATLAS = bsatlas.open()


def numbers(states):
    return [(x.parameters.get("wave", "1s0"), x.parameters["level"]) for x in states]


def test_the_waves_that_are_not_tabulated_are_solved():
    """Only the two S waves bind at the first coupling, and the second binds ¹P₁ as well."""
    assert numbers(ATLAS.bound_states("fermions", mu=1, g2=200)) == [("1s0", 0), ("3s1", 0)]
    row = REFERENCE["fermions"][3]
    state, *_ = ATLAS.bound_states("fermions:wave=1p1,level=0", mu=row["mu"], g2=row["g2"])
    assert state.observables["binding"].value == pytest.approx(row["binding"], rel=1e-7)


def test_tabulated_levels_come_from_every_family_and_scale():
    plain = ATLAS.bound_states("fermions", mu=0.15, g2=92, solve=False)
    assert set(numbers(plain)) == {("1s0", 0), ("3s1", 0), ("3p0", 0)}
    scaled = ATLAS.spectrum("fermions", m1=2, mu=0.3, g2=92, solve=False)
    assert list(scaled["mass"]) == pytest.approx([2 * x.observables["mass"].value for x in plain])


def test_a_level_that_fails_is_left_out_with_a_warning():
    with pytest.warns(bsatlas.AtlasWarning, match="is left out: .*supercritical"):
        assert ATLAS.bound_states("scalar:l=0,level=0,mu=0.5,g2=500", solve=True) == []
