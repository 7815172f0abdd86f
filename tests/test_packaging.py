"""The package as users install it, away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from hashlib import sha256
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
    here = ("--no-isolation", "--skip-dependency-check")
    run(sys.executable, "-m", "build", *here, "--outdir", out, source, cwd=out)
    return next(out.glob("*.whl"))


def test_the_wheel_holds_every_file_under_one_name(source, wheel):
    held = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info" not in name}
    assert held == {
        f"bsatlas/{prefix}{path.relative_to(source / folder)}"
        for folder, prefix in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }


def test_the_edition_is_under_45_mb():
    files = [path for path in (ROOT / "tables" / "edition").rglob("*") if path.is_file()]
    assert 0 < sum(path.stat().st_size for path in files) < 45e6


def install(what, target):
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    run(sys.executable, "-m", "pip", "install", *offline, "--target", target, what, cwd=target)
    return target


@pytest.fixture(scope="module")
def target(wheel, tmp_path_factory):
    return install(wheel, tmp_path_factory.mktemp("site"))


def contents(target):
    """What each installed file holds, but for the two that say where it came from."""
    return {
        path.relative_to(target): sha256(path.read_bytes()).digest()
        for path in target.rglob("*")
        if path.is_file() and path.name not in ("RECORD", "direct_url.json")
        if "__pycache__" not in path.parts
    }


@pytest.mark.skipif(shutil.which("git") is None, reason="needs git")
def test_git_installs_the_same_files_as_the_wheel(source, target, tmp_path):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in ("init", "config core.compression 0", "add .", "commit --no-gpg-sign -m test"):
        run(*git, *step.split(), cwd=source)
    assert contents(install(f"git+file://{source}", tmp_path)) == contents(target)


def test_an_installation_builds_and_looks_up(target, tmp_path):
    # Without `site`, the editable install of the checkout is not on the path.
    paths = os.pathsep.join([str(target), *site.getsitepackages()])
    options = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": paths}}
    for name in ("BSATLAS_STORE", "PYTHONDONTWRITEBYTECODE"):
        options["env"].pop(name, None)
    python = (sys.executable, "-S")
    assert str(target) in run(*python, "-c", "import bsatlas; print(bsatlas.__file__)", **options)
    command = (*python, target / "bin" / "bsatlas")
    assert "t0" in run(*command, "eval", "deuteron", "--p", "0.2", "--p4", "0.1", **options)
    (tmp_path / "one.toml").write_text('states = ["scalar:mu=0.5,binding=0.1"]')
    run(*command, "build", "one.toml", "--store", "mine", **options)
    rows = json.loads(run(*command, "list", "--store", "mine", "--format", "json", **options))
    assert [row["g2"] for row in rows] == pytest.approx([125.56220534])
