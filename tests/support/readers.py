"""Exports, and their readers compiled with warnings as errors."""

import copy
import ctypes
import shutil
import subprocess
import sys
import zlib
from enum import IntEnum
from pathlib import Path

import numpy as np
import pytest

from bsatlas.lookup.evaluation import Evaluator

DRIVERS = Path(__file__).parents[1] / "fixtures" / "readers"
EXAMPLES = Path(__file__).parents[2] / "examples"
WARNINGS = ["-Wall", "-Wextra", "-pedantic", "-Werror"]
FLAGS = {
    "gcc": ["-std=c99", *WARNINGS, "-Wconversion", "-Wshadow", "-Wstrict-prototypes"],
    "g++": WARNINGS,
    "gfortran": ["-std=f2003", *WARNINGS, "-Wimplicit-interface", "-fcheck=all"],
}


class Status(IntEnum):
    OK = 0
    OUTSIDE = 1
    BAD_ARGUMENT = 2
    UNAVAILABLE = 3
    CANNOT_READ = 4
    DAMAGED = 5
    TOO_NEW = 6


def run(*command, cwd=None, **options):
    """The output of a program, which must succeed and keep standard error empty."""
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed")
    done = subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, text=True, timeout=120, **options
    )
    assert (done.returncode, done.stderr) == (0, ""), done.stderr
    return done.stdout


def compiled(compiler, folder, output, *arguments):
    if sys.platform == "win32":
        pytest.skip("the tests name the options and the files of a POSIX compiler")
    run(compiler, *FLAGS[compiler], "-I.", "-o", output, *arguments, cwd=folder)
    return folder / output


def sealed(body):
    """A text with the checksum that makes the reader parse it."""
    return body + b"checksum %08x\n" % zlib.crc32(body)


def unsealed(content):
    return content[: content.rindex(b"checksum")]


class CState:
    """A state in the C reader, which `library` has loaded through ctypes."""

    def __init__(self, library, path, basis=None):
        self.library, self.handle = library, ctypes.c_void_p()
        opened = library.bsatlas_open if basis is None else library.bsatlas_open_basis
        named = [] if basis is None else [basis.encode()]
        self.status = opened(bytes(path), *named, ctypes.byref(self.handle))
        self.count = library.bsatlas_components(self.handle)

    def __del__(self):
        self.library.bsatlas_close(self.handle)

    def text(self, name, *arguments):
        function = getattr(self.library, f"bsatlas_{name}")
        function.restype = ctypes.c_char_p
        return function(self.handle, *arguments).decode()

    def call(self, name, *arguments, results=3, size=1):
        """The status, and the arrays that follow the arguments."""
        arrays = [(ctypes.c_double * size)() for _ in range(results)]
        given = [ctypes.c_double(x) if isinstance(x, float) else x for x in arguments]
        status = getattr(self.library, f"bsatlas_{name}")(self.handle, *given, *arrays)
        return status, *(np.array(array[:]) for array in arrays)

    def look_up(self, quantity, p, p4=None, p0=None, cut="minkowski"):
        """Statuses [point], and values and errors [component, point]."""
        name = quantity if p0 is None else f"{quantity}_{cut}"
        points = zip(p, p4, strict=True) if p0 is None else zip(p, p0.real, p0.imag, strict=True)
        return self.at_points(name, [map(float, point) for point in points])

    def at_points(self, name, points):
        rows = [self.call(name, *point, size=self.count) for point in points]
        statuses, re, im, errors = (np.array(part).T for part in zip(*rows, strict=True))
        return statuses, re + 1j * im, errors


def ask_fortran(program, path, request, p=0.0, x=0.0):
    """What answer.f90 prints: two opening lines, statuses, values and errors [component, point]."""
    points = zip(*np.broadcast_arrays(np.ravel(p), np.real(x), np.imag(x)), strict=True)
    questions = "".join(f"{request} {a:.17g} {b:.17g} {c:.17g}\n" for a, b, c in points)
    opened, names, *answers = run(program, path, input=questions).splitlines()
    table = np.array([line.split() for line in answers], dtype=float).T
    re, im, errors = np.split(table[1:], 3)
    return (opened, names.split()), table[0], re + 1j * im, errors


def by_numpy(state):
    """The same state, with no compiled code behind its lookups."""
    twin = copy.copy(state)
    twin._evaluator = Evaluator(state.record, state._system, compiled=False)
    return twin


def python_look_up(state, quantity, p, **energy):
    found = getattr(by_numpy(state), quantity)(p, **energy, outside="nan").values()
    return np.array([x.value for x in found]), np.array([x.error for x in found])


def assert_agree(values, errors, wanted, wanted_errors, share=1e-12):
    """To a share of the largest component at each point, and NaN at the same points."""
    np.testing.assert_array_equal(np.isnan(values), np.isnan(wanted))
    np.testing.assert_array_equal(np.isnan(errors), np.isnan(wanted))
    # Near a node and in the far tail a sum cancels, and rounding goes by the size of its terms.
    floor = np.minimum(1e6 * wanted_errors, 1e-2 * np.nanmax(np.abs(wanted)))
    size = (np.abs(wanted) + floor).max(axis=0)
    for found, expected in (values, wanted), (errors, wanted_errors):
        assert not np.any(np.abs(found - expected) > share * size)
