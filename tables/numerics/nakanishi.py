"""The discrete Nakanishi sum: one short formula for a whole component, at complex p and p0."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.tables.arrays import Array
from bsatlas.tables.display.digits import bound, whole
from bsatlas.tables.display.shown import Shown, frame
from bsatlas.tables.display.table import Table
from bsatlas.tables.display.words import Tex, in_unit, phrase
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.reading.quantities import as_array, common_shape

if TYPE_CHECKING:
    import pandas as pd

LARGEST_MOMENTUM = 1e12
BLOCK = 32768
"""Points summed at a time, which keeps the work arrays small."""


@dataclass(frozen=True, eq=False)
class NakanishiSum(Shown):
    """g = |p|^l Σ_n w_n [(γ_n − p² − z_n p·P)^−N + (γ_n − p² + z_n p·P)^−N].

    The products are Minkowski's, in the rest frame: p² = p0² − |p|² and p·P = p0 M. An odd
    component is i times the difference of the two terms, and so real at real p4 = i·p0.
    """

    component: str
    l: int
    odd: bool
    power: int
    """N"""
    mass: float
    """M, in GeV."""
    weights: Array
    gamma: Array
    """In GeV²."""
    z: Array
    peak: float
    """The component's largest modulus on the `domain`."""
    max_error: float
    """A bound on the distance from the true component on the `domain`, as a fraction of `peak`."""
    p_max: float
    reach: float
    """The domain is the Euclidean plane, and real |p0| ≤ reach · T(|p|) for |p| ≤ p_max."""
    threshold: float
    """T(0), in GeV. No pole lies at |Re p0| < T(|p|)."""
    heavy: float | None
    """T(|p|) − T(0) = √(|p|² + heavy²) − heavy. None if T is constant, as for dressed quarks."""

    def __post_init__(self) -> None:
        for name in ("weights", "gamma", "z"):
            array = np.array(getattr(self, name), dtype=float)
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, NakanishiSum) and self.to_dict() == other.to_dict()

    def __hash__(self) -> int:
        return hash((self.component, self.terms, self.peak))

    def to_dict(self) -> dict[str, Any]:
        """The fields as plain data. `NakanishiSum(**data)` is the reverse."""
        data = {field.name: getattr(self, field.name) for field in fields(self)}
        return {k: v.tolist() if isinstance(v, np.ndarray) else v for k, v in data.items()}

    def to_frame(self) -> "pd.DataFrame":
        """A row for each term."""
        columns = {"weight": self.weights, "gamma": self.gamma, "z": self.z}
        return frame(columns, index=range(1, self.terms + 1)).rename_axis("n")

    def to_latex(self) -> str:
        return self._table().latex()

    def _table(self) -> Table:
        return sum_table([self])

    @property
    def terms(self) -> int:
        return len(self.weights)

    @property
    def formula(self) -> str:
        """In ASCII, where p is the modulus of the three-momentum."""
        factors = "i * " * self.odd + f"p^{self.l} * " * bool(self.l)
        first, second = (f"(gamma_n + p^2 - p0^2 {s} z_n*M*p0)^-{self.power}" for s in "-+")
        return (
            f"{self.component} = {factors}sum_n w_n * [{first} {'-' if self.odd else '+'} "
            f"{second}], with M = {self.mass:.10g} GeV"
        )

    @property
    def domain(self) -> str:
        """Where `max_error` holds, in ASCII."""
        if not self.reach:
            return "the Euclidean plane"
        limit = f"{self.reach * self.threshold:.6g}"
        if self.heavy is not None:
            shift = self.heavy - self.threshold
            limit = f"{self.reach:g} * (sqrt(p^2 + {self.heavy:.10g}^2) - {round(shift, 10):.10g})"
        return f"the Euclidean plane, and real |p0| <= {limit} GeV for p <= {self.p_max:g} GeV"

    def p0_max(self, p: ArrayLike = 0.0) -> Array:
        """The largest real |p0| of the `domain` at each |p|."""
        size = np.abs(_numbers("p", p))
        rise = 0.0 if self.heavy is None else np.hypot(size, self.heavy) - self.heavy
        return np.where(size <= self.p_max, self.reach * (self.threshold + rise), 0.0)[()]

    def __call__(
        self, p: ArrayLike, p4: ArrayLike | None = None, *, p0: ArrayLike | None = None
    ) -> Array:
        """The sum at |p| and a Euclidean p4 or a Minkowski p0. Each may be complex."""
        if (p4 is None) == (p0 is None):
            raise InputError("give exactly one of p4 (Euclidean) and p0 (Minkowski)")
        momentum = _numbers("p", p)
        given = _numbers("p4", p4) if p0 is None else _numbers("p0", p0)
        total = np.empty(common_shape(momentum.shape, given.shape), dtype=complex)
        momentum, energy = np.broadcast_arrays(momentum, -1j * given if p0 is None else given)
        with np.errstate(all="ignore"):
            for start in range(0, total.size, BLOCK):
                here = slice(start, start + BLOCK)
                part = momentum.flat[here]
                total.reshape(-1)[here] = part**self.l * self._series(part, energy.flat[here])
        if (lost := ~np.isfinite(total)).any():
            at, there = (np.real_if_close(x[lost][0]) for x in (momentum, energy))
            raise DomainError(f"the Nakanishi sum has a pole, or overflows, at p={at}, p0={there}")
        real = not (np.iscomplexobj(momentum) or np.iscomplexobj(given))
        return (total.real if real and (p0 is None or not self.odd) else total)[()]

    def _series(self, p: Array, p0: Array) -> Array:
        square, total = (p - p0) * (p + p0), np.zeros(p.shape, dtype=complex)
        for weight, gamma, z in zip(self.weights, self.gamma, self.z, strict=True):
            if weight:
                shift = z * self.mass * p0
                first, second = ((1 / (gamma + square + s)) ** self.power for s in (-shift, shift))
                total += weight * (1j * (first - second) if self.odd else first + second)
        return total


def sum_table(sums: Sequence[NakanishiSum], state: str = "", unit: str | None = None) -> Table:
    """The sums of one state, with every digit. `unit` is that of the vertex, if it is known."""
    terms = [
        {"component": fit.component, Tex("n", "$n$"): n, Tex("weight", "$w_n$"): whole(weight)}
        | {Tex("gamma", "$\\gamma_n$"): whole(gamma), Tex("z", "$z_n$"): whole(z)}
        for fit in sums
        for n, (weight, gamma, z) in enumerate(zip(fit.weights, fit.gamma, fit.z, strict=True), 1)
    ]
    shared = [
        {"component": fit.component, Tex("power", "$N$"): fit.power, Tex("l", "$l$"): fit.l}
        | {"odd": fit.odd, Tex("mass", "$M$"): whole(fit.mass), "peak": whole(fit.peak)}
        | {Tex("max_error", "error"): bound(fit.max_error)}
        for fit in sums
    ]
    formulas = [Tex(fit.formula, "" if n else _LATEX) for n, fit in enumerate(sums)]
    kind = f"Nakanishi sum{'s' * (len(sums) != 1)}"
    title = phrase(f"{kind} of the vertex", " of " * bool(state), state)
    return Table(
        [terms, shared],
        title if unit is None else phrase(title, ", ", in_unit(unit)),
        [*formulas, _VARIABLES, _accuracy(sums[0])],
        keys=2,
    )


_LATEX = (
    "A component is $g = p^l \\sum_n w_n (D_{n-}^{-N} + D_{n+}^{-N})$, with $D_{n\\pm} = "
    "\\gamma_n + p^2 - p_0^2 \\pm z_n M p_0$. An odd one has $i$ times the difference of the terms"
)
_VARIABLES = Tex(
    "p is the modulus of the three-momentum, p4 = i*p0, and gamma is in GeV^2",
    "The modulus $p$ of the three-momentum, $p_0 = -i p_4$ and $M$ are in GeV, and $\\gamma_n$ is "
    "in GeV$^2$",
)


def _accuracy(fit: NakanishiSum) -> Tex:
    latex = fit.domain
    for text, math in (
        *(("|p0| <=", "$|p_0| \\le"), (" GeV", "$ GeV"), ("p <=", "$p \\le"), (" * ", "\\,")),
        *(("sqrt(", "\\sqrt{"), ("^2)", "^2}"), ("- -", "+ ")),
    ):
        latex = latex.replace(text, math)
    start = "is a fraction of the peak, on"
    return Tex(f"max_error {start} {fit.domain}", f"The error {start} {latex}")


def _numbers(name: str, given: ArrayLike | None) -> Array:
    array = as_array(name, given, "GeV")
    array = array.astype(complex if array.dtype.kind == "c" else float, copy=False)
    if not np.abs(array).max(initial=0) <= LARGEST_MOMENTUM:
        raise InputError(f"{name} must be finite, and at most {LARGEST_MOMENTUM:g} in modulus")
    return array
