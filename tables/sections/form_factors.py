"""Elastic form factors as a record holds them: curves of Q², in the section `form_factors`."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Estimate, Quantity, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.kind import Feature, SectionKind
from bsatlas.tables.spec import Spec

if TYPE_CHECKING:
    from bsatlas.tables.families.member import Member, Point

SECTION = "form_factors"
CURVE, RADIUS = "form_factor", "radius"
HIGHEST = 10.0
"""The Q² up to which two scalars have their curve, in units of m²."""


def transfers(kappa: float, highest: float, count: int | None = None) -> Panels:
    """Panels in Q². A form factor varies on the scale of its anomalous threshold, at −16κ²."""
    scale = 1 / (1 / (16 * kappa**2) + 4 / highest)
    end = math.asinh(highest / scale)
    return Panels(tuple(np.linspace(0, end, (count or math.ceil(end)) + 1).tolist()), 12, scale)


def transfer_curve(panels: Panels, values: Array, errors: Array, description: str) -> Curve:
    """A pure number as a curve of Q², without the digits that its errors make idle."""
    sampled = Estimate(rounded(values, errors / 256), errors)
    curve = Curve.tabulate(lambda _: sampled, panels, "Q2", "GeV^2", description)
    return replace(curve, errors=rounded_up(curve.errors))


def scalar_section(panels: Panels, values: Array, errors: Array) -> Section:
    title = "The elastic form factor, with the charge on one constituent"
    return {CURVE: transfer_curve(panels, values, errors, title).to_grid()}


def family_transfers(point: "Point") -> Panels:
    """As many panels as the family's weakest binding needs."""
    weakest = replace(point, binding=point.region.binding[0])
    return transfers(point.kappa, HIGHEST, transfers(weakest.kappa, HIGHEST).count)


class FormFactorKind(SectionKind):
    """A family holds ln F at nodes in Q² that follow the state, and then ln of the radius."""

    name, title, offered = SECTION, "form factor", False
    curves, observables = (CURVE,), (RADIUS,)
    obstacles: ClassVar = {
        Feature.NOT_YUKAWA: "the moving vertex is known only for a sum of Yukawa terms"
    }
    maker = "bsatlas.builder.sections.form_factors.scalar:make"
    family_maker = "bsatlas.builder.sections.form_factors.family:make"

    def rules_out(self, spec: Spec) -> str | None:
        if spec.system == "deuteron":
            return "with spin 1 it has three, the curves g_c, g_m and g_q"
        if spec.system == "scalar" and not any(map(spec.parameters.get, ("l", "level", "m2"))):
            return None
        return "only ground states with equal masses have one, and only those of two scalars"

    def interpolated(self, name: str, member: "Member") -> Section:
        values, errors = (part[:-1] for part in self._entries(member))
        # F changes with κ about as with Q: hardly at all near Q = 0, and at most as (κ/Q)⁴.
        moved = member.drift * values * np.minimum(2 * np.abs(np.log(values)), 3)
        return scalar_section(family_transfers(member), values, errors + moved)

    def interpolated_observables(self, member: "Member") -> dict[str, Quantity]:
        radius, error = (float(part[-1]) for part in self._entries(member))
        return {RADIUS: Quantity(radius, error + radius * member.drift, "GeV^-1")}

    def _entries(self, member: "Member") -> tuple[Array, Array]:
        """F at each node and the radius, and their errors."""
        values = np.exp(member.values(SECTION))
        # The tail of F changes many times over between check points, so either bound may be slack.
        relative, absolute = member.errors_nearby(SECTION).reshape(2, -1)
        return values, np.minimum(relative * values, absolute)


FORM_FACTOR = FormFactorKind()
