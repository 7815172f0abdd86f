"""A user's function becomes a table whose error covers it, or is refused with the cause."""

import gc
import math
import pickle

import numpy as np
import pytest

from bsatlas.tables.errors import InputError
from bsatlas.tables.functions.reading import tabulated
from bsatlas.tables.functions.table import FunctionTable, from_stored, stored, with_tables

Q2 = np.geomspace(1e-9, 1e18, 6001)


def monopoles(q2):
    return (3.9775 / (q2 + 4)) ** 2 / (q2 + 0.0225)


def gaussian(q2):
    return 2 * np.exp(-q2 / 0.36)


def two_signs(q2):
    return 1 / (q2 + 0.1) - 3 / (q2 + 1)


def running(q2):
    return -np.expm1(-q2) / (q2 * np.log(6.4 + (1 + q2 / 0.055) ** 2))


SMOOTH = {
    "monopoles": (monopoles, math.inf),
    "gaussian": (gaussian, math.inf),
    "two signs": (two_signs, 1),
    "zero at the origin": (lambda q2: q2 * gaussian(q2), math.inf),
    "light and weak": (lambda q2: 1e-5 / (q2 + 1e-6) + 1 / (q2 + 1), 1),
    "slow": (lambda q2: (q2 + 1) ** -0.5, 0.5),
    "bump": (lambda q2: monopoles(q2) + np.exp(-(((q2 - 3) / 0.1) ** 2)), math.inf),
    "cancelling": (lambda q2: 1 / (q2 + 1) - 1 / (q2 + 2), math.inf),
    "of q": (lambda q2: np.exp(-np.sqrt(q2)), math.inf),
}


def assert_covered(table, function, q2=Q2):
    assert (np.abs(table(q2) - function(q2)) <= table.errors(q2)).all()


@pytest.mark.parametrize("name", SMOOTH)
def test_a_smooth_function_keeps_ten_digits(name):
    function, power = SMOOTH[name]
    table = tabulated(function, "V")
    assert_covered(table, function, Q2[Q2 < 1e15] if name == "cancelling" else Q2)
    assert table.error < 1e-10
    assert table.power == pytest.approx(power)


def test_a_formula_that_loses_digits_near_zero_is_taken():
    def naive(q2):
        return (1 - np.exp(-q2)) / (q2 * np.log(6.4 + (1 + q2 / 0.055) ** 2))

    table = tabulated(naive, "D")
    assert_covered(table, running, Q2[Q2 < 1e15])
    assert table.error < 1e-9
    assert 1 < table.power < 1.05


@pytest.mark.parametrize(
    ("function", "true"),
    [
        (lambda q2: 1 / math.cosh(q2), lambda q2: 1 / np.cosh(np.minimum(q2, 700))),
        (lambda q2: 1 / (np.max(q2) + 1) ** 2, lambda q2: 1 / (q2 + 1) ** 2),
        (lambda q2: gaussian(q2) if q2 < 30 else 0, gaussian),
    ],
)
def test_a_function_need_not_take_arrays(function, true):
    assert_covered(tabulated(function, "V"), true)


@pytest.mark.parametrize(
    "function",
    [
        lambda q2: np.float32(monopoles(q2)),
        lambda q2: np.minimum(1, 1.7 / q2) ** 2,
        lambda q2: np.interp(q2, x := np.linspace(0, 12, 900), gaussian(x), right=0),
    ],
)
def test_noise_and_kinks_go_into_the_error(function):
    table = tabulated(function, "V")
    assert_covered(table, function)
    assert 1e-9 < table.error < 5e-3


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda q2: math.sqrt(4 - q2), r"raises ValueError \(.*\) at q² = 4\.36"),
        (lambda q2: np.sqrt(4 - q2), r"gives NaN at q² = 4\.36"),
        (lambda q2: (4 - q2) ** 0.5, r"gives .*j at q² = 4\.36"),
        (lambda q2: None, "returns None"),
        (lambda q2: "1", "must hold numbers"),
        (lambda q2: [1, 2], "returns 2 values"),
        (lambda: 1, "raises TypeError"),
        (lambda q2: monopoles(q2) * (q2 < 1.3), r"jumps at q² = 1\.3 GeV², from 0\.42\d* to 0"),
        (lambda q2: monopoles(q2) * (1 + 0.02 * (q2 > 2)), r"jumps at q² = 2 GeV²"),
        (lambda q2: 1 / (q2 - 1.1), r"pole at q² = 1\.1 GeV²"),
        (lambda q2: 1 / q2, "singular at q² = 0"),
        (lambda q2: np.log(q2) * gaussian(q2), "singular at q² = 0"),
        (lambda q2: np.sin(1e4 * q2) * gaussian(q2), "varies too fast near q²"),
        (lambda q2: 1.0, "does not fall"),
        (lambda q2: q2 / (1 + q2), "does not fall"),
        (lambda q2: 0 * q2, "is 0 at every q²"),
        (3, "give a function"),
        ("table-0123456789abcdef", "only the digest"),
    ],
)
def test_a_bad_function_is_refused_with_the_cause(function, cause):
    with pytest.raises(InputError, match=f"^V: .*{cause}"):
        tabulated(function, "V")


@pytest.mark.parametrize(
    ("function", "q2", "digits", "largest"),
    [
        (monopoles, np.append(0, np.geomspace(1e-3, 1e5, 300)), 15, 1e-7),
        (monopoles, np.geomspace(1e-3, 1e3, 40), 15, 3e-3),
        (monopoles, np.geomspace(1e-3, 1e4, 2000), 5, 1e-3),
        (monopoles, np.linspace(0, 5, 200) ** 2, 8, 3e-2),
        (gaussian, np.linspace(0, 10, 60), 15, 1e-6),
        (gaussian, np.linspace(0, 400, 6000), 15, 1e-4),
        (two_signs, np.geomspace(1e-4, 1e6, 200), 15, 1e-2),
    ],
)
def test_the_error_of_a_table_covers_the_function_that_it_came_from(function, q2, digits, largest):
    values = [float(f"{value:.{digits}g}") for value in function(q2)]
    table = tabulated((q2, values), "V")
    assert_covered(table, function)
    assert table.error < largest


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x, y: (x, y * (1 + (x > 2))), r"jumps, or has too few points, near q² = [12]\.\d"),
        (lambda x, y: (x, np.where(x == x[50], np.nan, y)), "has NaN at q² = 0.3"),
        (lambda x, y: (x[:5], y[:5]), "12 to 100,000 points, not 5"),
        (lambda x, y: (x, y[1:]), "one value for each q2"),
        (lambda x, y: (-x, y), "q2 is Euclidean"),
        (lambda x, y: (np.append(x, x[0]), np.append(y, 1)), "two values at q² = 0.001"),
        (lambda x, y: (x, y + 1), "does not fall as a power at its last point"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(change, cause):
    q2 = np.geomspace(1e-3, 1e2, 100)
    with pytest.raises(InputError, match=cause):
        tabulated(change(q2, monopoles(q2)), "V")


def test_a_file_is_the_same_table_as_its_numbers(tmp_path):
    q2 = np.geomspace(1e-3, 1e3, 80)
    np.savetxt(path := tmp_path / "v.txt", np.column_stack([q2, monopoles(q2)])[::-1])
    assert tabulated(path, "V") is tabulated({"q2": q2, "values": monopoles(q2)}, "V")
    rows = "".join(f'"{monopoles(x):.17g}","{x:.17g}"\n' for x in q2)
    (quoted := tmp_path / "v.csv").write_text(f'"V","q2"\n{rows}')
    assert tabulated(quoted, "V") is tabulated(path, "V")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# q2 in MeV^2\n1 2\n", "line 1: q² must be in GeV"),
        ("q V\n1 2\n", "line 1: expected two numbers"),
        ("q2,V\n1,2\n2,3,4\n", "line 3: expected two numbers"),
        ("q2,V\n#DIV/0!,2\n", "line 2: expected two numbers"),
        ("", "not 0"),
    ],
)
def test_a_bad_file_is_refused_with_its_line(tmp_path, text, cause):
    (path := tmp_path / "v.txt").write_text(text)
    with pytest.raises(InputError, match=cause):
        tabulated(path, "V")


def test_the_values_name_a_table_and_travel_with_its_name():
    name = tabulated(lambda q2: 7 * monopoles(q2), "V").name
    assert name == tabulated(lambda q2: monopoles(q2) * 7.0, "V").name
    assert name != tabulated(lambda q2: 7.000000001 * monopoles(q2), "V").name
    table = tabulated(lambda q2: 7 * monopoles(q2), "V")
    value = with_tables(f"vector:{name}")
    ways = {from_stored: stored(value), pickle.loads: pickle.dumps(value)}
    del table, value
    for read, kept in ways.items():
        gc.collect()
        with pytest.raises(InputError, match="only the digest"):
            FunctionTable.named(name)
        value = read(kept)
        assert value == f"vector:{name}"
        assert FunctionTable.named(name)(np.array(1.0)) == pytest.approx(7 * monopoles(1.0))
        del value
