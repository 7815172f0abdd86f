"""The line in p and the relative energy along which a vertex or an amplitude is drawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bsatlas.lookup.arguments import choice, numbers
from bsatlas.plots.series import POINTS, abscissa
from bsatlas.state import State
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.record import Estimate

USUAL_P = 0.2
"""In GeV. At p = 0 every component with l > 0 would vanish."""
AXES = ("p", "p4", "p0")

_ENDS = np.array([1, 2, 3, 5])
"""In GeV, for constituents of about that mass."""


@dataclass(frozen=True, eq=False)
class Path:
    """`points` holds p and one energy. That of `along` is a range, and the other one value."""

    along: str
    points: dict[str, Array]

    @property
    def x(self) -> Array:
        return self.points[self.along]

    @property
    def is_real_p0(self) -> bool:
        return "p0" in self.points and not self.points["p0"].imag.any()

    def __str__(self) -> str:
        [(name, [value])] = [item for item in self.points.items() if item[0] != self.along]
        return f"{name.translate(str.maketrans('04', '₀₄'))} = {value:g} GeV"

    def of(self, lookup: Callable[..., Mapping[str, Estimate]]) -> Mapping[str, Estimate]:
        """With gaps outside the domain. A line that lies wholly there is refused."""
        found = lookup(**self.points, outside="nan")
        if all(np.isnan(estimate.value).all() for estimate in found.values()):
            lookup(**self.points)
        return found


def path_of(
    state: State,
    amplitude: bool,
    given: Mapping[str, ArrayLike | None],
    along: str | None,
    cut: str | None,
) -> Path:
    """The line that `given` values of p, p4 and p0 stand for, with defaults for the rest."""
    points = {
        name: numbers(name, value, complex_too=name == "p0").ravel()
        for name, value in given.items()
        if value is not None
    }
    along = _implied(points, cut) if along is None else choice("along", along, AXES)
    energies = {*points, along} - {"p"}
    if len(energies) > 1:
        raise InputError("give one of p4 (Euclidean) and p0 (Minkowski), not both")
    energy = energies.pop() if energies else "p4"
    fixed = energy if along == "p" else "p"
    points.setdefault(fixed, np.array([0.0 if along == "p" else USUAL_P * state.mass_unit]))
    if points[fixed].size != 1 and cut is not None and energy not in points:
        raise InputError("with cut and a range of p, give one value of p0")
    if points[fixed].size != 1 or (along in points and points[along].size < 2):
        raise InputError(f"give a range for one of p and {energy}, and one value for the other")
    if along not in points:
        points[along] = _usual_range(state, amplitude, along, abs(points[fixed][0]), cut)
    return Path(along, points | {along: abscissa(along, points[along])})


def _implied(points: Mapping[str, Array], cut: str | None) -> str:
    energy = next((name for name in points if name != "p"), None)
    if energy is not None:
        return energy if points[energy].size > 1 else "p"
    if cut is not None:
        return "p0"
    return "p4" if "p" in points and points["p"].size == 1 else "p"


def _usual_range(state: State, amplitude: bool, along: str, at: float, cut: str | None) -> Array:
    if along == "p":
        return np.linspace(0, _extent(state, amplitude, at), POINTS)
    if along == "p4":
        return np.linspace(-1, 1, 2 * POINTS - 1) * max(_extent(state, amplitude, 0), 2 * at)
    if cut is not None:
        return _across_thresholds(state, at)
    low, high = (float(state.reach(at, side)) for side in (-1, 1))
    if not low + high:
        raise DomainError(f"no real p0 is in the domain at p = {at:g} GeV; take a smaller p")
    return np.linspace(-low, high, 2 * POINTS)


def _across_thresholds(state: State, p: float) -> Array:
    """Somewhat past the first threshold of both constituents, or past all those of many bosons.

    Several components take room, so their mirror image at negative p0 is left out.
    """
    thresholds = state.thresholds(p)
    end = 1.25 * (thresholds[0] + state.observables["mass"].value)
    end = min(end, 1.1 * thresholds[-1]) if len(thresholds) > 2 else end
    return np.linspace(-end if len(state.components) == 1 else 0, end, 4 * POINTS)


def _extent(state: State, amplitude: bool, p4: float) -> float:
    """A round momentum by which every component has fallen off."""
    ends = _ENDS[0 if amplitude else 1 :] * state.mass_unit
    p = np.linspace(0, ends[-1], 101)
    found = (state.amplitude if amplitude else state.vertex)(p, p4, outside="nan").values()
    sizes = np.array([np.where(np.abs(x.value) > x.error, np.abs(x.value), 0) for x in found])
    large = sizes > (0.03 if amplitude else 0.4) * sizes.max(axis=1, keepdims=True)
    return float(ends[np.searchsorted(ends, p[large.any(axis=0)].max(initial=0))])
