"""The package as users install it, away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FOLDERS = {"access": "", "builder": "builder/", "tables": "tables/", "migrations": "migrations/"}


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "setup.py", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built from the source distribution, so that this is tested too."""
    out = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", out, source, cwd=out)
    return next(out.glob("*.whl"))


def test_the_wheel_holds_every_file_under_one_name(source, wheel):
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    assert held == {
        f"bsatlas/{prefix}{path.relative_to(source / folder)}"
        for folder, prefix in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }


def test_the_edition_is_under_25_mb():
    files = [path for path in (ROOT / "tables" / "edition").rglob("*") if path.is_file()]
    assert 0 < sum(path.stat().st_size for path in files) < 25e6


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installation_builds_and_looks_up(origin, request, source, tmp_path):
    if origin == "wheel":
        what = request.getfixturevalue("wheel")
    elif shutil.which("git") is None:
        pytest.skip("needs git")
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
            run("git", *identity, *step, cwd=source)
        what = f"git+file://{source}"
    target = tmp_path / "site"
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, what, cwd=tmp_path)

    # Without `site`, the editable install of the checkout is not on the path.
    paths = os.pathsep.join([str(target), *site.getsitepackages()])
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}}
    options["env"].pop("BSATLAS_STORE", None)
    python = (sys.executable, "-S")
    assert str(target) in run(*python, "-c", "import bsatlas; print(bsatlas.__file__)", **options)
    command = (*python, target / "bin" / "bsatlas")
    assert "t0" in run(*command, "eval", "deuteron", "--p", "0.2", "--p4", "0.1", **options)
    (tmp_path / "one.toml").write_text('states = ["scalar:mu=0.5,binding=0.1"]')
    run(*command, "build", "one.toml", "--store", "mine", **options)
    rows = json.loads(run(*command, "list", "--store", "mine", "--format", "json", **options))
    assert [row["g2"] for row in rows] == pytest.approx([125.56220534])
