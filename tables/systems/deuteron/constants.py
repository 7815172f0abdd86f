"""What is measured of the nucleon and the deuteron."""

from bsatlas.tables.record import Quantity

NUCLEON_MASS = 0.939
PROTON_MASS = 0.93827209
"""It sets the nuclear magneton."""

MEASURED = {
    "binding": Quantity(0.002224566, None, "GeV"),
    "a_s": Quantity(0.8846, 0.0009, "fm^-1/2"),
    "eta": Quantity(0.0256, 0.0004),
    "magnetic_moment": Quantity(0.857438, None, "mu_N"),
    "quadrupole_moment": Quantity(0.2859, 0.0003, "fm^2"),
    "charge_radius": Quantity(2.1278, None, "fm"),
}
