"""Use each dependency as a user would: a lookup, a solve, builds, pictures and the service."""

import json
import os
import re
import subprocess
import sys
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, Request, build_opener
from uuid import uuid4

import bsatlas
from bsatlas.cli import NAMES

STATE = "scalar:mu=0.5,binding=0.1"
PROGRAM = [sys.executable, "-m", "bsatlas"]
PNG = b"\x89PNG"


def command(*words: str, status: int = 0) -> str:
    done = subprocess.run([*PROGRAM, *words], capture_output=True, text=True)
    assert done.returncode == status, f"{words}\n{done.stdout}{done.stderr}"
    assert "Traceback" not in done.stderr, (words, done.stderr)
    return done.stdout


def lookup() -> None:
    assert set(NAMES) <= set(command("--help").split())
    assert "--p4" in command("eval", "--help")
    assert "t0" in command("eval", "deuteron", "--p", "0.2", "--p0", "0.1")
    assert json.loads(command("show", "scalar:mu=0.37,binding=0.23", "--format", "json"))
    command("eval", "--no-such-option", status=2)
    command("export", STATE, "--to", "exported")
    assert len(bsatlas.open().states()) > 1


def assert_as_shipped(state: bsatlas.State) -> None:
    shipped = bsatlas.open().state(state.name).vertex(0.2, p0=0.05)
    for name, new in state.vertex(0.2, p0=0.05).items():
        assert abs(new.value - shipped[name].value) <= new.error + shipped[name].error, state


def solve() -> None:
    assert_as_shipped(bsatlas.solve(STATE))


def build() -> None:
    states = [STATE, "1s0:mu=0.5,binding=0.1", "meson:model=gaussian"]
    Path("few.toml").write_text(f"tol = 1e-4\nstates = {json.dumps(states)}")
    command("build", "few.toml", "--store", "few", "--jobs", "2")
    command("verify", "--store", "few")
    assert len(bsatlas.open("few").states()) == len(states)
    for name in states:
        assert_as_shipped(bsatlas.open("few").state(name))


def cluster() -> None:
    from distributed import LocalCluster

    Path("one.toml").write_text(f'tol = 1e-4\nstates = ["{STATE}"]')
    with LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address="127.0.0.1:0") as workers:
        command("build", "one.toml", "--store", "one", "--scheduler", workers.scheduler_address)


def postgresql() -> None:
    import psycopg

    server, name = os.environ["BSATLAS_TEST_POSTGRES"], f"tour_{uuid4().hex}"
    url = f"{server}{'&' if '?' in server else '?'}dbname={name}"
    with psycopg.connect(server, autocommit=True) as admin:
        admin.execute(f"CREATE DATABASE {name}")
        try:
            command("build", "one.toml", "--store", url, "--grids", "grids")
            command("diff", "one", url)
        finally:
            admin.execute(f"DROP DATABASE {name} WITH (FORCE)")


def service() -> None:
    def ask(path: str, body: object = None) -> bytes:
        data = None if body is None else json.dumps(body).encode()
        request = Request(address + path, data, {"Content-Type": "application/json"})
        with build_opener(ProxyHandler({})).open(request, timeout=120) as answer:
            return answer.read()

    words = [*PROGRAM, "serve", "--port", "0"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as server:
        try:
            [address] = re.findall(r"http://\S+", server.stderr.readline())
            assert b"<html" in ask("")
            assert "/api/plot" in json.loads(ask("openapi.json"))["paths"]
            found = json.loads(ask(f"api/vertex?state={STATE}&p=0.2&p4=0.1"))
            assert json.loads(ask("api/vertex", {"state": STATE, "p": [0.2], "p4": [0.1]})) == found
            assert ask(f"api/plot?state={STATE}").startswith(PNG)
            assert ask("api/plot?state=deuteron&what=u").startswith(PNG)
        finally:
            server.kill()
            sys.stderr.write(server.stderr.read())


if __name__ == "__main__":
    on_server = [postgresql] if os.environ.get("BSATLAS_TEST_POSTGRES") else []
    with TemporaryDirectory() as scratch, chdir(scratch):
        for step in (lookup, solve, build, cluster, *on_server, service):
            step()
            print(f"{step.__name__}: works", flush=True)
