"""The Python examples run, and what they show is true."""

import runpy
from itertools import combinations
from pathlib import Path

EXAMPLES = Path(__file__).parents[1] / "examples"


def test_a_loop_integral_is_the_same_three_ways(capsys):
    results = runpy.run_path(str(EXAMPLES / "loop_integral.py"), run_name="__main__")["results"]
    assert len(results) == len(capsys.readouterr().out.splitlines()) == 3
    for (first, first_error), (second, second_error) in combinations(results.values(), 2):
        assert abs(first - second) <= first_error + second_error < 1e-3 * abs(first)
