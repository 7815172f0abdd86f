"""The package as users install it, away from the checkout."""

import json
import os
import shutil
import site
import subprocess
import sys
import zipfile
from functools import partial
from hashlib import sha256
from pathlib import Path

import pytest
from platforms import needs_posix

pytestmark = [pytest.mark.slow, needs_posix]

ROOT = Path(__file__).parents[1]
FOLDERS = {"access": "", "builder": "builder/", "tables": "tables/", "migrations": "migrations/"}
EXTENSION = "bsatlas/lookup/reader/_c.abi3.so"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__pycache__", "*.so")
        )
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
    assert held == {EXTENSION} | {
        f"bsatlas/{prefix}{path.relative_to(source / folder)}"
        for folder, prefix in FOLDERS.items()
        for path in (source / folder).rglob("*")
        if path.is_file()
    }


def test_the_edition_is_under_45_mb():
    files = [path for path in (ROOT / "tables" / "edition").rglob("*") if path.is_file()]
    assert 0 < sum(path.stat().st_size for path in files) < 45e6


def install(what, target, **options):
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--no-compile")
    pip = (sys.executable, "-m", "pip", "install", *offline)
    run(*pip, "--target", target, what, cwd=target, **options)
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
def test_git_without_a_compiler_installs_all_but_the_extension(source, target, tmp_path):
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for step in ("init", "config core.compression 0", "add .", "commit --no-gpg-sign -m test"):
        run(*git, *step.split(), cwd=source)
    plain = install(f"git+file://{source}", tmp_path, env={**os.environ, "CC": "no-compiler"})
    whole = contents(target)
    del whole[Path(EXTENSION)]
    assert contents(plain) == whole
    assert "numpy evaluator" in bsatlas_in(plain, plain, "--version")
    assert "t0" in bsatlas_in(plain, plain, "eval", "deuteron", "--p", "0.2", "--p4", "0.1")


def python_in(target, folder, *arguments):
    # Without `site`, the editable install of the checkout is not on the path.
    env = {**os.environ, "PYTHONPATH": os.pathsep.join([str(target), *site.getsitepackages()])}
    for name in ("BSATLAS_STORE", "BSATLAS_EVALUATOR", "PYTHONDONTWRITEBYTECODE"):
        env.pop(name, None)
    return run(sys.executable, "-S", *arguments, cwd=folder, env=env)


def bsatlas_in(target, folder, *arguments):
    return python_in(target, folder, target / "bin" / "bsatlas", *arguments)


def test_an_installation_builds_and_looks_up(target, tmp_path):
    assert str(target) in python_in(target, tmp_path, "-c", "import bsatlas; print(bsatlas)")
    command = partial(bsatlas_in, target, tmp_path)
    assert "compiled C evaluator" in command("--version")
    assert "t0" in command("eval", "deuteron", "--p", "0.2", "--p4", "0.1")
    (tmp_path / "one.toml").write_text('states = ["scalar:mu=0.5,binding=0.1"]')
    command("build", "one.toml", "--store", "mine")
    rows = json.loads(command("list", "--store", "mine", "--format", "json"))
    assert [row["g2"] for row in rows] == pytest.approx([125.56220534])
