"""The deuteron's solution: reference values, the equation itself, errors, and other kernels."""

import numpy as np
import pytest
from states import REFERENCE, solved

import bsatlas
from bsatlas.tables.algebra.dirac import GAMMA, GAMMA5, ONE, SIGMA, slash
from bsatlas.tables.numerics.panels import Panels, gauss
from bsatlas.tables.reading.units import HBAR_C
from bsatlas.tables.systems.deuteron.constants import NUCLEON_MASS as M

NAMES = {True: "deuteron", False: "deuteron:longitudinal=false"}
EXTRAPOLATED = 1e-5
"""The reference's own error on a_s and eta."""


@pytest.mark.parametrize("row", REFERENCE["deuteron"], ids=lambda row: str(row["longitudinal"]))
def test_the_deuteron_gives_the_reference_rows(row):
    found = solved(NAMES[row["longitudinal"]]).record.observables
    for name in ("eigenvalue", "sigma_coupling", "p_s", "p_d", "p_p", "p_minus", "a_s", "eta"):
        miss, size = abs(found[name].value - row[name]), abs(row[name])
        own = EXTRAPOLATED if name in ("a_s", "eta") else row["spread"]
        assert miss <= size * (1e-7 if name in ("eigenvalue", "sigma_coupling") else 1e-4), name
        assert miss <= found[name].error + own * size, name


@pytest.mark.parametrize("name", ["u", "w", "u_on_shell", "w_on_shell"])
def test_the_deuteron_gives_the_reference_waves(name):
    rows = REFERENCE["deuteron_waves"]
    found = solved(NAMES[True]).curve(name, [row["p"] for row in rows])
    assert found.value == pytest.approx([row[name] for row in rows], rel=1e-4)


def test_the_shares_add_up_to_the_canonical_norm():
    found = solved("deuteron").observables
    shares = [found[name] for name in ("p_s", "p_d", "p_p", "p_minus")]
    assert abs(sum(s.value for s in shares) - 100) <= sum(s.error for s in shares) < 1e-4


def residual(state):
    """|K S G S − G|/|G| at one point on the z axis, by a plain four-dimensional Gauss rule."""
    p, epsilon = np.array([0, 0, 0.25, 0.1]), np.array([0.8, 0, 0.6])
    radial = Panels(tuple(np.linspace(0, 6.3, 7)), 9, 0.03)
    angular = Panels(
        tuple(np.pi / 2 + np.array([-np.pi / 2, -0.5, -0.08, 0, 0.08, 0.5, np.pi / 2])), 7
    )
    radius, chi = (x.reshape(-1, 1, 1) for x in np.meshgrid(radial.nodes, angular.nodes))
    weights = np.outer(angular.weights, radial.weights).reshape(-1, 1, 1)
    (z, polar), phi = gauss(10), 2 * np.pi * np.arange(5) / 5
    weights = weights * radius**3 * np.sin(chi) ** 2 * polar[:, None] / (5 * (2 * np.pi) ** 3)
    size, across = radius * np.sin(chi), np.sqrt(1 - z * z)[:, None]
    parts = (across * np.cos(phi), across * np.sin(phi), z[:, None])
    *space, k4, weights = np.broadcast_arrays(
        *(size * x for x in parts), radius * np.cos(chi), weights
    )
    k = np.stack([*space, k4], axis=-1).reshape(-1, 4)

    half = np.array([0, 0, 0, 0.5j * state.record.observables["mass"].value])
    plus, minus = (
        (M * ONE - 1j * slash(x)) / ((x * x).sum(axis=1) + M * M)[:, None, None]
        for x in (k + half, k - half)
    )
    amplitude = plus @ state.matrix(k[:, :3], k[:, 3], polarisation=epsilon).value @ minus
    q = p - k
    q2, powers = (q * q).sum(axis=1), np.column_stack([np.ones(len(q)), q])
    image = 0
    for b in state.kernel:
        factor = ((b.cutoff**2 - b.mass**2) / (q2 + b.cutoff**2)) ** 2 / (q2 + b.mass**2)
        factor *= 4 * np.pi * b.coupling * (-3 if b.isospin else 1) * weights.ravel()
        moments = np.tensordot(
            powers[:, :, None] * (factor * powers.T).T[:, None], amplitude, (0, 0)
        )
        # Each vertex is linear in q, and is listed by its coefficients of 1 and of q_ν.
        if b.type == "scalar":
            pairs = [([ONE, *0 * GAMMA],) * 2]
        elif b.type == "pseudovector":
            pairs = [([0 * ONE, *GAMMA @ GAMMA5 / (2 * M)], [0 * ONE, *GAMMA5 @ GAMMA / (2 * M)])]
        else:
            magnetic = b.tensor / (2 * M) * SIGMA
            pairs = [([g, *s], [g, *-s]) for g, s in zip(GAMMA, magnetic, strict=True)]
            pairs.append(([0 * ONE, *GAMMA / b.mass],) * 2)
        image += sum(np.einsum("aij,abjk,bkl->il", left, moments, right) for left, right in pairs)
    vertex = state.matrix(p[:3], p[3], polarisation=epsilon).value
    return np.linalg.norm(image - vertex) / np.linalg.norm(vertex)


def test_the_vertex_satisfies_the_equation():
    assert residual(solved("deuteron")) < 1e-4


def test_the_truncation_has_eight_names_and_is_no_solution():
    state = solved("deuteron:components=6", tol=1e-3)
    assert residual(state) > 0.02
    assert state.vertex(0.3, 0.1)["v1"].value == 0
    assert abs(state.amplitude(0.3, 0.1)["v1"].value) > 0.1
    assert any("truncation" in note for note in state.notes())


def test_errors_cover_the_distance_to_a_finer_solution():
    loose, tight = bsatlas.solve("deuteron", tol=1e-4), solved("deuteron")
    for name, found in loose.observables.items():
        assert abs(found.value - tight.observables[name].value) <= found.error, name
    for name in loose.record.sections["waves"]:
        end = loose.tabulated(name).domain[1]
        x = np.concatenate([np.linspace(0, end, 200), np.geomspace(1e-5, end, 200)])
        found = loose.curve(name, x)
        assert np.all(np.abs(found.value - tight.curve(name, x).value) <= found.error), name


def test_the_tails_in_space_have_the_asymptotic_normalisation():
    """One side comes from a Fourier transform, the other from the vertex at imaginary momentum."""
    state, r = solved("deuteron"), 30.0
    found = state.observables
    x = r * np.sqrt(M**2 - found["mass"].value ** 2 / 4) / HBAR_C
    s_wave = found["a_s"].value * np.exp(-x)
    d_wave = found["eta"].value * s_wave * (1 + 3 / x + 3 / x**2)
    assert state.curve("u_r", r).value == pytest.approx(s_wave, rel=1e-6)
    assert state.curve("w_r", r).value == pytest.approx(d_wave, rel=1e-6)


@pytest.mark.parametrize("name", ["u", "w", "v_s", "v_t"])
def test_both_spaces_hold_the_same_norm(name):
    state = solved("deuteron")
    p, r = (Panels(tuple(np.linspace(0, 6.2, 13)), 12, scale) for scale in (0.04, 0.2))
    in_p = (p.nodes * state.curve(name, p.nodes).value) ** 2 @ p.weights
    in_r = state.curve(f"{name}_r", r.nodes).value ** 2 @ r.weights
    beyond = p.bounds[-1] ** 3 * state.curve(name, p.bounds[-1]).value ** 2
    assert abs(in_r - in_p) <= 1e-7 * in_p + beyond


def test_a_calibrated_kernel_binds_at_fixed_couplings(tmp_path):
    path = tmp_path / "kernel.toml"
    path.write_text(solved("deuteron").kernel_file())
    binding = bsatlas.solve("deuteron", kernel=path, tol=1e-5).record.observables["binding"]
    assert abs(binding.value - 0.002225) <= binding.error < 1e-7


def one_meson(coupling, kind="scalar", isospin=0):
    return f"deuteron:mesons=x:{kind}:0.5:{coupling}:{isospin}:1.5:dipole:0"


def test_an_isovector_meson_counts_minus_three_times():
    pair = one_meson(6) + "/y:scalar:0.5:1:1:1.5:dipole:0"
    first, second = (
        bsatlas.solve(name, tol=1e-5).record.observables["binding"] for name in (pair, one_meson(3))
    )
    assert abs(first.value - second.value) <= first.error + second.error


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        (one_meson(0.3), "strengthen it"),
        (one_meson(0.3, "pseudoscalar"), '"pseudovector" is probably meant'),
        (one_meson(300), "binds by more than 0.5 GeV"),
        (one_meson(6) + "/y:scalar:0.6:1:0:1.5:dipole:0,calibrate=y", "no physical coupling of y"),
    ],
)
def test_a_kernel_without_such_a_state_says_so(name, cause):
    with pytest.raises(bsatlas.SolverError, match=cause):
        bsatlas.solve(name, tol=1e-3)


def test_a_deep_state_leaves_out_what_it_cannot_have():
    state = bsatlas.solve("deuteron:binding=0.1", tol=1e-3)
    found = state.record.observables
    assert found["sigma_coupling"].value > solved("deuteron").observables["sigma_coupling"].value
    assert not {"eigenvalue", "a_s", "eta"} & set(found)
    assert any("a_s and eta are left out" in note for note in state.notes())


@pytest.mark.slow
def test_the_fitted_kernel_meets_the_measurements():
    fitted, default = bsatlas.solve("deuteron-fitted", tol=1e-5), solved("deuteron")
    found = fitted.observables
    assert found["binding"].value == 0.002224566
    assert found["a_s"].value == pytest.approx(0.8846, abs=0.0009)
    assert found["eta"].value == pytest.approx(0.0256, abs=0.0004)
    for name, measured in (("quadrupole_moment", 0.2859), ("magnetic_moment", 0.857438)):
        miss = abs(found[name].value - measured)
        assert miss < 0.7 * abs(default.observables[name].value - measured)
    moved = {new.name for new in fitted.kernel if new not in default.kernel}
    assert moved == {"pi", "sigma", "rho"}
