"""The formulae that the manual prints, tried on the public lookups.

Each test names the printed text that it copies, so neither can change without the other.
"""

import re
from functools import reduce
from math import factorial, pi, sqrt
from pathlib import Path

import numpy as np
import pytest
import quadrature
from scipy.special import eval_chebyt, eval_gegenbauer

import bsatlas
from bsatlas.tables.systems import parse

DOCS = Path(__file__).parents[1] / "docs"
PAULI = np.array([[[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
ZERO, ONE = np.zeros((2, 2)), np.eye(4)
GAMMA = np.array([np.block([[ZERO, -1j * s], [1j * s, ZERO]]) for s in PAULI])
G4 = np.diag([1.0, 1, -1, -1])
G5 = GAMMA[0] @ GAMMA[1] @ GAMMA[2] @ G4
NUCLEON = 0.939
SINGLET = "1s0:mu=0.15,binding=0.1"


@pytest.fixture(scope="module")
def state():
    with bsatlas.open() as atlas:
        yield atlas.state


def printed(page, *formulae):
    text = " ".join((DOCS / f"{page}.md").read_text("utf-8").split())
    for formula in formulae:
        assert formula in text, f"docs/{page}.md has changed: change its test with it"


def values(lookup):
    return np.array([estimate.value for estimate in lookup.values()])


def half_line(nodes, scale):
    x, w = np.polynomial.legendre.leggauss(nodes)
    return scale * (1 + x) / (1 - x), 2 * scale * w / (1 - x) ** 2


def plane(nodes=80, scale=0.3):
    """p, p4 and the weights of ∫d⁴p/(2π)⁴, for a function that is even in p4."""
    (p, dp), (p4, dp4) = half_line(nodes, scale), half_line(nodes, scale / 3)
    return p[:, None], p4, np.outer(p * p * dp, dp4) / (2 * pi**3)


def dot(vector):
    return np.tensordot(vector, GAMMA, axes=1)


def slash(time, space):
    """In Minkowski notation, where γ⁰ = γ4 and γ^k = iγ_k."""
    return time * G4 - 1j * dot(space)


def singlet_structures(n):
    return np.array([G5, G4 @ G5, 1j * dot(n) @ G4 @ G5, dot(n) @ G5])


def triplet_structures(n, e):
    s, d = dot(e), dot(e - 3 * (n @ e) * n) / sqrt(2)
    q, r = sqrt(3) * (n @ e) * ONE, sqrt(1.5) * G5 @ dot(np.cross(n, e))
    return np.array([s, d, G4 @ s, G4 @ d, 1j * q, G4 @ q, 1j * r, G4 @ r])


def test_gamma5():
    printed(
        "conventions",
        r"\gamma_4 = \gamma^0, \qquad \gamma_k = -i\gamma^k",
        r"\gamma_5 = \gamma_1\gamma_2\gamma_3\gamma_4 = -\gamma^5",
    )
    np.testing.assert_allclose(G5, -np.kron(PAULI[0], np.eye(2)))


def test_the_scalar_amplitude_and_norm(state):
    printed(
        "systems/scalar",
        r"\psi = \frac{g}{A^2 + M^2 p_4^2}, \qquad A = p^2 + p_4^2 + m^2 - \frac{M^2}{4}",
        r"\left( \frac A2 - p_4^2 \right) \psi^2 = 1",
    )
    pair = state("scalar:mu=0.5,binding=0.5")
    mass, (p, p4, weights) = pair.observables["mass"].value, plane()
    g, psi = pair.vertex(p, p4)["g"].value, pair.amplitude(p, p4)["g"].value
    a = p * p + p4 * p4 + 1 - mass**2 / 4
    np.testing.assert_allclose(psi, g / (a * a + mass**2 * p4**2), rtol=1e-10)
    assert np.sum(weights * (a / 2 - p4**2) * psi**2) == pytest.approx(1, abs=1e-5)


def test_the_singlet_amplitude(state):
    printed(
        "conventions",
        r"S(k_+) G(k) S(k_-) = S(p_1) G S(-p_2), \qquad S(k) = \frac{1}{i\gamma \cdot k + m}",
    )
    singlet, p, p4 = state(SINGLET), np.array([0.1, 0.2, 0.3]), 0.15
    mass, size = singlet.observables["mass"].value, np.linalg.norm(p)
    vertex, amplitude = (
        np.tensordot(values(lookup(size, p4)), singlet_structures(p / size), axes=1)
        for lookup in (singlet.vertex, singlet.amplitude)
    )
    plus, minus = (1j * (dot(p) + (p4 + x * 0.5j * mass) * G4) + ONE for x in (1, -1))
    np.testing.assert_allclose(plus @ amplitude @ minus, vertex, atol=1e-10)


def test_the_singlet_norm(state):
    printed(
        "systems/fermions",
        r"\frac 4M \psi_1 (m \psi_2 - p \psi_3) - \psi_1^2 - \psi_2^2 - \psi_3^2 + \psi_4^2",
    )
    m, (p, p4, weights) = 0.5, plane()
    singlet = state("1s0", m1=m, mu=0.15 * m, binding=0.1 * m)
    mass, (a, b, c, d) = singlet.observables["mass"].value, values(singlet.amplitude(p, p4))
    density = 4 / mass * a * (m * b - p * c) - a * a - b * b - c * c + d * d
    assert np.sum(weights * density) == pytest.approx(1, abs=1e-5)


def printed_structures(wave):
    """Each component of a wave in the tables of the fermions' page, with the text of its cell."""
    found, headings = {}, []
    for line in (DOCS / "systems/fermions.md").read_text("utf-8").splitlines():
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if not cells or cells[0] in ("Component", "J = 1"):
            headings = cells
        elif cells[0] != "---":
            for heading, cell in zip(headings, cells, strict=False):
                if f"`{wave}`" in heading:
                    found[cells[wave[2] == "2"].strip("`")] = cell
    return found


@pytest.mark.parametrize("wave", quadrature.PHASES)
def test_the_tables_of_dirac_structures(wave):
    """Against those with which the solver's tests put each wave back into its equation."""
    printed(
        "systems/fermions",
        r"s = \frac{\gamma \cdot (\nabla Y + J Y \mathbf{n})}{\sqrt{J(2J + 1)}}",
        r"d = \frac{\gamma \cdot (\nabla Y - (J + 1) Y \mathbf{n})}{\sqrt{(J + 1)(2J + 1)}}",
        r"r = \frac{\gamma_5 \gamma \cdot (\mathbf{n} \times \nabla Y)}{\sqrt{J(J + 1)}}",
    )
    j, n, e = int(wave[2]), np.array([1, 4, 8]) / 9, quadrature.POLARISATION
    gamma, g5 = quadrature.slash, quadrature.G5
    factors = {"1": ONE, "i": 1j * ONE, "n": gamma(n), "_4": quadrature.G4, "_5": g5}
    if j:
        legendre = sqrt(2 * j + 1) * np.polynomial.Legendre.basis(j)
        y, gradient = legendre(n @ e), legendre.deriv()(n @ e) * (e - (n @ e) * n)
        factors |= {
            "Y": y * ONE,
            "s": gamma(gradient + j * y * n) / sqrt(j * (2 * j + 1)),
            "d": gamma(gradient - (j + 1) * y * n) / sqrt((j + 1) * (2 * j + 1)),
            "r": g5 @ gamma(np.cross(n, gradient)) / sqrt(j * (j + 1)),
        }
    cells = printed_structures(wave)
    for cell, wanted in zip(cells.values(), quadrature.structures(wave, n, e), strict=True):
        symbols = re.findall(r"_\d|\w", re.sub(r"\\[a-z]+", "", cell.split("$")[1]))
        np.testing.assert_allclose(reduce(np.dot, map(factors.get, symbols)), wanted, atol=1e-12)


@pytest.mark.parametrize(
    ("name", "wave"),
    [
        ("pion", "1s0"),
        ("sigma", "3p0"),
        ("rho", "3s1"),
        ("b1", "1p1"),
        ("a1", "3p1"),
        ("chi_c2", "3p2"),
    ],
)
def test_the_names_and_symmetries_of_the_components(state, name, wave):
    cells, vertex = printed_structures(wave), state(name).vertex(0.3, [0.2, -0.2])
    assert list(cells) == list(vertex)
    odd = [bool(np.prod(each) < 0) for each in values(vertex)]
    assert ["(odd)" in cell for cell in cells.values()] == odd


def nucleon_structure(meson, q, x):
    """K[X] at the Euclidean four-vectors q."""
    gammas = np.array([*GAMMA, G4])
    hat = np.tensordot(q, gammas, axes=1)
    if meson.type == "scalar":
        return x
    if meson.type == "pseudovector":
        return hat @ G5 @ x @ G5 @ hat / (4 * NUCLEON**2)
    total = hat @ x @ hat / meson.mass**2
    for gamma in gammas:
        tensor = meson.tensor * 0.5j * (gamma @ hat - hat @ gamma) / (2 * NUCLEON)
        total += (gamma + tensor) @ x @ (gamma - tensor)
    return total


@pytest.mark.slow
def test_the_deuteron_equation(state):
    """At zero relative momentum, where the corners of an icosahedron sum the angles exactly."""
    printed(
        "systems/deuteron",
        r"\sum_b \tau_b g_b^2 \int \frac{d^4k}{(2\pi)^4}",
        r"\frac{F_b(q)^2}{q^2 + \mu_b^2} K_b[\Psi(k)]",
        r"F_b(q) = \frac{\Lambda^2 - \mu_b^2}{q^2 + \Lambda^2}",
        r"\hat q \gamma_5 X \gamma_5 \hat q / 4m^2",
        r"(\gamma_\mu + \kappa \sigma_{\mu\nu} q_\nu / 2m) X",
        r"(\gamma_\mu - \kappa \sigma_{\mu\lambda} q_\lambda / 2m) + \hat q X \hat q / \mu^2",
    )
    deuteron, (k, k4, weights) = state("deuteron"), plane(40, 0.5)
    k4, weights, total = np.append(k4, -k4), np.hstack([weights, weights]) / 2, 0
    q2 = k * k + k4 * k4
    golden = (1 + sqrt(5)) / 2
    corners = [np.roll([0, a, b], i) for a in (1, -1) for b in (golden, -golden) for i in range(3)]
    for n in np.array(corners) / np.hypot(1, golden):
        psi = deuteron.matrix(k[..., None] * n, p4=k4, amplitude=True).value
        q = -np.stack(np.broadcast_arrays(*(k * x for x in n), k4), axis=-1)
        for meson in deuteron.kernel:
            form = (meson.cutoff**2 - meson.mass**2) / (q2 + meson.cutoff**2)
            strength = (1, -3)[meson.isospin] * 4 * pi * meson.coupling
            exchange = strength * form**2 / (q2 + meson.mass**2)
            total += np.tensordot(weights * exchange / 12, nucleon_structure(meson, q, psi))
    np.testing.assert_allclose(total, deuteron.matrix([0, 0, 0], p4=0).value, atol=1e-5)


def test_the_propagators_in_rho_spin(state):
    printed(
        "systems/deuteron",
        r"\frac{G_{\rho_1 \rho_2}}{(M/2 + p_0 - \rho_1 E)(M/2 - p_0 - \rho_2 E)}",
        r"\Psi_{\pm\mp} = (i\Psi_e \pm \Psi_o)/\sqrt 2",
    )
    deuteron, p, p0 = state("deuteron"), 0.2, 0.05
    half, energy = deuteron.observables["mass"].value / 2, np.hypot(p, NUCLEON)
    g, psi = (
        values(lookup(p, p0=p0, basis="spin-angular"))
        for lookup in (deuteron.vertex, deuteron.amplitude)
    )
    for rho1, rho2, waves in (
        (1, 1, lambda x: x[:2]),
        (-1, -1, lambda x: x[6:]),
        (1, -1, lambda x: 1j * x[2:6:2] + x[3:6:2]),
        (-1, 1, lambda x: 1j * x[2:6:2] - x[3:6:2]),
    ):
        inverse = (half + p0 - rho1 * energy) * (half - p0 - rho2 * energy)
        np.testing.assert_allclose(waves(psi), waves(g) / inverse, rtol=1e-8)


def test_the_deuteron_norm_and_its_shares(state):
    printed(
        "systems/deuteron",
        r"\frac 2M \int \frac{d^4p}{(2\pi)^4} \omega_a \Psi_a(p, -p_4) \Psi_a(p, p_4)",
        r"$E - M/2$ for the ++ waves, $-M/2$ for the P waves and $-E - M/2$ for the −− waves",
    )
    deuteron, (p, p4, weights) = state("deuteron"), plane(scale=0.1)
    mass, energy = deuteron.observables["mass"].value, np.hypot(p, NUCLEON)
    psi = values(deuteron.amplitude(p, p4, basis="spin-angular"))
    mirrored = values(deuteron.amplitude(p, -p4, basis="spin-angular"))
    omega = np.array([1, 1, 0, 0, 0, 0, -1, -1])[:, None, None] * energy - mass / 2
    shares = 2 / mass * np.sum(weights * omega * mirrored * psi, axis=(1, 2))
    assert shares.sum() == pytest.approx(1, abs=1e-5)
    found = [shares[0], shares[1], shares[2:6].sum(), shares[6:].sum()]
    for name, share in zip(("p_s", "p_d", "p_p", "p_minus"), found, strict=True):
        assert 100 * share == pytest.approx(deuteron.observables[name].value, rel=1e-4)


def test_the_deuteron_matrix_in_the_dirac_and_covariant_bases(state):
    printed(
        "systems/deuteron",
        r"(a_0 + t_0 \gamma_4) \gamma \cdot \mathbf{e} +",
        r"(a_2 + t_2 \gamma_4) \gamma \cdot \mathbf{d}",
        r"\sqrt 3 (i p_1 + a_1 \gamma_4) \mathbf{n} \cdot \mathbf{e}",
        r"(i v_1 + t_1 \gamma_4) \gamma_5 \gamma \cdot \mathbf{c}",
        r"$L = (\hat p_1 - m)/m$ and $R = (\hat p_2 + m)/m$",
        r"H_1 + L H_3 + H_5 R + L H_7 R",
        r"H_i = h_i \hat\xi + h_{i+1} \frac{p \cdot \xi}{m}",
    )
    deuteron, p, p0 = state("deuteron"), np.array([0.1, 0.2, 0.3]), 0.05
    mass, size, e = deuteron.observables["mass"].value, np.linalg.norm(p), np.array([2, 3, 6]) / 7
    matrix = deuteron.matrix(p, p0=p0, polarisation=e).value
    g = values(deuteron.vertex(size, p0=p0))
    np.testing.assert_allclose(
        -1j * np.tensordot(g, triplet_structures(p / size, e), axes=1), matrix, atol=1e-10
    )
    h = values(deuteron.vertex(size, p0=p0, basis="covariant"))
    left = slash(mass / 2 + p0, p) / NUCLEON - ONE
    right = slash(mass / 2 - p0, -p) / NUCLEON + ONE
    one, two, three, four = (
        h[i] * slash(0, e) - h[i + 1] * (p @ e) / NUCLEON * ONE for i in (0, 2, 4, 6)
    )
    covariant = one + left @ two + three @ right + left @ four @ right
    np.testing.assert_allclose(covariant, matrix, atol=1e-9)


@pytest.mark.parametrize("momentum", [(0, 0, 0), (0.3, 0, 0.4)])
def test_the_deuteron_amplitude_is_s_of_p1_g_s_of_minus_p2(state, momentum):
    printed("conventions", r"S(p_1) G S(-p_2)", r"1/(m - \gamma^\mu k_\mu)")
    deuteron, p, p0, total = state("deuteron"), np.array([0.1, 0, 0.2]), 0.05, np.array(momentum)
    energy = np.hypot(deuteron.observables["mass"].value, np.linalg.norm(total))
    vertex, amplitude = (
        deuteron.matrix(p, p0=p0, momentum=total, amplitude=each).value for each in (False, True)
    )
    first = np.linalg.inv(NUCLEON * ONE - slash(energy / 2 + p0, total / 2 + p))
    second = np.linalg.inv(NUCLEON * ONE + slash(energy / 2 - p0, total / 2 - p))
    np.testing.assert_allclose(first @ vertex @ second, amplitude, atol=1e-8)


def test_the_deuteron_wave_functions(state):
    printed(
        "systems/deuteron",
        r"\frac{1}{\pi \sqrt M} \int \frac{dp_4}{2\pi} \Psi_{++}(p, p_4)",
        r"\frac{G_{++}(p, p_0 = -a)}{2\pi \sqrt M a}",
    )
    deuteron, p, (p4, dp4) = state("deuteron"), 0.2, half_line(80, 0.05)
    mass, energy = deuteron.observables["mass"].value, np.hypot(p, NUCLEON)
    a = energy - mass / 2
    psi = deuteron.amplitude(p, p4, basis="spin-angular")
    vertex = deuteron.vertex(p, p4, basis="spin-angular")
    on_shell = deuteron.vertex(p, p0=-a, basis="spin-angular")
    for name, wave in (("u", "3S1++"), ("w", "3D1++")):
        np.testing.assert_allclose(psi[wave].value, vertex[wave].value / (a * a + p4 * p4))
        equal_time = dp4 @ psi[wave].value / pi / (pi * sqrt(mass))
        assert equal_time == pytest.approx(deuteron.curve(name, p).value, rel=1e-5)
        pole = on_shell[wave].value / (2 * pi * sqrt(mass) * a)
        assert pole == pytest.approx(deuteron.curve(f"{name}_on_shell", p).value, rel=1e-4)


def test_the_threshold_and_the_poles(state):
    printed(
        "how-to/minkowski",
        r"T = \sqrt{p^2 + (m + \mu)^2} - \frac M2, \qquad a = \sqrt{p^2 + m^2} \mp \frac M2",
    )
    pair, p = state("scalar:mu=0.5,binding=0.5"), 0.2
    assert pair.thresholds(p) == pytest.approx([np.hypot(p, 1.5) - 0.75])
    assert pair.poles(p) == pytest.approx(np.hypot(p, 1) + np.array([-0.75, 0.75]))


def test_the_ranges_of_the_families():
    for family in bsatlas.open().families():
        keys = family.parameters
        name = f"fermions:wave={keys['wave']}" if "wave" in keys else family.system
        ranges = [f"{keys[f'{x}_min']:g} to {keys[f'{x}_max']:g}" for x in ("mu", "binding")]
        printed("how-to/query", " | ".join([f"`{name}`", *ranges]))


def harmonic(n, l, chi):
    square = 2 ** (2 * l + 1) * (n + 1) * factorial(n - l) * factorial(l) ** 2
    scale = sqrt(square / (pi * factorial(n + l + 1)))
    return scale * np.sin(chi) ** l * eval_gegenbauer(n - l, l + 1, np.cos(chi))


@pytest.mark.parametrize(("name", "l", "odd"), [("g1", 0, 0), ("g3", 1, 0), ("g4", 1, 1)])
def test_the_harmonics_sum_to_a_component(state, name, l, odd):
    printed(
        "conventions",
        r"\sqrt{\frac{2^{2l+1} (n+1) (n-l)! (l!)^2}{\pi (n+l+1)!}}",
        r"\sin^l\chi \ C^{l+1}_{n-l}(\cos\chi)",
        r"n = l + 2j - 2",
    )
    singlet, radius, chi = state(SINGLET), 0.3, 1.0
    total = sum(
        singlet.harmonic(name, j, radius).value * harmonic(l + odd + 2 * j - 2, l, chi)
        for j in range(1, 11)
    )
    found = singlet.vertex(radius * np.sin(chi), radius * np.cos(chi))[name].value
    assert total == pytest.approx(found, rel=1e-5)


@pytest.mark.parametrize("precise", [False, True])
@pytest.mark.parametrize(("name", "j", "n"), [("g1", 2, 2), ("g3", 1, 1)])
def test_the_fit(state, name, j, n, precise):
    printed(
        "conventions",
        r"\frac{t^{n/2}}{R^2 + b^2} \sum_{i \ge 1} a_i t^{i-1}, \qquad t = \frac{R^2}{R^2 + b^2}",
        r"T_{i-1}(2t - 1)",
    )
    singlet, radius = state(SINGLET), np.linspace(0, 3, 13)
    fit = singlet.fit(name, j, precise=precise)
    t = radius**2 / (radius**2 + fit.b**2)
    terms = [eval_chebyt(i, 2 * t - 1) if precise else t**i for i in range(len(fit.a))]
    formula = t ** (n / 2) / (radius**2 + fit.b**2) * np.dot(fit.a, terms)
    found = singlet.harmonic(name, j, radius)
    assert np.all(abs(formula - found.value) <= fit.max_error * fit.peak + found.error)


@pytest.mark.parametrize(("name", "l", "odd"), [("g1", 0, 0), ("g3", 1, 0), ("g4", 1, 1)])
def test_the_nakanishi_sum(state, name, l, odd):
    printed(
        "conventions",
        r"p^l \sum_n w_n \left[ \frac{1}{(\gamma_n + p^2 - p_0^2 - z_n M p_0)^N}",
        r"\pm \frac{1}{(\gamma_n + p^2 - p_0^2 + z_n M p_0)^N}",
    )
    singlet, p, p0 = state(SINGLET), 0.3, 0.15
    f, mass = singlet.nakanishi(name), singlet.observables["mass"].value
    gamma, z = np.array(f.gamma), np.array(f.z)
    minus, plus = ((gamma + p * p - p0 * p0 + x * z * mass * p0) ** -f.power for x in (-1, 1))
    formula = p**l * np.dot(f.weights, 1j * (minus - plus) if odd else minus + plus)
    found = singlet.vertex(p, p0=p0)[name].value
    assert abs(formula - found) <= f.max_error * f.peak < 0.2 * abs(found)


@pytest.mark.parametrize("name", ["scalar:mu=0.5,binding=0.5", SINGLET])
def test_the_light_front_norm(state, name):
    printed("conventions", r"\int_0^1 dx \int \frac{d^2k}{16\pi^3 x(1 - x)} \sum \psi^2")
    pair, (x, dx), (k, dk) = state(name), np.polynomial.legendre.leggauss(60), half_line(40, 0.4)
    x, dx, k, dk = (x[:, None] + 1) / 2, dx / 2, k[k < 100], dk[k < 100]
    squares = (values(pair.light_front(x, k)) ** 2).sum(axis=0)
    total = dx @ (squares / (16 * pi**3 * x * (1 - x))) @ (2 * pi * k * dk)
    assert total == pytest.approx(pair.observables["valence_probability"].value, rel=1e-4)


def ultraviolet(q2):
    logarithm = np.log(np.e**2 - 1 + (1 + q2 / 0.234**2) ** 2)
    return 8 * pi**2 * 12 / 25 * -np.expm1(-q2 / (4 * 0.5**2)) / (q2 * logarithm)


GLUONS = {
    "maris-tandy": lambda q2, w=0.4, d=0.93312: (
        4 * pi**2 * d * q2 / w**6 * np.exp(-q2 / w**2) + ultraviolet(q2)
    ),
    "qin-chang": lambda q2, w=0.5, d=1.024: (
        8 * pi**2 * d / w**4 * np.exp(-q2 / w**2) + ultraviolet(q2)
    ),
    "gaussian": lambda q2, w=0.5, d=16: 4 * pi**2 * d * q2 / w**2 * np.exp(-q2 / w**2),
}


@pytest.mark.parametrize("model", GLUONS)
def test_the_gluon_gives_the_quark(state, model):
    """B(p²) = const + 4 ∫d⁴k/(2π)⁴ D(q²) σ_s(k²), by the gap equation. Compare two momenta."""
    printed(
        "systems/mesons",
        r"$4\pi^2 D q^2 e^{-q^2/\omega^2} / \omega^6 + \mathcal{U}$ | 0.4 | 0.93312",
        r"$8\pi^2 D e^{-q^2/\omega^2} / \omega^4 + \mathcal{U}$ | 0.5 | 1.024",
        r"$4\pi^2 D q^2 e^{-q^2/\omega^2} / \omega^2$ | 0.5 | 16",
        r"{8\pi^2 \gamma_m (1 - e^{-q^2/4m_t^2})}{q^2 \ln[e^2 - 1 + (1 + q^2/\Lambda^2)^2]}",
    )
    pion, gluon = state(f"pion:model={model}"), GLUONS[model]
    (k, dk), (x, dx) = half_line(160, 0.7), np.polynomial.legendre.leggauss(60)
    k, dk, angle = k[k < 1e3], dk[k < 1e3], pi * (x[:, None] + 1) / 2
    a, b = (pion.curve(name, k).value for name in ("quark_a", "quark_b"))
    mean = dx @ (np.sin(angle) ** 2 * gluon(1 + k * k - 2 * k * np.cos(angle)))
    drop = 4 * np.sum(k**3 * dk / (8 * pi**2) * (gluon(k * k) - mean) * b / (k * k * a * a + b * b))
    assert drop == pytest.approx(-np.diff(pion.curve("quark_b", [0, 1]).value)[0], rel=1e-4)


@pytest.mark.parametrize("model", GLUONS)
def test_the_flavours(model):
    flavours = ("light", "strange", "charm", "bottom")
    masses = [parse(f"meson:model={model},m1={each}").parameters["m1"] for each in flavours]
    printed("systems/mesons", " | ".join([f"`{model}`", *map(str, masses)]))


def test_the_meson_amplitude_norm_and_decay_constant(state):
    printed("systems/mesons", r"3 Z_2 \int \frac{d^4k}{(2\pi)^4} \mathrm{Tr}[\Gamma \Psi(k)]")
    printed(
        "conventions", r"\bar G(\mathbf{k}, k_4) = -\gamma_4 G^\dagger(\mathbf{k}, -k_4) \gamma_4"
    )
    pion, (p, p4, weights) = state("pion:model=gaussian"), plane(40, 0.7)
    weights = weights * (np.hypot(p, p4) < 100)
    p, p4 = np.minimum(p, 100), np.minimum(p4, 100)
    mass, structures = pion.observables["mass"].value, singlet_structures(np.eye(3)[2])

    def matrices(lookup, energy):
        return np.tensordot(values(lookup(p, energy)), structures, axes=(0, 0))

    def quark(k4):
        k2 = p * p + k4 * k4
        a, b = (pion.quark(k2)[name].value[..., None, None] for name in "AB")
        k = p[..., None, None] * GAMMA[2] + k4[:, None, None] * G4
        return np.linalg.inv(1j * k * a + b * ONE)

    def amplitude(mass):
        return quark(p4 + 0.5j * mass) @ matrices(pion.vertex, p4) @ quark(p4 - 0.5j * mass)

    psi = matrices(pion.amplitude, p4)
    assert np.abs(weights[..., None, None] * (amplitude(mass) - psi)).max() < 1e-9
    conjugate = -G4 @ matrices(pion.vertex, -p4).conj().swapaxes(-1, -2) @ G4
    slope = (amplitude(mass + 1e-3) - amplitude(mass - 1e-3)) / (4e-3 * mass)
    assert 3 * np.einsum("kl,klij,klji", weights, conjugate, slope) == pytest.approx(1, abs=1e-4)
    current = 3 * np.einsum("kl,ij,klji", weights, G5 @ G4, psi)
    assert abs(current) / mass == pytest.approx(pion.observables["decay_constant"].value, rel=1e-4)
