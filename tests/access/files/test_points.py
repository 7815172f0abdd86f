import json

import numpy as np
import pytest

from bsatlas import AtlasWarning, InputError, points
from bsatlas.cli import main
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
        "p,p0\n0.2,0.1 + 0.05im\n0.3,-0.2 - 0.0im\n",
        "p p0\n0.2 0.1 + 5.*^-2*I\n0.3 -0.2\n",
        "p p0\n 0.2  ( 0.1 , 5.0D-02)\n 0.3  (-0.2,0.)\n",
        "p,p0\n0.2,(0.1,0.05)\n0.3,(-0.2,-0.0)\n",
        "# run 1\np p0\n0.2 0.1+0.05j\n# run 2\np p0\n0.3 -0.2\n",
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
        ("q p4\n1 2\n", "line 1: a column p is needed.*--columns"),
        ("p p4\n1 2\n\n-1 2\n", "line 4: .*negative"),
        ("p p4\n1 2j\n", "line 2: .*must be real"),
        ("p[MeV] p4\n200 100\n", r"line 1: .*write p4\[MeV\] or p4\[GeV\]"),
    ],
)
def test_faults(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_row_of_units_keeps_its_slashes(read):
    assert read("p p4\n1/fm 1/fm\n1.0 0.5\n")["p4"] == pytest.approx([0.09866349])


def test_large_bare_momenta_are_warned_of(read):
    with pytest.warns(AtlasWarning, match="--units"):
        assert read("p p4\n200 100\n")["p"] == [200]


def test_the_commands_take_units_options_and_gaps(tmp_path, capsys):
    (tmp_path / "bare").write_text("1 2 3\n200 100\nnan 100\n")
    described = f"--points {tmp_path}/bare --skip 1 --columns p,p4 --units MeV"
    state = "scalar:mu=500MeV,binding=0.1 --outside nan"
    for where in (described, "--p 200MeV,nan --p4 0.1GeV/c"):
        assert main(f"eval {state} {where} --format json".split()) == 0
        values = [row["g"] for row in json.loads(capsys.readouterr().out)]
        assert values == [pytest.approx(17.325, abs=1e-3), None]
    assert main(f"export {state} {described} --to {tmp_path}/out".split()) == 0
    mesh = json.loads((tmp_path / "out/state_vertex_p4.json").read_text())
    assert mesh["columns"]["g"] == values


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--p 100:500MeV:5", "a unit with every value"),
        ("--p 2fm", "fm cannot be converted"),
        ("--p 0.1-1", "must be a number"),
        ("--p 200 --units MeV", "describe a file"),
    ],
)
def test_a_doubtful_argument_is_refused(capsys, words, message):
    assert main(f"eval deuteron --p4 0 {words}".split()) == 1
    assert message in capsys.readouterr().err


def test_too_many_points_are_refused_before_any_cell_is_read(read, monkeypatch):
    monkeypatch.setattr(points, "MOST_POINTS", 3)
    with pytest.raises(InputError, match="more than 3 rows"):
        read("p p4\n" + "1 2\n" * 3 + "1 bad row\n")
