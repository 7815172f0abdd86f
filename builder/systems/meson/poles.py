"""Sums of simple poles that are real on the real axis, and fits by them.

A set of poles lists those with Im ≥ 0. A real one has one real coefficient, a pair has two.
"""

import numpy as np

from bsatlas.tables.arrays import Array

DAMPING = 1e-11
"""Keeps in place the poles of which the data say nothing above their noise."""


def with_conjugates(poles: Array) -> Array:
    return np.concatenate([poles, poles[poles.imag > 0].conj()])


def projection(poles: Array, s: Array, weights: Array) -> tuple[Array, Array]:
    """The weighted least-squares fit to values f at s, as two matrices.

    Its coordinates in an orthonormal basis are y = Re(first·f), and its residues are second·y.
    """
    columns = _stacked(_fractions(poles, s) * weights[:, None])
    lengths = np.linalg.norm(columns, axis=0)
    u, singular, vt = np.linalg.svd(columns / lengths, full_matrices=False)
    kept = singular > 1e-13 * singular[0]
    first = (u[: len(s), kept] - 1j * u[len(s) :, kept]).T * weights
    return first, _to_residues(poles) @ (vt[kept].T / singular[kept] / lengths[:, None])


def relocated(moving: Array, fixed: Array, s: Array, values: Array, weights: Array) -> Array:
    """One step of vector fitting (Gustavsen and Semlyen) to the functions values[function, point].

    Each is fitted as N/d, where N has all the present poles and d = 1 + Σ c/(s − moving).
    The zeros of d are the new poles.
    """
    own = _fractions(moving, s)
    span, _ = np.linalg.qr(_stacked(np.hstack([own, _fractions(fixed, s)]) * weights[:, None]))
    terms = np.hstack([own, np.ones((len(s), 1))])
    blocks = [_stacked(terms * (f * weights)[:, None]) for f in values]
    system = np.concatenate([block - span @ (span.T @ block) for block in blocks])
    lengths = np.linalg.norm(np.concatenate(blocks)[:, :-1], axis=0)
    damped = np.concatenate([system[:, :-1] / lengths, DAMPING * np.eye(len(lengths))])
    target = np.concatenate([-system[:, -1], np.zeros(len(lengths))])
    c = np.linalg.lstsq(damped, target, rcond=1e-16)[0] / lengths
    change = _to_residues(moving)
    diagonal = np.linalg.solve(change, with_conjugates(moving)[:, None] * change).real
    zeros = np.linalg.eigvals(diagonal - np.outer(c, change.sum(axis=0).real)).astype(complex)
    return zeros[zeros.imag >= 0]


def _to_residues(poles: Array) -> Array:
    """The matrix from real coefficients to the residues at `with_conjugates(poles)`."""
    upper = np.flatnonzero(poles.imag > 0)
    lower = len(poles) + np.arange(len(upper))
    matrix = np.eye(len(poles) + len(upper), dtype=complex)
    matrix[lower, upper], matrix[upper, lower], matrix[lower, lower] = 1, 1j, -1j
    return matrix


def _fractions(poles: Array, s: Array) -> Array:
    """[point, real coefficient]"""
    return 1 / (s[:, None] - with_conjugates(poles)) @ _to_residues(poles)


def _stacked(values: Array) -> Array:
    return np.concatenate([values.real, values.imag])
