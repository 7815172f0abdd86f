"""The steps of docs/methods/extending.md, followed in a copy of the package."""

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

import bsatlas

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "methods" / "extending.md").read_text()
USE = """
import json, shutil, sys
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import replace
from io import StringIO

import bsatlas
from bsatlas.cli import main
from bsatlas.service.app import create_app
from bsatlas.tables.store import open_store, writer
from bsatlas.tables.store.rows import pack
from serving import InProcess

commands, unscreened = json.loads(sys.argv[1])
printed = {}
for words in commands:
    with redirect_stdout(StringIO()) as out, redirect_stderr(StringIO()) as err:
        status = main(words)
    assert status == 0, err.getvalue()
    printed[words[0]] = out.getvalue()
mine, name = bsatlas.open("mine"), "scalar:mu=3,binding=1"
screened, scalar = mine.state("screened", binding=0.2), mine.state(name)

curve = scalar.tabulated("static_vertex")
wrong = {"static": {"static_vertex": replace(curve, values=1.01 * curve.values).to_grid()}}
shutil.copytree("mine", "other")
record = replace(scalar.record, sections={**scalar.record.sections, **wrong})
writer.put(open_store("other"), pack(record, "1", {}))

with redirect_stderr(StringIO()):
    later = bsatlas.open(sys.argv[2]).state(name).curve("static_vertex", 0.3)
point = scalar.curve("static_vertex", 0.3)
asked = {"state": name, "name": "static_vertex", "at": "0.3"}
found = {
    "eval": json.loads(printed["eval"]),
    "stored_g2": screened.observables["g2"].value,
    "vertex": float(screened.vertex(0.2, p0=0.1)["g"].value),
    "amplitude": float(screened.amplitude(0.2, p0=0.1)["g"].value),
    "unscreened_g2": bsatlas.solve("screened", **unscreened).observables["g2"].value,
    "curve": [float(point.value), float(point.error)],
    "scaled": json.loads(printed["curve"]),
    "served": InProcess(create_app(mine)).get("/api/curve", params=asked).json(),
    "differences": [str(x) for x in bsatlas.diff("mine", "other").differences],
    "why": screened.offers()["static_vertex"].why,
    "on demand": float(later.value),
}
print(json.dumps(found))
"""
ROW = next(r for r in REFERENCE["scalar"] if (r["mu"], r["binding"], r["l"]) == (0.5, 0.1, 0))


def blocks(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


def extend(package):
    paths = re.findall(r"^`(\w+/\w+/(?:screened|static)\.py)`", PAGE, re.MULTILINE)
    for path, module in zip(paths, blocks("python"), strict=True):
        (package / path).write_text(module)
    (wing, section), start = blocks("text"), "\nWINGS = (\n"
    table = package / "tables" / "systems" / "__init__.py"
    before, after = table.read_text().split(start)
    table.write_text(f"{before}from bsatlas.tables.systems import screened\n{start}{wing}{after}")
    listing = package / "tables" / "sections" / "listing.py"
    listing.write_text(listing.read_text().replace("LISTED = (\n", f"LISTED = (\n{section}"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("extended")
    package = shutil.copytree(ROOT / "access", folder / "bsatlas")
    for part in ("builder", "tables", "migrations"):
        shutil.copytree(ROOT / part, package / part, ignore=shutil.ignore_patterns("edition"))
    extend(package)
    return folder


@pytest.fixture(scope="module")
def found(folder):
    commands = [shlex.split(line)[1:] for block in blocks("sh") for line in block.splitlines()]
    given = [commands, {"mu": ROW["mu"], "screen": ROW["mu"], "binding": ROW["binding"]}]
    earlier = folder / "earlier"
    bsatlas.maintenance.keep("scalar:mu=3,binding=1", earlier, tol=1e-4)
    paths = os.pathsep.join(map(str, (folder, ROOT / "tests" / "support")))
    words = sys.executable, "-c", USE, json.dumps(given), earlier
    return json.loads(run(*words, cwd=folder, env={**os.environ, "PYTHONPATH": paths}))


def test_the_system_is_solved(found):
    """Two bosons of one mass are one exchange, of the strength 1 − 0.3."""
    assert found["unscreened_g2"] * 0.7 == pytest.approx(ROW["g2"], rel=1e-8)


def test_the_system_is_looked_up(found):
    assert [row["g"] for row in found["eval"]] == [found["vertex"]]
    denominators = [1 + 0.2**2 - (0.9 + p0) ** 2 for p0 in (0.1, -0.1)]
    assert found["amplitude"] * np.prod(denominators) == pytest.approx(found["vertex"], rel=1e-12)


def test_the_system_is_exported(folder, found):
    exported = json.loads((folder / "screened" / "state.json").read_text())
    assert exported["name"] == "screened:mu=0.5,screen=1,binding=0.2"
    assert exported["observables"]["g2"]["value"] == found["stored_g2"]
    assert exported["minkowski"] is not None


def test_the_curve_is_right_in_python_and_is_made_on_demand_for_an_earlier_store(folder, found):
    value, error = found["curve"]
    exact = bsatlas.solve("scalar:mu=3,binding=1").vertex(0.3, 0)["g"].value
    assert abs(value - exact) <= error < 1e-2 * exact
    assert found["on demand"] == pytest.approx(value, abs=error)


def test_the_curve_is_scaled_printed_served_and_drawn(folder, found):
    value = found["curve"][0]
    assert found["scaled"][0]["value"] == pytest.approx(2 * value, rel=1e-12)
    assert found["served"]["columns"]["static_vertex"] == [value]
    assert (folder / "static.png").read_bytes().startswith(b"\x89PNG")


def test_the_curve_is_compared_and_refused_with_its_reason(found):
    assert ["curve static_vertex" in text for text in found["differences"]] == [True]
    assert found["why"] == "it is made only for two scalars"
