"""The search for a level: past ghosts, and up to the quarks' poles."""

import re
from dataclasses import replace

import pytest

import bsatlas
from bsatlas.builder.systems.meson import spectrum, strips
from bsatlas.builder.systems.meson.gluon import Gluon
from bsatlas.builder.systems.meson.ladder import Quarkonium
from bsatlas.state import state_of
from bsatlas.tables.store.rows import pack, unpack
from bsatlas.tables.systems.meson.channels import CHANNELS


@pytest.mark.slow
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


def test_a_forbidden_level_is_foreseen_without_the_last_lines(monkeypatch):
    flavour = strips.Flavour(Gluon("gaussian", 0.5, 16.0), 0.005)
    system, line, asked = Quarkonium(CHANNELS["3p2"], (flavour, flavour), 0.5), strips._line, []
    monkeypatch.setattr(strips, "_line", lambda f, index: asked.append(index) or line(f, index))

    def refusal():
        with pytest.raises(spectrum.PoleInDomainError, match=r"M=1\.08 GeV") as refused:
            spectrum.locate(system, 0)
        return float(re.search(r"still ([\d.]+)", str(refused.value))[1]), max(asked)

    foreseen, few = refusal()
    monkeypatch.setattr(spectrum, "HOPELESS", 0)
    followed, many = refusal()
    assert few == 1 < 4 < many
    assert followed <= foreseen < 1.01 * followed
