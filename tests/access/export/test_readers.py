"""The C and Fortran readers give what Python gives, and refuse what it refuses."""

import ctypes
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from platforms import needs_linux
from readers import (
    DRIVERS,
    EXAMPLES,
    CState,
    Status,
    assert_agree,
    compiled,
    python_look_up,
    run,
    sealed,
    unsealed,
)

import bsatlas

NAMES = [
    "scalar",
    "massless exchange",
    "massless",
    "at a coupling",
    "1s0",
    "no form factor",
    "scalar:mu=0.37,binding=0.23",
    "deuteron",
    "truncated",
    "unequal",
    "unequal fermions",
    "1s0:m1=0.3,mu=0.045,binding=0.03",
    "kaon",
    "Euclidean only",
]


def euclidean_points(state, count=300):
    """Scattered over every scale, on the axes, and on and beside each bound of the panels."""
    generator = np.random.default_rng(0)
    p, p4 = 10 ** generator.uniform(-3, 2, (2, count))
    bounds = state.table.expansion.panels.bounds
    edge = np.concatenate([bounds, np.nextafter(bounds, np.inf), [1e-200, 1e-160, 1e12]]).clip(
        max=1e12
    )
    p4 *= generator.choice([-1, 1], count)
    return np.concatenate([p, edge, 0 * edge]), np.concatenate([p4, 0 * edge, -edge])


def minkowski_points(state, count=400):
    """Real, complex and imaginary p0, across the limits of the domain and on them."""
    generator = np.random.default_rng(1)
    p = np.concatenate([4.2 * generator.random(count) ** 3, [0, 0, 4, np.nextafter(4, 5), 9, 0]])
    phase = np.exp(2j * np.pi * generator.random(count))
    p0 = 10 ** generator.uniform(-2, 1.1, count) * generator.choice([1, -1, 1j], count)
    p0 = np.concatenate([p0 * np.where(np.arange(count) % 2, phase, 1), [0, 1e-3, 1, 1, 50j, 1e12]])
    if not state.offers()["minkowski"].available:
        return p, p0
    few = p[:20]
    limits = [state.reach(few), state.reach(few) * (1 + 1e-9), state.continuation.layout.cut(few)]
    return np.concatenate([p, few, few, few]), np.concatenate([p0, *limits])


@pytest.mark.parametrize("name", NAMES)
def test_c_matches_python(name, exported, library):
    state, path = exported(name)
    reader = CState(library, path)
    assert reader.text("name") == state.name
    assert [reader.text("component", i) for i in range(reader.count)] == list(state.vertex(0, 0))
    for quantity in "vertex", "amplitude":
        p, p4 = euclidean_points(state)
        statuses, *found = reader.look_up(quantity, p, p4=p4)
        assert not statuses.any()
        assert_agree(*found, *python_look_up(state, quantity, p, p4=p4))

        p, p0 = minkowski_points(state)
        statuses, *found = reader.look_up(quantity, p, p0=p0)
        assert_agree(*found, *python_look_up(state, quantity, p, p0=p0))
        assert set(statuses) == {Status.OK, Status.OUTSIDE}
        np.testing.assert_array_equal(statuses == Status.OUTSIDE, np.isnan(found[0][0]))


@pytest.mark.parametrize("name", ["scalar", "1s0", "deuteron", "kaon"])
def test_c_fits_and_observables_match_python(name, exported, library):
    state, path = exported(name)
    reader = CState(library, path)
    for label, wanted in state.observables.items():
        _, value, error = reader.call("observable", label.encode(), results=2)
        expected = [wanted.value, np.nan if wanted.error is None else wanted.error]
        np.testing.assert_array_equal([*value, *error], expected)
    for fit in [*state.fits(), *state.fits(precise=True)]:
        which = fit.component.encode(), fit.j, int(fit.precise)
        for p2 in 0.0, 0.03, 1.0, 300.0, -0.05 * fit.b**2, -3 * fit.b**2, 0.2 - 0.3j, 1j, 1e300:
            _, re, im = reader.call("fit", *which, float(p2.real), float(p2.imag), results=2)
            assert abs(re + 1j * im - fit(p2)) <= 1e-12 * max(abs(fit(p2)), fit.peak)
        assert reader.call("fit", *which, fit.poles[0], 0.0, results=2)[0] == Status.OUTSIDE
        limit = np.nan if fit.timelike_limit is None else fit.timelike_limit
        np.testing.assert_array_equal(
            np.ravel(reader.call("fit_range", *which)[1:]),
            [limit, fit.p_max**2, fit.max_error * fit.peak],
        )


@pytest.mark.parametrize("name", ["scalar", "at a coupling", "1s0", "deuteron"])
def test_the_amplitude_is_refused_on_a_pole(name, exported, library):
    state, path = exported(name)
    p0 = state.poles(0.1)[0] * np.array([1, -1, 1 - 1e-2, 1 + 1e-2])
    statuses = CState(library, path).look_up("amplitude", np.full(4, 0.1), p0=p0)[0]
    assert list(statuses) == [Status.OUTSIDE] * 2 + [Status.OK] * 2
    assert list(np.isnan(python_look_up(state, "amplitude", 0.1, p0=p0)[0][0])) == list(statuses)


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1.1e12])
def test_bad_numbers_get_a_status_and_nan(bad, folder, library):
    reader = CState(library, folder)
    for quantity in "vertex", "amplitude":
        for name, *point in [
            (quantity, bad, 0.1),
            (quantity, 0.1, bad),
            (quantity, -1e-9, 0.1),
            (f"{quantity}_minkowski", bad, 0.1, 0.0),
            (f"{quantity}_minkowski", 0.1, bad, 0.0),
            (f"{quantity}_minkowski", 0.1, 0.0, bad),
            (f"{quantity}_minkowski", 0.1, 0.1, bad),
            (f"{quantity}_feynman", bad, 2.0, 0.0),
            (f"{quantity}_feynman", 0.1, bad, 0.0),
            (f"{quantity}_feynman", 0.1, 2.0, bad),
            ("residues", bad, 0),
            ("residues", -1e-9, 1),
            ("residues", 0.1, 2),
        ]:
            status, *results = reader.call(name, *point)
            assert status == Status.BAD_ARGUMENT
            assert np.isnan(results).all()


def test_what_is_missing_gets_a_status(exported, library):
    scalar, kaon = (CState(library, exported(name)[1]) for name in ("scalar", "kaon"))
    room = (ctypes.c_double * 16)()
    assert scalar.call("vertex", 0.1, 0.1, room, None, None, results=0) == (Status.OK,)
    assert kaon.call("vertex", 0.1, 0.1, room, None, None, results=0) == (Status.BAD_ARGUMENT,)
    assert scalar.call("vertex", 0.1, 0.1, None, None, None, results=0) == (Status.BAD_ARGUMENT,)
    assert kaon.call("residues", 0.1, 0, size=16)[0] == Status.UNAVAILABLE
    assert scalar.call("observable", b"eta", results=2)[0] == Status.UNAVAILABLE
    assert scalar.call("fit", b"g", 5, 0, 0.1, 0.0, results=2)[0] == Status.UNAVAILABLE
    assert scalar.call("fit", b"g1", 1, 0, 0.1, 0.0, results=2)[0] == Status.UNAVAILABLE
    assert scalar.call("fit", b"g", 1, 0, np.nan, 0.0, results=2)[0] == Status.BAD_ARGUMENT


def test_windows_line_ends_and_a_byte_order_mark(folder, library, tmp_path):
    content = (folder / "state.txt").read_bytes()
    wanted = CState(library, folder).call("vertex", 0.3, 0.2)
    for saved in (
        b"\xef\xbb\xbf" + content.replace(b"\n", b"\r\n"),
        content[:-1],
        content + b"\n \n",
    ):
        (tmp_path / "saved.txt").write_bytes(saved)
        assert CState(library, tmp_path / "saved.txt").call("vertex", 0.3, 0.2) == wanted


def damaged(content):
    """Files that must be refused, and files with a good checksum that must do no harm."""
    generator = np.random.default_rng(2)
    refused = [b"", b"\0" * 9000, content.decode().encode("utf-16"), content + content]
    refused += [
        content[:end] for end in [*range(40), *generator.integers(len(content) - 1, size=20)]
    ]
    for at in generator.integers(len(content) - 1, size=30):
        refused += [content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]]
    body = unsealed(content)
    refused += [sealed(body[: body.index(b"\n", at) + 1]) for at in range(0, len(body) - 99, 997)]
    refused += [
        sealed(body.replace(b"\nscale ", b"\nscale " + x)) for x in (b"9" * 99, b"\0", b".")
    ]
    counts = re.finditer(
        rb"(?m)(?:^[a-z_0]+|^  g(?: \d)*?|(?<=numerator\n) (?: \d)*?) ([\d.]+)", body
    )
    rows = [*re.finditer(rb"(?m)^  (?:g|0) \d \d \d \d", body)]
    spans = [found.span(1) for found in counts]
    spans += [(at, at + 1) for row in rows for at in range(row.start() + 4, row.end(), 2)]
    spans += [found.span(1) for found in re.finditer(rb"(?m)^  \S+ \S+ -?1\.0 [01] (\d+)$", body)]
    wrong = b"0", b"-1", b"2", b"16", b"128", b"512", b"99999", b"1e300", b"nan", b"inf", b"1e-999"
    return refused, [sealed(body[:a] + x + body[b:]) for a, b in spans for x in wrong]


@pytest.mark.parametrize("checker", ["sanitizers", "valgrind"])
@pytest.mark.slow
@needs_linux
def test_damaged_files_get_a_status_and_do_no_harm(checker, exported, tmp_path):
    _, folder = exported("massless")
    refused, harmless = damaged((folder / "state.txt").read_bytes())
    if checker == "valgrind":
        # It is slow, but sees the reads of uninitialised memory that the sanitizers miss.
        refused, harmless = refused[::4], harmless[::41]
        flags, launcher = ["-g"], ["valgrind", "-q", "--leak-check=full", "--error-exitcode=1"]
    else:
        flags, launcher = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"], []
    program = compiled("gcc", folder, checker, *flags, DRIVERS / "sweep.c", "bsatlas.c", "-lm")
    paths = [tmp_path / str(n) for n in range(len(refused) + len(harmless))]
    for path, content in zip(paths, refused + harmless, strict=True):
        path.write_bytes(content)
    limits = {**os.environ, "ASAN_OPTIONS": "max_allocation_size_mb=8"}
    statuses = list(map(int, run(*launcher, program, *paths, folder, env=limits).split()))
    assert statuses[: len(refused)] == [Status.DAMAGED] * len(refused)
    assert set(statuses[len(refused) :]) == {Status.OK, Status.DAMAGED}
    assert statuses[-1] == Status.OK
    shutil.rmtree(tmp_path)


@pytest.mark.parametrize("portable", [False, True])
@needs_linux
def test_no_trap_fires_and_no_flag_stays_raised(portable, exported, reader_object, tmp_path):
    folder = reader_object.parent
    reader = ["-U__SSE2_MATH__", "bsatlas.c"] if portable else [reader_object]
    program = compiled("gcc", folder, "traps", DRIVERS / "traps.c", *reader, "-lm")
    body = unsealed((folder / "state.txt").read_bytes())
    edits = [(b"panels", b"nan"), (b"heavy", b"0"), (b"scale", b"0"), (b"scale", b"1e900")]
    paths = [folder, exported("kaon")[1]]
    for key, value in edits:
        paths.append(tmp_path / f"{len(paths)}.txt")
        paths[-1].write_bytes(sealed(re.sub(rb"(?m)^%s .*" % key, key + b" " + value, body)))
    pole = float(exported("scalar")[0].poles(0.0)[0])
    lines = run(program, repr(pole), *paths).splitlines()
    assert [int(line.split()[0]) for line in lines] == [0, 0, Status.DAMAGED, 0, 0, 0]
    assert lines[0].split()[1:] == ["1", "0123"]


def test_other_files_get_their_own_status(folder, library, tmp_path):
    body = unsealed((folder / "state.txt").read_bytes())
    (tmp_path / "new.txt").write_bytes(sealed(body.replace(b"export 3", b"export 4", 1)))
    assert CState(library, tmp_path / "new.txt").status == Status.TOO_NEW
    assert CState(library, tmp_path / "absent").status == Status.CANNOT_READ
    assert CState(library, tmp_path).status == Status.CANNOT_READ
    assert CState(library, folder / "state.json").status == Status.DAMAGED
    assert CState(library, folder / "state.json").call("vertex", 0.1, 0.1)[0] == Status.BAD_ARGUMENT


@needs_linux
def test_the_reader_has_no_writable_globals_and_prints_nothing(reader_object):
    symbols = [line.split()[-2:] for line in run("nm", reader_object).splitlines()]
    assert {kind for kind, _ in symbols} <= set("TtUrR")
    assert all(name.startswith("bsatlas_") for kind, name in symbols if kind == "T")
    used = " ".join(name for kind, name in symbols if kind == "U")
    assert not re.search(r"(?<!sn)printf|put|write|perror|exit|abort|locale|strtok", used)


def test_cpp_threads_in_a_locale_with_a_decimal_comma(exported, reader_object, tmp_path):
    state, folder = exported("scalar")
    compiled("g++", folder, "unused", "-fsyntax-only", "bsatlas.c")
    program = compiled("g++", folder, "threads", DRIVERS / "threads.cpp", reader_object, "-pthread")
    p = 1e-4 * np.arange(20000)
    total = state.vertex(p, 0.1)["g"].value + state.amplitude(p, p0=0.02 + 0.1j)["g"].value.real
    total += state.vertex(p, p0=5, cut="feynman")["g"].value.real
    wanted = ["0", f"{1e6 * total.mean():.0f}"]
    assert run(program, folder, env={"LC_ALL": "C"}).split() == [".", *wanted]

    source = b'LC_NUMERIC\ndecimal_point ","\nthousands_sep "."\ngrouping 3\nEND LC_NUMERIC\n'
    if shutil.which("localedef"):
        subprocess.run(["localedef", "-c", tmp_path / "comma"], input=source, capture_output=True)
    if not (tmp_path / "comma" / "LC_NUMERIC").exists():
        pytest.skip("no locale can be made here")
    comma = {"LOCPATH": str(tmp_path), "LC_NUMERIC": "comma"}
    assert run(program, folder, env=comma).split() == [",", *wanted]


@pytest.mark.parametrize("name", ["scalar", "1s0", "deuteron", "kaon"])
def test_fortran_matches_python(name, exported, fortran):
    state, path = exported(name)
    for quantity in "vertex", "amplitude":
        p, p4 = euclidean_points(state, 30)
        for request in [quantity] + [f"real_{quantity}"] * (name != "kaon"):
            head, _, *found = fortran(path, request, p, p4)
            assert_agree(*found, *python_look_up(state, quantity, p, p4=p4))
        p, p0 = minkowski_points(state, 60)
        _, statuses, *found = fortran(path / "state.txt", f"{quantity}_minkowski", p, p0)
        assert_agree(*found, *python_look_up(state, quantity, p, p0=p0))
        assert set(statuses) == {Status.OK, Status.OUTSIDE}
    assert head == ("0 no error", [state.name, *state.vertex(0, 0)])
    for precise in False, True:
        fit = state.fit(head[1][-1], 2, precise=precise)
        value = fortran(path, "fit", float(precise), 0.2 + 0.1j)[2][0, 0]
        assert abs(value - fit(0.2 + 0.1j)) <= 1e-12 * fit.peak


def test_fortran_observables_and_statuses(exported, fortran, tmp_path):
    state, path = exported("1s0")
    _, _, value, error = fortran(path, "g2")
    assert bsatlas.Quantity(value[0, 0], error[0, 0]) == state.observables["g2"]
    fit = state.fit("g4", 2)
    limits = [fit.timelike_limit, fit.p_max**2, fit.max_error * fit.peak]
    assert list(fortran(path, "range")[3][:3, 0]) == limits
    assert fortran(path, "eta")[1] == Status.UNAVAILABLE
    assert fortran(path, "short")[1] == Status.BAD_ARGUMENT
    for request in "vertex", "real_amplitude", "vertex_minkowski", "amplitude_minkowski":
        assert set(fortran(path, request, [np.nan, np.inf, 1e308])[1]) == {Status.BAD_ARGUMENT}
    assert fortran(path, "amplitude_minkowski", 0.0, state.poles(0.0)[0])[1] == Status.OUTSIDE
    _, status, values, _ = fortran(exported("kaon")[1], "real_vertex", 0.2, 0.1)
    assert status == Status.BAD_ARGUMENT
    assert np.isnan(values).all()
    (tmp_path / "state.txt").write_bytes((path / "state.txt").read_bytes()[:-100])
    head, status, *_ = fortran(tmp_path, "vertex")
    assert head == ("5 the file is truncated or edited, or is no exported state", [])
    assert status == Status.BAD_ARGUMENT


def test_both_languages_number_their_constants_alike(folder):
    header = (folder / "bsatlas.h").read_text().lower()
    in_c = dict(re.findall(r"(bsatlas_\w+) (?:= )?(\d+)", header))
    in_fortran = dict(
        re.findall(r"(bsatlas_\w+) = (\d+)", (folder / "bsatlas_module.f90").read_text())
    )
    assert in_c == in_fortran
    assert all(in_c[f"bsatlas_{status.name.lower()}"] == str(status.value) for status in Status)


@pytest.mark.parametrize("compiler", ["gcc", "gfortran"])
def test_the_examples_print_the_vertex(compiler, exported, reader_object, request):
    state, path = exported("1s0")
    if compiler == "gcc":
        sources = EXAMPLES / "lookup.c", reader_object, "-lm"
    else:
        sources = EXAMPLES / "lookup.f90", *request.getfixturevalue("fortran_objects")
    output = run(compiled(compiler, reader_object.parent, "example", *sources), path)
    rows = [line.split() for line in output.splitlines() if line.split()[0] == "g1"]
    wanted = [state.vertex(0.2, 0.1)["g1"].value, state.vertex(0.2, p0=0.1)["g1"].value]
    wanted.append(state.vertex(0.2, p0=1.5, cut="feynman")["g1"].value)
    np.testing.assert_allclose([complex(*map(float, row[1:3])) for row in rows], wanted, rtol=1e-9)
    assert "on or near a cut" in output
