"""The deuteron with one-boson exchange."""

import math

from bsatlas.builder.engine import exchanges
from bsatlas.builder.engine.bound import Level, TuneStrength
from bsatlas.builder.engine.ladder import Exchange, Ladder, Structure, free_scales
from bsatlas.builder.engine.refine import converge
from bsatlas.builder.settings import Settings
from bsatlas.builder.solution import Solution
from bsatlas.tables.dirac import TRIPLET
from bsatlas.tables.propagators import FermionPair
from bsatlas.tables.record import Quantity
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import NUCLEON_MASS as M

REVISION = 1
SIGMA = 2


def ladder(spec: Spec) -> Ladder:
    cutoff, binding = spec.number("cutoff"), spec.number("binding")

    def meson(coupling: float, mass: float, isospin: int, structure: Structure) -> Exchange:
        return Exchange(4 * math.pi * coupling * isospin, exchanges.Yukawa(mass, cutoff), structure)

    def vector(mass: float, tensor: float) -> Structure:
        return exchanges.NucleonVector(M, tensor, bool(spec.parameters["longitudinal"]) / mass**2)

    mesons = (
        meson(14.5, 0.139, -3, exchanges.Pseudovector(M)),
        meson(4.5, 0.549, 1, exchanges.Pseudovector(M)),
        meson(12.2, 0.571, 1, exchanges.scalar),
        meson(1.6, 0.961, -3, exchanges.scalar),
        meson(27.0, 0.783, 1, vector(0.783, 0)),
        meson(1.0, 0.764, -3, vector(0.764, 6)),
    )
    scales = free_scales(M, binding, hard=cutoff, reach=500)
    return Ladder(TRIPLET, FermionPair(M, TRIPLET), mesons, 2 * M - binding, scales)


def solve(spec: Spec, settings: Settings) -> Solution:
    found = converge(ladder(spec), Level(0, settings), TuneStrength(SIGMA))
    operator = found.discretise(ladder(spec))
    listed = found.level.find(operator, operator.vector(found.fine.vertex)).value.real
    return Solution(
        found,
        {
            "mass": Quantity(found.fine.ladder.mass, 0.0, "GeV"),
            "binding": Quantity(spec.number("binding"), 0.0, "GeV"),
            "eigenvalue": Quantity(listed, 2 * found.error * listed),
            "sigma_coupling": found.estimate(
                lambda state: state.ladder.exchanges[SIGMA].strength / (4 * math.pi)
            ),
        },
    )
