"""The examples in the docstrings of the public API, as the manual's reference prints them."""

import doctest
import re
from pathlib import Path

import pytest

import bsatlas

PAGE = (Path(__file__).parents[1] / "docs" / "reference" / "api.md").read_text("utf-8")
EXAMPLES = re.findall(r"^```pycon\n(.*?)^```", PAGE, re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("text", EXAMPLES, ids=range(len(EXAMPLES)))
def test_an_example_prints_what_it_shows(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"bsatlas": bsatlas, "atlas": bsatlas.open()}
    example = doctest.DocTestParser().get_doctest(text, names, "example", "api.md", 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)
