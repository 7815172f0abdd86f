import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bsatlas.files.columns import read_table
from bsatlas.files.table_file import TableFile
from bsatlas.tables.errors import AtlasWarning, InputError

ROWS = [[0.1, -0.25], [1.5, 0.003]]


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "table.txt"

    def table(text, most_rows=10**6, **options):
        path.write_text(text, encoding="utf-8")
        return read_table(TableFile(path, **options), most_rows)

    return table


def in_gev(table):
    return np.transpose([table.numbers(table.column(name), "GeV") for name in ("p", "p4")])


@pytest.mark.parametrize(
    "text",
    [
        "p,p4\n0.1,-0.25\n1.5,0.003",
        "P, P4\n0.1, -0.25\n1.5, 0.003\n",
        "p4 p\n-.25 .1\n+3e-3 1.5\n",
        "p\tp4\n0,1\t-0,25\n1,5\t0,003\n",
        "p\tp4\n0.1\t\t-0.25\n1.5\t\t0.003\n",
        "p\tp4\n0.1\t\t-0.25\n1.5\t0.003\n",
        "  p    p4\n  0,1  -0,25\n  1,500  0,003\n",
        "sep=;\np;p4;\n0,1;-0,25;\n;;\n1,5;0,003\n",
        '"p","p4"\n"0,1","-0,25"\n"1,5","0,003"\n',
        ",p,p4\n0,0.1,-0.25\n1,1.5,0.003\n",
        "p p4\n1.0D-1 -2.5d-01\n0.15+001 3.0E-3\n",
        "Table 1\nMomenta, run 3 of 5\n\np p4\n---- ----\n0.1 -0.25 # first\n\n! no\n1.5 0.003\n",
        "Points,\n,\np,p4\n0.1,-0.25\n1.5,0.003\n",
        "# my points\n# p p4\n0.1 -0.25\n1.5 0.003\n",
        "# p[MeV] p4[MeV]\n# from Anna\n100 -250\n1500 3\n",
        "p p4\n# from Anna\n0.1 -0.25\n1.5 0.003\n",
        "# Columns: p [MeV], p4 [GeV]\n100 -0.25\n1500 0.003\n",
        "p (MeV/c);p4 in MeV\n100;-250\n1500;3\n",
        "p (in MeV) p4 (in MeV)\n100 -250\n1500 3\n",
        "p/MeV p4_MeV\n100 -250\n1500 3\n",
        "p p4\n[MeV] [MeV]\n100 -250\n1500 3\n",
        "p,p4\nMeV,MeV\n100,-250\n1500,3\n",
        "# p p4\n# (MeV) (MeV)\n100 -250\n1500 3\n",
        "# p p4\n# [MeV] [MeV]\n100 -250\n1500 3\n",
        "p p4\n0.1 \u22120.25\np p4\n1.5 0.003\n",
        'name,p,p4,note\nA,0.1,-0.25,"near, or not"\nB,1.5,0.003,\n',
        '"p\n[MeV]","p4\n[MeV]",note\n100,-250,"two\nlines"\n"1,500.0",3,\n',
        'p,p4,note\n0.1,-0.25,a 5" disk\n1.5,0.003,a 3" disk\n',
        "```\np[MeV];p4[MeV]\n100;-250\n1 500,0;3\n```\n",
        "| p | p4 |\n|---|---|\n| 0.1 | -0.25 |\n| 1.5 | 0.003 |\n",
        "p p4\n1.0-1 -2.5-1\n1.5+0 3.-3\n",
        "p\tp4\n1.*^-1\t-0.25`20.\n1.5\t3.`16*^-3\n",
        "p p4\nMeV/c GeV/c\n100 -0.25\n1500 0.003\n",
        "DATA  2  2\nP     P4\nMEV/C GEV/C\n100.  -0.25\n1500. 3.-3\nENDDATA  4\n",
        "p[10^-3 GeV] p4[megaelectronvolt]\n100 -250\n1500 3\n",
        "p p4\n2\n0.1 -0.25\n1.5 0.003\n",
        "# p p4\nnpts = 2\n0.1 -0.25\n1.5 0.003\n",
        "Table 1\n# p p4\n0.1 -0.25\n1.5 0.003\n",
        "1\n A\n\n n = 2 h = .5\n\n B(keV) Q\n 2224.6 0.27\n\np[GeV] p4[GeV]\n.1 -.25\n1.5 3e-3",
        "Run\np p4\n0.1 -0.25\nRun\np p4\n1.5 0.003\n",
        "# B = 2.2 MeV, hbar c = 197 MeV fm\n# mu [MeV] = 139\np p4\n0.1 -0.25\n1.5 0.003\n",
        "# in GeV, converted from MeV\np p4\n0.1 -0.25 # 100 MeV\n\n# a note\n1.5 0.003\n",
    ],
)
def test_every_dialect_gives_the_same_numbers(table, text):
    np.testing.assert_allclose(in_gev(table(text)), ROWS, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no rows of numbers"),
        ("p p4\n", "no rows of numbers"),
        ("p p4\n0.1 0.2\n0.3\n", "line 3: expected 2 columns"),
        ("p,p4\n0,1,0,2\n", "line 1: .*decimal commas"),
        ("p,p4\n0,0\n0,1,0,2\n", "line 3: expected 2 columns"),
        ("p;p4\n1;2\n1,234;3\n", "line 3: .*decimals or thousands"),
        ("p;p4\n0,5;2\n1.234;3\n", "line 3: .*decimals or thousands"),
        ("p;p4\n0.5;2\n1,23.5;3\n", "line 3: .*not a finite number"),
        ("p p4 tag\n0.1 0.2 a\nsecond run\n0.3 0.4 b\n", "line 3: expected 3 columns"),
        ("p p4\nO.1 0.2\n0.3 0.4\n", r"line 2: column 1 \(p\): 'O.1'"),
        ("p p4\nnan nan\n0.3 0.4\n", "line 2: .*no number"),
        ("p p4\n0.1 0.2\n1_0 0.4\n", "line 3: .*'1_0'"),
        ("p p4\n0.1 inf\n", "line 2: .*'inf'"),
        ("p,p4\n0.1,0.2\n0.3,\n", r"line 3: column 2 \(p4\) has no number"),
        ("p,p4\n0.1,0.2\n#DIV/0!,0.1\n", "line 3: .*#DIV/0!"),
        ("p p4\n0.1 0.2j\n", "line 2: .*must be real"),
        ("p[fm] p4[GeV]\n1 2\n", "line 1: .*fm cannot be converted to GeV"),
        ("p[MeW] p4[GeV]\n1 2\n", "line 1: .*unknown unit 'MeW'"),
        ("# p[MeV] p4[MeV] w\n1 2\n", "line 1: the header does not name the 2 columns"),
        ("# all momenta in MeV.\np p4\n100 200\n", r"line 1: .*p\[MeV\]"),
        ("# p[MeV] p4[MeV]\n1 2\n# p[GeV] p4[GeV]\n1 2\n", "line 3: another table"),
        ("# momenta [MeV/c]\np p4\n100 200\n", "line 1: .*speaks of MeV/c.*--units"),
        ("Momenta (MeV), 20 points\np p4\n100 200\n", "line 1: .*speaks of MeV"),
        ("# inverse fermi\np p4\n1 2\n", "line 1: .*speaks of 1/fermi"),
        ("# units: fm\np p4\n1 2\n", "line 1: .*speaks of 1/fm"),
        ("# units of 100 MeV\np p4\n1 2\n", "line 1: .*speaks of MeV"),
        ("p p4 # MeV\n100 200\n", "line 1: .*speaks of MeV"),
        ("p p4\n100 200\n# all of them were MeV\n", "line 3: .*speaks of MeV"),
        ("p p4 unit\n100 200 MeV\n", "line 2: .*speaks of MeV"),
        ("p[MeV] p4[MeV]\n100 200\n# from here on in GeV\n1 2\n", "line 3: .*speaks of GeV"),
        ("p p4\nGeV MeW\n1 2\n", "unknown unit 'MeW'.*--units"),
        ("p[meV] p4[meV]\n1 2\n", "unknown unit 'meV'"),
        ("p p4\n0.1 O.2\n0.3 0.4\n", "line 2: .*'O.2' is not a finite number$"),
        ("p p4\n0.1\n0.3 0.4\n0.5 0.6\n", "as in line 2[^-]*$"),
        ("p[GeV] p4[GeV]\nO.1 O.2\n0.3 0.4\n", "line 2: expected 2 numbers[^-]*$"),
        ("p p4\n0.1 0.2\n0.3 0.4 0.5\n", "line 3: expected 2 columns[^-]*$"),
        ("p p4\n0.1 0.2\nsecond run\n0.3 0.4\n", "line 3: .*'second'"),
        ("p p4\n0.1 2%\n", "line 2: .*per cent"),
        ("p P p4\n1 2 3\n", "line 1: .*name the same thing"),
        ("p pp4\n1 2\n", "line 1: .*did you mean 'pp4'"),
        ("1 " * 201, "more than 200 columns"),
    ],
    ids=lambda text: text[:30],
)
def test_faults_name_the_line_and_the_cause(table, text, message):
    with pytest.raises(InputError, match=message):
        in_gev(table(text))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("100 -250\n1500 3\n", {"columns": "p,p4", "units": "MeV"}),
        ("7 -250 0.1\n8 3 1.5\n", {"columns": ["-", "p4[MeV]", "p"]}),
        ("# momenta [MeV]\np p4\n100 -0.25\n1500 0.003\n", {"units": "MeV,GeV"}),
        ("p[MeW] p4\n100 -250\n1500 3\n", {"units": {"P": "MeV", 2: "MeV"}}),
        ("k[MeV] e\n100 -250\n1500 3\n", {"columns": "p p4", "units": "p4=MeV"}),
        ("9 9\n9\n0.1 -0.25\n1.5 0.003\n", {"columns": "p,p4", "skip": 2}),
        ("p p4\n7 7\n# other\np p4\n0.1 -0.25\n1.5 0.003\n", {"block": 2}),
        ("p p4\n0.1 -0.25\n# other\np p4\n1.5 0.003\n", {"block": "all"}),
        ("# p p4\n# j = 1\n7 7\n# j = 2\n0.1 -0.25\n1.5 0.003\n# j = 1\n8 8\n", {"block": "2"}),
    ],
)
def test_options_say_what_a_file_does_not(table, text, options):
    np.testing.assert_allclose(in_gev(table(text, **options)), ROWS, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3\n", {"columns": "p,p4"}, "2 headings for 3 columns"),
        ("p p4\n1 2\n", {"units": "MeV,MeV,MeV"}, "3 units"),
        ("p p4\n1 2\n", {"units": "p=MeV,MeV"}, "COLUMN=UNIT"),
        ("p p4\n1 2\n", {"block": 2}, "no block 2"),
        ("p p4\n1 2\n", {"block": 0}, "from 1"),
        ("p p4\n1 2\n", {"skip": -1}, "0 or more"),
        ("k(MeW) e\n1 2\n", {"columns": "p,p4"}, "unknown unit 'MeW'"),
        ("k[MeV] e[MeV]\n1 2\n", {"columns": "p,p4", "skip": 1}, "line 1: .*speaks of MeV"),
        ("p p4\n1 2\n\n# 2nd\np p4\n1 2\n3 4\n", {}, r"--block from 1 \(line 1: p p4\), 2 "),
        ("p p4\n1 2\np[MeV] p4[MeV]\n1 2\n", {"block": "all"}, "line 3: another table"),
    ],
)
def test_options_that_do_not_fit_are_refused(table, text, options, message):
    with pytest.raises(InputError, match=message):
        in_gev(table(text, **options))


def test_a_unit_that_overrules_the_header_is_warned_of(table):
    with pytest.warns(AtlasWarning, match="states GeV, but is read in MeV"):
        assert in_gev(table("p[GeV] p4\n500 250\n", units="MeV")).tolist() == [[0.5, 0.25]]


def test_a_bracket_that_holds_no_unit_belongs_to_the_name(table):
    found = table("# Tp[GeV] dsigma/dOmega[ub/sr] sigma(0deg) g_b\n1 2 3 4\n")
    assert [(c.name, c.unit) for c in found.columns] == [
        ("Tp", "GeV"),
        ("dsigma/dOmega", "ub/sr"),
        ("sigma(0deg)", None),
        ("g_b", None),
    ]


def test_lines_are_counted_across_chunks_and_the_limit_is_exact(table):
    text = "p p4\n" + "0.1 0.2\n\n" * 25_000 + "0.1 x\n"
    with pytest.raises(InputError, match="line 50002: "):
        in_gev(table(text, most_rows=25_001))
    with pytest.raises(InputError, match="more than 25,000 rows"):
        table(text, most_rows=25_000)


finite = st.floats(allow_nan=False, allow_infinity=False, min_value=-1e300, max_value=1e300)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(finite, finite), min_size=1, max_size=4),
    separator=st.sampled_from([";", "\t", " ", "   ", "; "]),
    mark=st.sampled_from(".,"),
    letter=st.sampled_from("eEdD"),
)
def test_numbers_come_back_to_the_last_bit(table, rows, separator, mark, letter):
    def spell(x):
        return f"{x:.17e}".replace(".", mark).replace("e", letter)

    lines = [f"p{separator}p4", *(separator.join(map(spell, row)) for row in rows)]
    np.testing.assert_array_equal(in_gev(table("\n".join(lines))), rows)


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.text(alphabet='p4 01.,;\t\n\n\n#"[]()-ej', max_size=40))
def test_any_text_is_read_or_refused(table, text):
    try:
        found = table(text)
    except InputError as error:
        assert "\n" not in str(error)  # noqa: PT017
    else:
        assert all(len(column.values) == len(found.lines) for column in found.columns)
