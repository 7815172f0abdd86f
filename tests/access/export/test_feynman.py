"""The readers on the cut, at the amplitude's poles and in the Nakanishi sums, against Python."""

import ctypes

import numpy as np
import pytest
from readers import CState, Status, assert_agree, python_look_up

SHIPPED = ["scalar:mu=0.5,binding=0.5", "1s0:m1=1.1,mu=0.165,binding=0.11", "deuteron"]
MASSLESS = "scalar:mu=0.15,binding=2"
ON_CUT = 1e-10
"""The dispersion integral cancels more than the series do."""


def points(state, count):
    """In every quadrant, on and beside the axes, the threshold, the singularities and the ends."""
    generator = np.random.default_rng(4)
    p = 4.1 * generator.random(count) ** 2
    angles = generator.choice([0, 0, 1e-3, 0.1, 3], count) * generator.normal(size=count)
    p0 = generator.uniform(-1, 1, count) * generator.choice([2, 10.2], count) * np.exp(1j * angles)
    special = [state.thresholds(0.3)[0] - x for x in (0, 1e-4)] + [0, 10, -10, 20j, 1e-3 + 9j]
    for place, width in state.singularities(0.3):
        special += [place, -place - 0.9 * width, place + 1.1 * width, place - 1.1j * width]
    p = np.concatenate([p, np.full(len(special), 0.3), [0, 4, np.nextafter(4, 5), 4.001]])
    return p, np.concatenate([p0, special, np.full(4, 7.123)])


@pytest.mark.parametrize("name", ["scalar", "1s0", MASSLESS, *SHIPPED])
def test_c_matches_python_on_the_cut(name, exported, library):
    state, path = exported(name)
    reader, (p, p0) = CState(library, path), points(state, 100)
    for quantity in "vertex", "amplitude":
        statuses, *found = reader.look_up(quantity, p, p0=p0, cut="feynman")
        assert_agree(*found, *python_look_up(state, quantity, p, p0=p0, cut="feynman"), ON_CUT)
        np.testing.assert_array_equal(statuses, Status.OUTSIDE * np.isnan(found[0][0]))
        tabulated, values, errors = reader.look_up(quantity, p, p0=p0)
        assert np.count_nonzero(tabulated) > np.count_nonzero(statuses) + 30
        if name in SHIPPED:
            assert np.all((np.abs(found[0] - values) <= found[1] + errors)[:, tabulated == 0])


@pytest.mark.parametrize("name", ["1s0", *SHIPPED])
def test_c_residues_match_python(name, exported, library):
    state, path = exported(name)
    reader, p = CState(library, path), np.array([0, 0.02, 0.05, 0.1, 0.3, 1, 2.5, 4, 4.5])
    values, errors = python_look_up(state, "residues", p)
    for pole in 0, 1:
        statuses, *found = reader.at_points("residues", [(x, pole) for x in p])
        assert_agree(*found, values[:, pole], errors[:, pole], ON_CUT)
        np.testing.assert_array_equal(statuses, Status.OUTSIDE * np.isnan(found[0][0]))
        assert set(statuses) == {Status.OK, Status.OUTSIDE}


def test_the_amplitude_is_refused_on_the_far_pole(exported, library):
    state, path = exported("1s0")
    p, p0 = np.full(3, 0.5), state.poles(0.5)[1] * np.array([1, -1, 1.01])
    statuses = CState(library, path).look_up("amplitude", p, p0=p0, cut="feynman")[0]
    assert list(statuses) == [Status.OUTSIDE, Status.OUTSIDE, Status.OK]
    refused = np.isnan(python_look_up(state, "amplitude", p, p0=p0, cut="feynman")[0][0])
    assert list(refused) == list(statuses)


def test_what_the_file_lacks_is_unavailable(exported, library):
    names = "at a coupling", "massless", "kaon", "Euclidean only"
    uncut, massless, kaon, euclidean = (CState(library, exported(name)[1]) for name in names)
    below = uncut.call("vertex_minkowski", 0.1, 0.1, 0.0)
    assert uncut.call("vertex_feynman", 0.1, 0.1, 0.0) == below
    assert uncut.call("residues", 0.1, 0)[0] == below[0] == Status.OK
    for status, *results in [
        uncut.call("vertex_feynman", 0.1, 2.0, 0.0),
        uncut.call("amplitude_feynman", 0.1, 2.0, 0.0),
        uncut.call("residues", 0.1, 1),
        massless.call("residues", 0.1, 0),
        kaon.call("residues", 0.1, 0, size=kaon.count),
        kaon.call("vertex_feynman", 0.1, 2.0, 0.0, size=kaon.count),
        uncut.call("nakanishi", b"g1", 0.1, 0.0, 0.1, 0.0, results=2),
        euclidean.call("nakanishi", b"g", 0.1, 0.0, 0.1, 0.0, results=2),
        euclidean.call("nakanishi_range", b"g", 0.1, results=2),
        euclidean.call("nakanishi_term", b"g", 0),
    ]:
        assert status == Status.UNAVAILABLE
        assert np.isnan(results).all()


@pytest.mark.parametrize("name", ["1s0", "kaon", "scalar:mu=0.37,binding=0.23", "deuteron"])
def test_c_sums_match_python(name, exported, library):
    state, path = exported(name)
    reader = CState(library, path)
    for component in state.components:
        fit, which = state.nakanishi(component), component.encode()
        for p, p0 in (0, 0), (0.3, 0.1), (0.3, -0.4j), (0.2 + 0.1j, 2 - 0.3j), (-1j, 1), (1e12, 1):
            parts = map(float, (p.real, p.imag, p0.real, p0.imag))
            _, re, im = reader.call("nakanishi", which, *parts, results=2)
            wanted = fit(p, p0=p0)
            assert abs(re + 1j * im - wanted) <= 1e-11 * max(abs(wanted), fit.peak)
        for p in 0.0, 0.7, 4.1:
            found = np.ravel(reader.call("nakanishi_range", which, p, results=2)[1:])
            assert found == pytest.approx([fit.p0_max(p), fit.max_error * fit.peak], rel=1e-14)
        form = [ctypes.c_int() for _ in range(4)]
        _, mass = reader.call("nakanishi_form", which, *map(ctypes.byref, form), results=1)
        assert [*(x.value for x in form), *mass] == [fit.terms, fit.power, fit.l, fit.odd, fit.mass]
        terms = [np.ravel(reader.call("nakanishi_term", which, n)[1:]) for n in range(fit.terms)]
        np.testing.assert_array_equal(np.transpose(terms), [fit.weights, fit.gamma, fit.z])


def test_a_sum_refuses_its_poles_and_bad_arguments(folder, library):
    reader = CState(library, folder)
    # The first pole is that of a term without weight.
    assert reader.call("nakanishi", b"g", 0.0, 1.0, 0.0, 0.0, results=2)[0] == Status.OK
    assert reader.call("nakanishi", b"g", 0.0, 0.5, 0.0, 0.0, results=2)[0] == Status.OUTSIDE
    for status, *results in [
        reader.call("nakanishi", b"g", np.nan, 0.0, 0.1, 0.0, results=2),
        reader.call("nakanishi", b"g", 0.1, 0.0, 0.1, 1.1e12, results=2),
        reader.call("nakanishi", None, 0.1, 0.0, 0.1, 0.0, results=2),
        reader.call("nakanishi_range", b"g", -0.1, results=2),
        reader.call("nakanishi_term", b"g", -1),
        reader.call("nakanishi_term", b"g", 3),
    ]:
        assert status == Status.BAD_ARGUMENT
        assert np.isnan(results).all()


def test_fortran_matches_python(exported, fortran):
    state, path = exported("1s0")
    p, p0 = points(state, 30)
    for quantity in "vertex", "amplitude":
        found = fortran(path, f"{quantity}_feynman", p, p0)[2:]
        assert_agree(*found, *python_look_up(state, quantity, p, p0=p0, cut="feynman"), ON_CUT)
    found = fortran(path, "residues", 0.3, [0, 1])[2:]
    assert_agree(*found, *python_look_up(state, "residues", 0.3), ON_CUT)

    fit = state.nakanishi("g4")
    _, _, values, limits = fortran(path, "nakanishi", 0.3, 0.2 - 0.4j)
    assert values[0, 0] == pytest.approx(fit(0.3 + 0.1j, p0=0.2 - 0.4j), rel=1e-12)
    assert limits[:2, 0] == pytest.approx([fit.p0_max(0.3), fit.max_error * fit.peak], rel=1e-14)
    _, _, form, term = fortran(path, "form")
    assert list(form[:, 0]) == [fit.terms, fit.power, fit.l, fit.odd]
    assert list(term[:, 0]) == [fit.weights[-1], fit.gamma[-1], fit.z[-1], fit.mass]
