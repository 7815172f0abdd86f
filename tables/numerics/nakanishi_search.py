"""The search for the poles of a Nakanishi sum. Its weights are linear, and are projected out.

Terms are added one at a time, each the best of a fixed list, and all are then moved by Levenberg
and Marquardt's method. Last, Lawson's reweighting levels the error.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_EVEN, ROUND_UP, Context
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array

LARGEST_GAMMA = 1e4
"""In GeV²."""
SMALLEST_Z = 0.02
"""The two halves of an odd term cancel as z falls, and an even one stops depending on z."""


@dataclass(frozen=True, eq=False)
class Samples:
    """A component at points with a real p0², where it is real once an odd one is divided by i."""

    square: Array
    """|p|² − p0²"""
    shift: Array
    """(M p0)²"""
    factor: Array
    """2|p|^l, times 2M|p0| for an odd component."""
    values: Array

    def __getitem__(self, which: Array) -> "Samples":
        return Samples(*(x[which] for x in (self.square, self.shift, self.factor, self.values)))

    def weighted(self, weights: Array) -> "Samples":
        return replace(self, factor=self.factor * weights, values=self.values * weights)


@dataclass(frozen=True, eq=False)
class Form:
    """The kind of term. A term's place is [ln(γ/least(z)), z], which makes its limits a box."""

    odd: bool
    power: int
    least: Callable[[Array], Array]
    """The least γ at each z."""

    def gamma(self, places: Array) -> Array:
        return self.least(places[1]) * np.exp(places[0])

    @cached_property
    def box(self) -> tuple[Array, Array]:
        highest = np.log(LARGEST_GAMMA / self.least(np.ones(1))[0])
        return np.array([[0.0], [SMALLEST_Z]]), np.array([[max(highest, 5.0)], [1.0]])

    @cached_property
    def candidates(self) -> Array:
        heights = self.box[1][0] * np.linspace(0.02, 0.9, 14) ** 1.5
        return np.array(np.meshgrid(heights, [0.1, 0.4, 0.7, 0.95])).reshape(2, -1)

    def columns(self, at: Samples, gamma: Array, z: Array, slopes: bool = False) -> Array:
        """Each term [term, point], times γ^N. With `slopes`, its derivatives by γ and z follow.

        In real arithmetic: γ^N (u − v)^−N = even + v·odd, with u = γ + square and v = z M p0.
        """
        u, v2 = gamma[:, None] + at.square, (z * z)[:, None] * at.shift
        first_odd = gamma[:, None] / (u * u - v2)
        first_even, cross = u * first_odd, v2 * first_odd

        def raised(even: Array, odd: Array) -> tuple[Array, Array]:
            return even * first_even + odd * cross, odd * first_even + even * first_odd

        even, odd = first_even * at.factor, first_odd * at.factor
        for _ in range(self.power - 1):
            even, odd = raised(even, odd)
        terms = z[:, None] * odd if self.odd else even
        if not slopes:
            return terms
        even, odd = raised(even, odd)
        by_gamma, by_z = (
            (z[:, None] * odd, even) if self.odd else (even, z[:, None] * at.shift * odd)
        )
        scale = self.power / gamma[:, None]
        return np.array([terms, -scale * by_gamma, scale * by_z])


class Projection:
    """The best weights for given columns [term, point], with a penalty on the size of each term."""

    def __init__(self, columns: Array, values: Array, penalty: float) -> None:
        gram = columns @ columns.T
        self.sizes = np.sqrt(gram.diagonal()) + 1e-150
        self.columns = columns / self.sizes[:, None]
        gram /= np.outer(self.sizes, self.sizes)
        self.inverse = np.linalg.inv(gram + penalty**2 * np.eye(len(gram)))
        shares = self.inverse @ (self.columns @ values)
        # One refinement restores what the normal equations lose.
        shares += self.inverse @ (
            self.columns @ (values - shares @ self.columns) - penalty**2 * shares
        )
        self.shares, self.weights = shares, shares / self.sizes
        self.misses = values - shares @ self.columns
        self.cost = float(self.misses @ self.misses + penalty**2 * (shares @ shares))
        self.penalty = penalty

    def beyond(self, rows: Array) -> tuple[Array, Array]:
        """What the columns cannot make of each row: at the points, and in the penalty."""
        made = (rows @ self.columns.T) @ self.inverse
        return rows - made @ self.columns, -self.penalty * made


@dataclass(frozen=True, eq=False)
class Search:
    form: Form
    at: Samples
    penalty: float

    def project(self, places: Array) -> Projection:
        columns = self.form.columns(self.at, self.form.gamma(places), places[1])
        return Projection(columns, self.at.values, self.penalty)

    def grown(self, places: Array, terms: int, steps: int) -> Array:
        """The places, with more terms."""
        choices = self.form.candidates
        rows = self.form.columns(self.at, self.form.gamma(choices), choices[1])
        rows /= np.linalg.norm(rows, axis=1, keepdims=True) + 1e-150
        while places.shape[1] < terms:
            found = self.project(places)
            new, penalised = found.beyond(rows)
            sizes = (new * new).sum(axis=1) + (penalised * penalised).sum(axis=1) + self.penalty**2
            best = np.argmax((rows @ found.misses) ** 2 / sizes)
            places = self.moved(np.column_stack([places, choices[:, best]]), steps)
        return places

    def exchanged(self, places: Array, count: int, steps: int) -> Array:
        """Leave a local minimum: add `count` terms, then drop as many of the least useful."""
        places = self.grown(places, places.shape[1] + count, steps)
        for _ in range(count):
            found = self.project(places)
            idle = np.argmin(found.shares**2 / found.inverse.diagonal())
            places = self.moved(np.delete(places, idle, axis=1), 2 * steps)
        return places

    def moved(self, places: Array, steps: int, enough: float = 3e-3) -> Array:
        """The places after at most so many steps, or once a step gains less than `enough`."""
        low, high = self.form.box
        found, damping = self.project(places), 1e-1
        for _ in range(steps):
            curvature, slope = self._model(places, found)
            outward = np.where(slope > 0, (places >= high).ravel(), (places <= low).ravel())
            curvature[outward], curvature[:, outward], slope[outward] = 0, 0, 0
            for _ in range(8):
                stiffness = (damping * found.cost + 1e-14 * curvature.trace() + 1e-300) * np.eye(
                    len(slope)
                )
                step = np.linalg.solve(curvature + stiffness, slope)
                trial = np.clip(places + step.reshape(2, -1), low, high)
                if (tried := self.project(trial)).cost < found.cost:
                    break
                damping *= 5
            else:
                break
            gain = 1 - tried.cost / found.cost
            places, found, damping = trial, tried, damping / 3
            if gain < enough:
                break
        return places

    def _model(self, places: Array, found: Projection) -> tuple[Array, Array]:
        """Gauss and Newton's normal equations, with Kaufman's Jacobian."""
        gamma, z = self.form.gamma(places), places[1]
        _, by_gamma, by_z = self.form.columns(self.at, gamma, z, slopes=True)
        by_height = gamma[:, None] * by_gamma
        drift = np.log(self.form.least(z + 1e-6) / self.form.least(z)) / 1e-6
        rows = np.array([by_height, by_z + drift[:, None] * by_height]) * found.weights[:, None]
        # The penalty is on terms of unit size, so a change of size alone does not count.
        rows -= (rows * found.columns).sum(axis=-1, keepdims=True) * found.columns
        rows = rows.reshape(places.size, -1)
        new, penalised = found.beyond(rows)
        return new @ new.T + penalised @ penalised.T, rows @ found.misses

    def levelled(self, places: Array, rounds: int, steps: int) -> "Levelled":
        """The fit of least largest error that so many rounds of reweighting find."""
        weights, found = np.ones(len(self.at.values)), []
        for _ in range(rounds):
            search = replace(self, at=self.at.weighted(weights))
            places = search.moved(places, steps)
            misses = np.abs(search.project(places).misses) / weights
            found.append(Levelled(float(misses.max()), places, search))
            weights = weights * np.sqrt(misses / (misses.max() + 1e-300) + 0.05)
            weights = np.maximum(weights / np.sqrt(np.mean(weights**2)), 0.05)
        return min(found, key=lambda fit: fit.error)


@dataclass(frozen=True, eq=False)
class Levelled:
    error: float
    places: Array
    search: Search
    """Its points are weighted so that least squares give the levelled fit."""

    def printable(self, digits: int, unit: float) -> tuple[Array, Array, Array]:
        """Weights times `unit`, γ and z, by rising γ. The weights make up for rounding the rest."""
        form, at = self.search.form, self.search.at
        z = significant(self.places[1], digits - 2)
        gamma = form.gamma(np.array([self.places[0], z]))
        gamma = significant(np.maximum(gamma, 1.00001 * form.least(z)), digits - 1, ROUND_UP)
        found = Projection(form.columns(at, gamma, z), at.values, self.search.penalty)
        weights = significant(unit * found.weights * gamma**form.power, digits)
        order = np.lexsort((z, gamma))
        return weights[order], gamma[order], z[order]


def significant(values: ArrayLike, digits: int, rounding: str = ROUND_HALF_EVEN) -> Array:
    """Values with so many decimal digits."""
    context = Context(digits, rounding)
    return np.vectorize(lambda x: float(context.create_decimal(repr(float(x)))) + 0.0)(values)
