"""The break-up's variant `exact`, as a user gets it."""

from dataclasses import replace

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder.engine.mesh import Resolution
from bsatlas.builder.systems.deuteron.nucleons import wave_ladder
from bsatlas.builder.systems.deuteron.reactions import continuum, coulomb
from bsatlas.tables.algebra.waves import WAVES
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.systems.deuteron.reactions import curves as reactions
from bsatlas.tables.systems.deuteron.reactions.backward_elastic import MICROBARN
from bsatlas.tables.systems.deuteron.reactions.kinematics import Collision

M = 0.939
MASS = 2 * M - 0.002225


def test_it_is_the_closed_form_with_the_calibrated_kernel_on_other_meshes():
    deuteron, energy = solved("deuteron"), np.array([0.5, 0.93, 2.0])
    rule = Panels((0.001, np.sqrt(0.003 * (M + 0.00075))), 24)
    k, weights = rule.nodes, rule.weights * rule.nodes**2 / (2 * np.pi**2)
    ladder, nodes = wave_ladder(WAVES["1s0"], deuteron.kernel, True), np.linspace(0.01, 0.053, 4)
    captured = Collision.breakup(M, MASS, energy, nodes).captured
    collision = Collision.breakup(M, MASS, energy, k)
    p, q, rapidity = collision.spectator, collision.captured, collision.system_rapidity
    (plus, minus), _ = coulomb.charged(
        continuum.neutral(ladder, Resolution(6, 8), nodes, captured), k, q
    )

    y, y_pair = np.arcsinh(p / M), np.arcsinh(q / M)
    amplitude = (2 * np.hypot(M, p) - MASS) * (
        plus * np.cosh((rapidity + y - y_pair) / 2) - minus * np.sinh((rapidity + y + y_pair) / 2)
    )
    flux = MICROBARN * collision.flux_ratio / collision.s * MASS * collision.final_mass * M * M / 4
    for part, name in (("s", "u"), ("d", "w")):
        wave = deuteron.curve(f"{name}_on_shell", p).value
        found = deuteron.curve(f"pd_breakup_{part}", energy, variant="exact")
        assert found.value == pytest.approx((flux * (amplitude * wave) ** 2) @ weights, rel=1e-3)


def test_its_error_is_that_of_the_coulomb_treatment():
    found = solved("deuteron").curve("pd_breakup", np.linspace(0.5, 2, 31), variant="exact")
    assert np.all((found.error > 0.03 * found.value) & (found.error < 0.3 * found.value))


@pytest.mark.parametrize(
    ("more", "message"), [({}, "has not been made"), ({"continuum": {}}, "does not converge")]
)
def test_a_record_without_it_says_why(more, message):
    record = bsatlas.open().state("deuteron").record
    record = replace(record, sections={"reactions": record.sections["reactions"], **more})
    with pytest.raises(bsatlas.DomainError, match=message):
        reactions.curve(record, "pd_breakup", variant="exact")
