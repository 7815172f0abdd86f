"""A name answers with its own state, and a state is labelled only by a name that gives it back."""

from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from stores import build

import bsatlas
from bsatlas.report.names import short_of
from bsatlas.tables.spec import ShortName
from bsatlas.tables.store import writer
from bsatlas.tables.systems import alias_of, aliases, parse, system_named, title_of
from bsatlas.tables.systems.meson import MODELS

FIRST_RELEASE = Path(__file__).parents[1] / "fixtures/releases/0.1.0/store"
KERNEL = """
name = "{name}"
[[meson]]
name = "sigma"
type = "scalar"
mass = 0.55
coupling = {coupling}
isospin = 0
cutoff = 1.5
"""


@pytest.fixture
def kernel(tmp_path):
    def kernel(name, coupling):
        path = tmp_path / f"{coupling}.toml"
        path.write_text(KERNEL.format(name=name, coupling=coupling), encoding="utf-8")
        return f"deuteron:kernel={path}"

    return kernel


@pytest.mark.parametrize("name", ["jpsi:m2=0.84", "eta_c:m2=0.84", "jpsi:model=qin-chang,m2=0.83"])
def test_the_former_charm_mass_is_not_that_of_later_records(name):
    with pytest.raises(bsatlas.DomainError, match="not in this store"):
        bsatlas.open().state(name)


def test_a_later_store_with_the_former_mass_has_no_jpsi(tmp_path):
    shipped = bsatlas.open().store
    build(tmp_path, [])
    with bsatlas.open(tmp_path) as atlas:
        writer.put(atlas.store, shipped.parcel(shipped.stored(parse("jpsi:m1=0.84"))))
        assert atlas.state("jpsi:m1=0.84").alias is None
        with pytest.raises(bsatlas.DomainError, match="not in this store"):
            atlas.state("jpsi")


def test_a_ghost_of_the_first_release_is_not_taken_for_its_level():
    record = bsatlas.open(FIRST_RELEASE).store.find(parse("jpsi:m1=0.84"))
    ghost = replace(record, provenance={**record.provenance, "norm_sign": "-1"})
    cautions = system_named("meson").cautions
    assert "another state" in " ".join(cautions(ghost))
    assert "another state" not in " ".join(cautions(record))


def test_a_listing_under_a_mesons_name_holds_that_meson_alone():
    atlas = bsatlas.open()
    for name in "pion", "rho", "kaon", "jpsi", "sigma:model=gaussian":
        assert [entry.spec for entry in atlas.entries(name)] == [parse(name)]


def test_every_shipped_state_is_labelled_by_names_that_give_it():
    for spec in [*aliases(), *(entry.spec for entry in bsatlas.open().entries())]:
        assert {parse(x) for x in (alias_of(spec), title_of(spec), short_of(spec)) if x} == {spec}


@given(
    st.sampled_from(list(MODELS)),
    st.sampled_from([0.4, 0.5, 0.41234567890123456]),
    st.sampled_from([0.0037, 0.005, 0.0012345678901234567]),
    st.sampled_from([0.0037, 0.005, 0.0012345678901234567]),
)
def test_a_long_name_is_shortened_to_one_of_the_same_state(model, omega, m1, m2):
    keys = {"strength": 0.0012345678901234567, "share": 0.022345678901234567, "z2_power": 2}
    spec = parse("rho", model=model, omega=omega, m1=m1, m2=m2, level=1, **keys)
    assert parse(title_of(spec)) == parse(short_of(spec)) == spec


def test_a_kernel_file_does_not_lend_its_name_where_that_means_another(tmp_path, kernel):
    old, new = kernel("mine", 8), kernel("mine", 9)
    for name in old, new:
        build(tmp_path / "s", [parse(name)])
    atlas = bsatlas.open(tmp_path / "s")
    assert (atlas.state(old).alias, atlas.state(new).alias) == (None, "mine")


def test_names_that_a_lookup_cannot_tell_apart_are_one_name(tmp_path, kernel):
    old, new = parse(kernel("bonn-b", 8)), parse(kernel("x", 9))
    new = replace(new, short=replace(new.short, name="Bonn\u2212B"))
    for spec in new, old:
        build(tmp_path / "s", [spec])
    atlas = bsatlas.open(tmp_path / "s")
    assert atlas.state("bonn-b").record.spec == old
    assert [alias_of(entry.spec) for entry in atlas.entries()] == ["bonn-b", None]


def test_diff_does_not_give_two_kernels_one_label(tmp_path, kernel):
    for store, coupling in ("a", 8), ("b", 9):
        build(tmp_path / store, [parse(kernel("mine", coupling))])
    first, second = bsatlas.diff(tmp_path / "a", tmp_path / "b").differences
    assert first.state != second.state


def test_a_message_does_not_call_a_kernel_by_a_built_in_state(kernel):
    spec = parse(kernel("mine", 8))
    spec = replace(spec, short=ShortName("deuteron-np", spec.system, spec.short.keys))
    assert spec.called == "the deuteron with the kernel 'deuteron-np'"
