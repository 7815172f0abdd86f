"""The examples run, and what they show is true."""

import runpy
import subprocess
from itertools import combinations
from pathlib import Path

import pytest

import bsatlas
from bsatlas.export import export

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_a_loop_integral_is_the_same_three_ways(capsys):
    results = runpy.run_path(str(EXAMPLES / "loop_integral.py"), run_name="__main__")["results"]
    assert len(results) == len(capsys.readouterr().out.splitlines()) == 3
    for (first, first_error), (second, second_error) in combinations(results.values(), 2):
        assert abs(first - second) <= first_error + second_error < 1e-3 * abs(first)


@pytest.mark.slow
def test_the_norm_from_c_has_the_pseudo_probabilities(tmp_path):
    deuteron, program = bsatlas.open().state("deuteron"), tmp_path / "norm"
    export(deuteron, tmp_path)
    sources = EXAMPLES / "norm.c", tmp_path / "bsatlas.c"
    subprocess.run(["cc", "-std=c99", "-I", tmp_path, *sources, "-lm", "-o", program], check=True)
    lines = subprocess.check_output([program, tmp_path], text=True).splitlines()
    found = {name: float(share) for name, share in map(str.split, lines)}
    assert found["norm"] == pytest.approx(1, abs=2e-6)
    for wave, name in (("3S1++", "p_s"), ("3D1++", "p_d")):
        assert found[wave] == pytest.approx(deuteron.observables[name].value / 100, abs=2e-6)
