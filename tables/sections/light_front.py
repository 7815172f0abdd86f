"""The light-front wave function ψ(x, k) of a ground state, and its valence distribution.

The table holds ψ over an envelope that has its pole and its fall towards x = 0 and 1. What is left
is smooth in |ln[x/(1 − x)]| and k.
"""

import math
from dataclasses import asdict, astuple, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels, chebyshev_terms
from bsatlas.tables.record import Estimate, Grid, Quantity, Record, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.kind import Argument, Feature, Pairs, SectionKind, paired
from bsatlas.tables.spec import Spec

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member, Point

SYSTEMS = ("scalar", "1s0")
PROBABILITY = "valence_probability"
LARGEST_K = 100.0
"""In units of the constituents' mass."""
EDGE = 9.0
"""The largest |ln[x/(1 − x)]| that is tabulated. Beyond it the envelope alone goes on."""
ORDER = 10
PANEL_WIDTH = 1.7
CELLS = 4
"""Each panel in x is cut into so many cells, within which the error is constant."""
BLOCK = 4096


@dataclass(frozen=True)
class Pair:
    """Two constituents and their bound state. The first carries the fraction x."""

    m1: float
    m2: float
    mass: float

    @property
    def share(self) -> float:
        return self.m1 / (self.m1 + self.m2)

    @property
    def kappa(self) -> float:
        """The binding momentum."""
        return math.sqrt(self.transverse(self.share))

    @property
    def width(self) -> float:
        """Of the wave function's peak, in ln[x/(1 − x)]."""
        return 2 * self.kappa / math.sqrt(self.m1 * self.m2)

    def transverse(self, x: Array | float) -> Array:
        """a² = x(1 − x)(M₀² − M²) at k = 0, in a form that keeps its digits at weak binding."""
        total, x = self.m1 + self.m2, np.asarray(x)
        return (self.m1 - x * total) ** 2 + x * (1 - x) * (total - self.mass) * (total + self.mass)


@dataclass(frozen=True)
class LightFrontLayout:
    """The meshes of a state. With equal masses ψ is even about x = ½, so they cover x ≤ ½."""

    pair: Pair
    fermions: bool
    scale: float
    """The momentum within which the tabulated function hardly changes."""
    counts: tuple[int, int, int]
    """The panels along x and k, and those across the peak of the distribution."""

    @classmethod
    def of(
        cls, pair: Pair, fermions: bool, mu: float, counts: tuple[int, int, int] | None = None
    ) -> "LightFrontLayout":
        """With as many panels as this state needs, unless a family fixes their `counts`."""
        scale = pair.kappa + mu / (2 + 2 * mu / pair.m1)
        ratios = EDGE * pair.m1 / (2 * scale), LARGEST_K * pair.m1 / scale, (3 / pair.width) ** 1.5
        x, k, peak = (math.ceil(math.asinh(ratio) / PANEL_WIDTH + 0.2) for ratio in ratios)
        # A heavy exchange puts off the fall as x² to small x.
        x += int(math.log1p(mu / pair.m1))
        return cls(pair, fermions, scale, counts or (x, k, peak + 1))

    @classmethod
    def in_family(
        cls, point: "Point", counts: tuple[int, int, int] | None = None
    ) -> "LightFrontLayout":
        pair = Pair(1.0, 1.0, 2.0 - point.binding)
        return cls.of(pair, point.region.has_fermions, point.mu, counts)

    @property
    def emphasis(self) -> Array:
        """Factors [x, k] by which a family keeps more digits of the tail in k, and fewer in x."""
        along_k = np.hypot(1, self.momenta.nodes / self.scale)
        return np.outer(np.exp(-self.logits.nodes / 2), along_k)

    @property
    def names(self) -> tuple[str, ...]:
        """The component at place n has |L_z| = n."""
        return ("psi0", "psi1") if self.fermions else ("psi",)

    @property
    def largest_k(self) -> float:
        return float(f"{LARGEST_K * self.pair.m1:.12g}")

    @cached_property
    def logits(self) -> Panels:
        """In ln[(1 − x)/x]."""
        return _panels(EDGE, 2 * self.scale / self.pair.m1, self.counts[0])

    @cached_property
    def cells(self) -> Panels:
        return _panels(EDGE, 2 * self.scale / self.pair.m1, CELLS * self.counts[0], order=4)

    @cached_property
    def momenta(self) -> Panels:
        return _panels(self.largest_k, self.scale, self.counts[1])

    @cached_property
    def fractions(self) -> Panels:
        """The panels of the distribution, from x = 0 to 1."""
        logits = [*_panels(3, self.pair.width, self.counts[2]).bounds, 4.2, 5.5]
        upper = np.append(1 / (1 + np.exp(-np.array(logits))), 1)
        return Panels((*(1 - upper[:0:-1]).tolist(), *upper.tolist()), ORDER)

    def envelope(self, x: Array, k: Array) -> Array:
        """[component, ...]. The table holds ψ over this, and over one more x(1 − x)."""
        ends = x * (1 - x)
        first = (np.sqrt(ends) if self.fermions else ends) / (k * k + self.pair.transverse(x))
        return np.array([first * k**n for n in range(len(self.names))])

    def valence(self, values: Array, errors: Array) -> Curve:
        """The distribution, from its values at the nodes of `fractions` below x = ½."""
        whole = Estimate(np.append(values, values[::-1]), np.append(errors, errors[::-1]))
        meaning = "The valence probability for each unit of the momentum fraction x."
        return Curve.tabulate(lambda _: whole, self.fractions, "x", "", meaning)


def _panels(end: float, scale: float, count: int, order: int = ORDER) -> Panels:
    return Panels(tuple(np.linspace(0, math.asinh(end / scale), count + 1).tolist()), order, scale)


@dataclass(frozen=True, eq=False)
class LightFrontTable:
    layout: LightFrontLayout
    values: Array
    """[component, node in x, node in k]"""
    errors: Array
    """[component, cell in x, panel in k]. One more cell bounds what lies past `EDGE`."""
    unit = "GeV^-1"

    @property
    def names(self) -> tuple[str, ...]:
        return self.layout.names

    def __call__(self, x: Array, k: Array) -> tuple[Array, Array]:
        """Values and errors [component, point] at one-dimensional arrays. NaN outside."""
        inside = np.flatnonzero((x >= 0) & (x <= 1) & (k >= 0) & (k <= self.layout.largest_k))
        found = np.full((2, len(self.names), len(x)), np.nan)
        for start in range(0, len(inside), BLOCK):
            here = inside[start : start + BLOCK]
            found[..., here] = self._inside(np.minimum(x[here], 1 - x[here]), k[here])
        return found[0], found[1]

    def why_refused(self, x: float, k: float) -> str:
        return (
            f"the light-front wave function is tabulated for 0 <= x <= 1 and "
            f"0 <= k <= {self.layout.largest_k:g} GeV; got x = {float(x)!r} and k = {float(k)!r}"
        )

    def _inside(self, x: Array, k: Array) -> tuple[Array, Array]:
        layout = self.layout
        kept = np.maximum(x, 1 / (1 + math.exp(EDGE)))
        logit = np.log(1 / kept - 1)
        (i, u), (j, v) = layout.logits.locate(logit), layout.momenta.locate(k)
        along_x, along_k = chebyshev_terms(u, ORDER), chebyshev_terms(v, ORDER)
        values = np.einsum("pcab,ap,bp->cp", self._coefficients[i, j], along_x, along_k)
        cell = layout.cells.locate(logit)[0] + (x < kept)
        errors = self.errors[:, cell, j] * kept * (1 - kept)
        envelope = layout.envelope(x, k)
        return envelope * x * (1 - x) * values, envelope * errors

    @cached_property
    def _coefficients(self) -> Array:
        """[panel in x, panel in k, component, term in x, term in k]"""
        along_k = np.moveaxis(self.layout.momenta.coefficients(self.values), 1, -1)
        return self.layout.logits.coefficients(along_k).transpose(3, 1, 0, 4, 2).copy()

    def to_section(self) -> Section:
        values, errors = (
            dict(zip(self.names, array.reshape(len(array), -1), strict=True))
            for array in (self.values, self.errors)
        )
        ends = "[x(1 - x)]^(3/2) k^Lz" if self.layout.fermions else "[x(1 - x)]^2"
        meta = {
            "description": f"psi (k^2 + m^2 - x(1 - x)M^2) over {ends}, at the Gauss-Legendre "
            "nodes of panels in |ln[x/(1 - x)]| and in k, with k running fastest.",
            "layout": asdict(self.layout),
            "logits": asdict(self.layout.logits),
            "momenta": asdict(self.layout.momenta),
        }
        meaning = "Their errors by quarter panel in x, then past the last, and by panel in k."
        return {"values": Grid(values, meta), "errors": Grid(errors, {"description": meaning})}

    @classmethod
    def from_section(cls, section: Section) -> "LightFrontTable":
        meta = section["values"].meta["layout"]
        pair, counts = Pair(**meta["pair"]), tuple(meta["counts"])
        layout = LightFrontLayout(pair, meta["fermions"], meta["scale"], counts)
        values, errors = (
            np.array([section[grid].columns[name].reshape(rows, -1) for name in layout.names])
            for grid, rows in (("values", counts[0] * ORDER), ("errors", counts[0] * CELLS + 1))
        )
        return cls(layout, values, errors)


class LightFrontKind(SectionKind):
    """A family holds the table over its size, and the distribution over its natural height.

    Its section `light_front_size` has the logarithms of that size and of the probability.
    """

    name, title = "light_front", "light-front wave function"
    sections = ("light_front", "valence")
    curves, observables = ("valence_x",), (PROBABILITY,)
    obstacles: ClassVar = {Feature.NOT_YUKAWA: "it is projected only for a sum of Yukawa terms"}
    maker = "bsatlas.builder.sections.light_front.tabulate:make"
    family_maker = "bsatlas.builder.sections.light_front.family:make"
    arguments = (
        Argument("x", "", "The momentum fraction"),
        Argument("k", "GeV", "The transverse momentum"),
    )
    example = "1s0:mu=0.5,binding=0.1 --x 0.3 --k 0"
    picture = "bsatlas.plots.minkowski:light_front"

    def rules_out(self, spec: Spec) -> str | None:
        if spec.system in SYSTEMS and not any(map(spec.parameters.get, ("l", "level", "m2"))):
            return None
        return f"only ground states of {' and '.join(SYSTEMS)} with equal masses have one"

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        if name == "valence":
            return section
        table = LightFrontTable.from_section(section)
        pair = Pair(*(mass * factor for mass in astuple(table.layout.pair)))
        layout = replace(table.layout, pair=pair, scale=table.layout.scale * factor)
        # ψ goes as 1/m, and the envelope of the component with |L_z| = n as m^(n − 2).
        sizes = factor ** (1.0 - np.arange(len(table.names)))[:, None, None]
        return LightFrontTable(layout, table.values * sizes, table.errors * sizes).to_section()

    def interpolated(self, name: str, member: "Member") -> Section:
        counts = tuple(member.surfaces.mesh(self.name)["counts"])
        layout, values = LightFrontLayout.in_family(member, counts), member.values(name)
        size, probability = map(math.exp, member.values("light_front_size"))
        errors, count = member.errors_nearby(name), len(layout.names)
        if name == "valence":
            height = probability / layout.pair.width
            errors = errors + 4 * member.drift * np.abs(values)
            return {"valence_x": layout.valence(height * values, height * errors).to_grid()}
        values = values.reshape(count, len(layout.logits.nodes), -1) / layout.emphasis
        largest = np.abs(values).max(axis=(0, 1)).reshape(layout.momenta.count, -1).max(axis=1)
        errors = errors.reshape(count, -1, layout.momenta.count) + 2 * member.drift * largest
        return LightFrontTable(layout, size * values, size * errors).to_section()

    def interpolated_observables(self, member: "Member") -> dict[str, Quantity]:
        value = math.exp(member.values("light_front_size")[1])
        relative = float(member.surfaces.errors("light_front_size")[0]) + member.drift
        return {PROBABILITY: Quantity(value, value * relative)}

    def pairs(self, a: Record, b: Record) -> Pairs:
        yield from super().pairs(a, b)
        x, k = np.meshgrid([0.01, 0.1, 0.3, 0.45, 0.49, 0.5], [0, 0.02, 0.1, 0.3, 1, 3, 10])
        tables = map(light_front_of, (a, b))
        yield from paired(self.name, *((t.names, *t(x.ravel(), k.ravel())) for t in tables))


LIGHT_FRONT = LightFrontKind()


def light_front_of(record: Record) -> LightFrontTable:
    return LightFrontTable.from_section(LIGHT_FRONT.read(record))
