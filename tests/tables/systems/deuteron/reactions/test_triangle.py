"""The pion triangle: against its Feynman diagram, and as a user gets it."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import bsatlas
from bsatlas.builder.systems.deuteron.reactions import traces, vertices
from bsatlas.cli import main
from bsatlas.tables.algebra.dirac import GAMMA4, GAMMA5, ONE, PAULI
from bsatlas.tables.numerics.panels import Panels, gauss
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS
from bsatlas.tables.systems.deuteron.reactions import triangle
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import Waves
from bsatlas.tables.systems.deuteron.reactions.comparison_waves import trials
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision
from bsatlas.tables.systems.deuteron.reactions.one_iteration import momentum_kernels

M = 0.939
MASS = 2 * M - 0.002225
ENERGY = np.linspace(0.34, 2.1, 45)


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron")


def isospin_weight():
    """|pd → dp|² over |pp → dπ⁺|², where NN → dπ_a is N τ₂τ_a N and d → pn or np is τ₂."""
    made = PAULI[1] @ PAULI
    positive = (made[0] - 1j * made[1]) / np.sqrt(2), (made[0] + 1j * made[1]) / np.sqrt(2)
    whole = np.einsum("abs,st,aft->fb", made, PAULI[1], PAULI)
    return abs(whole[0, 0]) ** 2 / max(abs(each[0, 0]) ** 2 for each in positive)


def diagram(collision, rule, u, w, production):
    """|amplitude|² of the loop with the spectator on shell, by Dirac matrices in three dimensions.

    `production` is [other spins, struck nucleon's spin], the same at all loop momenta.
    """
    m, mass, k = collision.m, collision.mass, rule.nodes
    energy, p = np.hypot(m, k), collision.spectator[0]
    along_z = vertices.deuteron(Waves.positive(u, w), m, mass, k, 1)
    struck = traces.numerator(m, energy - mass, k) / vertices.each(
        m * m + k * k - (mass - energy) ** 2
    )
    along_z = traces.numerator(m, energy, k) @ along_z @ struck
    leaving = np.sqrt(2 * m) * vertices.boost(collision.nucleon_rapidity[0])[:, :2]
    total = 0
    for cos, weight in zip(*gauss(10), strict=True):
        transfer = 2 * (energy * np.hypot(m, p) + k * p * cos - m * m)
        pion = (1.29**2 - 0.139**2) / (transfer + 0.139**2) / (transfer + 1.29**2)
        radial = np.einsum("k,ekij->eij", rule.weights * k * k * pion / (2 * energy), along_z)
        for phi in np.arange(5) * 2 * np.pi / 5:
            spin = np.diag(np.exp([-0.5j * phi, 0.5j * phi])) @ (
                np.sqrt((1 + cos) / 2) * np.eye(2) - 1j * np.sqrt((1 - cos) / 2) * PAULI[1]
            )
            axes = np.einsum("eij,jk,fkl,li->ef", PAULI, spin, PAULI, spin.conj().T).real / 2
            turn = np.kron(np.eye(2), spin)
            turned = np.einsum("ef,fij->eij", axes, turn @ radial @ turn.conj().T)
            total = total + turned * weight * (2 * np.pi / 5) / (2 * np.pi) ** 3
    # The struck nucleon's line ends in v v̄ at rest, whose v̄ belongs to the production.
    at_rest = ONE[:, 2:] / np.sqrt(2 * m)
    amplitude = leaving.conj().T @ GAMMA4 @ GAMMA5 @ total @ at_rest @ production.T
    return 4 * np.pi * 14.5 * isospin_weight() * (np.abs(amplitude) ** 2).sum() / 3


@pytest.mark.parametrize("beam", [0.4, 2.0])
@pytest.mark.parametrize(("s_wave", "d_wave"), [(1, 0), (0, 1), (0.002, 1)])
def test_the_closed_form_is_the_feynman_diagram_for_a_large_deuteron(beam, s_wave, d_wave):
    """The beam and the backward proton are relativistic. Only the loop momentum is small."""
    collision = Collision.elastic(M, 2 * M - 1e-9, np.array([beam]))
    rule = Panels((0, 0.02, 0.04), 12)
    x = rule.nodes / 0.008
    u, w = s_wave * np.exp(-x * x), d_wave * x * x * np.exp(-x * x)
    production = np.random.default_rng(1).normal(size=(6, 2, 2)) @ [1, 1j]
    averaged = (np.abs(production) ** 2).sum() / 2

    def fold(pion, k):
        return np.einsum("akp,ap->ak", momentum_kernels(pion, k, rule.nodes), [u, w] * rule.weights)

    closed = triangle.transfer(collision, triangle.loop(collision, fold)) * collision.s * averaged
    assert closed[0] / diagram(collision, rule, u, w, production) == pytest.approx(1, abs=1e-3)


def test_the_loop_is_the_same_in_space_and_in_momentum():
    collision = Collision.elastic(M, MASS, ENERGY[::11])
    rule = Panels((*np.arange(0, 1, 0.04), *np.geomspace(1, 200, 16)), 12)
    waves = POTENTIALS["paris"].momentum(rule.nodes) * rule.weights
    in_momentum = triangle.loop(
        collision, lambda pion, k: (momentum_kernels(pion, k, rule.nodes) * waves[:, None]).sum(-1)
    )
    assert_allclose(triangle.loop(collision, trials("paris", 0)[0].sources), in_momentum, rtol=1e-7)


@pytest.fixture
def exact_input(tmp_path):
    """A table without errors, which leaves the numerical ones."""
    energy = np.geomspace(0.34, 2.1, 400)
    path = tmp_path / "dpi.txt"
    np.savetxt(path, np.column_stack([energy, 60 / energy]), header="T[GeV] dsdo[ub/sr]")
    return path


@pytest.mark.parametrize("argument", ["p", "r"])
def test_a_table_of_the_states_waves_gives_its_triangle(deuteron, exact_input, tmp_path, argument):
    """The table has the mass of the default deuteron, and takes another route to the loop."""
    x, suffix, header = {
        "p": (np.arange(0, 2, 0.01), "", "p[GeV] u[GeV^-3/2] w[GeV^-3/2]"),
        "r": (np.arange(0.02, 20, 0.04), "_r", "r[fm] u w"),
    }[argument]
    waves = [deuteron.curve(name + suffix, x).value for name in "uw"]
    np.savetxt(tmp_path / "waves.txt", np.column_stack([x, *waves]), header=header)
    own, other = (
        deuteron.curve("pd_backward", ENERGY, variant="triangle", wave=wave, pp_dpi=exact_input)
        for wave in (None, tmp_path / "waves.txt")
    )
    assert np.all(np.abs(own.value - other.value) <= own.error + other.error)
    assert np.all(own.error < 1e-3 * own.value)
    assert np.all(other.error < 0.02 * other.value)


@pytest.mark.parametrize("wave", [None, "paris"])
def test_the_sum_is_incoherent(deuteron, wave):
    total, part = (
        deuteron.curve("pd_backward", ENERGY, variant=variant, wave=wave)
        for variant in ("sum", "triangle")
    )
    exchange = deuteron.curve("pd_backward", ENERGY, wave=wave)
    assert_allclose(total.value, part.value + exchange.value, rtol=1e-6)
    assert_allclose(total.error, part.error, rtol=0.01)
    assert np.all((part.error > 0.049 * part.value) & (part.error < 0.25 * part.value))


def test_the_sum_is_within_a_factor_of_two_of_berthets_measurements(deuteron):
    ratio = [163, 31.5, 7.62] / deuteron.curve("pd_backward", [0.6, 1, 1.5], variant="sum").value
    assert np.all((ratio > 0.5) & (ratio < 2))


@pytest.mark.parametrize("variant", ["triangle", "sum"])
@pytest.mark.parametrize("energy", [0.33, 2.11])
def test_energies_beyond_the_fit_are_refused(deuteron, variant, energy):
    with pytest.raises(bsatlas.DomainError, match=r"0\.34 <= T <= 2\.1 GeV"):
        deuteron.curve("pd_backward", energy, variant=variant)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("pd_backward", {"pp_dpi": "x.txt"}, "takes no pp_dpi; choose triangle or sum"),
        ("pd_t20", {"variant": "sum"}, "unknown variant of pd_t20"),
        ("pd_backward", {"variant": "sum", "pp_dpi": ""}, "pp_dpi is empty"),
        ("pd_backward", {"variant": "sum", "pp_dpi": "absent.txt"}, "absent.txt"),
    ],
)
def test_bad_options_are_refused(deuteron, name, options, message):
    with pytest.raises(bsatlas.InputError, match=message):
        deuteron.curve(name, 1.0, **options)


def test_a_table_sets_the_domain_up_to_that_of_the_exchange(deuteron, tmp_path):
    def domain(*energies):
        path = tmp_path / "dpi.txt"
        path.write_text("T[GeV] dsdo[ub/sr]\n" + "".join(f"{x} 9\n" for x in energies))
        return deuteron.tabulated("pd_backward", variant="sum", pp_dpi=path).domain

    assert domain(2.2, 2.6, 3.1, 3.5) == (2.2, 3.0)
    with pytest.raises(bsatlas.DomainError, match="starts beyond T = 3 GeV"):
        domain(3.1, 3.2, 3.3, 3.4)


def test_the_command_reads_a_table_without_a_header(deuteron, exact_input, tmp_path, capsys):
    bare = tmp_path / "bare.txt"
    np.savetxt(bare, np.loadtxt(exact_input) * [1e3, 1e-3])
    words = f"curve deuteron pd_backward --at 1 --variant sum --pp-dpi {bare} --format json".split()
    assert main([*words, "--columns", "T[MeV],value[mb/sr]", "--wave", "paris"]) == 0
    [row] = json.loads(capsys.readouterr().out)
    expected = deuteron.curve("pd_backward", 1, variant="sum", wave="paris", pp_dpi=exact_input)
    assert row["value"] == pytest.approx(expected.value)
    assert main([*words, "--skip", "1", "--wave", str(bare)]) != 0
    assert "not both --wave and --pp-dpi" in capsys.readouterr().err
