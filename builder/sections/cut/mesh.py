"""Where the spectral function is sampled: lines of |p|, patches along each, and cells of σ."""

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

PEAKED = 0.5
"""The κ/m below which the nearer pole's share of ρ is a ridge, and gets patches of its own."""
DECAYS_IN_A_PATCH = 4
"""At least, where `widest_step` sets the patches."""
STRUCTURED = 8.0
"""In GeV above an edge. Later thresholds are too weak to need small steps."""
LIGHT_STEP = 2.5
"""How much wider a boson's patches are beside a double pole, whose share of ρ is far sharper."""


@dataclass(frozen=True)
class Effort:
    """Every choice that limits the accuracy. Steps are in the logarithm of what they step."""

    order: int
    """Nodes in each patch, and in each panel of |p|."""
    line_step: float
    patch_step: float
    """While solving. The last step of the equation then gives ρ on patches of `final_step`."""
    final_step: float
    decay_step: float
    ridge_step: float
    cell_step: float
    reach: float
    """In GeV: how far ρ is followed, at least."""
    residual: float
    widest_step: float = math.inf
    """In u itself. Vector mesons' shares of ρ grow with the energy, and must cancel closely."""
    sparse_above: float = math.inf
    """In GeV: the |p| past which the lines thin out."""

    def scaled(self, factor: float) -> "Effort":
        """With every step times a factor, and the reach changed as well."""
        steps = {name: x * factor for name, x in asdict(self).items() if name.endswith("_step")}
        return replace(self, **steps, reach=self.reach / factor**0.5)


@dataclass(frozen=True, eq=False)
class Stretch:
    """Patches from a boson's near edge, across its far edge M higher, to the top."""

    far: Mask
    """[patch]: whether u is counted from the far edge."""
    limits: Array
    """[patch, 2]"""


@dataclass(frozen=True, eq=False)
class Sheet:
    """Adjoining patches that hold one boson's share of ρ, or the ridge of that share."""

    boson: Boson
    far: Mask
    limits: Array
    """[line, patch, 2]"""
    stretch: Stretch | None = None
    """The patches that it has on every line, unless it is a ridge."""

    @property
    def side(self) -> Array:
        return np.sign(self.limits[0, :, 1] - self.limits[0, :, 0])


@dataclass(frozen=True, eq=False)
class Mesh:
    m: float
    mass: float
    kernel: Sequence[Boson]
    top: float
    """How far above each edge, and to what |p|, ρ is followed."""
    effort: Effort

    def refined(self, **steps: Any) -> "Mesh":
        return replace(self, effort=replace(self.effort, **steps))

    @property
    def kappa(self) -> float:
        return math.sqrt((self.m - self.mass / 2) * (self.m + self.mass / 2))

    def near_pole(self, k: Array) -> Array:
        """E − M/2, without cancellation."""
        return (k * k + self.kappa**2) / (np.hypot(k, self.m) + self.mass / 2)

    @property
    def peaked(self) -> bool:
        return self.kappa < PEAKED * self.m

    @cached_property
    def sharpest(self) -> list[Boson]:
        """The double poles, or else every boson."""
        return [boson for boson in self.kernel if boson.double] or list(self.kernel)

    @property
    def gap(self) -> float:
        """From the nearer pole to the first edge, at the largest |p| that is served."""
        return math.hypot(P_MAX, self.m + self.kernel[0].mu) - math.hypot(P_MAX, self.m)

    def along_p(self, p: Array) -> Array:
        """What `line_step` steps."""
        bounded = p / np.hypot(1, p / self.effort.sparse_above)
        wide = 0.75 * np.arcsinh(bounded / (0.7 * self.m)) + 0.25 * np.arcsinh(p / (0.7 * self.m))
        return wide + 0.2 * np.arcsinh(2 * p / max(self.kappa, 0.01))

    @cached_property
    def lines(self) -> Splines:
        edges = spaced(lambda p: self.along_p(p) / self.effort.line_step, self.top)
        return Splines(np.append(edges[1] / 50, edges[1:]), self.top)

    def _from_edge(self, u: Array) -> Array:
        """Even below the scale of the first threshold, then logarithmic, and at last sparse."""
        bounded = u / np.sqrt(1 + u * u / STRUCTURED)
        scale = math.sqrt(math.sqrt(self.gap * self.sharpest[0].mu) / 2)
        return 0.75 * np.arcsinh(bounded / scale) + 0.25 * np.arcsinh(u / self.gap**0.5)

    def _second_boson(self, energy: Array) -> Array:
        """Crowded where a second boson can be made. That lies a little lower at larger |p|."""
        width = min(max(self.kappa, 0.01), 0.3) / 4
        crowds = [np.arcsinh((energy - boson.mu) / (width * boson.mu)) for boson in self.sharpest]
        return np.mean(crowds, axis=0)

    @cached_property
    def decays(self) -> Splines:
        """In u, the root of a decay's energy above its threshold."""
        end = math.sqrt(self.top + self.mass)
        step, widest = self.effort.decay_step, DECAYS_IN_A_PATCH / self.effort.widest_step
        return Splines(spaced(lambda u: self._from_edge(u) / step + u * widest, end), end)

    def _stretch(self, step: float) -> Stretch:
        def patches(edge: float, side: int, end: float) -> Array:
            def count(u: Array) -> Array:
                energy = edge + side * u * u
                # The two poles' shares nearly cancel if M is small, until u² is well above M.
                apart = 0.2 * np.arcsinh(u / self.mass**0.5) * (self.mass < self.gap)
                crowded = self._second_boson(energy) + self._second_boson(energy - self.mass) / 2
                graded = (self._from_edge(u) + apart + 0.15 * side * crowded) / step
                return graded + u / self.effort.widest_step

            return _pairs(spaced(count, math.sqrt(end))[::side])

        half = self.mass / 2
        near = patches(0, 1, half)
        limits = np.concatenate(
            [near, patches(self.mass, -1, half), patches(self.mass, 1, self.top)]
        )
        return Stretch(np.arange(len(limits)) >= len(near), limits)

    @cached_property
    def sheets(self) -> list[Sheet]:
        """One for each boson, and then their ridges."""
        sharp, light = (self._stretch(self.effort.patch_step * x) for x in (1, LIGHT_STEP))
        plain = []
        for boson in self.kernel:
            own = sharp if boson in self.sharpest else light
            limits = np.broadcast_to(own.limits, (len(self.lines.nodes), *own.limits.shape))
            plain.append(Sheet(boson, own.far, limits, own))
        return plain + [self._ridge(boson) for boson in self.kernel if self.peaked]

    def _ridge(self, boson: Boson) -> Sheet:
        """Patches that crowd towards the edge, and to where the constituent is left at rest."""
        # The first row only sets the number of patches, which must not depend on the lines.
        p, end = np.append(P_MAX, self.lines.nodes)[:, None], math.sqrt(self.top + self.mass)
        omega, heavy = np.hypot(p, boson.mu), self.m + boson.mu
        crest = p * np.sqrt(1 / (omega + boson.mu) - 1 / (np.hypot(p, heavy) + heavy))
        width = self.kappa * p / (2 * omega * crest)

        step = self.effort.ridge_step * (1 if boson in self.sharpest else 1.5)

        def count(u: Array) -> Array:
            graded = np.arcsinh((u - crest) / width) + 0.5 * np.arcsinh(u / self.gap**0.5)
            return graded / step + u / self.effort.widest_step

        first, last = count(np.zeros(1)), count(np.full(1, end))
        places = np.linspace(0, 1, math.ceil((last - first).item(0)) + 1)
        u = inverse(count, first + (last - first) * places, end)[1:]
        return Sheet(boson, np.zeros(len(places) - 1, dtype=bool), _pairs(u))

    @cached_property
    def patches(self) -> Patches:
        counts = [len(sheet.far) for sheet in self.sheets]
        return Patches(
            np.repeat([self.m + sheet.boson.mu for sheet in self.sheets], counts),
            np.concatenate([sheet.far - 0.5 for sheet in self.sheets]) * self.mass,
            np.concatenate([sheet.side for sheet in self.sheets]),
            np.repeat([bool(sheet.boson.double) for sheet in self.sheets], counts),
            self.effort.order,
        )

    @cached_property
    def limits(self) -> Array:
        return np.concatenate([sheet.limits for sheet in self.sheets], axis=1)

    @cached_property
    def cells(self) -> Array:
        """Edges in x. They lie symmetrically about the far pole, which gives a principal value.

        Every other one is an edge of the same mesh at twice the step.
        """
        half, step = self.mass / 2, self.effort.cell_step

        def plain(x: Array) -> Array:
            return (2 * self._from_edge(np.sqrt(x)) + 0.3 * self._second_boson(x)) / step

        def around(distance: Array) -> Array:
            crowded = self._second_boson(self.mass + distance) - self._second_boson(
                self.mass - distance
            )
            return (2 * np.arcsinh(np.cbrt(distance / 0.05)) + 0.3 * crowded) / step

        def beyond(x: Array) -> Array:
            return plain(x + half) + 0.2 * self._second_boson(x + 3 * half) / step

        inner, outer = spaced(around, half, 2), spaced(beyond, self.top - half, 2)
        parts = spaced(plain, half, 2), self.mass - inner[-2::-1], self.mass + inner[1:]
        return np.concatenate([*parts, 3 * half + outer[1:]])


def _pairs(points: Array) -> Array:
    return np.stack([points[..., :-1], points[..., 1:]], axis=-1)
