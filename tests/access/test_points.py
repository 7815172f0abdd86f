import numpy as np
import pytest

from bsatlas import InputError, points
from bsatlas.points import read_points


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "points.csv").write_bytes(text.encode(encoding))
        return read_points(tmp_path / "points.csv")

    return read


def test_a_spreadsheets_file_gives_points_in_gev(read):
    found = read("My points;\r\nP [MeV];P4 [1/fm]\r\n200,5;-1\r\n;\r\n0;0,5\r\n", "utf-16")
    assert list(found) == ["p", "p4"]
    np.testing.assert_allclose(found["p"], [0.2005, 0])
    np.testing.assert_allclose(found["p4"], [-0.19732698, 0.09866349])


@pytest.mark.parametrize(
    "text",
    [
        "p p0\n0.2 0.1+0.05j\n0.3 -0.2\n",
        "p,p0\n0.2,(0.1+0.05j)\n0.3,(-0.2+0j)\n",
        "p;p0\n0,2;0,1 + 0,05i\n0,3;-0,2\n",
        "p,p0,p0_im,g,g_im,g_error\n0.2,0.1,0.05,nan,nan,nan\n0.3,-0.2,0.0,1,0,1e-9\n",
        "p[MeV] Re(p0)[MeV] Im(p0)[MeV]\n200 100 50\n300 -200 0\n",
    ],
)
def test_complex_energies(read, text):
    np.testing.assert_allclose(read(text)["p0"], [0.1 + 0.05j, -0.2])


def test_real_energies_stay_real(read):
    assert read("p p0\n0.2 0.1\n")["p0"].dtype == float


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0.2 0.1\n", "line 1: .*need a header"),
        ("p p4 p0\n1 2 3\n", "line 1: .*keep one"),
        ("p energy\n1 2\n", r"line 1: a column p4 \(Euclidean\) or p0"),
        ("q p4\n1 2\n", "line 1: unknown column 'p'"),
        ("p p4\n1 2\n\n-1 2\n", "line 4: .*negative"),
        ("p p4\n1 2j\n", "line 2: .*must be real"),
        ("p[MeV] p4\n200 100\n", r"line 1: .*write p4\[MeV\] or p4\[GeV\]"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_too_many_points_are_refused_before_any_cell_is_read(read, monkeypatch):
    monkeypatch.setattr(points, "MOST_POINTS", 3)
    with pytest.raises(InputError, match="more than 3 rows"):
        read("p p4\n" + "1 2\n" * 3 + "1 bad row\n")
