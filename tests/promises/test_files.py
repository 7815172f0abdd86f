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


def stated(release):
    return json.loads((release / "numbers.json").read_text())


def assert_same_numbers(state, before):
    curves = [name.removeprefix("curve ") for name in before if name.startswith("curve ")]
    now = offers.numbers(state, curves)
    for name, values in before.items():
        assert now[name] == pytest.approx(values, rel=1e-9, abs=1e-13), name


def test_its_store_opens_whole(release, tmp_path):
    store = shutil.copytree(release / "store", tmp_path / "store")
    for _ in ("as it was written", "migrated"):
        assert bsatlas.verify(store).problems == []
        for name, before in stated(release).items():
            assert_same_numbers(bsatlas.open(store).state(name), before)
        bsatlas.migrate(store)


def test_a_build_adds_what_its_records_lack_and_keeps_their_numbers(release, tmp_path):
    store = shutil.copytree(release / "store", tmp_path / "store")
    bsatlas.migrate(store)
    (tmp_path / "recipe.toml").write_text(f'states = "{SINGLE}"')
    assert [bsatlas.build(tmp_path / "recipe.toml", store).solved for _ in range(2)] == [1, 0]
    state = bsatlas.open(store).state(SINGLE)
    assert_same_numbers(state, stated(release)[SINGLE])
    assert "light_front" in state.record.sections
    assert state.record.sums
    assert bsatlas.verify(store).problems == []


def test_its_pickled_state_loads(release):
    state = pickle.loads(lzma.decompress((release / "state.pickle.xz").read_bytes()))
    assert_same_numbers(state, stated(release)[SINGLE])
    assert_same_numbers(pickle.loads(pickle.dumps(state)), stated(release)[SINGLE])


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
    assert np.ravel(state.call("observable", b"g2", results=2)[1:]).tolist() == before["g2"]


def test_every_state_of_its_edition_is_still_shipped(release):
    atlas, edition = bsatlas.open(), json.loads((release / "edition.json").read_text())
    for name in edition["states"]:
        state = atlas.state(name)
        assert "=" not in name or state.name == name
        assert "interpolated_from" not in state.provenance
    assert set(edition["families"]) <= set(map(str, atlas.families()))
