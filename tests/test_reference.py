"""The generated pages of the manual are those that the code and the edition give today."""

import importlib
from pathlib import Path

import pytest

import bsatlas

TOOLS = Path(__file__).parents[1] / "docs" / "tools"


@pytest.fixture(scope="module")
def generate():
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(TOOLS)
        return importlib.import_module("generate")


def test_the_pages_are_up_to_date(generate):
    pages = generate.pages()
    assert sorted(pages) == sorted(path.name for path in generate.FOLDER.iterdir())
    for name, text in pages.items():
        kept = (generate.FOLDER / name).read_text("utf-8")
        assert kept.splitlines() == text.splitlines(), f"{name} is stale: run `make reference`"


def test_the_measurements_were_compared_with_this_edition(generate):
    text = (generate.FOLDER / "results.md").read_text("utf-8")
    compared = " ".join(text.partition(generate.measurements.HEADING)[2].split())
    edition = bsatlas.open().describe()["edition"]
    assert f"edition {edition}. " in compared, "run `make reference DATA=folder`"
