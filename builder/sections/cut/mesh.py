"""The points at which the equation for the spectral function ρ(ν, p) is solved.

Four variables are sampled:

- `momenta`: the values of |p|, between which a spline interpolates.
- `patches` and `limits`: at each |p|, intervals of the energy ν on which ρ is a polynomial in u,
  the square root of the distance from a threshold. Each boson has a near threshold,
  √(p² + (m + μ)²) − M/2, and a far one that is higher by M.
- `decay_nodes`: the values of u at which the decay into a constituent and a boson is integrated.
- `cells`: the bins in energy of the amplitude's spectral function σ.

Each is evenly spaced in a rising function of its variable, whose slope is the density of points.
That function is a weighted sum of terms asinh(x/s), each of which is linear within the scale s of
a feature of ρ, and logarithmic beyond it. The weights and scales below only move points to where
they help most. Any others give the same ρ as the steps shrink, and the error is always measured
against a coarser mesh. Energies are in GeV, for constituents of about 1 GeV.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bsatlas.builder.numerics.spacing import inverse, spaced
from bsatlas.builder.numerics.splines import Splines
from bsatlas.builder.sections.cut.decay import Boson
from bsatlas.tables.arrays import Array, Mask
from bsatlas.tables.sections.minkowski import P_MAX
from bsatlas.tables.sections.patches import Patches

WEAKLY_BOUND = 0.5
"""The κ/m below which the wave function's peak, of width κ, is narrow enough to need patches."""
LEAST_KAPPA = 0.01
"""A narrower peak draws no more points to it, apart from those of its own patches."""
THINNING = 0.75
"""The share of the points that thins out far above the scales of the state.

The rest stays logarithmic, so that the tail of ρ is still followed.
"""

# The momenta.
MOMENTUM_SCALE = 0.7
"""Below this share of m the momenta are evenly spaced."""
SMALL_MOMENTA = 0.2
"""The weight of the further momenta below κ, where the wave function has its peak."""
FIRST_MOMENTUM = 50
"""The first momentum is the second over this, since the kernel divides by |p|."""

# The energies.
LAST_STRUCTURE = 8.0
"""Thresholds further than this above the first are too weak to need small steps."""
TWO_BOSON_WIDTH = 1 / 4
"""The width of the threshold for two bosons, relative to μ, for each GeV of κ."""
WIDEST_KAPPA = 0.3
"""A larger κ does not widen that threshold any further."""
TWO_BOSON_PATCHES = 0.15
"""The weight of the further patches at that threshold."""
SMALL_MASS_PATCHES = 0.2
"""That of the further patches at u² ≈ M, for a small M.

The two poles' parts of ρ then nearly cancel, until u² is well above M.
"""
SIMPLE_POLE_STEP, SIMPLE_POLE_PEAK_STEP = 2.5, 1.5
"""How much wider a boson's patches are beside a double pole, whose part of ρ is far sharper."""
PEAK_PATCHES_AT_THRESHOLD = 0.5
"""The weight of the threshold among the patches of the peak, whose own weight is 1."""
DECAY_NODES_IN_A_PATCH = 4
"""At least, where `widest_step` sets the patches."""

# The cells.
TWO_BOSON_CELLS, OUTER_TWO_BOSON_CELLS = 0.3, 0.2
"""The weights of the further cells at the threshold for two bosons: anywhere, and past 3M/2."""
FAR_POLE_SCALE = 0.05
"""Within this distance of the far pole the cells are evenly spaced in its cube root."""


@dataclass(frozen=True)
class Effort:
    """Every choice that limits the accuracy. A step is roughly one in the variable's logarithm."""

    order: int
    """Nodes in each patch, and in each panel of |p|."""
    momentum_step: float
    patch_step: float
    """While solving. The last step of the equation then gives ρ on patches of `final_step`."""
    final_step: float
    decay_step: float
    peak_step: float
    """Of the patches of `Mesh.weakly_bound` states about the peak."""
    cell_step: float
    reach: float
    """In GeV: how far ρ is followed, at least."""
    residual: float
    """The relative residual at which the linear system counts as solved."""
    widest_step: float = math.inf
    """In u itself. Vector mesons' parts of ρ grow with the energy, and must cancel closely."""
    sparse_above: float = math.inf
    """In GeV: the |p| past which the momenta thin out."""

    def scaled(self, factor: float) -> "Effort":
        """With every step times a factor, and the reach changed as well."""
        steps = {name: x * factor for name, x in asdict(self).items() if name.endswith("_step")}
        return replace(self, **steps, reach=self.reach / factor**0.5)


@dataclass(frozen=True, eq=False)
class FixedPatches:
    """Patches that are the same at every |p|, and that several bosons can share.

    They run from the near threshold, across the far one, to the highest energy.
    """

    far: Mask
    """[patch]: whether u is counted from the far threshold."""
    limits: Array
    """[patch, 2]: the u at each patch's lower and upper energy."""


@dataclass(frozen=True, eq=False)
class Contribution:
    """One term of ρ, with the adjoining patches that hold it. ρ is the sum of these terms.

    It is all that one boson adds. A weakly bound state has a second term for each boson: the peak
    that the propagator's near pole adds, whose place moves with |p|.
    """

    boson: Boson
    far: Mask
    """[patch]: whether u is counted from the far threshold."""
    limits: Array
    """[momentum, patch, 2]"""
    fixed: FixedPatches | None = None
    """Its patches at every |p|, or None for a peak."""

    @property
    def side(self) -> Array:
        """[patch]: 1 above the threshold that u is counted from, and −1 below it."""
        return np.sign(self.limits[0, :, 1] - self.limits[0, :, 0])


@dataclass(frozen=True, eq=False)
class Mesh:
    m: float
    """The constituents' mass."""
    mass: float
    """The bound state's, M."""
    bosons: Sequence[Boson]
    """The poles of the kernel, lightest first."""
    top: float
    """How far above each threshold, and to what |p|, ρ is followed."""
    effort: Effort

    def refined(self, **steps: Any) -> "Mesh":
        return replace(self, effort=replace(self.effort, **steps))

    @property
    def kappa(self) -> float:
        """The binding momentum, √(m² − M²/4)."""
        return math.sqrt((self.m - self.mass / 2) * (self.m + self.mass / 2))

    def near_pole(self, k: Array) -> Array:
        """E − M/2, without cancellation."""
        return (k * k + self.kappa**2) / (np.hypot(k, self.m) + self.mass / 2)

    @property
    def weakly_bound(self) -> bool:
        return self.kappa < WEAKLY_BOUND * self.m

    @cached_property
    def sharpest(self) -> list[Boson]:
        """The bosons whose thresholds need the smallest steps: the double poles, or else all."""
        return [boson for boson in self.bosons if boson.double] or list(self.bosons)

    @property
    def gap(self) -> float:
        """From the near pole to the first threshold. It is least at the largest |p| served."""
        return math.hypot(P_MAX, self.m + self.bosons[0].mu) - math.hypot(P_MAX, self.m)

    def momentum_spacing(self, p: Array) -> Array:
        """The function of |p| that gains `momentum_step` from each momentum to the next."""
        bounded, scale = p / np.hypot(1, p / self.effort.sparse_above), MOMENTUM_SCALE * self.m
        wide = THINNING * np.arcsinh(bounded / scale) + (1 - THINNING) * np.arcsinh(p / scale)
        return wide + SMALL_MOMENTA * np.arcsinh(2 * p / max(self.kappa, LEAST_KAPPA))

    @cached_property
    def momenta(self) -> Splines:
        points = spaced(lambda p: self.momentum_spacing(p) / self.effort.momentum_step, self.top)
        return Splines(np.append(points[1] / FIRST_MOMENTUM, points[1:]), self.top)

    def _threshold_spacing(self, u: Array) -> Array:
        """Even just above a threshold, then logarithmic, and at last sparse.

        ρ rises there over an energy between the `gap`, at large |p|, and μ, at rest.
        """
        bounded = u / np.sqrt(1 + u * u / LAST_STRUCTURE)
        scale = math.sqrt(math.sqrt(self.gap * self.sharpest[0].mu) / 2)
        tail = np.arcsinh(u / self.gap**0.5)
        return THINNING * np.arcsinh(bounded / scale) + (1 - THINNING) * tail

    def _two_boson_spacing(self, energy: Array) -> Array:
        """Dense at the energy μ above a threshold, where a second boson can be emitted.

        At larger |p| that happens a little lower.
        """
        width = min(max(self.kappa, LEAST_KAPPA), WIDEST_KAPPA) * TWO_BOSON_WIDTH
        terms = [np.arcsinh((energy - boson.mu) / (width * boson.mu)) for boson in self.sharpest]
        return np.mean(terms, axis=0)

    @cached_property
    def decay_nodes(self) -> Splines:
        """In u, the square root of a decay's energy above its threshold."""
        end = math.sqrt(self.top + self.mass)
        step, least = self.effort.decay_step, DECAY_NODES_IN_A_PATCH / self.effort.widest_step
        return Splines(spaced(lambda u: self._threshold_spacing(u) / step + u * least, end), end)

    def _fixed_patches(self, step: float) -> FixedPatches:
        """Up from the near threshold, on from half way to the far one, and up from that."""

        def patches(threshold: float, side: int, extent: float) -> Array:
            def count(u: Array) -> Array:
                energy = threshold + side * u * u
                small_mass = np.arcsinh(u / self.mass**0.5) * (self.mass < self.gap)
                # The far pole's threshold for two bosons is the weaker one.
                near, far = (self._two_boson_spacing(energy - x) for x in (0, self.mass))
                spacing = (
                    self._threshold_spacing(u)
                    + SMALL_MASS_PATCHES * small_mass
                    + TWO_BOSON_PATCHES * side * (near + far / 2)
                )
                return spacing / step + u / self.effort.widest_step

            return _intervals(spaced(count, math.sqrt(extent))[::side])

        half = self.mass / 2
        near = patches(0, 1, half)
        limits = np.concatenate(
            [near, patches(self.mass, -1, half), patches(self.mass, 1, self.top)]
        )
        return FixedPatches(np.arange(len(limits)) >= len(near), limits)

    @cached_property
    def contributions(self) -> list[Contribution]:
        """One for each boson, and then their peaks."""
        step = self.effort.patch_step
        narrow, wide = self._fixed_patches(step), self._fixed_patches(step * SIMPLE_POLE_STEP)
        smooth = []
        for boson in self.bosons:
            own = narrow if boson in self.sharpest else wide
            limits = np.broadcast_to(own.limits, (len(self.momenta.nodes), *own.limits.shape))
            smooth.append(Contribution(boson, own.far, limits, own))
        return smooth + [self._peak(boson) for boson in self.bosons if self.weakly_bound]

    def _peak(self, boson: Boson) -> Contribution:
        """Patches that are dense at the threshold, and where the boson takes all of the momentum.

        The constituent is then left at rest, at the peak of the wave function.
        """
        # The first row only sets the number of patches, which must not depend on the momenta.
        p, end = np.append(P_MAX, self.momenta.nodes)[:, None], math.sqrt(self.top + self.mass)
        omega, heavy = np.hypot(p, boson.mu), self.m + boson.mu
        # There u² = m + ω − √(p² + (m + μ)²), and a momentum κ moves it by κp/ω.
        centre = p * np.sqrt(1 / (omega + boson.mu) - 1 / (np.hypot(p, heavy) + heavy))
        width = self.kappa * p / (2 * omega * centre)
        step = self.effort.peak_step * (1 if boson in self.sharpest else SIMPLE_POLE_PEAK_STEP)

        def count(u: Array) -> Array:
            at_threshold = PEAK_PATCHES_AT_THRESHOLD * np.arcsinh(u / self.gap**0.5)
            spacing = np.arcsinh((u - centre) / width) + at_threshold
            return spacing / step + u / self.effort.widest_step

        first, last = count(np.zeros(1)), count(np.full(1, end))
        places = np.linspace(0, 1, math.ceil((last - first).item(0)) + 1)
        u = inverse(count, first + (last - first) * places, end)[1:]
        return Contribution(boson, np.zeros(len(places) - 1, dtype=bool), _intervals(u))

    @cached_property
    def patches(self) -> Patches:
        """Those of all the contributions, one after the other."""
        terms = self.contributions
        counts = [len(term.far) for term in terms]
        return Patches(
            np.repeat([self.m + term.boson.mu for term in terms], counts),
            np.concatenate([np.where(term.far, 0.5, -0.5) for term in terms]) * self.mass,
            np.concatenate([term.side for term in terms]),
            np.repeat([bool(term.boson.double) for term in terms], counts),
            self.effort.order,
        )

    @cached_property
    def limits(self) -> Array:
        """[momentum, patch, 2]: the u at the ends of the `patches`."""
        return np.concatenate([term.limits for term in self.contributions], axis=1)

    @cached_property
    def cells(self) -> Array:
        """Their edges in x, the energy above the near pole. The far pole lies at x = M.

        From M/2 to 3M/2 they are symmetric about it, which gives a principal value. Every other
        edge is one of the same mesh at twice the step, for Richardson's extrapolation.
        """
        half, step, two_bosons = self.mass / 2, self.effort.cell_step, self._two_boson_spacing

        def from_near_pole(x: Array) -> Array:
            # A step in ln x is twice that in ln u.
            spacing = 2 * self._threshold_spacing(np.sqrt(x))
            return (spacing + TWO_BOSON_CELLS * two_bosons(x)) / step

        def about_far_pole(distance: Array) -> Array:
            spacing = 2 * np.arcsinh(np.cbrt(distance / FAR_POLE_SCALE))
            either_side = two_bosons(self.mass + distance) - two_bosons(self.mass - distance)
            return (spacing + TWO_BOSON_CELLS * either_side) / step

        def beyond(x: Array) -> Array:
            """At x above 3M/2. The thresholds of the near pole recur above the far one."""
            more = OUTER_TWO_BOSON_CELLS * two_bosons(x + 3 * half) / step
            return from_near_pole(x + half) + more

        inner = spaced(about_far_pole, half, multiple=2)
        outer = spaced(beyond, self.top - half, multiple=2)
        first = spaced(from_near_pole, half, multiple=2)
        return np.concatenate(
            [first, self.mass - inner[-2::-1], self.mass + inner[1:], 3 * half + outer[1:]]
        )


def _intervals(points: Array) -> Array:
    """[..., interval, 2] between neighbouring points."""
    return np.stack([points[..., :-1], points[..., 1:]], axis=-1)
