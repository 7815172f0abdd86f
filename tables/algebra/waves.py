"""The Dirac bases of two fermions, generated from J, parity and charge conjugation.

A basis is a table of structures, times γ5 if the parity is not (−1)^J. Charge conjugation then
gives each structure its symmetry in p4, and time reversal its phase.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Legendre

from bsatlas.tables.algebra.dirac import AXES, GAMMA, GAMMA4, GAMMA5, ONE, Basis, slash
from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.harmonics import Component


class Wave(NamedTuple):
    j: int
    parity: int
    charge: int
    """(−1)^(L+S): the charge conjugation of a fermion and its antifermion."""

    @property
    def natural(self) -> bool:
        return self.parity == (-1) ** self.j

    @property
    def label(self) -> str:
        """J^PC, as in 1+-."""
        return f"{self.j}{' +-'[self.parity]}{' +-'[self.charge]}"


WAVES = {
    "1s0": Wave(0, -1, 1),
    "3p0": Wave(0, 1, 1),
    "3s1": Wave(1, -1, -1),
    "1p1": Wave(1, 1, -1),
    "3p1": Wave(1, 1, 1),
    "3p2": Wave(2, 1, 1),
    "1d2": Wave(2, -1, 1),
    "3d2": Wave(2, -1, -1),
}
"""By their lowest ²ˢ⁺¹L_J. `3s1` holds ³D₁ too, and `3p2` holds ³F₂."""

_GOLDEN = (1 + np.sqrt(5)) / 2
_ICOSAHEDRON = np.array(
    [np.roll([0, 1, sign * _GOLDEN], turn) for turn in range(3) for sign in (1, -1)]
) / np.hypot(1, _GOLDEN)
"""Six axes, over which the mean of an even polynomial up to degree 4 is that over the sphere."""
_CONJUGATION = GAMMA[1] @ GAMMA4
_REVERSAL = GAMMA[0] @ GAMMA[2]


def _structures(j: int, n: Array, polarisation: Array) -> Array:
    """Those of natural parity, for the state with no angular momentum along `polarisation`."""
    if j == 0:
        return np.array([ONE, GAMMA4, slash(n) @ GAMMA4, slash(n)])
    cos = n @ polarisation
    harmonic, slope = (zonal(cos) for zonal in _zonal(j))
    gradient = slope * (polarisation - cos * n)
    lower = slash(gradient + j * harmonic * n) / np.sqrt(j * (2 * j + 1))
    upper = slash(gradient - (j + 1) * harmonic * n) / np.sqrt((j + 1) * (2 * j + 1))
    singlet = harmonic * ONE
    triplet = GAMMA5 @ slash(np.cross(n, gradient)) / np.sqrt(j * (j + 1))
    pairs = lower, upper, GAMMA4 @ lower, GAMMA4 @ upper
    return np.array([*pairs, singlet, GAMMA4 @ singlet, triplet, GAMMA4 @ triplet])


@cache
def _zonal(j: int) -> tuple[Callable[[Array], Array], Callable[[Array], Array]]:
    """√(2J + 1) P_J, and its derivative."""
    harmonic = np.sqrt(2 * j + 1) * Legendre.basis(j)
    return harmonic, harmonic.deriv()


def _table(j: int) -> list[tuple[str, int, str]]:
    """The name, orbital momentum and ASCII spelling of each of `_structures`."""
    if j == 0:
        four = ("", "gamma4", "(gamma.n) gamma4", "(gamma.n)")
        return [(f"g{1 + index}", index // 2, text) for index, text in enumerate(four)]
    orbital = (j - 1, j + 1, j - 1, j + 1, j, j, j, j)
    spelt = ("s", "d", "gamma4 s", "gamma4 d", "q", "gamma4 q", "r", "gamma4 r")
    return [(f"{a}{l}", l, text) for a, l, text in zip("aattpavt", orbital, spelt, strict=True)]


@dataclass(frozen=True)
class _Matrices:
    wave: Wave
    phases: tuple[complex, ...] | complex = 1

    def __call__(self, n: Array, polarisation: Array) -> Array:
        matrices = _structures(self.wave.j, n, polarisation) * np.reshape(self.phases, (-1, 1, 1))
        return matrices if self.wave.natural else matrices @ GAMMA5


def _signs(wave: Wave) -> tuple[Array, Array]:
    """What charge conjugation and time reversal multiply each structure by."""
    n, polarisation = np.array([[2, 3, 6], [4, 1, 8]]) / [[7], [9]]
    plain, opposite = (_Matrices(wave)(each, polarisation) for each in (n, -n))
    conjugated = _CONJUGATION @ opposite.mT @ _CONJUGATION.conj().T
    reversed_ = _REVERSAL @ opposite.conj() @ _REVERSAL.conj().T
    charge, time = (
        np.sign(np.einsum("aij,aij->a", plain.conj(), image).real)
        for image in (conjugated, reversed_)
    )
    return charge, time


@cache
def basis_of(wave: Wave) -> Basis:
    if not 0 <= wave.j <= 2:
        raise ValueError("a basis has 0 <= J <= 2")
    charge, time = _signs(wave)
    odd = charge != wave.charge
    # A component is real at a real p0 if it is even, and imaginary if it is odd.
    reality = np.where(odd, -time, time)
    leading = _leading(wave)
    phases = tuple(1 if each == reality[leading[0]] else 1j for each in reality)
    table = _table(wave.j)
    return Basis(
        tuple(Component(name, l, bool(o)) for (name, l, _), o in zip(table, odd, strict=True)),
        _Matrices(wave, phases),
        leading,
        _formula(wave, phases),
        tuple(map(tuple, AXES if wave.j < 2 else _ICOSAHEDRON)),
    )


def _leading(wave: Wave) -> tuple[int, ...]:
    """For J > 0, the two structures that hold the lowest wave of positive energy."""
    if wave.j == 0:
        return (0,)
    if wave.natural:
        return (0, 2)
    return (4, 5) if wave.charge == (-1) ** wave.j else (6, 7)


def _formula(wave: Wave, phases: tuple[complex, ...]) -> str:
    terms = " + ".join(
        f"{'i ' * (phase == 1j)}{name} {text}".strip()
        for (name, _, text), phase in zip(_table(wave.j), phases, strict=True)
    )
    vertex = f"G = {terms}." if wave.natural else f"G = [{terms}] gamma5."
    if not (j := wave.j):
        return vertex
    return (
        f"With the polarisation e, q = sqrt({2 * j + 1}) P_{j}(n.e), its gradient on the sphere "
        f"u = sqrt({2 * j + 1}) P_{j}'(n.e) (e - (n.e) n), "
        f"s = gamma.(u + {j} q n)/sqrt({j * (2 * j + 1)}), "
        f"d = gamma.(u - {j + 1} q n)/sqrt({(j + 1) * (2 * j + 1)}) and "
        f"r = gamma5 gamma.(n x u)/sqrt({j * (j + 1)}), {vertex}"
    )


SINGLET = basis_of(WAVES["1s0"])
TRIPLET = basis_of(WAVES["3s1"])
"""Also the deuteron with its charge-conjugation matrix. The names are the paper's."""
