"""A number is taken as its user meant it, in single precision too, and is given back as typed."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bsatlas
from bsatlas.builder.settings import Settings
from bsatlas.tables.sections.light_front import light_front_of
from bsatlas.tables.systems import parse

ATLAS = bsatlas.open()


class Device:
    """Like JAX's arrays: no ndarray, and in single precision."""

    def __init__(self, value, unit=None):
        self.value, self.unit = np.asarray(value, np.float32), unit

    def __array__(self, dtype=None, copy=None):
        return np.asarray(self.value, dtype)


COARSE = [np.float32, np.float16, Device, lambda x: np.array(x, np.float32)]


@pytest.mark.parametrize("coarse", COARSE)
def test_a_key_is_the_decimal_that_it_prints_as(coarse):
    for name, keys in (
        ("1s0", {"mu": 0.3, "binding": 0.01}),
        ("scalar", {"mu": 0.15, "mass": 1.9, "l": 1}),
        ("scalar", {"mu": 0.139, "binding": 0.1, "m1": 0.939}),
        ("meson", {"omega": 0.4, "m1": 0.0037}),
    ):
        found = ATLAS.state(name, **{key: coarse(x) for key, x in keys.items()})
        assert found.name == ATLAS.state(name, **keys).name
    assert Settings(coarse(0.01)).tol == 0.01
    assert ATLAS.entries("scalar", mu=coarse(0.15)) == ATLAS.entries("scalar", mu=0.15) != []


def test_a_key_may_miss_its_decimal_by_a_rounding_or_carry_a_unit():
    wanted = parse("1s0:mu=0.139,binding=0.01")
    for side in (0, 1):
        binding = np.nextafter(np.float32(0.01), np.float32(side))
        assert parse("1s0", mu=Device(139, "MeV"), binding=binding) == wanted
    assert parse("scalar", mu=np.float32(0.1234567), binding=1).number("mu") == 0.1234567
    assert parse("scalar", mu=0.010000001, binding=1).number("mu") == 0.010000001


def test_a_fit_is_evaluated_in_double_precision():
    fit = ATLAS.state("deuteron").fit(precise=True)
    assert fit(np.float32(0.25)) == fit(0.25)


@given(st.integers(1, 1300), st.sampled_from([0, 3, 9]), st.sampled_from([1, 0.939, 0.7]))
def test_a_mass_is_given_back_as_typed(digits, smaller, m1):
    mass = float(f"{digits}e-{3 + smaller}")
    state = ATLAS.state("scalar", mu=0.37, mass=mass, m1=m1)
    assert state.observables["mass"].value == mass


def test_a_solved_mass_is_given_back_as_typed():
    state = bsatlas.solve("scalar:mu=3,mass=1e-6,m1=1,m2=1.1", tol=1e-2)
    assert str(state.observables["mass"]) == "1e-06 GeV"


@pytest.mark.parametrize("coarse", [np.float32, np.float16])
@pytest.mark.parametrize("m1", [0.939, 0.7, 1.1])
def test_the_edge_of_a_domain_is_inside_it(coarse, m1):
    state = ATLAS.state("scalar", mu=0.5 * m1, binding=0.1 * m1, m1=m1)
    p_max, q2_max = state.continuation.layout.p_max, state.tabulated("form_factor").domain[1]
    k_max = light_front_of(state.record).layout.largest_k
    for lookup, edge in (
        (lambda x: state.curve("form_factor", x), q2_max),
        (lambda x: state.light_front(0.5, x)["psi"], k_max),
        (lambda x: state.vertex(x, p0=0.1)["g"], p_max),
        (lambda x: state.residues(x)["g"][0], p_max),
        (lambda x: state.vertex(0.25, p0=x)["g"], state.reach(0.25)),
        (lambda x: state.vertex(0.25, p0=-x, cut="feynman")["g"], 10 * m1),
    ):
        beyond = np.nextafter(coarse(edge), coarse(np.inf))
        assert lookup(beyond).value == pytest.approx(lookup(edge).value, rel=1e-10)
        with pytest.raises(bsatlas.DomainError):
            lookup(coarse(edge * (1 + 5 * np.finfo(coarse).eps.item())))


def test_a_curves_lower_end_is_inside_and_other_points_keep_their_value():
    state, below = ATLAS.state("deuteron"), np.nextafter(np.float32(0.05), np.float32(0))
    assert state.curve("pd_t20", below).value == state.curve("pd_t20", 0.05).value
    x = np.float32(0.1)
    assert state.vertex(x, p0=x)["t0"].value == state.vertex([float(x)], p0=float(x))["t0"].value
