"""The examples in the README and the manual run, and print what they show."""

import html
import re
from pathlib import Path

import manual
import pytest
from markdown_it import MarkdownIt

ROOT = Path(__file__).parents[1]
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for page in sorted([*ROOT.glob("*.md"), *(ROOT / "docs").rglob("*.md")])
}
WITH_SLOW = [page for page, text in PAGES.items() if any(b.slow for b in manual.blocks(text))]
EXAMPLE = """
```python
import bsatlas

state = bsatlas.open().state("scalar", mu=0.5, binding=0.1)
print(state.vertex(p=0.2, p4=0.1)["g"])  # 17.32524558(24) GeV
for n in (1, 2):
    print(n / 3, "of", n)
```

```text
0.3333 of 1
0.6667 of 2
```

<!-- file: points.txt -->
```text
p p4
0.2 0.1
```

```console
$ bsatlas eval scalar:mu=0.5,binding=0.1 --points points.txt
vertex of ...
p    p4   g
0.2  0.1  17.3252456(2)
$ bsatlas show nothing
bsatlas: ...
```

<!-- slow -->
```python
print(1 + 1)  # 3
```
"""


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_examples(page):
    manual.run(PAGES[page], page)


@pytest.mark.slow
def test_slow_examples(tmp_path_factory, monkeypatch):
    for page in WITH_SLOW:
        monkeypatch.chdir(tmp_path_factory.mktemp("page"))
        manual.run(PAGES[page], page, slow=True)


def test_links_lead_to_files():
    for page, text in PAGES.items():
        for link in re.findall(r"\]\((?!http|#)([\w./-]+)[#)]", manual.FENCE.sub("", text)):
            assert ((ROOT / page).parent / link).exists(), (page, link)


@pytest.mark.parametrize("page", PAGES)
def test_markdown_leaves_the_formulae_alone(page):
    """GitHub reads a page as Markdown first, so an escape or an emphasis would spoil a formula."""
    text = re.sub(r"`[^`\n]*`", "", manual.FENCE.sub("", PAGES[page]))
    shown = html.unescape(MarkdownIt().enable("table").render(text))
    for formula in re.findall(r"\$\$[^$]+\$\$|\$[^$\n]+\$", text):
        assert " ".join(formula.split()) in " ".join(shown.split())


def test_a_slow_block_runs_only_when_asked():
    manual.run(EXAMPLE, "example")
    with pytest.raises(AssertionError, match="shows\n3\nbut prints\n2"):
        manual.run(EXAMPLE, "example", slow=True)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("17.32524558(24) GeV", "17.32524658(24) GeV"),
        ("17.32524558(24) GeV", "17.32524558(24) MeV"),
        ("17.32524558(24) GeV", "17.3(2) GeV"),
        ("0.6667 of 2", "0.6666 of 2"),
        ("0.6667 of 2\n", ""),
        ("17.3252456(2)", "17.3252466(2)"),
        ("0.2  0.1  17", "0.3  0.1  17"),
        ("bsatlas: ...", ""),
        ('print(state.vertex(p=0.2, p4=0.1)["g"])', 'state.vertex(p=0.2, p4=0.1)["g"]'),
    ],
)
def test_a_wrong_example_is_caught(right, wrong):
    assert right in EXAMPLE
    with pytest.raises(AssertionError, match=r"^example"):
        manual.run(EXAMPLE.replace(right, wrong), "example")


@pytest.mark.parametrize(
    ("shown", "printed", "agree"),
    [
        ("1.234(5)e-3", "0.001238(6)", True),
        ("1.234(5)e-3", "1.234(5)e-4", False),
        ("1.234(5)", "1.234", False),
        ("[0.5 1. ]", "[0.50000001   1.0]", True),
        ("0.12", "-0.12", False),
        ("(1.5+0.25j)", "(1.5-0.25j)", False),
        ("8 terms", "8.4 terms", False),
        ("g1 ... g4", "g1 g2 g3 g4", True),
        ("g1 ... g3", "g1 g2 g3 g4", False),
    ],
)
def test_numbers_agree_to_their_digits_or_errors(shown, printed, agree):
    assert manual.agree(shown, printed) == agree
