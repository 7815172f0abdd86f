"""Two scalars above threshold: reference values, limits, Levinson's theorem and the errors."""

from functools import cache

import numpy as np
import pytest
from states import REFERENCE

from bsatlas.builder.engine.bound import Level
from bsatlas.builder.engine.hyperspherical import rough
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.scattering.equation import Equation
from bsatlas.builder.scattering.mesh import Masses, Mesh
from bsatlas.builder.scattering.refine import Goal, Step, phases, refine
from bsatlas.builder.scattering.tabulate import Axis, curve
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.scalar_scattering import scatter, wave_ladder
from bsatlas.tables.errors import AtlasWarning, InputError, SolverError
from bsatlas.tables.sections.curves import Curve

ROWS = REFERENCE["scalar_scattering"]
BOUND = ROWS[2]
QUICK = Step(6, 2, 10)


@cache
def served():
    observables, section = scatter(BOUND["mu"], BOUND["g2"])
    return observables, [Curve.from_grid(section[f"delta_{l}"]) for l in range(3)]


def direct(l, mu, g2, k, order=12, count=20):
    """tan δ/k, from a solution at that very momentum."""
    ladder = wave_ladder(l, mu, g2)
    mesh = Mesh(Masses.of(ladder), k, Resolution(order, count))
    return Equation(ladder, mesh).solve(1e-13).lengths.item()


def quick(l, mu, g2):
    return phases({"wave": wave_ladder(l, mu, g2)}, QUICK)["wave"]


@pytest.mark.parametrize("row", ROWS, ids=lambda row: str(row["g2"]))
def test_the_scattering_length_is_the_reference(row):
    found = -direct(0, row["mu"], row["g2"], 0.0, 10, 10)
    assert found == pytest.approx(row["scattering_length"], rel=row["spread"])


def test_the_errors_of_the_length_and_the_range_are_small_and_cover_the_true_ones():
    a, r = served()[0].values()
    k = 0.04 * np.sqrt(np.arange(7))
    inverse = [1 / direct(0, BOUND["mu"], BOUND["g2"], each, count=10) for each in k]
    constant, slope = np.polynomial.polynomial.polyfit(k * k, inverse, 6)[:2]
    assert a.value == pytest.approx(BOUND["scattering_length"], rel=BOUND["spread"])
    assert abs(a.value + 1 / constant) <= a.error <= 1e-5 * a.value
    assert abs(r.value - 2 * slope) <= r.error <= 1e-5 * r.value


@pytest.mark.parametrize("l", range(3))
def test_the_errors_of_the_phases_are_small_and_cover_the_true_ones(l):
    delta = served()[1][l]
    k = delta.domain[1] * np.array([0.002, 0.37, 1])
    found = delta(k)
    true = np.degrees(np.arctan([x * direct(l, BOUND["mu"], BOUND["g2"], x) for x in k]))
    miss = found.value - true
    assert np.all(np.abs(miss - 180 * np.round(miss / 180)) <= found.error)
    assert delta.errors.max() <= 1e-5 * min(np.degrees(1), delta.values.max())


def test_weak_coupling_gives_the_born_limit():
    mu, alpha, k = 0.5, 1e-8, 0.4
    g2, z = 16 * np.pi * alpha, 1 + mu**2 / (2 * k * k)
    assert -direct(0, mu, g2, 0.0, 6, 4) == pytest.approx(-alpha / mu**2, rel=1e-6, abs=0)
    q0 = np.arctanh(1 / z)
    for l, q in enumerate([q0, z * q0 - 1, (1.5 * z * z - 0.5) * q0 - 1.5 * z]):
        born = alpha * q / (2 * k * k * np.hypot(1, k))
        assert direct(l, mu, g2, k, 6, 4) == pytest.approx(born, rel=1e-6, abs=0)


@pytest.mark.parametrize(("l", "level"), [(0, 0), (0, 1), (1, 0)])
def test_levinsons_theorem(l, level):
    """Where a level binds, δ(0) gains 180° and the phase at a high momentum hardly moves."""
    critical = 1 / rough(wave_ladder(l, 0.3, 1.0, 1e-7), Level(level, Settings())).real
    weaker, stronger = (quick(l, 0.3, factor * critical) for factor in (0.99, 1.01))
    k = np.array([0, weaker.masses.highest])
    before, after = np.degrees(weaker(k)[0]), np.degrees(stronger(k)[0])
    assert (before[0], after[0]) == pytest.approx((180 * level, 180 * level + 180))
    assert 0 < after[1] - before[1] < 5


def test_a_narrow_resonance_is_not_stepped_over():
    """The D wave all but binds, so its phase rises by 180° within a part in 1000 of k."""
    critical = 1 / rough(wave_ladder(2, 0.15, 1.0, 1e-7), Level(0, Settings())).real
    ladders = {"D": wave_ladder(2, 0.15, 0.998 * critical)}
    (wave,) = refine(ladders, (Step(8, 3.5, 16), Step(8, 4.5, 20)), Goal(0.1, 0.1)).values()
    delta = curve(wave, 0, Axis("k", "GeV", 0.3, 0.01, np.asarray, np.asarray), 1e-8, "")
    place = wave.fine.resonances.min()
    found = delta(place * np.array([0.97, 1, 1.03])).value
    assert found == pytest.approx([0, 90, 180], abs=1)
    assert len(delta.values) < 1000


def test_a_missed_tolerance_is_warned_of_and_a_hopeless_case_refused():
    with pytest.warns(AtlasWarning, match="did not reach the tolerance"):
        refine({"S": wave_ladder(0, 0.5, 20)}, (Step(4, 1.5, 6), QUICK), Goal(1e-9, 1e-9))
    with pytest.raises(SolverError, match="uncertain by"):
        refine({"S": wave_ladder(0, 0.15, 300)}, (Step(2, 0.5, 4), QUICK), Goal(1e-5, 1e-5))


@pytest.mark.parametrize(
    ("mu", "g2", "error", "message"),
    [
        (0, 1, InputError, "mu between 0.01 and 10"),
        (0.5, 0, InputError, "positive g2"),
        (0.5, 500, SolverError, "supercritical"),
    ],
)
def test_what_cannot_be_solved_is_refused(mu, g2, error, message):
    with pytest.raises(error, match=message):
        scatter(mu, g2)
