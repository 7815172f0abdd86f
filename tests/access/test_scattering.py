"""Scattering records, from their names to the store, the commands, the routes and the pictures."""

import json
import pickle
import shlex
from types import SimpleNamespace

import numpy as np
import phases
import pytest
from phases import made_up_phases_fixture  # noqa: F401
from serving import InProcess
from stores import build, location_fixture  # noqa: F401

import bsatlas
from bsatlas import plots
from bsatlas.builder import records
from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.cli import main
from bsatlas.tables.store import Store
from bsatlas.tables.systems import parse, scattering_spec, split_name

pytestmark = pytest.mark.usefixtures("made_up_phases")

SCALAR = "scalar:mu=0.5,g2=25"
FIXED = "deuteron:calibrate=none"
RECIPE = f"""
tol = 1e-9
scattering = ["{FIXED}"]

[[sweep]]
system = "scalar"
scattering = true
mu = 0.5
g2 = [25, 50]
"""
KERNEL = """
name = "My σ"
[[meson]]
name = "sigma"
type = "scalar"
mass = 0.55
coupling = 8
isospin = 0
cutoff = 1.5
"""


def spec_of(name, **keys):
    return scattering_spec(*split_name(name, keys))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        return main(shlex.split(line)), *capsys.readouterr()

    return run


@pytest.fixture
def store(tmp_path):
    (tmp_path / "recipe.toml").write_text(RECIPE)
    assert bsatlas.build(tmp_path / "recipe.toml", tmp_path / "store").solved == 3
    return tmp_path / "store"


def test_a_result_answers_like_a_state_and_pickles():
    found = pickle.loads(pickle.dumps(bsatlas.scatter("scalar", mu="500 MeV", g2=25)))
    assert (found.name, found.parameters) == (SCALAR, {"mu": 0.5, "g2": 25})
    assert found.observables["scattering_length"].value == -50
    assert found.curves == ["delta_0", "delta_1", "delta_2"]
    assert found.curve("delta_1", [0.1, 0.2]).value == pytest.approx([5, 10])
    assert np.isnan(found.curve("delta_0", 0.6, outside="nan").value)
    assert found.provenance["code"] == bsatlas.__version__
    with pytest.raises(bsatlas.DomainError, match=r"0 <= k <= 0\.5 GeV"):
        found.curve("delta_0", 0.6)
    with pytest.raises(bsatlas.InputError, match="did you mean 'delta_2'"):
        found.curve("delta2", 0.1)
    with pytest.raises(bsatlas.InputError, match="takes no variant"):
        found.curve("delta_0", 0.1, variant="full")


def test_other_masses_follow_by_scaling(store):
    heavy = {"m1": 2, "m2": 2, "mu": 1, "g2": 100}
    for found in (
        bsatlas.scatter("scalar", **heavy),
        bsatlas.open(store).scattering("scalar", **heavy),
    ):
        assert found.name == "scalar:m1=2,mu=1,g2=100"
        assert found.observables["scattering_length"].value == -25
        assert found.tabulated("delta_0").domain == (0, 1)
        assert found.curve("delta_0", 0.8).value == pytest.approx(25 * 0.4)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("scalar:mu=0.5,binding=0.1", "g2, not binding"),
        ("scalar:mu=0.5", "needs the key 'g2'"),
        (f"{SCALAR},L=1", "takes no l"),
        (f"{SCALAR},level=0", "takes no level"),
        (f"{SCALAR},m2=2", "equal masses"),
        (f"{SCALAR},tol=1e-3", "unknown scalar key 'tol'"),
        ("1s0:mu=0.5,g2=25", "1s0 has no scattering"),
        ("pion", "meson has no scattering"),
    ],
)
def test_a_name_without_scattering_is_refused(name, cause):
    for find in bsatlas.scatter, bsatlas.open().scattering:
        with pytest.raises(bsatlas.InputError, match=cause):
            find(name)


def test_each_record_has_one_spelling():
    assert spec_of("SCALAR:g2=25.0,m1=1,m2=1,mu=500MeV") == spec_of(SCALAR)
    assert spec_of(FIXED, components=6) == spec_of(FIXED) != parse(FIXED)
    assert spec_of("deuteron", components=6) != spec_of("deuteron")
    assert spec_of(str(spec_of("deuteron-fitted"))) == spec_of("deuteron-fitted")


@pytest.mark.parametrize("name", ["deuteron", "deuteron-fitted"])
def test_a_deuteron_scatters_with_its_calibrated_kernel(name, monkeypatch):
    state = bsatlas.open().state(name)
    solutions = {state.record.spec: SimpleNamespace(observables=state.observables)}
    monkeypatch.setattr("bsatlas.builder.systems.deuteron.solve", lambda spec, _: solutions[spec])
    found = bsatlas.scatter(name)
    assert (found.kernel, found.alias) == (state.kernel, name)
    assert found.observables["a_triplet"].value == sum(meson.coupling for meson in state.kernel)


def test_both_databases_hold_scattering_beside_a_state_of_the_same_keys(location):
    build(location, [parse(FIXED)])
    build(location, [spec_of(FIXED)], records.build)
    atlas = bsatlas.Atlas(Store(location))
    assert [entry.spec for entry in atlas.entries()] == [parse(FIXED)]
    assert [entry.spec for entry in atlas.scatterings("deuteron")] == [spec_of(FIXED)]
    assert atlas.scattering(FIXED).curve("delta_3s1", 0.1).value == pytest.approx(120)
    assert build(location, [spec_of(FIXED)], prune=True).pruned == 1
    assert (atlas.describe()["states"], atlas.describe()["scattering"]) == ("0", "1")


def test_a_record_is_no_state_and_a_missing_one_names_its_command(store):
    atlas = bsatlas.open(store)
    assert atlas.states().empty
    for lookup in atlas.state, atlas.bound_states:
        with pytest.raises(bsatlas.DomainError):
            lookup(SCALAR)
    with pytest.raises(bsatlas.DomainError, match=r"bsatlas scatter scalar:mu=0\.5,g2=26$"):
        atlas.scattering("scalar", mu=0.5, g2=26)


def test_build_verify_and_diff_see_a_changed_phase(store, tmp_path, monkeypatch):
    assert bsatlas.build(tmp_path / "recipe.toml", store).current == 3
    assert bsatlas.verify(store, resolve=3).problems == []

    def changed(mu, g2):
        observables, curves = phases.scalar(mu, g2)
        return observables, curves | {"delta_2": phases.line(1e-6, 3 * g2, "k", mu)}

    monkeypatch.setattr("bsatlas.builder.systems.scalar_scattering.scatter", changed)
    assert len(bsatlas.verify(store, resolve=3).problems) == 2
    bsatlas.build(tmp_path / "recipe.toml", tmp_path / "other")
    first, _ = bsatlas.diff(store, tmp_path / "other").differences
    assert (first.state, first.quantity) == (f"scattering of {SCALAR}", "curve delta_2")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('scattering = ["pion"]', "scattering 'pion': meson has no scattering"),
        ("scattering = true", "or true in a"),
        (RECIPE + "tol = 1e-6", "takes no tol"),
        (RECIPE + "cut = true", "takes no cut"),
        (RECIPE.replace("= true", "= ['deuteron']"), "must stand above"),
        (RECIPE.replace("sweep", "family"), "not interpolated"),
    ],
)
def test_a_bad_recipe_is_refused(tmp_path, text, cause):
    (tmp_path / "recipe.toml").write_text(text)
    with pytest.raises(bsatlas.InputError, match=cause):
        load_recipe(tmp_path / "recipe.toml")


def test_the_command_solves_only_what_is_not_stored(run, monkeypatch):
    assert "solving the scattering of" in run(f"scatter {SCALAR}")[2]
    assert run(f"scatter {SCALAR} --store mine")[0] == 0
    monkeypatch.setattr("bsatlas.builder.systems.scalar_scattering.scatter", pytest.fail)
    report = json.loads(run(f"scatter {SCALAR} --store mine --format json")[1])
    assert report["observables"]["effective_range"]["value"] == 2
    assert [row["to"] for row in report["curves"]] == [0.5] * 3
    header, row = run(f"scatter {SCALAR} delta_1 --at 100MeV --store mine --format csv")[1].split()
    assert header == "k,delta_1,delta_1_error"
    assert float(row.split(",")[1]) == pytest.approx(5)
    assert SCALAR in run("list --scattering --store mine")[1]
    assert run("list --store mine")[1] == ""


def test_a_table_is_compared_and_drawn_on_the_curves_branch(store, run, tmp_path):
    (tmp_path / "np.csv").write_text("T[MeV],1S0,3S1\n100,190,-61\n300,1,2\n")
    _, out, err = run(f"compare {FIXED} scattering --table np.csv --store '{store}' --format json")
    assert [row["difference"] for row in json.loads(out)] == pytest.approx([0, 1], abs=1e-9)
    assert "2 of 4 points" in err
    found = bsatlas.open(store).scattering(FIXED)
    picture = plots.picture(found, tables=plots.Tables(["np.csv"]), beside=[found])
    assert [len(panel.series) for panel in picture.panels] == [2] * 12
    assert [p.overlays[0].value[0] for p in picture.panels if p.overlays] == [10, 119]
    (tmp_path / "s.txt").write_text("k[MeV] delta_1[deg] err\n100 5.5 0.1\n")
    columns = bsatlas.scatter(SCALAR).comparison("s.txt")
    assert [*columns["difference"], *columns["table_error"]] == pytest.approx([-0.5, 0.1])
    with pytest.raises(bsatlas.InputError, match="basis does not apply"):
        plots.picture(found, basis="dirac")


def test_the_routes_serve_what_is_stored_and_solve_nothing(store, run):
    for module in "fastapi", "httpx", "matplotlib":
        pytest.importorskip(module)
    from bsatlas.service.app import create_app

    def get(route, **query):
        return InProcess(app).get(f"/api/{route}", params=query)

    app = create_app(bsatlas.open(store))
    printed = json.loads(run(f"scatter {SCALAR} --store '{store}' --format json")[1])
    assert get("scattering", state=SCALAR).json() == printed
    columns = get("scattering", state=SCALAR, name="delta_2", at="0.1").json()["columns"]
    assert columns["delta_2"] == pytest.approx([7.5])
    assert (get("scatterings").json()["total"], get("states").json()["total"]) == (3, 0)
    assert get("plot", state=SCALAR, what="scattering").content[:4] == b"\x89PNG"
    assert get("scattering", state="scalar:mu=0.5,g2=26").status_code == 404
    assert "never opens" in get("scattering", state="deuteron:kernel=mine.toml").json()["error"]


def test_a_kernel_is_known_by_the_name_that_it_was_last_built_under(run, tmp_path):
    def keep(text):
        (tmp_path / "k.toml").write_text(text, encoding="utf-8")
        assert run("scatter deuteron:kernel=k.toml --store mine")[0] == 0
        return bsatlas.open("mine")

    first = keep(KERNEL).scattering("my  Σ")
    assert (first.alias, plots.short_name(first.record.spec)) == ("My σ", "My σ")
    assert bsatlas.open("mine").scattering(first.name).alias == "My σ"
    assert keep(KERNEL.replace("= 8", "= 9")).scattering("My σ").kernel[0].coupling == 9
    assert bsatlas.open("mine").scattering(first.name).alias is None
    assert keep(KERNEL).scattering("My σ").kernel[0].coupling == 8
    assert run("scatter 'My σ:longitudinal=false' --store mine")[2].startswith("My σ:longitudinal=")
    assert run("list --scattering --store mine 'My σ'")[1].count("\nMy σ") == 2

    atlas = keep(KERNEL.replace("My σ", "other"))
    assert (atlas.scattering("other").name, len(atlas.scatterings())) == (first.name, 3)
    with pytest.raises(bsatlas.InputError, match="unknown state or system 'My σ'"):
        atlas.scattering("My σ")
    assert keep(KERNEL.replace("My σ", "deuteron-fitted")).scattering(first.name).alias is None
    build("mine", [spec_of(SCALAR)], records.build, prune=True)
    assert atlas.store.short_names() == []


def test_a_state_is_known_by_its_kernels_name_too(run, tmp_path):
    (tmp_path / "k.toml").write_text(KERNEL, encoding="utf-8")
    build("mine", [parse("deuteron", kernel="k.toml", calibrate="sigma", binding=0.01)])
    name = "My σ:binding=0.01,calibrate=sigma"
    assert repr(bsatlas.open("mine").state(name)) == f"<State {name}>"
    assert run("list --store mine")[1].splitlines()[1].startswith(name)
