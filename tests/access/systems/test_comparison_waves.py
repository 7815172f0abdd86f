"""Reactions with a comparison wave function, which need no solved state."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from bsatlas.systems.deuteron.file_options import with_readers
from bsatlas.tables.errors import DomainError, InputError
from bsatlas.tables.record import Record
from bsatlas.tables.systems import parse
from bsatlas.tables.systems.deuteron.potentials import POTENTIALS
from bsatlas.tables.systems.deuteron.reactions import curves as reactions

EMPTY = Record(parse("deuteron"), {}, {})
HEADERS = {"p": "p[GeV] u[GeV^-3/2] w[GeV^-3/2]", "r": "r[fm] u[fm^-1/2] w[fm^-1/2]"}


def curve(name, **options):
    return reactions.curve(EMPTY, name, **with_readers(**options))


@pytest.fixture
def table(tmp_path):
    def write(argument, points, factors=(1, 1)):
        paris = POTENTIALS["paris"]
        waves = paris.momentum(points) if argument == "p" else paris.coordinate(points)
        path = tmp_path / "waves.txt"
        np.savetxt(path, np.column_stack([points, waves.T * factors]), header=HEADERS[argument])
        return str(path)

    return write


def test_the_published_paris_cross_sections():
    found = curve("pd_backward", wave="paris")(np.array([0.6, 1.0, 2.0]))
    assert [round(x, digits) for x, digits in zip(found.value, (0, 1, 1), strict=True)] == [
        34,
        10.6,
        3.4,
    ]
    assert found.unit == "ub/sr"


def test_t20_falls_to_minus_root_two():
    found = curve("pd_t20", variant="non-relativistic")(np.linspace(0.05, 1, 2000))
    assert "Bonn" in curve("pd_t20", variant="nonrelativistic").description
    assert found.value.max() < 0
    assert found.value.min() == pytest.approx(-np.sqrt(2), abs=1e-6)


@pytest.mark.parametrize(
    ("argument", "points"),
    [
        ("p", np.arange(0, 1.6, 0.01)),
        ("p", np.arange(0.01, 1.02, 0.02)),
        ("r", np.arange(0.05, 15, 0.05)),
        ("r", np.arange(0.1, 10.5, 0.1)),
    ],
)
def test_a_table_gives_its_models_curves_within_the_errors(table, argument, points):
    path = table(argument, points)
    for name, worst in (("pd_backward", 0.05), ("pd_t20", 0.05), ("v_t_on_shell", 0.5)):
        exact = curve(name, wave="paris")
        x = np.linspace(*exact.domain, 301)
        found, truth = curve(name, wave=path)(x), exact(x).value
        assert np.all(np.abs(found.value - truth) <= found.error)
        assert np.median(found.error / np.abs(truth).clip(1e-9)) < worst


def test_the_other_sign_of_w_changes_nothing(table):
    points = np.arange(0, 1, 0.01)
    plain = curve("pd_t20", wave=table("p", points)).values
    assert_allclose(curve("pd_t20", wave=table("p", points, (1, -1))).values, plain)


def test_a_short_table_shortens_the_domain(table):
    path = table("p", np.linspace(0, 0.3832, 60))
    assert curve("pd_backward", wave=path).domain == (0.05, 1.0)
    with pytest.raises(InputError, match="needs 1 GeV or more"):
        curve("pd_delta_a", wave=path)


@pytest.mark.parametrize(
    ("points", "factors", "message"),
    [
        (np.arange(0, 1, 0.01), np.sqrt(np.pi / 2), r"is 1\.57, not 1"),
        (np.arange(0.1, 1, 0.01), 1, "from 0.02 or less"),
        (np.linspace(0, 1, 5), 1, "12 rows"),
    ],
)
def test_a_table_that_cannot_be_trusted_is_refused(table, points, factors, message):
    with pytest.raises(InputError, match=message):
        curve("pd_backward", wave=table("p", points, factors))


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("pd_backward", {"variant": "bost"}, "did you mean 'boost'"),
        ("pd_backward", {"variant": "pointlike"}, "unknown variant of pd_backward"),
        ("pd_backward", {"variant": "full", "wave": "paris"}, "takes no wave"),
        ("pd_momentum", {"wave": "paris"}, "takes no wave"),
        ("pd_backward", {"wave": "nijmegen"}, "neither a file nor one of paris"),
        ("pd_backward", {"wave": ""}, "wave is empty"),
        ("pd_backward", {"angle": "170"}, "unknown option"),
        ("u", {"variant": "boost"}, "takes no variant"),
    ],
)
def test_bad_options_are_refused(name, options, message):
    with pytest.raises(InputError, match=message):
        curve(name, **options)


def test_a_record_without_reactions_says_so():
    assert reactions.names(EMPTY) == []
    with pytest.raises(DomainError, match=r"reactions of .* has not been made"):
        curve("pd_backward")
