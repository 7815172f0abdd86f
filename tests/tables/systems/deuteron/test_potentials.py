import numpy as np
import pytest
from scipy.special import spherical_jn

from bsatlas import AtlasWarning, InputError
from bsatlas.tables.numerics.panels import Panels
from bsatlas.tables.reading.table_file import TableFile
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.potentials import (
    POTENTIALS,
    SERIES_BELOW,
    potential_named,
    read_waves,
)

DISTANCES = Panels(tuple(np.linspace(0, 120, 241)), 12)
MOMENTA = Panels(tuple(np.linspace(0, 8, 17)), 12, 0.04)


@pytest.mark.parametrize(
    ("name", "norm", "d_share", "quadrupole"),
    [
        ("paris", 1.000127, 5.776, 0.2794),
        ("bonn", 1.000005, 4.250, 0.2810),
        ("cd-bonn", 1.000000, 4.856, 0.2705),
    ],
)
def test_published_checks(name, norm, d_share, quadrupole):
    r, dr = DISTANCES.nodes, DISTANCES.weights
    u, w = POTENTIALS[name].coordinate(r)
    assert (u * u + w * w) @ dr == pytest.approx(norm, abs=1e-6)
    assert 100 * (w * w) @ dr == pytest.approx(d_share, abs=1e-3)
    assert (r * r * w * (np.sqrt(8) * u - w)) @ dr / 20 == pytest.approx(quadrupole, abs=1e-4)
    density = (POTENTIALS[name].momentum(MOMENTA.nodes) ** 2).sum(axis=0)
    assert (MOMENTA.nodes**2 * density) @ MOMENTA.weights == pytest.approx(norm, abs=1e-6)


@pytest.mark.parametrize("model", POTENTIALS.values(), ids=POTENTIALS)
def test_the_two_spaces_are_fourier_transforms(model):
    r, p = DISTANCES.nodes, np.array([0.02, 0.3, 0.8])
    for l, in_r, in_p in zip((0, 2), model.coordinate(r), model.momentum(p), strict=True):
        integral = spherical_jn(l, np.outer(p / HBAR_C, r)) @ (r * in_r * DISTANCES.weights)
        assert np.sqrt(2 / np.pi / HBAR_C**3) * integral == pytest.approx(in_p, rel=1e-6)


def test_the_origin_is_regular():
    paris = POTENTIALS["paris"]
    u, w = paris.coordinate(np.array([0, 1e-6, 2e-6, SERIES_BELOW - 1e-12, SERIES_BELOW]))
    assert u[0] == w[0] == 0
    assert (u[2] / u[1], w[2] / w[1]) == pytest.approx((2, 8), rel=1e-3)
    assert (u[3], w[3]) == pytest.approx((u[4], w[4]), rel=1e-6)


def test_names():
    assert potential_named("CD_Bonn") is POTENTIALS["cd-bonn"]
    with pytest.raises(InputError, match="did you mean 'paris'"):
        potential_named("parris")


def test_a_table_is_converted_and_sorted(tmp_path):
    path = tmp_path / "waves.txt"
    path.write_text("# k[1/fm] u[fm^3/2] vt[GeV^-3/2]\n1.0 0.5 0.25\n0.5 2.0 0.75\n")
    table = read_waves(path)
    assert table.argument == "p"
    assert table.points == pytest.approx([HBAR_C / 2, HBAR_C])
    assert table.waves["u"] == pytest.approx(np.array([2, 0.5]) / HBAR_C**1.5)
    assert list(table.waves["v_t"]) == [0.75, 0.25]


PRINTOUT = """1
   deuteron for my potential

   npts =  200    h =  0.5
   match =  30

   ebind  dstate  q
   2.2246 0.0576  0.27

   r    u     du/dr  w     dw/dr

   1.0  0.42  0.39   0.16  0.12
   2.0  0.51 -0.06   0.15 -0.06
"""
FURTHER = """
   mdeut = 1875.6    mr =  938.9

   k    ges  gms
   0.0  0.5  0.44
   0.1  0.4  0.43

   k    u(k)  w(k)
   0.0  12.8  0.0
   1.0  0.38  0.17
"""


@pytest.mark.filterwarnings("error")
def test_a_programs_printout_starts_at_the_header_that_names_r(tmp_path):
    path = tmp_path / "waves.txt"
    path.write_text(PRINTOUT)
    assert read_waves(path).waves["w"].tolist() == [0.16, 0.15]
    path.write_text(PRINTOUT + FURTHER)
    with pytest.warns(AtlasWarning, match="4 blocks, and this reads 2 "):
        assert read_waves(path).points.tolist() == [1, 2]
    in_k = read_waves(TableFile(path, block=4, units="1/fm,fm^3/2,fm^3/2"))
    assert in_k.points == pytest.approx([0, HBAR_C])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p u w\n0.1 21.5 2.4\n", "states no unit"),
        ("x y\n0.1 21.5\n", "head one column p"),
        ("r u\n0.1 0.5\n-0.2 0.5\n", "line 3.*negative"),
        ("r u\n0.1 0.5\n0.2 0.5\n0.1 0.6\n", "line 4.*repeats"),
        ("r[fm] u[GeV^-3/2]\n0.1 0.5\n", "cannot be converted"),
    ],
)
def test_a_bad_table_is_refused(tmp_path, text, cause):
    path = tmp_path / "waves.txt"
    path.write_text(text)
    with pytest.raises(InputError, match=cause):
        read_waves(path)
