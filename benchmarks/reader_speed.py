"""One point from the C reader: Euclidean against a bicubic spline, and on the cut against numpy."""

import ctypes
import math
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from measure import Cost, cost, report
from spline import POINTS, STATES, scattered, spline_cost

import bsatlas
from bsatlas.export import export

LOOP = Path(__file__).with_suffix(".c").resolve()
POINTS_ON_CUT = 2000


def compare(name: str, folder: Path) -> None:
    state, (p, p4) = bsatlas.open().state(name), scattered()
    export(state, folder)
    command = ["cc", "-std=c99", "-O2", "-fPIC", "-shared", "-I.", "bsatlas.c", str(LOOP), "-lm"]
    subprocess.run([*command, "-o", "reader.so"], cwd=folder, check=True)
    library, handle = ctypes.CDLL(str(folder / "reader.so")), ctypes.c_void_p()
    library.bsatlas_open(bytes(folder), ctypes.byref(handle))
    library.sum_of_first.restype = ctypes.c_double

    def look_up() -> float:
        return float(library.sum_of_first(handle, ctypes.c_long(POINTS), p.ctypes, p4.ctypes))

    first, count = state.vertex(p, p4)[state.components[0]], len(state.components)
    if not math.isclose(look_up(), first.value.sum(), rel_tol=1e-10):
        raise SystemExit(f"the C reader and Python differ for {name}")
    whole = cost(look_up)
    report(
        f"1e6 calls of the C reader for {name}, per component",
        Cost(whole.seconds / count, whole.megabytes / count),
        spline_cost(state, p, p4),
        target=2,
        note=f"{1e9 * whole.seconds / POINTS:.0f} ns for a call, with every component and error",
    )
    if "cut" in state.record.sections:
        compare_on_cut(name, library, handle)
    library.bsatlas_close(handle)


def compare_on_cut(name: str, library: ctypes.CDLL, handle: ctypes.c_void_p) -> None:
    state, count = bsatlas.open().state(name), POINTS_ON_CUT
    p, p0 = np.random.default_rng(0).uniform([[0], [1]], [[1], [10]], (2, count))
    library.sum_on_cut.restype = ctypes.c_double

    def in_c() -> float:
        return float(library.sum_on_cut(handle, ctypes.c_long(count), p.ctypes, p0.ctypes))

    def in_python() -> float:
        found = state.vertex(p, p0=p0, cut="feynman", outside="nan")
        return float(np.nansum(found[state.components[0]].value.real))

    if not math.isclose(in_c(), in_python(), rel_tol=1e-9):
        raise SystemExit(f"the C reader and Python differ on the cut of {name}")
    whole = cost(in_c)
    note = f"{1e6 * whole.seconds / count:.0f} us for a call, with every component"
    report(f"{count} calls on the cut of {name}", whole, cost(in_python), note=note)


if __name__ == "__main__":
    if not shutil.which("cc"):
        raise SystemExit("the C reader's benchmark needs a C compiler")
    with tempfile.TemporaryDirectory() as scratch:
        for index, state_name in enumerate(STATES):
            compare(state_name, Path(scratch, str(index)))
