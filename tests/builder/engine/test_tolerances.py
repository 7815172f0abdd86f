"""Errors cover the true error at every `tol`: against Cutkosky's equation and tight solves."""

from dataclasses import replace

import numpy as np
import pytest
from cutkosky import cutkosky_alpha

import bsatlas
from bsatlas.builder import records
from bsatlas.builder.settings import Settings
from bsatlas.tables.store.compare import differences
from bsatlas.tables.systems import parse

slow = pytest.mark.slow


def solve(name, tol, sections=None):
    """The record with all its observables and these sections, or else with its vertex and g²."""
    record = records.solve(parse(name), Settings(tol))
    keys = list(record.observables) if sections else ["g2", "binding"]
    return replace(
        record,
        observables={key: record.observables[key] for key in keys},
        sections={key: record.sections[key] for key in sections or ["vertex"]},
    )


def misses(loose, tight):
    """What differs by more than the errors. A loose solve may lack a curve that is too rough."""
    return [str(x) for x in differences(loose, tight) if x.allowed is not None]


def drawn(seed, count):
    """Names and loose tolerances, with weak binding, light exchanges and cutoffs near μ."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(f"{10 ** rng.uniform(low, high):.2g}")

    for _ in range(count):
        mu, binding = between(-2, 0), between(-7, -0.5)
        cutoff = rng.choice([2, mu * (1 + between(-8, -1))])
        system = rng.choice(
            [
                f"scalar:l={rng.integers(3)},level={rng.integers(2)}",
                "scalar:m1=0.6,m2=1.4",
                f"1s0:exchange={rng.choice(['scalar', 'vector'])},cutoff={cutoff}",
                f"fermions:wave={rng.choice(['3s1', '3p0'])},cutoff={cutoff}",
            ]
        )
        yield f"{system},mu={mu},binding={binding}", (1e-2, between(-4, -2), between(-6, -4))


@pytest.mark.parametrize("n", [1, 2, 3])
def test_cutkoskys_equation_has_the_exact_massless_states(n):
    assert cutkosky_alpha(2.0, n) == pytest.approx(np.pi * n * (n + 1), rel=1e-11)


@pytest.mark.parametrize(
    ("binding", "l", "tol"),
    [
        (1e-8, 0, 1e-2),
        (1e-6, 0, 3e-3),
        (1e-4, 1, 1e-3),
        (1e-2, 0, 1e-2),
        pytest.param(1e-6, 0, 1e-3, marks=slow),
        pytest.param(1e-4, 0, 1e-6, marks=slow),
    ],
)
def test_the_coupling_of_a_massless_exchange_is_cutkoskys(binding, l, tol):
    g2 = solve(f"scalar:mu=0,binding={binding},l={l}", tol).observables["g2"]
    assert abs(g2.value - 16 * np.pi * cutkosky_alpha(binding, l + 1)) <= g2.error <= tol * g2.value


@pytest.mark.parametrize(("binding", "tol"), [(1e-4, 1e-2), (1e-2, 1e-3)])
def test_the_binding_by_a_massless_exchange_is_cutkoskys(binding, tol):
    g2 = 16 * np.pi * cutkosky_alpha(binding)
    found = solve(f"scalar:mu=0,g2={g2}", tol).observables["binding"]
    assert abs(found.value - binding) <= found.error <= 0.1 * binding


@slow
def test_a_tol_that_no_mesh_reaches_is_refused():
    with pytest.raises(bsatlas.SolverError, match=r"no convergence.*pass a larger tol"):
        solve("scalar:mu=0,binding=1e-8", 1e-3)


@pytest.mark.parametrize(
    ("name", "tols"),
    [
        *drawn(0, 4),
        *(pytest.param(*case, marks=slow) for case in drawn(1, 12)),
        # The eigenvalue hardly depends on the binding that is solved for.
        ("scalar:mu=0.5,g2=52.8", (1e-2, 1e-4)),
        # Nor does the norm's integral, whose derivative drowns in rounding.
        ("scalar:l=3,mu=7.5,binding=5.8e-6,level=2", (1e-6, 1e-7)),
        # With four harmonics and with eight, the eigenvalues agree by chance.
        pytest.param(
            "1s0:exchange=pseudoscalar,cutoff=0.01901349,mu=0.019,binding=1.2e-8,level=2",
            (9e-4, 4e-5),
            marks=slow,
        ),
    ],
)
def test_the_coupling_and_the_vertex_agree_with_a_tight_solve(name, tols):
    tight = solve(name, min(tols) / 100)
    for tol in tols:
        assert not misses(solve(name, tol), tight), tol


@slow
@pytest.mark.parametrize(
    ("name", "sections"),
    [
        ("scalar:mu=0.02,binding=1e-4", {"timelike"}),
        ("scalar:mu=0.5,g2=58.5", {"minkowski", "light_front", "valence", "form_factors"}),
        (
            "1s0:mu=0.5,cutoff=0.500005,binding=0.1",
            {"minkowski", "timelike", "light_front", "valence"},
        ),
        ("pion:model=gaussian", {"vertex", "minkowski"}),
    ],
)
def test_all_that_is_derived_agrees_with_a_tight_solve(name, sections):
    assert not misses(solve(name, 1e-2, sections), solve(name, 1e-6, sections))


@slow
def test_a_loose_deuteron_agrees_with_the_shipped_one():
    loose = solve("deuteron", 1e-2, {"vertex", "waves", "form_factors"})
    assert not misses(loose, bsatlas.open().state("deuteron").record)
