"""The reactions of a solved deuteron, as a user gets them."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from states import solved

import bsatlas
from bsatlas.builder import records
from bsatlas.builder.engine.exchanges import Yukawa
from bsatlas.builder.settings import Settings
from bsatlas.builder.systems.deuteron.reactions import breakup
from bsatlas.builder.systems.deuteron.reactions.pp_scattering import Accuracy, Force, scatter
from bsatlas.builder.systems.deuteron.reactions.tabulate import section
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS
from bsatlas.tables.systems.deuteron.reactions import backward_elastic
from bsatlas.tables.systems.deuteron.reactions import curves as reactions
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

M = 0.939
MASS = 2 * M - 0.002225
ELASTIC = np.linspace(0.05, 3, 60)
BREAKUP = np.linspace(0.5, 2, 31)
STORED = [
    (name, variant)
    for name, reaction in reactions.REACTIONS.items()
    for variant in reaction.variants
    if variant not in ("nonrelativistic", "one-iteration", "triangle", "sum", "exact")
]


@pytest.fixture(scope="module")
def deuteron():
    return solved("deuteron")


def on_shell(state, p):
    return backward_elastic.Waves(
        *(state.curve(f"{x}_on_shell", p).value for x in backward_elastic.Waves._fields)
    )


def agree(found, expected):
    assert np.all(np.abs(found.value - expected) <= found.error)


def test_the_default_is_the_closed_form_of_all_four_waves():
    state, collision = solved("deuteron"), Collision.elastic(M, MASS, ELASTIC)
    p = state.curve("pd_momentum", ELASTIC).value
    assert_allclose(p, collision.spectator, rtol=1e-9)
    found = backward_elastic.amplitudes(
        on_shell(state, p), backward_elastic.Couplings.boosted(M, MASS, p)
    )
    for name, values in backward_elastic.observables(found, collision).items():
        agree(state.curve(name, ELASTIC), values)


def test_the_positive_variants_are_the_papers_equations(deuteron):
    collision = Collision.elastic(M, MASS, ELASTIC)
    p = collision.spectator
    u, w, _, _ = on_shell(deuteron, p)
    plain = 3 * (np.pi * M * (u * u + w * w) * (p * p + M * M - MASS**2 / 4)) ** 2 / collision.s
    agree(
        deuteron.curve("pd_backward", ELASTIC, variant="positive"),
        backward_elastic.MICROBARN * plain,
    )
    boosted = deuteron.curve("pd_backward", ELASTIC, variant="boost").value
    x = (p / M) ** 2
    # The series neglects B/m. Its remainder is geometric, with the pole at P_lab = 3m/4.
    ratio = boosted / (backward_elastic.MICROBARN * plain)
    miss = ratio - (1 + x / 2 + 29 / 16 * x**2 + 83 / 32 * x**3)
    assert np.all(np.abs(miss) < 5 * x**4 / (1 - 16 * x / 9) + (2 - MASS / M) * ratio**2)


def test_the_circle_holds_without_p_waves_only(deuteron):
    def radius(**options):
        t20, kappa = (deuteron.curve(x, ELASTIC, **options).value for x in ("pd_t20", "pd_kappa"))
        return (t20 + 1 / np.sqrt(8)) ** 2 + kappa**2

    for variant in ("boost", "positive", "nonrelativistic"):
        assert_allclose(radius(variant=variant), 9 / 8, rtol=1e-7)
    assert np.abs(radius() - 9 / 8).max() > 1e-3


@pytest.mark.parametrize("tol", [1e-3, 1e-5])
def test_the_errors_of_a_rough_solution_cover_the_truth(deuteron, tol):
    rough = solved("deuteron", tol=tol)
    for name, variant in STORED:
        x = BREAKUP if "breakup" in name else ELASTIC
        truth = deuteron.curve(name, x, variant=variant).value
        agree(rough.curve(name, x, variant=variant), truth)


def test_the_cross_sections_have_five_digits(deuteron):
    for name, x in (("pd_backward", ELASTIC), ("pd_breakup", BREAKUP)):
        found = deuteron.curve(name, x)
        assert found.unit == "ub/sr"
        assert np.all((found.error > 0) & (found.error < 1e-5 * found.value))


def test_the_parts_of_the_breakup_add_up(deuteron):
    for variant in reactions.variants("pd_breakup"):
        parts = [x for x in "sdp" if variant in reactions.variants(f"pd_breakup_{x}")]
        total = sum(
            deuteron.curve(f"pd_breakup_{x}", BREAKUP, variant=variant).value for x in parts
        )
        agree(deuteron.curve("pd_breakup", BREAKUP, variant=variant), total)


def test_the_breakup_between_the_nodes_and_on_another_rule(deuteron):
    """The closed form with the pair's P wave, on one Gauss panel in k that starts at 1 MeV."""
    energy, rule = np.array([0.5, 0.83, 2.0]), Panels((0.001, np.sqrt(0.003 * (M + 0.00075))), 36)
    k, weights = rule.nodes, rule.weights * rule.nodes**2 / (2 * np.pi**2)
    states, collision = scatter(Force(M), k, Accuracy()), Collision.breakup(M, MASS, energy, k)
    p, q, pair_mass = collision.spectator, collision.captured, collision.final_mass
    t, flux = states.half_shell(q), backward_elastic.MICROBARN * collision.flux_ratio / collision.s

    static = flux * M**4 * t * t * (POTENTIALS["paris"].momentum(p) ** 2).sum(axis=0)
    agree(deuteron.curve("pd_breakup", energy, wave="paris"), static @ weights)

    u, w, _, _ = on_shell(deuteron, p)
    y, y_pair, rapidity = np.arcsinh(p / M), np.arcsinh(q / M), collision.system_rapidity
    amplitude = (2 * np.hypot(M, p) - MASS) * (
        M * t / (k * k - q * q) * np.cosh((rapidity + y - y_pair) / 2)
        - breakup.p_wave(states, q, 14.5, Yukawa(0.139, 1.29))
        * np.sinh((rapidity + y + y_pair) / 2)
    )
    exact = flux * MASS * pair_mass * M * M / 4 * amplitude**2
    agree(deuteron.curve("pd_breakup_s", energy), (exact * u * u) @ weights)
    agree(deuteron.curve("pd_breakup_d", energy), (exact * w * w) @ weights)


def test_one_iteration_overshoots_the_pseudovector_p_waves(deuteron):
    p = np.linspace(0.05, 0.5, 10)
    exact = deuteron.curve("v_t_on_shell", p).value
    assert_allclose(deuteron.curve("v_t_on_shell", p, variant="full").value, exact)
    assert np.all(deuteron.curve("v_t_on_shell", p, variant="one-iteration").value / exact > 10)


def test_energies_outside_are_refused(deuteron):
    assert set(reactions.REACTIONS) <= set(deuteron.curves)
    assert not set(reactions.PAIR_GRIDS) & set(deuteron.curves)
    for name, energy in (("pd_backward", 0.04), ("pd_t20", 3.1), ("pd_breakup", 0.4)):
        with pytest.raises(bsatlas.DomainError, match="tabulated for"):
            deuteron.curve(name, energy)


def test_an_unconverged_vertex_leaves_only_the_comparison_variants(deuteron):
    found = records.solution(deuteron.record.spec, Settings(tol=1e-3)).converged
    off = replace(found.coarse, vertex=found.coarse.vertex.scaled(1.2))
    record = replace(deuteron.record, sections={"reactions": section(replace(found, coarse=off))})
    with pytest.raises(bsatlas.DomainError, match="not known well enough"):
        reactions.curve(record, "pd_backward")
    kept = reactions.curve(record, "pd_breakup", wave="bonn")(BREAKUP)
    agree(kept, deuteron.curve("pd_breakup", BREAKUP, variant="nonrelativistic").value)


def test_a_comparison_wave_needs_no_scipy():
    code = (
        "import sys; from bsatlas.tables.systems.deuteron.reactions import curves;"
        "curves.curve(None, 'pd_delta_a', wave='paris'); assert 'scipy' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
