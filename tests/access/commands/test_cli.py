import csv
import json
import subprocess
import sys

import pytest

import bsatlas
from bsatlas.cli import NAMES, main

NAME = "scalar:mu=0.5,binding=0.1"
SINGLET = "1s0:mu=0.15,binding=0.1"


@pytest.fixture
def run(capsys):
    def run(line):
        status = main(line.split())
        return status, *capsys.readouterr()

    return run


@pytest.mark.parametrize("command", ["show", "solve"])
def test_the_json_of_a_state(run, command):
    status, out, _ = run(f"{command} {NAME} --format json")
    report = json.loads(out)
    assert status == 0
    assert report["system"] == "scalar"
    assert report["parameters"] == {"mu": 0.5, "binding": 0.1, "l": 0, "level": 0}
    assert report["observables"]["g2"]["value"] == pytest.approx(125.56220534, abs=1e-8)
    assert report["observables"]["g2"]["unit"] == "GeV^2"


def test_an_infinite_cutoff_is_valid_json(run):
    out = run("show 1s0:mu=0.15,binding=0.063,cutoff=inf --format json")[1]
    assert json.loads(out, parse_constant=pytest.fail)["parameters"]["cutoff"] is None


@pytest.mark.parametrize("format", ["json", "csv"])
def test_eval_prints_what_the_api_returns(run, format):
    out = run(f"eval deuteron --p 0:0.4:3 --p4 0.1,-0.2 --amplitude --format {format}")[1]
    rows = json.loads(out) if format == "json" else list(csv.DictReader(out.splitlines()))
    found = bsatlas.open().state("deuteron").amplitude([[0], [0.2], [0.4]], [0.1, -0.2])["t1"]
    assert [float(row["t1"]) for row in rows] == found.value.ravel().tolist()
    assert [float(row["t1_error"]) for row in rows] == found.error.ravel().tolist()


def test_eval_at_complex_and_refused_points(run):
    rows = json.loads(run(f"eval {NAME} --p 0.1 --p0 0.1+0.2j,3 --outside nan --format json")[1])
    value = bsatlas.open().state(NAME).vertex(0.1, p0=0.1 + 0.2j)["g"].value
    assert complex(rows[0]["g"], rows[0]["g_im"]) == pytest.approx(value, rel=1e-14)
    assert rows[1]["g"] is rows[1]["g_im"] is None


def test_residues_stand_beside_their_poles(run):
    state = bsatlas.open().state("scalar:mu=0.5,binding=0.5")
    rows = json.loads(run(f"residues {state.name} --p 0.2,0.7,nan --outside nan --format json")[1])
    assert [row["p0"] for row in rows[:4]] == [*state.poles(0.2), *state.poles(0.7)]
    for row in rows[:4]:
        beside = state.amplitude(row["p"], p0=row["p0"] + 1e-6, cut="feynman")["g"].value
        assert complex(row["g"], row["g_im"]) == pytest.approx(1e-6 * beside, rel=1e-3)
    assert [set(row.values()) for row in rows[4:]] == [{None}, {None}]


def test_the_light_front_is_printed_on_a_grid(run):
    rows = json.loads(run(f"light-front {SINGLET} --x 0.3,0.5 --k 0,200MeV --format json")[1])
    assert [(row["x"], row["k"]) for row in rows] == [(0.3, 0), (0.3, 0.2), (0.5, 0), (0.5, 0.2)]
    expected = bsatlas.open().state(SINGLET).light_front(0.3, 0.2)["psi1"]
    assert (rows[1]["psi1"], rows[1]["psi1_error"]) == pytest.approx(
        (expected.value, expected.error)
    )


def test_the_listed_singularities_bound_what_is_refused(run):
    [row] = json.loads(run(f"domain {SINGLET} --p 0.2 --format json")[1])
    inside, beyond = (row["singularity_1"] + share * row["width_1"] for share in (0.9, 1.1))
    assert "singular" in run(f"eval {SINGLET} --p 0.2 --p0 {inside} --cut feynman")[2]
    assert run(f"eval {SINGLET} --p 0.2 --p0 {beyond} --cut feynman")[0] == 0


def test_a_quark_at_nan_is_nan_only_on_request(run):
    rows = json.loads(run("quark pion --p2 nan,0.1 --outside nan --format json")[1])
    assert rows[0]["A"] is None
    assert rows[1]["A"] > 1
    assert "must be a number" in run("quark pion --p2 nan")[2]


def test_fit_prints_poles_and_timelike_ranges(run):
    fit = bsatlas.open().state(NAME).fit("g", 1)
    first = json.loads(run(f"fit {NAME} --format json")[1])[0]
    assert (first["a"], first["poles"]) == (list(fit.a), [-(fit.b**2)])
    assert first["timelike_limit"] == fit.timelike_limit < 0
    assert "pole_p2" in run(f"fit {NAME}")[1]


@pytest.mark.parametrize(
    ("line", "text"),
    [
        ("list", "deuteron-fitted"),
        ("list --system 1s0 --format csv", "g2_error"),
        ("list --families", "binding_max"),
        ("cite", "1007.1560"),
        ("curve deuteron", "u_on_shell"),
        (f"domain {NAME}", "0.55"),
        ("spectrum scalar:mu=0.01,g2=100", "1.766271461"),
        ("--version", bsatlas.__version__),
        *((f"{name} --help", "--store") for name in sorted({*NAMES} - {"cache", "diff", "refit"})),
    ],
)
def test_commands_print_their_data(run, line, text):
    status, out, _ = run(line)
    assert status == 0
    assert text in out


def test_solve_can_keep_its_state(run, tmp_path):
    solved = run(f"solve scalar:mu=3,binding=1 --store {tmp_path} --format json")[1]
    assert run(f"show scalar:mu=3,binding=1 --store {tmp_path} --format json")[1] == solved


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("shwo deuteron", "shwo"),
        ("show", "STATE"),
        ("show deutron", "did you mean"),
        ("show deuteron --format xml", "xml"),
        ("show deuteron --store no/such/store", "no/such/store"),
        ("show scalar:mu=5,binding=1", "bsatlas solve scalar:mu=5,binding=1"),
        ("eval deuteron --p 0.1", "exactly one of"),
        ("eval deuteron --p nan --p4 0", "must be a number"),
        ("eval deuteron --p -1 --p4 0", "negative"),
        ("eval deuteron --p 0:1 --p4 0", "START:STOP:COUNT"),
        ("eval deuteron --p 0:1:1e9 --p4 0", "at most"),
        ("eval deuteron --p 0:1:9999 --p4 0:1:9999", "at most"),
        ("eval deuteron --p 0 --p0 0.2", "cut"),
        ("eval deuteron --points no/such/file", "no/such/file"),
        ("solve scalar:mu=1,g2=1", "no bound state"),
        ("show deuteron postgresql://me:secret@127.0.0.1/db", "***"),
    ],
)
def test_bad_input_gives_one_line(run, line, cause):
    status, out, err = run(line)
    assert status != 0
    assert not out
    assert cause in err
    assert err.count("\n") == 1
    assert "secret" not in err


def test_a_lookup_loads_no_solver_and_no_heavy_library():
    program = """
import sys, bsatlas
from bsatlas.cli import main
for name in ("deuteron", "pion", "1s0:mu=0.27,binding=0.034"):
    assert main(["eval", name, "--p", "0.2", "--p4", "0.1", "--amplitude"]) == 0
    assert main(["fit", name]) == 0
assert main(["curve", "deuteron", "pd_backward", "--at", "1"]) == 0
heavy = {"bsatlas.builder", "scipy", "pandas", "alembic", "matplotlib"} & set(sys.modules)
assert not heavy, heavy
"""
    done = subprocess.run([sys.executable, "-I", "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
