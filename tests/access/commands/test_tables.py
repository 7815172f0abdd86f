"""Every table that a command prints: in a terminal, and set by LaTeX."""

import io
import json
import re
import shlex
import shutil
import subprocess
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import stores
from typer.main import get_command

import bsatlas
from bsatlas.cli import NAMES, application, main
from bsatlas.commands.overview import USES
from bsatlas.systems.deuteron.refitting import Refit
from bsatlas.tables.display.table import Table
from bsatlas.tables.record import PHASES, Quantity
from bsatlas.tables.store import open_store, writer
from bsatlas.tables.store.rows import pack
from bsatlas.tables.systems import parse

NAME = r"x\input{no} 5% & $a_b^2$ #~ <é|σ> [--]"
KERNEL = """
[[meson]]
name = "sigma"
type = "scalar"
isospin = 0
mass = 0.55
cutoff = 1.5
coupling = {}
"""
SINGLET = "1s0:mu=0.15,binding=0.1"
MINE = f"{shlex.quote(NAME)} --store mine"
LINES = [
    "show deuteron",
    "solve scalar:mu=3,binding=1 --tol 1e-3",
    "list",
    "offers pion",
    "offers 1s0:mu=0.3,binding=0.07",
    "cache",
    "list --families",
    "list --store mine",
    "list --store mine --scattering",
    "eval deuteron --p 0.2 --p0 0.1",
    "eval deuteron --p 1:3:9 --p0 0.0123456789+0.123456789j --basis covariant --amplitude",
    "eval deuteron --p 0.2,1e3 --p0 0.6,0.7 --cut feynman --basis spin-angular --outside nan",
    "eval kstar --p 0.1,30,1e4 --p4 0.1,7 --amplitude",
    "fit kstar --j 1",
    "fit kstar --precise --j 4",
    "fit deuteron --precise --j 1",
    "fit deuteron --form nakanishi",
    "fit 1s0:m1=0.007,mu=0.00105,binding=0.0007 --form nakanishi",
    "fit 1s0:m1=0.007,mu=0.00105,binding=0.0007 --precise --j 4",
    "domain deuteron --p 0:1:8",
    "residues deuteron --p 0.1:1:4 --basis covariant",
    f"light-front {SINGLET} --x 0.3,0.5 --k 0,0.2",
    "curve deuteron",
    "curve deuteron u_r --at 0:50:60",
    "quark kaon",
    "quark kaon --p2 0.1+0.1j:3+0.1j:7",
    "spectrum scalar:mu=0.1,g2=100,l=0",
    "compare deuteron paris --at 0.1:2:12",
    "compare deuteron u --wave bonn --at 0.1,0.2",
    f"scatter {MINE}",
    f"scatter {MINE} --at 0.1:1:12",
    f"compare {MINE} scattering --table np.csv",
    "refit start.toml np.csv --to new.toml",
    "diff mine damaged",
    "verify --store damaged",
    "cite",
]


@cache
def run(line):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as err:
        status = main(shlex.split(line))
    return status, out.getvalue(), err.getvalue()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A store in which shipped numbers stand for those of two kernels, one of them with a name."""
    folder = tmp_path_factory.mktemp("tables")
    deuteron = bsatlas.open().state("deuteron").record
    with chdir(folder):
        (folder / "named.toml").write_text(f"name = '{NAME}'{KERNEL.format(8)}", encoding="utf-8")
        (folder / "bare.toml").write_text(KERNEL.format(9.123456789))
        (folder / "np.csv").write_text("t_lab[MeV],3s1[deg],3s1_error[deg]\n200,20,1\n250,9,2\n")
        named, bare = (parse("deuteron", kernel=f"{x}.toml") for x in ("named", "bare"))
        stores.build("mine", [named, bare])
        curves = dict.fromkeys(("delta_3s1", *map("delta_{}".format, range(11))), "u")
        phases = {name: deuteron.sections["waves"][x] for name, x in curves.items()}
        lengths = {f"length_{n}": Quantity(-23.7123456, 3e-9, "fm") for n in range(4)}
        scattering = replace(named, kind="scattering")
        for record in (
            replace(deuteron, spec=named, sections={"vertex": deuteron.sections["vertex"]}),
            replace(stores.made_up(scattering), observables=lengths, sections={PHASES: phases}),
        ):
            writer.put(open_store("mine"), pack(record, "1", {}))
        stores.build("damaged", [named, parse(SINGLET)])
        shutil.rmtree("damaged/grids")
    return folder


@pytest.fixture(autouse=True)
def _in_folder(folder, monkeypatch):
    row = {"name": "quadrupole_moment", "t_lab": 1 / 30, "data": -1 / 3, "error": 1e-7}
    rows = [row | dict.fromkeys(("fit", "difference", "pull"), -1e-7 / 3)]
    result = Refit(folder / "new.toml", (), rows, 1.0, True)
    monkeypatch.setattr("bsatlas.systems.deuteron.refitting.refit", lambda *_, **__: result)
    monkeypatch.chdir(folder)


def test_the_sweep_has_every_command_with_a_format():
    commands = get_command(application()).commands
    having = {name for name in NAMES if "format" in [p.name for p in commands[name].params]}
    assert having == {line.split()[0] for line in LINES}


@pytest.mark.parametrize("line", LINES)
def test_a_table_fits_100_columns(line):
    if line == "cache":
        bsatlas.open().state("1s0:mu=0.15,binding=0.1").observables["decay_constant"]
    status, out, err = run(line)
    assert status == line.startswith(("diff", "verify")), err
    assert 0 < max(map(len, out.splitlines())) <= 100


ONE_COLUMN = "\\documentclass{article}"
TWO_COLUMNS = "\\documentclass[twocolumn]{article}\\textwidth=510pt\\columnsep=18pt"
"""With the widths of revtex's reprint."""


def set_by_latex(body, folder, preamble=ONE_COLUMN):
    """The log, and the text of the PDF."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    source = f"{preamble}\\begin{{document}}\n{body}\n\\end{{document}}"
    (folder / "paper.tex").write_text(source, encoding="ascii")
    words = ["pdflatex", "-interaction=batchmode", "-halt-on-error", "-no-shell-escape", "paper"]
    status = subprocess.run(words, cwd=folder, capture_output=True).returncode
    log = (folder / "paper.log").read_text(encoding="latin-1")
    assert status == 0, log[-2000:]
    return log, subprocess.check_output(
        ["pdftotext", "-raw", folder / "paper.pdf", "-"], encoding="utf-8"
    )


@pytest.mark.parametrize("preamble", [ONE_COLUMN, TWO_COLUMNS], ids=["one", "two"])
def test_every_table_compiles_and_fits_the_page(tmp_path, preamble):
    body = "\\clearpage\n".join(run(f"{line} --format latex")[1] for line in LINES)
    log, text = set_by_latex(body, tmp_path, preamble)
    assert not re.findall("Overfull.*|Float too large.*|Missing character.*", log)
    assert text.count("Table ") == body.count("\\begin{table") > len(LINES)


def test_a_users_text_stays_text_in_latex(tmp_path):
    hostile = [r"\end{tabular}\x", "a&b%c#d", "$x^2$~{", "[1]", "*<|>--", '"q"', "核\x00"]
    table = Table([[{"name": text} for text in hostile]], "}\n\n\\stop", ["100%"])
    _, text = set_by_latex(table.latex() + run(f"show {MINE} --format latex")[1], tmp_path)
    for words in [*hostile[:-1], "[U+6838]", "} \\stop. 100%", r"x\input{no} 5% & $a_b^2$ #~"]:
        assert "".join(words.split()) in "".join(text.split())


def test_the_fit_table_names_the_state_the_units_and_the_formula():
    _, out, err = run("fit scalar:mu=0.5,binding=0.1 --format latex")
    for words in ("mu=0.5", "$a_{j1}$", "$b_j$ is in GeV", "GeV$^{3}$", "\\sum_l a_{jl}"):
        assert words in out
    assert not err


def test_the_fit_table_gives_the_coupling_and_where_the_fits_are_good():
    state, out = bsatlas.open().state(SINGLET), run(f"fit {SINGLET} --format latex")[1]
    assert out.strip() == state.fits().to_latex()
    for text in (out, run(f"fit {SINGLET} --form nakanishi --format latex")[1]):
        assert f"$g^2$ = ${state.observables['g2']}$" in text
    pattern = r"g1 from 0 to ([\d.]+) GeV"
    [end], [alone] = (re.findall(pattern, x) for x in (out, state.fit("g1").to_latex()))
    assert 0.5 < float(alone) <= float(end) < 3
    p = 1.15 * float(end)
    assert abs(state.fit("g1")(p * p) / state.harmonic("g1", 1, p).value - 1) > 0.05


@pytest.mark.parametrize("flag", ["", "--precise"])
@pytest.mark.parametrize("name", ["deuteron", "scalar:m1=0.007,mu=0.0035,binding=0.0007"])
def test_printed_coefficients_are_within_the_printed_error(name, flag):
    read = {}
    for block in run(f"fit {name} {flag}")[1].split("\n\n"):
        head, *rows = map(str.split, block.splitlines())
        for row in rows:
            fit = read.setdefault((row[0], int(row[1])), {"a": []})
            for key, cell in zip(head[2:], map(float, row[2:]), strict=False):
                fit |= {"a": [*fit["a"], cell]} if key[0] == "a" else {key: cell}
    state = bsatlas.open().state(name)
    assert len(read) == len(state.fits())
    for (component, j), printed in read.items():
        stored = state.fit(component, j, precise=bool(flag))
        p = stored.p_max * np.linspace(0, 1, 700) ** 3
        copied = replace(stored, a=printed["a"], b=printed["b"])(p**2)
        miss = abs(copied - state.harmonic(component, j, p).value).max() / stored.peak
        assert miss <= printed["max_error"] <= 1.13 * stored.max_error
        if printed["p_high"]:
            p = np.linspace(printed["p_low"], printed["p_high"], 700)[1:]
            copied = replace(stored, a=printed["a"], b=printed["b"])(p**2)
            assert abs(copied / state.harmonic(component, j, p).value - 1).max() <= 0.05
        assert stored.timelike_limit <= printed["timelike_limit"] <= 0


def test_one_minkowski_point_has_no_column_of_zeros():
    found = bsatlas.open().state("deuteron").vertex(0.2, p0=0.1)
    rows = dict(map(str.split, run("eval deuteron --p 0.2 --p0 0.1")[1].splitlines()))
    assert rows == {"p": "0.2", "p0": "0.1", **{name: str(x) for name, x in found.items()}}


def test_components_are_chosen():
    line = "eval deuteron --p 0.2 --p4 0.1 --format json"
    [whole], [part] = (json.loads(run(f"{line} {x}")[1]) for x in ("", "--component T1,a0"))
    assert part == {x: whole[x] for x in ("p", "p4", "t1", "t1_error", "a0", "a0_error")}
    assert "did you mean 't0'" in run(f"{line} --component t00")[2]


@pytest.mark.parametrize(
    "line",
    [
        "list --store mine",
        "list --store mine --scattering",
        "diff mine damaged",
        "verify --store damaged",
        f"show {MINE}",
        f"eval {MINE} --p 0.2 --p4 0",
        f"fit {MINE} --j 1",
        f"quark {MINE}",
        f"scatter {MINE} --at 0.1",
        f"compare {MINE} scattering --table np.csv",
    ],
)
def test_a_kernel_is_known_by_its_name(line):
    printed = "".join(run(line)[1:])
    assert NAME in printed
    assert printed.count("mesons=") == (line in ("list --store mine", "diff mine damaged"))


@pytest.mark.parametrize(
    ("line", "words", "format"),
    [
        ("list scalar:mu=77", "no stored states match scalar:mu=77", "table"),
        ("list --families --store mine", "this store has no families", "json"),
        ("curve scalar:mu=0.5,binding=0.1,l=1", "has no curves", "latex"),
        ("spectrum scalar:mu=0.5,g2=1,l=0,level=0", "no levels", "csv"),
    ],
)
def test_an_empty_result_says_so(line, words, format):
    status, out, err = run(f"{line} --format {format}")
    assert status == 0
    assert words in err
    assert out.strip() == {"json": "[]", "latex": "% The table is empty."}.get(format, "")


def test_help_groups_the_commands_and_its_examples_are_valid():
    out = run("--help")[1]
    assert max(map(len, out.splitlines())) <= 100
    commands = get_command(application()).commands
    assert len(USES) == 3
    for (use, some), paragraph in zip(USES.items(), out.split("\n\n")[-3:], strict=True):
        assert use in paragraph
        for name, command in some.items():
            assert f"{name} {command.example}" in paragraph
            commands[name].make_context(name, shlex.split(command.example))
