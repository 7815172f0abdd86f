"""Every lookup refuses more points than one call takes, before it asks for their memory."""

import tracemalloc

import numpy as np
import pytest

import bsatlas

ATLAS = bsatlas.open()
SCALAR, DEUTERON, PION = map(ATLAS.state, ("scalar:mu=0.5,binding=0.1", "deuteron", "pion"))
# Far more than any address space, so that a lookup without the check fails at once.
SIDE = 10**7
ROWS, COLUMNS = np.broadcast_to(0.1, (SIDE, 1)), np.broadcast_to(0.1, SIDE)
PLANE = np.broadcast_to(np.float32(0.1), (SIDE, SIDE))

OF_ONE = {
    "vertex": lambda x: SCALAR.vertex(x, 0),
    "residues": SCALAR.residues,
    "reach": SCALAR.reach,
    "harmonic": lambda x: SCALAR.harmonic("g", 1, x),
    "fit": lambda x: SCALAR.fit()(x),
    "sum": lambda x: SCALAR.nakanishi()(0.1, p0=x),
    "p0_max": lambda x: SCALAR.nakanishi().p0_max(x),
    "curve": lambda x: SCALAR.curve("form_factor", x),
    "phases": lambda x: ATLAS.scattering("deuteron").curve("delta_3s1", x),
    "compare": lambda x: DEUTERON.compare("paris", x),
    "matrix": lambda x: DEUTERON.matrix([0, 0, 0.1], x),
    "quark": PION.quark,
}
OF_TWO = {
    "vertex": SCALAR.vertex,
    "cut": lambda p, p0: SCALAR.amplitude(p, p0=p0, cut="feynman"),
    "light front": SCALAR.light_front,
    "sum": lambda p, p4: SCALAR.nakanishi()(p, p4),
    "continued sum": lambda p, p0: SCALAR.nakanishi()(p, p0=p0),
}


@pytest.mark.parametrize("name", OF_ONE)
def test_one_array_is_counted_without_a_copy(name):
    for many in (PLANE, [PLANE], [COLUMNS] * 10**6, range(10**14)):
        with pytest.raises(bsatlas.InputError, match="at most 50,000,000 points"):
            OF_ONE[name](many)


@pytest.mark.parametrize("name", OF_TWO)
def test_two_arrays_are_counted_as_they_broadcast(name):
    with pytest.raises(bsatlas.InputError, match="at most 50,000,000 points"):
        OF_TWO[name](ROWS, COLUMNS)


def test_a_sum_needs_little_more_memory_than_its_answer():
    found, p = SCALAR.nakanishi(), np.linspace(0, 1, 700)
    tracemalloc.start()
    values = found(p[:, None], p0=0.1j * p)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * values.nbytes
    np.testing.assert_allclose(values[-1], found(1, p0=0.1j * p), 1e-14)
