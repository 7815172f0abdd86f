import math
from pkgutil import resolve_name

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bsatlas
from bsatlas import State
from bsatlas.tables.systems import WINGS, parse


def test_spellings_of_one_state_are_equal():
    plain = parse("1s0", mu=0.15, binding=0.1)
    assert parse(" 1S0: MU = 1.5D-1, mass=1.9, Exchange=Scalar, level=0.0,") == plain
    assert parse("1s0:mu=0.15", binding=0.1, cutoff=2) == plain
    assert parse("1s0:mu=150MeV,binding=1e5 keV") == plain
    assert parse("1s0:binding=1e\u22121", mu=np.array(0.15)) == plain
    assert parse("1s0:mu=0.15", binding=np.nextafter(2, 3)).parameters["binding"] == 2
    assert parse("1s0:mu=1,binding=1", cutoff=None).parameters["cutoff"] == math.inf


@given(st.floats(0, 100), st.floats(1e-8, 2), st.integers(0, 30))
def test_a_name_reads_back_as_it_was_written(mu, binding, l):
    spec = parse("scalar", mu=mu, binding=binding, l=l)
    assert parse(str(spec)) == spec


@given(st.text(alphabet="scalr10:=,.mugbind2-e ∞", max_size=30))
def test_any_text_is_a_name_or_an_input_error(text):
    try:
        spec = parse("scalar:" + text)
    except bsatlas.InputError:
        return
    assert parse(str(spec)) == spec


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("deutron", "did you mean 'deuteron'"),
        ("scalar:mu=1,bindng=1", "did you mean 'binding'"),
        ("1s0:mu=1,binding=1,exchange=vektor", "did you mean 'vector'"),
        ("scalar:binding=1", "needs the key 'mu'"),
        ("scalar:mu=1", "exactly one of"),
        ("scalar:mu=1,binding=1,g2=3", "got binding and g2"),
        ("scalar:mu=1,mu=2,binding=1", "twice"),
        ("scalar:mu=nan,binding=1", "mu must be a number"),
        ("scalar:mu=-1,binding=1", "between 0 and 100"),
        ("scalar:mu=1,binding=2.1", "between 1e-08 and 2"),
        ("scalar:mu=1,mass=2", "below the threshold"),
        ("scalar:mu=1,binding=1,l=0.5", "whole number"),
        ("scalar:mu=0,5,binding=1", "expected key=value"),
        ("scalar:mu=1fm,binding=1", "fm cannot be converted to GeV"),
        ("scalar:mu=1,binding=2.000000001", "got 2.000000001"),
        ("1s0:mu=0.5,binding=0.05,m=0.3", "constituents' masses"),
        ("1s0:mu=2,binding=1", "equals mu"),
    ],
)
def test_a_bad_name_says_why(name, cause):
    with pytest.raises(bsatlas.InputError, match=cause):
        parse(name)


@pytest.mark.parametrize("wing", WINGS, ids=lambda wing: wing.system.name)
def test_each_line_of_the_table_names_its_own_wing(wing):
    solver, state = resolve_name(wing.solver), resolve_name(wing.state)
    assert solver.__name__ == f"bsatlas.builder.systems.{wing.system.module}"
    assert callable(solver.solve)
    assert solver.REVISION >= 1
    assert issubclass(state, State)
    assert state is State or state.__module__ == f"bsatlas.systems.{wing.system.module}"
