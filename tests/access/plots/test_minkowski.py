"""Pictures across the thresholds, and of the residues, the light front and the Nakanishi sum."""

import numpy as np
import pytest

import bsatlas
from bsatlas import DomainError, InputError, plots

SCALAR = "scalar:mu=0.5,binding=0.5"
SINGLET = "1s0:mu=0.15,binding=0.1"


@pytest.fixture(scope="module")
def state():
    return bsatlas.open().state(SCALAR)


def test_the_default_picture_crosses_the_thresholds_of_both_constituents(state):
    pytest.importorskip("matplotlib")
    picture = plots.picture(state, cut="feynman")
    [panel] = picture.panels
    real, imaginary = panel.series
    expected = state.vertex(0.2, p0=real.x, cut="feynman")["g"].value
    np.testing.assert_array_equal(real.value + 1j * imaginary.value, expected)
    # A constituent's energy, |p0 ± M/2|, reaches that of the mass m + μ.
    e = np.hypot(0.2, 1.5)
    marks = {"T1": e - 0.75, "−T1": 0.75 - e, "T1+M": e + 0.75, "−T1−M": -e - 0.75}
    assert {mark.label: mark.x for mark in panel.marks} == pytest.approx(marks)
    [axes] = plots.render(picture).axes
    assert {label.get_text() for label in axes.child_axes[0].get_xticklabels()} == {
        label.replace("1", "₁") for label in marks
    }
    legend = [text.get_text() for text in axes.get_legend().texts]
    assert legend == ["Re $g$", "Im $g$", "threshold"]


def test_along_p_a_mark_stands_where_the_threshold_meets_p0(state):
    [mark] = plots.picture(state, p0=1.0, cut="feynman").panels[0].marks
    assert mark.x == pytest.approx(np.sqrt(1.75**2 - 1.5**2), abs=1e-4)


def test_a_pole_breaks_the_line_and_does_not_set_the_scale(state):
    near = state.poles(0.2)[0]
    p0 = np.append(np.linspace(0, 1, 50), near + 1e-6)
    [panel] = plots.picture(state, "amplitude", p=0.2, p0=p0, cut="feynman").panels
    real = panel.series[0]
    assert real.x[np.isnan(real.value)] == pytest.approx([near])
    assert np.nanmax(np.abs(real.value)) > 1e3 * np.ptp(panel.y_range)
    assert panel.y_range[0] < real.value[0] < panel.y_range[1]


def test_along_p_no_point_is_joined_to_one_beyond_the_pole():
    state = bsatlas.open().state("deuteron")
    pole = np.sqrt((0.002 + state.observables["mass"].value / 2) ** 2 - 0.939**2)
    p = [0, *pole * (1 + np.array([-1e-6, 1e-6])), 2]
    [panel] = plots.picture(state, "amplitude", p=p, p0=0.002, components=["t0"]).panels
    assert np.sign(panel.series[0].value[1:4]) == pytest.approx([-1, np.nan, 1], nan_ok=True)


def test_the_branch_between_two_close_poles_is_in_the_frame():
    state = bsatlas.open().state("scalar:mu=0.5,binding=0.1")
    [panel] = plots.picture(state, "amplitude", cut="feynman").panels
    middle = state.amplitude(0.2, p0=0)["g"].value.real
    assert panel.y_range is None or panel.y_range[1] > middle
    assert panel.linear_below < middle / 100


def test_a_singularity_between_two_points_breaks_the_line():
    state = bsatlas.open().state(SINGLET)
    place, width = state.singularities(0.2)[0]
    p0 = place + width * np.array([-3, -2, 2, 3])
    panel = plots.picture(state, p=0.2, p0=p0, cut="feynman").panels[0]
    assert [m.x for m in panel.marks if m.kind == "singularity"] == pytest.approx([place])
    assert np.isnan(panel.series[0].value).tolist() == [False, False, True, False, False]


def test_residues_and_the_light_front_are_the_lookups(state):
    near, far = plots.picture(state, "residues", p=[0.1, 0.2, 0.3]).panels
    drawn = [near.series[0].value, far.series[0].value + 1j * far.series[1].value]
    np.testing.assert_allclose(drawn, state.residues([0.1, 0.2, 0.3])["g"].value)

    _, line = plots.picture(state, "light-front", k=[0, 0.4]).panels[0].series
    assert line.label == "k = 0.4 GeV"
    np.testing.assert_allclose(line.value, state.light_front(line.x, 0.4)["psi"].value)


@pytest.mark.parametrize(("name", "component"), [(SCALAR, "g"), (SINGLET, "g4")])
def test_a_sum_stays_within_its_drawn_bound(name, component):
    state = bsatlas.open().state(name)
    values, deviations = plots.picture(state, "nakanishi", components=[component]).panels
    *lines, bound, _ = deviations.series
    assert [0 < np.abs(line.value).max() < bound.value[0] for line in lines] == [True, True]
    points = values.series[2]
    expected = state.vertex(0.2, p0=points.x)[component].value
    np.testing.assert_allclose(np.abs(points.value), np.abs(expected), atol=points.error.max())


@pytest.mark.parametrize(
    ("what", "options", "error", "cause"),
    [
        ("vertex", {"cut": "feynman", "p": [0, 1]}, InputError, "one value of p0"),
        ("vertex", {"cut": "feynman", "p": 5}, DomainError, "past the table"),
        ("vertex", {"along": "p0", "p": 50}, DomainError, "no real p0"),
        ("residues", {"p": [5, 6]}, DomainError, "past the table"),
        ("residues", {"cut": "feynman"}, InputError, "does not apply"),
        ("light_front", {"x": [2, 3]}, DomainError, "0 <= x <= 1"),
        ("light_front", {"k": range(17)}, InputError, "1 to 16 curves"),
        ("nakanishi", {"p": [0, 1]}, InputError, "one value of p"),
    ],
)
def test_refusals(state, what, options, error, cause):
    with pytest.raises(error, match=cause):
        plots.picture(state, what, **options)
