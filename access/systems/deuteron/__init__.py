"""What a deuteron answers beyond any other state."""

import os
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import choice, gives_nan, moduli, numbers, relative_energy
from bsatlas.state import Outside, State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, warn
from bsatlas.tables.numerics.edges import snapped
from bsatlas.tables.numerics.expansion import BLOCK
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Estimate, Quantity
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.deuteron import kernel_in_use, moving_vertex
from bsatlas.tables.systems.deuteron.constants import MEASURED, NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import Kernel, kernel_text
from bsatlas.tables.systems.deuteron.potentials import (
    POTENTIALS,
    UNITS,
    WaveTable,
    find_potential,
)

if TYPE_CHECKING:
    import pandas as pd

MOST_MATRICES = 2_000_000
FASTEST = 1e3
"""In GeV: the largest momentum of the deuteron. A boost loses digits as its square."""

_SPHERICAL = {
    1: np.array([-1, -1j, 0]) / np.sqrt(2),
    0: np.array([0, 0, 1.0]),
    -1: np.array([1, -1j, 0]) / np.sqrt(2),
}
_USUAL_POINTS = {"p": np.arange(21) / 20, "r": np.arange(21) / 2}


class Deuteron(State):
    @property
    def kernel(self) -> Kernel:
        """The mesons that bind this state, after any calibration or fit."""
        return kernel_in_use(self.record)

    def kernel_file(self) -> str:
        """That kernel as the text of a TOML file, for `kernel=`."""
        return kernel_text(self.kernel, {"longitudinal": self.parameters["longitudinal"]})

    def tabulated(self, name: str, **options: Any) -> Curve:
        if options.get("wave") is not None or options.get("pp_dpi") is not None:
            from bsatlas.systems.deuteron.file_options import with_readers

            options = with_readers(**options)
        return super().tabulated(name, **options)

    def measured(self) -> Mapping[str, Quantity]:
        return {name: value for name, value in MEASURED.items() if name in self.record.observables}

    def notes(self) -> list[str]:
        notes = [
            "The moments and radii are in the impulse approximation: meson-exchange currents are "
            "left out. Errors are numerical, not those of the model."
        ]
        if self.parameters["components"] == 6:
            notes.append(
                "Without v1 and t1 this is a truncation, no solution of the full equation."
            )
        if "a_s" not in self.record.observables:
            notes.append(
                "a_s and eta are left out: kappa exceeds 0.9 of the lightest meson's mass."
            )
        return [*super().notes(), *notes]

    def matrix(
        self,
        p: ArrayLike,
        p4: ArrayLike | None = None,
        *,
        p0: ArrayLike | None = None,
        polarisation: ArrayLike = 0,
        amplitude: bool = False,
        momentum: ArrayLike = (0, 0, 0),
        frame: str = "moving",
        basis: str = "dirac",
        outside: Outside = "raise",
        cut: str | None = None,
    ) -> Estimate:
        """The vertex, or the amplitude, as matrices [..., 4, 4] in the Dirac representation.

        `p` holds three-vectors along its last axis. `polarisation` is the spin along z, or a
        three-vector, in the rest frame, from which a pure boost leads to `momentum`. `frame` says
        where p and its energy are given: "moving" or "rest". Each `basis` builds the same matrix.
        `cut` is that of `vertex`.
        """
        basis = choice("basis", basis, self.bases)
        in_motion = choice("frame", frame, ("moving", "rest")) == "moving"
        epsilon, total = _polarisation(polarisation), _three_vector("momentum", momentum)
        if np.linalg.norm(total) > FASTEST:
            raise InputError(f"the deuteron's momentum must not exceed {FASTEST:g} GeV")
        mass = self.record.observables["mass"].value
        shape, energy, space = _points(p, p4, p0, gives_nan(outside))
        if in_motion and total.any():
            if p0 is None or (abs(energy.imag) > 0).any():
                raise InputError(
                    "in a moving frame the relative energy must be a real p0; for p4 or a "
                    "complex p0, give p in the rest frame and pass frame='rest'"
                )
            at_rest = (
                moving_vertex.four_vector(energy.real, space)
                @ moving_vertex.boost(mass, -total)[0].T
            )
            energy, space = at_rest[:, 0], at_rest[:, 1:]
        lookup = partial(
            self.amplitude if amplitude else self.vertex, basis=basis, outside=outside, cut=cut
        )
        size = np.linalg.norm(space, axis=1)
        if p0 is None:
            found = list(lookup(size, energy).values())
            energy = -1j * energy
        else:
            found = list(lookup(size, p0=energy).values())
        values, errors = np.array([c.value for c in found]), np.array([c.error for c in found])
        errors += 1e-14 * np.abs(values)
        value, error = np.empty((len(size), 4, 4), dtype=complex), np.empty((len(size), 4, 4))
        for start in range(0, len(size), BLOCK):
            here = slice(start, start + BLOCK)
            terms = _terms(basis, amplitude, mass, total, energy[here], space[here], epsilon)
            value[here] = np.einsum("ap,paij->pij", values[:, here], terms)
            error[here] = np.einsum("ap,paij->pij", errors[:, here], np.abs(terms))
        return Estimate(value.reshape(*shape, 4, 4), error.reshape(*shape, 4, 4), found[0].unit)

    def comparison(
        self,
        other: FilePath,
        at: ArrayLike | None = None,
        *,
        space: str | None = None,
        on_shell: bool = False,
    ) -> dict[str, Array]:
        """The columns of `compare`, as plain arrays."""
        table = _other_waves(other, at, space)
        if on_shell and table.argument == "r":
            raise InputError("the on-shell wave functions are functions of p, not of r")
        suffix = "_r" if table.argument == "r" else "_on_shell" * bool(on_shell)
        end = self.tabulated("u" + suffix).domain[1]
        # Points that the user chose are refused beyond the domain; a table's own are left out.
        inside = snapped(table.points, 0, end) <= end
        kept = inside | (at is not None) | ~inside[:1]
        if left_out := np.count_nonzero(~kept):
            warn(
                f"{left_out} of the {len(kept)} rows of {other} are left out: they lie past"
                f" {table.argument} = {end:g} {UNITS[table.argument][0]}, where the waves end"
            )
        columns = {table.argument: table.points[kept]}
        for name, theirs in table.waves.items():
            ours = self.curve(name + suffix, table.points[kept])
            columns |= {
                name: ours.value,
                f"{name}_error": ours.error,
                f"{name}_other": theirs[kept],
                f"{name}_difference": ours.value - theirs[kept],
            }
        return columns

    def compare(
        self,
        other: FilePath,
        at: ArrayLike | None = None,
        *,
        space: str | None = None,
        on_shell: bool = False,
    ) -> "pd.DataFrame":
        """The wave functions beside those of "paris", "bonn", "cd-bonn" or a table in a file.

        `space` is "p" (the default) or "r" for a model. A table is compared at its own points.
        """
        import pandas as pd

        return pd.DataFrame(self.comparison(other, at, space=space, on_shell=on_shell))


def _other_waves(other: FilePath, at: ArrayLike | None, space: str | None) -> WaveTable:
    space = space and choice("space", space, ("p", "r"))
    if not isinstance(other, str | os.PathLike):
        raise InputError(f"compare with a potential's name or a file's path, not {other!r:.40}")
    if isinstance(other, str) and (model := find_potential(other)):
        space = space or "p"
        points = _USUAL_POINTS[space] if at is None else moduli(space, at).ravel()
        u, w = (model.momentum if space == "p" else model.coordinate)(points)
        return WaveTable(space, points, {"u": u, "w": w})
    if not os.path.exists(os.path.expanduser(other)):
        raise InputError(f"{other} is neither a file nor a potential ({', '.join(POTENTIALS)})")
    from bsatlas.systems.deuteron.wave_table import read_waves

    table = read_waves(other, space)
    if at is not None:
        raise InputError("a table is compared at its own points; leave out `at`")
    if space not in (None, table.argument):
        raise InputError(f"{other} is a table in {table.argument}, not in {space}")
    return table


def _terms(
    basis: str, amplitude: bool, mass: float, total: Array, p0: Array, p: Array, epsilon: Array
) -> Array:
    """The matrices [point, component, 4, 4] of a moving deuteron, from rest-frame momenta."""
    vectors, spinor = moving_vertex.boost(mass, total)
    if basis == "covariant":
        relative, xi = (moving_vertex.four_vector(*x) @ vectors.T for x in ((p0, p), (0, epsilon)))
        return moving_vertex.covariant_basis(NUCLEON_MASS, mass * vectors[:, 0], relative, xi)
    size = np.linalg.norm(p, axis=1, keepdims=True)
    n = np.where(size > 0, p / (size + (size == 0)), _SPHERICAL[0])
    if basis == "dirac":
        at_rest = moving_vertex.dirac_basis(n, epsilon)
    else:
        at_rest = moving_vertex.spin_angular_basis(NUCLEON_MASS, p, n, epsilon, amplitude)
    return spinor @ at_rest @ moving_vertex.boost(mass, -total)[1] if total.any() else at_rest


def _points(
    p: ArrayLike, p4: ArrayLike | None, p0: ArrayLike | None, gaps: bool
) -> tuple[tuple[int, ...], Array, Array]:
    """The common shape, and the energies and three-vectors as lists of points."""
    energy = relative_energy(p4, p0, gaps=gaps)
    space = numbers("p", p, gaps=gaps)
    if space.shape[-1:] != (3,):
        raise InputError(f"a matrix needs p as (px, py, pz) in the last axis; got {space.shape}")
    try:
        shape = np.broadcast_shapes(space.shape[:-1], energy.shape)
    except ValueError:
        raise InputError(f"shapes {space.shape[:-1]} and {energy.shape} do not broadcast") from None
    if np.prod(shape, dtype=float) > MOST_MATRICES:
        raise InputError(f"one call gives at most {MOST_MATRICES:,} matrices")
    vectors = np.broadcast_to(space, (*shape, 3)).reshape(-1, 3)
    return shape, np.broadcast_to(energy, shape).ravel(), vectors


def _three_vector(name: str, given: ArrayLike) -> Array:
    vector = numbers(name, given)
    if vector.shape != (3,):
        raise InputError(f"{name} must be one three-vector; got the shape {vector.shape}")
    return vector


def _polarisation(given: ArrayLike) -> Array:
    found = numbers("polarisation", given, complex_too=True)
    if found.ndim == 0 and found.item() in _SPHERICAL:
        return _SPHERICAL[found.item()]
    if found.shape != (3,) or abs(np.linalg.norm(found) - 1) > 1e-6:
        raise InputError("polarisation must be -1, 0, 1 or a three-vector of unit length")
    return found
