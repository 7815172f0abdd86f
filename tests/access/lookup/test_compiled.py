"""The compiled lookups against numpy's, which they stand in for."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product

import numpy as np
import pytest
from readers import assert_agree, by_numpy

import bsatlas
from bsatlas.lookup.reader.compiled import EXTENSION

pytestmark = pytest.mark.skipif(EXTENSION is None, reason="the extension was not compiled")

ATLAS = bsatlas.open()
CASES = [
    ("scalar:mu=0.5,binding=0.5", None),
    ("scalar:m1=2,mu=0.7,g2=3000,l=1", None),
    ("1s0:mu=0.15,binding=0.1", None),
    ("deuteron", "dirac"),
    ("deuteron:components=6", "spin-angular"),
    ("deuteron", "covariant"),
    ("rho", None),
    ("kaon", None),
]


def stacked(found):
    return (np.array([getattr(x, part) for x in found.values()]) for part in ("value", "error"))


def kinds(found):
    return [
        (name, type(x.value), x.value.dtype, x.error.dtype, x.unit) for name, x in found.items()
    ]


@pytest.mark.parametrize("quantity", ["vertex", "amplitude"])
@pytest.mark.parametrize(("name", "basis"), CASES)
def test_both_give_the_same_numbers_types_and_gaps(name, basis, quantity):
    state, random = ATLAS.state(name), np.random.default_rng(0)
    p = np.append(10 ** random.uniform(-2, 0.7, 96), [0, 1e9, np.nan])
    x = np.append(random.normal(size=96) ** 3, [0, 1, 1])
    energies = [{"p4": x}, {"p0": x}, {"p0": 1j * x}, {"p0": x * np.resize([1, 1j, 1 + 2j], 99)}]
    if "cut" in state.record.sections:
        energies.append({"p0": 3 * x, "cut": "feynman"})
    ours, theirs = (
        partial(getattr(each, quantity), basis=basis, outside="nan")
        for each in (state, by_numpy(state))
    )
    for energy in energies:
        found, wanted = ours(p, **energy), theirs(p, **energy)
        assert kinds(found) == kinds(wanted)
        assert_agree(*stacked(found), *stacked(wanted), 1e-10)
        for n in 0, 1, 2, 96:
            point = {key: x if key == "cut" else x[n].item() for key, x in energy.items()}
            found, wanted = ours(p[n].item(), **point), theirs(p[n].item(), **point)
            assert kinds(found) == kinds(wanted)
            np.testing.assert_allclose(
                [*stacked(found)], [*stacked(wanted)], atol=1e-9 * np.abs([*stacked(wanted)]).max()
            )
    assert all(state._evaluator._lookups.values())


@pytest.mark.parametrize("energy", [{"p4": 0.1}, {"p0": 0.1}, {"p0": 0.9, "cut": "feynman"}])
def test_a_point_has_the_same_digits_alone_as_among_others(energy):
    state, p = ATLAS.state("deuteron"), np.linspace(0, 0.4, 9)
    together = state.amplitude(p, **energy)["t0"].value
    assert [state.amplitude(x, **energy)["t0"].value for x in p.tolist()] == together.tolist()


@pytest.mark.parametrize("p", [0.2, [0.1, 0.2]])
def test_a_refusal_has_its_cause(p):
    state = bsatlas.open(make=False).state("scalar:mu=0.37,binding=0.23")
    with pytest.raises(bsatlas.DomainError, match="is on the cut"):
        state.vertex(p, p0=0.9)
    with pytest.raises(bsatlas.DomainError, match="lacks the vertex on its cut"):
        state.vertex(p, p0=0.9, cut="feynman", outside="nan")
    for bad in np.inf, 10**400, 1j:
        with pytest.raises(bsatlas.InputError, match="p4"):
            state.vertex(p, bad)


def test_threads_share_a_state():
    state, p = ATLAS.state("deuteron"), np.linspace(0, 2, 5000)
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda _: state.amplitude(p, p0=0.1j + 0.05)["t0"].value, range(8)))
    assert all(np.array_equal(each, found[0]) for each in found)


@pytest.mark.parametrize(("wanted", "named"), [("", "compiled C"), ("numpy", "numpy")])
def test_the_version_names_the_evaluator(wanted, named):
    command, env = [sys.executable, "-m", "bsatlas", "--version"], {"BSATLAS_EVALUATOR": wanted}
    done = subprocess.run(command, env=os.environ | env, capture_output=True, text=True, check=True)
    assert f"({named} evaluator)" in done.stdout


SPECIAL_ENERGIES = [
    *({"p4": x} for x in (0.0, 1e-12, 0.1)),
    *({"p0": x} for x in (0.0, 1e-12, 0.05, -0.05, 0j, 0.05j, 0.03 + 0.02j)),
]


@pytest.mark.parametrize("quantity", ["vertex", "amplitude"])
@pytest.mark.parametrize(
    "name",
    [
        *dict(CASES),
        *("fermions:wave=3s1,mu=0.2,binding=0.05", "fermions:wave=3p0,mu=0.2,binding=0.05"),
        *("pion", "a1", "b1", "chi_c2"),
    ],
)
def test_where_components_vanish_the_errors_cover_the_rounding(name, quantity):
    state = ATLAS.state(name)
    twin = by_numpy(state)
    for basis, p, energy in product(state.bases, (0.0, 1e-9, 0.2), SPECIAL_ENERGIES):
        found, wanted = (
            getattr(each, quantity)(p, basis=basis, outside="nan", **energy)
            for each in (state, twin)
        )
        assert kinds(found) == kinds(wanted), (basis, p, energy)
        (values, errors), (others, other_errors) = stacked(found), stacked(wanted)
        assert np.array_equal(np.isnan(errors), np.isnan(other_errors))
        assert not np.any(abs(values - others) > np.minimum(errors, other_errors)), (
            basis,
            p,
            energy,
        )


@pytest.mark.parametrize("evaluated", [lambda state: state, by_numpy], ids=["C", "numpy"])
@pytest.mark.parametrize("quantity", ["vertex", "amplitude"])
def test_only_s_waves_are_left_at_the_origin(evaluated, quantity):
    look_up = getattr(evaluated(ATLAS.state("deuteron")), quantity)
    assert look_up(0.0, p0=0.05)["a2"].value == 0
    for name, wave in look_up(0.0, p0=0.05, basis="spin-angular").items():
        assert (abs(wave.value) <= wave.error) == ("S" not in name)
