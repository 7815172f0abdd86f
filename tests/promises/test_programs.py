"""A program written against a release keeps working: its imports, calls, flags and routes."""

import json
import pkgutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import offers
import pytest
from platforms import needs_linux

ROOT = Path(__file__).parents[2]
RELEASES = sorted(path for path in (ROOT / "tests/fixtures/releases").glob("*.*.*"))
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def promised(release, part):
    return json.loads((release / f"{part}.json").read_text())


def test_every_module_imports_and_has_its_functions_and_classes(release):
    for module, names in promised(release, "modules").items():
        found = import_module(module)
        assert [name for name in names if not hasattr(found, name)] == [], module


def broken_calls(before, now):
    """The arguments that a call which was right can no longer be relied on to pass or omit."""
    present = {name: (place, kind, rest) for place, (name, kind, *rest) in enumerate(now)}
    for place, (name, kind, *default) in enumerate(before):
        if name not in present:
            yield name
            continue
        new_place, new_kind, new_default = present.pop(name)
        moved = kind in POSITIONAL and (new_place != place or new_kind not in POSITIONAL)
        unnamed = new_kind == "POSITIONAL_ONLY" != kind
        if moved or unnamed or (default and default != new_default):
            yield name
    yield from (n for n, (_, kind, default) in present.items() if not default and "VAR" not in kind)


def test_every_public_call_takes_its_arguments(release):
    for name, members in promised(release, "python").items():
        now = offers.members(pkgutil.resolve_name(name))
        for member, before in members.items():
            assert member in now, f"{name}.{member}"
            assert not list(broken_calls(before or [], now[member] or [])), f"{name}.{member}"


def test_every_command_takes_its_flags(release):
    now = offers.commands()
    for name, before in promised(release, "commands").items():
        assert set(before["flags"]) <= set(now[name]["flags"]), name
        assert before["arguments"] == now[name]["arguments"][: len(before["arguments"])], name
        assert set(before["required"]) >= set(now[name]["required"]), name


def test_every_route_takes_its_parameters(release):
    now = offers.routes()
    for route, before in promised(release, "routes").items():
        assert before.keys() <= now[route].keys(), route
        assert all(before.get(name) for name, required in now[route].items() if required), route


def test_the_readers_keep_their_entry_points(release):
    now = offers.entry_points()
    for language, before in promised(release, "entry_points").items():
        assert set(before) <= set(now[language]), language


@pytest.mark.slow
@needs_linux
def test_each_import_path_works_as_the_first_of_a_process(release):
    """In a fork, since an import can depend on what was loaded before it."""
    script = """
import os, sys
import bsatlas
for name in sys.argv[1:]:
    if not (child := os.fork()):
        exec(f"from {name} import *")
        os._exit(0)
    assert os.waitpid(child, 0)[1] == 0, name
"""
    names = {name.partition(":")[0] for name in promised(release, "python")}
    subprocess.run([sys.executable, "-c", script, *sorted(names)], check=True)
