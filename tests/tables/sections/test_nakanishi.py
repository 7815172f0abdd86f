import csv
import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from quadrature import rule

import bsatlas
from bsatlas.cli import main
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.sections.nakanishi import nakanishi_of, stored_sums
from bsatlas.tables.store.compare import differences
from bsatlas.tables.systems.meson.quark import Quark

SCALAR = "scalar:mu=0.5,binding=0.5"
SINGLET = "1s0:mu=0.5,binding=0.5"


@cache
def fitted(name, component=None, terms=None):
    state = bsatlas.open().state(name)
    return state, nakanishi_of(replace(state.record, sums=()), component, terms)


def measured(state, f, count=2000):
    """The largest deviation at random points, without and with the table's error, and value."""
    random = np.random.default_rng(13)
    radius, p = np.exp(random.uniform(-7, [[6], [np.log(4)]], (2, count)))
    angle = random.uniform(-0.2, np.pi + 0.2, count).clip(0, np.pi)
    p0 = f.p0_max(p) * random.uniform(-1.5, 1.5, count).clip(-1, 1)
    k, k4 = radius * np.sin(angle), radius * np.cos(angle)
    index = state.components.index(f.component)
    tables = state.table(k, k4), state.continuation(p, p0) if f.reach else state.table(p, p0)
    value, error = np.concatenate(tables, axis=2)[:, index]
    miss = np.abs(np.append(f(k, k4), f(p, p0=p0)) - value)
    return miss.max(), (miss + error.real).max(), np.abs(value).max()


def assert_sound(state, f, count=2000):
    """The error is honest, the peak is one, and no pole lies where the vertex is analytic."""
    _, bound, peak = measured(state, f, count)
    assert not f.peak or bound <= f.max_error * f.peak, (state, f.component)
    assert peak <= 1.02 * f.peak
    assert np.all((f.z >= 0) & (f.z <= 1))
    mass = state.observables["mass"].value
    shift = f.z * mass / 2
    if state.system == "meson":
        share, grids = state.observables["share"].value, state.record.sections["quarks"]
        poles = [np.sqrt(Quark.from_grid(grids[q]).pole).imag for q in ("quark", "antiquark")]
        strip = min(poles[0] - share * mass, poles[1] - (1 - share) * mass)
        assert np.all(np.sqrt(f.gamma + shift**2) - shift >= strip)
    else:
        m = state.poles()[0] + mass / 2
        mu = state.thresholds()[0] - state.poles()[0]
        assert np.all(f.gamma >= (mu + np.sqrt(m * m - mass**2 / 4 + shift**2)) ** 2 - shift**2)


@pytest.mark.parametrize(
    ("name", "component", "terms", "target"),
    [
        ("scalar:mu=0.01,binding=0.002", "g", 8, 1e-4),
        ("scalar:mu=0.15,binding=2", "g", 8, 1e-4),
        ("scalar:mu=0.0501,binding=0.001", "g", 8, 1e-4),
        ("1s0:mu=0.15,binding=0.063,cutoff=inf", "g1", 8, 5e-4),
        ("1s0:mu=0.2,binding=0.3,exchange=pseudoscalar", "g1", 8, 5e-4),
        ("1s0:mu=0.8,binding=0.9,exchange=vector", "g1", 8, 5e-4),
        (SINGLET, "g4", 8, 5e-4),
        *(("deuteron", component, 16, 1e-3) for component in ("t0", "t1")),
    ],
)
def test_the_usual_terms_are_accurate_at_unseen_points(name, component, terms, target):
    state, f = fitted(name, component)
    assert (f.terms, f.p_max, f.reach) == (terms, 4, 0.9)
    assert f.p0_max(1.0) == pytest.approx(0.9 * state.thresholds(1.0)[0])
    miss, _, peak = measured(state, f)
    assert miss <= target * peak
    assert peak >= 0.95 * f.peak
    assert "interpolated_from" in state.provenance or f.max_error <= target
    assert_sound(state, f)
    uncancelled = replace(f, weights=np.abs(f.weights))
    assert np.abs(uncancelled(np.linspace(0, 3, 30), 0.1)).max() < 100 * f.peak


@pytest.mark.parametrize(("name", "component"), [("kaon", "g1i"), ("rho", "a2")])
def test_a_meson_has_it_within_its_strip(name, component):
    state, f = fitted(name, component)
    assert f.terms == 8
    assert 0.99 * state.reach(3.0) < f.p0_max(3.0) <= state.reach(3.0)
    assert f.max_error < 5e-3
    assert_sound(state, f)


def test_the_sums_of_the_edition_are_sound():
    atlas = bsatlas.open()
    for entry in atlas.entries()[::5]:
        record = atlas.store.find(entry.spec)
        assert bool(record.sums) == (atlas.describe()["schema"] >= "0003")
        state = bsatlas.State(record)
        for f in record.sums:
            assert_sound(state, f, 100)


def test_the_sum_solves_the_equation_at_complex_momenta():
    """Feynman parameters do the loop, with nothing from the tables."""
    state, f = fitted(SCALAR)
    (a, b, c), weight = (np.meshgrid(*[x] * 3) for x in rule([0, 0.5, 1], 10))
    measure = np.prod(weight, axis=0) * a * a * b
    boson, term, plus, minus = 1 - a, a * (1 - b), a * b * c, a * b * (1 - c)
    for p, p0 in [(0, 0.6), (0.7, 0.5), (0.4 + 0.2j, 0.2 - 0.3j), (0.3j, 0)]:
        loop = 0
        for w, gamma, z in zip(f.weights, f.gamma, f.z, strict=True):
            for zeta in (plus - minus + term * z, plus - minus - term * z):
                delta = term * gamma + a * b * (1 - 0.75**2) + (0.75 * zeta) ** 2
                delta = delta + boson * (0.5**2 + a * (p * p - p0 * p0) - 1.5 * zeta * p0)
                loop += w * (measure / delta**2).sum() / (16 * np.pi**2)
        assert f(p, p0=p0) == pytest.approx(state.observables["g2"].value * loop, abs=1e-4 * f.peak)


def test_an_odd_component_has_the_phase_of_the_vertex():
    state, f = fitted(SINGLET, "g4")
    for energy in ({"p4": 0.4}, {"p0": 0.4}, {"p0": -0.3 + 0.2j}):
        wanted = state.vertex(0.5, **energy)["g4"].value
        assert f(0.5, **energy) == pytest.approx(wanted, rel=0.01)


def test_a_component_that_vanishes_has_no_weight():
    _, f = fitted("1s0:mu=0.15,binding=0.5,exchange=vector", "g3")
    assert (f.peak, f.max_error, f(0.3, p0=0.1), f.terms) == (0, 0, 0, 8)


def test_a_domain_ends_where_the_minkowski_table_does():
    state, f = fitted("scalar:mu=0.01,binding=2,l=2")
    p = np.linspace(0, 4, 200)
    assert np.all(f.p0_max(p) <= state.reach(p))
    assert_sound(state, f)


def test_a_stored_sum_is_served_and_a_new_one_is_the_same():
    state, f = fitted(SCALAR)
    record = replace(state.record, sums=stored_sums(state.record))
    assert record.sums == (f,)
    assert nakanishi_of(record) is nakanishi_of(record, "g", np.int64(8)) is record.sums[0]
    short = nakanishi_of(record, "g", 1)
    assert short.terms == 1
    assert_sound(state, short)


def test_bad_requests_are_named():
    record = fitted(SCALAR)[0].record
    for terms in (0, 33, 8.0, "8", True):
        with pytest.raises(InputError, match="terms must be a whole number from 1 to 32"):
            nakanishi_of(record, "g", terms)
    with pytest.raises(InputError, match="unknown component 'g1'"):
        nakanishi_of(record, "g1")
    bare = replace(record, sections={"vertex": record.sections["vertex"]}, sums=())
    assert stored_sums(bare) == ()
    with pytest.raises(DomainError, match="no Minkowski table"):
        nakanishi_of(bare)


def test_sums_are_compared_as_functions():
    state, f = fitted(SCALAR)

    def found(other):
        records = (replace(state.record, fits=(), sums=(x,)) for x in (f, other))
        return [difference.quantity for difference in differences(*records)]

    assert found(fitted(SCALAR, "g", 2)[1]) == []
    assert found(replace(f, weights=1.001 * f.weights)) == ["Nakanishi sum g"]


@pytest.mark.parametrize("format", ["table", "csv", "json"])
def test_the_printed_digits_are_the_fit(format, capsys):
    words = ["fit", SINGLET, "--form", "nakanishi", "--component", "g4", "--terms", "2"]
    assert main([*words, "--format", format]) == 0
    out, err = capsys.readouterr()
    state, f = fitted(SINGLET, "g4", 2)
    if format == "json":
        [read] = json.loads(out)
        err = read.pop("formula") + read.pop("domain")
        assert read.pop("terms") == 2
    else:
        blocks = [[",".join(line.split()) for line in x.splitlines()] for x in out.split("\n\n")]
        rows, shared = list(csv.DictReader(blocks[0])), next(csv.DictReader(blocks[-1]))
        names = {"weights": "weight", "gamma": "gamma", "z": "z"}
        read = {key: [float(row[name]) for row in rows] for key, name in names.items()}
        read |= {key: float(shared[key]) for key in ("mass", "power", "l", "peak", "max_error")}
    assert {key: f.to_dict()[key] for key in read} == read
    assert f.formula in err
    assert f.domain in err
    assert_sound(state, f)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--terms 8", "--terms is for --form nakanishi"),
        ("--form nakanishi --precise", "for the rational fit"),
        ("--form nakanishi --j 2", "for the rational fit"),
        ("--form nakanishi --terms 0", "from 1 to 32"),
    ],
)
def test_the_command_refuses_options_of_the_other_form(words, cause, capsys):
    assert main(["fit", SCALAR, *words.split()]) != 0
    assert cause in capsys.readouterr().err
