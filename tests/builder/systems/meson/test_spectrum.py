"""Heavy-light levels, which a ghost bends back."""

from dataclasses import replace

import pytest

import bsatlas
from bsatlas.state import state_of
from bsatlas.tables.store.rows import pack, unpack


def test_charm_and_light_make_another_branch():
    with pytest.warns(bsatlas.AtlasWarning, match="does not continue from the ground state"):
        state = bsatlas.solve("meson:m1=charm,m2=light", tol=1e-3)
    assert 2.1 < state.observables["weakest_norm_mass"].value < state.observables["mass"].value
    record = replace(state.record, sections={})
    (caution,) = state_of(unpack(pack(record, "", {}))).cautions()
    assert caution in state.notes()


def test_charm_and_strange_are_found_at_the_first_crossing_with_a_weak_norm():
    """The eigenvalue falls back, and its real part passes 1 again at 2.31 GeV in a complex pair."""
    with pytest.warns(bsatlas.AtlasWarning, match="norm of this state is vanishing"):
        state = bsatlas.solve("meson:m1=charm,m2=strange", tol=1e-3)
    assert state.observables["mass"].value < 2.2
    assert state.provenance["norm_sign"] == "1"
