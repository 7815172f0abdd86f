"""The shipped mesons, and what a user can ask of them."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.polynomial.legendre import leggauss

import bsatlas
from bsatlas import plots
from bsatlas.cli import main
from bsatlas.state import state_of
from bsatlas.tables.algebra.dirac import AXES, GAMMA, GAMMA5, ONE, slash
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.meson.channels import CHANNELS

# Qin, Chang, Liu, Roberts and Wilson, PRC 84, 042202, Table I. Its f is smaller by √2.
COLUMNS = [
    ("pion", "quark_mass"),
    ("pion", "mass"),
    ("pion", "decay_constant"),
    ("kaon", "mass"),
    ("kaon", "decay_constant"),
    ("rho", "mass"),
    ("rho", "decay_constant"),
    ("phi", "mass"),
    ("sigma", "mass"),
]
PUBLISHED = {
    "maris-tandy": "0.50 0.138 0.093 0.496 0.11 0.74 0.15 1.07 0.67",
    "qin-chang": "0.52 0.134 0.093 0.495 0.11 0.74 0.15 1.08 0.65",
}
SHIPPED_MODELS = ("maris-tandy", "qin-chang", "gaussian")
KUBRAK = {"omega": 0.6223, "strength": 0.5998, "m1": 0.87}
EARLIER = Path(__file__).parents[2] / "fixtures/releases/0.1.0/store"


@pytest.fixture(scope="module")
def atlas():
    with bsatlas.open() as opened:
        yield opened


def published():
    for model, row in PUBLISHED.items():
        for (name, key), printed in zip(COLUMNS, row.split(), strict=True):
            yield model, name, key, printed


@pytest.mark.parametrize(("model", "name", "key", "printed"), list(published()))
def test_published_light_mesons(atlas, model, name, key, printed):
    value = atlas.state(name, model=model).observables[key].value
    value /= np.sqrt(2) if key == "decay_constant" else 1
    rounding = 0.5 * 10.0 ** -len(printed.partition(".")[2])
    assert abs(value - float(printed)) <= rounding + 0.01 * float(printed)


@pytest.mark.parametrize(
    ("name", "mass"), [("eta_c:z2_power=2", 2.925), ("jpsi:z2_power=2", 3.113), ("eta_c_2s", 3.684)]
)
def test_published_charmonia(atlas, name, mass):
    assert atlas.state(name, **KUBRAK).observables["mass"].value == pytest.approx(mass, rel=0.03)


@pytest.mark.parametrize("model", SHIPPED_MODELS)
def test_charm_is_fitted_to_the_jpsi(atlas, model):
    assert atlas.state("jpsi", model=model).observables["mass"].value == pytest.approx(
        3.0969, abs=0.005
    )


def test_bottom_is_fitted_to_the_upsilon(atlas):
    assert atlas.state("upsilon").observables["mass"].value == pytest.approx(9.4604, abs=0.002)


@pytest.mark.parametrize(
    "names",
    [
        "pion sigma rho b1 a1",
        "eta_c jpsi chi_c0 h_c chi_c1 chi_c2 chi_c0_2p h_c_2p chi_c1_2p chi_c2_2p",
        "eta_b upsilon h_b chi_b1 chi_b2",
    ],
)
def test_the_levels_have_the_order_of_kubraks_thesis(atlas, names):
    """The radial P waves, which it does not list, repeat the order of the lowest."""
    masses = [atlas.state(name).observables["mass"].value for name in names.split()]
    assert masses == sorted(masses)


def test_each_channel_has_the_observables_that_it_defines(atlas):
    a1, b1, chi_c2 = (atlas.state(name).observables for name in ("a1", "b1", "chi_c2"))
    assert a1["decay_constant"].value > 0
    assert (b1["decay_constant"].value, b1["decay_constant"].error) == (0, 0)
    assert "decay_constant" not in chi_c2
    assert not {"residue", "purity", "xi2"} & {*a1, *b1, *chi_c2}


def test_a_wave_names_the_same_state_as_its_word(atlas):
    for wave, name in {"1s0": "pion", "3P0": "sigma", "3s1": "rho"}.items():
        assert parse("meson", channel=wave) == parse(name)
        assert parse(name) in [entry.spec for entry in atlas.entries("meson", channel=wave)]
    assert parse("chi_b1_2p") == parse("meson:m1=3.709,m2=bottom,channel=3p1,level=1")


def test_the_level_scheme_draws_what_a_store_has(atlas):
    charm, bottom = (panel.series for panel in plots.paper_figure(atlas, "quarkonia").panels)
    assert [np.isfinite(x[0].value).sum() for x in (charm, bottom)] == [2 * 12, 2 * 8]
    h_c = charm[0].value == atlas.state("h_c").observables["mass"].value
    assert np.round(charm[0].x[h_c]).tolist() == [4, 4]
    assert np.nanmax(charm[0].value) < charm[2].value[0] == pytest.approx(3.676, abs=1e-3)
    with pytest.warns(bsatlas.AtlasWarning):
        earlier = plots.paper_figure(bsatlas.open(EARLIER), "quarkonia")
    assert earlier.panels[1].series[0].label == "none in this store"


def test_no_shipped_meson_is_doubtful(atlas):
    assert [e.spec for e in atlas.entries("meson") if atlas.state(str(e.spec)).cautions()] == []


def test_notes_name_the_scheme_and_the_scale(atlas):
    assert "no Z2 on the kernel" in " ".join(atlas.state("rho").notes())
    assert "10^4 GeV" in " ".join(atlas.state("pion").notes())
    assert "z2_power=2" in " ".join(atlas.state("jpsi", z2_power=2, **KUBRAK).notes())
    assert "Z2" not in " ".join(atlas.state("pion:model=gaussian").notes())


@pytest.mark.parametrize("name", ["jpsi", "rho:M1=Charm", "jpsi:z2_power=0", "jpsi:m1=0.84"])
def test_an_earlier_store_keeps_its_numbers_and_says_so(name):
    with pytest.warns(bsatlas.AtlasWarning, match="neither z2_power=0 nor 2") as issued:
        state = bsatlas.open(EARLIER).state(name)
    assert state.observables["mass"].value == pytest.approx(3.0946, abs=1e-4)
    assert [note for note in state.notes() if "Z2" in note] == [str(issued[0].message)]


def test_an_earlier_store_has_no_other_scheme():
    with pytest.raises(bsatlas.DomainError, match="not in this store"):
        bsatlas.open(EARLIER).state("jpsi:z2_power=2")


def test_a_caution_reaches_standard_error(capsys):
    assert main(["eval", "jpsi", "--p", "0.2", "--p4", "0", "--store", str(EARLIER)]) == 0
    assert "release 0.1.0" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["kaon", "eta_c", "eta_c_2s"])
def test_moments_are_those_of_the_amplitude(atlas, name):
    """By plain quadrature of Tr[γ5 (γ3 − iγ4) Ψ], over the plane and the direction of p."""
    state = atlas.state(name, model="gaussian")
    (t, w), (z, polar) = leggauss(120), leggauss(3)
    k, chi = 3 * (t[:, None] + 1), np.pi * (t + 1) / 2
    p, p4 = k * np.sin(chi), k * np.cos(chi)
    amplitude = np.array([each.value for each in state.amplitude(p, p4).values()])
    current, sums = GAMMA5 @ (GAMMA[2] - 1j * GAMMA[3]), 0
    for cos, weight in zip(z, polar, strict=True):
        matrices = CHANNELS["pseudoscalar"].matrices(np.array([np.sqrt(1 - cos**2), 0, cos]), None)
        trace = np.tensordot(np.trace(current @ matrices, axis1=1, axis2=2), amplitude, axes=1)
        xi = 2 * (p * cos - 1j * p4) / state.observables["mass"].value
        sums += weight * np.array([w @ (k * p * p * trace * xi**n) @ w for n in range(5)])
    found = [state.observables[f"xi{n}"].value for n in range(1, 5)]
    assert found == pytest.approx(sums[1:] / sums[0], abs=1e-5)


@pytest.mark.parametrize(
    ("moments", "error", "positive"),
    [
        ((0, 1 / 5, 0, 3 / 35), 0, True),  # 6x(1 - x)
        ((0.5, 0.25, 0.125, 0.0625), 1e-9, True),  # all of it at one x
        ((0, 0.25, 0, 0.06), 0.01, True),  # within its errors
        ((0, -0.254, 0, 0.026), 1e-5, False),
        ((0, 0.25, 0, 0.06), 1e-5, False),  # a negative variance of xi²
        ((0, 0.25, 0, 0.3), 1e-5, False),  # it reaches past |xi| = 1
        ((0.6, 0.3, 0.2, 0.15), 1e-5, False),  # a negative variance of xi
        ((0, 0.25, 0.2, 0.2), 1e-5, False),  # too skew
    ],
)
def test_moments_of_no_positive_amplitude_get_a_caution(atlas, moments, error, positive):
    given = {f"xi{n}": bsatlas.Quantity(x, error) for n, x in enumerate(moments, 1)}
    state = state_of(atlas.state("pion").record.with_observables(given))
    assert ("No positive" in " ".join(state.cautions())) != positive


def test_the_nodes_of_an_excited_state_get_a_note_and_no_caution(atlas):
    state = atlas.state("eta_c_2s")
    assert "has nodes" in " ".join(state.notes())
    assert "No positive" not in " ".join(state.cautions())


@pytest.mark.slow
def test_a_pion_with_a_negative_second_moment_is_solved_with_a_warning():
    with pytest.warns(bsatlas.AtlasWarning, match="No positive distribution amplitude"):
        assert bsatlas.solve("pion:model=gaussian,strength=500").observables["xi2"].value < 0


@pytest.mark.parametrize("model", SHIPPED_MODELS)
def test_moments_narrow_with_the_quarks_mass(atlas, model):
    """The asymptotic 6x(1 − x) has 1/5 and 3/35. A light quark takes the smaller fraction."""
    pion, kaon, eta_c = (atlas.state(n, model=model).observables for n in ("pion", "kaon", "eta_c"))
    for key, asymptotic in {"xi2": 1 / 5, "xi4": 3 / 35}.items():
        assert pion[key].value > kaon[key].value > asymptotic > eta_c[key].value > 0
        assert max(each[key].error for each in (pion, kaon, eta_c)) < 1e-3
    assert kaon["xi1"].value < kaon["xi3"].value < pion["xi1"].value == 0


@pytest.mark.parametrize("model", SHIPPED_MODELS)
@pytest.mark.parametrize("name", ["pion", "kaon", "eta_c", "eta_c_2s"])
def test_axial_ward_identity_holds_within_the_errors(atlas, model, name):
    state = atlas.state(name, model=model)
    f, mass, r = (state.observables[key] for key in ("decay_constant", "mass", "residue"))
    ratio = f.value * mass.value**2 / (r.value * (state.parameters["m1"] + state.parameters["m2"]))
    error = sum(each.error / each.value for each in (f, mass, mass, r))
    assert abs(ratio - 1) <= min(error, 1e-7)


def test_names_take_each_models_usual_parameters():
    assert parse("pion") == parse("meson:model=maris-tandy,omega=0.4,strength=0.93312,m1=0.0037")
    assert parse("kaon", model="gaussian") == parse("meson:model=gaussian,m1=0.005,m2=0.115")
    assert parse("phi:MODEL=Qin-Chang").parameters["m2"] == 0.082
    assert parse("rho:share=0.5") == parse("rho:z2_power=0") == parse("rho")
    assert str(parse("rho:z2_power=2")) == f"{parse('rho')},z2_power=2"
    assert parse("rho:model=gaussian,z2_power=2") == parse("rho:model=gaussian")


@pytest.mark.parametrize("name", ["pion", "kstar", "sigma", "b1", "chi_c2"])
def test_amplitude_is_the_vertex_between_two_quarks(atlas, name):
    state, p, p4 = atlas.state(name), 0.4, -0.25
    mass = state.observables["mass"].value
    matrices = CHANNELS[state.parameters["channel"]].matrices(AXES[2], np.array([0.6, 0, 0.8]))

    def whole(components):
        return np.tensordot([each.value for each in components.values()], matrices, axes=1)

    def propagator(which, k4):
        quark = state.quark(p * p + k4 * k4, which)
        k = np.array([0, 0, p, k4])
        return np.linalg.inv(1j * slash(k) * quark["A"].value + quark["B"].value * ONE)

    left, right = propagator("quark", p4 + 0.5j * mass), propagator("antiquark", p4 - 0.5j * mass)
    exact = left @ whole(state.vertex(p, p4)) @ right
    assert whole(state.amplitude(p, p4)) == pytest.approx(exact, abs=1e-10)


@pytest.mark.parametrize("name", ["pion", "kstar:model=qin-chang", "psi_2s", "a1", "chi_c2_2p"])
def test_continuation_meets_the_euclidean_vertex(atlas, name):
    state = atlas.state(name)
    p, p4 = np.array([[0.0], [0.3], [1.2]]), state.reach() * np.array([-0.8, 0.1, 0.5])
    continued, direct = state.vertex(p, p0=1e-12 - 1j * p4), state.vertex(p, p4)
    for key, found in continued.items():
        assert np.all(np.abs(found.value - direct[key].value) <= found.error + direct[key].error)
    edge = state.amplitude(p, p0=state.reach() * np.array([-1, 1]))
    assert all(np.isfinite(each.error).all() for each in edge.values())


def test_continuation_stops_before_the_quarks_pole(atlas):
    rho = atlas.state("rho")
    room = np.sqrt(rho.quark_poles().value[0]).imag - rho.observables["mass"].value / 2
    assert 0.85 * room < rho.reach() < room
    with pytest.raises(bsatlas.DomainError, match="until a constituent nears its pole"):
        rho.vertex(0.2, p0=room)


def test_quark_agrees_with_its_curves(atlas):
    kaon, p = atlas.state("kaon"), np.array([0, 0.3, 2, 19, 900])
    quark = kaon.quark(p * p, "antiquark")
    for key, name in {"A": "antiquark_a", "B": "antiquark_b", "M": "antiquark_mass"}.items():
        curve = kaon.curve(name, p)
        assert np.all(np.abs(curve.value - quark[key].value) <= curve.error + quark[key].error)
    assert quark["B"].value[3] == pytest.approx(0.084)


def test_quark_is_refused_past_its_pole(atlas):
    pion = atlas.state("pion")
    with pytest.raises(bsatlas.DomainError, match="just short of its pole"):
        pion.quark(-1.0)
    found = pion.quark([-1.0, -0.1, 1e9], outside="nan")["M"]
    assert np.isnan(found.value).tolist() == np.isnan(found.error).tolist() == [True, False, True]
    with pytest.raises(bsatlas.InputError, match="antiquark"):
        pion.quark(0.0, "gluon")


def test_quark_command(atlas, capsys):
    pion = atlas.state("pion")
    assert main(["quark", "pion", "--format", "json"]) == 0
    poles = [complex(row["real"], row["imag"]) for row in json.loads(capsys.readouterr().out)]
    assert poles == list(pion.quark_poles().value)
    assert main(["quark", "pion", "--p2", "0,1", "--format", "json"]) == 0
    first = json.loads(capsys.readouterr().out)[0]
    assert first["M"] == pytest.approx(pion.observables["quark_mass"].value)
    assert main(["quark", "deuteron"]) != 0
    assert "only a meson" in capsys.readouterr().err
