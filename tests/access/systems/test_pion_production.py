"""The input of the triangle: the built-in fit of pp → dπ⁺, and a user's table."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.systems.deuteron.file_options import with_readers
from bsatlas.tables.errors import InputError
from bsatlas.tables.systems.deuteron.reactions.pion_production import (
    THRESHOLD,
    phase_space,
    production,
)

HEAD = "T[MeV] dsdo[ub/sr]\n"
ROWS = "500 390\n600 450\n700 290\n800 160\n"


@pytest.fixture
def read(tmp_path):
    def written(text):
        (tmp_path / "dpi.txt").write_text(text, encoding="utf-8")
        return production(with_readers(pp_dpi=tmp_path / "dpi.txt")["pp_dpi"])

    return written


def test_the_fit_has_the_peak_of_the_delta_and_the_dip_beyond_it():
    energy = np.linspace(0.34, 2.1, 177)
    found = production().cross_section(energy).value
    assert 0.55 < energy[found.argmax()] < 0.6
    assert 420 < found.max() < 490
    assert 1.55 < energy[found.argmin()] < 1.7


def test_the_phase_space_is_that_of_two_bodies():
    proton, pion = 0.938272, 0.2
    root = np.hypot(1.875613, pion) + np.hypot(0.13957, pion)
    expected = pion / np.sqrt(root**2 / 4 - proton**2) / root**2
    assert phase_space(np.array(root**2 / (2 * proton) - 2 * proton)) == pytest.approx(expected)
    assert abs(THRESHOLD - 0.2875) < 1e-4


@pytest.mark.parametrize("count", [8, 15, 60])
def test_the_error_of_a_table_covers_the_function_that_it_samples(read, count):
    truth, rows = production().cross_section, np.geomspace(0.34, 2.1, count)
    text = "".join(f"{1e3 * x} {y}\n" for x, y in zip(rows, truth(rows).value, strict=True))
    energy = np.geomspace(0.34, 2.1, 500)
    found = read(HEAD + text).cross_section(energy)
    assert np.all(np.abs(found.value - truth(energy).value) <= found.error + 1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "Tp[GeV],sigma[mb/sr],err\n.8,.16,.016\n.5,.39,.039\n.7,.29,.029\n.6,.45,.045\n",
        "T[MeV] dsdo_0deg[ub/sr] err[%] dsdo_90deg[ub/sr]\n" + ROWS.replace("\n", " 10 7\n"),
        "T[MeV] dsdo[ub/sr] stat[%] syst[%]\n" + ROWS.replace("\n", " 6 8\n"),
        "T[MeV] y[ub/sr] err[%] theta[deg]\n600 9 1 90\n" + ROWS.replace("\n", " 10 180\n"),
    ],
)
def test_tables_as_people_write_them(read, text):
    source = read(text)
    found = source.cross_section(source.knots)
    assert_allclose(source.knots, [0.5, 0.6, 0.7, 0.8])
    assert_allclose([found.value, 10 * found.error], [[390, 450, 290, 160]] * 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ROWS, "head one column T"),
        ("T dsdo[ub/sr]\n" + ROWS, "head one column T"),
        ("T[MeV] sigma[mb]\n" + ROWS, "head one column T"),
        ("p[MeV] dsdo[ub/sr]\n" + ROWS, "head one column T"),
        ("T[MeV] a[ub/sr] b[ub/sr]\n" + ROWS.replace("\n", " 1\n"), "head one column T"),
        ("T[MeV] dsdo_90deg[ub/sr]\n" + ROWS, "at 0 degrees"),
        ("T[MeV] dsdo[ub/sr] theta[deg]\n" + ROWS.replace("\n", " 30\n"), "within 6 degrees"),
        ("T[MeV] dsdo[ub/sr] cos_theta\n" + ROWS.replace("\n", " 0\n"), r"like theta\[deg\]"),
        (HEAD + ROWS[8:], "4 beam energies or more"),
        (HEAD + "250 1\n" + ROWS, "line 2: .* above the threshold"),
        (HEAD + ROWS + "900 0\n", "line 6: .* must be positive"),
        (HEAD + ROWS + "600 440\n", "line 6: .* repeats"),
        (HEAD + ROWS + "1500 7\n", "line 6: .* fill the gap"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_likely_mistake_is_pointed_out(read):
    with pytest.warns(UserWarning, match="times the built-in fit"):
        read("T[MeV] dsdo[mb/sr]\n" + ROWS)
    with pytest.warns(UserWarning, match="angles up to 5 degrees"):
        read("T[MeV] dsdo[ub/sr] theta[deg]\n" + ROWS.replace("\n", " 5\n"))
