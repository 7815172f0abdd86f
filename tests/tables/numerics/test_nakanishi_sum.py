import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.numerics.nakanishi import NakanishiSum

EVEN = NakanishiSum("g", 0, False, 1, 1.5, [2, -1], [1.75, 4], [0.5, 1], 1, 1e-4, 4, 0.9, 0.75, 1.5)
ODD = replace(EVEN, l=1, odd=True, power=3)


@pytest.mark.parametrize("f", [EVEN, ODD])
def test_the_sum_is_the_formula_that_it_prints(f):
    p, p0 = np.array([[0.3 + 0.2j], [2]]), np.array([0.4, -0.1 + 2j, 3])
    source = f.formula.split(" = ")[1].removesuffix(", with M")
    for written, python in {"sum_n ": "", "[": "(", "]": ")", "^": "**"}.items():
        source = source.replace(written, python)
    names = {"p": p, "p0": p0, "M": 1.5, "i": 1j}
    wanted = sum(
        eval(source, names | {"w_n": w, "gamma_n": gamma, "z_n": z})
        for w, gamma, z in zip(f.weights, f.gamma, f.z, strict=True)
    )
    assert f(p, p0=p0) == pytest.approx(wanted, rel=1e-12)
    assert f(p, p4=1j * p0) == pytest.approx(wanted, rel=1e-12)
    assert (f.formula + f.domain).isascii()


def test_values_are_real_where_the_component_is():
    assert EVEN(0, 0) == pytest.approx(4 / 1.75 - 2 / 4)
    for value in (EVEN(0.2, 0.1), EVEN(0.2, p0=0.1), ODD(0.2, 0.1)):
        assert isinstance(value, float)
    assert ODD(0.2, p0=0.1).real == 0 != ODD(0.2, p0=0.1).imag
    assert ODD([], 1).shape == (0,)


def test_the_domain_follows_the_threshold():
    assert EVEN.p0_max([0, 2, 4.5]) == pytest.approx([0.675, 0.9 * 1.75, 0])
    assert "0.9 * (sqrt(p^2 + 1.5^2) - 0.75) GeV for p <= 4 GeV" in EVEN.domain
    assert replace(EVEN, heavy=None).p0_max(2) == pytest.approx(0.675)
    assert replace(EVEN, reach=0).domain == "the Euclidean plane"


@pytest.mark.parametrize("p0", [1.0, -1.0, 1.75])
def test_a_pole_is_refused(p0):
    with pytest.raises(DomainError, match=f"pole.*p0={p0}"):
        EVEN(0, p0=[0.1, p0])
    assert abs(EVEN(0, p0=p0 + 1e-9j)) > 1e8


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"p": 1}, "exactly one"),
        ({"p": 1, "p0": 1, "p4": 1}, "exactly one"),
        ({"p": "1", "p0": 1}, "p must hold numbers"),
        ({"p": np.ma.masked_equal([1, 2], 2), "p0": 1}, "p must be finite"),
        ({"p": 1, "p4": [[1], [1, 2]]}, "rectangular"),
        ({"p": 1, "p0": np.nan}, "p0 must be finite"),
        ({"p": 1e200, "p0": 0}, "at most"),
        ({"p": [1, 2], "p0": [1, 2, 3]}, "broadcast"),
    ],
)
def test_bad_arguments_are_named(arguments, cause):
    with pytest.raises(InputError, match=cause):
        EVEN(**arguments)


def test_a_sum_is_a_value_that_cannot_be_changed():
    copy = pickle.loads(pickle.dumps(EVEN))
    assert copy == NakanishiSum(**EVEN.to_dict()) == EVEN != ODD
    with pytest.raises(FrozenInstanceError):
        EVEN.power = 2
    with pytest.raises(ValueError, match="read-only"):
        EVEN.weights[0] = 0
