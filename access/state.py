"""One bound state, and every question that it answers."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, cached_property
from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.arguments import choice, flattened, moduli, numbers, relative_energy
from bsatlas.tables.arrays import Array
from bsatlas.tables.curves import Curve
from bsatlas.tables.errors import DomainError, InputError, Named
from bsatlas.tables.fitting import FITTED_HARMONICS, fit_of
from bsatlas.tables.minkowski import Cut, MinkowskiTable
from bsatlas.tables.rational import Fit
from bsatlas.tables.record import Estimate, Quantity, Record
from bsatlas.tables.spec import Value
from bsatlas.tables.system import Field
from bsatlas.tables.systems import system_named
from bsatlas.tables.vertex import VertexTable

Outside = Literal["raise", "nan"]

CHUNK = 32768
"""Points handled at a time, which keeps the work arrays small."""


class State:
    """A state that was looked up, interpolated or solved. Momenta are in GeV.

    Lookups broadcast their arguments as numpy does, and return values with absolute errors. A
    point outside the domain raises `DomainError`, or gives NaN with `outside="nan"`.
    """

    def __init__(self, record: Record) -> None:
        self.record = record
        self._system = system_named(record.spec.system)

    def __repr__(self) -> str:
        return f"<State {self.name}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return state_of, (self.record,)

    @property
    def name(self) -> str:
        return str(self.record.spec)

    @property
    def system(self) -> str:
        return self.record.spec.system

    @property
    def parameters(self) -> dict[str, Value]:
        return Named(self.record.spec.parameters)

    @property
    def observables(self) -> dict[str, Quantity]:
        return Named(self.record.observables)

    @property
    def provenance(self) -> dict[str, str]:
        """How the numbers were made."""
        return Named(self.record.provenance)

    @property
    def bases(self) -> tuple[str, ...]:
        """The values that `basis` takes. The first is the default."""
        return self._system.bases

    @property
    def components(self) -> tuple[str, ...]:
        """The names that `harmonic` and `fit` take."""
        return self.table.names

    @property
    def fitted_orders(self) -> range:
        """The j that `fits` covers. `fit` takes every tabulated j."""
        return range(1, min(FITTED_HARMONICS, self.table.expansion.count) + 1)

    @property
    def curves(self) -> list[str]:
        """The names that `curve` takes."""
        return self._system.curves(self.record)

    def notes(self) -> list[str]:
        """What a reader of the observables should know."""
        if self.record.provenance.get("norm_sign") == "-1":
            return ["This state is a ghost: its canonical norm is -1."]
        return []

    def measured(self) -> Mapping[str, Quantity]:
        """Experimental values, under the names of the observables that they compare with."""
        return {}

    @cached_property
    def table(self) -> VertexTable:
        """The Euclidean vertex as it is stored."""
        return VertexTable.from_section(self.record.sections["vertex"])

    @cached_property
    def continuation(self) -> MinkowskiTable:
        """The vertex in Minkowski space as it is stored."""
        if "minkowski" not in self.record.sections:
            raise DomainError(f"{self.name} has no bounded continuation to Minkowski space: use p4")
        return MinkowskiTable.from_section(self.record.sections["minkowski"])

    def thresholds(self, p: float = 0.0) -> list[float]:
        """The |p0| at which cuts start, rising: √(p² + (m + μ)²) − M/2 for each pole of the kernel.

        The first is the limit of the vertex's analyticity.
        """
        cut, m = self._free_cut()
        return [math.hypot(_one_modulus(p), m + mu) - cut.half_mass for mu in cut.exchanged]

    def poles(self, p: float = 0.0) -> list[float]:
        """The |p0| = E_p ∓ M/2 at which the amplitude has poles, and the vertex has none."""
        cut, m = self._free_cut()
        return [math.hypot(_one_modulus(p), m) + sign * cut.half_mass for sign in (-1, 1)]

    def reach(self, p: ArrayLike = 0.0) -> Array:
        """The largest real |p0| that lookups answer at each |p|."""
        momentum = moduli("p", p)
        return self.continuation.reach(momentum.ravel()).reshape(momentum.shape)[()]

    def _free_cut(self) -> tuple[Cut, float]:
        cut = self.continuation.layout.cut
        if cut.constituent is None:
            raise DomainError("dressed constituents have no real thresholds or poles; see `reach`")
        return cut, cut.constituent

    def vertex(
        self,
        p: ArrayLike,
        p4: ArrayLike | None = None,
        *,
        p0: ArrayLike | None = None,
        basis: str | None = None,
        outside: Outside = "raise",
    ) -> dict[str, Estimate]:
        """The amputated vertex G by component, at |p| and a Euclidean p4 or a Minkowski p0."""
        return self._lookup(p, p4, p0, basis, outside, amplitude=False)

    def amplitude(
        self,
        p: ArrayLike,
        p4: ArrayLike | None = None,
        *,
        p0: ArrayLike | None = None,
        basis: str | None = None,
        outside: Outside = "raise",
    ) -> dict[str, Estimate]:
        """The amplitude Ψ = S G S by component. The arguments are those of `vertex`."""
        return self._lookup(p, p4, p0, basis, outside, amplitude=True)

    def harmonic(self, component: str, j: int, p: ArrayLike) -> Estimate:
        """The vertex's harmonic g_component^j at the four-dimensional radius p."""
        radius = moduli("p", p)
        found = self.table.harmonic(component, j, radius.ravel())
        return _shaped(found.value, found.error, found.unit, radius.shape)

    def fit(self, component: str | None = None, j: int = 1, *, precise: bool = False) -> Fit:
        """The rational fit of a harmonic: the paper's four terms, or the longer precise one."""
        component = self.components[0] if component is None else component
        self.table.index(component, j)
        for fit in self.record.fits:
            if (fit.component, fit.j, fit.precise) == (component, j, precise):
                return fit
        return fit_of(self.record, self.table, component, int(j), bool(precise))

    def fits(self, *, precise: bool = False) -> list[Fit]:
        """The fits of the first four harmonics of every component."""
        orders = self.fitted_orders
        return [self.fit(name, j, precise=precise) for name in self.components for j in orders]

    def curve(
        self, name: str, at: ArrayLike, *, outside: Outside = "raise", **options: Any
    ) -> Estimate:
        """A tabulated function, such as a wave function. Some take `variant` and `wave`."""
        strict = choice("outside", outside, ("raise", "nan")) == "raise"
        curve = self.tabulated(name, **options)
        x = numbers(curve.argument, at)
        low, high = curve.domain
        beyond = ((x < low) | (x > high)).ravel()
        if strict and beyond.any():
            raise DomainError(
                f"{name} is tabulated for {low:g} <= {curve.argument} <= {high:g} "
                f"{curve.argument_unit}; got {x.ravel()[beyond][0]:g}"
            )
        found = curve(np.clip(x.ravel(), low, high))
        value, error = (np.where(beyond, np.nan, part) for part in (found.value, found.error))
        return _shaped(value, error, found.unit, x.shape)

    def tabulated(self, name: str, **options: Any) -> Curve:
        """A curve itself, with its domain, units and description."""
        given = {key: str(value) for key, value in options.items() if value is not None}
        return self._system.curve(self.record, name, **given)

    def _lookup(
        self,
        p: ArrayLike,
        p4: ArrayLike | None,
        p0: ArrayLike | None,
        basis: str | None,
        outside: Outside,
        amplitude: bool,
    ) -> dict[str, Estimate]:
        basis = self.bases[0] if basis is None else choice("basis", basis, self.bases)
        strict = choice("outside", outside, ("raise", "nan")) == "raise"
        energy = relative_energy(p4, p0)
        shape, momentum, energy = flattened(moduli("p", p), energy)
        parts = []
        for start in range(0, max(len(energy), 1), CHUNK):
            here = momentum[start : start + CHUNK], energy[start : start + CHUNK]
            vertex = self._euclidean(*here) if p0 is None else self._continued(*here, strict)
            parts.append(self._presented(vertex, basis, amplitude, strict))
        found = Named[Estimate]()
        for index, name in enumerate(parts[0].names):
            values = np.concatenate([part.values[index] for part in parts])
            errors = np.concatenate([part.errors[index] for part in parts])
            if p0 is not None and not np.iscomplexobj(energy):
                values = _real_if_it_is(values)
            found[name] = _shaped(values, errors, parts[0].unit, shape)
        return found

    def _euclidean(self, p: Array, p4: Array) -> Field:
        return Field(p, p4, self.table.names, *self.table(p, p4), self.table.unit)

    def _continued(self, p: Array, p0: Array, strict: bool) -> Field:
        values = np.empty((len(self.components), len(p)), dtype=complex)
        errors = np.empty(values.shape)
        # An imaginary p0 is a Euclidean point, where the Euclidean table has no limits.
        axis = p0.real == 0
        values[:, axis], errors[:, axis] = self.table(p[axis], -p0[axis].imag)
        if not axis.all() and (strict or "minkowski" in self.record.sections):
            values[:, ~axis], errors[:, ~axis] = self.continuation(p[~axis], p0[~axis])
        else:
            values[:, ~axis] = errors[:, ~axis] = np.nan
        if strict and (lost := np.isnan(errors[0])).any():
            raise DomainError(self.continuation.why_refused(p[lost][0], complex(p0[lost][0])))
        return Field(p, 1j * p0, self.components, values, errors, self.table.unit)

    def _presented(self, vertex: Field, basis: str, amplitude: bool, strict: bool) -> Field:
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            field = self._system.present(self.record, vertex, basis, amplitude)
            if field is vertex:
                return field
            errors = field.errors
            if amplitude:
                errors = errors + self._from_mass_error(vertex, basis, field)
        lost = ~(np.isfinite(field.values) & np.isfinite(errors)).all(axis=0)
        if strict and lost.any():
            raise DomainError(self._why_lost(vertex, int(lost.argmax()), basis))
        values, errors = (np.where(lost, np.nan, part) for part in (field.values, errors))
        return replace(field, values=values, errors=errors)

    def _from_mass_error(self, vertex: Field, basis: str, amplitude: Field) -> Array | float:
        """What the mass's own error does to the propagators. On a pole it is infinite."""
        mass = self.record.observables["mass"]
        if not (mass.error or np.iscomplexobj(vertex.p4)):
            return 0.0
        moved = replace(mass, value=mass.value + (mass.error or 0) + 2e-15)
        record = replace(self.record, observables={**self.record.observables, "mass": moved})
        change = np.abs(self._system.present(record, vertex, basis, True).values - amplitude.values)
        on_pole = change.max(axis=0) > 0.1 * np.abs(amplitude.values).max(axis=0)
        return np.where(on_pole, np.inf, 1.2 * change)

    def _why_lost(self, vertex: Field, index: int, basis: str) -> str:
        point = slice(index, index + 1)
        p, p4 = vertex.p[point], vertex.p4[point]
        alone = Field(p, p4, vertex.names, vertex.values[:, point], vertex.errors[:, point], "")
        energy = f"p0={np.real_if_close(-1j * p4)[0]:g}" if np.iscomplexobj(p4) else f"p4={p4[0]:g}"
        with np.errstate(all="ignore"):
            defined = np.isfinite(self._system.present(self.record, alone, basis, False).values)
        cause = (
            "the amplitude has a propagator's pole there, |p0| = E_p - M/2; the vertex is finite"
            if defined.all()
            else self._system.undefined(basis)
        )
        return f"no value at p={p[0]:g}, {energy}: {cause}"


def state_of(record: Record) -> State:
    """The state of a record, in its system's own subclass if it has one."""
    return _class_of(record.spec.system)(record)


@cache
def _class_of(system: str) -> type[State]:
    module = f"bsatlas.{system_named(system).module}"
    return import_module(module).STATE if find_spec(module) else State


def _one_modulus(p: float) -> float:
    if (momentum := moduli("p", p)).ndim:
        raise InputError("p must be a single number here")
    return float(momentum)


def _real_if_it_is(values: Array) -> Array:
    return values if np.any(np.abs(values.imag) > 1e-13 * np.abs(values.real)) else values.real


def _shaped(value: Array, error: Array, unit: str, shape: tuple[int, ...]) -> Estimate:
    """Arrays of the caller's shape, or plain numbers for a single point."""
    return Estimate(value.reshape(shape)[()], error.reshape(shape)[()], unit)
