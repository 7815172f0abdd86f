"""From σ to ρ: the exchange of each boson."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from bsatlas.builder.sections.cut.decay import Boson
from bsatlas.builder.sections.cut.mesh import Contribution, FixedPatches, Mesh
from bsatlas.builder.sections.cut.transfer import distinct, folded, shared_nodes
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.lobatto import lobatto
from bsatlas.tables.sections.patches import centres

BLOCK = 96
"""Energies taken at a time. The lower ones need few of the sources."""


@dataclass(frozen=True, eq=False)
class _Peak:
    """The nearer pole's share of ρ. Its integral over k has a rule of its own at each node."""

    design: csr_array
    """From a spline in k to the rule's nodes."""
    weights: Array
    """[momentum, part, node of ρ, α, (node of the rule, β)]"""

    def __call__(self, on_shell: Array) -> Array:
        count, _, nodes, _, _ = self.weights.shape
        sampled = (self.design @ on_shell).astype(self.weights.dtype)
        return (self.weights @ sampled.reshape(count, 1, nodes, -1, 1))[..., 0]


class Kernel:
    """It serves every mesh that differs from its own in `patch_step` alone."""

    def __init__(self, mesh: Mesh) -> None:
        self._mesh, self.size = mesh, len(mesh.bosons[0].basis.components)
        # Single precision is ample where there is spin, unless the two poles nearly cancel.
        self._precision = np.float32 if self.size > 1 and mesh.mass > 0.1 else np.float64
        self._decays = [self._on_splines(boson) for boson in mesh.bosons]
        self._peaks = [self._peak(term) for term in mesh.contributions if not term.fixed]

    def _on_splines(self, boson: Boson) -> Array:
        """[coupling, (momentum, part), (decay node, coefficient in k)]"""
        momenta, u = self._mesh.momenta, self._mesh.decay_nodes.nodes
        rows = [boson.on_splines(p, u, momenta).astype(self._precision) for p in momenta.nodes]
        return np.concatenate(rows, axis=1).reshape(len(rows[0]), -1, len(u) * len(rows))

    def _peak(self, term: Contribution) -> _Peak:
        mesh, momenta, weights = self._mesh, [], []
        for p, u in zip(mesh.momenta.nodes, distinct(mesh.patches.u(term.limits)), strict=True):
            k, matrices = term.boson.around_peak(p, u, mesh.kappa, 2 * mesh.effort.order + 2)
            factor = (k < mesh.momenta.end) / mesh.near_pole(k)
            scaled = (factor[..., None, None, None] * matrices).transpose(2, 0, 3, 1, 4)
            momenta.append(k)
            weights.append(scaled.reshape(*scaled.shape[:3], -1).astype(self._precision))
        return _Peak(mesh.momenta.design(np.ravel(momenta)), np.array(weights))

    def blocks(self, mesh: Mesh, fixed: FixedPatches) -> Iterator[Array]:
        """`folded` at the energies of the nodes of some fixed patches."""
        u = mesh.patches.u(fixed.limits)
        energies = distinct(mesh.mass * fixed.far[:, None] + np.sign(u[:, -1:] - u[:, :1]) * u * u)
        for start in range(0, len(energies), BLOCK):
            yield folded(mesh, energies[start : start + BLOCK]).astype(self._precision, order="C")

    @cached_property
    def _own_blocks(self) -> dict[FixedPatches, list[Array]]:
        return {own: list(self.blocks(self._mesh, own)) for own in _fixed_patches(self._mesh)}

    def __call__(self, sigma: Array, on_shell: Array, mesh: Mesh) -> Array:
        """ρ on a mesh, from the two results of `Amplitude`."""
        to_spline = mesh.momenta.cardinal.c
        sources = (sigma.T @ to_spline.T).astype(self._precision)
        if mesh.weakly_bound:
            sources[:, 0] = 0
        shares: list[list[Array]] = [[] for _ in mesh.bosons]
        for fixed in _fixed_patches(mesh):
            blocks = self._own_blocks[fixed] if mesh is self._mesh else self.blocks(mesh, fixed)
            for block in blocks:
                energies, _, count = block.shape
                summed = block.reshape(-1, count) @ sources[:, :count]
                for share, term, kernel in zip(
                    shares, mesh.contributions, self._decays, strict=False
                ):
                    if term.fixed is fixed:
                        share.append(
                            _decayed(term.boson, kernel, summed.reshape(self.size, energies, -1))
                        )
        whole = [np.concatenate(share, axis=2) for share in shares]
        whole += [peak(to_spline @ on_shell) for peak in self._peaks]
        pairs = zip(mesh.contributions, whole, strict=True)
        return np.concatenate([_on_patches(mesh, term, share) for term, share in pairs], axis=1)


def _fixed_patches(mesh: Mesh) -> list[FixedPatches]:
    return list(dict.fromkeys(term.fixed for term in mesh.contributions if term.fixed))


def _decayed(boson: Boson, kernel: Array, summed: Array) -> Array:
    """[momentum, part, energy, α] from folded sources [β, energy, (node, coefficient in k)]."""
    size, energies, width = summed.shape
    out = np.zeros((size, kernel.shape[1], energies))
    for (alpha, beta), weights in zip(np.argwhere(boson.couplings), kernel, strict=True):
        out[alpha] += weights[:, :width] @ summed[beta].T
    return np.moveaxis(out.reshape(size, -1, 1 + bool(boson.double), energies), 0, -1)


def _on_patches(mesh: Mesh, term: Contribution, share: Array) -> Array:
    """ρ from [momentum, part, distinct node, component]; uρ for a double pole."""
    order = mesh.effort.order
    values = share[:, :, shared_nodes(len(term.far), order)].astype(float)
    if not term.boson.double:
        return values[:, 0]
    u, half = mesh.patches.u(term.limits), centres(term.limits)[1]
    slope = lobatto(order).derivative @ values[:, 1] / (2 * np.abs(half[..., None, None]))
    out = u[..., None] * values[:, 0] - slope
    joined = np.flatnonzero(u[0, 1:, 0] > 0)
    out[:, joined, -1] = out[:, joined + 1, 0] = (out[:, joined, -1] + out[:, joined + 1, 0]) / 2
    return out
