"""The C reader as a Python extension. An installation without a compiler has none."""

import os
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from bsatlas.lookup.reader.entries import SECTIONS, Tables, keyed, keyed_bases
from bsatlas.tables.arrays import Array
from bsatlas.tables.named import Named
from bsatlas.tables.record import Estimate

MINKOWSKI, AMPLITUDE, FEYNMAN, CONTINUED = 1, 2, 4, 32
"""What is asked, as lookup.h has it, and whether that needs the Minkowski table."""
OK, OUTSIDE, BAD_ARGUMENT = 1, 2, 4
"""The statuses of bsatlas.h, as bits."""
BASIS_ROUNDING = 1e-14
"""What a change of basis may lose of the sum of the components. maps.c has it too."""

_FUNCTION = ("component", "imaginary", "l", "odd")
_REAL: Any = np.float64
_COMPLEX: Any = np.complex128


def _extension() -> ModuleType | None:
    if os.environ.get("BSATLAS_EVALUATOR", "").lower() == "numpy":
        return None
    try:
        return import_module("bsatlas.lookup.reader._c")
    except ImportError:
        return None


EXTENSION = _extension()


def is_rounding(imaginary: Any, real: Any, error: Any) -> Any:
    """Whether an imaginary part at a real p0 is none. Terms that cancel leave such a rest."""
    return abs(imaginary) <= 1e-13 * abs(real) + 1e-7 * error


class Lookup:
    """One quantity of one state, in one basis. It is never changed, so threads may share it."""

    def __init__(self, tables: Tables, kind: int, basis: str | None, unit: str) -> None:
        """`ValueError` says that the tables are past the reader's limits."""
        assert EXTENSION is not None
        bases = [tables.basis(basis)] if basis else []
        mapped = bool(kind & AMPLITUDE or basis)
        wanted = True, kind & CONTINUED, mapped, kind & FEYNMAN, mapped
        entries = [
            entry
            for name, want in zip(SECTIONS, wanted, strict=True)
            for entry in keyed(name, getattr(tables, name)() if want else None)
        ]
        values = [x for _, x in (*entries, *keyed_bases(bases)) if not isinstance(x, str)]
        functions = [[each[key] for key in _FUNCTION] for each in tables.functions]
        self.names: tuple[str, ...] = bases[0]["components"] if bases else tables.components
        parts: list[Any] = [len(self.names), len(functions), functions, *values]
        numbers = np.concatenate([np.ravel(part) for part in parts], dtype=_REAL)
        self._handle, width = EXTENSION.load(numbers, kind)
        self._one, self._many = EXTENSION.one, EXTENSION.many
        self._complex, self._minkowski, self.unit = width > 1, bool(kind & MINKOWSKI), unit

    def many(self, p: Array, energy: Array) -> tuple[Array, Array, int]:
        """Values and errors [component, point], NaN where refused, and the statuses met."""
        errors = np.empty((len(self.names), len(p)))
        values = np.empty(errors.shape, dtype=complex if self._complex else float)
        points = map(np.ascontiguousarray, (p, energy))
        return values, errors, self._many(self._handle, *points, values, errors)

    def one(self, p: float, energy: complex) -> dict[str, Estimate] | None:
        """The components at one point, or None if it is refused."""
        try:
            parts = self._one(self._handle, p, energy.real, energy.imag)
        except OverflowError:
            return None
        if parts is None:
            return None
        found: dict[str, Estimate] = Named()
        real = not isinstance(energy, complex) if self._minkowski else not self._complex
        for name, (re, im, error) in zip(self.names, parts, strict=True):
            value = _REAL(re) if real and is_rounding(im, re, error) else _COMPLEX(re, im)
            found[name] = Estimate(value, _REAL(error), self.unit)
        return found
