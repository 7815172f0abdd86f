"""Use an installed bsatlas outside the checkout: the README, an export, a solved cut, threads."""

import re
import shlex
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import bsatlas

README = (Path(__file__).parents[1] / "README.md").read_text("utf-8")
PROGRAM = Path(sysconfig.get_path("scripts"), "bsatlas")
STATE = "scalar:mu=0.5,binding=0.1"


def command(*words: str) -> str:
    done = subprocess.run([PROGRAM, *words], stdout=subprocess.PIPE, encoding="utf-8", check=True)
    return done.stdout


def installation() -> None:
    assert Path(bsatlas.__file__).parents[1].samefile(sysconfig.get_path("platlib")), bsatlas
    assert "compiled C evaluator" in command("--version")


def readme() -> None:
    commands = re.findall(r"^\$ bsatlas (.*)", README, re.MULTILINE)
    programs = re.findall(r"^```python\n(.*?)^```", README, re.MULTILINE | re.DOTALL)
    assert commands
    assert programs
    for line in commands:
        assert command(*shlex.split(line, comments=True))
    exec(compile("\n".join(programs), "README.md", "exec"), {"__name__": "__main__"})


def export() -> None:
    command("export", "deuteron", "--to", "deuteron")
    assert Path("deuteron/state.txt").read_text("utf-8").startswith("bsatlas-export")


def solved_cut() -> None:
    states = bsatlas.solve(STATE), bsatlas.open().state(STATE)
    new, shipped = (state.vertex(p=0.2, p0=0.9, cut="feynman")["g"] for state in states)
    assert abs(new.value - shipped.value) <= new.error + shipped.error < abs(new.value.imag)


def threads() -> None:
    """They share a state from its first lookup on. A free-threaded Python must stay so."""

    def look_up(state: bsatlas.State) -> np.ndarray:
        p = np.linspace(0, 2, 2000)
        alone = [state.amplitude(x, p0=0.05)["t0"].value for x in p]
        return np.append(alone, state.vertex(p, p0=0.6, cut="feynman", outside="nan")["t0"].value)

    wanted = look_up(bsatlas.open().state("deuteron"))
    with ThreadPoolExecutor(8) as pool:
        for found in pool.map(look_up, [bsatlas.open().state("deuteron")] * 8):
            np.testing.assert_array_equal(found, wanted)
    if sysconfig.get_config_var("Py_GIL_DISABLED"):
        assert not sys._is_gil_enabled()


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, chdir(scratch):
        for step in (installation, readme, export, solved_cut, threads):
            step()
    print(f"an installation works on Python {sys.version}")
