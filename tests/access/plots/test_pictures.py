import sys
from xml.etree import ElementTree

import numpy as np
import pytest
from platforms import needs_linux
from states import REFERENCE

import bsatlas
from bsatlas import DomainError, InputError, plots
from bsatlas.cli import main
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS

pytest.importorskip("matplotlib")

SCALAR = "scalar:mu=0.5,binding=0.1"
SINGLET = "1s0:mu=0.15,binding=0.1"


@pytest.fixture(scope="module")
def atlas():
    return bsatlas.open()


def lines(picture, panel=0):
    return {series.label: series for series in picture.panels[panel].series}


def test_the_drawn_line_and_band_are_the_lookup_and_its_error(atlas):
    state, p4 = atlas.state(SINGLET), np.linspace(-1, 1, 11)
    picture = plots.picture(state, "amplitude", p=0.2, p4=p4, components=["G4"])
    [axes] = plots.render(picture).axes
    expected = state.amplitude(0.2, p4)["g4"]
    np.testing.assert_array_equal(axes.lines[0].get_xydata().T, [p4, expected.value])
    band = set(axes.collections[0].get_paths()[0].vertices[:, 1])
    assert band == {*(expected.value - expected.error), *(expected.value + expected.error)}
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("$p_{4}$ [GeV]", "amplitude [GeV$^{-2}$]")


def test_a_complex_vertex_has_two_lines_and_the_cut_leaves_a_gap(atlas):
    state = atlas.state(SCALAR)
    assert list(lines(plots.picture(state, p0=0.1 + 0.2j))) == ["Re g", "Im g"]
    line = lines(plots.picture(state, p=0, p0=np.linspace(0, 1, 11)))["g"]
    # The cut starts at m + μ − M/2 = 0.55.
    np.testing.assert_array_equal(np.isnan(line.value), line.x > 0.55)
    with pytest.raises(DomainError):
        plots.picture(state, p=0, p0=[5, 6])


def test_harmonics_are_magnified_as_in_the_paper_and_their_fits_are_within_bounds(atlas):
    picture, state = plots.paper_figure(atlas, "harmonics"), atlas.state(SINGLET)
    points = lines(picture)["j = 4, × 1000"]
    np.testing.assert_allclose(points.value, 1000 * state.harmonic("g1", 4, points.x).value)
    for j, deviation in enumerate(picture.panels[1].series, start=1):
        assert 0.5 < np.abs(deviation.value).max() / state.fit("g1", j).max_error < 1.01


def test_the_spectrum_marks_the_reference_masses(atlas):
    series = plots.paper_figure(atlas, "spectrum").panels[0].series
    marked = sorted(s.x[0] for s in series if s.style == "points")
    expected = sorted(row["mass"] for row in REFERENCE["scalar_mass"] if row["mu"] == 0.01)
    np.testing.assert_allclose(marked, expected, rtol=1e-7)
    assert all((np.diff(s.value) < 0).all() for s in series if s.style == "dots")


def test_the_waves_take_a_table_in_both_panels(atlas, tmp_path):
    path = tmp_path / "_my $waves^^$.txt"
    path.write_text("p[MeV] u w\n100 21 2.5\n")
    with pytest.warns(bsatlas.AtlasWarning, match="--units"):
        picture = plots.paper_figure(atlas, "waves", tables=plots.Tables([path]))
    assert [panel.overlays[0].value[0] for panel in picture.panels] == [21, 2.5]
    paris = lines(picture, 1)["Paris"]
    np.testing.assert_array_equal(paris.value, POTENTIALS["paris"].momentum(paris.x)[1])
    assert path.name.encode() in plots.encode(picture, "svg")


def test_a_table_of_beam_energies_is_moved_to_the_papers_momentum(atlas, tmp_path):
    (tmp_path / "data.txt").write_text("T[MeV] sigma[mb/sr]\n1000 0.03\n")
    tables = plots.Tables([tmp_path / "data.txt"])
    [data] = plots.paper_figure(atlas, "pd-backward", tables=tables).panels[0].overlays
    m, mass = 0.939, 2 * 0.939 - 0.002225
    p_lab = np.sqrt(1 + 2 * m) * (mass**2 - m**2) / ((m + mass) ** 2 + 2 * mass)
    np.testing.assert_allclose([data.x[0], data.value[0]], [p_lab, 30], rtol=1e-6)


def test_variants_of_a_cross_section_share_a_logarithmic_panel(atlas):
    state = atlas.state("deuteron")
    picture = plots.picture(state, "pd_backward", variants=["full", "positive"], at=[0.5, 1])
    expected = state.curve("pd_backward", [0.5, 1], variant="positive").value
    np.testing.assert_array_equal(lines(picture)["pd_backward, positive"].value, expected)
    assert plots.render(picture).axes[0].get_yscale() == "log"


@pytest.mark.slow
def test_the_command_writes_every_figure_and_each_format(tmp_path):
    assert main(["plot", "--figure", "all", "--to", str(tmp_path / "all")]) == 0
    drawn = {path.stem: path.read_bytes()[:4] for path in (tmp_path / "all").iterdir()}
    assert drawn == dict.fromkeys(plots.FIGURES, b"\x89PNG")
    assert len(drawn) >= 5
    for name, start in (("a.PDF", b"%PDF"), ("a.svg", b"<?xm")):
        assert main(["plot", "deuteron", "u_r", "w_r", "--to", str(tmp_path / name)]) == 0
        assert (tmp_path / name).read_bytes()[:4] == start


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "name a state"),
        ("deuteron amplitud", "did you mean 'amplitude'"),
        ("deuteron u u_r", "differ in argument or unit"),
        ("deuteron u vertex", "only curves"),
        ("deuteron u --j 2", "j does not apply"),
        ("deuteron u --at 0.1", "2 to 100,000 values"),
        ("deuteron --p 0:1:9 --p4 0:1:9", "a range for one"),
        ("deuteron --along p4 --p0 0.1", "not both"),
        ("deuteron --along p --p 0.1", "a range for one"),
        ("deuteron --along q", "unknown along"),
        ("deuteron u --wave nijmegen", "neither a file nor a potential"),
        ("deuteron v_s --wave paris", "takes no wave"),
        ("deuteron pd_t20 --variant full --variant boost --wave paris", "takes no wave"),
        ("deuteron --component zz", "unknown component"),
        ("deuteron --to picture.doc", ".png, .pdf, .svg"),
        ("deuteron --column 2", "need --table"),
        ("--figure wave", "did you mean 'waves'"),
        ("--figure waves --log", "takes only"),
        ("--figure all --to all.png", "a folder"),
        (f"{SCALAR} --figure waves", "curve"),
    ],
)
def test_a_bad_request_is_one_line_and_writes_nothing(
    words, message, capsys, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    assert main(["plot", *words.split()]) == 1
    [line] = capsys.readouterr().err.splitlines()
    assert message in line
    assert list(tmp_path.iterdir()) == []


def test_an_option_of_another_picture_is_not_ignored(atlas):
    with pytest.raises(InputError, match="basis does not apply"):
        plots.picture(atlas.state(SINGLET), "harmonics", basis="dirac")


def test_without_matplotlib_the_error_names_the_extra(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert main(["plot", SCALAR]) == 1
    assert "[plot]" in capsys.readouterr().err


@needs_linux
def test_any_files_name_can_label_a_picture(tmp_path):
    table, picture = tmp_path / "caf\udce9\x01--.txt", tmp_path / "u.svg"
    table.write_text("1 0.4\n2 0.5\n")
    words = ["--table", str(table), "--columns", "r,u", "--at", "0:5fm:9", "--to", str(picture)]
    assert main(["plot", "deuteron", "u_r", *words]) == 0
    assert ElementTree.parse(picture).getroot().tag.endswith("svg")
    assert "caf\ufffd\ufffd" in picture.read_text("utf-8")
