import json

import numpy as np
import pytest

import bsatlas
from bsatlas import AtlasWarning, DomainError, InputError
from bsatlas.cli import main
from bsatlas.files.table_file import TableFile
from bsatlas.overlay import Axes, compare, read_overlay
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

pytestmark = pytest.mark.filterwarnings("ignore:.*for want of a unit")

SECTION = Axes("pd_backward", "ub/sr", "T", "GeV")
D_WAVE = Axes("w_on_shell", "GeV^-3/2", "p", "GeV")


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "table.txt").write_text(text, encoding="utf-8")
        return tmp_path / "table.txt"

    return save


@pytest.fixture(scope="module")
def deuteron():
    return bsatlas.open().state("deuteron")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("# Tp[GeV] angle[deg] dsigma/dOmega[ub/sr] stat flag\n0.6 0 150 3 1\n", {}),
        ("T (MeV);σ (mb/sr);±\n600;0,15;0,003\n700;-;-\n", {}),
        ("source,error[%],sigma[µb/sr],T_lab\nSaclay,2,150,0.6\n", {}),
        ("T sigma dsigma\n0.6 150 3\n", {}),
        ("T err sigma err\n0.6 0.01 150 3\n", {}),
        ("T a stat total b stat total\n0.6 150 1 3 140 2 4\n", {"column": "A"}),
        ("T a stat total b stat total\n0.6 140 2 4 150 1 3\n", {"column": 5}),
        ("T sigma stat sys\n0.6 150 1 3\n", {"error_column": "sys"}),
        ("# T(MeV) XS(b/steradian) err\n600 1.5e-4 3e-6\n", {}),
        ("T value err\nGeV mb/sr mb/sr\n0.6 1.5-1 3.0-3\n", {}),
        ("EN EN-ERR DATA-CM ERR-S ERR-T\nMEV MEV MB/SR PER-CENT PER-CENT\n600. 5. .15 1. 2.\n", {}),
        ("T [GEV],DSIG/DOMEGA [MUB/SR],error +,error -\n0.6,150,2,-3\n", {}),
        (
            '$T_p$ [GEV],S [MB/SR],stat +,stat -,"sys,a +","sys,a -"\n.6,.15,.0018,0,1.6%,-1.6%\n',
            {},
        ),
        ("T,sigma,stat +,stat -,sys +,sys -\n0.6,150,3,-3,8%,-8%\n", {"error_column": "stat"}),
        ("T sigma stat sys\n0.6 150 1.8 2.4\n", {"error_column": "stat,sys"}),
        ("T sigma(Berthet) err\n0.6 150 2%\n", {}),
        ("T sigma(pd->dp) err_up err_down\n0.6 150 3 2\n", {}),
        ("T,dsigma/dOmega(cm),relerr[1]\n0.6,150,0.02\n", {}),
        ("3 150 0.6\n", {"x_column": 3, "column": "2", "error_column": 1}),
    ],
)
def test_columns_are_found_and_converted(save, text, columns):
    found = read_overlay(save(text), SECTION, **columns)
    np.testing.assert_allclose([found.x, found.value, found.error], [[0.6], [150], [3]])


def test_a_wave_is_found_by_name_and_a_missing_error_is_unknown(save):
    found = read_overlay(save("k[1/fm] U(k)[fm^3/2] W(k)[fm^3/2] du\n1 2 3 0.1\n"), D_WAVE)
    np.testing.assert_allclose([found.x, found.value], [[0.19732698], [3 / 0.19732698**1.5]])
    assert np.isnan(found.error).all()


def test_an_assumed_unit_is_reported(save):
    with pytest.warns(AtlasWarning, match="taken to be in GeV .*--units"):
        assert "column 2 taken to be in ub/sr" in read_overlay(save("0.6 150\n"), SECTION).reading


def test_a_header_that_does_not_fit_is_replaced_by_options(save, deuteron):
    path = save("# k (fm^-1), u (fm^3/2), w (fm^3/2), AV18\n0.5 1.96 0.22\n")
    with pytest.raises(InputError, match=r"line 1: .*--units"):
        read_overlay(path, D_WAVE, column=3)
    file = TableFile(path, columns="k,u,w", units="1/fm,fm^3/2")
    assert compare(deuteron, "u", file)["ratio"] == pytest.approx([1.01], abs=0.01)


def test_each_angle_is_a_block_of_its_own(save, capsys):
    block = "#: THETA [DEG],{}\nT [GEV],DSIG/DOMEGA [MUB/SR]\n0.6,{}\n\n"
    path = save(block.format(180, 160) + block.format(90, 12))
    words = f"compare deuteron pd_backward --table {path} --format json".split()
    assert main(words) == 1
    assert "--block" in capsys.readouterr().err
    assert main([*words, "--block", "2"]) == 0
    assert [row["table"] for row in json.loads(capsys.readouterr().out)] == [12]


def test_a_line_that_counts_the_rows_is_passed_over(save, deuteron):
    assert compare(deuteron, "u_r", save("n 2\n1 0.4\n2 0.52\n"))["table"].tolist() == [0.4, 0.52]


def test_a_reaction_takes_a_described_wave_table(save, capsys, deuteron):
    p = np.linspace(0, 1.2, 241)
    rows = np.column_stack([1e3 * p, *POTENTIALS["paris"].momentum(p)])
    path = save("\n".join(" ".join(map(str, row)) for row in rows))
    described = f"--wave {path} --columns p,u,w --units MeV,GeV^-3/2,GeV^-3/2"
    assert main(f"curve deuteron pd_backward --at 600MeV {described} --format json".split()) == 0
    [row] = json.loads(capsys.readouterr().out)
    expected = deuteron.curve("pd_backward", 0.6, wave="paris").value
    assert row["value"] == pytest.approx(expected, abs=row["error"])


@pytest.mark.parametrize(
    ("text", "axes", "message"),
    [
        ("0.6 150 3\n", SECTION, "line 1: .*--column"),
        ("# data\n# T a[mb/sr] b[ub/sr]\n0.6 1 2\n", SECTION, "line 2: .*--column"),
        ("P_lab[GeV/c] sigma\n0.3 150\n", SECTION, "--x-column"),
        ("T sigma err sys\n0.6 150 1 3\n", SECTION, "--error-column"),
        ("T sigma err\n0.6 150 -3\n", SECTION, "line 2: .*negative"),
        ("T sigma[mb]\n0.6 150\n", SECTION, "mb cannot be converted to ub/sr"),
        ("# cross sections in mb/sr\nT sigma\n0.6 0.15\n", SECTION, "line 1: .*speaks of mb/sr"),
        ("T,sigma\n0.6,150\n,140\n", SECTION, "line 3: .*no number"),
        ("p[GeV] u[GeV^-3/2]\n0.1 20\n", D_WAVE, "cannot tell which column is w_on_shell"),
        ("T XS(furlongs)\n0.6 150\n", SECTION, "'furlongs' may be a unit.*--units 2="),
        ("T XS(arb.units)\n0.6 150\n", SECTION, "may be a unit"),
        ("T sigma relerr\n0.6 150 0.02\n", SECTION, "relative error.*--units 3=%"),
        ("T XS/furlong\n0.6 150\n", SECTION, "may be a unit"),
        ("T sigma*1000\n0.6 150\n", SECTION, "may be a unit or a scale"),
        ("# cross section in mb\nT sigma\n0.6 0.15\n", SECTION, "speaks of mb"),
        ("# errors in per cent\nT sigma err\n0.6 150 2\n", SECTION, "--units 3=%"),
        ("k[1/fm] w\n0.5 0.22\n", D_WAVE, "states no unit.*--units"),
        ("0.1\n0.2\n", D_WAVE, "two columns"),
    ],
)
def test_what_is_ambiguous_is_refused(save, text, axes, message):
    with pytest.raises(InputError, match=message):
        read_overlay(save(text), axes)


def test_twice_the_curve_in_other_units_has_the_ratio_two(save, deuteron):
    p = np.array([0.1, 0.3])
    doubled = 2 * deuteron.curve("w_on_shell", p).value / 1e3**1.5
    rows = [f"{1e3 * x} {y} {y / 10}" for x, y in zip(p, doubled, strict=True)]
    path = save("\n".join(["p[MeV] w[MeV^-3/2] dw", *rows, "9e4 1 1", "0 0 0"]))
    found = compare(deuteron, "w_on_shell", path)
    np.testing.assert_allclose(found["ratio"], [2, 2, np.nan, np.nan], rtol=1e-12)
    np.testing.assert_allclose(found["ratio_error"][:2], 0.2, rtol=1e-3)


def test_a_table_wholly_outside_the_domain_is_refused(save, deuteron):
    with pytest.raises(DomainError, match="taken to be in GeV"):
        compare(deuteron, "u_on_shell", save("100 20\n200 4\n"))


def test_the_command_compares_with_a_table_and_with_a_model(save, deuteron, capsys):
    paris = POTENTIALS["paris"].coordinate(np.array([2.0]))[1, 0]
    for other in (["--wave", "paris", "--at", "2"], ["--table", str(save(f"r w\n2 {paris}\n"))]):
        assert main(["compare", "deuteron", "w_r", *other, "--format", "json"]) == 0
        [row] = json.loads(capsys.readouterr().out)
        assert row["ratio"] == pytest.approx(paris / deuteron.curve("w_r", 2).value)
        assert row["table_error"] is None


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("u", "give --table or --wave"),
        ("v_s --wave paris", "only the waves u and w"),
        ("u --wave pariss", "did you mean 'paris'"),
        ("u --wave paris --on-shell", "u_on_shell"),
        ("paris --column 2", "need --table"),
    ],
)
def test_the_command_refuses_options_that_do_not_go_together(capsys, words, message):
    assert main(["compare", "deuteron", *words.split()]) == 1
    assert message in capsys.readouterr().err
