"""The table of moved names."""

import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import offers
import pytest

import bsatlas
from bsatlas.moved import MOVED

ROOT = Path(__file__).parents[2]


def test_an_old_name_is_the_new_object():
    for old, new in MOVED.items():
        if ":" in old:
            assert resolve_name(f"bsatlas.{old}") is resolve_name(f"bsatlas.{new}")
    assert bsatlas.tables.rational.Fit is bsatlas.Fit
    assert resolve_name("bsatlas.tables.mesons") is bsatlas.tables.systems.deuteron.kernel


def test_a_name_that_never_was_is_still_missing():
    with pytest.raises(ImportError):
        from bsatlas.console import nothing  # noqa: F401
    with pytest.raises(ImportError):
        import bsatlas.builder.quarks.nothing  # noqa: F401


def test_no_old_path_is_loaded_unasked():
    script = (
        "import sys, bsatlas; bsatlas.open().state('deuteron').vertex(0, 0); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    assert not {f"bsatlas.{old}" for old in MOVED} & set(loaded.stdout.decode().split())


def test_the_source_uses_no_old_path():
    folders = ("access", "builder", "tables", "migrations", "benchmarks", "examples")
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        imported = re.findall(r"^ *from bsatlas\.([\w.]+) import", path.read_text(), re.MULTILINE)
        assert not MOVED.keys() & set(imported), path


def test_the_reference_page_lists_what_bsatlas_exports_and_the_manual_imports():
    listed = offers.public((ROOT / "docs" / "api.md").read_text())
    for name in listed:
        resolve_name(name)
    wanted = {f"bsatlas:{name}" for name in bsatlas.__all__}
    for page in (ROOT / "README.md", *(ROOT / "docs").rglob("*.md"), *ROOT.glob("examples/*.py")):
        lines = re.findall(r"^from (bsatlas\.\S+) import (.*)", page.read_text(), re.MULTILINE)
        wanted |= {f"{module}:{name}" for module, names in lines for name in names.split(", ")}
    assert wanted <= set(listed)
