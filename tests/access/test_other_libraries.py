"""numpy, pandas, scipy and matplotlib give for a result what they give for its plain values."""

import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.integrate import quad, simpson
from scipy.optimize import curve_fit

import bsatlas
from bsatlas import Quantity

DEUTERON = bsatlas.open().state("deuteron")
P = np.linspace(0.1, 1, 12)
RESULTS = {
    "many": DEUTERON.vertex(P, 0)["t0"],
    "complex": DEUTERON.vertex(P, p0=0.05 + 0.1j)["t0"],
    "point": DEUTERON.vertex(0.2, 0)["t0"],
    "q": DEUTERON.observables["p_d"],
    "r": DEUTERON.observables["p_s"],
}
USES = {
    "hist": lambda x, axes: axes.hist(x.many)[0],
    "hist of points": lambda x, axes: axes.hist(list(x.many))[0],
    "hist of quantities": lambda x, axes: axes.hist([x.q, x.r])[0],
    "range": lambda x, axes: axes.hist(x.many, range=(x.q, x.r))[1],
    "weights": lambda x, axes: axes.hist(P, weights=x.many)[0],
    "boxplot": lambda x, axes: len(axes.boxplot(x.many)["boxes"]),
    "axhline": lambda x, axes: axes.axhline(x.q).get_xydata(),
    "axvline": lambda x, axes: axes.axvline(x.point).get_xydata(),
    "hlines": lambda x, axes: axes.hlines(x.q, 0, 1).get_segments(),
    "limits": lambda x, axes: axes.set_ylim(x.q, x.r),
    "errorbar": lambda x, axes: axes.errorbar([1, 2], [x.q, x.r], 0.1)[2][0].get_segments(),
    "fill_between": lambda x, axes: axes.fill_between(P, x.many, x.q).get_paths()[0].vertices,
    "bar": lambda x, axes: axes.bar(["d", "s"], [x.q, x.r])[1].get_height(),
    "parts": lambda x, _: [2 * np.real(x.complex), np.imag(x.complex), abs(x.complex)],
    "ufuncs": lambda x, _: [np.real(x.q), np.imag(x.q), np.abs(x.q), np.sqrt(x.q)],
    "mean": lambda x, _: np.mean([x.q, x.r]),
    "order": lambda x, _: [*sorted([x.r, x.q]), max(x.many), round(x.q, 2), *(x.many > 1)],
    "column": lambda x, _: pd.DataFrame({"q": x.q, "p": P, "g": x.many, "at": x.point}),
    "new column": lambda x, _: pd.DataFrame({"p": P}).assign(q=x.q, at=x.point),
    "series": lambda x, _: pd.concat([pd.Series(x.many), pd.Series(x.q, index=[1, 2])]),
    "simpson": lambda x, _: simpson(x.many, x=P),
    "limit of quad": lambda x, _: quad(np.cos, 0, x.q)[0],
    "curve_fit": lambda x, _: curve_fit(lambda p, a, b: a + b * p, P, x.many)[0],
}


@pytest.mark.parametrize("use", USES)
def test_a_result_is_taken_as_its_values(use):
    values = {name: result.value for name, result in RESULTS.items()}
    found, wanted = (USES[use](SimpleNamespace(**x), Figure().gca()) for x in (RESULTS, values))
    np.testing.assert_array_equal(np.array(found, float), np.array(wanted, float), strict=True)


def test_quad_integrates_a_complex_estimate():
    def vertex(p):
        return DEUTERON.vertex(p, p0=0.05 + 0.1j)["t0"]

    found = quad(vertex, 0, 0.1, complex_func=True)[0]
    assert found == quad(lambda p: vertex(p).value, 0, 0.1, complex_func=True)[0]
    assert found.imag


def test_one_value_still_iterates_and_is_a_row():
    q, point = RESULTS["q"], RESULTS["point"]
    assert (list(q), list(point), len(point)) == ([q.value], [point.value], 1)
    assert pd.DataFrame({"q": q, "at": point}).to_numpy().tolist() == [[q.value, point.value]]
    assert pickle.loads(pickle.dumps(point))[0].error == point.error


def test_arithmetic_points_to_the_values_and_an_order_needs_one_unit():
    q, many = RESULTS["q"], RESULTS["many"]
    for wrong in (lambda: q + q, lambda: -many, lambda: many**2, lambda: q / q):
        with pytest.raises(TypeError, match=r"its \.value"):
            wrong()
    assert 1 + Quantity(2.0, 0.1, "fm") - 0.5 == Quantity(2.5, 0.1, "fm")
    assert (many * P).tolist() == (P * many).tolist() == (P * many.value).tolist()
    with pytest.raises(TypeError, match="units"):
        max(Quantity(2.0, 0.1, "fm"), Quantity(3.0, 0.1, "GeV"))
