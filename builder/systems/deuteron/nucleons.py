"""The ladder equation of two nucleons, from a list of mesons."""

import math

from bsatlas.builder.engine import exchanges
from bsatlas.builder.engine.ladder import Exchange, Ladder, Structure, free_scales
from bsatlas.tables.algebra.dirac import Basis
from bsatlas.tables.algebra.propagators import FermionPair
from bsatlas.tables.algebra.waves import Wave, basis_of
from bsatlas.tables.spec import Spec
from bsatlas.tables.systems.deuteron import SYSTEM
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS
from bsatlas.tables.systems.deuteron.kernel import Kernel, Meson
from bsatlas.tables.systems.kernel_file import FORM_FACTORS


def nucleon_ladder(spec: Spec, kernel: Kernel, binding: float) -> Ladder:
    """The equation with the spec's basis and longitudinal term, one exchange for each meson."""
    return _ladder(SYSTEM.basis(spec), 0, kernel, bool(spec.parameters["longitudinal"]), binding)


def wave_ladder(wave: Wave, kernel: Kernel, longitudinal: bool) -> Ladder:
    """The equation of any wave at threshold. The Pauli principle makes L + S + I odd."""
    return _ladder(basis_of(wave), (1 + wave.charge) // 2, kernel, longitudinal, 0.0)


def _ladder(
    basis: Basis, isospin: int, kernel: Kernel, longitudinal: bool, binding: float
) -> Ladder:
    terms = tuple(
        Exchange(
            4 * math.pi * meson.coupling * meson.factor_in(isospin),
            exchanges.Yukawa(meson.mass, meson.cutoff, FORM_FACTORS[meson.form_factor]),
            _structure(meson, longitudinal),
        )
        for meson in kernel
    )
    hard = max(NUCLEON_MASS, *(meson.cutoff for meson in kernel))
    scales = free_scales(NUCLEON_MASS, binding, hard, reach=500)
    pair = FermionPair(NUCLEON_MASS, basis)
    return Ladder(basis, pair, terms, 2 * NUCLEON_MASS - binding, scales)


def _structure(meson: Meson, longitudinal: bool) -> Structure:
    if meson.type == "vector":
        return exchanges.NucleonVector(NUCLEON_MASS, meson.tensor, longitudinal / meson.mass**2)
    if meson.type == "pseudovector":
        return exchanges.Pseudovector(NUCLEON_MASS)
    return exchanges.scalar if meson.type == "scalar" else exchanges.pseudoscalar


def coupling_of(ladder: Ladder, kernel: Kernel, index: int) -> float:
    """g²/4π of one meson, as the ladder has it."""
    return ladder.exchanges[index].strength / (4 * math.pi * kernel[index].isospin_factor)
