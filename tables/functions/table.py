"""A function of q² ≥ 0 as a table of its values, and the text that names such tables.

A state's name holds only a table's digest. The values travel with the name as `WithTables`, into
a store, a pickle or another process. None of those ever holds code.
"""

import json
import math
import re
from contextlib import suppress
from functools import cached_property
from hashlib import sha256
from typing import Any, Self
from weakref import WeakValueDictionary

import numpy as np
from numpy.polynomial import chebyshev, polynomial

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.panels import Panels

NAME = re.compile(r"table-[0-9a-f]{16}")
ERROR_POINTS = 2.0 ** np.arange(-80, 80.1, 0.5)
"""The q² at which a table may state its error."""

_CELL_DEGREE = 4
_MANTISSA_BITS = 52
_IN_USE: "WeakValueDictionary[str, FunctionTable]" = WeakValueDictionary()
"""Every table that something still refers to, so that a name finds its values."""


class FunctionTable:
    """Polynomials on panels in q², and a power law beyond them.

    Its `data` are the panels' `edges`, the `values` at each one's Gauss nodes, the `power` (None
    if the function has become negligible), and `errors` from `ERROR_POINTS[first_error]` on.
    """

    def __init__(self, name: str, data: dict[str, Any] | str) -> None:
        """JSON is parsed when it is first needed, so that a listing of states stays quick."""
        self.name, self._given = name, data

    def kept(self) -> "FunctionTable":
        """The one table of this name, which `named` will find."""
        return _IN_USE.setdefault(self.name, self)

    @staticmethod
    def named(name: str) -> "FunctionTable":
        if (table := _IN_USE.get(name)) is None:
            raise InputError(
                f"{name} is only the digest of a function's values; give the function or its "
                "file again, or use the store that holds the state"
            )
        return table

    @staticmethod
    def name_for(numbers: Array) -> str:
        return f"table-{sha256(numbers.astype('<f8').tobytes()).hexdigest()[:16]}"

    def __reduce__(self) -> tuple[Any, ...]:
        return _loaded, (self.name, self.text)

    def __repr__(self) -> str:
        return f"<FunctionTable {self.name}>"

    @cached_property
    def data(self) -> dict[str, Any]:
        return json.loads(self._given) if isinstance(self._given, str) else self._given

    @cached_property
    def text(self) -> str:
        """The data as JSON."""
        given = self._given
        return given if isinstance(given, str) else json.dumps(given, separators=(",", ":"))

    @cached_property
    def panels(self) -> Panels:
        return Panels(tuple(self.data["edges"]), len(self.data["values"][0]))

    @cached_property
    def values(self) -> Array:
        """At the panels' nodes."""
        return np.ravel(self.data["values"])

    @property
    def power(self) -> float:
        """Past the last panel it falls as (q²)^−power. That is infinite if it is 0 there."""
        return math.inf if self.data["power"] is None else self.data["power"]

    @property
    def lightest(self) -> float:
        """The smallest scale of q on which it varies."""
        return math.sqrt(self.panels.edges[1])

    @cached_property
    def heaviest(self) -> float:
        """The largest scale of q on which it varies. Beyond it, it is a power law or negligible."""
        q2 = self.panels.nodes
        sizes = np.abs(q2 * self.values) + 1e-300
        falls = 1 - np.gradient(np.log(sizes), np.log(q2))
        varies = (np.abs(falls - self.power) > 0.4) & (sizes > 1e-3 * np.maximum.accumulate(sizes))
        return max(math.sqrt(q2[varies].max(initial=0)), self.lightest)

    @cached_property
    def sharpness(self) -> float:
        """How many of its narrowest panels would fill an octave of q². It is 1 for most."""
        edges = np.array(self.panels.edges[1:])
        return float(2 ** np.floor(np.log2(edges[:-1] / np.diff(edges))).max(initial=0))

    @cached_property
    def is_smooth(self) -> bool:
        """Whether it has no narrow peak and no kink. Quadrature converges slowly on those."""
        series = self.panels.coefficients(self.values)
        slopes = (
            chebyshev.chebval([-1, 1], chebyshev.chebder(series.T)) / self.panels.halves[:, None]
        )
        edges = np.array(self.panels.edges[1:-1])
        jumps = edges**2 * np.abs(slopes[1:, 0] - slopes[:-1, 1])
        return (
            self.sharpness <= 2
            and jumps.max() < 1e-6 * np.abs(self.panels.nodes * self.values).max()
        )

    def reach(self, share: float) -> float:
        """The q past which |q² V| stays below this share of its peak. It may be infinite."""
        q2, weighted = self.panels.nodes, np.abs(self.panels.nodes * self.values)
        last = np.flatnonzero(weighted >= share * weighted.max())[-1]
        return math.sqrt(q2[last + 1]) if last + 1 < len(q2) else math.inf

    def errors(self, q2: Array) -> Array:
        """A bound on the absolute error at these q²."""
        points, errors = self._errors
        inside = np.exp(np.interp(np.log(q2 + 1e-300), np.log(points), np.log(errors)))
        return inside * (points[-1] / np.maximum(q2, points[-1])) ** min(self.power, 2)

    @cached_property
    def error(self) -> float:
        """One relative figure: the largest q²·error, over the peak of |q² V| up to there."""
        points, errors = self._errors
        peak = np.maximum.accumulate(np.abs(points * self(points)))
        peak = np.maximum(peak, peak[np.searchsorted(points, self.reach(0.5) ** 2) - 1])
        return float((points * errors / peak).max())

    @cached_property
    def _errors(self) -> tuple[Array, Array]:
        errors = np.array(self.data["errors"])
        return ERROR_POINTS[self.data["first_error"] :][: len(errors)], errors

    def __call__(self, q2: Array) -> Array:
        """At real q² ≥ 0. The leading bits of a float choose its cell, without a search."""
        shift, first, powers = self._cells
        x = np.array(q2, dtype=float, ndmin=1)
        x += self.panels.edges[1]
        cell = x.view(np.int64) >> shift
        x -= (cell << shift).view(float)
        cell -= first
        out = powers[-1].take(cell, mode="clip")
        for row in powers[-2::-1]:
            out *= x
            out += row.take(cell, mode="clip")
        if self.power < math.inf and (far := cell >= powers.shape[1] - 1).any():
            out[far] = self._tail(np.atleast_1d(q2)[far])
        return out.reshape(np.shape(q2))

    def _tail(self, q2: Array) -> Array:
        end = self.panels.edges[-1]
        last = self.panels.coefficients(self.values)[-1].sum()
        return last * (end / q2) ** self.power if self.power < math.inf else np.zeros_like(q2)

    @cached_property
    def _cells(self) -> tuple[int, int, Array]:
        """The same function as short polynomials [power, cell] in q² + the first panel's width.

        With them come the number of a float's bits that lie within a cell, and the first cell.
        """
        panels = self.panels
        shift = _MANTISSA_BITS - 7 - min(round(math.log2(self.sharpness)), 3)
        start, end = panels.edges[1], panels.edges[-1]
        first, last = (np.array([start, start + end]).view(np.int64) >> shift).tolist()
        edges = (np.arange(first, last + 2) << shift).view(float)
        t = (chebyshev.chebpts1(_CELL_DEGREE + 1) + 1) / 2
        q2 = (edges[:-1] - start + np.outer(t, np.diff(edges))).T.ravel()
        panel, local = panels.locate(q2)
        series = panels.coefficients(self.values).T[:, panel]
        inside = chebyshev.chebval(local, series, tensor=False)
        sampled = np.where(q2 < end, inside, self._tail(np.maximum(q2, end))).reshape(-1, len(t))
        powers = np.linalg.inv(polynomial.polyvander(t, _CELL_DEGREE)) @ sampled.T
        powers /= np.diff(edges) ** np.arange(len(t))[:, None]
        return shift, first, np.pad(powers, ((0, 0), (0, 1)))


class WithTables(str):
    """The value of a key that names tables. It equals its text, and holds on to their values."""

    tables: tuple[FunctionTable, ...]

    def __new__(cls, text: str) -> Self:
        self = super().__new__(cls, text)
        self.tables = tables_in(text)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return from_stored, (stored(self),)


def _loaded(name: str, text: str) -> FunctionTable:
    return FunctionTable(name, text).kept()


def tables_in(text: str) -> tuple[FunctionTable, ...]:
    """Those that a text names, as far as their values are at hand."""
    found = []
    for name in dict.fromkeys(NAME.findall(text)):
        with suppress(InputError):
            found.append(FunctionTable.named(name))
    return tuple(found)


def with_tables(text: str) -> str:
    """A key's value, as a spec must hold it."""
    return WithTables(text) if NAME.search(text) else text


def stored(text: str) -> str:
    """A key's value, followed by a line `NAME JSON` for each table that it names."""
    return "\n".join([text, *(f"{table.name} {table.text}" for table in tables_in(text))])


def from_stored(text: str) -> str:
    """The inverse of `stored`."""
    head, *lines = re.split(f"\n(?={NAME.pattern} )", text)
    alive = [_loaded(*line.split(" ", 1)) for line in lines]
    value = with_tables(head)
    del alive
    return value
