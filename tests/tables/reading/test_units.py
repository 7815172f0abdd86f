import pytest
from scipy import constants

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.units import conversion

HBAR_C = constants.hbar * constants.c / (constants.giga * constants.e * constants.femto)


@pytest.mark.parametrize(
    ("unit", "to", "factor"),
    [
        ("MEV/C", "GeV", 1e-3),
        ("MeV/c^2", "keV", 1e3),
        ("1/fm", "GeV", HBAR_C),
        ("fm⁻¹", "MeV", 1e3 * HBAR_C),
        ("fm**(-1)", "GeV", HBAR_C),
        ("1/GeV", "fm", HBAR_C),
        ("fm^3/2", "GeV^-3/2", HBAR_C**-1.5),
        ("fm$^{1.5}$", "GeV^-3/2", HBAR_C**-1.5),
        ("(MeV/c)^-3/2", "GeV^-3/2", 1e3**1.5),
        ("GeV^1/2", "fm^-1/2", HBAR_C**-0.5),
        ("mb/sr", "ub/sr", 1e3),
        ("µb sr^-1", "nb/sr", 1e3),
        ("fm2/sr", "mb/sr", 10),
        ("GeV^-2", "mb", 0.3893793721),
        ("1", "", 1),
        ("b/steradian", "ub/sr", 1e6),
        ("millibarns per steradian", "ub/sr", 1e3),
        ("MU-B/SR", "ub/sr", 1),
        ("MICRO-B/SR", "nb/sr", 1e3),
        (r"$\mu\mathrm{b}$/sr", "nb/sr", 1e3),
        ("10**-27 cm**2/sr", "mb/sr", 1),
        ("GEV2/C2", "MeV^2", 1e6),
        ("PER-CENT", "%", 1),
        ("NO-DIM", "", 1),
    ],
)
def test_conversions(unit, to, factor):
    assert conversion(unit, to) == pytest.approx(factor, rel=2e-9)


@pytest.mark.parametrize(
    ("unit", "to"),
    [("fm", "GeV"), ("mb", "ub/sr"), ("deg", ""), ("furlong", "fm"), ("mb/(sr GeV)", "mb GeV/sr")],
)
def test_other_dimensions_and_unknown_units_are_refused(unit, to):
    with pytest.raises(InputError, match=r"unknown unit|cannot be converted"):
        conversion(unit, to)
