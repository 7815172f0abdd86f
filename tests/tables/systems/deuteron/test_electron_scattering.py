"""The curves of ed scattering: the non-relativistic variant, the nucleons' size, and the lookup."""

from dataclasses import replace

import numpy as np
import pytest

import bsatlas
from bsatlas.cli import main
from bsatlas.state import state_of
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.electron_scattering import CURVES, observables
from bsatlas.tables.systems.deuteron.nucleon_size import POINT, kelly
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

MASS, NUCLEON, PROTON = 1.875775, 0.939, 0.93827209
Q2 = np.array([0, 0.02, 0.1, 0.3, 0.6, 1, 1.5])
BODY = "nonrelativistic-point"


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron")


def written(path, header, x, waves):
    np.savetxt(path, np.column_stack([x, *waves]), header=header, comments="")
    return path


@pytest.mark.parametrize("space", ["r", "p"])
def test_oscillator_waves_have_closed_form_factors(deuteron, tmp_path, space):
    """u ∝ r exp(−r²/2b²) and w ∝ r³ exp(−r²/2b²), whose transforms have the same shapes."""
    b, s, d = 2.0, 0.96, 0.28
    scale = b if space == "r" else HBAR_C / b
    x = np.linspace(0, 12, 601)
    gauss = np.exp(-x * x / 2) / np.pi**0.25 / scale**1.5 * (scale * x if space == "r" else 1)
    header = "r u w" if space == "r" else "p[GeV] u[GeV^-3/2] w[GeV^-3/2]"
    waves = 2 * s * gauss, 4 / 15**0.5 * d * x * x * gauss
    table = written(tmp_path / "waves.txt", header, scale * x, waves)

    y = Q2 * (b / HBAR_C) ** 2 / 16
    fall = np.exp(-y)
    uu, ww = s * s * fall, d * d * fall * (1 - 4 * y / 3 + 4 * y * y / 15)
    uw2, ww2 = 2 / 15**0.5 * s * d * fall, d * d * fall * (14 - 4 * y) / 15
    spin = uu - ww / 2 + y * (uw2 / 2**0.5 + ww2 / 2)
    expected = {
        "g_c": uu + ww,
        "g_m": MASS / PROTON * POINT[1] * spin + MASS / NUCLEON * 0.75 * (ww + y * ww2),
        "g_q": 6 * 2**0.5 * (MASS * b / HBAR_C) ** 2 / 16 * (uw2 - ww2 / 8**0.5),
    }
    for name, exact in expected.items():
        found = deuteron.curve(name, Q2, variant=BODY, wave=table)
        assert np.all(np.abs(found.value - exact) <= found.error), name
        assert found.error.max() < 1e-4 * exact[0]


def test_paris_has_its_published_moments(deuteron):
    magnetic, quadrupole = (deuteron.curve(x, 0, wave="paris").value for x in ("g_m", "g_q"))
    assert magnetic * PROTON / MASS == pytest.approx(0.847, abs=5e-4)
    assert quadrupole * (HBAR_C / MASS) ** 2 == pytest.approx(0.279, abs=5e-4)


@pytest.mark.parametrize(("end", "highest"), [(0.45, 0.36), (1.2, 1.5)])
def test_a_short_table_has_a_shorter_curve_and_larger_errors(deuteron, tmp_path, end, highest):
    p, header = np.linspace(0, end, 200), "p[GeV] u[GeV^-3/2] w[GeV^-3/2]"
    table = written(tmp_path / "paris.txt", header, p, POTENTIALS["paris"].momentum(p))
    for name in ("g_c", "g_m", "g_q"):
        curve = deuteron.tabulated(name, wave=table)
        assert curve.domain == (0, highest)
        exact = deuteron.curve(name, curve.panels.nodes, wave="paris").value
        assert np.all(np.abs(curve.values - exact) <= curve.errors), name


def test_the_nucleons_have_their_charge_moment_and_radii():
    at_zero, nearby = kelly(np.array([0, 1e-6])).T
    assert at_zero == pytest.approx([1, 0.8798], abs=1e-4)
    assert 6e6 * (1 - nearby[0]) * HBAR_C**2 == pytest.approx(0.863**2 - 0.112, abs=2e-3)


def test_t20_has_its_extreme_where_the_multipoles_balance():
    """Without G_M it is −√2 at G_C = 2ηG_Q/3, and −1/√2 at the node of G_C."""
    t20 = observables(np.array([[2 / 3, 0], [0, 0], [10, 10]]), np.full(2, 0.1))[-1]
    assert t20 == pytest.approx([-(2**0.5), -(0.5**0.5)])


def test_the_variants_of_the_state(deuteron):
    assert set(CURVES) <= set(deuteron.curves)
    full, point = (deuteron.curve("g_q", Q2, variant=each).value for each in ("full", "point"))
    assert full / point == pytest.approx(kelly(Q2)[0], rel=0.3)
    slow = deuteron.curve("ed_a", 0.02, wave="paris").value
    assert deuteron.curve("ed_a", 0.02).value == pytest.approx(slow, rel=0.01)
    with pytest.raises(bsatlas.InputError, match="takes no wave"):
        deuteron.curve("g_c", 0.1, variant="point", wave="paris")


def test_an_earlier_record_serves_only_the_comparison_waves(deuteron):
    earlier = state_of(replace(deuteron.record, sections={}), make=False)
    assert "g_c" not in earlier.curves
    assert earlier.curve("g_c", 0, wave="cd-bonn").value == pytest.approx(1, abs=1e-4)
    with pytest.raises(bsatlas.DomainError, match="lacks the form factors"):
        earlier.curve("g_c", 0.1)


def test_the_commands_take_a_table_of_measurements(tmp_path, capsys):
    table = tmp_path / "data.txt"
    table.write_text("Q^2[fm^-2] A dA B dB\n2 0.12 0.01 3e-3 2e-4\n")
    assert main(["compare", "deuteron", "ed_b", "--table", str(table), "--format", "csv"]) == 0
    q2, measured, error, *_ = map(float, capsys.readouterr().out.splitlines()[-1].split(","))
    assert (q2, measured, error) == pytest.approx((2 * HBAR_C**2, 3e-3, 2e-4))
