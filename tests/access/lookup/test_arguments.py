"""What lookups make of quantities, odd containers, gaps and rounding at an edge."""

import re
from dataclasses import dataclass

import numpy as np
import pytest

import bsatlas
from bsatlas import DomainError, InputError


class ArrayQuantity(np.ndarray):
    """Like astropy's: an array with a `unit`, and a conversion that knows no ħ or c."""

    def __new__(cls, value, unit):
        made = np.asarray(value).view(cls)
        made.unit, made.value = unit, np.asarray(value)
        return made

    def to(self, unit):
        return ArrayQuantity(self.value * {("J", "GeV"): 1e10 / 1.602176634}[self.unit, unit], unit)


@dataclass
class Wrapped:
    """Like pint's: numpy sees its bare magnitude."""

    magnitude: object
    units: str

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.magnitude, dtype)


class Precise:
    """Like mpmath's complex numbers."""

    def __complex__(self):
        return 0.1 + 0.1j


@pytest.fixture(scope="module")
def state():
    return bsatlas.open().state("scalar:mu=0.5,binding=0.1")


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron")


@pytest.mark.parametrize(
    "p",
    [
        ArrayQuantity(200, "MeV"),
        ArrayQuantity([3.204353268e-11], "J"),
        ArrayQuantity(1.0135461, "1 / fm"),
        Wrapped(200, "megaelectron_volt / speed_of_light"),
        [[Wrapped(200, "megaelectron_volt")], (ArrayQuantity(0.2, "GeV"),)],
        bsatlas.Quantity(200.0, None, "MeV"),
    ],
    ids=lambda p: type(p).__name__,
)
def test_a_quantity_is_converted(state, p):
    assert state.vertex(p, Wrapped(100, "MeV"))["g"].value == pytest.approx(17.325, abs=1e-3)


def test_curves_fits_and_keys_convert_too(state, deuteron):
    assert state.fit()(ArrayQuantity(4e4, "MeV2")) == pytest.approx(state.fit()(0.04))
    in_fm = deuteron.curve("u_r", 0.1973269804).value
    assert deuteron.curve("u_r", Wrapped(1, "1 / GeV")).value == pytest.approx(in_fm)
    keys = {"mu": ArrayQuantity(500, "MeV"), "binding": Wrapped(1e5, "kiloelectron_volt")}
    assert bsatlas.open().state("scalar", **keys).name == state.name


@pytest.mark.parametrize("unit", ["fm", "second", "", "MeV2", "millielectron_volt"])
def test_a_unit_that_cannot_be_converted_is_refused(state, unit):
    with pytest.raises(InputError, match="cannot be converted to GeV"):
        state.vertex([Wrapped(0.2, unit)], 0)


@pytest.mark.parametrize("p0", [np.array([np.complex128(0.1 + 0.1j)], dtype=object), Precise()])
def test_no_imaginary_part_is_lost(state, p0):
    assert state.vertex(0.2, p0=p0)["g"].value == pytest.approx(17.574 + 0.548j, abs=1e-3)
    with pytest.raises(InputError, match="must be real"):
        state.vertex(0.2, p0)


def test_an_estimate_is_its_values_to_numpy(deuteron):
    found = deuteron.curve("u", [0.1, 0.2])
    assert np.asarray(found).tolist() == found.value.tolist()


@pytest.mark.parametrize("x", [[0.2, np.nan], np.ma.array([0.2, 0.3], mask=[False, True])])
def test_a_gap_among_the_points_spoils_only_itself(deuteron, x):
    for ask in (
        lambda x, **how: deuteron.vertex(x, 0.1, **how)[deuteron.components[0]],
        lambda x, **how: deuteron.amplitude(0.7, p0=x, **how)[deuteron.components[0]],
        lambda x, **how: deuteron.curve("u", x, **how),
        lambda x, **how: deuteron.matrix([0, 0, 0.1], x, **how),
    ):
        found = ask(x, outside="nan")
        np.testing.assert_allclose(found.value[0], ask(0.2).value, atol=1e-12)
        assert np.isnan([found.value[1], found.error[1]]).all()
        with pytest.raises(InputError, match="finite"):
            ask(x)


def test_a_rounding_error_past_an_edge_is_the_edge(state, deuteron):
    energies = np.arange(0.1, 3.05, 0.1)
    assert energies[-1] > 3
    last = deuteron.curve("pd_backward", energies).value[-1]
    assert last == pytest.approx(deuteron.curve("pd_backward", 3).value, rel=1e-14)
    past = state.vertex([np.nextafter(4, 5), 0.3 - 3 * 0.1], p0=[0.1, 1e-9 + 10.000000000000002j])
    assert past["g"].value == pytest.approx(state.vertex([4, 0], p0=[0.1, 1e-9 + 10j])["g"].value)


def test_a_refusal_shows_the_excess(state, deuteron):
    with pytest.raises(DomainError, match=r"T <= 3 GeV; got 3\.0000000001$"):
        deuteron.curve("pd_backward", 3 + 1e-10)
    with pytest.raises(DomainError, match=r"p=4\.0000000001,"):
        state.vertex(4 + 1e-10, p0=0.1)
    with pytest.raises(DomainError, match="may reach") as refusal:
        state.vertex(0, p0=0.549)
    assert (
        state.vertex(0, p0=float(re.search(r"may reach (\S+)", str(refusal.value))[1]))["g"].value
        > 0
    )
