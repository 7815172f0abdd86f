import logging
import shutil
import traceback
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import quote

import pytest
from sqlalchemy import make_url
from stores import (  # noqa: F401
    Solver,
    assert_same,
    build,
    made_up,
    new_database,
    specs,
    url_fixture,
    wait_for,
)

from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.cli import main
from bsatlas.tables.errors import AtlasError, StoreError
from bsatlas.tables.store import open_store, redact, writer
from bsatlas.tables.store.postgres_url import parameters
from bsatlas.tables.store.store_location import locate

ONE, TWO = specs(2)


@pytest.mark.parametrize(
    "place",
    [
        "postgresql://me:hunter@two@127.0.0.1/db",
        "postgresql://me:hunter@127.0.0.1:port/db",
        "postgresql://me:hunter/db",
        "postgresql://me:12/hunter@two@127.0.0.1/db",
        "postgresql://me:a@b/hunter@127.0.0.1/db",
        "postgresql://me:hunter%00@127.0.0.1/db",
        "postgresql://me:hunter@[::1/db",
        "postgresql://127.0.0.1?password=a@hunter",
        "postgresql://127.0.0.1:1?password=a@hunter",
        "postgresql://127.0.0.1/db?password=a&hunter",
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


@pytest.mark.parametrize(
    "rest",
    [
        "",
        ":5433",
        "me@",
        "me:hunter@one:1,two:2/db?target_session_attrs=read-write",
        "me:hunter@one,two/db",
        "one,[::1]:2,%2Ftmp/db",
        "[::1]:5433/db",
        "me:hunter@%2Fvar%2Frun%2Fmy%20sockets:5433/db",
        "/db?host=/tmp&port=5433&password=hunter",
        "one:1/db?host=two,three&port=2,3&dbname=other&user=you",
        "one/db?host=two&host=three",
        "m%40e:hunter%2F%25+?#@one/a%20b%2Fc",
        ":hunter@one/db",
        "one:1/db?user=me@work&password=hunter+@",
        "me:hunter@one/db?application_name=a@b&sslpassword=hunter2&ssl=true",
        "one/db?pass%77ord=hunter&options=-c%20search_path%3Da+b&",
        "one/d@b",
    ],
)
def test_a_url_is_read_as_libpq_reads_it(rest):
    wanted = pytest.importorskip("psycopg.conninfo").conninfo_to_dict(f"postgresql://{rest}")
    location = locate(f"postgresql://{rest}")
    assert parameters(location.url) == wanted
    assert "hunter" not in f"{location} {location!r} {location.scrub(str(wanted))}"
    again = parameters(locate(str(location)).url)
    assert all(again[key] == value for key, value in wanted.items() if "password" not in key)


@pytest.mark.parametrize(
    ("rest", "wanted"),
    [
        ("me:1/2%x@one/db", {"user": "me", "password": "1/2%x", "host": "one", "dbname": "db"}),
        ("?host=one:1&host=two:2", {"host": "one,two", "port": "1,2"}),
        ("?options=-c+search_path%3Dx", {"options": "-c search_path=x"}),
    ],
)
def test_sqlalchemys_own_forms_are_read_too(rest, wanted):
    assert parameters(locate(f"postgresql://{rest}").url) == wanted


def test_the_second_host_answers_if_the_first_does_not(url, tmp_path):
    absent = quote(str(tmp_path), safe="")
    build(locate(url.replace("@", f"@{absent}:1,"), tmp_path), [ONE])
    assert_same(open_store(url).find(ONE), made_up(ONE))


def test_the_servers_defaults_do_not_matter(url, tmp_path):
    psycopg = pytest.importorskip("psycopg")
    with psycopg.connect(url, autocommit=True) as admin:
        for setting in (
            "extra_float_digits = 0",
            "default_transaction_isolation = serializable",
            "client_encoding = latin1",
        ):
            admin.execute(f"ALTER DATABASE {admin.info.dbname} SET {setting}")
        build(locate(url, tmp_path), [ONE], Solver(shift=1 / 3))
        store = open_store(url)
        assert_same(store.find(ONE), made_up(ONE, 1 / 3))

        def write(edition):
            with store.database.write() as connection:
                writer.label(connection, "edition", edition)

        waiting = "SELECT 1 FROM pg_stat_activity WHERE wait_event = 'advisory' AND datname = %s"
        with ThreadPoolExecutor(1) as thread, store.database.write() as connection:
            second = thread.submit(write, "Γ2")
            wait_for(lambda: admin.execute(waiting, [admin.info.dbname]).fetchone())
            writer.label(connection, "edition", "Γ1")
        second.result()
    assert store.describe()["edition"] == "Γ2"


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
