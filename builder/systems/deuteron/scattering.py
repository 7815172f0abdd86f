"""np scattering with a deuteron's kernel, in all waves with J ≤ 2."""

import math

import numpy as np

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.scattering.mesh import HIGHEST
from bsatlas.builder.scattering.refine import Goal, Step, refine
from bsatlas.builder.scattering.tabulate import Axis, curve
from bsatlas.builder.systems.deuteron.nucleons import wave_ladder
from bsatlas.tables.algebra.waves import WAVES
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.record import Quantity, Section
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import Kernel

REVISION = 1
HIGHEST_ENERGY = 0.25
LIGHTEST_MESON = 0.05
"""A lighter one needs too many harmonics."""
STEPS = (Step(6, 2.7, 14), Step(8, 3.7, 18), Step(10, 4.7, 23), Step(12, 5.7, 28))

ANGLES = {
    "1s0": ("delta_1s0",),
    "3p0": ("delta_3p0",),
    "1p1": ("delta_1p1",),
    "3p1": ("delta_3p1",),
    "3s1": ("delta_3s1", "delta_3d1", "epsilon_1"),
    "1d2": ("delta_1d2",),
    "3d2": ("delta_3d2",),
    "3p2": ("delta_3p2", "delta_3f2", "epsilon_2"),
}
"""The curves of each wave."""
S_WAVES = {"triplet": "3s1", "singlet": "1s0"}


def momentum(t_lab: Array | float) -> Array:
    """In the centre-of-mass frame."""
    return np.sqrt(NUCLEON_MASS * t_lab / 2)


def lab_energy(k: Array) -> Array:
    return 2 * k * k / NUCLEON_MASS


def highest_energy(kernel: Kernel) -> float:
    """The largest T_lab, in whole MeV: short of the threshold for making the lightest meson."""
    kinetic = HIGHEST * min(meson.mass for meson in kernel)
    t_lab = kinetic * (2 + kinetic / (2 * NUCLEON_MASS))
    return min(math.floor(1000 * t_lab) / 1000, HIGHEST_ENERGY)


def ladders(kernel: Kernel, longitudinal: bool) -> dict[str, Ladder]:
    lightest = min(kernel, key=lambda meson: meson.mass)
    if lightest.mass < LIGHTEST_MESON:
        raise InputError(
            f"scattering needs mesons of at least {LIGHTEST_MESON:g} GeV; "
            f"{lightest.name} has {lightest.mass:g}"
        )
    return {name: wave_ladder(WAVES[name], kernel, longitudinal) for name in ANGLES}


def scatter(
    kernel: Kernel, longitudinal: bool, tol: float = 0.01
) -> tuple[dict[str, Quantity], Section]:
    """The phase shifts to `tol` degrees, and a and r to a relative error of `tol`/10."""
    waves = refine(ladders(kernel, longitudinal), STEPS, Goal(math.radians(tol), tol / 10))
    observables = {}
    for spin, wave in S_WAVES.items():
        observables[f"a_{spin}"], observables[f"r_{spin}"] = waves[wave].lengths("fm", HBAR_C)
    # An S wave starts as the square root of the energy, which takes panels down to next to 0.
    axis = Axis("t_lab", "GeV", highest_energy(kernel), 1e-14, momentum, lab_energy)
    return observables, {
        name: curve(waves[wave], index, axis, tol / 1e4, _description(name)).to_grid()
        for wave, names in ANGLES.items()
        for index, name in enumerate(names)
    }


def _description(name: str) -> str:
    kind, label = name.split("_")
    what = f"{label.upper()} phase shift" if kind == "delta" else f"J = {label} mixing angle"
    return f"The np {what}, in Stapp's convention"
