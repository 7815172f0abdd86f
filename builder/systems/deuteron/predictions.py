"""What a kernel predicts for the data of a fit, and how that moves with the kernel."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bsatlas.builder.engine.bound import Level, TuneStrength
from bsatlas.builder.engine.ladder import Exchange, Ladder
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.operator import Operator
from bsatlas.builder.scattering.equation import Equation, Standing
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.scattering.phases import principal
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.deuteron import scattering
from bsatlas.builder.systems.deuteron.nucleons import coupling_of, nucleon_ladder
from bsatlas.builder.systems.deuteron.observables.shares import asymptotics, has_asymptotics
from bsatlas.builder.systems.deuteron.observables.static import moments
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, SolverError
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import calibrated
from bsatlas.tables.systems.deuteron.kernel import Kernel

STATIC = ("a_s", "eta", "quadrupole_moment", "magnetic_moment")
LENGTHS = {f"a_{spin}": wave for spin, wave in scattering.S_WAVES.items()}
_WAVE = {name: wave for wave, names in scattering.ANGLES.items() for name in names} | LENGTHS

Place = tuple[str, float]
"""A wave, and T_lab."""


@dataclass(frozen=True)
class Datum:
    """A phase shift in degrees at the T_lab `energy`, a scattering length, or one of `STATIC`."""

    name: str
    value: float
    error: float
    """What counts as one standard deviation."""
    energy: float | None = None

    @property
    def place(self) -> Place:
        return _WAVE[self.name], self.energy or 0.0

    def miss(self, computed: float) -> float:
        """In standard deviations. Scattering lengths are compared by their smooth inverses."""
        scale = self.value / computed if self.name in LENGTHS else 1
        return scale * (computed - self.value) / self.error


@dataclass(frozen=True)
class Deuteron:
    """A kernel with its one coupling calibrated to the binding, and what it then gives."""

    kernel: Kernel
    static: dict[str, float]

    @classmethod
    def solve(
        cls, spec: Spec, kernel: Kernel, names: Iterable[str], resolution: Resolution
    ) -> "Deuteron":
        level, wanted = Level(0, Settings(tol=1e-7)), set(names)
        index = [meson.name for meson in kernel].index(str(calibrated(spec)))
        operator = Operator(nucleon_ladder(spec, kernel, spec.number("binding")), resolution)
        state = level.normalised(*level.tune(operator, level.find(operator), TuneStrength(index)))
        if (coupling := coupling_of(state.ladder, kernel, index)) < 0 or state.norm_sign < 0:
            raise SolverError(f"no physical coupling of {kernel[index].name} gives the binding")
        static: dict[str, float] = {}
        if wanted & {"a_s", "eta"}:
            if not has_asymptotics(state):
                raise InputError("a_s and eta cannot be fitted at so strong a binding")
            static |= asymptotics(state)
        if wanted & {"quadrupole_moment", "magnetic_moment"}:
            found = moments(state)
            static |= {"quadrupole_moment": found.quadrupole, "magnetic_moment": found.magnetic}
        mesons = (*kernel[:index], replace(kernel[index], coupling=coupling), *kernel[index + 1 :])
        return cls(mesons, static)

    def shifted(self, before: "Deuteron", after: "Deuteron") -> "Deuteron":
        """This one, changed by as much as two solutions on a coarser mesh differ."""
        mesons = tuple(
            replace(new, coupling=own.coupling + (new.coupling - old.coupling))
            for own, old, new in zip(self.kernel, before.kernel, after.kernel, strict=True)
        )
        static = {k: v + after.static[k] - before.static[k] for k, v in self.static.items()}
        return Deuteron(mesons, static)


@dataclass(frozen=True, eq=False)
class Prediction:
    deuteron: Deuteron
    longitudinal: bool
    data: Sequence[Datum]
    resolution: Resolution

    @cached_property
    def values(self) -> Array:
        """One for each datum."""
        return self._read(self.deuteron, lambda place: self._solutions[place].lengths)

    def nearby(self, other: Deuteron) -> Array:
        """The values for a kernel that differs little, by first-order perturbation theory."""
        moved = scattering.ladders(other.kernel, self.longitudinal)

        def lengths(place: Place) -> Array:
            solution = self._solutions[place]
            change = _difference(moved[place[0]], solution.equation.ladder)
            return solution.lengths + solution.response(change)

        return self._read(other, lengths)

    def bound_states(self) -> dict[str, int]:
        """By wave."""
        mesh = self._mesh(0.0)
        return {wave: Equation(x, mesh).bound_states() for wave, x in self._ladders.items()}

    @cached_property
    def _ladders(self) -> dict[str, Ladder]:
        return scattering.ladders(self.deuteron.kernel, self.longitudinal)

    def _mesh(self, energy: float) -> Mesh:
        k = float(scattering.momentum(energy))
        return Mesh(Masses.of(self._ladders["1s0"]), k, self.resolution)

    @cached_property
    def _solutions(self) -> dict[Place, Standing]:
        places = {datum.place for datum in self.data if datum.name not in STATIC}
        meshes = {energy: self._mesh(energy) for _, energy in places}
        return {
            (wave, energy): Equation(self._ladders[wave], meshes[energy]).solve(1e-7)
            for wave, energy in places
        }

    def _read(self, deuteron: Deuteron, lengths: Callable[[Place], Array]) -> Array:
        found = {place: lengths(place) for place in self._solutions}
        given = {(datum.name, datum.energy): datum.value for datum in self.data}

        def value(datum: Datum) -> float:
            if datum.name in STATIC:
                return deuteron.static[datum.name]
            wave, energy = datum.place
            if datum.name in LENGTHS:
                return float(-HBAR_C * found[datum.place][0, 0])
            # Each phase is put on the branch of the data, since that sets the mixing angle's sign.
            names = scattering.ANGLES[wave]
            near = [given.get((name, energy), 90 * (name == "delta_3s1")) for name in names]
            matrix = scattering.momentum(energy) * found[datum.place]
            angles = principal(matrix, np.radians([*near, 0][:2]))
            return math.degrees(angles[names.index(datum.name)])

        return np.array([value(datum) for datum in self.data])


def _difference(new: Ladder, old: Ladder) -> list[Exchange]:
    """The exchanges that turn one kernel into the other."""
    pairs = [pair for pair in zip(new.exchanges, old.exchanges, strict=True) if pair[0] != pair[1]]
    return [x for more, less in pairs for x in (more, replace(less, strength=-less.strength))]
