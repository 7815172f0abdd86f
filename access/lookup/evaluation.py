"""The array work behind a lookup: from a record's tables to components at any points."""

import re
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from bsatlas.lookup.reader import compiled as reader
from bsatlas.lookup.reader.entries import Tables
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError
from bsatlas.tables.named import Named
from bsatlas.tables.record import Estimate, Record
from bsatlas.tables.sections.light_front import LightFrontTable, light_front_of
from bsatlas.tables.sections.minkowski import MINKOWSKI, MinkowskiTable
from bsatlas.tables.sections.residues import RESIDUES
from bsatlas.tables.sections.spectral import CUT, SpectralTable
from bsatlas.tables.sections.vertex import VertexTable
from bsatlas.tables.systems.protocol import Field, System

CHUNK = 32768
"""Points handled at a time, which keeps the work arrays small."""

_REAL = frozenset((float, int, np.float64))
_NUMBERS = _REAL | {complex, np.complex128}


class Question(NamedTuple):
    basis: str
    amplitude: bool
    strict: bool
    """Whether a point outside the domain is an error, or NaN."""
    minkowski: bool
    """Whether the energies are p0, or p4."""
    cut: bool = False
    """Whether to answer on and beside the cuts."""


@dataclass(frozen=True, eq=False)
class Evaluator:
    record: Record
    system: System
    compiled: bool = reader.EXTENSION is not None
    """Whether the C reader answers. numpy gives the same, and the cause of each refusal."""
    _lookups: dict[tuple[str, int], reader.Lookup | None] = field(default_factory=dict)

    @cached_property
    def mass_unit(self) -> float:
        return self.system.reduced(self.record.spec)[1]

    @cached_property
    def table(self) -> VertexTable:
        return VertexTable.from_section(self.record.sections["vertex"])

    @cached_property
    def entries(self) -> Tables:
        return Tables(self.record, self.table)

    @cached_property
    def continuation(self) -> MinkowskiTable:
        return self.system.continuation(self.record)

    @cached_property
    def spectral(self) -> SpectralTable:
        return SpectralTable.from_section(CUT.read(self.record))

    @cached_property
    def light_front(self) -> LightFrontTable:
        return light_front_of(self.record)

    def __call__(
        self, asked: Question, shape: tuple[int, ...], p: Array, energy: Array
    ) -> dict[str, Estimate]:
        """The components at lists of points, in arrays of the given shape. NaN gives NaN."""
        lookup = self._lookup(asked, asked.minkowski and bool(energy.real.any()))
        if lookup is None:
            return self._by_numpy(asked, shape, p, energy)
        values, errors, met = lookup.many(p, energy)
        if met & ~(reader.OK if asked.strict else reader.OK | reader.OUTSIDE | reader.BAD_ARGUMENT):
            return self._by_numpy(asked, shape, p, energy)
        real = asked.minkowski and not np.iscomplexobj(energy)
        return Named(
            (name, shaped(_real_if_it_is(x, error) if real else x, error, lookup.unit, shape))
            for name, x, error in zip(lookup.names, values, errors, strict=True)
        )

    def at_one_point(
        self, asked: Question, p: object, energy: object
    ) -> dict[str, Estimate] | None:
        """The short way for plain numbers, where the C reader answers them. Otherwise None."""
        if type(p) not in _REAL or type(energy) not in (_NUMBERS if asked.minkowski else _REAL):
            return None
        lookup = self._lookup(asked, asked.minkowski and energy.real != 0)  # type: ignore[attr-defined]
        return lookup.one(p, energy) if lookup else None  # type: ignore[arg-type]

    def _lookup(self, asked: Question, continued: bool) -> reader.Lookup | None:
        kind = reader.MINKOWSKI * asked.minkowski | reader.AMPLITUDE * asked.amplitude
        if continued:
            kind |= reader.CONTINUED | reader.FEYNMAN * asked.cut
        if (key := (asked.basis, kind)) not in self._lookups:
            self._lookups[key] = self._loaded(asked.basis, kind) if self.compiled else None
        return self._lookups[key]

    def _loaded(self, basis: str, kind: int) -> reader.Lookup | None:
        """None if the record lacks a section, or the reader cannot follow its system."""
        needed = {MINKOWSKI: reader.CONTINUED, CUT: reader.FEYNMAN}
        if not all(each.is_held(self.record) for each, bit in needed.items() if kind & bit):
            return None
        amplitude = bool(kind & reader.AMPLITUDE)
        unit = self.system.amplitude_unit if amplitude else self.table.unit
        other = None if basis == self.system.bases[0] else basis
        try:
            lookup = reader.Lookup(self.entries, kind, other, unit)
        except (ValueError, NotImplementedError):
            return None
        if not amplitude:
            return lookup
        # A system of one's own may have other propagators than those that the reader knows.
        p, p4 = self.mass_unit * np.array([[0.37], [0.23]])
        known = self._presented(self._euclidean(p, p4), basis, True, False).values
        found = lookup.many(p, -1j * p4 if kind & reader.MINKOWSKI else p4)[0]
        return lookup if np.abs(found - known).max() <= 1e-9 * np.abs(known).max() else None

    def _by_numpy(
        self, asked: Question, shape: tuple[int, ...], p: Array, energy: Array
    ) -> dict[str, Estimate]:
        known = ~(np.isnan(p) | np.isnan(energy))
        if not known.all():
            p, energy = p[known], energy[known]
        parts = []
        for start in range(0, max(len(energy), 1), CHUNK):
            here = p[start : start + CHUNK], energy[start : start + CHUNK]
            vertex = self._continued(*here, asked) if asked.minkowski else self._euclidean(*here)
            parts.append(self._presented(vertex, asked.basis, asked.amplitude, asked.strict))
        found = Named[Estimate]()
        for index, name in enumerate(parts[0].names):
            values = np.concatenate([part.values[index] for part in parts])
            errors = np.concatenate([part.errors[index] for part in parts])
            if asked.minkowski and not np.iscomplexobj(energy):
                values = _real_if_it_is(values, errors)
            found[name] = shaped(
                _spread(values, known), _spread(errors, known), parts[0].unit, shape
            )
        return found

    def residues(self, asked: Question, shape: tuple[int, ...], p: Array) -> dict[str, Estimate]:
        """The amplitude's residues in p0 at E − M/2 and E + M/2, along a new first axis."""
        RESIDUES.check(self.record)
        mass, m = self.record.observables["mass"], self.continuation.layout.cut.constituent
        assert m is not None
        known = np.tile(~np.isnan(p), 2)
        poles = (np.hypot(p, m) + mass.value / 2 * np.array([[-1], [1]])).ravel()[known]
        vertex = self._continued(np.tile(p, 2)[known], poles, asked)
        # The vertex is held, and the propagators are taken on either side of their pole.
        scale = np.minimum(poles, mass.value)
        step = 1e-4 * scale
        above, below = (
            self._presented(
                replace(vertex, p4=1j * (poles + x)), asked.basis, True, asked.strict, exact=True
            )
            for x in (step, -step)
        )
        values = (above.values - below.values) * step / 2
        relative = 1e-7 + (4 * (mass.error or 0) + 1e-11 * self.mass_unit) / scale
        errors = above.errors * step * 1.001 + relative * np.abs(values).max(axis=0)
        unit = re.sub(r"-(\d+)$", lambda power: str(1 - int(power[1])), above.unit)
        return Named(
            (name, shaped(_spread(value, known), _spread(error, known), unit, (2, *shape)))
            for name, value, error in zip(above.names, values, errors, strict=True)
        )

    def _euclidean(self, p: Array, p4: Array) -> Field:
        return Field(p, p4, self.table.names, *self.table(p, p4), self.table.unit)

    def _continued(self, p: Array, p0: Array, asked: Question) -> Field:
        values = np.empty((len(self.table.names), len(p)), dtype=complex)
        errors = np.empty(values.shape)
        # An imaginary p0 is a Euclidean point, where the Euclidean table has no limits.
        axis = p0.real == 0
        values[:, axis], errors[:, axis] = self.table(p[axis], -p0[axis].imag)
        if not axis.all() and (asked.strict or not MINKOWSKI.why_not(self.record)):
            values[:, ~axis], errors[:, ~axis] = self.continuation(p[~axis], p0[~axis])
        else:
            values[:, ~axis] = errors[:, ~axis] = np.nan
        rest = np.isnan(errors[0])
        if asked.cut and (rest.any() or CUT.is_in(self.record)):
            rest |= ~axis & (self.spectral.errors_at(p, p0).sum(axis=0) < errors.sum(axis=0))
            values[:, rest], errors[:, rest] = self.spectral(p[rest], p0[rest])
        if asked.strict and (lost := np.isnan(errors[0])).any():
            table = self.spectral if asked.cut else self.continuation
            raise DomainError(table.why_refused(p[lost][0], complex(p0[lost][0])))
        return Field(p, 1j * p0, self.table.names, values, errors, self.table.unit)

    def _presented(
        self, vertex: Field, basis: str, amplitude: bool, strict: bool, exact: bool = False
    ) -> Field:
        """`exact` leaves out the error of the mass, and the rounding of a change of basis."""
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            found = self.system.present(self.record, vertex, basis, amplitude)
            if found is vertex:
                return found
            errors = found.errors
            if amplitude and not exact:
                errors = errors + self._from_mass_error(vertex, basis, found)
            if basis != self.system.bases[0] and not exact:
                errors = errors + reader.BASIS_ROUNDING * np.abs(found.values).sum(axis=0)
        lost = ~(np.isfinite(found.values) & np.isfinite(errors)).all(axis=0)
        if strict and lost.any():
            raise DomainError(self._why_lost(vertex, int(lost.argmax()), basis))
        values, errors = (np.where(lost, np.nan, part) for part in (found.values, errors))
        return replace(found, values=values, errors=errors)

    def _from_mass_error(self, vertex: Field, basis: str, amplitude: Field) -> Array | float:
        """What the mass's own error does to the propagators. On a pole it is infinite."""
        mass = self.record.observables["mass"]
        if not (mass.error or np.iscomplexobj(vertex.p4)):
            return 0.0
        moved = replace(mass, value=mass.value + (mass.error or 0) + 2e-15 * self.mass_unit)
        record = self.record.with_observables({"mass": moved})
        change = np.abs(self.system.present(record, vertex, basis, True).values - amplitude.values)
        on_pole = change.max(axis=0) > 0.1 * np.abs(amplitude.values).max(axis=0)
        return np.where(on_pole, np.inf, 1.2 * change)

    def _why_lost(self, vertex: Field, index: int, basis: str) -> str:
        point = slice(index, index + 1)
        p, p4 = vertex.p[point], vertex.p4[point]
        alone = Field(p, p4, vertex.names, vertex.values[:, point], vertex.errors[:, point], "")
        energy = f"p0={np.real_if_close(-1j * p4)[0]:g}" if np.iscomplexobj(p4) else f"p4={p4[0]:g}"
        with np.errstate(all="ignore"):
            defined = np.isfinite(self.system.present(self.record, alone, basis, False).values)
        cause = (
            "the amplitude has a propagator's pole there, |p0| = E_p - M/2; the vertex is finite"
            if defined.all()
            else self.system.undefined(basis)
        )
        return f"no value at p={p[0]:g}, {energy}: {cause}"


def _spread(values: Array, known: Array) -> Array:
    """The values at the places that are `known`, and NaN at the others."""
    if len(values) == len(known):
        return values
    spread = np.full(len(known), np.nan, dtype=values.dtype)
    spread[known] = values
    return spread


def _real_if_it_is(values: Array, errors: Array) -> Array:
    if not values.imag.any():
        return values.real
    real = reader.is_rounding(values.imag, values.real, errors) | np.isnan(errors)
    return values.real if real.all() else values


def shaped(value: Array, error: Array, unit: str, shape: tuple[int, ...]) -> Estimate:
    """Arrays of the caller's shape, or plain numbers for a single point."""
    return Estimate(value.reshape(shape)[()], error.reshape(shape)[()], unit)
