"""The nucleons' Sachs form factors, summed over proton and neutron."""

import numpy as np

from bsatlas.tables.arrays import Array
from bsatlas.tables.systems.deuteron.constants import PROTON_MASS

PROTON_MOMENT, NEUTRON_MOMENT = 2.79284734, -1.9130427
"""In nuclear magnetons."""
POINT = np.array([1, PROTON_MOMENT + NEUTRON_MOMENT])
"""G_E and G_M of nucleons without a size."""


def kelly(q2: Array) -> Array:
    """[G_E, G_M] at Q² in GeV², as fitted by J. J. Kelly, Phys. Rev. C 70, 068202 (2004)."""
    tau = q2 / (2 * PROTON_MASS) ** 2

    def rational(a1: float, b1: float, b2: float, b3: float) -> Array:
        return (1 + a1 * tau) / (1 + tau * (b1 + tau * (b2 + tau * b3)))

    proton = (
        rational(-0.24, 10.98, 12.82, 21.97),
        PROTON_MOMENT * rational(0.12, 10.97, 18.86, 6.55),
    )
    neutron = (
        1.70 * tau / (1 + 3.30 * tau) / (1 + q2 / 0.71) ** 2,
        NEUTRON_MOMENT * rational(2.33, 14.72, 24.20, 84.1),
    )
    return np.add(proton, neutron)
