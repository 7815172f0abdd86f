"""One level of a discretised ladder equation: found, tuned to eigenvalue 1, and normalised."""

import math
from dataclasses import dataclass, replace
from typing import Protocol, Self

import numpy as np
from numpy.polynomial.polynomial import polyfit

from bsatlas.builder.engine.ladder import Ladder
from bsatlas.builder.numerics.eigen import EIGENSOLVERS, Eigenpair
from bsatlas.builder.settings import Settings
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.numerics.expansion import Expansion

LIGHTEST_FOR_NORM = 2e-4
"""In GeV. The norm is a derivative by M², so that of a lighter state is taken at this mass."""
MOST_TUNING_STEPS = 30
MOST_STRANGERS = 6


class Discretisation(Protocol):
    """What a method of solution provides. `Operator` documents each part."""

    @property
    def ladder(self) -> Ladder: ...
    def retuned(self, ladder: Ladder) -> Self: ...
    def apply(self, vector: Array) -> Array: ...
    def dual(self, vector: Array) -> Array: ...
    def expansion(self, vector: Array) -> Expansion: ...
    def vector(self, vertex: Expansion) -> Array: ...
    def trial(self) -> Array: ...


@dataclass(frozen=True, eq=False)
class BoundState:
    """K S G S = eigenvalue · G, with G in the canonical norm."""

    ladder: Ladder
    eigenvalue: float
    vertex: Expansion
    slope: float
    """d ln(eigenvalue)/dM², from the derivative of the propagators."""
    norm_sign: int
    """−1 for a ghost, whose norm is negative."""
    rounding: float = 0.0
    """The relative error that rounding leaves in the norm, where that is not negligible."""


@dataclass(frozen=True)
class TuneMass:
    """Move the mass, within the limits, until the eigenvalue is 1."""

    limits: tuple[float, float]

    def step(self, operator: Discretisation, pair: Eigenpair) -> Ladder:
        form, growth = _form_and_growth(operator, pair.vector)
        square = operator.ladder.mass**2 - math.log(pair.value.real) * form / growth
        low, high = self.limits
        mass = math.sqrt(max(square, 0))
        return operator.ladder.with_mass(min(max(mass, low), (high + operator.ladder.mass) / 2))


@dataclass(frozen=True)
class TuneStrength:
    """Move the strength of one exchange until the eigenvalue is 1."""

    index: int

    def step(self, operator: Discretisation, pair: Eigenpair) -> Ladder:
        ladder, left = operator.ladder, operator.dual(pair.vector)
        strength = ladder.exchanges[self.index].strength
        alone = replace(ladder, exchanges=tuple(replace(x, strength=0.0) for x in ladder.exchanges))
        rate = left @ operator.retuned(alone.with_strength(self.index, 1.0)).apply(pair.vector)
        change = (1 - pair.value.real) * (left @ pair.vector) / rate
        return ladder.with_strength(self.index, strength + float(change))


Tuning = TuneMass | TuneStrength


@dataclass(frozen=True)
class Level:
    """Which eigenvalue to follow, counted from the largest real part, and how."""

    index: int
    settings: Settings

    def find(self, operator: Discretisation, near: Array | None = None) -> Eigenpair:
        start = operator.trial()
        if near is not None:
            start = near + 1e-7 * start * np.abs(near).max()
        solver = EIGENSOLVERS[self.settings.eigensolver]
        return solver(operator.apply, operator.dual, start, self.index, self.precision)

    @property
    def precision(self) -> float:
        """The eigensolver's own relative error."""
        return max(1e-4 * self.settings.tolerance, 2e-14)

    def require_physical(self, pair: Eigenpair) -> None:
        value = pair.value
        if abs(value.imag) > 1e-9 * abs(value):
            raise SolverError(
                f"level {self.index} has the complex eigenvalue {value:.6g}: "
                "no real coupling binds it at this mass"
            )
        if value.real <= 0:
            raise SolverError(f"no bound state: the kernel is repulsive for level {self.index}")

    def tune(
        self, operator: Discretisation, pair: Eigenpair, tuning: Tuning
    ) -> tuple[Discretisation, Eigenpair]:
        """Newton's method, with the derivative from first-order perturbation theory."""
        for _ in range(MOST_TUNING_STEPS):
            self.require_physical(pair)
            miss = abs(pair.value - 1)
            if miss <= 100 * self.precision:
                return operator, pair
            ladder = tuning.step(operator, pair)
            if ladder == operator.ladder and miss <= max(self.settings.tolerance, 1e-7):
                return operator, pair
            operator = operator.retuned(ladder)
            pair = self.find(operator, pair.subspace)
        raise SolverError(
            f"no bound state: the eigenvalue of level {self.index} cannot be brought to 1 "
            f"(it stays at {pair.value.real:.9g})"
        )

    def normalised(self, operator: Discretisation, pair: Eigenpair) -> BoundState:
        """Scale G so that d/dM² ∫d⁴k/(2π)⁴ Tr[Ḡ S G S] = 1, with G held fixed."""
        (form, growth), rounding = _form_and_growth(operator, pair.vector), 0.0
        if _loses_digits(operator.ladder, growth / form):
            growth, rounding = _fitted_growth(operator, pair.vector)
        elif operator.ladder.mass < LIGHTEST_FOR_NORM:
            moved = operator.retuned(operator.ladder.with_mass(LIGHTEST_FOR_NORM))
            strict = replace(self, settings=replace(self.settings, tol=1e-11))
            moved_form, moved_growth = _form_and_growth(
                moved, strict.find(moved, pair.subspace).vector
            )
            growth = form * moved_growth / moved_form
        vertex = operator.expansion(pair.vector / math.sqrt(abs(growth)))
        return BoundState(
            operator.ladder,
            pair.value.real,
            vertex.scaled(_sign_at_origin(vertex, operator.ladder.basis.leading)),
            growth / form,
            1 if growth > 0 else -1,
            rounding,
        )

    def slope_from_eigenvalues(self, operator: Discretisation, vertex: Expansion) -> float:
        """d ln(eigenvalue)/dM² by solving at nearby masses: the second route to the norm."""
        ladder, near = operator.ladder, operator.vector(vertex)
        step = 2e-3 * ladder.scales.soft * max(ladder.mass, 0.1)
        centre = max(ladder.mass**2, step)
        above, below = (
            self.find(operator.retuned(ladder.with_mass(math.sqrt(square))), near).value.real
            for square in (centre + step, centre - step)
        )
        return math.log(above / below) / (2 * step)


@dataclass(frozen=True)
class OwnLevel(Level):
    """A level in a `doubled` basis, counted among those that lie mostly in its first half.

    The others come from states of the opposite charge conjugation as the constituents become equal.
    A complex pair belongs to neither half, and always counts.
    """

    def find(self, operator: Discretisation, near: Array | None = None) -> Eigenpair:
        for index in range(self.index, 4 * self.index + MOST_STRANGERS):
            pair = Level(index, self.settings).find(operator, near)
            forms = np.array([x * operator.dual(x) for x in pair.vectors.T])
            own, other = np.abs(forms.reshape(index + 1, 2, -1).sum(axis=2)).T
            if np.count_nonzero((own >= other) | (pair.values.imag != 0)) > self.index:
                return pair
        raise SolverError(f"no convergence: level {self.index} of this wave was not reached")


def _form_and_growth(operator: Discretisation, vector: Array) -> tuple[float, float]:
    """∫Tr[Ḡ S G S], and its derivative by M² at fixed G."""
    ladder = operator.ladder
    mass = max(ladder.mass, LIGHTEST_FOR_NORM)
    step = 1e-4 * ladder.scales.soft
    high, low = mass + step, mass - step
    above, below = (operator.retuned(ladder.with_mass(m)).dual(vector) for m in (high, low))
    growth = vector @ (above - below) / ((high - low) * 2 * mass)
    return float(vector @ operator.dual(vector)), float(growth)


def _loses_digits(ladder: Ladder, slope: float) -> bool:
    """Whether rounding may spoil that derivative, as the binding is weak or the slope small."""
    soft, mass = ladder.scales.soft, ladder.mass
    return soft < mass and (soft < 4e-4 * mass or abs(slope) * soft * mass < 1e-3)


def _fitted_growth(operator: Discretisation, vector: Array) -> tuple[float, float]:
    """The same derivative from a polynomial through more masses, and its relative error.

    The masses lie further apart, and their scatter about the polynomial measures the rounding.
    """
    ladder, step = operator.ladder, 4e-3 * operator.ladder.scales.soft
    masses = ladder.mass + step * np.arange(-4, 5)
    forms = np.array([vector @ operator.retuned(ladder.with_mass(m)).dual(vector) for m in masses])
    series, (squares, *_) = polyfit((masses - ladder.mass) / step, forms - forms[4], 4, full=True)
    scatter = math.sqrt(np.sum(squares)) + 2e-16 * abs(forms[4])
    return float(series[1] / (2 * ladder.mass * step)), float(0.7 * scatter / abs(series[1]))


def _sign_at_origin(vertex: Expansion, leading: tuple[int, ...]) -> float:
    """The sign of the leading component near the origin: that of its first visible value."""
    harmonics = np.concatenate([vertex.values[list(leading)].sum(axis=0), *vertex.values])
    sizes = np.abs(harmonics).max(axis=1)
    first = harmonics[np.argmax(sizes > 1e-5 * sizes.max())]
    return float(np.sign(first[np.argmax(np.abs(first) > 1e-3 * np.abs(first).max())]))
