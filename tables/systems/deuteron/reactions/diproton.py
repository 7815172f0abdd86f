"""The slow pp pair of the break-up as a record holds it, and the non-relativistic cross section."""

import math
from dataclasses import asdict, dataclass

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.record import Grid
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import MICROBARN
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision


@dataclass(frozen=True, eq=False)
class HalfShell:
    """The ¹S₀ amplitude t(q, k), at the q that each beam energy asks of each relative momentum."""

    m: float
    mass: float
    """The deuteron's, for which the kinematics hold."""
    energies: Panels
    k: Array
    weights: Array
    """For ∫d³k/(2π)³ over the accepted pairs."""
    values: Array
    """[k, energy node], in GeV⁻²."""

    def collision(self, energy: Array) -> Collision:
        return Collision.breakup(self.m, self.mass, energy, self.k)

    def response(self, energy: Array) -> Array:
        """[energy, k]. Summed over k with u² + w² at the neutron's momentum, it is dσ/dΩ."""
        collision, t = self.collision(energy), self.energies.interpolate(self.values, energy).T
        factor = MICROBARN * self.m**4 / collision.s
        return factor * collision.flux_ratio * self.weights * t * t

    def to_grid(self) -> Grid:
        columns = {f"t_{index}": row for index, row in enumerate(self.values)}
        return Grid(
            {"T": self.energies.nodes, **columns},
            {
                "description": "Column t_I is the half-shell 1S0 amplitude of the pp pair with the "
                "I-th relative momentum k, in the break-up at the beam energy T.",
                "units": {"T": "GeV", "*": "GeV^-2"},
                "masses": [self.m, self.mass],
                "k": self.k.tolist(),
                "weights": self.weights.tolist(),
                "panels": asdict(self.energies),
            },
        )

    @classmethod
    def from_grid(cls, grid: Grid) -> "HalfShell":
        meta = grid.meta
        m, mass = meta["masses"]
        k = np.array(meta["k"])
        panels = Panels(**{**meta["panels"], "edges": tuple(meta["panels"]["edges"])})
        values = np.array([grid.columns[f"t_{index}"] for index in range(len(k))])
        return cls(m, mass, panels, k, np.array(meta["weights"]), values)


def pair_rule(m: float, excitation: float, order: int) -> tuple[Array, Array]:
    """Relative momenta, and weights for ∫d³k/(2π)³ up to this kinetic energy of the pair.

    The panels follow the Coulomb barrier, which leaves nothing below the first: e^(−43) at 3 MeV.
    """
    top = math.sqrt(excitation * (m + excitation / 4))
    rule = Panels(tuple(top * x for x in (0.009, 0.05, 0.15, 0.4, 1.0)), order)
    return rule.nodes, rule.weights * rule.nodes**2 / (2 * math.pi**2)
