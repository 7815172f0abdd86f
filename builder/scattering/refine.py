"""Phase shifts and effective ranges on ever finer meshes, until two in a row agree.

Each step refines the radii, the harmonics and the energies at once. The difference thus measures
the coarser result's error, and bounds that of the finer one, which is served.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.numerics.refinement import refined
from bsatlas.builder.scattering.equation import Equation
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.scattering.phases import Phases, sampled_momenta
from bsatlas.builder.scattering.propagation import states_at_rest
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import warn
from bsatlas.tables.record import Quantity

LENGTH_NOISE = 1e-8
"""The relative error that rounding and the iteration leave in a and r."""
WORST = math.radians(1)
"""At the limit of size, a result with a larger error than this is refused."""
SAMPLES = 300


@dataclass(frozen=True)
class Step:
    order: int
    """Gauss nodes in each radial panel."""
    digits: float
    """By how many powers of ten the harmonics of the lightest exchange fall before they end."""
    energies: int

    def resolution(self, masses: Masses) -> Resolution:
        """On shell, a harmonic is smaller than the last by exp(−4 asinh(μ/2k))."""
        decay = 4 * math.asinh(masses.lightest / (2 * masses.highest))
        count = math.ceil(self.digits * math.log(10) / min(decay, 1))
        return Resolution(self.order, count)


@dataclass(frozen=True)
class Goal:
    angle: float
    """The error to reach on a phase, in radians."""
    relative: float
    """That on a and r, and on a phase as a fraction of its largest value."""


@dataclass(frozen=True, eq=False)
class Settled:
    """A wave on the last two meshes."""

    fine: Phases
    coarse: Phases

    def lengths(self, unit: str, size: float = 1.0) -> tuple[Quantity, Quantity]:
        """The scattering length and the effective range of an S wave, times `size`."""
        a, r = (
            Quantity(size * fine, size * (2 * abs(fine - coarse) + LENGTH_NOISE * abs(fine)), unit)
            for fine, coarse in zip(
                self.fine.effective_range, self.coarse.effective_range, strict=True
            )
        )
        return a, r

    def momenta(self) -> Array:
        """Where to look for an error: everywhere, and wherever a phase moves fast."""
        masses = self.fine.masses
        spread = [np.geomspace(1e-9, 1, SAMPLES), np.linspace(0, 1, SAMPLES)]
        poles = [self.fine.resonances, self.coarse.resonances]
        return np.concatenate([*(masses.highest * x for x in spread), *poles])

    def angle_error(self) -> float:
        k = self.momenta()
        return float(np.abs(self.fine(k) - self.coarse(k)).max())

    def meets(self, goal: Goal) -> bool:
        peak = np.abs(self.fine(self.momenta())).max()
        if 2 * self.angle_error() > min(goal.angle, goal.relative * peak):
            return False
        lengths = self.lengths("") if self.fine.orbitals[0] == 0 else ()
        return all((x.error or 0) <= goal.relative * abs(x.value) for x in lengths)


def phases(ladders: Mapping[str, Ladder], step: Step) -> dict[str, Phases]:
    """The waves at one resolution. They share their masses, and with them the radial kernels."""
    masses = Masses.of(next(iter(ladders.values())))
    threshold = Mesh(masses, 0.0, step.resolution(masses))
    matrices: dict[str, list[Array]] = {name: [] for name in ladders}
    for k in sampled_momenta(masses, step.energies):
        mesh = Mesh(masses, k, threshold.resolution)
        for name, ladder in ladders.items():
            matrices[name].append(Equation(ladder, mesh).solve().k_matrix)
    return {
        name: Phases.through(
            masses,
            tuple(states_at_rest(ladder.basis)),
            Equation(ladder, threshold).bound_states(),
            np.array(matrices[name]),
        )
        for name, ladder in ladders.items()
    }


def refine(
    ladders: Mapping[str, Ladder], steps: tuple[Step, ...], goal: Goal
) -> dict[str, Settled]:
    """Take each wave through the steps until it meets the goal.

    At the last step, a wave that falls short is served with a warning and the error it reached.
    """

    def short(found: Mapping[str, Settled]) -> dict[str, float]:
        return {name: x.angle_error() for name, x in found.items() if not x.meets(goal)}

    def attempts() -> Iterator[dict[str, Settled]]:
        last, found, left = phases(ladders, steps[0]), dict[str, Settled](), dict(ladders)
        for step in steps[1:]:
            finer = phases(left, step)
            found |= {name: Settled(fine, last[name]) for name, fine in finer.items()}
            yield found
            last, left = finer, {name: ladders[name] for name in short(found)}

    def flaw(found: Mapping[str, Settled]) -> str | None:
        name, error = max(short(found).items(), key=lambda item: item[1])
        cause = (
            f"the {name} phase shift is uncertain by {math.degrees(2 * error):.2g} deg; its "
            "states are too many, too narrow or too close to threshold"
        )
        return cause if error > WORST else None

    found = refined(attempts(), lambda found: not short(found), flaw)
    for name, error in short(found).items():
        warn(
            f"the {name} wave did not reach the tolerance, as happens at a narrow resonance or "
            f"where a or r diverges: see its errors, up to {math.degrees(2 * error):.2g} deg on "
            "the phase shift"
        )
    return found
