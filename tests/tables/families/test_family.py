"""Interpolated states against solved ones, at points that the builder did not use."""

from dataclasses import replace

import numpy as np
import pytest
from states import solved

import bsatlas
from bsatlas.builder.families import family_sections
from bsatlas.state import state_of
from bsatlas.tables.errors import SolverError
from bsatlas.tables.families.family import Family, family_specs
from bsatlas.tables.families.parameter_range import Region
from bsatlas.tables.sections.light_front import light_front_of
from bsatlas.tables.systems import parse

KINDS = [f"scalar:l={l},level={level}" for l in (0, 1, 2) for level in (0, 1)]
KINDS += [f"1s0:exchange={exchange}" for exchange in ("scalar", "pseudoscalar", "vector")]
RANGES = {"scalar": ((0.05, 1), (0.001, 2)), "1s0": ((0.1, 1), (0.01, 1))}


@pytest.fixture(scope="module")
def atlas():
    return bsatlas.open()


def assert_close_and_covered(found, exact):
    g2, true = found.observables["g2"], exact.observables["g2"].value
    assert abs(g2.value - true) <= g2.error <= 1e-6 * true
    p, p4 = 10 ** np.random.default_rng(0).uniform(-3, 4, (2, 4000))
    p[:300], p4[200:500] = 0, 0
    served, truth = found.vertex(p, p4), exact.vertex(p, p4)
    peak = max(np.abs(estimate.value).max() for estimate in truth.values())
    for name, estimate in served.items():
        assert np.all(np.abs(estimate.value - truth[name].value) <= estimate.error)
        assert estimate.error.max() <= 1e-5 * peak


def assert_light_front_covered(found, exact):
    rng = np.random.default_rng(0)
    x, k = 0.5 - rng.uniform(0, 1, 2000) ** 2 / 2, 10 ** rng.uniform(-3, 2, 2000)
    (values, errors), (true, _) = (light_front_of(s.record)(x, k) for s in (found, exact))
    assert np.all(np.abs(values - true) <= errors)
    assert errors.max() <= (1e-4 if found.system == "scalar" else 1e-3) * np.abs(true).max()
    served, truth = (s.observables["valence_probability"] for s in (found, exact))
    assert abs(served.value - truth.value) <= served.error <= 1e-3 * truth.value
    served, truth = (s.curve("valence_x", x) for s in (found, exact))
    assert np.all(np.abs(served.value - truth.value) <= served.error)


@pytest.mark.parametrize("kind", [KINDS[0], *KINDS[6:]])
def test_the_light_front(atlas, kind):
    exact = solved(kind, mu=0.33, binding=0.3)
    assert_light_front_covered(atlas.state(exact.name), exact)
    by_coupling = atlas.state(kind, mu=0.33, g2=exact.observables["g2"].value)
    assert_light_front_covered(by_coupling, exact)


def assert_form_factor_covered(found, exact):
    q2 = np.append(0, np.geomspace(1e-4, 10, 200))
    served, truth = (s.curve("form_factor", q2) for s in (found, exact))
    assert np.all(np.abs(served.value - truth.value) <= served.error)
    assert served.error.max() <= 1e-5
    served, truth = (s.observables["radius"] for s in (found, exact))
    assert abs(served.value - truth.value) <= served.error <= 2e-5 * truth.value


def test_the_form_factor(atlas):
    exact = solved(KINDS[0], mu=0.33, binding=0.3)
    assert_form_factor_covered(atlas.state(exact.name), exact)
    by_coupling = atlas.state(KINDS[0], mu=0.33, g2=exact.observables["g2"].value)
    assert_form_factor_covered(by_coupling, exact)


def test_an_earlier_family_is_completed_with_what_it_lacks(atlas):
    def unsolvable(spec):
        raise SolverError("no convergence")

    families = (atlas.store.find(spec) for spec in atlas.families("scalar"))
    ground, excited, *_ = sorted(families, key=lambda record: str(record.spec))
    assert family_sections(excited.spec, unsolvable, excited.sections)[1] == {}

    kept = {k: v for k, v in ground.sections.items() if "light" not in k and k != "valence"}
    sections, _ = family_sections(ground.spec, unsolvable, kept)
    assert all(sections[name] is kept[name] for name in kept)
    for held in (kept, sections):
        record = Family(replace(ground, sections=held)).state(parse("scalar:mu=0.3,binding=0.3"))
        assert "valence_probability" not in record.observables
        assert state_of(record).vertex(0.1, 0.1)["g"].value > 0
        assert state_of(record).offers()["light_front"].available
        with pytest.raises(bsatlas.NotOffered, match="lacks the light-front wave function"):
            state_of(record, make=False).light_front(0.5, 0)


@pytest.mark.parametrize(
    ("given", "edge"),
    [
        ({"mu": np.logspace(np.log10(0.05), 0, 4)[0], "binding": 0.3}, {"mu": 0.05}),
        ({"mu": 1 + 2e-16, "binding": 0.3}, {"mu": 1}),
        ({"mu": 0.3, "binding": 2 - 1.999}, {"binding": 0.001}),
        ({"mu": 0.3, "binding": 0.001 - 1e-18}, {"binding": 0.001}),
    ],
)
def test_a_rounding_error_past_an_edge_is_the_edge(atlas, given, edge):
    near, at = (atlas.state("scalar", **keys).observables for keys in (given, given | edge))
    assert near["g2"] == at["g2"]


@pytest.mark.parametrize("kind", KINDS)
def test_couplings_and_vertices_inside_and_on_the_edges(atlas, kind):
    mus, bindings = RANGES[kind.partition(":")[0]]
    rng = np.random.default_rng(KINDS.index(kind))
    inside = np.exp(rng.uniform(*np.log([mus, bindings]).T, (3, 2)))
    for mu, binding in [*inside, (mus[0], 0.0123), (0.77, bindings[1]), (mus[1], bindings[0])]:
        found = atlas.state(kind, mu=mu, binding=binding)
        assert "interpolated_from" in found.provenance
        assert_close_and_covered(found, bsatlas.solve(found.name))


@pytest.mark.parametrize("kind", [KINDS[0], KINDS[5], KINDS[7]])
def test_minkowski_lookups_and_fits(atlas, kind):
    found = atlas.state(kind, mu=0.27, binding=0.034)
    exact = solved(found.name)
    p = np.linspace(0, 2, 21)[:, None]
    p0 = np.array([[exact.thresholds(x)[0]] for x in p[:, 0]]) * [0.3, 0.9, 0.5 + 0.4j]
    truth = exact.vertex(p, p0=p0)
    peak = max(np.abs(estimate.value).max() for estimate in truth.values())
    for name, estimate in found.vertex(p, p0=p0).items():
        miss = np.abs(estimate.value - truth[name].value)
        assert np.all(miss <= estimate.error)
        assert miss.max() <= (1e-3 if found.parameters["level"] else 1e-4) * peak
    ours, theirs = found.fit(), exact.fit()
    assert ours(0.3) == pytest.approx(theirs(0.3), rel=ours.max_error)
    assert ours.timelike_limit == pytest.approx(theirs.timelike_limit, rel=0.2, abs=1e-3)


@pytest.mark.parametrize(
    ("kind", "binding"),
    [("scalar:l=1", 0.0011), ("scalar:l=0", 1.9), ("1s0:exchange=pseudoscalar", 0.3)],
)
def test_a_coupling_gives_the_mass(atlas, kind, binding):
    exact = solved(kind, mu=0.33, binding=binding)
    found = atlas.state(kind, mu=0.33, g2=exact.observables["g2"].value)
    mass = found.observables["mass"]
    assert abs(mass.value - (2 - binding)) <= mass.error <= 1e-5
    served, true = (next(iter(s.amplitude(0.05, 0.01).values())) for s in (found, exact))
    assert abs(served.value - true.value) <= served.error


def test_the_spectrum_lists_every_bound_level(atlas):
    frame = atlas.spectrum("scalar", mu=0.1, g2=300)
    assert frame.mass.is_monotonic_increasing
    for l, level in np.ndindex(3, 2):
        weakest, strongest = (
            solved("scalar", mu=0.1, binding=b, l=l, level=level, tol=1e-4).observables["g2"].value
            for b in (0.001, 2)
        )
        assert ((frame.l == l) & (frame.level == level)).sum() == (weakest < 300 < strongest)
    assert list(atlas.spectrum("scalar:mu=0.1,g2=300,l=1").l.unique()) == [1]
    assert atlas.spectrum("scalar", mu=0.1, g2=1).empty
    with pytest.raises(bsatlas.DomainError, match=r"0\.05 <= mu <= 1"):
        atlas.spectrum("scalar", mu=3, g2=300)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scalar:mu=1.0000001,binding=1", "0.05 <= mu <= 1 and 0.001 <= binding <= 2"),
        ("scalar:mu=0.04999999999,binding=1", "mu=0.04999999999,.*0.05 <= mu"),
        ("1s0:mu=0.3,binding=1.01", "0.01 <= binding <= 1"),
        ("scalar:mu=0.5,g2=406", r"58.198291 <= g2 <= 405.17237"),
        ("1s0:mu=0.3,binding=0.1,cutoff=3", "not in this store"),
    ],
)
def test_beyond_a_family(atlas, name, cause):
    with pytest.raises(bsatlas.DomainError, match=cause + ".*bsatlas solve "):
        atlas.state(name)


@pytest.mark.slow
def test_a_family_of_ones_own(tmp_path):
    recipe = tmp_path / "mine.toml"
    recipe.write_text('[[family]]\nsystem = "scalar"\nmu = [2, 2.2]\nbinding = [1, 1.2]\n')
    bsatlas.build(recipe, tmp_path / "store")
    found = bsatlas.open(tmp_path / "store").state("scalar", mu=2.13, binding=1.07)
    assert_close_and_covered(found, solved(found.name))
    assert_light_front_covered(found, solved(found.name))
    assert_form_factor_covered(found, solved(found.name))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"system": "deuteron"}, "not for deuteron"),
        ({"binding": 0.5}, "lowest, highest"),
        ({"mu": [0, 1]}, "at least 0.01"),
        ({"binding": [1, 0.1]}, "must rise"),
        ({"levl": 1}, "did you mean 'level'"),
        ({"g2": [1, 2]}, "not by g2"),
        ({"cutoff": "inf"}, "finite cutoff"),
        ({"cutoff": 0.7}, "must exceed the range of mu"),
    ],
)
def test_a_bad_family_is_refused(change, cause):
    good = {"system": "1s0", "mu": [0.5, 1], "binding": [0.1, 1]}
    assert Region.of(family_specs(good)[0]).mu == (0.5, 1)
    with pytest.raises(bsatlas.InputError, match=cause):
        family_specs(good | change)
