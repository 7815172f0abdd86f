"""What a picture shows when nothing is asked of it: panels, scales, ranges and symbols."""

from dataclasses import replace

import numpy as np
import pytest

import bsatlas
from bsatlas import plots
from bsatlas.plots.notation import Notation, notation_of
from bsatlas.tables.spec import ShortName
from bsatlas.tables.systems.deuteron.electron_scattering import CURVES
from bsatlas.tables.systems.deuteron.phases import PHASES
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

pytest.importorskip("matplotlib")


@pytest.fixture(scope="module")
def atlas():
    return bsatlas.open()


@pytest.fixture(scope="module")
def deuteron(atlas):
    return atlas.state("deuteron")


def heights(axes, values):
    """As shares of the frame."""
    points = np.column_stack([np.full(len(values), axes.get_xlim()[1]), values])
    return axes.transAxes.inverted().transform(axes.transData.transform(points))[:, 1]


def test_each_amplitude_has_a_panel_and_those_that_vanish_are_named(deuteron):
    picture = plots.picture(deuteron, "amplitude", basis="spin-angular")
    lines = [line for panel in picture.panels for line in panel.series]
    assert [line.label for line in lines] == ["3S1++", "3D1++", "1P1e", "3P1o", "3S1--", "3D1--"]
    assert picture.note.endswith("left out: ${}^{1}P_1^{o}$, ${}^{3}P_1^{e}$")
    for line, axes in zip(lines, plots.render(picture).axes, strict=True):
        expected = deuteron.amplitude(line.x, 0, basis="spin-angular")[line.label].value
        np.testing.assert_array_equal(line.value, expected)
        assert np.ptp(np.quantile(heights(axes, line.value), [0.25, 0.75])) > 0.08


def test_named_components_share_a_panel_even_if_they_vanish(deuteron):
    picture = plots.picture(deuteron, "amplitude", components=["t0", "a1"], log=False)
    [panel] = picture.panels
    assert [line.label for line in panel.series] == ["t0", "a1"]
    assert (picture.note, panel.log, panel.linear_below) == ("", False, None)


def test_a_line_on_which_everything_vanishes_is_still_drawn(atlas):
    [panel] = plots.picture(atlas.state("scalar:mu=0.15,binding=0.1,l=1"), p=0).panels
    assert not panel.series[0].value.any()


def test_the_node_of_u_is_a_visible_change_of_sign(deuteron):
    picture = plots.picture(deuteron, "u")
    [u], [axes] = picture.panels[0].series, plots.render(picture).axes
    lowest, zero, highest = heights(axes, [u.value.min(), 0, u.value.max()])
    assert 0 < lowest < zero - 0.15 < zero < highest < 1
    assert plots.render(plots.picture(deuteron, "u", log=False)).axes[0].get_yscale() == "linear"


def test_a_quark_is_seen_from_its_constituent_mass_down_to_its_current_mass(atlas):
    picture = plots.picture(atlas.state("pion"), "quark_mass")
    [axes], mass = plots.render(picture).axes, picture.panels[0].series[0].value
    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "log")
    assert np.mean(mass > 0.4) > 0.3 < np.mean(mass < 0.01)


@pytest.mark.parametrize("along", ["p", "p4", "p0"])
def test_default_ranges_lie_in_the_domain_and_follow_the_masses(atlas, along):
    names = "scalar:mu=0.5,binding=0.1", "scalar:m1=0.3,mu=0.15,binding=0.03"
    heavy, light = (plots.picture(atlas.state(n), along=along).panels[0].series[0] for n in names)
    np.testing.assert_allclose(light.x, 0.3 * heavy.x, atol=1e-9)
    np.testing.assert_allclose(light.value, 0.3 * heavy.value, equal_nan=False)


def test_a_wave_stands_beside_u_and_w_as_a_model_or_a_file(deuteron, tmp_path):
    *_, paris = plots.picture(deuteron, "u_r", "w_r", wave="paris").panels[0].series
    np.testing.assert_array_equal(paris.value, POTENTIALS["paris"].coordinate(paris.x)[1])
    (tmp_path / "mine.txt").write_text("p[MeV] u[GeV^-3/2] w[GeV^-3/2]\n100 21 2.5\n300 0.6 1\n")
    [points] = plots.picture(deuteron, "w", wave=tmp_path / "mine.txt").panels[0].overlays
    assert [*points.x, *points.value] == pytest.approx([0.1, 0.3, 2.5, 1])


def test_a_wave_goes_to_the_variants_that_take_one(deuteron):
    picture = plots.picture(deuteron, "pd_t20", variants=["full", "NonRelativistic"], wave="paris")
    for line, wave in zip(picture.panels[0].series, [None, "paris"], strict=True):
        np.testing.assert_array_equal(line.value, deuteron.curve("pd_t20", line.x, wave=wave).value)
    [alone] = plots.picture(deuteron, "pd_t20", wave="paris").panels[0].series
    assert (alone.symbol, picture.title.endswith("paris")) == ("non-relativistic", True)


def test_every_name_has_a_symbol_that_can_be_typeset(atlas, deuteron):
    from matplotlib.mathtext import MathTextParser

    waves = [name for basis in deuteron.bases for name in deuteron.vertex(0.1, 0, basis=basis)]
    names = {
        "deuteron": [*waves, *deuteron.curves, *CURVES, *PHASES, "t_lab", "Q2", "r", "T"],
        "meson": [*atlas.state("kaon").components, *atlas.state("kaon").curves],
        "scalar": ["g", "psi", "valence_x", "form_factor", "delta_2"],
        "fermions": ["g4", "psi1"],
    }
    symbols = {notation_of(system).symbol(name) for system in names for name in names[system]}
    assert all(symbol.startswith("$") for symbol in symbols)
    assert MathTextParser("path").parse(" ".join(sorted(symbols))).width > 0
    assert Notation().symbol("my_$curve$") == r"my_\$curve\$"


def test_a_kernels_name_is_the_title_and_stays_text(deuteron):
    name, spec = r"My $\nonsense^^$ kernel", deuteron.record.spec
    keys = {**spec.parameters, "cutoff": 1.3}
    spec = replace(spec, parameters=keys, short=ShortName(name, spec.system, keys))
    picture = plots.picture(type(deuteron)(replace(deuteron.record, spec=spec)), "w_r")
    assert picture.title.startswith(f"{name}; the D wave")
    assert name.encode() in plots.encode(replace(picture, across=1), "svg")
