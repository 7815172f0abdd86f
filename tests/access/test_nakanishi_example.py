"""examples/nakanishi.py, against published figures and what its fit has not seen."""

import ast
import runpy
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from readers import EXAMPLES

import bsatlas

SCRIPT = EXAMPLES / "nakanishi.py"
example = SimpleNamespace(**runpy.run_path(str(SCRIPT)))

K, X = np.array([0, 0.5, 2]), np.array([0.1, 0.3, 0.5])


@pytest.mark.parametrize(("binding", "published"), [(0.1, 0.87), (0.5, 0.77), (1, 0.74)])
def test_the_valence_probability(binding, published):
    state = bsatlas.open().state("scalar", mu=0.5, binding=binding)
    weights = example.weights_of(state)
    for weight in weights:
        assert example.valence_probability(weight.wave_function) == pytest.approx(
            published, abs=0.01
        )
    best = weights[0]
    assert example.minkowski_miss(state, best) < 5e-3

    iterated = partial(example.iterated, state, best)
    direct = example.valence_probability(best.wave_function)
    assert direct == pytest.approx(example.valence_probability(iterated), abs=2e-3)
    assert example.spread([iterated(K, X), best.wave_function(K, X)]) < 0.08


def test_a_constant_vertex_is_all_valence():
    """Its wave function is G/(M0² − M²), and its norm the derivative of the loop by M²."""
    m, mass = 1.0, 1.5
    x, weights = example.gauss(40)
    norm = weights @ (x * (1 - x) / (m**2 - x * (1 - x) * mass**2)) / (16 * np.pi**2)

    def wave_function(k, x):
        return norm**-0.5 / ((k[:, None] ** 2 + m**2) / (x * (1 - x)) - mass**2)

    assert example.valence_probability(wave_function) == pytest.approx(1, abs=1e-6)


def test_a_known_weight_is_recovered():
    """g = (1 − z²)/(1 + γ)², whose integral over γ is left to another rule than the fit's."""
    mass, kappa2 = 1.5, 1 - 1.5**2 / 4
    (gamma, d_gamma), (z, d_z) = example.half_line(150, 3.0), np.polynomial.legendre.leggauss(70)
    p, p4 = (x[:, None, None] for x in example.euclidean_points())
    weight = np.outer(d_gamma / (1 + gamma) ** 2, d_z * (1 - z**2))
    kernel = (gamma[:, None] + kappa2 + p**2 + p4**2 - 1j * z * mass * p4) ** -3
    amplitude = np.tensordot(kernel, weight).real
    found = example.fit(1.0, mass, amplitude, 1e-7 * amplitude, (16, 6, 2.0))
    np.testing.assert_allclose(found(K, X), np.outer(1 / (1 + K) ** 2, 1 - X**2), atol=1e-3)


def test_the_script_runs_on_the_public_names_alone(capsys, monkeypatch):
    monkeypatch.setattr("sys.argv", ["nakanishi.py", "scalar:mu=0.5,binding=0.1", "deuteron"])
    with pytest.raises(SystemExit, match="for a scalar ground state"):
        runpy.run_path(str(SCRIPT), run_name="__main__")
    assert "valence probability  0.87" in capsys.readouterr().out

    source = SCRIPT.read_text(encoding="utf-8")
    attributes = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Attribute)]
    used = {node.attr for node in attributes if ast.unparse(node.value) == "bsatlas"}
    assert used <= set(bsatlas.__all__)
    assert not {"record", "table", "continuation"} & {node.attr for node in attributes}
    assert "from bsatlas" not in source
