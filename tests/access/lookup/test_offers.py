"""What `offers()` says is what asking gives."""

import json
import pickle

import pytest
from serving import InProcess
from states import solved

import bsatlas
from bsatlas.cli import main
from bsatlas.service.app import create_app

STORED_ONLY = bsatlas.open(make=False)
INTERPOLATED = "scalar:mu=0.37,binding=0.23"
QUESTIONS = {
    "minkowski": lambda s: s.vertex(0.1, p0=1e-4),
    "cut": lambda s: s.vertex(0.1, p0=0.9, cut="feynman"),
    "residues": lambda s: s.residues(0.1),
    "nakanishi": lambda s: s.nakanishi(terms=2),
    "light_front": lambda s: s.light_front(0.4, 0.1),
    "matrix": lambda s: s.matrix([0, 0, 0.1], 0.1),
}


def ask(state, name):
    return QUESTIONS[name](state) if name in QUESTIONS else state.tabulated(name)


def assert_true_to_its_offers(state):
    offers = state.offers()
    assert offers.keys() >= QUESTIONS.keys() | {"form_factor", "valence_x"}
    for name, offer in offers.items():
        assert offer.available == (offer.why is None), name
        if offer.available:
            assert ask(state, name), name
            continue
        with pytest.raises(bsatlas.NotOffered) as refusal:
            ask(state, name)
        assert offer.why.partition(";")[0] in str(refusal.value) or "lacks" in offer.why, name


@pytest.mark.parametrize(
    "name",
    [
        "deuteron",
        "deuteron-np",
        "pion",
        "kstar",
        "scalar:mu=0.5,binding=0.5",
        "scalar:mu=0.5,binding=2",
        "scalar:mu=0.3,binding=0.2,l=1",
        "scalar:mu=0.1,binding=0.1,m1=0.5",
        INTERPOLATED,
        "1s0:mu=0.15,binding=0.1",
        "1s0:mu=0.3,binding=0.07",
    ],
)
def test_a_stored_state_answers_what_it_offers_and_refuses_the_rest(name):
    assert_true_to_its_offers(STORED_ONLY.state(name))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scalar:m1=0.3,m2=0.9,mu=0.3,binding=0.2", "unequal masses"),
        ("scalar:mu=0,binding=0.5,l=1", "massless exchange"),
        ("fermions:wave=3p0,mu=0.5,cutoff=0.55,binding=0.2", "cancels the boson's"),
    ],
)
def test_so_does_a_solved_state_that_can_have_no_cut(name, cause):
    state = solved(name, tol=1e-3)
    assert cause in state.offers()["cut"].why
    assert_true_to_its_offers(state)


def test_offers_compute_nothing_and_say_what_would_be_computed():
    state = bsatlas.solve(INTERPOLATED, tol=1e-3)
    assert state.offers()["cut"] == state.offers()["minkowski"] == bsatlas.Offer(True, False)
    assert state.record.is_pending("minkowski")
    state.reach()
    assert state.offers()["minkowski"] == bsatlas.Offer(True, True)
    offers = bsatlas.open().state(INTERPOLATED).offers()
    assert (offers["cut"].available, offers["cut"].stored) == (True, False)
    assert offers["light_front"] == bsatlas.Offer(True, True)


def test_the_refusal_is_both_of_the_errors_that_programs_catch():
    assert issubclass(bsatlas.NotOffered, bsatlas.DomainError)
    assert issubclass(bsatlas.NotOffered, bsatlas.InputError)


def test_a_pickled_state_still_computes_nothing():
    state = pickle.loads(pickle.dumps(STORED_ONLY.state(INTERPOLATED)))
    with pytest.raises(bsatlas.NotOffered, match=r"bsatlas solve .* --cut"):
        ask(state, "cut")


def test_the_command_and_the_route_agree_but_the_service_computes_nothing(capsys):
    assert main(["offers", INTERPOLATED, "--format", "json"]) == 0
    printed = {row["name"]: row for row in json.loads(capsys.readouterr().out)}
    client = InProcess(create_app(bsatlas.open()))
    served = client.get("/api/offers", params={"state": INTERPOLATED}).json()
    assert [row["name"] for row in served if row != printed[row["name"]]] == ["cut", "residues"]
    asked = {"state": INTERPOLATED, "p": 0.1, "p0": 0.9, "cut": "feynman"}
    response = client.get("/api/vertex", params=asked)
    assert response.status_code == 422
    assert "nothing is computed on demand" in response.json()["error"]
