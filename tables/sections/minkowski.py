"""The vertex at real and complex p0, as a record holds it.

At fixed |p| the vertex is analytic in p0² but for a cut from the threshold T(p). The variable
σ = √(1 − p0²/T²) opens that cut plane into the half-plane Re σ > 0: the threshold is σ = 0,
p0 = 0 is σ = 1, and the Euclidean axis is σ > 1. There each component is a series

    g = prefactor · Σ_n c_n(p) · 2σ_n/(σ + σ_n) · Π_{k<n} (σ − σ_k)/(σ + σ_k)

of Takenaka-Malmquist functions. They are bounded in the whole half-plane and have their poles on
the unphysical sheet, so the series neither cancels nor invents a singularity.

Unequal constituents have the thresholds T₊ and −T₋. Then p0 is counted from their middle, and T is
half their distance. The two parts of a component are even and odd about that middle.
"""

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from decimal import ROUND_DOWN, Context
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.edges import SLACK
from bsatlas.tables.numerics.harmonics import Component
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Grid, Record, Section
from bsatlas.tables.sections.kind import Feature, Pairs, SectionKind, paired
from bsatlas.tables.sections.scaling import scaled_grid
from bsatlas.tables.sections.thresholds import SIGMA_MIN, Cut

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member

P_MAX = 4.0
P0_MAX = 10.0
"""The largest |p| and |p0| that are tabulated, in GeV."""
NEAR_EDGES = (SIGMA_MIN, 0.36, 0.43, 0.55, 0.75, 1.1)
FAR_CELLS = 6
ANGLE_EDGES = (0.0, 0.1, 0.35, 0.6, 0.8, 1.0, 1.2)
"""In |arg σ|. The cut lies at π/2."""
_ON_THE_CUT = 'cut="feynman" (--cut feynman) answers there'
UNEQUAL = "the vertex of unequal masses is not served on its cuts"
USELESS_ERROR = 0.02
"""A cell whose error passes this share of the vertex there is refused."""
NEGLIGIBLE = 1e-3
"""Of the peak. Interpolation in a family errs in the tails as it does there, so they are kept."""
COMPARED_P0 = np.array([0, 0.3, 0.6, 0.9, -0.3, -0.6, -0.9, 0.5 + 0.5j, 3j])
"""In units of the threshold."""


@dataclass(frozen=True)
class MinkowskiLayout:
    """Where a table has its nodes, and the cells in which its error is constant."""

    components: tuple[Component, ...]
    cut: Cut
    panels: Panels
    terms: int
    p0_max: float = P0_MAX
    spacing: float | None = None
    """Of the σ_n, in ln σ. By default they just span the domain.

    Below 0.15 the series would amplify the rounding errors of the values that it passes through.
    """

    @classmethod
    def regular(
        cls,
        components: tuple[Component, ...],
        cut: Cut,
        scale: float,
        shape: tuple[int, int, int],
        limits: tuple[float, float] = (P_MAX, P0_MAX),
    ) -> "MinkowskiLayout":
        """`shape` counts the panels in |p|, the nodes in each, and the terms in σ.

        `scale` is the smallest |p| on which the vertex varies, and `limits` bound |p| and |p0|.
        """
        count, order, terms = shape
        edges = np.linspace(0, math.asinh(limits[0] / scale), count + 1)
        return cls(components, cut, Panels(tuple(edges.tolist()), order, scale), terms, limits[1])

    @property
    def p_max(self) -> float:
        return float(f"{self.panels.bounds[-1]:.12g}")

    @cached_property
    def sigma_max(self) -> float:
        at_rest = sum(side.heavy - side.half_mass for side in self.cut.sides) / 2
        return max(math.hypot(1, self.p0_max / at_rest), 2.0)

    @cached_property
    def sigma_min(self) -> float:
        """`SIGMA_MIN`, or less, so that the nearer of two thresholds is approached as closely."""
        p = self.panels.from_u(np.linspace(0, self.panels.edges[-1], 50))
        share = float((self.cut.nearest(p) / self.cut.half_width(p)).min())
        return max(round(SIGMA_MIN * math.sqrt(share), 3), SIGMA_MIN / 2)

    @cached_property
    def sigmas(self) -> Array:
        """The σ_n. The series takes given values there."""
        if self.spacing:
            return 0.8 * SIGMA_MIN * np.exp(self.spacing * np.arange(self.terms))
        return np.geomspace(0.8 * self.sigma_min, 1.5 * self.sigma_max, self.terms)

    @cached_property
    def p0(self) -> Array:
        """The real or imaginary p0 [radial node, n], from the cuts' middle, at which σ = σ_n."""
        return np.outer(self.cut.half_width(self.panels.nodes), np.emath.sqrt(1 - self.sigmas**2))

    @cached_property
    def cell_edges(self) -> tuple[Array, Array, Array]:
        """In |p|, |σ| and |arg σ|."""
        u = np.linspace(0, self.panels.edges[-1], 2 * self.panels.count + 1)
        far = np.geomspace(NEAR_EDGES[-1], self.sigma_max, FAR_CELLS + 1)[1:]
        stretch = np.geomspace(self.sigma_min / SIGMA_MIN, 1, len(NEAR_EDGES))
        return self.panels.from_u(u), np.append(NEAR_EDGES * stretch, far), np.array(ANGLE_EDGES)

    def holds(self, p: Array | float, p0: Array | complex) -> Array:
        """Whether |p| and |p0| are within the limits, or a rounding error past them."""
        return (p <= self.p_max * (1 + SLACK)) & (np.abs(p0) <= self.p0_max * (1 + SLACK))

    def sigma(self, p: Array, p0: Array) -> Array:
        return np.sqrt(1 - ((p0 - self.cut.middle(p)) / self.cut.half_width(p)) ** 2 + 0j)

    def prefactors(self, p: Array, p0: Array, sigma: Array) -> Array:
        """[component, ...]: the zeros that each has at p = 0, and at the middle, where p0 is 0."""
        sine = np.tanh(self.panels.to_u(p))
        odd = 1j * p0 / (self.cut.half_width(p) * (1 + sigma))
        even = np.ones_like(odd)
        return np.array([sine ** min(c.l, 2) * (odd if c.odd else even) for c in self.components])

    def functions(self, sigma: Array) -> Array:
        """The terms of the series [n, ...]."""
        out = np.empty((self.terms, *sigma.shape), dtype=sigma.dtype)
        product = np.ones_like(sigma)
        for n, node in enumerate(self.sigmas):
            product = product / (sigma + node)
            out[n] = 2 * node * product
            product = product * (sigma - node)
        return out

    def coefficients(self, values: Array) -> Array:
        """c [component, n, radial node] from the vertex [component, radial node, n] at `p0`."""
        reduced = (values / self.prefactors(self.panels.nodes[:, None], self.p0, self.sigmas)).real
        return np.linalg.solve(self.functions(self.sigmas).T, reduced.transpose(0, 2, 1))

    @cached_property
    def samples(self) -> tuple[Array, Array]:
        """|p| and σ on the faces and in the middle of every cell, as a list of each."""
        p, size, angle = (_subdivided(e, n) for e, n in zip(self.cell_edges, _STEPS, strict=True))
        p[0] = 1e-2 * p[1]
        return p, (size[:, None] * np.exp(-1j * angle)).ravel()

    def cell_maxima(self, sampled: Array) -> Array:
        """The largest of [component, |p|, σ] at `samples` in each cell."""
        counts = [(len(e) - 1) * n + 1 for e, n in zip(self.cell_edges, _STEPS, strict=True)]
        out = sampled.reshape(len(sampled), *counts)
        for axis, n in enumerate(_STEPS, start=1):
            windows = np.lib.stride_tricks.sliding_window_view(out, n + 1, axis=axis).max(axis=-1)
            out = windows.take(np.arange(0, windows.shape[axis], n), axis=axis)
        return out


_STEPS = (6, 3, 1)


def _subdivided(edges: Array, steps: int) -> Array:
    places = np.arange((len(edges) - 1) * steps + 1) / steps
    return np.interp(places, np.arange(len(edges)), edges)


@dataclass(frozen=True, eq=False)
class MinkowskiTable:
    layout: MinkowskiLayout
    coefficients: Array
    """[component, n, radial node]"""
    errors: Array
    """Of the series without its prefactor: [component, cell in |p|, in |σ|, in |arg σ|].

    It is infinite in a cell that is refused.
    """

    @classmethod
    def through(cls, layout: MinkowskiLayout, values: Array) -> "MinkowskiTable":
        """The table through the vertex at `layout.p0`, as yet `unmeasured`."""
        return cls.unmeasured(layout, layout.coefficients(values))

    @classmethod
    def unmeasured(cls, layout: MinkowskiLayout, coefficients: Array) -> "MinkowskiTable":
        """A table that refuses every cell until it is given errors."""
        count = len(layout.components)
        errors = np.full((count, *(len(edges) - 1 for edges in layout.cell_edges)), np.inf)
        return cls(layout, coefficients.reshape(count, layout.terms, -1), errors)

    def series(self, p: Array, sigma: Array) -> Array:
        """The series [component, |p|, σ] on a product grid."""
        radial = self.layout.panels.interpolate(self.coefficients, p)
        return radial.transpose(0, 2, 1) @ self.layout.functions(sigma)

    def measured(self, miss: Callable[[Array, Array], Array]) -> "MinkowskiTable":
        """The table with the errors that `miss(p, σ)` finds in `series` at the layout's samples."""
        errors = self.layout.cell_maxima(miss(*self.layout.samples))
        return self.with_errors(errors)

    def with_errors(self, errors: Array, negligible: float = 0.0) -> "MinkowskiTable":
        """Refuse the cells whose errors are useless, unless `negligible` beside the peak."""
        peak = self.scales[:, len(NEAR_EDGES) - 1 :, 0].max()
        useful = errors.max(axis=0) <= np.maximum(USELESS_ERROR * self.scales, negligible * peak)
        return replace(self, errors=np.where(useful, rounded_up(errors), np.inf))

    @cached_property
    def scales(self) -> Array:
        """The largest series in each cell, but at least a thousandth of the Euclidean peak."""
        sizes = self.layout.cell_maxima(np.abs(self.series(*self.layout.samples))).max(axis=0)
        far = sizes[:, len(NEAR_EDGES) - 1 :]
        peak = far[..., 0].max()
        # Far from the threshold, a series that is larger than that peak may just have gone wrong.
        np.minimum(far, 3 * peak, out=far)
        return np.maximum(sizes, 1e-3 * peak)

    def __call__(self, p: Array, p0: Array) -> tuple[Array, Array]:
        """Values and errors [component, point]. Both are NaN outside the domain."""
        layout = self.layout
        sigma = layout.sigma(p, p0)
        inside = layout.holds(p, p0)
        inside &= (np.abs(sigma) >= layout.sigma_min) & (np.abs(np.angle(sigma)) <= ANGLE_EDGES[-1])
        errors = self.series_errors(p, sigma)
        inside &= np.isfinite(errors).all(axis=0)
        prefactors, series = self.factors(p, p0, np.where(inside, sigma, 1))
        prefactors = np.where(inside, prefactors, np.nan)
        return prefactors * series, np.abs(prefactors) * np.where(inside, errors, 0)

    def factors(self, p: Array, p0: Array, sigma: Array) -> tuple[Array, Array]:
        """The prefactors and the series [component, point], wherever the points lie."""
        layout = self.layout
        terms = layout.functions(sigma if sigma.imag.any() else sigma.real)
        series = [
            np.einsum("np,np->p", layout.panels.interpolate(c, p), terms) for c in self.coefficients
        ]
        return layout.prefactors(p, p0 - layout.cut.middle(p), sigma), np.array(series)

    def series_errors(self, p: Array, sigma: Array) -> Array:
        """The errors [component, ...] of the cells in which the points lie."""
        row, size, angle = self._cells(p, sigma)
        return self.errors[:, row, size, angle]

    def _cells(self, p: Array, sigma: Array) -> list[IntArray]:
        places = (p, np.abs(sigma), np.abs(np.angle(sigma)))
        pairs = zip(self.layout.cell_edges, places, strict=True)
        return [np.searchsorted(edges[1:-1], x) for edges, x in pairs]

    def reach(self, p: Array, side: int | None = None) -> Array:
        """The real |p0| up to which every point is answered: on one side of 0, or on both."""
        _, edges, _ = self.layout.cell_edges
        good = np.isfinite(self.errors.max(axis=0))[self._cells(p, np.ones_like(p))[0], :, 0]
        steps = np.cumprod(good[:, len(NEAR_EDGES) - 2 :: -1], axis=1).sum(axis=1)
        sigma = np.minimum(edges[len(NEAR_EDGES) - 1 - steps], 1)
        middle, width = self.layout.cut.middle(p), self.layout.cut.half_width(p)
        width = width * np.sqrt(1 - sigma**2) * (1 - 1e-12)
        offset = np.abs(middle)
        limit = np.where(width > offset, width + (side * middle if side else -offset), 0)
        return np.where(self.layout.holds(p, 0), np.minimum(limit, self.layout.p0_max), 0)

    def why_refused(self, p: float, p0: complex) -> str:
        layout, side = self.layout, -1 if p0.real < 0 else 1
        point = f"p={p:.15g}, p0={p0 if p0.imag else p0.real:.15g}"
        if layout.cut.constituent is None:
            return (
                f"{point} has no useful error bound. This state is continued for p <= "
                f"{layout.p_max:g} GeV and until a constituent nears its pole: to a real |p0| of "
                f"{self.reach(np.zeros(1))[0]:.6g} GeV, and to complex p0 within that strip, at "
                f"most |p0| = {layout.p0_max:.3g} GeV"
            )
        threshold = layout.cut.thresholds(p, side)[0]
        here, further = ("this p", _ON_THE_CUT)
        if layout.cut.other:
            here, further = "this p and this sign of p0", UNEQUAL
        if p0.imag == 0 and abs(p0) >= threshold:
            return (
                f"{point} is on the cut, which starts at |p0| = {threshold:.14g} GeV for {here}; "
                f"{further}"
            )
        if not layout.holds(p, p0):
            return (
                f"{point} is past the Minkowski table, which holds p <= {layout.p_max:.12g} and "
                f"|p0| <= {layout.p0_max:.12g} GeV"
            )
        reach = Context(6, ROUND_DOWN).create_decimal(self.reach(np.array([p]), side)[0])
        return (
            f"{point} is too near the cut, which starts at |p0| = {threshold:.6g} GeV, for a "
            f"useful error bound; for {here} a real p0 may reach {float(reach):g} GeV; {further}"
        )

    def to_section(self, unit: str) -> dict[str, Grid]:
        layout = self.layout
        names = [c.name for c in layout.components]
        labels = [f"{name}_{n}" for name in names for n in range(layout.terms)]
        least = self.errors.reshape(len(names), layout.panels.count, -1).min(axis=-1)
        step = np.repeat(np.where(np.isfinite(least), least, 0), layout.panels.order, axis=1) / 1024
        kept = rounded(self.coefficients, step[:, None, :])
        series = dict(zip(labels, kept.reshape(len(labels), -1), strict=True))
        corners = np.meshgrid(*(edges[:-1] for edges in layout.cell_edges), indexing="ij")
        cells = dict(zip(("p", "sigma", "angle"), (x.ravel() for x in corners), strict=True))
        errors = dict(zip(names, self.errors.reshape(len(names), -1), strict=True))
        return {
            "series": Grid(
                {"p": layout.panels.nodes, **series},
                {
                    "description": "Column C_N is the coefficient c_N(p) of component C's series "
                    "in Takenaka-Malmquist functions of sigma = sqrt(1 - p0^2/T(p)^2).",
                    "units": {"p": "GeV", "*": unit},
                    "layout": asdict(layout),
                    "sigmas": layout.sigmas.tolist(),
                },
            ),
            "errors": Grid(
                {**cells, **errors},
                {
                    "description": "The absolute error of each series in the cell that starts at "
                    "this p, |sigma| and |arg sigma|. It is infinite where lookups are refused.",
                    "units": {"p": "GeV", "sigma": "", "angle": "rad", "*": unit},
                },
            ),
        }

    @classmethod
    def from_section(cls, section: Section) -> "MinkowskiTable":
        meta = section["series"].meta["layout"]
        layout = MinkowskiLayout(
            tuple(Component(**c) for c in meta["components"]),
            Cut.from_meta(meta["cut"]),
            Panels.from_meta(meta["panels"]),
            meta["terms"],
            meta["p0_max"],
            meta["spacing"],
        )
        names, series = [c.name for c in layout.components], section["series"].columns
        coefficients = np.array([[series[f"{c}_{n}"] for n in range(layout.terms)] for c in names])
        errors = np.array([section["errors"].columns[name] for name in names])
        cells = (len(edges) - 1 for edges in layout.cell_edges)
        return cls(layout, coefficients, errors.reshape(len(names), *cells))


class MinkowskiKind(SectionKind):
    name, title = "minkowski", "bounded continuation to Minkowski space"
    optional = False
    maker = "bsatlas.builder.sections.minkowski.table:make"
    obstacles: ClassVar = {
        Feature.DRESSED: "there is no Minkowski table for these propagators; use p4"
    }

    def scaled(self, name: str, section: Section, factor: float) -> Section:
        old = MinkowskiTable.from_section(section).layout
        cut, panels = old.cut.scaled(factor), old.panels.scaled(factor)
        layout = replace(old, cut=cut, panels=panels, p0_max=old.p0_max * factor)
        series = scaled_grid(section["series"], factor, layout=asdict(layout))
        return {"series": series, "errors": scaled_grid(section["errors"], factor)}

    def interpolated(self, name: str, member: "Member") -> Section:
        member, mesh = member.continued, member.surfaces.mesh(name)
        size = math.exp(member.values("minkowski_size")[0])
        layout = member.layout(mesh["shape"], mesh["spacing"])
        table = MinkowskiTable.unmeasured(layout, size * member.values(name))
        relative = member.errors_nearby(name).reshape(table.errors.shape) + 10 * member.drift
        return table.with_errors(relative * table.scales, NEGLIGIBLE).to_section(member.vertex_unit)

    def pairs(self, a: Record, b: Record) -> Pairs:
        """Only where both tables answer."""
        tables = [MinkowskiTable.from_section(self.read(record)) for record in (a, b)]
        nodes = tables[0].layout.panels.nodes
        p0 = np.outer(tables[0].layout.cut(nodes), COMPARED_P0).ravel()
        p = np.repeat(nodes, len(COMPARED_P0))
        both = np.all([np.isfinite(table(p, p0)[1]).all(axis=0) for table in tables], axis=0)
        sides = (([c.name for c in t.layout.components], *t(p[both], p0[both])) for t in tables)
        yield from paired("Minkowski vertex", *sides)


MINKOWSKI = MinkowskiKind()
