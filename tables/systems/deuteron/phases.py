"""The np phase shifts with J <= 2, and the measured low-energy parameters."""

from bsatlas.tables.record import Quantity

PHASES = (
    *("delta_1s0", "delta_3p0", "delta_1p1", "delta_3p1", "delta_3s1", "delta_3d1", "epsilon_1"),
    *("delta_1d2", "delta_3d2", "delta_3p2", "delta_3f2", "epsilon_2"),
)
MEASURED = {
    "a_triplet": Quantity(5.419, 0.007, "fm"),
    "r_triplet": Quantity(1.753, 0.008, "fm"),
    "a_singlet": Quantity(-23.74, 0.02, "fm"),
    "r_singlet": Quantity(2.77, 0.05, "fm"),
}
