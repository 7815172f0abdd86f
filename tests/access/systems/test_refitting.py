"""`refit` around its minimiser: what it is given, what it writes, and what it leaves alone."""

import csv
import shlex
from dataclasses import replace
from pathlib import Path

import pytest

import bsatlas
from bsatlas.builder.systems.deuteron import refit as minimiser
from bsatlas.cli import main
from bsatlas.points import TableFile
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.deuteron import listed_kernel
from bsatlas.tables.systems.deuteron.kernel import read_kernel_file

TABLE = "T[MeV] 1S0 err 3P0\n0 0 1 0\n10 60 0.8 3.6\n50 40.5 0.1 10.7\n300 -4 0.4 -11\n"
COMMAND = "refit deuteron np.txt --to new.toml --free pi.cutoff=1:2"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("np.txt").write_text(TABLE)


@pytest.fixture
def calls(monkeypatch):
    """The fit moves the pion's cut-off to 1.5, tries worse, and misses each datum by 1."""
    made = []

    def fit_kernel(spec, freedoms, data, progress, steps):
        made.append((spec, freedoms, data))
        pion, *rest = listed_kernel(spec)
        best = (replace(pion, cutoff=1.5), *rest)
        progress(1, 9.0, best)
        progress(2, 10.0, (pion, *rest))
        if steps == 13:
            raise KeyboardInterrupt
        return minimiser.Fitted(best, tuple(datum.value + 1 for datum in data), 9.0, True)

    monkeypatch.setattr(minimiser, "fit_kernel", fit_kernel)
    return made


def files():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.filterwarnings("ignore:the fitted kernel has")
def test_a_real_fit_moves_towards_the_data():
    with pytest.warns(bsatlas.AtlasWarning, match="not converged"):
        found = bsatlas.refit(
            *("deuteron", "np.txt", "new.toml"),
            free={"pi.coupling": (12, 16)},
            **{"properties": (), "waves": "3p0", "up_to": "10 MeV", "floor": 0.01, "steps": 2},
        )
    # This wave is nearly all pion, and too attractive with the built-in coupling of 14.5.
    assert found.kernel[0].coupling < 14
    assert found.residuals[0]["difference"] == found.rms > 0
    assert listed_kernel(parse("deuteron", kernel="new.toml")) == found.kernel


def test_the_command_writes_a_kernel_that_names_its_origin(calls, capsys):
    assert main(shlex.split(f"{COMMAND} --property eta,a_singlet=-23:0.5 --format csv")) == 0
    out, err = capsys.readouterr()
    [(_, freedoms, data)] = calls
    assert freedoms == [minimiser.Freedom("pi", "cutoff", 1, 2, "GeV")]
    assert [(d.name, d.energy, d.error) for d in data] == [
        *(("delta_1s0", 0.01, 0.8), ("delta_1s0", 0.05, 0.5)),
        *(("delta_3p0", 0.01, 0.5), ("delta_3p0", 0.05, 0.5)),
        *(("eta", None, 0.0004), ("a_singlet", None, 0.5)),
    ]
    assert "step 2: chi2 = 10, best 9" in err
    assert "deviate by 1 deg RMS" in err
    written = files()
    assert written.keys() == {"np.txt", "new.toml", "new.residuals.csv"}
    assert out == written["new.residuals.csv"].decode()
    assert next(csv.DictReader(out.splitlines()))["pull"] == "1.25"
    file = read_kernel_file("new.toml")
    assert (file.name, file.free, file.kernel[0].cutoff) == ("new", ("pi.cutoff=1:2",), 1.5)

    command = Path("new.toml").read_text().partition("# Command: bsatlas ")[2].splitlines()[0]
    assert main([*shlex.split(command), "--force"]) == 0
    assert files() == written
    assert calls[1] == calls[0]


def test_an_interrupted_fit_goes_on_from_its_best_kernel(calls, capsys):
    Path("new.toml").write_text("old")
    Path("new.partial.toml").write_text("older")
    assert main(shlex.split(f"{COMMAND} --steps 13 --force")) == 130
    assert "best kernel so far is in new.partial1.toml" in capsys.readouterr().err
    assert (files()["new.toml"], files()["new.partial.toml"]) == (b"old", b"older")
    bsatlas.refit("new.partial1.toml", "np.txt", "next.toml")
    assert listed_kernel(calls[1][0])[0].cutoff == 1.5
    assert calls[1][1:] == calls[0][1:]


def test_users_text_stays_text(calls):
    odd = Path('a"\ncalibrate = "pi"\n.txt')
    odd.write_text("10 60\n")
    name = 'K \\ "1" # = ü'
    table = TableFile(odd, columns=["T", "1S0"], units={"T": "MeV"})
    bsatlas.refit("deuteron", table, "new.toml", free="pi.cutoff=1:2", name=name)
    file = read_kernel_file("new.toml")
    assert (file.name, file.settings["calibrate"]) == (name, "sigma")
    assert "--columns=T,1S0 --units=T=MeV" in Path("new.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("new.toml", "old.toml", "old.toml exists"),
        ("new.toml", "new.toml --residuals old.toml", "old.toml exists"),
        ("new.toml", "np.txt --force", "a file each"),
        ("deuteron", "old.toml --force --residuals old.toml", "a file each"),
        ("new.toml", "absent/new.toml", "cannot write"),
        ("new.toml", ". --force", "not a file"),
        ("deuteron", "absent.toml", "cannot read absent.toml"),
        ("deuteron", "old.toml", "name its meson by calibrate"),
        ("deuteron", "pion", "only a deuteron's kernel"),
        ("deuteron", "deuteron-fitted", "start from a kernel file"),
        ("--free pi.cutoff=1:2", "", "name the parameters"),
        ("=1:2", "=1,2", "is given as pi.cutoff=1.0:2.0"),
        ("=1:2", "=1:x", "must be a number"),
        ("=1:2", "=1.5:2", "starts at 1.29"),
        ("pi.cutoff", "pion.cutoff", "did you mean 'pi'"),
        ("1:2", "1:2 --property etta", "did you mean 'eta'"),
        ("1:2", "1:2 --property eta=0.02", "VALUE:ERROR"),
        ("1:2", "1:2 --wave 3s1", "has no delta_3s1"),
        ("1:2", "1:2 --floor 0", "floor must be above 0"),
        ("1:2", "1:2 --up-to 1MeV", "no phase shift lies"),
        ("1:2", "1:2 --steps 0", "steps must lie"),
        ("1:2", "1:2 --name a:b", "without a colon"),
    ],
)
def test_bad_input_is_refused_before_any_work(old, new, cause, capsys, monkeypatch):
    monkeypatch.setattr(minimiser, "least_squares", pytest.fail)
    Path("old.toml").write_text(bsatlas.open().state("deuteron").kernel_file())
    before = files()
    assert main(shlex.split(COMMAND.replace(old, new))) == 1
    assert cause in capsys.readouterr().err.splitlines()[-1]
    assert files() == before
