"""What `compare` takes from a table, what it refuses, and whether its advice works."""

import re
import shlex
import warnings
from dataclasses import replace

import numpy as np
import pytest

import bsatlas
from bsatlas import AtlasWarning, InputError
from bsatlas.cli import main
from bsatlas.overlay import Axes, curve_axes, read_overlay
from bsatlas.points import TableFile
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.sections.curves import Curve

Q2 = "Q2[GeV^2]"
STATES = {"form_factor": "scalar:mu=0.5,binding=1", "quark_mass": "pion"}


@pytest.fixture(scope="module")
def atlas():
    return bsatlas.open()


@pytest.fixture
def path(tmp_path):
    return tmp_path / "table.txt"


@pytest.fixture
def read(atlas, path):
    """The points, with the options as the command line spells them. A warning is an error."""

    def read(curve, text, options=""):
        path.write_text(text, encoding="utf-8")
        words = shlex.split(options)
        given = {k[2:].replace("-", "_"): v for k, v in zip(words[::2], words[1::2], strict=True)}
        keys = {key: given.pop(key, None) for key in ("column", "x_column", "error_column")}
        file = TableFile(path, skip=int(given.pop("skip", 0)), **given)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.filterwarnings("ignore", ".*for want of a unit")
            if options:
                warnings.filterwarnings("ignore", ".*though its heading")
            if curve in ("np", "scalars"):
                record = atlas.scattering("deuteron-np")
                found = (record if curve == "np" else as_scalars(record)).overlays(file)
                return [row for each in found.values() for row in points(each)]
            axes = curve_axes(atlas.state(STATES.get(curve, "deuteron")), curve)
            return points(read_overlay(file, axes, **keys))

    return read


def as_scalars(found):
    """The curves of np, under the names and the argument of two scalars'."""

    class Scalars(bsatlas.Scattering):
        curves = ("delta_0", "delta_1")

        def tabulated(self, name, **options):
            return replace(found.tabulated("delta_1s0"), argument="k")

    return Scalars(found.record)


def points(overlay):
    return np.transpose([overlay.x, overlay.value, overlay.error]).tolist()


def assert_points(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-9)


@pytest.mark.parametrize(
    "cell",
    [
        *("0.280(6)", "0.280 (6)", "0,280(6)", "0.28(0.006)", "2.80(6)e-1", "2.80E-01(6)"),
        *("0.28±0.006", "0.28 ± 0.006", "0.28 +/- 0.006", "0.28+-6e-3", "0,28 ± 0,006"),
        *("(2.8 ± 0.06)e-1", "(2.8 ± 0.06) × 10^-1", "2.80(6)×10⁻¹", r"0.28 \pm 0.006"),
        *("0.2800(36)(48)", "0.28 ± 0.0036 (stat) ± 0.0048 (syst)", "0.28^{+0.006}_{-0.002}"),
    ],
)
@pytest.mark.parametrize("header", ["GC", "GC err", "GC ± dGC"])
def test_a_cell_may_hold_its_error(read, cell, header):
    for gap in " ;\t":
        text = f"{Q2} {header} GM\n".replace(" ", gap) + f"0.1{gap}{cell}{gap}1\n" * 2
        assert_points(read("g_c", text), [[0.1, 0.28, 0.006]] * 2)


def test_errors_in_cells_may_be_relative_missing_or_in_another_unit(read):
    found = read("u", "p[MeV],u[MeV^-3/2]\n100,2 ± 5%\n200,1.5\n300,1(?)\n400,12.3(12)\n")
    expected = [[0.1, 2, 0.1], [0.2, 1.5, np.nan], [0.3, 1, np.nan], [0.4, 12.3, 1.2]]
    assert_points(found, np.multiply(expected, [1, 1e3**1.5, 1e3**1.5]))


@pytest.mark.parametrize("format", ["table", "csv", "latex"])
def test_our_own_tables_are_read_back(read, atlas, capsys, format):
    at = [0, 0.1, 1.5]
    main(["curve", "deuteron", "ed_a", "--at", "0,0.1,1.5", "--format", format])
    text, ours = "".join(capsys.readouterr()[::-1]), atlas.state("deuteron").curve("ed_a", at)
    x, value, error = np.transpose(read("ed_a", text))
    assert x.tolist() == at
    assert (abs(value - ours.value) <= ours.error).all()
    np.testing.assert_allclose(error, ours.error, rtol=0.35)
    with pytest.raises(InputError, match="this is not ed_b"):
        read("ed_b", text)
    main(["scatter", "deuteron-np", "--at", "0.01,0.05", "--format", format])
    found = read("np", capsys.readouterr().out)
    ours = atlas.scattering("deuteron-np").curve("delta_1s0", [0.01, 0.05])
    assert len(found) == 24
    np.testing.assert_allclose(np.transpose(found[:2])[1:], [ours.value, ours.error], atol=2e-4)


@pytest.mark.parametrize(
    ("curve", "header"),
    [
        ("ed_a", "Q**2 [GEV**2],A(Q**2),error"),
        ("ed_a", r"$Q^2\,[\mathrm{GeV}^2]$,$A(Q^2)$,$\Delta A$"),
        ("ed_a", "Q² (GeV²),A(Q²),σ(A)"),
        ("ed_a", "-t [GeV^2],A_exp,sigma"),
        ("ed_a", "Q2,y,dy"),
        ("g_q", "Q2,G_Q(Q2),err(G_Q)"),
        ("g_q", r"Q2,$G_{Q}$,sig_GQ"),
        ("g_c", "Q2,GC,e_GC"),
        ("ed_t20", "Q2,$t_{20}$,t20_stat"),
        ("form_factor", r"Q2,$F_\pi(Q^2)$,dF"),
        ("form_factor", "Q2,F_π,uncertainty"),
        ("quark_mass", "p,M(p^2),dM"),
    ],
)
def test_a_heading_is_known_in_any_spelling(read, curve, header):
    assert_points(read(curve, f"{header}\n0.5,0.7,0.02\n"), [[0.5, 0.7, 0.02]])


@pytest.mark.parametrize(
    ("curve", "heading"),
    [
        *(("form_factor", h) for h in ("|F|^2", "F^2", "F²", "F2", "Q2*F", "Q^2F", "Q2F", "|F|")),
        *(("form_factor", h) for h in ("F/F_dip", "F(Q2)/F(0)", "ratio", "F_dipole", "log(F)")),
        *(("form_factor", h) for h in ("1-F", "-F", "F(Q2)^2", "GM", "theta", "err")),
        *(("ed_a", h) for h in ("B", "B(Q2)", "A/B", "sqrt(A)", "A*1000", "t20", "A_y")),
        *(("g_c", h) for h in ("GQ", "G_M(Q**2)", "|GC|", "GC/GD", "A")),
    ],
)
def test_another_quantity_is_refused_by_its_heading(read, curve, heading):
    for text in f"{Q2} {heading} err\n0.5 0.8 0.1\n", f",{Q2},{heading}\n0,0.5,0.8\n1,0.6,0.7\n":
        with pytest.raises(InputError, match=re.escape(f"({heading})")):
            read(curve, text)


@pytest.mark.parametrize("heading", ["w", "w_paris", "psi_D", "u_r", "|u|", "u-w", "vs"])
def test_the_curves_unit_does_not_make_a_column_the_curve(read, heading):
    with pytest.raises(InputError, match="may be another quantity"):
        read("u", f"k[1/fm] {heading}[fm^3/2]\n1 0.4\n")


@pytest.mark.parametrize(
    ("curve", "text", "message"),
    [
        ("u", "k[1/fm] mine[fm^3/2]\n1 0.4\n", r"\(mine\) is taken for u.*not understood"),
        ("ed_a", f"{Q2},A (Abbott)\n1,0.4\n", "not understood"),
        ("ed_a", f"{Q2} A beam\n1 0.4 e\n2 0.3 mu\n", "differ in column 3 .*e, mu"),
        ("pd_backward", "T[GeV] theta xs[mb/sr]\n1 90 1\n1 180 2\n", "differ in column 2"),
        ("np", "T[MeV] 1S0 singletP\n1 62 3\n", r"\(singletP\) passed over, as not understood"),
        ("np", "# pp and np\nT[MeV] 1S0\n1 62\n", "speaks of more than np"),
    ],
)
def test_what_is_not_understood_is_warned_of(read, curve, text, message):
    with pytest.raises(AtlasWarning, match=message):
        read(curve, text)


def test_a_chosen_column_of_another_quantity_is_warned_of(atlas, path):
    path.write_text(f"{Q2} A B\n1 2 3\n")
    with pytest.warns(AtlasWarning, match=r"\(B\) is taken for ed_a.*another quantity"):
        read_overlay(path, curve_axes(atlas.state("deuteron"), "ed_a"), column=3)


@pytest.mark.parametrize(
    ("curve", "text", "x"),
    [
        ("g_c", "Q[1/fm] GC\n2 0.17\n", 4 * HBAR_C**2),
        ("g_c", "|q|[MeV/c] GC\n500 0.17\n", 0.25),
        ("g_c", "Q2 (fm^-2),Q2 (GeV^2),GC\n1,0.038938,0.17\n", 0.038938),
        ("g_c", "Q[GeV] Q2[GeV^2] GC\n0.7 0.5 0.17\n", 0.5),
        ("g_c", "Q[GeV] Q[MeV] GC\n0.5 500 0.17\n", 0.25),
        ("quark_mass", "p^2[GeV^2] M[MeV]\n4 170\n", 2),
    ],
)
def test_the_argument_may_be_a_power_or_come_twice(read, curve, text, x):
    assert_points(read(curve, text), [[x, 0.17, np.nan]])


@pytest.mark.parametrize(
    ("header", "row", "error"),
    [
        ("A stat sys", "2 0.3 0.4", 0.5),
        ("A A_stat A_syst B B_stat", "2 0.3 0.4 7 1", 0.5),
        ("A stat sys total", "2 0.3 0.4 0.6", 0.6),
        ("A sys", "2.0(3) 0.4", 0.5),
        ("A B dB dA", "2 7 1 0.5", 0.5),
        ("B A B_err", "7 2 1", np.nan),
        ("A Q2_err", "2 1", np.nan),
    ],
)
def test_an_error_belongs_to_the_column_that_it_names(read, header, row, error):
    assert_points(read("ed_a", f"{Q2} {header}\n1 {row}\n"), [[1, 2, error]])


@pytest.mark.parametrize(
    "text",
    [
        f"what {Q2} value\nB 1 7\nA 1 2\nA/B 1 9\n",
        f"{Q2},value,quantity\n1,2,A(Q2)\n1,7,ratio\n",
        f"{Q2} B\n1 7\n\n{Q2} A\n1 2\n",
        f"{Q2} value\n# B\n1 7\n# A(Q2)\n1 2\n# B\n2 8\n",
        f"# A comment on B, of no meaning\n{Q2} value\n1 2\n",
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_rows_of_another_quantity_are_left_out(atlas, path, text):
    path.write_text(text)
    found = read_overlay(path, curve_axes(atlas.state("deuteron"), "ed_a"))
    assert_points(points(found), [[1, 2, np.nan]])


def test_a_curve_brings_its_own_headings(atlas, path):
    curve = replace(atlas.state("deuteron").tabulated("g_c"), headings=("φ", "DA"))
    assert Curve.from_grid(curve.to_grid()).headings == curve.headings
    path.write_text("x,$\\phi(x)$\n0.5,1.5\n")
    assert read_overlay(path, Axes("amplitude", "", "x", "", curve.headings)).value == [1.5]
    for axes in Axes("amplitude", "", "x", ""), Axes("phi", "", "y", ""):
        with pytest.raises(InputError, match="cannot tell which column"):
            read_overlay(path, axes)


A, NP, T = [[1, 2, 0.5]], [[0.025, 50, 0.5]], "T[MeV]"


@pytest.mark.parametrize(
    ("curve", "text", "blanks", "expected"),
    [
        ("ed_a", f"{Q2} mine err\n1 2 0.5\n", "", A),
        ("ed_a", f"{Q2} A*1000 err\n1 2000 500\n", "1e-3", A),
        ("ed_a", f"{Q2} A(x100) err\n1 200 50\n", "0.01", A),
        ("ed_a", f"{Q2} A[arb] err\n1 2 0.5\n", "1", A),
        ("ed_a", f"{Q2} A spread\n1 2 0.5\n", "", A),
        ("ed_a", f"{Q2} A err sys\n1 2 0.1 0.5\n", "", A),
        ("ed_a", f"{Q2} A relerr\n1 2 25\n", "", A),
        ("ed_a", "1 2 0.5\n", "2", A),
        ("ed_a", "7 7\n1 2 0.5\n1 2 0.5\n", "2", A * 2),
        ("ed_a", "transfer[GeV] A dA\n1 2 0.5\n", "1", A),
        ("ed_a", f"Q2[fm^-2] {Q2} A dA\n9 1 2 0.5\n", "2", A),
        ("ed_a", "q2[GeV^2] A dA\n-1 2 0.5\n", "", [[-1, 2, 0.5]]),
        ("ed_a", f"# B(Q2)\n{Q2} value err\n1 2 0.5\n", "", A),
        ("ed_a", f"set {Q2} value err\nB 1 2 0.5\n", "", A),
        ("ed_a", f"target {Q2} A err\nd 1 2 0.5\nD2 1 2 0.5\n", "", A * 2),
        ("u", "k[1/fm] u du\n0 2 0.5\n", "GeV^-3/2", [[0, 2, 0.5]]),
        ("np", f"{T} 1S0 err sys\n25 50 0.5 0.1\n", "", NP),
        ("np", f"{T} singlet err\n25 50 0.5\n", "2", NP),
        ("np", f"{T} 1S0 err delta_1S0\n25 50 0.5 51\n", "", NP),
        ("np", f"{T} E[MeV] 1S0 err\n25 12.5 50 0.5\n", "", NP),
        ("np", "T 1S0 err\n25 50 0.5\n", "", NP),
        ("np", "25 50 0.5\n", "", NP),
        ("np", f"wave {T} angle err\n1S0 25 50 0.5\n", "3", NP),
        ("np", f"pair wave {T} delta err\npp 1S0 25 50 0.5\n", "", NP),
        ("scalars", "k[MeV] delta_0 err sys\n25 50 0.5 0.1\n", "", NP),
        ("scalars", "k[MeV] delta_0 spread\n25 50 0.5\n", "", NP),
        ("scalars", "mom[MeV] delta_0 err\n25 50 0.5\n", "1", NP),
        ("scalars", "k[MeV] phase err\n25 50 0.5\n", "2", NP),
    ],
)
def test_advice_works_when_it_is_followed(read, curve, text, blanks, expected):
    """The user types the options of each message, with `blanks` for its N or UNIT."""
    options, found = [], None
    for _ in range(4):
        try:
            found = read(curve, text, " ".join(options))
            break
        except (InputError, AtlasWarning) as error:
            advice = re.findall(r"--[a-z-]+ \S*[^\s,;]", str(error).split(": ", 1)[1])
            options += [re.sub(r"\b(N|UNIT)\b", blanks, option) for option in advice]
    assert options
    assert curve not in ("np", "scalars") or "column " not in " ".join(options)
    assert_points(found, expected)
