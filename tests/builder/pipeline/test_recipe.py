import pytest

from bsatlas.builder.pipeline import recipe
from bsatlas.builder.pipeline.recipe import load_recipe
from bsatlas.tables.errors import InputError
from bsatlas.tables.systems import parse

PLAIN = """edition = "Mine"
states = ["deuteron", "scalar:mu=0.5,binding=0.1"]

[[sweep]]
system = "1s0"
mu = [0.15, 0.5]
binding = [0.001, 0.1]
"""
KERNEL = """[[meson]]
name = "sigma"
type = "scalar"
mass = 0.5
coupling = 5
isospin = 0
cutoff = 2
"""
SWEEP = '[[sweep]]\nsystem = "scalar"\n'


@pytest.fixture
def load(tmp_path):
    def load(content, encoding="utf-8"):
        (tmp_path / "recipe.toml").write_bytes(content.encode(encoding))
        return load_recipe(tmp_path / "recipe.toml")

    return load


def test_a_sweep_is_the_product_of_its_lists(load):
    sweep = [parse("1s0", mu=mu, binding=b) for mu in (0.15, 0.5) for b in (0.001, 0.1)]
    found = load(PLAIN)
    assert list(found.items) == [parse("deuteron"), parse("scalar:mu=0.5,binding=0.1"), *sweep]
    assert found.edition == "Mine"


def test_an_edition_and_a_files_name_stay_as_typed(load, tmp_path):
    (tmp_path / "Bonn\u2013B.toml").write_text(PLAIN)
    found = load('edition = 2026.10\ninclude = ["Bonn\u2013B.toml"]')
    assert (found.edition, found.items) == ("2026.10", load(PLAIN).items)


@pytest.mark.parametrize(
    ("content", "encoding"),
    [
        (PLAIN, "utf-8-sig"),
        (PLAIN.replace("\n", "\r\n"), "utf-16"),
        (PLAIN.upper().replace("MINE", "Mine"), "utf-8"),
        (PLAIN.replace("0.001", "1.0D-3"), "utf-8"),
        ("# für Dubna\n\n" + PLAIN.replace(" = ", "\t=\t"), "cp1252"),
    ],
)
def test_a_recipe_reads_the_same_however_it_was_saved(load, content, encoding):
    assert load(content, encoding) == load(PLAIN)


def test_includes_and_tolerances(load, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "a.toml").write_text('include = "b.toml"\nstates = "deuteron"')
    (tmp_path / "parts" / "b.toml").write_text(f"tol = 1e-9\n{SWEEP}mu = [1, 2]\nbinding = 1")
    top = 'tol = 1e-6\ninclude = ["parts/a.toml", "parts/b.toml"]\n'
    found = load(f"{top}{SWEEP}mu = [2, 3]\nbinding = 1\ntol = 1e-7")
    assert {spec.parameters.get("mu"): how.tol for spec, how in found.items.items()} == {
        1: 1e-9,
        2: 1e-9,
        3: 1e-7,
        None: 1e-6,
    }


def test_full_holds_all_of_core():
    assert parse("deuteron") in load_recipe("core").items
    assert load_recipe("core").items.keys() <= load_recipe("full").items.keys()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('stats = ["deuteron"]', "did you mean 'states'"),
        ('states = ["deutron"]', "state 'deutron': .*did you mean 'deuteron'"),
        (f"{SWEEP}mu = 1\nbindng = 1", "sweep 1: .*did you mean 'binding'"),
        ('[[sweep]]\nsytem = "scalar"', "did you mean 'system'"),
        ("[[sweep]]\nmu = 1", "`system` is missing"),
        (f"{SWEEP}mu = []\nbinding = 1", "list of mu is empty"),
        (f"{SWEEP}mu = [1, -1]\nbinding = 1", "mu must lie"),
        (f"{SWEEP}mu = [[1]]\nbinding = 1", "mu must be a number"),
        (f'{SWEEP}mu = 1\nbinding = 1\nstates = ["deuteron"]', "must stand above"),
        ("sweep = 3", r"headed \[\[sweep\]\]"),
        ("states = [true]", "text in quotes"),
        ('tol = 1e-20\nstates = ["deuteron"]', "tol must lie"),
        ('include = ["recipe.toml"]', "includes itself"),
        ('include = ["cor"]', "did you mean 'core'"),
        ('include = ["absent.toml"]', "cannot read"),
        ("", "lists no states"),
    ],
)
def test_a_mistake_is_named_in_one_line(load, content, message):
    with pytest.raises(InputError, match=message) as caught:
        load(content)
    assert "\n" not in str(caught.value)


def test_too_many_states_are_refused_before_any_is_listed(load, monkeypatch):
    monkeypatch.setattr(recipe, "_items", None)
    values = [n / 1000 for n in range(1, 1001)]
    with pytest.raises(InputError, match="1,000,000,000 states; the limit is 100,000"):
        load(f"{SWEEP}mu = {values}\nbinding = {values}\nl = {list(range(1000))}")


def test_a_kernel_file_is_found_beside_the_recipe(load, tmp_path):
    kernel = tmp_path / "Mesons.toml"
    kernel.write_text(KERNEL)
    wanted = [parse("deuteron", kernel=str(kernel))]
    assert list(load('states = ["deuteron:kernel=Mesons.toml"]').items) == wanted
    assert list(load('[[sweep]]\nsystem = "deuteron"\nkernel = ["Mesons.toml"]').items) == wanted


def test_a_family_table_gives_one_family_for_each_listed_value(load):
    table = '[[family]]\nsystem = "scalar"\nmu = [0.2, 0.6]\nbinding = [0.1, 1]\nl = [0, 2]\n'
    found = load(f"{table}tol = 1e-7").items
    assert [(s.kind, s.parameters["l"], how.tol) for s, how in found.items()] == [
        ("family", 0, 1e-7),
        ("family", 2, 1e-7),
    ]
    with pytest.raises(InputError, match=r"family 1: .*did you mean 'level'"):
        load(f"{table}levl = 1")


def test_the_cut_is_chosen_by_state(load):
    sweep = f"{SWEEP}cut = true\nmu = 1\nbinding = [1, 2]"
    found = load(f'states = "deuteron"\ncut = "1s0:mu=1,binding=1"\n{sweep}')
    assert len(found.items) == 4
    assert found.cuts == set(found.items) - {parse("deuteron")}
    assert not load_recipe("core").cuts


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("cut = true", "the names of states"),
        (f'{SWEEP}mu = 1\nbinding = 1\ncut = "often"', "cut"),
        (
            '[[family]]\nsystem = "scalar"\ncut = true',
            "only states",
        ),
    ],
)
def test_a_misplaced_cut_is_refused(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)
