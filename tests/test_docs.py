"""The examples in the README and the manual run, and print what they show."""

import re
import shlex
from pathlib import Path

import pytest

from bsatlas.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"-?\d+\.\d{5,}(?:e[-+]\d+)?"


def run_console(block, capsys):
    for line, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        words = shlex.split(line, comments=True)
        if words[0] != "bsatlas":
            continue
        capsys.readouterr()
        status, printed = main(words[1:]), "".join(capsys.readouterr())
        assert (status != 0) == shown.startswith("bsatlas: "), (line, printed)
        numbers = [float(number) for number in re.findall(NUMBER, printed)]
        for number in map(float, re.findall(NUMBER, shown)):
            assert any(x == pytest.approx(number, rel=1e-4) for x in numbers), (line, number)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_and_links(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names = page.read_text(), {}
    for language, block in re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
        if language == "python":
            exec(compile(block, page.name, "exec"), names)
        elif language == "console":
            run_console(block, capsys)
    for link in re.findall(r"\]\((?!http|#)([\w./-]+)[#)]", text):
        assert (page.parent / link).exists(), link
