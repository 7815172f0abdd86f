"""The sections of a state whose cutoff lies near μ, where the kernel's poles cancel, or below."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.methods import converge
from bsatlas.builder.sections.cut.table import spectral_table
from bsatlas.builder.sections.features import features
from bsatlas.builder.sections.light_front.tabulate import light_front
from bsatlas.builder.sections.minkowski.table import minkowski_table
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.fermions import ladder
from bsatlas.tables.sections.kind import Feature
from bsatlas.tables.systems import parse

MU, BINDING = 0.5, 0.1
NEAR, BELOW = MU + 1e-9, 0.2
P, SHARE = (x.ravel() for x in np.meshgrid([0, 0.1, 0.5, 1.5], [0, 0.4, 0.8]))


@cache
def found(cutoff):
    usual = ladder(parse(f"1s0:mu={MU},cutoff=1,binding={BINDING}"), BINDING)
    exchange = replace(usual.exchanges[0], potential=Yukawa(MU, cutoff))
    return converge(replace(usual, exchanges=(exchange,)), Level(0, Settings(1e-7)))


@cache
def minkowski(cutoff):
    return minkowski_table(found(cutoff))


@pytest.mark.parametrize("cutoff", [NEAR, BELOW])
def test_the_continuation_gives_back_the_euclidean_vertex(cutoff):
    values, errors = minkowski(cutoff)(P, -1j * SHARE)
    euclidean = found(cutoff).fine.vertex(P, SHARE)
    assert np.all(np.abs(values - euclidean) <= errors + 1e-14)
    assert errors.max() < 1e-4 * np.abs(euclidean).max()


def test_the_lightest_pole_sets_the_threshold():
    assert minkowski(BELOW).layout.cut(np.zeros(1)) == pytest.approx(BELOW + BINDING / 2)


@pytest.mark.slow
def test_the_timelike_vertex_is_smooth_as_the_cutoff_passes_mu():
    """On either side the poles are far enough apart to be taken one by one."""
    p0 = SHARE * minkowski(NEAR).layout.cut(P) + 0j
    middle, errors = minkowski(NEAR)(P, p0)
    beside = np.array([minkowski(MU + 1e-3 * n)(P, p0)[0] for n in (-1, 1, 2)])
    parabola = np.tensordot([1 / 3, 1, -1 / 3], beside, axes=1)
    assert np.all(np.abs(middle - parabola) <= errors)
    assert errors.max() < np.abs(middle - beside[0]).max()


@pytest.mark.parametrize("cutoff", [MU - 1e-9, pytest.param(BELOW, marks=pytest.mark.slow)])
def test_the_light_front_has_the_euclidean_eigenvalue_and_vertex(cutoff):
    assert light_front(found(cutoff)).fine.mismatch < 1e-5


@pytest.mark.parametrize("cutoff", [NEAR, 0.8 * MU, 1.32 * MU])
def test_cuts_that_cancel_are_refused(cutoff):
    assert features(found(cutoff).fine.ladder) == [Feature.CANCELLING]
    assert features(found(BELOW).fine.ladder) == []


@pytest.mark.slow
def test_the_cut_of_a_low_cutoff_agrees_with_the_continuation():
    p0 = SHARE * minkowski(BELOW).layout.cut(P) + 0j
    values, errors = spectral_table(found(BELOW), factor=1.5)(P, p0)
    below, slack = minkowski(BELOW)(P, p0)
    assert np.all(np.abs(values - below) <= errors + slack)
    assert np.abs(values - below).max() < 0.05 * np.abs(below).max()
