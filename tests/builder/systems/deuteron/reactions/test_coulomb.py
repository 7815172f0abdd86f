"""The Coulomb force added to a neutral pair, against potentials that are solved with it."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.builder.systems.deuteron.reactions import breakup, coulomb
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import FERMI, Accuracy, Force, scatter
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

M = 0.939
SOLVED, WANTED = np.array([0.014, 0.038, 0.051]), np.array([0.004, 0.02, 0.053])


def wave(force, k):
    q = Collision.breakup(M, 2 * M - 0.002225, np.linspace(0.5, 2, 16), k).captured
    states = scatter(force, k, Accuracy(1e-8, 10, 30 * FERMI, 8 * FERMI))
    return states.phase, q, breakup.s_wave(M, k, q, states.half_shell(q))


def found_and_true(force, turns=0):
    phase, q, neutral = wave(replace(force, charge=0), SOLVED)
    waves = (-1) ** turns * np.array([neutral, 0 * q])
    pair = coulomb.Neutral(M, SOLVED, phase + turns * np.pi, q, waves)
    _, q, truth = wave(force, WANTED)
    (found, _), size_error = coulomb.charged(pair, WANTED, q)
    return found, truth, size_error * np.abs(found) + coulomb.spread(found, q)


def test_it_is_exact_for_reids_potential_on_any_branch_of_the_phase():
    found, truth, _ = found_and_true(Force(M), turns=1)
    assert_allclose(found / np.abs(truth).max(axis=0), truth / np.abs(truth).max(axis=0), atol=1e-4)


@pytest.mark.parametrize("attraction", [1.0, 1.15], ids=["np", "bound"])
def test_its_error_covers_the_potential_of_malfliet_and_tjon(attraction):
    def nuclear(r):
        x = r / FERMI
        return (1.43872 * np.exp(-3.11 * x) - attraction * 0.513968 * np.exp(-1.55 * x)) / x

    found, truth, error = found_and_true(Force(M, nuclear))
    assert np.all(np.abs(found - truth) <= error)
