"""A build says which state and stage it is at, and what Ctrl-C leaves."""

import io
import re
import time

import stores

import bsatlas
from bsatlas.builder.pipeline import run
from bsatlas.cli import main
from bsatlas.report import heartbeat, progress

SPECS = stores.specs(3)


def test_a_log_names_the_state_and_stage_of_each_worker(tmp_path, capsys):
    with progress.Bar(True) as bar:
        stores.build(tmp_path, SPECS, stores.Solver(refuse=SPECS[:1]), observer=bar, jobs=2)
    log = capsys.readouterr().err
    stages = [re.findall(rf"^ \d:\d\d \d/3 {spec}: (.*)", log, re.MULTILINE) for spec in SPECS]
    assert stages == [["making up", "failed"], *[["making up", "observables", "done"]] * 2]
    assert "\x1b" not in log


def test_the_solver_tells_its_stages(tmp_path, capsys):
    (tmp_path / "one.toml").write_text('tol = 1e-3\nstates = ["scalar:mu=3,binding=1,l=1"]')
    bsatlas.build(tmp_path / "one.toml", tmp_path / "store", progress=True)
    stages = re.findall(r"l=1,level=0: (.*)", capsys.readouterr().err)
    wanted = ["solving", "vertex table", "fits", "minkowski table", "Nakanishi sums", "done"]
    assert set(wanted) <= set(stages)
    assert (stages[0], stages[-1]) == (wanted[0], wanted[-1])


def test_a_log_counts_the_repeats_of_a_stage_only_now_and_then(capsys, monkeypatch):
    with progress.Bar(True) as bar:
        bar.planned(1)
        for point in range(1, 100):
            monkeypatch.setattr(progress, "monotonic", lambda now=point: 1e9 + now)
            bar.reached(SPECS[0], f"solving, point {point}")
    assert re.findall(r"point (\d+)", capsys.readouterr().err)[:3] == ["1", "12", "23"]


def test_a_terminal_shows_the_running_states_under_the_bar(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("sys.stderr", screen := Terminal())
    with progress.Bar(True) as bar:
        bar.planned(3)
        bar.reached(SPECS[1], "fits")
        stores.wait_for(lambda: re.search(rf"0/3.*\n.*fits +{SPECS[1]}", screen.getvalue()), 20)
        bar.finished(SPECS[1], None)
    assert "fits" not in screen.getvalue().partition("1/3")[2]


def test_ctrl_c_says_what_is_kept_and_how_to_go_on(tmp_path, capsys, monkeypatch):
    def interrupted(spec, settings):
        if spec == SPECS[2]:
            raise KeyboardInterrupt
        return stores.made_up(spec)

    (tmp_path / "r.toml").write_text(f"states = {[str(spec) for spec in SPECS]}")
    words = ["build", str(tmp_path / "r.toml"), "--store", str(tmp_path / "s"), "--jobs", "1"]
    monkeypatch.setattr(run.build, "__defaults__", (False, interrupted))
    assert main(words) == 130
    assert capsys.readouterr().err.splitlines()[-1] == (
        f"bsatlas: interrupted: 2 of 3 records are kept in {tmp_path / 's'}; "
        "run the same command again to solve the other 1"
    )
    monkeypatch.setattr(run.build, "__defaults__", (False, stores.Solver()))
    assert main(words) == 0
    assert "1 solved, 2 up to date" in capsys.readouterr().err


def test_a_long_solve_says_how_far_it_is(capsys, monkeypatch):
    monkeypatch.setattr(heartbeat, "FIRST_SILENCE", 0.01)
    monkeypatch.setattr(heartbeat, "LATER_SILENCE", 0.001)
    assert main(["solve", "1s0:mu=0.5,g2=60", "--tol", "1e-5", "--format", "csv"]) == 0
    out, err = capsys.readouterr()
    assert re.search(r"^ \d:\d\d solving, mesh \d.* \.\.\.$", err, re.MULTILINE)
    assert "..." not in out


def test_only_computing_in_silence_is_reported(capsys, monkeypatch):
    monkeypatch.setattr(heartbeat, "process_time", lambda: computed)
    monkeypatch.setattr(heartbeat, "FIRST_SILENCE", 0.01)
    computed = 0
    with heartbeat.heartbeat():
        time.sleep(0.05)
        assert not capsys.readouterr().err
        computed = 1
        stores.wait_for(lambda: "working" in capsys.readouterr().err, 20)
