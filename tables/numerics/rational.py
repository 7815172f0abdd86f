"""The rational formula that stands for one harmonic of the vertex."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_DOWN
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.polynomial import chebyshev, polynomial
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.display.digits import aligned, bound, inward, plain, significant, whole
from bsatlas.tables.display.shown import Shown, frame
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import Tex, in_unit, listing, phrase
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.reading.quantities import as_array

if TYPE_CHECKING:
    import pandas as pd

    from bsatlas.tables.record import Estimate

Harmonic = Callable[[str, int, Array], "Estimate"]
"""What a fit stands for, by component, j and p."""

PAPER_TERMS = 4
ROUNDING_SHARE = 0.02
"""Printed coefficients may move a fit by this share of its error."""
TIMELIKE_ROUNDING = 1e-4
"""And by this share of its value, in its timelike range."""
TERMS_IN_A_ROW = 4
GOOD = 0.05
"""A fit is called good where it is within this share of the harmonic's own value."""


@dataclass(frozen=True)
class Fit(Shown):
    """g^j(p²) = t^(degree/2) / (p² + b²) · Σ_l a_l φ_l(t), with t = p²/(p² + b²).

    The paper's fit has four terms, φ_l = t^(l−1). The precise one has φ_l = T_(l−1)(2t − 1),
    since a long series in powers of t would cancel to nothing in double precision.
    """

    component: str
    j: int
    degree: int
    precise: bool
    a: tuple[float, ...]
    b: float
    peak: float
    """The harmonic's largest modulus."""
    max_error: float
    """The largest deviation from the harmonic on 0 ≤ p ≤ p_max, as a fraction of `peak`."""
    p_max: float
    timelike_limit: float | None = None
    """The fit is within 1% of the true continuation for timelike_limit ≤ p² ≤ 0, in GeV².

    It is 0 if there is no such range, and None if the continuation is not known.
    """

    @property
    def poles(self) -> tuple[float, ...]:
        """Where the formula is singular, in p²."""
        return (-(self.b**2),)

    @property
    def pole_order(self) -> float:
        """Half-integer, and so a branch point, for a harmonic of odd degree."""
        return self.degree / 2 + len(self.a)

    def __call__(self, p2: ArrayLike) -> Array:
        """The formula at any complex p². Odd degrees take the principal root of t."""
        square = as_array("p2", p2, "GeV^2")
        square = square.astype(np.promote_types(square.dtype, float), copy=False)
        if not np.isfinite(square).all():
            raise InputError("p2 must hold finite numbers")
        if np.any(square == self.poles[0]):
            raise DomainError(f"the fit has its pole at p2 = {self.poles[0]!r} GeV^2")
        t = square / (square + self.b**2)
        root = np.emath.sqrt(t) if self.degree % 2 else 1.0
        return root * t ** (self.degree // 2) * self._series(t) / (square + self.b**2)

    def reduced(self, p2: Array) -> Array:
        """The formula over p^degree, for p² above the pole."""
        return self._series(p2 / (p2 + self.b**2)) / (p2 + self.b**2) ** (self.degree / 2 + 1)

    def _series(self, t: Array) -> Array:
        if self.precise:
            return chebyshev.chebval(2 * t - 1, self.a)
        return polynomial.polyval(t, self.a)

    def rounded(self) -> "Fit":
        """The fit as it is printed: with few digits, and a `max_error` that covers their loss."""
        if not (largest := max(map(abs, self.a))) or not self.max_error:
            return self
        last = self.p_max**2 / (self.p_max**2 + self.b**2)
        t = last * np.sin(np.linspace(0, np.pi / 2, 100 + 12 * len(self.a))) ** 2
        spacelike = self.b**2 * t / (1 - t)
        timelike = np.linspace(self.timelike_limit or 0, 0, 30)
        values, continued = self(spacelike), self.reduced(timelike)
        for digits in range(max(4, 1 - math.floor(math.log10(self.max_error))), 16):
            places = digits - 1 - math.floor(math.log10(largest))
            a = tuple(round(float(x), places) for x in self.a)
            short = replace(self, a=a, b=significant(self.b, digits))
            # A little more covers what lies between the samples.
            moved = 1.1 * float(np.abs(short(spacelike) - values).max()) / self.peak
            if moved <= ROUNDING_SHARE * self.max_error and (
                not self.timelike_limit
                or np.allclose(short.reduced(timelike), continued, TIMELIKE_ROUNDING, 0)
            ):
                return replace(short, max_error=self.max_error + moved)
        return self

    def to_frame(self) -> "pd.DataFrame":
        """One row, as in that of `State.fits`."""
        return frame(fit_rows([self]))

    def to_latex(self) -> str:
        return self._table().latex()

    def _table(self) -> Table:
        return fit_table([self])


def good_range(fit: Fit, harmonic: Harmonic | None = None) -> tuple[float, float]:
    """The p about the peak at which the fit is `GOOD`, or 0 to 0 if there are none.

    A zero of the harmonic ends the range. Without the harmonic only `max_error` bounds the
    deviation, and the range is narrower.
    """
    p = fit.p_max * np.geomspace(1e-7, 1, 3000)
    value = fit(p * p)
    if harmonic is None:
        miss = np.full(len(p), fit.max_error * fit.peak)
    else:
        true = harmonic(fit.component, fit.j, p)
        miss = np.abs(value - true.value) + true.error
    bad = miss >= GOOD * (np.abs(value) - miss)
    crossing = value[1:] * value[:-1] <= 0
    bad[1:] |= crossing
    bad[:-1] |= crossing
    if bad[peak := np.abs(value).argmax()]:
        return 0.0, 0.0
    below, above = np.flatnonzero(bad[:peak]), peak + np.flatnonzero(bad[peak:])
    low = p[below[-1] + 1] if len(below) else 0.0
    high = p[above[0] - 1] if len(above) else fit.p_max
    low, high = significant(low, 2, ROUND_CEILING), significant(high, 2, ROUND_DOWN)
    return (low, high) if low < high else (0.0, 0.0)


def fit_rows(fits: Sequence[Fit]) -> list[dict[str, Any]]:
    return [
        {
            "component": fit.component,
            "j": fit.j,
            "degree": fit.degree,
            "max_error": fit.max_error,
            "pole_p2": fit.poles[0],
            "pole_order": fit.pole_order,
            "timelike_limit": fit.timelike_limit,
            "b": fit.b,
            **{f"a{l}": a for l, a in enumerate(fit.a, start=1)},
        }
        for fit in fits
    ]


_J, _DEGREE, _B = Tex("j", "$j$"), Tex("degree", "$n$"), Tex("b", "$b_j$")
_ERROR, _POLE = Tex("max_error", "error"), Tex("pole_p2", "pole in $p^2$")
_ORDER, _LIMIT = Tex("pole_order", "order"), Tex("timelike_limit", "$p^2_{\\min}$")
_LOW, _HIGH = Tex("p_low", "$p_{\\mathrm{low}}$"), Tex("p_high", "$p_{\\mathrm{high}}$")
_ACCURACY = Tex(
    "max_error is a fraction of the peak; within 1% for timelike_limit <= p^2 <= 0 (GeV^2)",
    "The error is a fraction of the peak, and includes the rounding of the coefficients. The fit "
    "is within 1\\% of the continuation for $p^2_{\\min} \\le p^2 \\le 0$, in GeV$^2$",
)


def fit_table(
    fits: Sequence[Fit], state: str = "", unit: str | None = None, harmonic: Harmonic | None = None
) -> Table:
    """Fits of one kind, each `rounded`. `unit` is that of the vertex, if it is known."""
    precise, short = any(fit.precise for fit in fits), [fit.rounded() for fit in fits]
    coefficients = [row for fit in short for row in _coefficient_rows(fit)]
    good = [good_range(fit, harmonic) for fit in short]
    ranges = [
        {"component": fit.component, _J: fit.j}
        | (_scale(fit) if precise else {})
        | {_ERROR: bound(fit.max_error), _POLE: plain(fit.poles[0], 4), _ORDER: fit.pole_order}
        | {_LIMIT: fit.timelike_limit and inward(fit.timelike_limit, 3)}
        | {_LOW: low, _HIGH: high}
        for fit, (low, high) in zip(short, good, strict=True)
    ]
    title = f"{'Precise' if precise else 'Rational'} fit{'s' * (len(fits) != 1)}"
    return Table(
        [ranges, coefficients] if precise else [coefficients, ranges],
        phrase(f"{title} of the vertex", " of " * bool(state), state),
        [_formula(precise), _units(unit), _where_good(short, good), _ACCURACY],
        keys=3 if precise else 2,
    )


def _scale(fit: Fit) -> dict[str, Any]:
    return {_DEGREE: fit.degree, _B: whole(fit.b)}


def _coefficient_rows(fit: Fit) -> list[dict[str, Any]]:
    """A long series goes on in further rows, each of which starts at its l."""
    head: dict[str, Any] = {"component": fit.component, _J: fit.j}
    cells = aligned(fit.a)
    if not fit.precise:
        terms = {Tex(f"a{l}", f"$a_{{j{l}}}$"): a for l, a in enumerate(cells, start=1)}
        return [head | _scale(fit) | terms]
    steps = ["l", *(f"l+{n}" for n in range(1, TERMS_IN_A_ROW))]
    names = [Tex(f"a_{step}", f"$a_{{j,{step}}}$") for step in steps]
    return [
        head | {Tex("l", "$l$"): n + 1} | dict(zip(names, cells[n:], strict=False))
        for n in range(0, len(fit.a), TERMS_IN_A_ROW)
    ]


def _formula(precise: bool) -> Tex:
    term, latex = ("T_(l-1)(2t-1)", "T_{l-1}(2t-1)") if precise else ("t^(l-1)", "t^{l-1}")
    return Tex(
        f"g^j = t^(degree/2)/(p^2+b^2) * sum_l a_l {term}, with t = p^2/(p^2+b^2)",
        f"The harmonic $j$, of degree $n$, is $g^j(p^2) = t^{{n/2}} (p^2+b_j^2)^{{-1}} "
        f"\\sum_l a_{{jl}}\\, {latex}$, with $t = p^2/(p^2+b_j^2)$",
    )


def _where_good(fits: Sequence[Fit], ranges: Sequence[tuple[float, float]]) -> Tex:
    """Far from its peak a harmonic is small, and `max_error` says little of the fit there."""
    lowest = min((fit.j for fit in fits), default=1)
    leading = [
        f"{fit.component} " + (f"from {low:g} to {high:g} GeV" if high else "nowhere")
        for fit, (low, high) in zip(fits, ranges, strict=True)
        if fit.j == lowest
    ]
    rule = Tex(
        f"within {GOOD:.0%} of its own value for p_low <= p <= p_high (GeV); at j={lowest}: ",
        f"Each fit is within {100 * GOOD:g}\\% of its own value for {_LOW.latex} $\\le p \\le$ "
        f"{_HIGH.latex}, in GeV. At $j={lowest}$ that holds for ",
    )
    return listing(rule, leading)


def _units(unit: str | None) -> Tex:
    start = Tex(
        "p is the Euclidean four-momentum; b is in GeV",
        "The Euclidean four-momentum is $p$, and $b_j$ is in GeV",
    )
    if unit is None:
        return start
    product = {"": "GeV^2", "GeV": "GeV^3"}.get(unit, f"{unit} GeV^2")
    g, a = Tex("; g is ", "; $g^j$ is "), Tex(", and a is ", ", and $a_{jl}$ is ")
    return phrase(start, g, in_unit(unit), a, in_unit(product))
