"""The curves of elastic electron-deuteron scattering: their names, their variants, their lookup.

In the impulse approximation G_C, G_M and G_Q are linear in the nucleons' G_E and G_M. The six
factors, the body form factors, come from the triangle or from a comparison wave function.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.text import FilePath
from bsatlas.tables.record import Record
from bsatlas.tables.sections.curves import Curve
from bsatlas.tables.sections.form_factors import (
    SECTION,
    transfer_curve,
    transfers,
)
from bsatlas.tables.sections.kind import SectionKind
from bsatlas.tables.systems.deuteron import nucleon_size, overlaps
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import trials
from bsatlas.tables.systems.deuteron.reactions.curves import DEFAULT_WAVE, DEUTERON_MASS, grid_name
from bsatlas.tables.systems.deuteron.reactions.options import choices

HIGHEST = 1.5
"""The largest Q², in GeV²."""
ANGLE = math.radians(70)
"""The electron's angle in the laboratory, at which t20 is quoted."""

CURVES = {
    "g_c": "The charge form factor",
    "g_m": "The magnetic form factor",
    "g_q": "The quadrupole form factor",
    "ed_a": "The structure function A of elastic ed scattering",
    "ed_b": "The structure function B of elastic ed scattering",
    "ed_t20": "The tensor polarisation t20 of elastic ed scattering at 70 degrees",
}
OF_THE_STATE = {
    "full": "relativistic impulse approximation, with Kelly's nucleon form factors",
    "point": "relativistic impulse approximation, with point nucleons",
}
OF_A_WAVE = {
    "nonrelativistic": "non-relativistic impulse approximation, with Kelly's nucleon form factors",
    "nonrelativistic-point": "non-relativistic impulse approximation, with point nucleons",
}
VARIANTS = OF_THE_STATE | OF_A_WAVE


@dataclass(frozen=True, eq=False)
class Body:
    """The body form factors [the nucleons' G_E or G_M; G_C, G_M or G_Q; node]."""

    mass: float
    panels: Panels
    values: Array
    errors: Array

    def curves(self, variant: str, note: str = "") -> dict[str, Curve]:
        q2 = self.panels.nodes
        point = variant.endswith("point")
        nucleons = nucleon_size.POINT[:, None, None] if point else nucleon_size.kelly(q2)[:, None]
        # An error that comes from a difference has zeros, so each panel has its largest.
        errors = self.errors.reshape(2, 3, self.panels.count, -1).max(axis=-1)
        errors = (np.abs(nucleons) * errors.repeat(self.panels.order, axis=-1)).sum(axis=0)
        multipoles, eta = (nucleons * self.values).sum(axis=0), q2 / (2 * self.mass) ** 2
        values = observables(multipoles, eta)
        corners = np.array(list(product((-1, 1), repeat=3)))[..., None] * errors
        spread = np.max([abs(observables(multipoles + x, eta) - values) for x in corners], axis=0)
        return {
            name: transfer_curve(self.panels, value, error, f"{title}: {VARIANTS[variant]}{note}")
            for (name, title), value, error in zip(CURVES.items(), values, spread, strict=True)
        }


def observables(multipoles: Array, eta: Array) -> Array:
    """All of `CURVES`, from G_C, G_M and G_Q at η = Q²/4M²."""
    charge, magnetic, quadrupole = multipoles
    tensor, tangent = 8 / 9 * (eta * quadrupole) ** 2, math.tan(ANGLE / 2) ** 2
    a = charge**2 + tensor + 2 / 3 * eta * magnetic**2
    b = 4 / 3 * eta * (1 + eta) * magnetic**2
    aligned = 8 / 3 * eta * charge * quadrupole + tensor + eta * magnetic**2 / 3 + b * tangent / 2
    return np.array([*multipoles, a, b, -aligned / (math.sqrt(2) * (a + b * tangent))])


class ElectronScatteringKind(SectionKind):
    name, title, offered = SECTION, "form factors", False
    curves = tuple(CURVES)

    def variants(self, curve: str) -> tuple[str, ...]:
        return tuple(VARIANTS)

    def curve(self, record: Record, name: str, **options: FilePath) -> Curve:
        """For the options `variant` and `wave`."""
        variant, wave = choices(name, VARIANTS, options, wave=OF_A_WAVE)
        if variant in OF_THE_STATE:
            return super().curve(record, grid_name(name, variant))
        kappa = math.sqrt(NUCLEON_MASS**2 - DEUTERON_MASS**2 / 4)
        versions = trials(wave or DEFAULT_WAVE, kappa)
        panels = transfers(kappa, min(HIGHEST, overlaps.highest_transfer(versions[0])))
        found = overlaps.body_form_factors(versions, DEUTERON_MASS, panels.nodes)
        return Body(DEUTERON_MASS, panels, *found).curves(variant, f" ({versions[0].title})")[name]


KIND = ElectronScatteringKind()
