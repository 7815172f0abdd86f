"""Results as a user of Python, pandas and matplotlib holds them."""

import pickle
from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import bsatlas
from bsatlas import Estimate, Quantity, State
from bsatlas.report.names import short_of
from bsatlas.tables.record import Deferred, Extended
from bsatlas.tables.systems import parse

ATLAS = bsatlas.open()
DEUTERON = ATLAS.state("deuteron")
P = np.linspace(0.1, 1, 40)


def test_a_quantity_is_a_number_to_print_and_to_convert():
    q = Quantity(0.27443378, 5.7e-7, "fm^2")
    assert (str(q), f"{q}", f"{q:>18}") == ("0.2744338(6) fm^2",) * 2 + (" 0.2744338(6) fm^2",)
    assert (float(q), f"{q:.3f}", f"{q:8.1e}") == (q.value, "0.274", " 2.7e-01")
    assert np.array([q, q], dtype=float).tolist() == [q.value] * 2
    assert eval(repr(q)) == pickle.loads(pickle.dumps(q)) == replace(q) == Quantity(**asdict(q))
    assert hash(q) == hash(replace(q))
    for arithmetic in (lambda: q + q, lambda: 2 * q, lambda: -q, lambda: np.float64(2) * q):
        with pytest.raises(TypeError):
            arithmetic()


def test_an_estimate_is_indexed_like_its_values():
    found = Estimate(np.array([[1.0, 2.0], [3.0, 4.0]]), np.array([[0.3, 0.4], [0.5, 0.6]]), "GeV")
    assert str(found) == "[[1.0(3) 2.0(4)]\n [3.0(5) 4.0(6)]] GeV"
    assert (len(found), found.shape, f"{found[:, 1]:.2f}") == (2, (2, 2), "[2.00 4.00]")
    assert [str(x) for row in found[::-1] for x in row][:2] == ["3.0(5) GeV", "4.0(6) GeV"]
    assert found[found.value > 2].error.tolist() == [0.5, 0.6]
    assert (float(found[1, 0]), f"{found[1][0]:.1f}", float(found[1, 0][0])) == (3, "3.0", 3)
    assert found.to_frame().loc[1, 0].to_dict() == {"value": 3, "error": 0.5}
    assert found[:0]
    assert len(str(Estimate(np.ones(10**6), np.ones(10**6)))) < 100
    for wrong in (lambda: float(found), lambda: found * 2, lambda: found + found):
        with pytest.raises(TypeError):
            wrong()


def test_a_complex_value_never_loses_its_imaginary_part():
    found = DEUTERON.vertex(0.2, p0=0.1 + 0.1j)["t0"]
    assert complex(found) == found.value
    with pytest.raises(TypeError, match="is complex"):
        float(found)


def test_matplotlib_draws_estimates_and_quantities():
    axes, found = Figure().subplots(), DEUTERON.vertex(P, 0)["t0"]
    moments = [DEUTERON.observables[name] for name in ("p_s", "p_d")]
    for given, values in ((found, found.value), (moments, [q.value for q in moments])):
        [line] = axes.plot(P[: len(values)], given)
        np.testing.assert_array_equal(line.get_xydata()[:, 1], values)
    axes.errorbar(P, found, found.error)
    assert axes.scatter(P, found).get_offsets()[:, 1].tolist() == found.value.tolist()


@pytest.mark.parametrize("where", [{"p": P, "p4": 0.1}, {"p": 0.2, "p4": 0}, {"p": P, "p0": 0.1j}])
def test_a_vertex_is_a_dataframe(where):
    found = DEUTERON.vertex(**where)
    values, table = pd.DataFrame(found), found.to_frame()
    pd.testing.assert_frame_equal(values, table[list(found)])
    assert values["a1"].tolist() == np.ravel(found["a1"].value).tolist()
    assert table["a1_error"].tolist() == np.ravel(found["a1"].error).tolist()
    assert str(found["a1"][-1]) in str(found)
    assert len(str(found).splitlines()) < 100


def test_observables_are_a_dataframe():
    known = DEUTERON.observables
    eta = known["eta"]
    assert pd.DataFrame(known)["eta"].tolist() == [eta.value]
    assert known.to_frame().loc["eta"].to_dict() == asdict(eta)
    assert pd.DataFrame(known.values(), index=known).loc["eta"].to_dict() == asdict(eta)
    assert pd.Series(known).astype(float)["eta"] == eta.value
    assert DEUTERON.to_frame().loc["eta", "measured"] == DEUTERON.measured()["eta"].value
    assert str(DEUTERON.parameters) == str(dict(DEUTERON.parameters))
    assert DEUTERON.parameters.to_frame().loc["calibrate", "value"] == "sigma"


def test_lists_of_results_are_tables_and_still_lists():
    for found, column, text in (
        (DEUTERON.fits(), "a4", "pole_p2"),
        (ATLAS.entries("deuteron"), "p_d_error", "deuteron-fitted"),
        (ATLAS.families("scalar"), "mu_max", "binding_min"),
        (ATLAS.bound_states("scalar", mu=0.1, g2=100, l=0), "mass_error", "level=1"),
    ):
        assert found == list(found)
        assert len(found.to_frame()[column]) == len(found)
        assert text in str(found)
        assert text in found._repr_html_()
    assert pickle.loads(pickle.dumps(DEUTERON.fits())).to_latex() == DEUTERON.fits().to_latex()
    assert str(ATLAS.entries("scalar", mu=77)) == "No records"
    assert len(ATLAS.to_frame()) == len(ATLAS.entries())
    assert DEUTERON.nakanishi().to_frame()["z"].tolist() == DEUTERON.nakanishi().z.tolist()


def test_summaries_fit_a_terminal():
    pion = ATLAS.state("pion")
    for found, text in (
        (ATLAS, "kstar"),
        (DEUTERON, "0.2859(3)"),
        (pion, "pion (meson:model=maris-tandy,"),
        (pion.fit(precise=True), "T_(l-1)"),
        (pion.nakanishi(), "weight"),
        (ATLAS.state("scalar", mu=0.37, binding=0.23, m1=2), "interpolated"),
    ):
        assert text in str(found)
        assert max(map(len, str(found).splitlines())) <= 100
        assert "\n" not in repr(found).replace("\n   ", "")


def test_a_summary_computes_nothing():
    record = ATLAS.state("scalar", mu=0.5, binding=0.1).record
    mass, sections = (
        record.observables["mass"],
        Deferred(dict.fromkeys(record.sections, pytest.fail)),
    )
    for lazy in (
        Extended(Extended({"mass": mass}, pytest.fail), pytest.fail),
        Deferred({"mass": lambda: mass, "radius": pytest.fail}),
    ):
        state = State(replace(record, observables=lazy, sections=sections))
        assert "1.9" in state._repr_html_()
        assert "computes more" in str(state)
    state = State(replace(record, observables=Extended({"mass": mass}, lambda: {"later": mass})))
    assert len(state.observables) == 2
    assert "later" in str(state)
    assert "computes more" not in str(state)


def test_a_listed_name_is_that_of_its_state():
    specs = [entry.spec for entry in ATLAS.entries()]
    assert [parse(short_of(spec)) for spec in specs] == specs
    assert short_of(parse("meson:model=gaussian,m2=0.005")) == "meson:model=gaussian"


def test_unequal_masses_print_complex_values_and_real_fits():
    state = bsatlas.solve("scalar", mu=0.5, binding=0.3, m1=1, m2=2, tol=1e-3)
    found = state.vertex(0.2, 0.1)
    assert str(found["g"]).endswith("j GeV")
    assert pd.DataFrame(found)["g"].tolist() == [found["g"].value]
    fit = state.fit("gi")
    assert abs(fit(0.09) - state.harmonic("gi", 1, 0.3).value) <= fit.max_error * fit.peak
    assert "gi " in str(fit)
