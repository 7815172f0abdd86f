"""What a record keeps of a quark, with its errors."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bsatlas.builder.systems.meson.gap import RealQuark, real_quark
from bsatlas.builder.systems.meson.strips import ORDER, Flavour
from bsatlas.tables.arrays import Array
from bsatlas.tables.record import Estimate, Quantity
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.systems.meson.quark import FARTHEST, Quark

COARSE_ORDER = ORDER - 3
NOISE = 1e-10
"""The relative error that two orders on the real axis may share."""


def _both(flavour: Flavour) -> tuple[RealQuark, RealQuark]:
    """The coarse one also has the errors of a user's gluon."""
    gluon, m = flavour.gluon, flavour.m
    return real_quark(gluon, m, ORDER), real_quark(gluon.raised, m, COARSE_ORDER)


def estimate(flavour: Flavour, measure: Callable[[RealQuark], float], unit: str) -> Quantity:
    """A property of the solution on the real axis, with its change between two orders."""
    fine, coarse = map(measure, _both(flavour))
    return Quantity(
        fine, abs(fine - coarse) + (NOISE + flavour.gluon.error) * (abs(fine) + 0.01), unit
    )


def axis_error(flavour: Flavour) -> float:
    """The relative error of what the lines take from the real axis: Z2 and the bare mass."""
    fine, coarse = _both(flavour)
    mass = abs(fine.bare_mass - coarse.bare_mass) / fine.constituent_mass
    error = abs(fine.z2 / coarse.z2 - 1) + mass
    if flavour.gluon.table:
        # The quark's poles move about as its mass does, and it is steep near them.
        error += flavour.gluon.error + 5 * abs(fine.constituent_mass / coarse.constituent_mass - 1)
    return error


def complex_quark(flavour: Flavour, height: float) -> Quark:
    """The quark nearly up to its pole, and at least to `height`.

    The pole's error is its movement over the last two lines.
    """
    lines = flavour.lines(max(height, flavour.near_pole().strip.height))
    shared = axis_error(flavour)
    last = lines[-1]
    moved = abs(last.pole - lines[-2].pole) if len(lines) > 1 else last.pole.imag
    error = moved + last.pole_error + (last.strip.error + shared) * abs(last.pole)
    return Quark(
        tuple(replace(line.strip, error=line.strip.error + shared) for line in lines),
        last.pole**2,
        error * (2 * abs(last.pole) + error),
        _both(flavour)[0].z2,
    )


def curves(flavour: Flavour) -> dict[str, Curve]:
    """A, B and the mass function at real momenta."""
    fine, coarse = _both(flavour)
    count = int(np.searchsorted(fine.panels.bounds, FARTHEST * (1 - 1e-9)))
    panels = replace(fine.panels, edges=fine.panels.edges[: count + 1])

    def curve(pick: Callable[[Array, Array], Array], unit: str, description: str) -> Curve:
        def sampled(p: Array) -> Estimate:
            value = pick(*fine.at(p))
            change = np.abs(value - pick(*coarse.at(p))).reshape(count, -1).max(axis=1)
            shared = (NOISE + flavour.gluon.error) * np.abs(value)
            return Estimate(value, change.repeat(panels.order) + shared, unit)

        return Curve.tabulate(sampled, panels, "p", "GeV", description)

    inverse = f"in 1/S = i gamma.p A + B, for a current mass of {flavour.m:g} GeV"
    return {
        "a": curve(lambda a, b: a, "", f"A {inverse}"),
        "b": curve(lambda a, b: b, "GeV", f"B {inverse}"),
        "mass": curve(lambda a, b: b / a, "GeV", f"The mass function B/A {inverse}"),
    }
