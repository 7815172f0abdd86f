import numpy as np
import pytest

from bsatlas import AtlasWarning, InputError
from bsatlas.files.table_file import TableFile
from bsatlas.systems.deuteron.wave_table import read_waves
from bsatlas.tables.reading.units import HBAR_C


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
