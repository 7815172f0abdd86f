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
from bsatlas.tables.systems.model import CONSTITUENT_MASS as M
from bsatlas.tables.systems.model import MASSES, ModelSystem

RANGED = ("mu", "binding")
LEAST = {"mu": 0.01, "binding": 1e-4}
MOST_FAMILIES = 100
ROUNDING = 1e-12
"""A value that misses an edge by less than this share of it is the edge."""


@dataclass(frozen=True)
class Region:
    """x runs with ln μ and y with ln[B/(beyond − B)], from −1 to 1."""

    system: str
    fixed: Mapping[str, Value]
    mu: tuple[float, float]
    binding: tuple[float, float]
    beyond: float = 4 * M
    """The nearest singularity past B = 2m, which y sends to infinity. At 4m, κ is 0 again."""

    @classmethod
    def of(cls, spec: Spec) -> "Region":
        fixed = {k: v for k, v in spec.parameters.items() if not k.endswith(("_min", "_max"))}
        mu, binding = ((spec.number(f"{k}_min"), spec.number(f"{k}_max")) for k in RANGED)
        return cls(spec.system, fixed, mu, binding)

    def __str__(self) -> str:
        return (
            f"{self.mu[0]:.15g} <= mu <= {self.mu[1]:.15g} and "
            f"{self.binding[0]:.15g} <= binding <= {self.binding[1]:.15g}"
        )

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
        return math.log(self.mu[1] / self.mu[0]), high - low

    def x(self, mu: float) -> float:
        return 2 * math.log(mu / self.mu[0]) / self.spans[0] - 1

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
        keys = {**self.fixed, "mu": self.mu_at(x), "binding": self.binding_at(y)}
        return system_named(self.system).spec(keys)

    def cut(self, mu: float, binding: float) -> Cut:
        cutoff = (float(self.fixed["cutoff"]),) if "cutoff" in self.fixed else ()
        return Cut(M + mu, M - binding / 2, M, (mu, *cutoff))

    def panels(self, mu: float, binding: float, count: int, order: int) -> Panels:
        """`count` equal radial panels that shrink with the state, then the tail's wide ones."""
        scale = (mu + kappa(binding)) / 4
        hard = max(M, float(self.fixed.get("cutoff", 0)))
        inner = np.linspace(0, math.asinh(12 * hard * (4 * scale) ** 0.6 / scale), count + 1)
        tail = np.cumsum([1.6, 2.2] if "cutoff" in self.fixed else [1.7, 2.3, 3.0, 3.5])
        return Panels((*inner.tolist(), *(inner[-1] + tail).tolist()), order, scale)


def within(value: float, ends: tuple[float, float], slack: float = 0.0) -> float | None:
    """The value, or the end that it misses by a rounding error or by `slack`. Otherwise None."""
    nearest = min(max(value, ends[0]), ends[1])
    return nearest if abs(value - nearest) <= ROUNDING * nearest + slack else None


def kappa(binding: float) -> float:
    return math.sqrt(binding * (M - binding / 4))


def family_specs(table: Mapping[str, Any]) -> list[Spec]:
    """The families of a recipe's table: `mu` and `binding` are ranges, other lists multiply."""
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
    ranges = {name: _range(system, name, keys.pop(name, None)) for name in RANGED}
    lists = {name: given if isinstance(given, list) else [given] for name, given in keys.items()}
    if not 0 < (count := math.prod(map(len, lists.values()))) <= MOST_FAMILIES:
        raise InputError(f"one table declares 1 to {MOST_FAMILIES} families; got {count}")
    ends = {
        f"{k}_{end}": x for k in RANGED for end, x in zip(("min", "max"), ranges[k], strict=True)
    }
    specs = []
    for values in product(*lists.values()):
        given = dict(zip(lists, values, strict=True))
        corner = system.spec({**given, **{name: ranges[name][1] for name in RANGED}})
        fixed = {key: value for key, value in corner.parameters.items() if key not in RANGED}
        if fixed.get("cutoff") == math.inf:
            raise InputError("a family needs a finite cutoff")
        specs.append(Spec(corner.system, {**fixed, **ends}, "family"))
    return specs


def _range(system: ModelSystem, name: str, given: object) -> tuple[float, float]:
    if not isinstance(given, list) or len(given) != 2:
        raise InputError(f"a family needs {name} = [lowest, highest]")
    low, high = (float(system.key(name).read(end)) for end in given)
    if not LEAST[name] <= low < high:
        raise InputError(f"a family's {name} must rise from at least {LEAST[name]:g}; got {given}")
    return low, high
