"""The radii on which the equation is solved at one energy, and the kernel between them.

At W > 2m the poles k0 = ±(E − W/2) cross the k4 axis for every |k| below the on-shell momentum.
Their residues lie at the radii R² = k² − (E − W/2)², of which the first are imaginary. With them
the radial integrand is analytic but for a simple pole on shell. That pole is the centre of a panel
of even order, whose Gauss rule then takes the principal value.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from bsatlas.builder.engine.coupling import POWERS
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.ladder import Ladder, Potential
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.engine.radial import radial_weights
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.panels import Panels, gauss_between

HIGHEST = 0.9
"""The largest W − 2m, as a fraction of the lightest exchanged mass."""
GROWTH = 3.5
"""The ratio of the distances from the pole to the two ends of a panel."""
SPARE_DEGREES = 6
"""By how much the kernel's degree may exceed twice the count of harmonics."""


@dataclass(frozen=True)
class Masses:
    """What a mesh needs to know of the equations that share it."""

    m: float
    lightest: float
    hard: float

    @classmethod
    def of(cls, ladder: Ladder) -> "Masses":
        potentials = [term.potential for term in ladder.exchanges]
        assert all(isinstance(potential, Yukawa) for potential in potentials)
        return cls(pair_of(ladder).m, min(x.lightest for x in potentials), ladder.scales.hard)

    @property
    def highest(self) -> float:
        """The largest on-shell momentum."""
        kinetic = HIGHEST * self.lightest / 2
        return math.sqrt(kinetic * (2 * self.m + kinetic))


def pair_of(ladder: Ladder) -> FreePair:
    assert isinstance(ladder.propagator, FreePair)
    return ladder.propagator


@dataclass(frozen=True, eq=False)
class Mesh:
    """The nodes are those of `inner`, then the on-shell point, then those of `outer`."""

    masses: Masses
    k: float
    """The on-shell momentum."""
    resolution: Resolution
    _kernels: dict[Potential, Array] = field(default_factory=dict, repr=False)

    @property
    def mass(self) -> float:
        return 2 * math.hypot(self.masses.m, self.k)

    @property
    def _step(self) -> float:
        """Half the width of a panel on which the plain rule resolves the kernel."""
        return min(0.8 * self.masses.lightest, self.masses.m)

    @cached_property
    def _edges(self) -> Array:
        """Of `inner`. One lies at R = 0, where the Euclidean integral begins."""
        if not self.k:
            return np.array([0, self._step])
        origin = self.k**2 / self.mass
        below = math.ceil((self.k - origin) / (2 * self._step) - 0.5)
        half = (self.k - origin) / (2 * below + 1)
        imaginary = np.linspace(0, origin, math.ceil(origin / self._step) + 1)
        return np.concatenate([imaginary, origin + 2 * half * np.arange(1, below + 2)])

    @cached_property
    def inner(self) -> tuple[Array, Array]:
        """Momenta |k| of a constituent on its shell, and the weights of ∫dk."""
        assert self.resolution.order % 2 == 0
        nodes, weights = gauss_between(self._edges[:-1], self._edges[1:], self.resolution.order)
        return nodes.ravel(), weights.ravel()

    def relative_energy(self, k: Array) -> Array:
        """E − W/2."""
        return (k - self.k) * (k + self.k) / (np.hypot(self.masses.m, k) + self.mass / 2)

    def _radius(self, k: Array) -> Array:
        return np.sqrt(k * k - self.relative_energy(k) ** 2 + 0j)

    @cached_property
    def outer(self) -> Panels:
        """In R. They widen with the distance from the pole, and reach further at a higher order."""
        hard, order = self.masses.hard, self.resolution.order
        radii, growth = [float(self._radius(self._edges[-1]).real)], GROWTH
        while radii[-1] < 2**order * hard:
            growth *= 2 if radii[-1] > 4 * hard else 1
            radii.append(self.k + growth * (radii[-1] - self.k))
        return Panels(tuple(np.arcsinh(np.array(radii) / radii[0])), order, radii[0])

    @property
    def shell(self) -> int:
        """The index of the on-shell point."""
        return len(self.inner[0])

    @cached_property
    def radii(self) -> Array:
        return np.concatenate([self._radius(self.inner[0]), [self.k], self.outer.nodes])

    @cached_property
    def measure(self) -> Array:
        """The weights of ∫R³dR/4π³, which vanish at imaginary radii and on shell."""
        k, dk = self.inner
        square = np.maximum((self.radii[: self.shell] ** 2).real, 0)
        inner = square * dk * k * self.mass / (2 * np.hypot(self.masses.m, k))
        outer = self.outer.nodes**3 * self.outer.weights
        return np.concatenate([inner, [0], outer]) / (4 * np.pi**3)

    def kernel(self, potential: Potential, radii: Array | None = None) -> Array:
        """π V_n(p, k)/(2n + 2) as [n, k, p], at the nodes or at other radii p.

        It acts on an amplitude that carries its weights.
        """
        if radii is not None:
            return self._kernel(potential, radii)
        if potential not in self._kernels:
            self._kernels[potential] = self._kernel(potential, self.radii)
        return self._kernels[potential]

    def _kernel(self, potential: Potential, p: Array) -> Array:
        degrees = range(2 * self.resolution.count + SPARE_DEGREES)
        k, beyond = self.radii, self.shell + 1
        out = np.empty((len(degrees), len(k), len(p)))
        real, first = p.imag == 0, np.count_nonzero(k.imag)
        out[:, :, ~real] = _plain(potential, degrees, p[~real], k)
        out[:, :first, real] = _plain(potential, degrees, p[real], k[:first])
        out[:, first:beyond, real] = _plain(potential, degrees, p[real].real, k[first:beyond].real)
        crowded = radial_weights(self.outer, potential, degrees, p[real].real)
        out[:, beyond:, real] = crowded / self.measure[beyond:, None]
        return out


def turns(radii: Array) -> Array:
    """R/|R|. A harmonic of odd degree is held divided by it, so that all numbers are real."""
    return np.where(radii.imag > 0, 1j, 1)


def powers(radii: Array, degrees: IntArray) -> Array:
    """R⁰, R¹ and R² as [power, harmonic, node], for harmonics that are held as `turns` says."""
    power, odd = np.arange(POWERS)[:, None, None], degrees[:, None] % 2
    return (radii**power * turns(radii) ** ((odd + power) % 2 - odd)).real


def _plain(potential: Potential, degrees: range, p: Array, k: Array) -> Array:
    back = 1 / np.outer(turns(k), turns(p))
    waves = zip(degrees, potential.waves(degrees, p, k[:, None]), strict=True)
    return np.array([np.pi / (2 * n + 2) * (v * back if n % 2 else v).real for n, v in waves])
