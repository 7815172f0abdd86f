"""Fit the rational formula to a harmonic. It is linear in a, so only b needs a search."""

from dataclasses import replace

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import chebyshev_terms
from bsatlas.tables.numerics.rational import PAPER_TERMS, Fit
from bsatlas.tables.record import Record
from bsatlas.tables.sections.timelike import TimelikeHarmonics
from bsatlas.tables.sections.vertex import VertexTable

P_MAX = 20.0
"""In GeV. Fits are made, and their errors measured, from 0 to here."""
PRECISE_ERROR = 7e-7
PRECISE_TERMS = (8, 12, 16, 20, 24, 30, 36, 44, 54, 66, 80, 100, 130, 170)
FITTED_HARMONICS = 4
"""How many harmonics of each component are fitted in advance."""


def fit_of(record: Record, table: VertexTable, component: str, j: int, precise: bool) -> Fit:
    """A new fit of a record's harmonic, with its timelike range if the record can tell it."""
    fit = fit_harmonic(table, component, j, precise)
    if "interpolated_from" in record.provenance and fit.peak:
        # An interpolated harmonic may err by more than the fit deviates from it.
        own = table.harmonic_errors[table.index(component, j)].max() / fit.peak
        fit = replace(fit, max_error=fit.max_error + float(own))
    if "timelike" not in record.sections:
        return fit
    return TimelikeHarmonics.from_section(record.sections["timelike"]).judged(fit)


def fit_harmonic(table: VertexTable, component: str, j: int, precise: bool) -> Fit:
    index, _ = table.index(component, j)
    degree = table.expansion.components[index].degree(j)

    def harmonic(p: Array) -> Array:
        return table.harmonic(component, j, p).value

    scale = table.expansion.panels.scale or 1.0
    dense = _radii(scale, 2000)
    # The tabulated harmonic takes a tiny step from one panel to the next.
    edges = np.outer(table.expansion.panels.bounds + 1e-12, [1 - 1e-9, 1 + 1e-9]).ravel()
    checked = np.concatenate([dense, edges[edges <= P_MAX]])
    exact = harmonic(checked)
    peak = float(np.abs(exact).max())
    if peak == 0:
        return Fit(component, j, degree, precise, (0.0,) * PAPER_TERMS, 1.0, 0.0, 0.0, P_MAX)

    def measured(a: Array, b: float) -> Fit:
        formula = _design(checked, np.array(b), degree, len(a), precise) @ a
        # A little more covers what lies between the samples.
        error = (1.03 if precise else 1.01) * float(np.abs(formula - exact).max()) / peak
        return Fit(component, j, degree, precise, tuple(a.tolist()), b, peak, error, P_MAX)

    if not precise:
        return measured(*_paper_fit(dense[::12], harmonic(dense[::12]), degree))
    b = _precise_b(dense[::16], harmonic(dense[::16]), degree)
    best = None
    for terms in PRECISE_TERMS:
        p = np.concatenate([dense[:: max(1, 400 // terms)], _chebyshev_radii(b, 2 * terms)])
        a = np.linalg.lstsq(_design(p, np.array(b), degree, terms, precise), harmonic(p), 1e-12)[0]
        fit = measured(a, b)
        if best is None or fit.max_error < 0.8 * best.max_error:
            best = fit
        if best.max_error <= PRECISE_ERROR or terms > 2.5 * len(best.a):
            break
    assert best is not None
    return best


def _radii(scale: float, count: int) -> Array:
    return scale * np.sinh(np.linspace(0, np.arcsinh(P_MAX / scale), count))


def _chebyshev_radii(b: float, count: int) -> Array:
    """Radii whose t crowd towards both ends, as a long polynomial needs."""
    t = np.sin(np.linspace(0, np.pi / 2, count)) ** 2 * P_MAX**2 / (P_MAX**2 + b**2)
    return b * np.sqrt(t / (1 - t))


def _design(p: Array, b: Array, degree: int, terms: int, precise: bool) -> Array:
    """The formula's terms [..., point, term] for each b."""
    inverse = 1 / (p**2 + b[..., None] ** 2)
    t = p**2 * inverse
    series = (
        chebyshev_terms(2 * t - 1, terms) if precise else np.array([t**n for n in range(terms)])
    )
    return np.moveaxis(series * (t ** (degree / 2) * inverse), 0, -1)


def _precise_b(p: Array, exact: Array, degree: int) -> float:
    """The b that suits a series of middling length best. A long one is not particular."""
    b = np.geomspace(0.1, 6, 12)
    basis = np.linalg.qr(_design(p, b, degree, 16, True))[0]
    fitted = (basis @ (exact @ basis)[..., None])[..., 0]
    return float(b[np.abs(fitted - exact).max(axis=1).argmin()])


def _paper_fit(p: Array, exact: Array, degree: int) -> tuple[Array, float]:
    """The fit of least largest error. That error has several minima in b, so b is scanned."""
    b = np.geomspace(0.01, 30, 100)
    errors, _ = _levelled(p, exact, degree, b, 6)
    dips = np.flatnonzero((errors <= np.roll(errors, 1)) & (errors <= np.roll(errors, -1)))
    b = np.outer(b[dips[errors[dips].argsort()[:2]]], np.geomspace(0.93, 1.07, 11)).ravel()
    errors, fitted = _levelled(p, exact, degree, b, 30)
    best = errors.argmin()
    design = _design(p, b[best, ...], degree, PAPER_TERMS, False)
    scales = np.abs(design).max(axis=0)
    return np.linalg.lstsq(design / scales, fitted[best])[0] / scales, float(b[best])


def _levelled(p: Array, exact: Array, degree: int, b: Array, steps: int) -> tuple[Array, Array]:
    """For each b, the largest error and the values of a fit levelled by Lawson's reweighting."""
    basis = np.linalg.qr(_design(p, b, degree, PAPER_TERMS, False))[0]
    weights, errors = np.ones(basis.shape[:2]), np.full(len(b), np.inf)
    best = np.empty_like(weights)
    for _ in range(steps):
        weighted = basis.transpose(0, 2, 1) * weights[:, None]
        normal = weighted @ basis + 1e-14 * np.eye(PAPER_TERMS)
        fitted = (basis @ np.linalg.solve(normal, weighted @ exact[:, None]))[..., 0]
        misses = np.abs(fitted - exact)
        largest = misses.max(axis=1)
        better = largest < errors
        errors[better], best[better] = largest[better], fitted[better]
        weights *= misses / (largest[:, None] + 1e-300) + 1e-3
        weights /= weights.max(axis=1, keepdims=True)
    return errors, best
