"""The effective gluon D(q²) of the rainbow-ladder models, and its hyperspherical waves."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bsatlas.builder.engine.shapes import projected
from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import InputError, unknown
from bsatlas.tables.functions.table import FunctionTable

ANOMALOUS_DIMENSION = 12 / 25
TRANSITION_MASS = 0.5
LAMBDA_QCD = 0.234
RENORMALISATION_POINT = 19.0
REGULATOR = 1e4
"""In GeV. It damps the gluon, and so respects the Ward identities, as a cut in k would not."""
UNREGULATED = 1e-6
"""Without renormalisation, q²D must fall to this share of its peak before the regulator."""


@dataclass(frozen=True)
class Model:
    """The form of an effective gluon."""

    shape: Callable[[Array, float, float], Array]
    """D, from q², ω and the strength."""
    renormalised: bool
    """Whether it falls as 1/q², so that the loops need a regulator and the quark a Z2."""


def _bell(x: Array, strength: float) -> Array:
    # The floor keeps clear of subnormal numbers, on which arithmetic is slow.
    return 4 * math.pi**2 * strength * np.exp(-np.minimum(x, 300))


def _gaussian(q2: Array, omega: float, strength: float) -> Array:
    x = q2 / omega**2
    return _bell(x, strength) * x


def _maris_tandy(q2: Array, omega: float, strength: float) -> Array:
    return _gaussian(q2, omega, strength) / omega**4 + _ultraviolet(q2)


def _qin_chang(q2: Array, omega: float, strength: float) -> Array:
    return _bell(q2 / omega**2, strength) * 2 / omega**4 + _ultraviolet(q2)


def _ultraviolet(q2: Array) -> Array:
    """The one-loop running coupling, 4πα/q², made finite at q = 0."""
    onset = -np.expm1(-q2 / (4 * TRANSITION_MASS**2))
    logarithm = np.log(math.e**2 - 1 + (1 + q2 / LAMBDA_QCD**2) ** 2)
    return 8 * math.pi**2 * ANOMALOUS_DIMENSION * onset / (q2 * logarithm)


MODELS = {
    "maris-tandy": Model(_maris_tandy, renormalised=True),
    "qin-chang": Model(_qin_chang, renormalised=True),
    "gaussian": Model(_gaussian, renormalised=False),
    "flavoured": Model(_qin_chang, renormalised=True),
}


@dataclass(frozen=True)
class _Own:
    """A user's D(q²), which takes no parameters. `raised` moves it to the top of its errors."""

    table: FunctionTable
    raised: bool = False

    def __call__(self, q2: Array, omega: float, strength: float) -> Array:
        return self.table(q2) + self.table.errors(q2) if self.raised else self.table(q2)


@dataclass(frozen=True)
class Gluon:
    """K[X] = −(4/3) D(q²) (δ_μν − q_μq_ν/q²) γ_μ X γ_ν."""

    model: str | Model
    """One of `MODELS`, or a form of its own."""
    omega: float
    strength: float
    z2_power: int = 0
    """The kernel carries Z2 to this power: 0 or 2."""

    def __post_init__(self) -> None:
        if isinstance(self.model, str) and self.model not in MODELS:
            raise unknown("model", self.model, MODELS)

    @classmethod
    def of_table(cls, table: FunctionTable, renormalised: bool, z2_power: int = 0) -> "Gluon":
        """Its ω, which only lays out the meshes, is that of a Gaussian with a like peak of q²D."""
        q2, sizes = table.panels.nodes, np.abs(table.panels.nodes * table.values)
        if table.power < 1 - 1e-6:
            raise InputError(
                f"the gluon falls too slowly: as (q²)^-{table.power:.3g} at large q², where it "
                "must fall at least as 1/q²"
            )
        if not renormalised and table.reach(UNREGULATED) > REGULATOR:
            raise InputError(
                f"the gluon falls only as (q²)^-{table.power:.3g}, so the quark's self-energy "
                "needs a subtraction: give renormalised=true"
            )
        rise = math.sqrt(q2[np.argmax(sizes > sizes.max() / 2)])
        omega = float(f"{min(table.reach(0.3) / 2.1, 2 * rise):.2g}")
        if not 0.1 <= omega <= 3:
            raise InputError(
                f"q²D(q²) rises at q = {rise:.3g} GeV and has the width {omega:g} GeV, which must "
                "lie between 0.1 and 3 GeV; D takes q² in GeV², and gives GeV^-2"
            )
        return cls(Model(_Own(table), renormalised), omega, 1.0, z2_power)

    @property
    def table(self) -> FunctionTable | None:
        """That of a user's gluon."""
        return self.form.shape.table if isinstance(self.form.shape, _Own) else None

    @property
    def raised(self) -> "Gluon":
        """At the top of its table's errors."""
        if not self.table:
            return self
        return replace(self, model=Model(_Own(self.table, True), self.renormalised))

    @cached_property
    def has_tail(self) -> bool:
        """Whether it outlasts a Gaussian, so that the meshes must reach the regulator."""
        return self.renormalised or bool(self.table and self.table.reach(1e-13) > 6.5 * self.omega)

    @cached_property
    def error(self) -> float:
        """The relative error of its table, and what the regulator takes of a finite tail."""
        if not self.table:
            return 0.0
        q2, far = self.table.panels.nodes, np.array([REGULATOR**2])
        lost = abs(far * self.table(far))[0] / np.abs(q2 * self.table.values).max()
        return self.table.error + float(0 if self.renormalised else 10 * lost)

    @property
    def sharpness(self) -> float:
        return self.table.sharpness if self.table else 1.0

    @property
    def form(self) -> Model:
        return MODELS[self.model] if isinstance(self.model, str) else self.model

    @property
    def renormalised(self) -> bool:
        return self.form.renormalised

    def mean(self, other: "Gluon") -> "Gluon":
        """The gluon between two quarks that each have their own, by geometric means of ω and D."""
        if other == self:
            return self
        omega, strength = self.omega * other.omega, self.strength * other.strength
        return replace(self, omega=math.sqrt(omega), strength=math.sqrt(strength))

    def __call__(self, q2: Array) -> Array:
        values = self.form.shape(q2, self.omega, self.strength)
        if not self.has_tail:
            return values
        y = 1 / (1 + q2 / REGULATOR**2)
        # This is 1 − 3(q/Λ)⁴ at small q, and 3(Λ/q)⁴ at large q.
        return values * y * y * (3 - 2 * y)


@dataclass(frozen=True)
class GluonPotential:
    """D(q²) for the δ_μν part of the kernel, or D(q²)/q² for the q_μq_ν part."""

    gluon: Gluon
    longitudinal: bool = False

    @property
    def lightest(self) -> float:
        return min(self.gluon.omega, 0.5) if self.gluon.has_tail else self.gluon.omega

    def __call__(self, q2: Array) -> Array:
        return self.gluon(q2) / q2 if self.longitudinal else self.gluon(q2)

    def waves(self, degrees: range, p: Array, k: Array) -> Iterator[Array]:
        # Unless D vanishes at q = 0, D/q² peaks there.
        start, further = np.abs(self.gluon(self.lightest**2 * np.array([1e-10, 1])))
        finest = (0.05 if self.gluon.has_tail or start > 1e-8 * further else 0.5) * self.lightest
        gap = np.abs(p - k)
        peak = np.where(gap > 6 * self.gluon.omega, gap, np.clip(gap, finest, self.lightest / 2))
        return projected(self, degrees, gap, p * k, peak, self.gluon.sharpness)
