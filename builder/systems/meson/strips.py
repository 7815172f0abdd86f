"""The gap equation at complex momenta, solved on ever higher lines Im p = height.

Below a line, σ_v and σ_s are sums of poles that lie above it. The poles are moved to fit the
solution, and the lowest of them shows how high the next line can be. Far out, where the line is
close to the real axis in angle, the solution on that axis is used.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from bsatlas.builder.systems.meson.gap import dressing, real_quark
from bsatlas.builder.systems.meson.gluon import REGULATOR, Gluon
from bsatlas.builder.systems.meson.loop import self_energies
from bsatlas.builder.systems.meson.poles import projection, relocated, with_conjugates
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import SolverError
from bsatlas.tables.systems.meson.quark import Strip

ORDER = 14
"""Of the solution on the real axis."""
MOVING_PAIRS = 18
STEP = 0.7
"""The part of the way to the lowest pole that each line advances."""
SETTLED = 1e-3
"""In GeV. Two lines that agree this well on the lowest pole have found it."""
NEAR = 0.015
CLOSEST = 5e-4
"""In GeV. No line is laid closer to a pole than the second."""
LIGHTEST = 0.01
"""In GeV: the least M(0)."""
WORST_ERROR = 1e-5
MOST_LINES = 16


@dataclass(frozen=True, eq=False)
class Line:
    strip: Strip
    moving: Array
    """The poles that are fitted, as opposed to those on the far negative axis."""
    pole: complex
    """The momentum, in the first quadrant, of the quark's lowest pole."""
    pole_error: float


@dataclass(frozen=True)
class Flavour:
    """A quark of current mass m. Its lines are solved when they are first needed, and kept."""

    gluon: Gluon
    m: float

    def covering(self, height: float) -> Line:
        """The lowest line that is at least this high, or else the highest there is."""
        return self.lines(height)[-1]

    def lines(self, height: float) -> list[Line]:
        """All lines up to the one `covering` this height."""
        found: list[Line] = []
        while (not found or found[-1].strip.height < height) and (line := _line(self, len(found))):
            found.append(line)
        if not found:
            raise SolverError(
                f"no convergence: the quark of mass {self.m:g} GeV could not be continued to "
                f"complex momenta within an error of {WORST_ERROR:g}"
            )
        return found

    def has_settled(self, height: float) -> bool:
        """Whether the lines up to this height have found the pole, or are all that there are."""
        lines = self.lines(height)
        agree = len(lines) > 1 and abs(lines[-1].pole - lines[-2].pole) < SETTLED
        return agree or lines[-1].strip.height < height

    def settled(self) -> Line:
        """The first line that has found the pole. Its sum of poles holds roughly up to there."""
        height = 0.0
        while not self.has_settled(height):
            height = self.covering(height).strip.height * (1 + 1e-9)
        return self.covering(height)

    def near_pole(self) -> Line:
        """The first line within `NEAR` of the pole, which it locates well."""
        line = self.covering(0)
        while line.pole.imag - line.strip.height > NEAR:
            last, line = line, self.covering(line.strip.height * (1 + 1e-9))
            if line is last:
                break
        return line


@lru_cache(maxsize=512)
def _line(flavour: Flavour, index: int) -> Line | None:
    """None past the last line. A step that fails, as it does over an unseen pole, is halved."""
    last = _line(flavour, index - 1) if index else _on_axis(flavour)
    if last is None or index == MOST_LINES:
        return None
    room = last.pole.imag - last.strip.height
    if index == 0:
        room = min(room, last.strip.mass)
    if (1 - STEP) * room < CLOSEST:
        return None
    for step in (STEP, STEP / 2, STEP / 4):
        line = _solve_line(flavour, last, last.strip.height + step * room)
        if line.strip.error < WORST_ERROR:
            return line
    return None


def _on_axis(flavour: Flavour) -> Line:
    """A fit to the real axis, to start from."""
    real = real_quark(flavour.gluon, flavour.m, ORDER)
    mass = real.constituent_mass
    if real.bare_mass < 0:
        raise SolverError(
            f"a quark mass of {flavour.m:g} GeV is less than what the condensate alone makes at "
            "19 GeV; give 0 for the chiral limit"
        )
    if mass < LIGHTEST:
        raise SolverError(
            f"no bound state: the interaction is too weak to dress a quark of {flavour.m:g} GeV, "
            f"whose M(0) stays below {LIGHTEST:g} GeV"
        )
    k = real.panels.nodes[real.panels.nodes < _far(flavour.gluon)]
    s = (k * k).astype(complex)
    sigma = dressing(s, *real.at(k))[0]
    x = np.linspace(0.1, 5, MOVING_PAIRS) * flavour.gluon.omega
    moving, fixed = (x + 1j * (mass + x / 2)) ** 2, _fixed_poles(flavour.gluon, mass)
    for _ in range(4):
        moving = _refitted(moving, fixed, s, sigma, mass, floor=0.3 * mass)
    poles = np.concatenate([moving, fixed])
    project, residues = projection(poles, s, _weights(sigma, mass))
    strip = Strip(0.0, with_conjugates(poles), residues @ (project @ sigma.T).real, mass, 0.0)
    return Line(strip, moving, _lowest(strip), math.inf)


def _solve_line(flavour: Flavour, last: Line, height: float) -> Line:
    """Solve and move the poles in turn, with ever finer loops. The last change is the error."""
    gluon, mass = flavour.gluon, last.strip.mass
    real = real_quark(gluon, flavour.m, ORDER)
    near, far = _nodes(gluon, height, last.pole)
    s, known = np.concatenate([near, far]) ** 2, dressing(far * far, *real.at(far))[0]
    # Between the nodes and on the real axis, the fit is not forced to be right.
    between = ((near[1:] + near[:-1]) / 2) ** 2
    axis = real.panels.nodes[real.panels.nodes < far[-1]]
    exact = dressing(axis * axis, *real.at(axis))[0]
    free = real.z2 * np.array([[1], [real.bare_mass]])
    fixed = _fixed_poles(gluon, mass)
    line, sigma = last, np.hstack([last.strip(near * near), known])
    floor = height + 0.6 * (last.pole.imag - height)
    moving, best = _raised(last.moving, floor), None
    for order in (6, 9, 10, 11, 12):
        poles = np.concatenate([moving, fixed])
        every = with_conjugates(poles)
        project, residues = projection(poles, s, _weights(sigma, mass))
        loops = real.coupling**2 * self_energies(gluon, near, every, line.pole, order) @ residues
        y, sigma = _newton(s[: len(near)], free, loops, project, sigma)
        strip = Strip(height, every, residues @ y.T, mass, 0.0)
        misses = [
            _distance(strip, s, sigma),
            _distance(strip, between, line.strip(between)),
            _distance(strip, axis * axis, exact),
        ]
        pole = _lowest(strip)
        line = Line(replace(strip, error=2 * max(misses)), moving, pole, abs(pole - line.pole))
        if best is None or line.strip.error < best.strip.error:
            best = line
        if not 3e-9 < line.strip.error < 10:
            break
        floor = height + 0.6 * (min(pole.imag, last.pole.imag + 0.1) - height)
        for _ in range(2):
            moving = _refitted(moving, fixed, s, sigma, mass, floor)
    return best or line


def _newton(
    s: Array, free: Array, loops: Array, project: Array, sigma: Array
) -> tuple[Array, Array]:
    """The coordinates y[σ, basis] that make (A, B) = free + loops·y, and σ at all nodes."""
    sigma, near = sigma.copy(), project[:, : len(s)]
    y, last = (sigma @ project.T).real, math.inf
    for _ in range(25):
        sigma[:, : len(s)], slopes = dressing(s, *(free + np.einsum("azn,an->az", loops, y)))
        miss = (sigma @ project.T).real - y
        size = np.abs(miss).max()
        if size < 1e-13 or last / 3 < size < 1e-6:
            break
        chained = np.block([[(near @ x).real for x in row[..., None] * loops] for row in slopes])
        y = y + np.linalg.solve(np.eye(y.size) - chained, miss.ravel()).reshape(y.shape)
        last = size
    return y, sigma


def _far(gluon: Gluon) -> float:
    return 100 * REGULATOR if gluon.has_tail else 1e3


def _fixed_poles(gluon: Gluon, mass: float) -> Array:
    """Poles on the negative axis, which stand for the logarithms at large p²."""
    start = 2 * math.log(4 * (mass + gluon.omega))
    stop = 2 * math.log(_far(gluon)) + 2 if gluon.has_tail else start + 3
    return -np.exp(np.arange(start, stop, 0.62)).astype(complex)


def _nodes(gluon: Gluon, height: float, pole: complex) -> tuple[Array, Array]:
    """Momenta on the line, crowded below the pole, and real ones beyond its end."""
    soft = min(gluon.omega, 0.4)
    x = [0.0]
    while x[-1] < 10 * gluon.omega + 20 * height:
        gap = abs(x[-1] + 1j * height - pole)
        x.append(x[-1] + min(gap / 6, max(soft / 8, x[-1] / 16, (x[-1] - 5 * soft - height) / 8)))
    far = np.exp(np.arange(math.log(x[-1] / 2), math.log(_far(gluon)), 0.15))
    return (np.array(x[1:]) + x[:-1]) / 2 + 1j * height, far


def _weights(sigma: Array, mass: float) -> Array:
    return 1 / np.hypot(np.abs(sigma[0]), np.abs(sigma[1]) / mass)


def _distance(strip: Strip, s: Array, sigma: Array) -> float:
    """The largest relative difference. It is infinite if either is not a number."""
    ratio = strip.size(strip(s) - sigma) / strip.size(sigma)
    return float(np.nan_to_num(ratio, nan=math.inf).max())


def _refitted(
    moving: Array, fixed: Array, s: Array, sigma: Array, mass: float, floor: float
) -> Array:
    values = sigma / np.array([[1], [mass]])
    return _raised(relocated(moving, fixed, s, values, _weights(sigma, mass)), floor)


def _first_quadrant(p2: Array) -> Array:
    p = np.sqrt(p2)
    return np.abs(p.real) + 1j * np.abs(p.imag)


def _raised(poles: Array, floor: float) -> Array:
    """Reflect the poles that have strayed below `floor`. Real ones stay real."""
    p = _first_quadrant(poles)
    across = np.where(poles.imag == 0, 0, p.real)
    raised = across + 1j * (2 * floor - p.imag + 0.3 * p.real)
    return np.where(p.imag < floor, raised * raised, poles)


def _lowest(strip: Strip) -> complex:
    """The lowest pole that makes a visible part of the propagator on the line below it."""
    upper = strip.poles.imag >= 0
    p = _first_quadrant(strip.poles[upper])
    below = (p.real + 1j * strip.height) ** 2
    own = strip.size(strip.residues[upper].T / (below - strip.poles[upper]))
    share = own / strip.size(strip(below))
    p = p[share >= min(0.05, share.max())]
    return complex(p[p.imag.argmin()])
