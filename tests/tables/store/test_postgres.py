import logging
import shutil
import traceback

import pytest
from sqlalchemy import make_url
from stores import assert_same, build, made_up, new_database, specs, url_fixture  # noqa: F401

from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.cli import main
from bsatlas.tables.errors import AtlasError, StoreError
from bsatlas.tables.store import open_store, redact
from bsatlas.tables.store.store_location import locate

ONE, TWO = specs(2)


@pytest.mark.parametrize(
    "place",
    [
        "postgresql://me:hunter@two@127.0.0.1/db",
        "postgresql://me:hunter@127.0.0.1:port/db",
        "postgresql://me:hunter/db",
        "postgresql:/me:hunter@127.0.0.1/db",
        "postgresql//me:hunter@127.0.0.1/db",
        "postgersql://me:hunter@127.0.0.1/db",
        "postgersql://me:hun/hunter@127.0.0.1/db",
        "postgersql://127.0.0.1/db?password=hunter",
        "me:hunter@127.0.0.1/db",
        "host=127.0.0.1 password=hunter",
        "host=127.0.0.1 password='a hunter'",
    ],
)
def test_a_mistyped_url_does_not_show_its_password(place, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for attempt in (open_store, load_recipe, lambda place: build(place, [ONE])):
        with pytest.raises(AtlasError) as caught:
            attempt(place)
        assert "hunter" not in "".join(traceback.format_exception(caught.value))
    assert not list(tmp_path.iterdir())


def test_redaction_leaves_other_text_alone():
    for text in ("/data/run:7/store", "scalar:mu=0.5", "tcp://127.0.0.1:8786", "/home/a@b/x"):
        assert redact(text) == text


def test_the_password_reaches_no_output_and_no_file(url, tmp_path, capfd, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.DEBUG, "sqlalchemy")
    parsed = make_url(url)
    if not parsed.password:
        pytest.skip("the test server has no password")
    in_query = parsed._replace(password=None).update_query_dict({"password": parsed.password})
    wrong = parsed.set(password=f"{parsed.password}-wrong"), parsed.set(database="absent")
    report = build(locate(url, tmp_path), [ONE])
    shown = [str(report), repr(report)]
    for form in (parsed, in_query, *wrong):
        place = form.render_as_string(hide_password=False)
        for command in (["verify"], ["migrate"], ["list"], ["diff", place]):
            assert main([*command, "--store", place]) == (form in wrong)
        if form not in wrong:
            store = open_store(place)
            shown += map(repr, (store, store.location, store.describe(), store.stored(ONE)))
    output = capfd.readouterr()
    assert "password authentication failed" in output.err
    assert parsed.password not in " ".join([*shown, *output, caplog.text])
    assert all(parsed.password.encode() not in p.read_bytes() for p in tmp_path.rglob("*.*"))


def test_the_store_remembers_its_grids(url, tmp_path, monkeypatch):
    with pytest.raises(StoreError, match="give --grids"):
        build(url, [ONE])
    with pytest.raises(StoreError, match="holds no catalogue"):
        open_store(url)
    build(locate(url, tmp_path / "old"), [ONE])
    assert build(url, [ONE, TWO]).solved == 1
    assert_same(open_store(url).find(TWO), made_up(TWO))
    with pytest.raises(StoreError, match="move that folder"):
        build(locate(url, tmp_path / "new"), [ONE])

    shutil.move(tmp_path / "old", tmp_path / "new")
    assert_same(open_store(url, tmp_path / "new").find(ONE), made_up(ONE))
    monkeypatch.setenv("BSATLAS_GRIDS", str(tmp_path / "new"))
    assert build(url, [ONE, TWO]).solved == 0
    monkeypatch.delenv("BSATLAS_GRIDS")
    assert_same(open_store(url).find(ONE), made_up(ONE))


def test_pruning_spares_the_grids_of_another_store(url, tmp_path):
    with new_database() as other:
        build(locate(other, tmp_path), [TWO])
        build(locate(url, tmp_path), [ONE], prune=True)
        assert_same(open_store(other).find(TWO), made_up(TWO))
