"""What a release wrote gives the same numbers: its store, a pickled state and an export."""

import ctypes
import json
import lzma
import pickle
import shutil
from pathlib import Path

import numpy as np
import offers
import pytest
from readers import CState, Status, compiled

import bsatlas
from bsatlas.export.sources import readers

RELEASES = sorted(path for path in (Path(__file__).parents[1] / "fixtures/releases").glob("*.*.*"))
SINGLE = "1s0:mu=0.5,binding=0.5"
"""The state that was pickled and exported."""

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def stated(release, part="numbers"):
    """Release 0.1.0 had no scattering."""
    path = release / f"{part}.json"
    return json.loads(path.read_text()) if part == "numbers" or path.exists() else {}


def unpickled(release, name):
    return pickle.loads(lzma.decompress((release / f"{name}.pickle.xz").read_bytes()))


def assert_same_phases(scattering, before):
    now = offers.phases(scattering)
    for name, values in before.items():
        assert now[name] == pytest.approx(values, rel=1e-9), name


def assert_same_numbers(state, before):
    curves = [name.removeprefix("curve ") for name in before if name.startswith("curve ")]
    now = offers.numbers(state, curves) | offers.later_numbers(state)
    for name, values in before.items():
        assert now[name] == pytest.approx(values, rel=1e-9, abs=1e-13), name


def test_its_store_opens_whole(release, tmp_path):
    store = shutil.copytree(release / "store", tmp_path / "store")
    for _ in ("as it was written", "migrated"):
        assert bsatlas.verify(store).problems == []
        for name, before in stated(release).items():
            assert_same_numbers(bsatlas.open(store).state(name), before)
        for name, before in stated(release, "scattering").items():
            assert_same_phases(bsatlas.open(store).scattering(name), before)
        bsatlas.migrate(store)


def test_a_build_adds_what_its_records_lack_and_keeps_their_numbers(release, tmp_path):
    store = shutil.copytree(release / "store", tmp_path / "store")
    bsatlas.migrate(store)
    (tmp_path / "recipe.toml").write_text(f'states = "{SINGLE}"')
    lacking = "decay" not in bsatlas.open(store).state(SINGLE).record.sections
    solved = [bsatlas.build(tmp_path / "recipe.toml", store).solved for _ in range(2)]
    assert solved == [lacking, 0]
    state = bsatlas.open(store).state(SINGLE)
    assert_same_numbers(state, stated(release)[SINGLE])
    assert {"light_front", "decay"} <= set(state.record.sections)
    assert state.record.sums
    assert bsatlas.verify(store).problems == []


def test_its_pickled_state_loads(release):
    state = unpickled(release, "state")
    assert_same_numbers(state, stated(release)[SINGLE])
    assert_same_numbers(pickle.loads(pickle.dumps(state)), stated(release)[SINGLE])
    for before in stated(release, "scattering").values():
        assert_same_phases(unpickled(release, "scattering"), before)


def test_its_export_is_read_by_the_present_reader(release, tmp_path):
    for name, source in readers().items():
        (tmp_path / name).write_text(source)
    (tmp_path / "state.txt").write_bytes(lzma.decompress((release / "state.txt.xz").read_bytes()))
    library = compiled("gcc", tmp_path, "reader.so", "-fPIC", "-shared", "bsatlas.c", "-lm")
    state, before = CState(ctypes.CDLL(library), tmp_path), stated(release)[SINGLE]
    assert state.status == Status.OK
    for quantity in ("vertex", "amplitude"):
        for kind, energy in (("p4", offers.P4), ("p0", offers.P0)):
            _, values, errors = state.look_up(quantity, offers.P, **{kind: energy})
            for index, row in enumerate(np.hstack([values.real, values.imag, errors])):
                wanted = before[f"{quantity} {kind} {state.text('component', index)}"]
                assert row == pytest.approx(wanted, rel=1e-9, abs=1e-12)
    if "cut g1" in before:
        _, values, errors = state.look_up("vertex", offers.P, p0=np.full(2, 0.83), cut="feynman")
        row = np.hstack([values.real, values.imag, errors])[0]
        assert row == pytest.approx(before["cut g1"], rel=1e-9, abs=1e-12)
    assert np.ravel(state.call("observable", b"g2", results=2)[1:]).tolist() == before["g2"]


def test_every_state_of_its_edition_is_still_shipped(release):
    atlas, edition = bsatlas.open(), json.loads((release / "edition.json").read_text())
    for name in edition["states"]:
        state = atlas.state(name)
        assert "=" not in name or state.name == name
        assert "interpolated_from" not in state.provenance
    assert set(edition["families"]) <= set(map(str, atlas.families()))
