"""Kernel files, and the keys that name a deuteron."""

import pytest

from bsatlas import InputError
from bsatlas.tables.systems import alias_of, parse, title_of
from bsatlas.tables.systems.deuteron import calibrated, listed_kernel
from bsatlas.tables.systems.deuteron.kernel import Meson, kernel_text

SIGMA = """
[[meson]]
name = "sigma"
type = "scalar"
mass = 0.55
coupling = 8
isospin = 0
cutoff = 1.5
"""
RHO = """
[[meson]]
name = "rho"
type = "vector"
mass = 0.77
coupling = 0.9
isospin = 1
tensor = 6.1
cutoff = 1.8
form_factor = "dipole"
"""


@pytest.fixture
def named(tmp_path):
    def spec(text, encoding="utf-8", **keys):
        path = tmp_path / "my, kernel.toml"
        path.write_text(text, encoding=encoding)
        try:
            return parse("deuteron", kernel=path, **keys)
        finally:
            path.unlink()

    return spec


def test_a_spec_holds_the_content_and_not_the_path(named):
    spec = named(RHO + SIGMA)
    assert listed_kernel(spec) == (
        Meson("sigma", "scalar", 0.55, 8.0, 0, 1.5),
        Meson("rho", "vector", 0.77, 0.9, 1, 1.8, "dipole", 6.1),
    )
    assert parse(str(spec)) == spec == named(SIGMA + RHO)
    assert spec != named(SIGMA.replace("0.55", "0.5500001") + RHO)


def test_spellings_give_one_state(named):
    other = SIGMA.upper().replace("0.55", "5.5D-1").replace("\n", "\r\n")
    by_name = SIGMA.replace('[[meson]]\nname = "sigma"', "[meson.sigma]")
    assert named(other, "utf-16") == named(by_name) == named(SIGMA)


def test_a_name_is_no_part_of_the_state(named):
    spec = named('name = "Bonn B"\nfree = ["sigma.mass=0.5:0.6"]' + SIGMA, longitudinal=False)
    assert (spec, str(spec)) == (plain := named(SIGMA, longitudinal=False), str(plain))
    assert (title_of(spec), title_of(plain)) == ("Bonn B:longitudinal=false", str(plain))


def test_the_fitted_kernel_has_a_short_name():
    spec = parse("deuteron-np")
    assert calibrated(spec)
    assert alias_of(parse(str(spec))) == title_of(spec) == "deuteron-np"
    assert title_of(parse("deuteron-np", components=6)) == "deuteron-np:components=6"


def test_a_meson_of_one_isospin_survives_spelling_and_writing(named):
    spec = named(SIGMA + RHO + "pair_isospin = 1")
    kernel = listed_kernel(spec)
    assert [(m.factor_in(0), m.factor_in(1)) for m in kernel] == [(1, 1), (0, 1)]
    assert parse(str(spec)) == spec == named(kernel_text(kernel, {})) != named(SIGMA + RHO)


def test_couplings_are_fixed_unless_one_is_calibrated(named):
    fixed = named(SIGMA)
    assert calibrated(fixed) is None
    assert "binding" not in fixed.parameters
    in_file = named('calibrate = "Sigma"\nbinding = 0.003' + SIGMA)
    assert in_file == named(SIGMA, calibrate="sigma", binding=0.003) == parse(str(in_file))


@pytest.mark.parametrize(
    ("text", "keys", "cause"),
    [
        (SIGMA, {"cutoff": 1.2}, "cutoff cannot be given"),
        (SIGMA, {"binding": 0.002}, "binding cannot be given"),
        (SIGMA, {"fitted": True}, "kernel cannot be given"),
        (SIGMA, {"calibrate": "sgima"}, "did you mean 'sigma'"),
        ("longitudinal = false" + SIGMA, {"longitudinal": True}, "contradicts"),
        ("calibrated = 'sigma'" + SIGMA, {}, "did you mean 'calibrate'"),
        (SIGMA + "calibrate = 'sigma'", {}, "belongs above"),
        (SIGMA.replace("coupling", "copling"), {}, "meson 'sigma'.*did you mean 'coupling'"),
        (SIGMA.replace("mass = 0.55", ""), {}, "'mass' is missing"),
        (SIGMA.replace("0.55", "550"), {}, "mass must lie between 0.01 and 5 GeV"),
        (SIGMA.replace("0.55", "nan"), {}, "mass must be a number"),
        (SIGMA.replace("isospin = 0", "isospin = -3"), {}, "isospin must lie between 0 and 1"),
        (SIGMA.replace("1.5", "0.5"), {}, "must exceed its mass"),
        (SIGMA.replace("= 8", "= 0"), {}, "every coupling is zero"),
        (SIGMA.replace('"sigma"', '"a,b=c"'), {}, "needs a name"),
        (SIGMA.replace("[[meson]]", "[meson]"), {}, "begin each meson"),
        (SIGMA + "tensor = 1", {}, "only a vector meson"),
        (SIGMA + 'form_factor = "gaussian"', {}, "monopole, dipole"),
        (SIGMA + SIGMA, {}, "two mesons are named"),
        (SIGMA + RHO + "pair_isospin = 1", {"calibrate": "rho"}, "rho cannot be calibrated"),
        (SIGMA + "pair_isospin = 1", {}, "no meson with a coupling acts"),
        ("name = 5" + SIGMA, {}, "a kernel's name is text"),
        ("name = 'a:b'" + SIGMA, {}, "without a colon"),
        ("free = 1" + SIGMA, {}, "free is a list"),
        (SIGMA * 13, {}, "1 to 12"),
        ("", {}, "1 to 12"),
    ],
)
def test_a_bad_kernel_is_refused(named, text, keys, cause):
    with pytest.raises(InputError, match=cause):
        named(text, **keys)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("deuteron:components=7", "must be 8, or 6"),
        ("deuteron:calibrate=none,binding=0.002", "binding cannot be given"),
        ("deuteron:calibrate=", "unknown meson"),
        ("deuteron:kernel=absent.toml", "cannot read"),
        ("deuteron:mesons=my.toml", "for a file use kernel="),
        ("deuteron-fitted:cutoff=1.5", "cutoff cannot be given"),
        ("deuteron-fitted:binding=0.01", "measured binding"),
    ],
)
def test_a_bad_name_is_refused(name, cause):
    with pytest.raises(InputError, match=cause):
        parse(name)


@pytest.mark.parametrize("name", ["deuteron", "deuteron-fitted", "deuteron:calibrate=none"])
def test_names_survive_being_written_out(name):
    assert parse(str(parse(name))) == parse(name)


def test_defaults_name_the_same_state():
    assert parse("deuteron:fitted=false,calibrate=SIGMA,components=8") == parse("deuteron")
