"""The rectangle in (μ, B) that a family covers, and the meshes that follow a state across it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from bsatlas.tables.errors import InputError
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.sections.thresholds import Cut
from bsatlas.tables.spec import Spec, Value
from bsatlas.tables.systems import system_named
from bsatlas.tables.systems.kernel_file import choices
from bsatlas.tables.systems.model import CONSTITUENT_MASS as M
from bsatlas.tables.systems.model import MASSES, ModelSystem
from bsatlas.tables.systems.terms import Terms, terms_of

RANGED = ("mu", "binding")
LEAST = {"mu": 0.01, "binding": 1e-4}
MOST_FAMILIES = 100
ROUNDING = 1e-12
"""A value that misses an edge by less than this share of it is the edge."""


@dataclass(frozen=True)
class Region:
    """x runs with ln μ and y with ln[B/(beyond − B)], from −1 to 1.

    If the kernel is fixed, both ends of `mu` are its smallest scale, and x is always 0.
    """

    system: str
    fixed: Mapping[str, Value]
    mu: tuple[float, float]
    binding: tuple[float, float]
    beyond: float = 4 * M
    """The nearest singularity past B = 2m, which y sends to infinity. At 4m, κ is 0 again."""

    @classmethod
    def of(cls, spec: Spec) -> "Region":
        fixed = {k: v for k, v in spec.parameters.items() if not k.endswith(("_min", "_max"))}
        ends = {k: (spec.number(f"{k}_min"), spec.number(f"{k}_max")) for k in ranged(fixed)}
        mu = ends.get("mu") or (min(term.momenta[0] for term in terms_of(fixed)),) * 2
        return cls(spec.system, fixed, mu, ends["binding"])

    def __str__(self) -> str:
        ends = ((name, *getattr(self, name)) for name in ranged(self.fixed))
        return " and ".join(f"{low:.15g} <= {name} <= {high:.15g}" for name, low, high in ends)

    @property
    def has_one_kernel(self) -> bool:
        return "mu" not in ranged(self.fixed)

    def terms(self, mu: float) -> Terms:
        return terms_of({"mu": mu, **self.fixed})

    @cached_property
    def is_yukawa(self) -> bool:
        return all(term.poles for term in self.terms(self.mu[0]))

    @property
    def has_fermions(self) -> bool:
        return self.system != "scalar"

    @property
    def continued(self) -> "Region":
        """The same, for Minkowski tables: just past M = 0 the two thresholds in p0 cross."""
        return replace(self, beyond=2.05 * M)

    @cached_property
    def spans(self) -> tuple[float, float]:
        """The lengths of the two sides, in the logarithms."""
        low, high = map(self._logit, self.binding)
        return 0.0 if self.has_one_kernel else math.log(self.mu[1] / self.mu[0]), high - low

    def x(self, mu: float) -> float:
        return 2 * math.log(mu / self.mu[0]) / self.spans[0] - 1 if self.spans[0] else 0.0

    def y(self, binding: float) -> float:
        return 2 * (self._logit(binding) - self._logit(self.binding[0])) / self.spans[1] - 1

    def mu_at(self, x: float) -> float:
        return min(self.mu[0] * math.exp((x + 1) / 2 * self.spans[0]), self.mu[1])

    def binding_at(self, y: float) -> float:
        logit = self._logit(self.binding[0]) + (y + 1) / 2 * self.spans[1]
        binding = self.beyond / (1 + math.exp(-logit))
        return min(max(binding, self.binding[0]), self.binding[1])

    def _logit(self, binding: float) -> float:
        return math.log(binding / (self.beyond - binding))

    def spec_at(self, x: float, y: float) -> Spec:
        place = {"mu": self.mu_at(x), "binding": self.binding_at(y)}
        keys = {**self.fixed, **{name: place[name] for name in ranged(self.fixed)}}
        return system_named(self.system).spec(keys)

    def cut(self, mu: float, binding: float) -> Cut:
        poles = sorted({mass for term in self.terms(mu) for mass in term.poles})
        return Cut(M + poles[0], M - binding / 2, M, tuple(poles))

    def panels(self, mu: float, binding: float, count: int, order: int) -> Panels:
        """`count` equal radial panels that shrink with the state, then the tail's wide ones."""
        scale = (mu + kappa(binding)) / 4
        hard = max(M, float(self.fixed.get("cutoff", 0)))
        if self.has_one_kernel:
            hard = max(M, *(term.momenta[1] for term in self.terms(mu)))
        inner = np.linspace(0, math.asinh(12 * hard * (4 * scale) ** 0.6 / scale), count + 1)
        tail = np.cumsum([1.6, 2.2] if self.has_fermions else [1.7, 2.3, 3.0, 3.5])
        return Panels((*inner.tolist(), *(inner[-1] + tail).tolist()), order, scale)


def ranged(fixed: Mapping[str, object]) -> tuple[str, ...]:
    """The keys that vary within a family that has these others."""
    return RANGED[1:] if fixed.keys() & {"mu", "kernel", "terms"} else RANGED


def within(value: float, ends: tuple[float, float], slack: float = 0.0) -> float | None:
    """The value, or the end that it misses by a rounding error or by `slack`. Otherwise None."""
    nearest = min(max(value, ends[0]), ends[1])
    return nearest if abs(value - nearest) <= ROUNDING * nearest + slack else None


def kappa(binding: float) -> float:
    return math.sqrt(binding * (M - binding / 4))


def family_specs(table: Mapping[str, Any]) -> list[Spec]:
    """The families of a recipe's table: `mu` and `binding` are ranges, other lists multiply.

    A `kernel` or a single `mu` leaves only the range of the binding.
    """
    keys = dict(table)
    if "system" not in keys:
        raise InputError("a family needs the key 'system'")
    system = system_named(keys.pop("system"))
    if not isinstance(system, ModelSystem):
        raise InputError(f"families exist for scalar, 1s0 and fermions, not for {system.name}")
    for name in keys:
        if system.key(name).name in ("mass", "g2"):
            raise InputError(f"a family is declared by ranges of mu and binding, not by {name}")
        if system.key(name) in MASSES:
            raise InputError(
                f"a family takes no {name}: it is declared for constituents of 1 GeV, and serves "
                "all equal masses by scaling"
            )
    varied = ranged(
        {name: x for name, x in keys.items() if name != "mu" or not isinstance(x, list)}
    )
    ranges = {name: _range(system, name, keys.pop(name, None)) for name in varied}
    lists = {name: choices(given) for name, given in keys.items()}
    if not 0 < (count := math.prod(map(len, lists.values()))) <= MOST_FAMILIES:
        raise InputError(f"one table declares 1 to {MOST_FAMILIES} families; got {count}")
    ends = {
        f"{k}_{end}": x for k in varied for end, x in zip(("min", "max"), ranges[k], strict=True)
    }
    specs = []
    for values in product(*lists.values()):
        given = dict(zip(lists, values, strict=True))
        corner = system.spec({**given, **{name: ranges[name][1] for name in varied}})
        fixed = {key: value for key, value in corner.parameters.items() if key not in varied}
        specs.append(Spec(corner.system, {**fixed, **ends}, "family", corner.short))
        _check(Region.of(specs[-1]))
    return specs


def _check(region: Region) -> None:
    terms = region.terms(region.mu[1])
    if region.has_fermions and any(x.poles and math.isinf(x.cutoff) for x in terms):
        raise InputError("a family needs a finite cutoff")
    if region.mu[0] < LEAST["mu"]:
        raise InputError(f"a family's kernel must have no mass below {LEAST['mu']:g}")
    if not region.has_one_kernel and terms[0].cutoff < region.mu[1]:
        raise InputError("the cutoff must exceed the range of mu; for a lower one give a single mu")


def _range(system: ModelSystem, name: str, given: object) -> tuple[float, float]:
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f"a family needs {name} = [lowest, highest]")
    low, high = (float(system.key(name).read(end)) for end in given)
    if not LEAST[name] <= low < high:
        raise InputError(f"a family's {name} must rise from at least {LEAST[name]:g}; got {given}")
    return low, high
