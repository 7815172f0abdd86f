"""Tabulate the spectral function, and measure its error against a coarser solution."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations_with_replacement

import numpy as np
from scipy.ndimage import maximum_filter

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.engine.convergence import Converged
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.numerics.refinement import refined
from bsatlas.builder.numerics.spacing import spaced
from bsatlas.builder.sections.cut.decay import bosons
from bsatlas.builder.sections.cut.equation import Subtracted, solve
from bsatlas.builder.sections.cut.mesh import Effort, Mesh
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.sections.kind import Made
from bsatlas.tables.sections.minkowski import P0_MAX, P_MAX
from bsatlas.tables.sections.spectral import Singularity, SpectralTable

_SCALAR = Effort(
    order=6,
    momentum_step=0.055,
    patch_step=0.2,
    final_step=0.07,
    decay_step=0.03,
    peak_step=0.45,
    cell_step=0.036,
    reach=20,
    residual=1e-7,
)
_SPINOR = replace(
    _SCALAR, momentum_step=0.06, peak_step=0.6, cell_step=0.04, reach=16, residual=1e-4
)
EFFORTS = {
    1: _SCALAR,
    4: replace(_SPINOR, patch_step=0.14, final_step=0.14, decay_step=0.032),
    8: replace(
        _SPINOR,
        patch_step=0.11,
        final_step=0.11,
        decay_step=0.06,
        peak_step=0.9,
        reach=12,
        residual=1e-3,
        widest_step=0.4,
        sparse_above=3,
    ),
}
"""By the most components that each is for."""
COARSER = 1.4
FURTHER_STEPS = 1
"""How often the vertex of two scalars is refined again, while it misses `WANTED`."""
WANTED = 1e-4
"""Of the largest modulus at each |p|."""
SAFETY, SAFETY_WHERE_ROUGH = 2.0, 6.0
"""Past a singularity the solutions are noisy, and two of them may agree by chance."""
LIGHTEST_MASS = 2e-4
"""In GeV. At M = 0 the propagators' poles coincide, and are kept this far apart."""
HEAVIEST = 50.0
"""In GeV. The cut of a heavier pole of the kernel is left to the subtraction."""
ANGLES = (0, 0.015, 0.1, np.pi / 2)
SHARP, WIDE = 0.002, 0.01
"""In GeV: what is refused on either side of a singularity, by how well it is resolved."""


def _form_factors(state: BoundState) -> list[Yukawa]:
    potentials = (term.potential for term in state.ladder.exchanges if term.strength)
    return [x for x in potentials if isinstance(x, Yukawa) and np.isfinite(x.cutoff)]


def make(found: Converged, unit: str) -> Made:
    return Made({"cut": spectral_table(found).to_section(unit)})


def spectral_table(found: Converged, factor: float = 1.0) -> SpectralTable:
    """The finer of two solutions that differ in every respect. `factor` multiplies their steps."""
    state, size = found.fine, len(found.fine.vertex.components)
    effort = EFFORTS[min((most for most in EFFORTS if most >= size), default=max(EFFORTS))]

    def attempts(effort: Effort) -> Iterator[tuple[SpectralTable, float]]:
        # With spin, keeping the poles apart changes the vertex at first order, so it is varied.
        apart = LIGHTEST_MASS * (1 + 2 * (size > 1))
        coarse, _ = tabulate(found.coarse, effort.scaled(COARSER), apart)
        for _ in range(1 + FURTHER_STEPS * (size == 1)):
            fine, residual = tabulate(state, effort)
            floor = 1e-6 + 10 * (found.vertex_error + found.error) + residual
            yield _measured(state, fine, coarse, floor)
            coarse, effort = fine, effort.scaled(1 / COARSER)

    return _rounded(refined(attempts(effort.scaled(factor)), lambda x: x[1] <= WANTED)[0])


def tabulate(
    state: BoundState, effort: Effort, lightest_mass: float = LIGHTEST_MASS
) -> tuple[SpectralTable, float]:
    """The table, as yet with no errors, and the equation's relative residual."""
    pair = state.ladder.propagator
    assert isinstance(pair, FreePair)
    lightest, *others = bosons(state, pair.m)
    kernel = [lightest, *(boson for boson in others if boson.mu < HEAVIEST)]
    top = effort.reach * max(1, (pair.m + kernel[-1].mu) / 3)
    mesh = Mesh(pair.m, max(state.ladder.mass, lightest_mass), kernel, top, effort)
    final = mesh.refined(patch_step=effort.final_step)
    rho, residual = solve(state, pair, mesh, final)

    bounds = spaced(
        lambda p: mesh.momentum_spacing(p) / (0.9 * effort.order * effort.momentum_step), P_MAX
    )
    panels = Panels(tuple(np.arcsinh(bounds).tolist()), effort.order, 1.0)
    between = mesh.momenta.cardinal(panels.nodes)
    rho, limits = (np.tensordot(between, x, axes=1) for x in (rho, final.limits))
    cells = _cell_edges(panels, mesh)
    table = SpectralTable(
        state.vertex.components,
        panels,
        final.patches,
        np.moveaxis(limits, 0, -1),
        rho.transpose(3, 1, 2, 0),
        Subtracted(state, final, panels.nodes, limits)(rho).T,
        _singularities(state, mesh),
        cells,
        np.zeros((rho.shape[-1], *(len(edges) - 1 for edges in cells))),
    )
    return table, residual


def _singularities(state: BoundState, mesh: Mesh) -> tuple[Singularity, ...]:
    """The edges of a form factor's double pole, the logarithms of two, and all edges at M = 0."""
    cutoffs = sorted({factor.cutoff for factor in _form_factors(state)})
    widths = [(cutoff, SHARP, WIDE) for cutoff in cutoffs]
    widths += [(a + b, WIDE, WIDE) for a, b in combinations_with_replacement(cutoffs, 2)]
    if mesh.mass < SHARP:
        widths.append((mesh.bosons[0].mu, SHARP, SHARP))
    return tuple(
        Singularity(mesh.m + mass, side * mesh.mass / 2, width)
        for mass, *both in sorted(set(widths))
        for side, width in zip((-1, 1), both, strict=True)
        if mesh.m + mass - mesh.mass / 2 < 2 * P0_MAX
    )


def _cell_edges(panels: Panels, mesh: Mesh) -> tuple[Array, Array, Array]:
    near = mesh.gap * np.array([-4, -1, 0, 1, 2])
    above = spaced(lambda x: 25 * np.arcsinh(x / 2.5), P0_MAX)
    energies = np.concatenate([[-P0_MAX], near, above[above > near[-1] + 0.02]])
    return panels.bounds, np.unique(np.clip(energies, -P0_MAX, P0_MAX)), np.array(ANGLES)


def _samples(table: SpectralTable, p: float) -> Array:
    """The p0 at which to look for errors: in every cell, and wherever the patches crowd."""
    at, edges = np.array([p]), table.cells[1]
    sizes = np.append(
        0, table.threshold(at) + np.concatenate([edges, (edges[1:] + edges[:-1]) / 2])
    )
    sizes = np.unique(np.clip(sizes, 0, P0_MAX))
    limits = table.panels.interpolate(table.limits, at)[..., 0]
    inner = limits @ np.array([[0.9, 0.55], [0.1, 0.45]])[:, : 1 + table.patches.singular.any()]
    crowded = (table.patches.edges(at).T + table.patches.side[:, None] * inner**2)[
        table.patches.singular | (not table.patches.singular.any())
    ]
    beside = [x.place(at) + x.width * np.array([-3, -1.001, 1.001, 3]) for x in table.singularities]
    rays = [sizes[::2] * np.exp(1.001j * angle) for angle in ANGLES[1:-1]]
    p0 = np.concatenate([sizes, crowded.ravel(), *beside, *rays])
    return p0[table.answers(np.full(len(p0), p), p0)]


def _measured(
    state: BoundState, fine: SpectralTable, coarse: SpectralTable, floor: float
) -> tuple[SpectralTable, float]:
    """The finer table with its errors, and the worst of them beside the largest modulus."""
    changes, floors = np.zeros_like(fine.errors), np.zeros_like(fine.errors[..., :1])
    rows = fine.panels.from_u(fine.panels.spread(np.array([-0.999, -0.1, 0.6])))
    largest = np.full(len(rows), np.inf)
    for row, p in ((row, p) for row, momenta in enumerate(rows) for p in momenta):
        p0 = _samples(fine, p)
        at = np.full(len(p0), p)
        values = fine.values(at, p0)
        change = np.abs(values - coarse.values(at, p0)) / fine.growth(at, p0)
        _, energy, angle = fine.cells_of(at, p0)
        np.maximum.at(np.moveaxis(changes[:, row], 0, -1), (energy, angle), change.T)
        floors[:, row, :, 0] = np.maximum(floors[:, row, :, 0], _shared(state, fine, p, floor))
        largest[row] = min(largest[row], np.abs(values).max())
    # An error that the samples missed lies beside one that they found, and fades off the axis.
    changes = np.maximum.accumulate(changes[..., ::-1], axis=-1)[..., ::-1]
    changes = np.maximum(changes, 0.6 * maximum_filter(changes, (1, 3, 3, 1), mode="nearest"))
    changes = np.maximum(changes, 0.1 * changes.max(axis=0))
    p = fine.panels.bounds[1:]
    first = np.min([P0_MAX + 0 * p, *(each.place(p) for each in fine.singularities)], axis=0)
    rough = fine.cells[1][1:] > (first - fine.threshold(p))[:, None]
    safety = np.where(rough & bool(fine.singularities), SAFETY_WHERE_ROUGH, SAFETY)
    errors = rounded_up(safety[..., None] * changes + floors)
    return replace(fine, errors=errors), float((errors.max(axis=(0, 2, 3)) / largest).max())


def _shared(state: BoundState, table: SpectralTable, p: float, floor: float) -> Array:
    """[component, cell of |p0|]: what two solutions could share, as the Euclidean vertex shows it.

    A cell takes the largest miss up to three times its own |p0|.
    """
    p4 = np.geomspace(0.1, P0_MAX, 12)
    euclidean = state.vertex(np.array(p), p4)
    miss = np.abs(table.values(np.full(len(p4), p), -1j * p4) - euclidean)
    sizes = table.threshold(np.array(p)) + table.cells[1][1:]
    reached = np.searchsorted(p4[:-1], 3 * np.maximum(sizes, table.threshold(np.array(p))))
    return np.maximum.accumulate(miss, axis=1)[:, reached] + floor * np.abs(euclidean).max()


def _rounded(table: SpectralTable) -> SpectralTable:
    """With the bits cleared that lie far below the error, both at a node's energy and anywhere."""
    p, patches = table.panels.nodes, table.patches
    u = patches.u(np.moveaxis(table.limits, -1, 0))
    energies = patches.edges(p)[..., None] + patches.side[:, None] * u * u
    row, energy, _ = table.cells_of(p.repeat(u[0].size), np.round(energies.ravel(), 9))
    step = table.errors[:, row, energy, 0].reshape(-1, *u.shape) / 64
    least = table.errors.min(axis=(2, 3))[:, row].reshape(step.shape)
    step = np.minimum(step, least / 4)
    step *= np.where(patches.singular[:, None], np.maximum(np.round(u, 9), 0.01), 1)
    return replace(table, density=rounded(table.density, np.moveaxis(step, 1, -1)))
