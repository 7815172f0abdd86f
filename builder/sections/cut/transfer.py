"""The linear maps between the meshes: from ρ to the cells of σ, and from those to the decays."""

import numpy as np
from scipy.sparse import csr_array

from bsatlas.builder.sections.cut.mesh import Mesh
from bsatlas.tables.arrays import Array, IntArray
from bsatlas.tables.numerics.lobatto import lobatto
from bsatlas.tables.sections.patches import centres

SPLINE_TAIL = 18
"""Nodes over which a cardinal spline falls to 1e-7."""


def _integral(order: int, t: Array, middle: Array, half: Array, singular: bool = False) -> Array:
    """Weights [..., node] for |∫ρ dν| from a patch's lower end to its place t."""
    rule, middle, half = lobatto(order), middle[..., None], half[..., None]
    plain = rule.integral(t)
    return 2 * np.abs(half) * (plain if singular else middle * plain + half * rule.integral(t, 1))


class Binning:
    """From ρ to ∫ρ dν/(x(x + M)) over each cell, as [momentum, cell, component]."""

    def __init__(self, mesh: Mesh) -> None:
        p, order, patches = mesh.momenta.nodes, mesh.effort.order, mesh.patches
        middle, half = centres(mesh.limits)
        edges = patches.edges(p) - (np.hypot(p, mesh.m) - mesh.mass / 2)[:, None]
        starts = edges + patches.side * mesh.limits[..., 0] ** 2
        row, ends = (
            np.arange(len(p))[:, None],
            np.cumsum([0, *(len(s.far) for s in mesh.contributions)]),
        )
        wholes, columns, weights = [], [], []
        for term, first, last in zip(mesh.contributions, ends, ends[1:], strict=False):
            own, singular = slice(first, last), bool(term.boson.double)
            wholes.append(_integral(order, np.ones(()), middle[:, own], half[:, own], singular))
            patch = first + np.array(
                [np.searchsorted(x[first + 1 : last], mesh.cells) for x in starts]
            )
            u = np.sqrt(np.maximum(patches.side[patch] * (mesh.cells - edges[row, patch]), 0))
            centre, width = middle[row, patch], half[row, patch]
            partial = _integral(
                order, np.clip((u - centre) / width, -1, 1), centre, width, singular
            )
            # One more node of each patch holds the integral over all patches before it.
            weights.append(np.concatenate([partial, np.ones((*u.shape, 1))], axis=-1))
            columns.append(
                ((row * ends[-1] + patch) * (order + 1))[..., None] + np.arange(order + 1)
            )
        x = (edges[..., None] + patches.side[:, None] * patches.u(mesh.limits) ** 2)[..., None]
        self._falling = 1 / (x * (x + mesh.mass))
        self._wholes, self._ends = np.concatenate(wholes, axis=1), ends
        self.beside_pole = self._wholes * ((x + 2 * mesh.mass) * self._falling)[..., 0]
        """Weights for ∫ρ dν/(x − M), less 2M²/(x − M) times what the cells hold."""
        self._matrix = _rows_of(
            np.concatenate(weights, axis=-1),
            np.concatenate(columns, axis=-1),
            starts.size * (order + 1),
        )

    def __call__(self, rho: Array) -> Array:
        rho = rho * self._falling
        wholes = self._wholes[:, :, None] @ rho
        terms = np.split(wholes, self._ends[1:-1], axis=1)
        before = np.concatenate([np.cumsum(x, axis=1) for x in terms], axis=1) - wholes
        extended = np.concatenate([rho, before], axis=2).reshape(-1, rho.shape[-1])
        return np.diff((self._matrix @ extended).reshape(len(rho), -1, rho.shape[-1]), axis=1)


def _rows_of(weights: Array, columns: IntArray, width: int) -> csr_array:
    """A sparse matrix that has the entries along the last axis in each row."""
    count = weights.shape[-1]
    pointers = np.arange(0, weights.size + 1, count)
    return csr_array((weights.ravel(), columns.ravel(), pointers), (len(pointers) - 1, width))


def shared_nodes(patches: int, order: int) -> IntArray:
    """The number [patch, node] of each node in a row of patches, whose ends count once."""
    return (order - 1) * np.arange(patches)[:, None] + np.arange(order)


def distinct(nodes: Array) -> Array:
    """Those of [..., patch, node] by that number."""
    inner = nodes[..., :-1].reshape(*nodes.shape[:-2], -1)
    return np.concatenate([inner, nodes[..., -1, -1:]], axis=-1)


def folded(mesh: Mesh, energies: Array) -> Array:
    """Weights [energy, decay node, source] for ∫dx σ(x) f(energy − x), f a spline of the decays.

    The sources are the near and the far pole, and then the cells. Those out of reach are left off.
    """
    count = min(int(np.searchsorted(mesh.cells, energies.max())), len(mesh.cells) - 1)
    cells, spline = mesh.cells[: count + 1], mesh.decay_nodes.cardinal
    u = np.sqrt(np.maximum(energies[:, None] - np.append([0, mesh.mass], cells), 0))
    once, twice = (spline.antiderivative(n)(u[:, 2:]) for n in (1, 2))
    means = -2 * np.diff(u[:, 2:, None] * once - twice, axis=1) / np.diff(cells)[:, None]
    weights = np.concatenate([spline(u[:, :2]), means], axis=1).swapaxes(1, 2)
    reach = np.searchsorted(mesh.decay_nodes.nodes, u.max()) + SPLINE_TAIL
    return weights[:, :reach]
