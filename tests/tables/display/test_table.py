from html.parser import HTMLParser

from hypothesis import given, settings
from hypothesis import strategies as st

from bsatlas.tables.display.digits import concise
from bsatlas.tables.display.layout import width_of
from bsatlas.tables.display.table import Table


@settings(max_examples=20)
@given(st.integers(1, 12), st.integers(1, 16), st.floats(1e-14, 1))
def test_numbers_fit_the_width_and_none_is_lost(count, columns, error):
    rows = [
        {"p": n / 7} | {f"g{k}": concise((n - k + 0.1) * (1 + 3j), error) for k in range(columns)}
        for n in range(count)
    ]
    text = Table([rows]).body()
    assert max(map(len, text.splitlines())) <= 100
    assert {cell for row in rows for cell in list(row.values())[1:]} <= set(text.split())


@given(st.text("ab, 核\n\x1b", max_size=400), st.text("cd,", max_size=400))
def test_long_text_is_wrapped_and_stays_text(first, second):
    text = Table([[{"x": first, "y": second, "z": 1.5}]]).body()
    assert max(map(width_of, text.splitlines())) <= 100
    assert "\x1b" not in text
    assert all(text.count(c) == (first + second).count(c) for c in "abcd,核")


def test_a_table_that_is_split_repeats_its_keys():
    rows = [{"p": n, "p4": 0.5, **dict.fromkeys("abcdefghijkl", 1 / 3)} for n in range(20)]
    parts = [part.split()[:3] for part in Table([rows], keys=2).body().split("\n\n")]
    assert parts == [["p", "p4", "a"], ["p", "p4", "g"]]


def test_html_holds_a_users_text_as_text():
    text, seen = "<script>alert('&amp;')</script>", []
    parser = HTMLParser()
    parser.handle_data = seen.append
    parser.feed(Table([[{text: text}]], text, [text]).html())
    assert [data for data in seen if data.strip()] == [text] * 4
