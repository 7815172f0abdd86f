"""The kinematics of p + d → N + X, with the nucleon N at 180° and the system X forward."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from bsatlas.tables.arrays import Array


@dataclass(frozen=True, eq=False)
class Collision:
    """A proton along +z on a deuteron at rest. Rapidities refer to that frame; units are GeV."""

    m: float
    mass: float
    """The deuteron's."""
    energy: Array
    """The beam's kinetic energy."""
    final_mass: Array | float
    """That of X. It broadcasts against `energy`."""

    @classmethod
    def elastic(cls, m: float, mass: float, energy: Array) -> "Collision":
        return cls(m, mass, energy, mass)

    @classmethod
    def breakup(cls, m: float, mass: float, energy: Array, k: Array) -> "Collision":
        """X is two nucleons of relative momentum k. The arrays are [energy, k]."""
        return cls(m, mass, energy[:, None], 2 * np.hypot(m, k))

    @cached_property
    def s(self) -> Array:
        return (self.mass + self.m) ** 2 + 2 * self.mass * self.energy

    def _centre_of_mass_momentum(self, mass: Array | float) -> Array:
        above = (self.mass - mass) * (self.mass + mass + 2 * self.m) + 2 * self.mass * self.energy
        return np.sqrt(above * (above + 4 * mass * self.m) / (4 * self.s))

    @cached_property
    def _incoming(self) -> Array:
        return self._centre_of_mass_momentum(self.mass)

    @cached_property
    def _outgoing(self) -> Array:
        return self._centre_of_mass_momentum(self.final_mass)

    @property
    def flux_ratio(self) -> Array:
        """The final over the initial momentum in the centre of mass."""
        return self._outgoing / self._incoming

    @cached_property
    def _centre_rapidity(self) -> Array:
        return np.arcsinh(self._incoming / self.mass)

    @cached_property
    def beam_rapidity(self) -> Array:
        return self._centre_rapidity + np.arcsinh(self._incoming / self.m)

    @cached_property
    def nucleon_rapidity(self) -> Array:
        return self._centre_rapidity - np.arcsinh(self._outgoing / self.m)

    @cached_property
    def system_rapidity(self) -> Array:
        return self._centre_rapidity + np.arcsinh(self._outgoing / self.final_mass)

    @property
    def spectator(self) -> Array:
        """The momentum of N in the deuteron's rest frame, along −z: the paper's P_lab."""
        return -self.m * np.sinh(self.nucleon_rapidity)

    @property
    def captured(self) -> Array:
        """The momentum of the beam proton in the rest frame of X, along +z."""
        return self.m * np.sinh(self.beam_rapidity - self.system_rapidity)
