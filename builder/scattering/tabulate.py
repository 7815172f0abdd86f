"""A wave's phase shifts as curves, on panels that follow whatever the phases do."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from bsatlas.builder.scattering.refine import Settled
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.sections.curves import Curve

ORDER = 10
MOST_PANELS = 80
NOISE = 1e-9
"""The relative error that rounding and the iteration leave in a phase."""


@dataclass(frozen=True)
class Axis:
    """The argument of the curves."""

    name: str
    unit: str
    end: float
    scale: float
    """Below this the panels are linear in it, and above logarithmic."""
    to_momentum: Callable[[Array], Array]
    from_momentum: Callable[[Array], Array]


def curve(wave: Settled, index: int, axis: Axis, tol: float, description: str) -> Curve:
    """One of the wave's angles in degrees, interpolated to `tol` of its largest value."""

    def fine(x: Array) -> Array:
        return np.degrees(wave.fine(axis.to_momentum(x))[index])

    panels = _panels(fine, axis, axis.from_momentum(wave.fine.resonances), tol)
    x = _samples(panels)
    values, exact = fine(panels.nodes), fine(x.ravel()).reshape(x.shape)
    coarse = np.degrees(wave.coarse(axis.to_momentum(x.ravel()))[index]).reshape(x.shape)
    # Two meshes can agree by chance in one panel, so a part of its neighbours' change counts too.
    change = np.pad(np.abs(exact - coarse).max(axis=1), 1, mode="edge")
    change = np.maximum(change[1:-1], np.maximum(change[:-2], change[2:]) / 8)
    errors = 2 * change + 1.5 * _misses(fine, panels) + NOISE * np.abs(exact).max(axis=1)
    errors = np.repeat(rounded_up(errors), ORDER)
    kept = rounded(values, errors / 256)
    return Curve(panels, (0.0, axis.end), kept, errors, "deg", axis.name, axis.unit, description)


def _panels(function: Callable[[Array], Array], axis: Axis, marks: Array, tol: float) -> Panels:
    """Halve every panel that misses the function. A narrow resonance is seen from its mark."""
    edges = np.arcsinh(np.union1d([0, axis.end], marks[marks < axis.end]) / axis.scale)
    panels = Panels(tuple(edges.tolist()), ORDER, axis.scale)
    while panels.count < MOST_PANELS:
        misses = _misses(function, panels)
        if misses.max() <= (wanted := tol * np.abs(function(panels.nodes)).max()):
            break
        # The worst go first, since rounding may keep those on a resonance from ever being done.
        rough = misses > max(wanted, misses.max() / 10)
        edges = np.union1d(panels.edges, panels.middles[rough])
        if len(edges) == len(panels.edges):
            break
        panels = replace(panels, edges=tuple(edges.tolist()))
    return panels


def _samples(panels: Panels) -> Array:
    """[panel, point], from end to end."""
    local = (1 - 1e-13) * np.cos(np.linspace(np.pi, 0, 4 * ORDER + 1))
    x = panels.from_u(panels.spread(local))
    x[0, 0] = 0
    return x


def _misses(function: Callable[[Array], Array], panels: Panels) -> Array:
    """The error of interpolation in each panel."""
    x = _samples(panels).ravel()
    misses = np.abs(panels.interpolate(function(panels.nodes), x) - function(x))
    return misses.reshape(panels.count, -1).max(axis=1)
