"""What it is about a solved equation that rules some sections out."""

import math

import numpy as np

from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.engine.ladder import Ladder
from bsatlas.tables.algebra.propagators import FreePair, UnequalPair
from bsatlas.tables.sections.kind import Feature

MOST_CANCELLATION = 10
"""How many times the kernel at q = 0 the moduli of its partial fractions may add up to.

The cut of each has an error of its own, so past this their sum has no digit left.
"""


def features(ladder: Ladder) -> list[Feature]:
    terms = [term for term in ladder.exchanges if term.strength]
    poles = [(abs(x.strength), x.potential) for x in terms if isinstance(x.potential, Yukawa)]
    massless = any(each.mu == 0 for _, each in poles)
    has = {
        Feature.DRESSED: not isinstance(ladder.propagator, FreePair | UnequalPair),
        Feature.UNEQUAL: isinstance(ladder.propagator, UnequalPair),
        Feature.MASSLESS: massless,
        Feature.DIPOLE: any(each.power > 1 and math.isfinite(each.cutoff) for _, each in poles),
        Feature.CANCELLING: not massless and _cancels(poles),
        Feature.NOT_YUKAWA: len(poles) < len(terms),
    }
    return [feature for feature in has if has[feature]]


def _cancels(terms: list[tuple[float, Yukawa]]) -> bool:
    whole = sum(size * each(np.zeros(1)).item() for size, each in terms)
    parts = (
        size * abs(x.residue) / x.mass ** (2 * x.order) for size, each in terms for x in each.poles
    )
    return sum(parts) > MOST_CANCELLATION * whole
