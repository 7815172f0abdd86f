"""Elastic form factors as a record holds them: curves of Q², in the section `form_factors`."""

import math
from dataclasses import replace

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.errors import DomainError
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.numerics.rounding import rounded, rounded_up
from bsatlas.tables.record import Estimate, Record, Section
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.spec import Spec

SECTION = "form_factors"
CURVE, RADIUS = "form_factor", "radius"
HIGHEST = 10.0
"""The Q² up to which two scalars have their curve, in units of m²."""


def has_form_factor(spec: Spec) -> bool:
    """Whether this is a state, or a family, of two scalars that has the curve `form_factor`."""
    keys = spec.parameters
    return spec.system == "scalar" and not any(keys.get(key) for key in ("l", "level", "m2"))


def stored_form_factors(record: Record) -> Section:
    if SECTION not in record.sections:
        raise DomainError(
            f"{record.spec.called} has no form factors: its record is from an earlier release; "
            "build it again, or solve it"
        )
    return record.sections[SECTION]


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
