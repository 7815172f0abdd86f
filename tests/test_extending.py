"""The steps of docs/methods/extending.md, followed in a copy of the package, give a system."""

import json
import os
import re
import shlex
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
from readers import run
from states import REFERENCE

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "methods" / "extending.md").read_text()
USE = """
import json, sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO

import bsatlas
from bsatlas.cli import main

commands, unscreened = json.loads(sys.argv[1])
printed = {}
for words in commands:
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        status = main(words)
    assert status == 0, err.getvalue()
    printed[words[0]] = out.getvalue()
stored = bsatlas.open("mine").state("screened", binding=0.2)
found = {
    "eval": json.loads(printed["eval"]),
    "stored_g2": stored.observables["g2"].value,
    "vertex": float(stored.vertex(0.2, p0=0.1)["g"].value),
    "amplitude": float(stored.amplitude(0.2, p0=0.1)["g"].value),
    "unscreened_g2": bsatlas.solve("screened", **unscreened).observables["g2"].value,
}
print(json.dumps(found))
"""
ROW = next(r for r in REFERENCE["scalar"] if (r["mu"], r["binding"], r["l"]) == (0.5, 0.1, 0))


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def add_the_system(package):
    paths = re.findall(r"^`(\w+/systems/screened\.py)`", PAGE, re.MULTILINE)
    for path, module in zip(paths, blocks("python"), strict=True):
        (package / path).write_text(module)
    (line,), start = blocks("text"), "\nWINGS = (\n"
    table = package / "tables" / "systems" / "__init__.py"
    before, after = table.read_text().split(start)
    table.write_text(f"{before}from bsatlas.tables.systems import screened\n{start}{line}{after}")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(ROOT / "access", folder / "bsatlas")
    for part in ("builder", "tables", "migrations"):
        shutil.copytree(ROOT / part, package / part, ignore=shutil.ignore_patterns("edition"))
    add_the_system(package)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    commands = [shlex.split(line)[1:] for line in blocks("sh")[0].splitlines()]
    given = [commands, {"mu": ROW["mu"], "screen": ROW["mu"], "binding": ROW["binding"]}]
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return json.loads(
        run(sys.executable, "-c", USE, json.dumps(given), cwd=folder, env=environment)
    )


def test_it_is_solved(found):
    """Two bosons of one mass are one exchange, of the strength 1 − 0.3."""
    assert found["unscreened_g2"] * 0.7 == pytest.approx(ROW["g2"], rel=1e-8)


def test_it_is_looked_up(found):
    assert [row["g"] for row in found["eval"]] == [found["vertex"]]
    denominators = [1 + 0.2**2 - (0.9 + p0) ** 2 for p0 in (0.1, -0.1)]
    assert found["amplitude"] * np.prod(denominators) == pytest.approx(found["vertex"], rel=1e-12)


def test_it_is_exported(folder, found):
    exported = json.loads((folder / "screened" / "state.json").read_text())
    assert exported["name"] == "screened:mu=0.5,screen=1,binding=0.2"
    assert exported["observables"]["g2"]["value"] == found["stored_g2"]
    assert exported["minkowski"] is not None
