"""The equation for ρ as a linear system.

The poles' weights need the vertex's real part. That is a dispersion integral, subtracted at one
Euclidean point at each |p|, and the Euclidean solution there makes the system inhomogeneous. So
it has the state's norm and level, and needs no eigenvalue.

ρ is an array [momentum, patch, node, component], without the odd components' factor i.
"""

import numpy as np
from scipy.sparse.linalg import LinearOperator, gmres

from bsatlas.builder.engine.bound import BoundState
from bsatlas.builder.sections.cut.kernel import Kernel
from bsatlas.builder.sections.cut.mesh import Mesh
from bsatlas.builder.sections.cut.transfer import Binning
from bsatlas.tables.algebra.propagators import FreePair
from bsatlas.tables.arrays import Array

SUBTRACTED_AT = 0.3
"""p4, in units of the threshold."""
MOST_STEPS = 60
OVERSAMPLING = 2.5


class Subtracted:
    """What the dispersion integral lacks at one Euclidean point at each |p|."""

    def __init__(self, state: BoundState, mesh: Mesh, p: Array, limits: Array) -> None:
        self._odd = np.array([c.odd for c in state.vertex.components])
        self._p4 = SUBTRACTED_AT * mesh.patches.edges(p)[:, :1]
        self._euclidean = state.vertex(p, self._p4[:, 0]).T
        even, odd = mesh.patches.dispersion(p, limits, 1j * self._p4[:, 0])
        self._weights = np.array([even.real, odd.imag]).reshape(2, len(p), 1, -1)

    def __call__(self, rho: Array, euclidean: float = 1.0) -> Array:
        """[momentum, component]: a constant, which for an odd component multiplies p0."""
        even, odd = (self._weights @ rho.reshape(len(rho), -1, len(self._odd)))[:, :, 0]
        wanted = euclidean * self._euclidean
        return np.where(self._odd, (wanted - odd) / self._p4, wanted - even)


class Amplitude:
    """From ρ to σ, the amplitude's spectral function.

    σ has sharp features that move across the cells from one |p| to the next. So it is formed at
    closer momenta, and fitted by the splines of the mesh's own.
    """

    def __init__(self, state: BoundState, pair: FreePair, own: Mesh) -> None:
        mesh = own.refined(momentum_step=own.effort.momentum_step / OVERSAMPLING)
        self._between = own.momenta.cardinal(mesh.momenta.nodes)
        self._fit = np.linalg.pinv(self._between)
        p, mass = mesh.momenta.nodes, mesh.mass
        self._odd = np.array([c.odd for c in state.vertex.components])
        self._binning = Binning(mesh)
        self._shares = (np.diff(mesh.cells) / np.diff(mesh.cells[::2]).repeat(2))[:, None]

        middles = [(x[1:] + x[:-1]) / 2 for x in (mesh.cells, mesh.cells[::2])]
        x, near = np.concatenate([[0, mass], *middles]), mesh.near_pole(p)[:, None]
        energy, phases = near + x, np.where(self._odd, 1j, 1)
        numerator = pair.numerator(mass, p[:, None], 1j * energy) * phases / phases[:, None]
        denominator = (x - mass) / (x + mass) * (energy + near) * (energy + near + mass)
        denominator[:, :2] = 2 * mass * (2 * near + mass) * energy[:, :2] * [1, -1]
        self._propagators = numerator.real / denominator[..., None, None]
        self._poles = energy[:, :2]

        self._subtracted = Subtracted(state, mesh, p, mesh.limits)
        weights = np.array([mesh.patches.dispersion(p, mesh.limits, z) for z in self._poles.T]).real
        self._over_cells = np.zeros(len(middles[0]))
        if mass > mesh.gap:
            # The far pole's δ must cancel the cells beside it, even where an edge of ρ crosses it.
            # So its principal value is summed over those very cells.
            mirrored = (weights[1, 0] - weights[1, 1]) / 2
            weights[1] = self._binning.beside_pole + np.array([mirrored, -mirrored])
            single, double = (2 * mass**2 / (x - mass) for x in middles)
            self._over_cells = (4 * single - double.repeat(2)) / 3
        self._dispersion = weights.reshape(2, 2, len(p), -1).transpose(1, 2, 0, 3)

    def __call__(self, rho: Array, euclidean: float = 1.0) -> tuple[Array, Array]:
        """σ [momentum, pole or cell, component], and the near pole's weight without its peak 1/a₋.

        `euclidean` multiplies the Euclidean solution. Richardson's rule, from the cells and from
        pairs of them, takes out their leading error.
        """
        rho = np.tensordot(self._between, rho, axes=1)
        powers = np.where(self._odd, self._poles[..., None], 1)
        even, odd = self._dispersion @ rho.reshape(len(rho), -1, len(self._odd))
        on_poles = (
            np.where(self._odd, odd, even) + powers * self._subtracted(rho, euclidean)[:, None]
        )
        single = self._binning(rho)
        on_poles[:, 1] += self._over_cells @ single
        vertex = np.concatenate([on_poles, single, single[:, ::2] + single[:, 1::2]], axis=1)
        sigma = np.einsum("lxab,lxb->lxa", self._propagators, vertex)
        poles, single, double = np.split(sigma, [2, 2 + single.shape[1]], axis=1)
        cells = (4 * single - self._shares * double.repeat(2, axis=1)) / 3
        sigma = np.tensordot(self._fit, np.concatenate([poles, cells], axis=1), axes=1)
        return sigma, self._fit @ (poles[:, 0] * self._poles[:, :1])


def solve(state: BoundState, pair: FreePair, mesh: Mesh, final: Mesh) -> tuple[Array, float]:
    """ρ, found on `mesh` and given on `final`, and the relative residual that is left."""
    amplitude, kernel = Amplitude(state, pair, mesh), Kernel(mesh)
    shape = (*mesh.limits.shape[:2], mesh.effort.order, kernel.size)
    source = kernel(*amplitude(np.zeros(shape)), mesh)
    scale = np.abs(source).max(axis=(1, 2, 3), keepdims=True)

    def remainder(x: Array) -> Array:
        return x - (kernel(*amplitude(x.reshape(shape) * scale, 0.0), mesh) / scale).ravel()

    residuals: list[float] = [0.0]
    found, _ = gmres(
        LinearOperator((source.size, source.size), remainder, dtype=float),
        (source / scale).ravel(),
        rtol=mesh.effort.residual,
        restart=MOST_STEPS,
        maxiter=1,
        callback=residuals.append,
        callback_type="pr_norm",
    )
    return kernel(*amplitude(found.reshape(shape) * scale), final), residuals[-1]
