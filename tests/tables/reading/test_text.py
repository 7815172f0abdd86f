import tomllib

import pytest

from bsatlas.tables.errors import InputError
from bsatlas.tables.reading.text import read_text, read_toml

RECIPE = """states = ["deuteron", "deuteron:kernel=My Kernel.toml"]

[[sweep]]
system = "1s0"
mu = [0.15, 0.5]
binding = 0.001
level = [0,1]
fit = true
"""
EXPECTED = tomllib.loads(RECIPE)


@pytest.fixture
def save(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "file.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (mark, encoding)
        for mark in ("", "\ufeff")
        for encoding in ("utf-8", "utf-16-le", "utf-16-be")
    ]
    + [("", "utf-32")],
)
def test_encodings_and_line_ends(save, mark, encoding, end):
    assert read_text(save(f"{mark}p μ{end}1 2{end}", encoding)) == "p μ\n1 2\n"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04\x14\x00", "workbook"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        ("p p4".encode("utf-16")[:-1], "cut short"),
    ],
)
def test_what_is_not_text_is_refused(save, content, cause):
    with pytest.raises(InputError, match=cause):
        read_text(save(content))


def test_missing_and_oversized_files_are_refused(save, tmp_path):
    for path in (tmp_path / "absent", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            read_text(path)
    with pytest.raises(InputError, match="limit of 1 MB"):
        read_text(save(b" " * (2**20 + 1)), 2**20)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("states", "Sweep for the thesis, 2nd try\n=========\n\nstates"),
        ("states", "! Fortran's comment\n; it's = ini\n// C\n% TeX\nstates"),
        ("states", "STATES"),
        ("[[sweep]]", "[[Sweep]]"),
        ("system", '"System"'),
        ("true", "True"),
        ("0.001", "1.0D-3"),
        ("0.001", "1.d-03"),
        ("0.001", "1d-3;"),
        ("0.001", ".001 # it's 1,000 keV"),
        ("0.001\nlevel = [0,1]", "0,001\nlevel = [0, 1]"),
        ("0.001", "1.0e\u22123"),
        ("[0.15, 0.5]", "[0,15; 0,5]"),
        ("[0.15, 0.5]", "[\n  1.5D-1, # light\n  .5,\n]"),
        (" = ", "\t=\xa0"),
    ],
)
def test_toml_as_people_type_it(save, old, new):
    assert read_toml(save(RECIPE.replace(old, new))) == EXPECTED


def test_strings_are_left_alone(save):
    text = (
        'a = "1.0D-3, X = 0,5 # Y"\nb = \'C:\\Data\'\nc = """\nA\n; B"""\nd = {E = 1,5, f = "\\""}'
    )
    assert read_toml(save(text)) == {
        "a": "1.0D-3, X = 0,5 # Y",
        "b": "C:\\Data",
        "c": "A\n; B",
        "d": {"e": 1.5, "f": '"'},
    }


def test_dashes_and_spaces_in_strings_stay_as_typed(save):
    name = "Bonn\u2013B\xa0\u22121.toml"
    assert read_toml(save(f'\ufeff; it\'s a note\na =\xa0["{name}", \u22121]')) == {"a": [name, -1]}


@pytest.mark.parametrize("typed", ["2026.10", "2026", "1.0D1", "2026-10-01", "007"])
def test_a_number_that_names_something_keeps_its_digits(save, typed):
    found = read_toml(save(f"Edition = {typed} # mine\nmu = 0.10"), text_keys=["edition"])
    assert found == {"edition": typed, "mu": 0.1}


def test_a_legacy_code_page_passes_in_comments_alone(save):
    assert read_toml(save("# Schrödinger\na = 1", "cp1252")) == {"a": 1}
    with pytest.raises(InputError, match=r"line 2: .*UTF-8"):
        read_toml(save('a = 1\nb = "Schrödinger"', "cp1252"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a = 1\nmu = [0,15, 0,5]", "line 2: the commas"),
        ("a = 1\nmu = [0,05]", "line 2: the commas"),
        ("binding = 0,1\nmu = [0,5]", "line 2: the commas"),
        ("Title\n\ng2 = 1,500", "line 3: .*decimals or thousands"),
        ("cutoff 1.29\nb = 1", "line 1: .*key = value"),
        ('states: ["deuteron"]', "line 1: .*key = value"),
        ("mu = 1\nMU = 2\n", "line 2: a key is given twice"),
        ('mu = 1\n"MU" = 2', "'MU' is given twice"),
        ('a = """\n\n"""\nmass = 139 MeV', "line 4: .*139"),
        ("a = 1\ntype = scalar", "line 2: .*quotes"),
        ('a = "C:\\Users\\me"', "line 1: .*single quotes"),
        ("a = 1 # GeV\nmu = 50  # in MeV", 'line 2: .*"50 MeV"'),
        ("a = [1,\n", "line 1"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
    ids=lambda text: text[:24],
)
def test_toml_faults_name_the_line(save, text, message):
    with pytest.raises(InputError, match=message):
        read_toml(save(text))
